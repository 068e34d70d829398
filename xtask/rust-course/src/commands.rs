//! Boots that run a student's own command, or the shell, and that nothing judges.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use course::{Test, Transfer};
use host::files::{self, MIB};
use judge::expectation::{BootSettings, Expectation};

use crate::programs::{self, EXAMPLES};
use crate::workspace::Workspace;

const DISK_SIZE: u64 = 8 * MIB;
/// In guest seconds. Nobody has said how long a command should take.
const BUDGET: u32 = 600;
const NAME_LIMIT: usize = 14;
const SHELL: &str = "sh";

impl Workspace {
    pub(super) fn command_test(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        let name = command.split(' ').find(|word| !word.is_empty()).unwrap_or_default();
        if !self.spec.has_programs() {
            let wants_programs = !files.is_empty() || self.example(name).is_file();
            ensure!(
                !wants_programs,
                "the {} project runs no programs; add `--project userprog`",
                self.spec.name
            );
            return Ok(None);
        }
        let programs = programs::names(&self.root)?;
        let is_a_test = programs.contains(name) && command == name;
        if files.is_empty() && (is_a_test || self.source_of(name, &programs).is_none()) {
            return Ok(None);
        }
        ensure!(
            !command.contains(char::is_control),
            "a command is one line; take out its control characters"
        );

        let mut puts = transfers_of(files)?;
        if puts.iter().all(|put| put.guest != name) {
            let Some(host) = self.source_of(name, &programs) else {
                bail!(
                    "there is no program `{name}`; add it with `--put`, or write {EXAMPLES}/{name}.rs"
                );
            };
            puts.push(Transfer { host, guest: name.into() });
        }
        Ok(Some(self.unjudged(name, command.trim_start(), puts)))
    }

    /// Every example is put on the disk, unless one of `files` has its name.
    pub(super) fn shell_test(&self, files: &[PathBuf]) -> Result<Test> {
        ensure!(
            self.spec.has_programs(),
            "the {} project runs no programs; add `--project filesys`",
            self.spec.name
        );
        ensure!(
            self.example(SHELL).is_file(),
            "there is no {}; ask your course for its latest handout",
            self.example(SHELL).display()
        );
        let (mut puts, folder) = (transfers_of(files)?, self.root.join(EXAMPLES));
        for name in files::list(&folder)? {
            if name.ends_with(".rs") && !name.starts_with('.') {
                let example = transfer_of(&folder.join(name))?;
                if puts.iter().all(|put| put.guest != example.guest) {
                    puts.push(example);
                }
            }
        }
        Ok(self.unjudged(SHELL, SHELL, puts))
    }

    fn unjudged(&self, name: &str, command: &str, puts: Vec<Transfer>) -> Test {
        let mut expectation = Expectation::default();
        expectation.is_unjudged = true;
        let settings = BootSettings { budget: BUDGET, ..BootSettings::default() };
        let boot = self.user_boot(command, puts, &settings, DISK_SIZE);
        Test::of_one_boot(name, name.into(), expectation, boot)
    }
}

fn transfers_of(files: &[PathBuf]) -> Result<Vec<Transfer>> {
    let mut puts: Vec<Transfer> = Vec::new();
    for file in files {
        let put = transfer_of(file)?;
        ensure!(
            puts.iter().all(|other| other.guest != put.guest),
            "two files would be called `{}`; rename one",
            put.guest
        );
        puts.push(put);
    }
    Ok(puts)
}

/// A file keeps its name, but the source of a program loses its `.rs`.
fn transfer_of(file: &Path) -> Result<Transfer> {
    let host = files::real_path(file)?;
    let size = fs_err::metadata(&host)?.len();
    ensure!(
        host.is_file(),
        "{} is not a file; give `--put` once for each file in it",
        file.display()
    );
    ensure!(
        size < DISK_SIZE,
        "{} does not fit on a disk of {} MiB",
        file.display(),
        DISK_SIZE / MIB
    );
    let name = file
        .file_name()
        .and_then(|name| name.to_str())
        .filter(|name| !name.contains(char::is_control));
    let (Some(name), Some(host)) = (name, host.to_str()) else {
        bail!("{} has a name that is not plain text; rename it", file.display());
    };
    let guest = name.strip_suffix(".rs").unwrap_or(name);
    ensure!(
        guest.len() <= NAME_LIMIT,
        "{} has a name of over {NAME_LIMIT} bytes; rename it",
        file.display()
    );
    Ok(Transfer { host: host.into(), guest: guest.into() })
}
