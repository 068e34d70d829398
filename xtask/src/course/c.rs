//! C Pintos trees: 32-bit, Stanford-style, project 1.
//!
//! The tree is copied under `target` and built there with its own Makefile, so its sources and any
//! stale `build` folder stay as they are. Its `pintos` script is never run.

mod build;
mod catalog;
mod checker;
mod inspect;
mod kernel;
mod sources;

use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Result, bail};

use super::runner::Kernel;
use super::{Assignment, Built, Course, Optimisation};
use crate::host::setup::{Program, Tool};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::verdict::Verdict;
use catalog::Listing;
use sources::Sources;

pub const NO_C_SUBMISSIONS: &str = "`grade` does not take C Pintos submissions: a C tree's Makefile \
    and .ck files are arbitrary code, which would run with your rights. \
    Use `check` on a tree that you trust.";

pub(super) struct Tree {
    sources: Sources,
    /// Asked of the Makefile once, when first needed.
    listing: OnceLock<Listing>,
}

impl Tree {
    /// Opens the tree whose top folder or `src` is `folder`. The user is in `start`.
    pub fn open(folder: &Path, start: &Path) -> Result<Option<Self>> {
        Ok(Sources::open(folder, start)?.map(|sources| Self { sources, listing: OnceLock::new() }))
    }

    fn listing(&self) -> Result<&Listing> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let listing = Listing::read(&self.sources)?;
        Ok(self.listing.get_or_init(|| listing))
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
        &Program("gcc")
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

    fn build(&self, other: Option<&Path>, _: Optimisation) -> Result<Built<Box<dyn Kernel + '_>>> {
        if other.is_some() {
            bail!("`--kernel` is not supported in a C Pintos tree");
        }
        let built = build::build(&self.sources)?;
        Ok(built.map(|binaries| Box::new(kernel::CKernel { binaries, tree: self }) as _))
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
