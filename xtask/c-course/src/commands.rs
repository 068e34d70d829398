//! Boots that run a student's own command, or the shell, and that nothing judges.

mod input;
pub mod pintos;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use course::commands::{self, BUDGET, DISK_SIZE};
use course::{Boot, Role, Space, Test, Transfer};
use emulator::disk::CYLINDER;
use terminal::text;

use crate::build::own_programs;
use crate::tree::listing::Listing;
use crate::tree::sources::Sources;

pub const SHELL: &str = "shell";
/// Until project 4 a disk holds only 16 files, so the shell goes without these of Pintos's examples.
const SELDOM_USED: [&str; 10] = [
    "bubsort", "cmp", "halt", "hex-dump", "insult", "lineup", "matmult", "mcat", "mcp", "recursor",
];

pub struct Commands<'a> {
    pub sources: &'a Sources,
    pub listing: &'a Listing,
}

impl Commands<'_> {
    pub fn test_for(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        let name = commands::program_of(command)?;
        if let Some(test) = self.listing.catalog.find(command).ok().filter(|_| files.is_empty()) {
            let mut test = test.clone();
            test.expectation.is_unjudged =
                self.sources.text_of(&format!("{}.ck", test.path)).trim().is_empty();
            return Ok(Some(test).filter(|test| test.expectation.is_unjudged));
        }
        let (mut puts, program) = (transfers_of(files)?, self.program(name));
        if puts.iter().all(|put| put.guest != name) {
            match program {
                Some(program) => puts.push(program),
                None if files.is_empty() => return Ok(None),
                None => bail!(
                    "there is no program `{name}`; add it with `--put`, or write examples/{name}.c"
                ),
            }
        }
        self.unjudged(name, command.trim_start(), puts).map(Some)
    }

    /// An example is put on the disk, unless one of `files` has its name.
    pub fn shell(&self, files: &[PathBuf]) -> Result<Test> {
        let mut puts = transfers_of(files)?;
        for name in own_programs::examples(self.sources) {
            if !SELDOM_USED.contains(&&*name) && puts.iter().all(|put| put.guest != name) {
                puts.extend(own_programs::example(self.sources, &name));
            }
        }
        if puts.iter().all(|put| put.guest != SHELL) {
            bail!("this tree has no examples/{SHELL}.c; write one, or add it with `--put`");
        }
        self.unjudged(SHELL, SHELL, puts)
    }

    /// One of the examples, or of the tests' programs.
    fn program(&self, name: &str) -> Option<Transfer> {
        let of_tests = || {
            let host =
                self.listing.put_files().into_iter().find(|file| text::file_name(file) == name)?;
            Some(Transfer { host: host.into(), guest: name.into() })
        };
        own_programs::example(self.sources, name).or_else(of_tests)
    }

    fn unjudged(&self, name: &str, command: &str, puts: Vec<Transfer>) -> Result<Test> {
        let project = &self.sources.project.name;
        let model = self.listing.plain_boot();
        let model = model.with_context(|| {
            format!("the {project} project runs no programs; add `--project userprog`")
        })?;
        let mut boot = Boot { budget: BUDGET, puts, log: None, ..model.clone() };
        boot.command_line.pop();
        boot.command_line.push(command.into());
        // Where a file system has a disk to itself, that is whole cylinders.
        boot.spaces.retain(|(role, _)| *role != Role::Filesys);
        boot.spaces.push((Role::Filesys, Space::Zeros(DISK_SIZE - DISK_SIZE % CYLINDER as u64)));
        Ok(commands::unjudged(name, boot))
    }
}

fn transfers_of(files: &[PathBuf]) -> Result<Vec<Transfer>> {
    let compiled = |put: Transfer| match put.host.ends_with(".c") {
        true => own_programs::transfer(Path::new(&put.host), &put.guest),
        false => put,
    };
    Ok(commands::transfers_of(files, ".c")?.into_iter().map(compiled).collect())
}
