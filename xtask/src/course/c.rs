//! C Pintos trees: 32-bit, Stanford-style, project 1.
//!
//! The tree is copied under `target` and built there with its own Makefile, so its sources and any
//! stale `build` folder stay as they are. Its `pintos` script is never run.

mod build;
mod catalog;
mod checker;
mod control;
mod flags;
mod inspect;
mod kernel;
mod sources;
mod toolchain;

use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};

use super::interface::NO_C_SUBMISSIONS;
use super::runner::Kernel;
use super::{Assignment, Built, Course, Optimisation};
use crate::host::process::is_on_path;
use crate::host::setup::{Plan, Program, Tool};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::verdict::Verdict;
use catalog::Listing;
use kernel::CKernel;
use sources::Sources;
use toolchain::Toolchain;

pub(super) struct Tree {
    sources: Sources,
    /// Asked of the Makefile once, when first needed.
    listing: OnceLock<Listing>,
    tools: OnceLock<Toolchain>,
}

impl Tree {
    /// Opens the tree whose top folder or `src` is `folder`. The user is in `start`.
    pub fn open(folder: &Path, start: &Path) -> Result<Option<Self>> {
        Ok(Sources::open(folder, start)?.map(|sources| Self {
            sources,
            listing: OnceLock::new(),
            tools: OnceLock::new(),
        }))
    }

    fn listing(&self) -> Result<&Listing> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let listing = Listing::read(&self.sources)?;
        Ok(self.listing.get_or_init(|| listing))
    }

    fn tools(&self) -> Result<Option<&Toolchain>> {
        if let Some(tools) = self.tools.get() {
            return Ok(Some(tools));
        }
        Ok(Toolchain::find(&self.sources)?.map(|tools| self.tools.get_or_init(|| tools)))
    }
}

/// Which tools will do depends on the tree.
impl Tool for Tree {
    fn name(&self) -> String {
        "a C compiler and linker for the i386".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(self.tools()?.map(Toolchain::describe))
    }

    fn add_to(&self, plan: &mut Plan) {
        let own_will_do = std::env::consts::ARCH.starts_with("x86") && !is_on_path("gcc");
        let package = if own_will_do { "gcc" } else { "gcc-i686-linux-gnu" };
        plan.install(&self.name(), &[package], &["i686-elf-gcc"]);
    }
}

impl Course for Tree {
    fn root(&self) -> &Path {
        &self.sources.root
    }

    fn catalog_tools(&self) -> Vec<&dyn Tool> {
        vec![&Program("make"), &Program("perl")]
    }

    fn toolchain(&self) -> &dyn Tool {
        self
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        match suite {
            None | Some(Suite::Stock) => self.every_test(),
            _ => bail!("a C Pintos tree has one suite, its own; leave out `--suite`"),
        }
    }

    fn every_test(&self) -> Result<Catalog> {
        Ok(self.listing()?.catalog.clone())
    }

    fn require_steerable_clock(&self, feature: &str) -> Result<()> {
        bail!("`{feature}` is not supported in a C Pintos tree: it needs Adzuki's machine crate")
    }

    fn require_kernel_in(&self, _: &Path) -> Result<()> {
        bail!("`--kernel` is not supported in a C Pintos tree")
    }

    fn build(&self, _: Option<&Path>, _: Optimisation) -> Result<Built<Box<dyn Kernel + '_>>> {
        let (sources, listing) = (&self.sources, self.listing()?);
        let tools = self.tools()?.context("no C compiler for the i386")?;
        let built = build::build(sources, tools)?;
        Ok(built.map(|binaries| Box::new(CKernel { binaries, sources, tools, listing }) as _))
    }

    fn judge(&self, test: &Test, log: &str, timeout: u32) -> Result<Verdict> {
        checker::judge(test, self.listing()?.recipe(test)?, log, timeout)
    }

    fn require_gradable(&self) -> Result<()> {
        bail!(NO_C_SUBMISSIONS)
    }

    fn assignment(&self) -> Result<Box<dyn Assignment + '_>> {
        bail!(NO_C_SUBMISSIONS)
    }
}
