//! Builds a bootable image from a Rust kernel's sources.
//!
//! Cargo builds the trusted libraries once. The kernel and the image's few lines of glue are then
//! compiled by calling rustc directly, so no manifest, build script or Cargo setting has a say.
//! `check`, `grade` and `mutants` all come this way, and get the same code from the same sources.

mod guard;
mod libraries;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::image::Image;
use super::workspace::Workspace;
use crate::course::{Built, MESSAGE_LIMIT, Optimisation};
use crate::host::files::{self, FileSet};
use crate::host::process::{self, COULD_NOT_START, Finished, Limits};
use crate::host::text::{self, regex};

pub use libraries::{Libraries, cargo_for_i386};

const COMPILER_MEMORY_MIB: u64 = 2048;
const COMPILER_FILE_MIB: u64 = 256;
/// rustc's exit code for an internal error, which a damaged incremental cache can cause.
const COMPILER_CRASHED: i32 = 101;

/// Builds in the workspace's own folder, reusing what it can of the last build there.
pub fn in_place(
    workspace: &Workspace,
    sources: &FileSet,
    optimisation: Optimisation,
) -> Result<Built<Image>> {
    let libraries = Libraries::prepare(workspace)?;
    let name = if optimisation == Optimisation::Graded { "graded" } else { "debug" };
    let folder = workspace.build_folder().join(name);
    let builder = Builder { workspace, libraries: &libraries, folder: &folder, optimisation };
    builder.build(sources)
}

pub struct Builder<'a> {
    pub workspace: &'a Workspace,
    pub libraries: &'a Libraries,
    /// Where the sources are laid out and compiled. It holds nothing else that a compiler could read.
    pub folder: &'a Path,
    pub optimisation: Optimisation,
}

impl Builder<'_> {
    pub fn build(&self, sources: &FileSet) -> Result<Built<Image>> {
        let _lock = files::lock(self.folder)?;
        let glue = files::read_all(&self.workspace.root, &["tests/image/src"])?;
        let key = files::fingerprint(&[sources, &glue], &[&self.libraries.fingerprint]);
        let [stamp, image, warnings] =
            ["stamp", "image", "warnings"].map(|name| self.folder.join(name));

        if fs::read_to_string(&stamp).ok() != Some(key.clone()) || !image.exists() {
            files::remove(&stamp)?;
            // Linkers may write in place, and an earlier run may still be booting this file.
            files::remove(&image)?;
            let everything = sources.clone().into_iter().chain(glue).collect();
            files::mirror(&everything, &self.folder.join("sources"), |_| false)?;
            match self.compile(sources)? {
                Ok(messages) => files::write(&warnings, messages)?,
                Err(message) => {
                    files::require_space(self.folder)?;
                    return Ok(Err(text::shorten(&text::printable(&message), MESSAGE_LIMIT)));
                }
            }
            files::write(&stamp, key)?;
        }

        let scratch = self.workspace.scratch()?;
        let elf = scratch.path().join("kernel.elf");
        files::keep_copy(&image, &elf)?;
        let warnings = fs::read_to_string(warnings).unwrap_or_default();
        Ok(Ok(Image { elf, scratch, optimisation: self.optimisation, warnings }))
    }

    /// Returns the compiler's warnings.
    fn compile(&self, sources: &FileSet) -> Result<Built<String>> {
        let findings = match guard::scan(sources) {
            Ok(findings) => findings,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let audit = || -> Result<Built<()>> {
            let inputs =
                String::from_utf8_lossy(&files::read(&self.folder.join("kernel.d"))?).into_owned();
            Ok(guard::audit_inputs(&inputs, sources, &findings))
        };
        if findings.may_hide_a_read {
            // Expand the macros first, and show nothing until it is known what they read.
            if let Err(messages) = self.run(self.kernel_command("dep-info")?)? {
                return Ok(Err(guard::locations_only(&messages, sources)));
            }
            if let Err(refusal) = audit()? {
                return Ok(Err(refusal));
            }
        }
        let warnings = match self.run(self.kernel_command("dep-info,link")?)? {
            Ok(warnings) => warnings,
            failed => return Ok(failed),
        };
        if let Err(refusal) = audit()? {
            return Ok(Err(refusal));
        }
        let explain =
            |messages| format!("The kernel does not fit the API that the tests use.\n{messages}");
        Ok(self.run(self.image_command()?)?.map(|_| warnings).map_err(explain))
    }

    fn kernel_command(&self, outputs: &str) -> Result<Command> {
        let mut rustc = self.rustc()?;
        rustc.args([
            "kernel/src/lib.rs",
            "--crate-name=kernel",
            "--crate-type=rlib",
            "--out-dir=..",
        ]);
        rustc.args(["--forbid=unsafe_code", "-Coverflow-checks=on", "-Cdebug-assertions=on"]);
        rustc.arg(format!("--emit={outputs}"));
        rustc.arg(match self.optimisation {
            Optimisation::Graded => "-Copt-level=1",
            Optimisation::Off => "-Copt-level=0",
        });
        Ok(rustc)
    }

    fn image_command(&self) -> Result<Command> {
        let mut rustc = self.rustc()?;
        rustc.args([
            "tests/image/src/lib.rs",
            "--crate-name=image",
            "--crate-type=bin",
            "--out-dir=..",
        ]);
        rustc.arg("--extern=kernel=../libkernel.rlib").args(self.libraries.link_arguments());
        Ok(rustc)
    }

    fn rustc(&self) -> Result<Command> {
        let limits = Limits {
            cpu_seconds: Some(self.workspace.settings.build_seconds),
            memory_mib: Some(COMPILER_MEMORY_MIB),
            file_mib: Some(COMPILER_FILE_MIB),
        };
        let mut rustc = process::command(&self.libraries.toolchain.rustc, limits)?;
        // The environment is emptied so that `env!` has nothing to disclose.
        rustc.current_dir(self.folder.join("sources")).env_clear().env("RUSTC_BOOTSTRAP", "1");
        rustc.args(["--edition=2024", "--color=never", "-Zunstable-options", "-Zallow-features="]);
        rustc.args(["-g", "-Cpanic=abort", "-Clto=off", "-Cincremental=../incremental"]);
        rustc.arg("-Zremap-cwd-prefix=.").args(self.libraries.compile_arguments());
        Ok(rustc)
    }

    /// Sorts failures into the kernel's and the machine's.
    fn run(&self, mut rustc: Command) -> Result<Built<String>> {
        let finished = process::run(&mut rustc, &self.folder.join("log"))?;
        if finished.status.success() {
            return Ok(Ok(finished.output));
        }
        if finished.ran_out_of_time() {
            let seconds = self.workspace.settings.build_seconds;
            return Ok(Err(format!("The build was stopped after {seconds} s of processor time.")));
        }
        files::require_space(self.folder)?;
        if is_the_machines_fault(&finished) {
            // A damaged cache must not fail the next run too.
            files::remove(&self.folder.join("incremental"))?;
            self.libraries.discard().context("the compiler failed")?;
            let Finished { status, output } = finished;
            bail!(
                "the compiler or linker failed ({status}), through no fault of the kernel:\n{output}"
            );
        }
        Ok(Err(match finished.status.code() {
            Some(_) => finished.output,
            None => format!(
                "The build passed its limit of {COMPILER_MEMORY_MIB} MiB of memory, \
                 {COMPILER_FILE_MIB} MiB a file or the compiler's stack.\n{}",
                finished.output
            ),
        }))
    }
}

fn is_the_machines_fault(finished: &Finished) -> bool {
    let output = &finished.output;
    let broken_library = regex!(r"(?m)^error\[E0(460|514|786)\]|^error: extern location for");
    let link_failed = regex!("(?m)^error: (linking with|linker `|could not exec the linker)");
    let kernel_broke_link =
        regex!("statics exceed|duplicate symbol|multiple definition|undefined (sym|ref)");
    finished.was_killed_from_outside()
        || matches!(finished.status.code(), Some(COULD_NOT_START | COMPILER_CRASHED))
        || (finished.status.code().is_some() && !output.contains("error"))
        || broken_library.is_match(output)
        || (link_failed.is_match(output) && !kernel_broke_link.is_match(output))
}
