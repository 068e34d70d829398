//! C Pintos trees: Stanford's and Berkeley's, the older layout, and KAIST's 64-bit one.
//!
//! The tree is copied under `target` and built there with its own Makefile, so its sources and any
//! stale `build` folder stay as they are. Its `pintos` script is never run.

mod boot;
mod build;
mod catalog;
mod checker;
mod control;
mod flags;
mod guest;
mod hints;
mod hook_files;
mod hooks;
mod inspect;
mod kernel;
mod media;
mod script;
mod search;
mod sources;
mod symbols;
mod toolchain;

use std::path::{Path, PathBuf};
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
    /// What was chosen for the user.
    choices: Vec<String>,
    /// Asked of the Makefile once, when first needed.
    listing: OnceLock<Listing>,
    tools: OnceLock<Toolchain>,
}

impl Tree {
    /// Opens the tree whose top folder or `src` is `folder`. The user is in `start`.
    pub fn open(folder: &Path, start: &Path, project: Option<&str>) -> Result<Option<Self>> {
        let Some(src) = search::source_folder_in(folder) else { return Ok(None) };
        let (project, choice) = search::project(&src, start, project)?;
        let (sources, choices) = (Sources::new(src, project)?, choice.into_iter().collect());
        Ok(Some(Self { sources, choices, listing: OnceLock::new(), tools: OnceLock::new() }))
    }

    /// Opens the only tree in the folders under `start`.
    pub fn open_below(start: &Path, project: Option<&str>) -> Result<Option<Self>> {
        let Some(folder) = search::only_tree_below(start)? else { return Ok(None) };
        let mut tree = Self::open(&folder, start, project)?;
        let words = format!("Using the tree in {}.", folder.strip_prefix(start)?.display());
        tree.iter_mut().for_each(|tree| tree.choices.insert(0, words.clone()));
        Ok(tree)
    }

    fn listing(&self) -> Result<&Listing> {
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let listing = Listing::read(&self.sources)?;
        Ok(self.listing.get_or_init(|| listing))
    }

    fn lacks_clang(&self) -> bool {
        self.sources.needs_clang() && !is_on_path("clang")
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
        let processor = if self.sources.is_64_bit { "x86-64" } else { "i386" };
        let clang = if self.sources.needs_clang() { ", and clang" } else { "" };
        format!("a C compiler and linker for the {processor}{clang}")
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(self.tools()?.filter(|_| !self.lacks_clang()).map(Toolchain::describe))
    }

    fn add_to(&self, plan: &mut Plan) {
        let own_will_do = std::env::consts::ARCH.starts_with("x86") && !is_on_path("gcc");
        let (cross, formula) = match self.sources.is_64_bit {
            true => ("gcc-x86-64-linux-gnu", "x86_64-elf-gcc"),
            false => ("gcc-i686-linux-gnu", "i686-elf-gcc"),
        };
        if !matches!(self.tools(), Ok(Some(_))) {
            plan.install(&self.name(), &[if own_will_do { "gcc" } else { cross }], &[formula]);
        }
        if self.lacks_clang() {
            plan.install("clang", &["clang"], &["llvm"]);
        }
    }
}

impl Course for Tree {
    fn root(&self) -> &Path {
        &self.sources.root
    }

    fn target(&self) -> PathBuf {
        self.sources.target()
    }

    fn orientation(&self) -> Option<String> {
        Some(self.choices.join("\n")).filter(|words| !words.is_empty())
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
        if feature == "--trace" {
            bail!(
                "`{feature}` is not supported in a C Pintos tree: it needs Adzuki's machine crate"
            );
        }
        if !hooks::fit(&self.sources) {
            bail!(
                "`{feature}` is not supported in this tree: devices/timer.c does not register its handler as Pintos's does"
            );
        }
        Ok(())
    }

    fn require_kernel_in(&self, _: &Path) -> Result<()> {
        bail!("`--kernel` is not supported in a C Pintos tree")
    }

    fn build(
        &self,
        _: Option<&Path>,
        optimisation: Optimisation,
    ) -> Result<Built<Box<dyn Kernel + '_>>> {
        let (sources, listing) = (&self.sources, self.listing()?);
        let tools = self.tools()?.context("no C compiler for the i386")?;
        let built = build::build(sources, tools, listing, optimisation == Optimisation::Seeded)?;
        Ok(built.map(|binaries| Box::new(CKernel::new(binaries, sources, tools, listing)) as _))
    }

    fn judge(&self, test: &Test, log: &str, folder: &Path, timeout: u32) -> Result<Verdict> {
        checker::judge_saved(&self.sources, self.listing()?, test, log, folder, timeout)
    }

    fn require_gradable(&self) -> Result<()> {
        bail!(NO_C_SUBMISSIONS)
    }

    fn assignment(&self) -> Result<Box<dyn Assignment + '_>> {
        bail!(NO_C_SUBMISSIONS)
    }
}
