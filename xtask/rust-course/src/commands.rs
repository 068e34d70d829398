//! Boots that run a student's own command, or the shell, and that nothing judges.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use course::commands::{self, BUDGET, DISK_SIZE, transfer_of, transfers_of};
use course::{Test, Transfer};
use host::{file_set, files};
use judge::expectation::BootSettings;
use terminal::text;

use crate::programs::{self, EXAMPLES};
use crate::workspace::Workspace;
use crate::{catalog, test_list};

const SHELL: &str = "sh";

impl Workspace {
    pub(super) fn command_test(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        let name = commands::program_of(command)?;
        if !self.spec.has_programs() {
            let wants_programs = !files.is_empty() || self.example(name).is_file();
            ensure!(
                !wants_programs,
                "the {} project runs no programs; add `--project userprog`",
                self.spec.name
            );
            let is_new =
                test_list::read(&self.root)?.contains(command) && !self.has_expectation(name)?;
            let settings = BootSettings::default();
            return Ok(is_new.then(|| commands::unjudged(name, catalog::boot(name, &settings))));
        }
        let programs = programs::names(&self.root)?;
        let is_a_test = command == name && self.has_expectation(name)?;
        if files.is_empty() && (is_a_test || self.source_of(name, &programs).is_none()) {
            return Ok(None);
        }
        let mut puts = transfers_of(files, ".rs")?;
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
        let (mut puts, folder) = (transfers_of(files, ".rs")?, self.root.join(EXAMPLES));
        for name in files::list(&folder)? {
            if name.ends_with(".rs") && !name.starts_with('.') {
                let example = transfer_of(&folder.join(name), ".rs")?;
                if puts.iter().all(|put| put.guest != example.guest) {
                    puts.push(example);
                }
            }
        }
        Ok(self.unjudged(SHELL, SHELL, puts))
    }

    fn has_expectation(&self, test: &str) -> Result<bool> {
        let (all, wanted) = (file_set::read_all(&self.root, &["expected"])?, format!("{test}.ck"));
        Ok(all.keys().any(|file| text::file_name(file) == wanted))
    }

    fn unjudged(&self, name: &str, command: &str, puts: Vec<Transfer>) -> Test {
        let settings = BootSettings { budget: BUDGET, ..BootSettings::default() };
        commands::unjudged(name, self.user_boot(command, puts, &settings, DISK_SIZE))
    }
}
