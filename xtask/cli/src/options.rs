//! Options that several commands share.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use course::{Built, Catalog, Course, Kernel, MESSAGE_LIMIT, Optimisation, Project, Runner, Suite};
use emulator::{Emulator, Simulator, Trust};
use report::TestRecord;
use report::conditions::{BootOptions, DEFAULT_TIMEOUT, Options};
use setup::Tool;
use terminal::text::{self, quoted};
use terminal::{invocation, note, say};

#[derive(Args, Clone, Copy, Default)]
pub struct Timeout {
    /// A backstop on the host processor time of each boot or Perl checker [default: 60]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<NonZeroU32>,
}

impl Timeout {
    pub fn seconds(self) -> u32 {
        self.timeout.map_or(DEFAULT_TIMEOUT, NonZeroU32::get)
    }
}

#[derive(Args, Clone, Copy, Default)]
pub struct Setup {
    /// Install what is missing. Without this, nothing is ever installed
    #[arg(long)]
    setup: bool,
}

impl Setup {
    pub fn is_given(self) -> bool {
        self.setup
    }

    pub fn require(self, tools: &[&dyn Tool]) -> Result<()> {
        setup::require(tools, self.setup)
    }

    pub fn require_for_catalog(self, course: &dyn Course) -> Result<()> {
        self.require(&course.catalog_tools())
    }
}

#[derive(Args, Clone, Default)]
pub struct Emulation {
    /// The emulator [default: qemu]
    #[arg(long, value_enum, group = "simulator")]
    sim: Option<Simulator>,
    /// Short for --sim qemu
    #[arg(long, group = "simulator")]
    qemu: bool,
    /// Short for --sim bochs
    #[arg(long, group = "simulator")]
    bochs: bool,
    /// Give a C kernel QEMU's own IDE disks. Runs then differ from one another
    #[arg(long)]
    real_disk: bool,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    pub setup: Setup,
}

impl Emulation {
    pub fn simulator(&self) -> Simulator {
        if self.bochs { Simulator::Bochs } else { self.sim.unwrap_or_default() }
    }

    /// Makes sure of the emulator and of the tools that build the kernel.
    pub fn prepare(&self, course: &dyn Course, trust: Trust) -> Result<Emulator> {
        let simulator = self.simulator();
        if self.setup.is_given() && simulator.found()?.is_none() {
            // The first build is long and keeps one core busy, so the emulator is installed meanwhile.
            self.setup.require(&[course.toolchain()])?;
            std::thread::scope(|scope| {
                let building = scope.spawn(|| course.prepare());
                self.setup.require(&[&simulator]).and(building.join().expect("the build panicked"))
            })?;
        }
        self.setup.require(&[course.toolchain(), &simulator])?;
        if self.setup.is_given() {
            self.setup.require(&course.tools_for_some_tests()?)?;
        }
        Emulator::find(simulator, &course.target(), trust)
    }

    pub fn runner<'a>(&self, emulator: &'a Emulator, seed: Option<u64>) -> Runner<'a> {
        Runner {
            emulator,
            timeout: self.timeout.seconds(),
            seed,
            has_real_disk: self.real_disk,
            explain: true,
        }
    }
}

/// The options of `check` and `grade` that decide a grade.
#[derive(Args, Clone)]
pub struct Grading {
    /// The suite [default: the course's setting]
    #[arg(long, value_enum)]
    pub suite: Option<Suite>,
    /// Move the timer interrupts and vary the extended tests, the same way for the same number
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub only: Only,
    #[command(flatten)]
    pub emulation: Emulation,
}

impl Grading {
    /// Takes from an earlier run whatever the command line leaves open.
    pub fn default_to(&mut self, earlier: &Options) {
        self.suite.get_or_insert(earlier.suite);
        if self.only.only.is_empty() {
            self.only.only = earlier.only.clone();
        }
        self.default_boot_to(earlier.boot);
    }

    pub fn default_boot_to(&mut self, earlier: BootOptions) {
        let Self { seed, emulation, .. } = self;
        *seed = seed.or(earlier.seed);
        emulation.sim = emulation.sim.or((!emulation.qemu).then_some(earlier.simulator));
        emulation.real_disk |= earlier.real_disk;
        emulation.timeout.timeout = emulation.timeout.timeout.or(NonZeroU32::new(earlier.timeout));
    }
}

#[derive(Args, Clone, Copy)]
pub struct Jobs {
    /// How many emulators to run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    pub fn count(self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

#[derive(Args, Clone, Default)]
pub struct Source {
    /// Build the Rust files in this folder instead of kernel/src
    #[arg(long, value_name = "DIR")]
    pub kernel: Option<PathBuf>,
}

impl Source {
    /// Call it before anything is changed, so that a wrong call costs nothing.
    pub fn validate(&self, course: &dyn Course) -> Result<()> {
        self.kernel.as_ref().map_or(Ok(()), |folder| course.require_kernel_in(folder))
    }

    /// Builds the kernel, and shows what the compiler had to say.
    pub fn build<'a>(
        &self,
        course: &'a dyn Course,
        optimisation: Optimisation,
    ) -> Result<Built<Box<dyn Kernel + 'a>>> {
        self.validate(course)?;
        let built = course.build(self.kernel.as_deref(), optimisation)?;
        match built.as_ref().map(|kernel| kernel.remarks()) {
            Ok(remarks) if remarks.is_empty() => {}
            Ok(remarks) => note!("{}", text::shorten(remarks.trim_end(), MESSAGE_LIMIT)),
            Err(message) => say!("{}\nThe kernel did not compile.", message.trim_end()),
        }
        Ok(built)
    }
}

pub fn announce_conditions(kernel: &dyn Kernel, runner: &Runner) {
    kernel.conditions(runner).inspect(|conditions| note!("{conditions}"));
}

/// The command that boots a test again under the same conditions.
pub fn rerun_command(
    test: &TestRecord,
    project: &Project,
    runner: &Runner,
    source: &Source,
    root: Option<&Path>,
) -> String {
    let mut words = vec![format!("{} run {}", invocation(), quoted(&test.name))];
    let program = test.failure.as_ref().and_then(|failure| failure.program.as_ref());
    words.extend(program.map(|program| format!("--program {}", quoted(program))));
    words.extend(project.flag().into_iter().chain(BootOptions::of(runner).flags()));
    words.extend(source.kernel.as_ref().map(|folder| format!("--kernel {}", quoted(folder))));
    words.extend(root.map(|root| format!("--root {}", quoted(root))));
    words.join(" ")
}

#[derive(Args, Clone)]
pub struct Only {
    /// A checkpoint: only these sections or tests, separated by commas, weighted among themselves
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
}

impl Only {
    pub fn narrow(&self, catalog: Catalog) -> Result<Catalog> {
        if self.only.is_empty() {
            if !catalog.project.has_free_weights {
                warn_of_odd_weights(&catalog);
            }
            return Ok(catalog);
        }
        catalog.checkpoint(&self.only)
    }
}

pub fn warn_of_odd_weights(catalog: &Catalog) {
    let total = catalog.total_weight();
    if (total - 100.0).abs() >= 0.05 {
        note!("warning: the weights in the Grading file add up to {total:.1}%, not 100%.");
    }
}
