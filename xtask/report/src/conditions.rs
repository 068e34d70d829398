//! Everything that decides a grade, besides the kernel.
//!
//! Reports carry it and a class's folder remembers it. `--failed`, regrades and every command that is
//! printed for running something again all come from it.

use std::time::UNIX_EPOCH;

use anyhow::Result;
use fs_err::File;
use object::{Object, ReadCache};
use serde::{Deserialize, Serialize};

use course::{Catalog, Course, Runner, Suite};
use emulator::Simulator;
use host::{digest, process};
use terminal::text::quoted;

pub const DEFAULT_TIMEOUT: u32 = 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    #[serde(flatten)]
    pub options: Options,
    /// A digest of the tests, their expectations and their weights.
    pub tests: String,
    /// A digest of the starter, from which `grade` takes what a submission lacks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub starter: Option<String>,
    /// The compiler, linker and emulator, as they name themselves.
    pub tools: String,
    /// The grader's version and build.
    pub grader: String,
}

/// The part that the command line chooses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    /// `None` if the course implies it.
    pub project: Option<String>,
    pub suite: Suite,
    /// What a checkpoint is made of.
    pub only: Vec<String>,
    #[serde(flatten)]
    pub boot: BootOptions,
}

/// The part that can change one test's verdict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BootOptions {
    pub seed: Option<u64>,
    pub simulator: Simulator,
    pub real_disk: bool,
    pub timeout: u32,
}

impl Conditions {
    pub fn of(course: &dyn Course, catalog: &Catalog, runner: &Runner) -> Result<Self> {
        Ok(Self {
            options: Options::of(catalog, runner),
            tests: course.tests_digest()?,
            starter: None,
            tools: format!("{}; {}", course.tool_versions()?, runner.emulator.version),
            grader: format!("{}+{}", env!("CARGO_PKG_VERSION"), own_build()?),
        })
    }

    /// The same for grades that can stand side by side: of the same tests, run in the same way. The
    /// timeout is only a backstop, and one slow kernel may be given more.
    pub fn course_digest(&self) -> String {
        let boot = BootOptions { timeout: DEFAULT_TIMEOUT, ..self.options.boot };
        let flags = Options { boot, ..self.options.clone() }.flags().join(" ");
        digest::fingerprint(
            &[],
            &[&self.tests, self.starter.as_deref().unwrap_or_default(), &flags],
        )
    }
}

impl Options {
    pub fn of(catalog: &Catalog, runner: &Runner) -> Self {
        Self {
            project: (!catalog.project.is_implied).then(|| catalog.project.name.clone()),
            suite: catalog.suite,
            only: catalog.only.clone(),
            boot: BootOptions::of(runner),
        }
    }

    /// What `check` and `grade` take to run the same suite in the same way.
    pub fn flags(&self) -> Vec<String> {
        let project = self.project.iter().map(|project| format!("--project {}", quoted(project)));
        let suite = format!("--suite {:?}", self.suite).to_lowercase();
        let only = self.only.iter().map(|choice| format!("--only {}", quoted(choice)));
        project.chain([suite]).chain(self.boot.flags()).chain(only).collect()
    }
}

impl BootOptions {
    pub const USUAL: Self =
        Self { seed: None, simulator: Simulator::Qemu, real_disk: false, timeout: DEFAULT_TIMEOUT };

    pub fn of(runner: &Runner) -> Self {
        Self {
            seed: runner.seed,
            simulator: runner.emulator.simulator,
            real_disk: runner.has_real_disk,
            timeout: runner.timeout,
        }
    }

    /// Those that differ from the usual.
    pub fn flags(&self) -> Vec<String> {
        let flags = [
            self.seed.map(|seed| format!("--seed {seed}")),
            (self.simulator == Simulator::Bochs).then(|| "--bochs".into()),
            self.real_disk.then(|| "--real-disk".into()),
            (self.timeout != DEFAULT_TIMEOUT).then(|| format!("--timeout {}", self.timeout)),
        ];
        flags.into_iter().flatten().collect()
    }
}

/// The linker's own digest of this program, or where it leaves none, the file's time.
fn own_build() -> Result<String> {
    let program = File::open(&process::own_program()?)?;
    let (data, cache) = (program.metadata()?, ReadCache::new(program));
    let id = object::File::parse(&cache).ok().and_then(|elf| elf.build_id().ok()?);
    let time = data.modified()?.duration_since(UNIX_EPOCH)?.as_nanos().to_le_bytes();
    Ok(digest::of_parts([id.unwrap_or(&time), &data.len().to_le_bytes()])[..12].to_owned())
}
