//! What every kind of course provides.

use std::path::{Path, PathBuf};

use anyhow::Result;

use host::file_set::FileSet;
use host::sandbox::Sandbox;
use judge::verdict::Verdict;
use setup::Tool;

use crate::catalog::{Catalog, Suite};
use crate::kernel::Kernel;
use crate::submission::{Finder, Work};
use crate::test::Test;

/// How many characters of a compiler's messages are kept.
pub const MESSAGE_LIMIT: usize = 16_000;

/// A kernel, or the message that says why its sources give none. That is the author's to fix,
/// unlike an `anyhow` error, which is the machine's.
pub type Built<T> = std::result::Result<T, String>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Optimisation {
    /// The build that is graded.
    Graded,
    /// The same, but for finding races: a seed moves the ticks of every test, and that run is judged.
    Seeded,
    /// Keeps every variable and call for a debugger.
    Off,
}

impl Optimisation {
    pub fn graded(seed: Option<u64>) -> Self {
        if seed.is_some() { Self::Seeded } else { Self::Graded }
    }
}

/// A course, opened at one of its projects.
pub trait Course: Sync {
    fn root(&self) -> &Path;

    /// Where the grader keeps what it makes for this project.
    fn target(&self) -> PathBuf;

    /// Where an editor's settings look for the debugger's files.
    fn debugger_folder(&self) -> PathBuf {
        self.target().join("gdb")
    }

    /// Which part of the course has been chosen, if that may be a surprise.
    fn orientation(&self) -> Option<String> {
        None
    }

    /// What it takes to list the tests and to judge their logs.
    fn catalog_tools(&self) -> Vec<&dyn Tool>;

    /// What it takes to build the kernel.
    fn toolchain(&self) -> &dyn Tool;

    /// What only a few tests need. Without it, the others still get their verdicts.
    fn tools_for_some_tests(&self) -> Result<Vec<&dyn Tool>> {
        Ok(Vec::new())
    }

    /// Builds what every kernel needs, ahead of [`Self::build`]. It needs the toolchain.
    fn prepare(&self) -> Result<()> {
        Ok(())
    }

    /// The folders and files whose changes can change a verdict.
    fn inputs(&self) -> Vec<PathBuf>;

    /// Changes whenever a test, an expectation, a weight or a rule for building does.
    fn tests_digest(&self) -> Result<String>;

    /// The versions of the tools that build the kernel. It needs the toolchain.
    fn tool_versions(&self) -> Result<String>;

    /// The named suite, or the one that the course has chosen.
    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog>;

    /// The tests of every suite, for looking one up. Their weights mean nothing together.
    fn every_test(&self) -> Result<Catalog>;

    /// A boot that runs a command with `files` on the disk, and is not judged by its output. With no
    /// files, `None` unless the command is a program or a test that has no expectation.
    fn test_for_command(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>>;

    /// A boot that runs the shell, with the course's programs and `files` on the disk.
    fn shell(&self, files: &[PathBuf]) -> Result<Test>;

    /// Whether `run` can give this project a command, and keys to type.
    fn runs_commands(&self) -> bool;

    /// Where a student's own programs go, and what their Enter key gives them.
    fn examples_folder(&self) -> &'static str;
    fn enter_key(&self) -> char;

    /// What Pintos's `pintos` script would do with these arguments, in the current folder.
    fn pintos(&self, _arguments: &[String]) -> Result<Launch> {
        anyhow::bail!("`pintos` is for C trees; use `run` or `shell`")
    }

    /// Does what `pintos-mkdisk` would.
    fn make_disk(&self, _arguments: &[String]) -> Result<()> {
        anyhow::bail!("`pintos-mkdisk` is for C trees; `run --disk` and `shell` make their own")
    }

    /// Tells editors how the kernel is compiled, if they cannot find that out, and says so.
    fn set_up_editors(&self) -> Result<()> {
        Ok(())
    }

    fn has_extended_suite(&self) -> Result<bool> {
        Ok(true)
    }

    /// Fails, naming `feature`, unless this course's kernels can do it: `--seed`, `stress` or `--trace`.
    fn require_steerable_clock(&self, feature: &str) -> Result<()>;

    /// Fails unless `folder` holds a kernel's sources, for [`Self::build`].
    fn require_kernel_in(&self, folder: &Path) -> Result<()>;

    /// Builds the course's kernel, or the one whose sources are in `other`.
    fn build(
        &self,
        other: Option<&Path>,
        optimisation: Optimisation,
    ) -> Result<Built<Box<dyn Kernel + '_>>>;

    /// Judges a log that was saved in `folder`, perhaps with others. A checker gets `timeout` seconds.
    fn judge(&self, test: &Test, log: &str, folder: &Path, timeout: u32) -> Result<Verdict>;

    /// Whether building a submission runs code of its author's, so that it needs a sandbox.
    fn runs_submitted_code(&self) -> bool;

    /// Fails unless the tools that a submission's build may call work in `sandbox`. It needs the toolchain.
    fn require_tools_work_in(&self, _: &Sandbox) -> Result<()> {
        Ok(())
    }

    /// Gets ready to build submissions. It needs the toolchain.
    fn assignment(&self, limits: BuildLimits) -> Result<Box<dyn Assignment + '_>>;
}

/// A boot that is not judged, and how to start it.
pub struct Launch {
    pub test: Test,
    pub seed: Option<u64>,
    /// The port on which it waits for gdb, if it does.
    pub gdb_port: Option<u16>,
}

/// How submissions are built.
pub struct BuildLimits {
    pub sandbox: Option<Sandbox>,
    /// Seconds of processor time, from `--timeout`.
    pub timeout: u32,
}

/// A course as `grade` sees it.
pub trait Assignment: Sync {
    /// How the names end of the files whose text [`Self::finder`] needs.
    fn source_endings(&self) -> &'static [&'static str];

    /// The suite with the tests that students never see.
    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog>;

    /// The names of those tests, and of their rubrics.
    fn hidden(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn finder(&self) -> &dyn Finder;

    /// Tells a student whose upload cannot be graded what to send.
    fn what_to_send(&self) -> &'static str;

    /// The kernel that students begin with, by the same names as [`Work::sources`].
    fn starter(&self) -> &FileSet;

    /// Builds in a fresh folder, so that one student's build can neither see nor affect another's.
    /// It adds to the notes of `work` whatever it has had to assume.
    fn build(&self, work: &mut Work) -> Result<Built<Box<dyn Kernel + '_>>>;
}
