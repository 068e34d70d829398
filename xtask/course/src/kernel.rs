//! What a kind of course provides once it has built a kernel.

use std::path::{Path, PathBuf};

use anyhow::Result;
use emulator::Run;
use host::file_set::FileSet;
use host::scratch::Scratch;
use judge::failure::Failure;
use judge::verdict::Verdict;

use crate::boot::Boot;
use crate::runner::{Observer, Runner};
use crate::test::Test;
use crate::warning::Warning;

/// A built kernel.
pub trait Kernel: Sync {
    /// The file with the symbols, in a folder that is this run's own.
    fn elf(&self) -> &Path;

    /// The same, for the build that runs this test.
    fn elf_for(&self, _: &Test, _is_traced: bool) -> Result<PathBuf> {
        Ok(self.elf().to_owned())
    }

    /// What the build had to say.
    fn remarks(&self) -> String;

    /// Only those about the student's own files.
    fn warnings(&self) -> Vec<Warning>;

    /// What the grader puts in place of the course's own machine, if anything.
    fn conditions(&self, _: &Runner) -> Option<String> {
        None
    }

    /// The file with the symbols of a user program that a call stack names.
    fn program(&self, _name: &str) -> Option<PathBuf> {
        None
    }

    /// The names and contents of the user programs that come with the course.
    fn programs(&self) -> Result<FileSet> {
        Ok(FileSet::new())
    }

    /// What gdb should be told of this kernel.
    fn gdb_commands(&self) -> Vec<String> {
        Vec::new()
    }

    /// The files with the symbols of the programs that `test` puts on a disk, by their names there.
    fn programs_of(&self, test: &Test) -> Result<Vec<(String, PathBuf)>>;

    /// Runs tests of one [chain](Test::chain) through [`Runner::follow`], and gives an outcome for each.
    fn run(&self, runner: &Runner, tests: &[&Test], observer: Observer) -> Result<Vec<Outcome>>;

    /// Adds to a run's failures what further boots can show. It changes no verdict.
    fn investigate(
        &self,
        _: &Runner,
        _failures: Vec<(&Test, &mut Failure)>,
        _jobs: usize,
    ) -> Result<()> {
        Ok(())
    }

    /// Boots a known-good kernel that was built with the same tools, and that just powers off.
    fn boot_control(&self, runner: &Runner) -> Result<Run>;

    /// Puts right the names of source files in a message, if they were compiled under others.
    fn real_paths(&self, text: &str) -> String {
        text.to_owned()
    }
}

/// One build of a kernel, as a test's steps use it.
pub trait Bootable {
    /// A new folder for the steps, with any programs that the test's boots put on a disk.
    fn work_folder(&self, test: &Test) -> Result<Scratch>;

    /// The user program that runs scripts of system calls.
    fn interpreter(&self) -> Result<Vec<u8>>;

    /// Files are named from `folder`. The kernel's test also gets `programs`, unless that is empty.
    fn boot(
        &self,
        runner: &Runner,
        boot: &Boot,
        programs: &str,
        folder: &Path,
        observer: &mut Observer,
    ) -> Result<Booted>;

    /// `folder` has what the test's steps have left there.
    fn judge(&self, _: &Runner, test: &Test, log: &str, _folder: &Path) -> Result<Verdict> {
        Ok(test.judge(log))
    }

    /// Adds to a failure what this kind of kernel leaves unsaid.
    fn explain(&self, _: &Test, failure: Failure, _log: &str, _: &Booted) -> Failure {
        failure
    }
}

#[derive(Default)]
pub struct Booted {
    pub log: String,
    /// The names of processes that faults killed, each with a call stack.
    pub fatal_faults: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Outcome {
    pub log: String,
    pub verdict: Verdict,
    /// What the guest handed back, by its path beside the logs.
    pub files: FileSet,
}

impl Outcome {
    pub fn has_passed(&self) -> bool {
        self.verdict.failure.is_none()
    }
}
