//! An Adzuki workspace, whose kernel is written in Rust.

#[cfg(feature = "grade")]
mod assignment;
pub mod build;
mod compiler;
#[cfg(feature = "grade")]
mod finder;
mod guard;
pub mod handout;
pub mod image;
pub mod libraries;
#[cfg(feature = "full")]
pub mod mechanical;
mod modules;
#[cfg(feature = "full")]
pub mod mutant;
#[cfg(feature = "full")]
pub mod refresh;
mod settings;
mod test_list;
pub mod toolchain;
pub mod tools;
mod workspace;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::runner::Kernel;
use super::{Assignment, Built, Course, Optimisation, Terms};
use crate::host::files;
use crate::host::setup::Tool;
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict::{self, Verdict};

pub use workspace::{Workspace, kernel_sources};

impl Course for Workspace {
    fn root(&self) -> &Path {
        &self.root
    }

    fn target(&self) -> PathBuf {
        self.target.clone()
    }

    fn catalog_tools(&self) -> Vec<&dyn Tool> {
        Vec::new()
    }

    fn toolchain(&self) -> &dyn Tool {
        &tools::RustToolchain
    }

    fn prepare(&self) -> Result<()> {
        libraries::Libraries::prepare(self).map(drop)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        ["Cargo.toml", "expected", "kernel", "tests"].map(|name| self.root.join(name)).into()
    }

    fn tests_digest(&self) -> Result<String> {
        let parts =
            ["Cargo.toml", "Cargo.lock", "expected", "kernel/machine", workspace::HIDDEN, "tests"];
        let present: Vec<_> =
            parts.into_iter().filter(|part| self.root.join(part).exists()).collect();
        Ok(files::fingerprint(&[&files::read_all(&self.root, &present)?], &[]))
    }

    fn tool_versions(&self) -> Result<String> {
        let toolchain = toolchain::Toolchain::find().context("no Rust toolchain for the kernel")?;
        let linker = toolchain::Linker::find().context("no linker for the kernel")?;
        let name = linker.program.file_name().unwrap_or_default().display();
        Ok(format!("{}; {name}", toolchain.version))
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        self.suite(suite.unwrap_or(self.settings.suite))
    }

    fn every_test(&self) -> Result<Catalog> {
        self.every_suite()
    }

    fn require_steerable_clock(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn require_kernel_in(&self, folder: &Path) -> Result<()> {
        files::real_path(folder)?;
        let has_kernel = |folder: &Path| folder.join("lib.rs").is_file();
        if has_kernel(folder) {
            return Ok(());
        }
        let mut nearby = [folder.join("src"), folder.join("kernel/src")].into_iter();
        let mend = match nearby.find(|folder| has_kernel(folder)) {
            Some(right) => format!("did you mean `--kernel {}`?", right.display()),
            None => "give `--kernel` the folder that holds the kernel's lib.rs".into(),
        };
        bail!("there is no {}; {mend}", folder.join("lib.rs").display())
    }

    fn build(
        &self,
        other: Option<&Path>,
        optimisation: Optimisation,
    ) -> Result<Built<Box<dyn Kernel + '_>>> {
        let sources = other.map_or_else(|| self.own_kernel(), kernel_sources)?;
        Ok(match build::Builder::new(self, optimisation)?.build_in_place(&sources)? {
            Ok(mut image) => {
                image.origin = other.map(Path::to_owned);
                Ok(Box::new(image))
            }
            Err(message) => Err(image::with_real_paths(&message, other)),
        })
    }

    fn judge(&self, test: &Test, log: &str, _: &Path, _: u32) -> Result<Verdict> {
        Ok(verdict::judge(&test.name, &test.expectation, log, LogStyle::Marked))
    }

    fn runs_submitted_code(&self) -> bool {
        false
    }

    #[cfg(feature = "grade")]
    fn assignment(&self, terms: Terms) -> Result<Box<dyn Assignment + '_>> {
        Ok(Box::new(assignment::RustAssignment::new(self, terms.sandbox)?))
    }
}
