//! `build`, `lint` and `test`: Cargo's everyday commands, with the i386 toolchain seen to.

use anyhow::{Context, Result};
use clap::Args;
use fs_err as fs;
use xshell::{Shell, cmd};

use course::{Course, Optimisation, WARNINGS_SHOWN};
use emulator::Simulator;
use emulator::gdb::Gdb;
use host::files;
use host::process::Supervised;
use rust_course::Workspace;
use rust_course::libraries::cargo_for_i386;
use setup::rust::toolchain::Toolchain;
use setup::rust::tools::{Clippy, RustToolchain};
use setup::{Program, Tool};
use terminal::{note, say};

use crate::exit::Exit;
use crate::options::{Setup, Source};

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    setup: Setup,
    #[command(flatten)]
    source: Source,
}

impl Build {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        self.setup.require_for_catalog(course)?;
        self.setup.require(&[course.toolchain()])?;
        let Ok(kernel) = self.source.build(course, Optimisation::Graded)? else {
            return Ok(Exit::Failed);
        };
        kernel.warnings().iter().skip(WARNINGS_SHOWN).for_each(|warning| note!("{warning}"));
        let path = course.target().join("kernel.elf");
        files::write(&path, fs::read(kernel.elf())?)?;
        say!("Built {}", path.display());
        course.set_up_editors()?;
        let (programs, folder) = (kernel.programs()?, course.target().join("programs"));
        for (name, contents) in &programs {
            files::write(&folder.join(name), contents)?;
        }
        if !programs.is_empty() {
            say!("The tests' {} programs are in {}", programs.len(), folder.display());
        }
        Ok(Exit::Passed)
    }
}

#[derive(Args)]
pub struct Lint {
    #[command(flatten)]
    setup: Setup,
}

impl Lint {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        self.setup.require(&[&RustToolchain, &Clippy])?;
        let toolchain = Toolchain::find().context("no Rust toolchain for the kernel")?;
        // Cargo looks for `cargo-clippy` on the path, where another toolchain's may come first.
        let mut clippy = toolchain.clone();
        clippy.cargo = toolchain.clippy().context("no Clippy")?;
        let mut cargo = cargo_for_i386(&clippy, &workspace.root, "clippy")?;
        cargo.env("CARGO", &toolchain.cargo).args([
            "--workspace",
            "--exclude=adzuki*",
            "--lib",
            "--examples",
            "--quiet",
        ]);
        let mut child =
            Supervised::start(cargo.args(["--target-dir=target/i386/lint", "--", "-Dwarnings"]))?;
        loop {
            if let Some(status) = child.poll()? {
                return Ok(Exit::passed_if(status.success()));
            }
        }
    }
}

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    setup: Setup,
    /// Run only the tests whose names contain one of these [default: all but `slow_`]
    #[arg(value_name = "FILTER")]
    arguments: Vec<String>,
}

impl Test {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        let programs = ["make", "gcc", "perl", "python3"].map(Program);
        let mut tools: Vec<&dyn Tool> =
            vec![&RustToolchain, &Simulator::Qemu, &Simulator::Bochs, &Gdb];
        tools.extend(programs.iter().map(|program| program as &dyn Tool));
        self.setup.require(&tools)?;
        // The tests start from these builds. If one fails, so will they.
        for project in workspace.at_each_project() {
            let _ = project.build(None, Optimisation::Graded)?;
        }

        let (shell, mut arguments) = (Shell::new()?, self.arguments);
        if arguments.is_empty() {
            arguments.push("--skip=slow_".into());
        }
        shell.change_dir(&workspace.root);
        let mut cargo: std::process::Command =
            cmd!(shell, "cargo test --workspace -- --include-ignored {arguments...}").into();
        // Many tests spend their time waiting, so there is room for two on each core.
        if std::env::var_os("RUST_TEST_THREADS").is_none() {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            cargo.env("RUST_TEST_THREADS", (2 * cores).to_string());
        }
        Err(std::os::unix::process::CommandExt::exec(terminal::shown(&mut cargo)))
            .context("cannot run cargo")
    }
}
