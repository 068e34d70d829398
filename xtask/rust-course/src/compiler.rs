//! The calls to rustc that make an image.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

use course::{Built, Optimisation};
use host::file_set::{self, FileSet};
use host::process::{self, Finished, Limits};
use host::sandbox::{Bounds, Policy, Sandbox};

use crate::libraries::Libraries;
use crate::project::{Spec, THREADS};

pub const MEMORY_MIB: u64 = 2048;
pub const FILE_MIB: u64 = 256;

/// The control: a kernel and glue that are known to be good. It waits for a few ticks and ends.
const CONTROL: [(&str, &str); 2] = [
    (
        "kernel/src/lib.rs",
        "#![no_std]
        extern crate alloc;
        pub fn idle() {
            let mut seen = alloc::vec::Vec::new();
            while machine::clock::ticks() < 3 {
                machine::interrupts::without(machine::interrupts::wait);
                seen.push(machine::clock::ticks());
            }
        }",
    ),
    (
        "tests/image/src/lib.rs",
        "#![no_std]
        #![no_main]
        extern crate scenarios;
        machine::entry!(|boot| boot.run(|_| {}, kernel::idle));",
    ),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Expands the kernel's macros, and lists what they read.
    Expand,
    Kernel,
    /// Compiles the glue, and links.
    Image,
}

#[derive(Clone)]
pub struct Compiler {
    pub libraries: Libraries,
    pub(super) spec: &'static Spec,
    /// The processor time for one pass.
    pub seconds: u32,
    pub optimisation: Optimisation,
    pub sandbox: Option<Sandbox>,
}

impl Compiler {
    pub(super) fn limits(&self) -> Limits {
        Limits {
            cpu_seconds: Some(self.seconds),
            memory_mib: Some(MEMORY_MIB),
            file_mib: Some(FILE_MIB),
        }
    }

    /// rustc's own limits come first. These also hold the linker.
    fn policy(&self, folder: &Path) -> Result<Option<Policy>> {
        let Some(sandbox) = &self.sandbox else { return Ok(None) };
        let cpu_seconds = self.seconds.saturating_mul(2);
        let bounds = Bounds { cpu_seconds, memory_mib: 2 * MEMORY_MIB, disk_mib: 4 * FILE_MIB };
        Ok(Some(
            sandbox
                .policy(folder, &self.libraries.programs(), bounds)?
                .reading(self.libraries.inputs()),
        ))
    }

    fn rustc(&self, folder: &Path) -> Result<Command> {
        let mut rustc = process::command_in(
            self.policy(folder)?,
            &self.libraries.toolchain.rustc,
            self.limits(),
        )?;
        // The environment is emptied so that `env!` has nothing to disclose.
        rustc.env_clear().env("RUSTC_BOOTSTRAP", "1");
        rustc.args(["--edition=2024", "--color=never", "-Zunstable-options", "-Zallow-features="]);
        rustc
            .args(["-g", "-Cpanic=abort", "-Clto=off", "-Zremap-cwd-prefix=."])
            .args(self.libraries.compile_arguments());
        Ok(rustc)
    }

    /// Compiles a user program to `output`, and returns the compiler's messages if it cannot.
    /// Messages and symbols name its files from `root`.
    pub(super) fn build_program(
        &self,
        source: &Path,
        root: &Path,
        output: &Path,
        flags: &[&str],
    ) -> Result<Built<()>> {
        let mut rustc = self.rustc(root)?;
        rustc
            .current_dir(root)
            .arg(source.strip_prefix(root).unwrap_or(source))
            .arg("-o")
            .arg(output);
        rustc.args(["--crate-name=program", "-Copt-level=1", "-Coverflow-checks=on"]).args(flags);
        rustc.args(self.libraries.program_arguments()).envs(self.libraries.link_environment());
        let finished = process::run_busy(&mut rustc, &output.with_added_extension("log"))?;
        Ok(if finished.status.success() { Ok(()) } else { Err(finished.output) })
    }

    /// Compiles what is in `folder/sources`, into `folder`.
    pub(super) fn run(&self, pass: Pass, folder: &Path) -> Result<Finished> {
        let mut rustc = self.rustc(folder)?;
        rustc
            .current_dir(folder.join("sources"))
            .args(["-Cincremental=../incremental", "--out-dir=.."]);
        if pass == Pass::Image {
            rustc.args([self.spec.glue, "--crate-name=image", "--crate-type=bin"]);
            rustc.arg("--extern=kernel=../libkernel.rlib").args(self.libraries.link_arguments());
            rustc.envs(self.libraries.link_environment());
        } else {
            rustc.args(["kernel/src/lib.rs", "--crate-name=kernel", "--crate-type=rlib"]);
            rustc.args(
                self.spec.features.iter().map(|feature| format!("--cfg=feature=\"{feature}\"")),
            );
            rustc.args(["--forbid=unsafe_code", "-Coverflow-checks=on", "-Cdebug-assertions=on"]);
            rustc.arg(if pass == Pass::Expand {
                "--emit=dep-info"
            } else {
                "--emit=dep-info,link"
            });
            rustc.arg(match self.optimisation {
                Optimisation::Graded | Optimisation::Seeded => "-Copt-level=1",
                Optimisation::Off => "-Copt-level=0",
            });
        }
        process::run_busy(&mut rustc, &folder.join("log"))
    }

    /// Builds the control in an empty folder, and returns its image.
    pub(super) fn build_control(&self, folder: &Path) -> Result<PathBuf> {
        let sources = FileSet::from(CONTROL.map(|(name, text)| (name.into(), text.into())));
        file_set::mirror(&sources, &folder.join("sources"), |_| false)?;
        for pass in [Pass::Kernel, Pass::Image] {
            let Finished { status, output, .. } =
                Self { spec: THREADS, ..self.clone() }.run(pass, folder)?;
            if !status.success() {
                // If the libraries are damaged, they must not fail the next run too.
                self.libraries.discard()?;
                bail!("the compiler or linker does not work here ({status}):\n{output}");
            }
        }
        Ok(folder.join("image"))
    }
}
