//! C Pintos trees: Stanford's and Berkeley's, the older layout, and KAIST's 64-bit one.
//!
//! The tree is copied under `target` and built there with its own Makefile, so its sources and any
//! stale `build` folder stay as they are. Its `pintos` script is never run.

mod api;
mod assignment;
mod boot;
mod build;
mod catalog;
mod checker;
mod compound;
mod control;
mod extended;
mod finder;
mod flags;
mod guest;
mod hints;
mod hook_files;
mod hooks;
mod inspect;
mod kernel;
mod makeup;
mod media;
mod ownership;
mod recipe;
mod script;
mod search;
mod sources;
mod symbols;
mod toolchain;
mod variant;

use std::path::{Path, PathBuf};
use std::sync::{Once, OnceLock};

use anyhow::{Context, Result, bail};

use super::runner::Kernel;
use super::{Assignment, Built, Course, Optimisation, Terms};
use crate::host::programs::is_on_path;
use crate::host::sandbox::{Bounds, Sandbox};
use crate::host::setup::{Plan, Program, Tool};
use crate::host::terminal::note;
use crate::host::text::regex;
use crate::host::{files, trial};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict::{self, Verdict};
use catalog::Listing;
use extended::Extended;
use kernel::{CKernel, Setting};
use sources::Sources;
use toolchain::Toolchain;
use variant::Variant;

pub(super) struct Tree {
    sources: Sources,
    /// What was chosen for the user.
    choices: Vec<String>,
    /// Asked of the Makefile once, when first needed.
    listing: OnceLock<Listing>,
    /// Or why there are none.
    extended: OnceLock<Result<Extended, String>>,
    has_told_of_fallback: Once,
    tools: OnceLock<Toolchain>,
}

impl Tree {
    /// Opens the tree whose top folder or `src` is `folder`. The user is in `start`.
    pub fn open(folder: &Path, start: &Path, project: Option<&str>) -> Result<Option<Self>> {
        let Some(src) = search::source_folder_in(folder) else { return Ok(None) };
        let (project, choice) = search::project(&src, start, project)?;
        let (sources, choices) = (Sources::new(src, project)?, choice.into_iter().collect());
        Ok(Some(Self {
            sources,
            choices,
            listing: OnceLock::new(),
            extended: OnceLock::new(),
            has_told_of_fallback: Once::new(),
            tools: OnceLock::new(),
        }))
    }

    /// Opens the only tree in the folders under `start`.
    pub fn open_below(
        start: &Path,
        project: Option<&str>,
        submissions: &[PathBuf],
    ) -> Result<Option<Self>> {
        let Some(folder) = search::only_tree_below(start, submissions)? else { return Ok(None) };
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

    fn extended(&self) -> Result<Result<&Extended, &String>> {
        if let Some(extended) = self.extended.get() {
            return Ok(extended.as_ref());
        }
        let extended = Extended::of(&self.sources, self.listing()?)?;
        Ok(self.extended.get_or_init(|| extended).as_ref())
    }

    fn setting(&self) -> Result<Setting<'_>> {
        Ok(Setting {
            sources: &self.sources,
            tools: self.tools()?.context("no C compiler for the i386")?,
            listing: self.listing()?,
            extended: self.extended()?.ok(),
        })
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
        format!("a C compiler and linker for the {processor}")
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(self.tools()?.map(Toolchain::describe))
    }

    fn add_to(&self, plan: &mut Plan) {
        let own_will_do = std::env::consts::ARCH.starts_with("x86") && !is_on_path("gcc");
        let (cross, formula) = match self.sources.is_64_bit {
            true => ("gcc-x86-64-linux-gnu", "x86_64-elf-gcc"),
            false => ("gcc-i686-linux-gnu", "i686-elf-gcc"),
        };
        plan.install(&self.name(), &[if own_will_do { "gcc" } else { cross }], &[formula]);
    }
}

struct Clang;

impl Tool for Clang {
    fn name(&self) -> String {
        "clang".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Program("clang").found()
    }

    fn add_to(&self, plan: &mut Plan) {
        plan.install("clang", &["clang"], &["llvm"]);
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

    fn tools_for_some_tests(&self) -> Result<Vec<&dyn Tool>> {
        Ok(if self.listing()?.needs_clang() { vec![&Clang] } else { Vec::new() })
    }

    fn inputs(&self) -> Vec<PathBuf> {
        vec![self.sources.src.clone()]
    }

    fn tests_digest(&self) -> Result<String> {
        let decides = regex!(r"^(tests|examples)/|^(\w+/)?Make[^/]*$|^utils/pintos$");
        let mut deciding = self.sources.files.clone();
        deciding.retain(|name, _| decides.is_match(name));
        Ok(files::fingerprint(&[&deciding], &[]))
    }

    fn tool_versions(&self) -> Result<String> {
        self.setting()?.tools.versions(self.sources.scratch()?.path())
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        let own = &self.listing()?.catalog;
        let Some(suite @ (Suite::Extended | Suite::All)) = suite else { return Ok(own.clone()) };
        Ok(self.extended()?.map(|extended| extended.catalog(own, suite)).unwrap_or_else(|why| {
            self.has_told_of_fallback.call_once(|| {
                note!("There are no extended tests here, since {why}. This is the stock suite.")
            });
            own.clone()
        }))
    }

    fn every_test(&self) -> Result<Catalog> {
        let own = &self.listing()?.catalog;
        Ok(self
            .extended()?
            .map_or_else(|_| own.clone(), |extended| extended.catalog(own, Suite::All)))
    }

    fn has_extended_suite(&self) -> Result<bool> {
        Ok(self.extended()?.is_ok())
    }

    fn require_steerable_clock(&self, feature: &str) -> Result<()> {
        if let Some(why) = extended::obstacle(&self.sources).filter(|_| feature == "--trace") {
            bail!("`{feature}` is not supported here, since {why}");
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
        let setting @ Setting { sources, tools, listing, .. } = self.setting()?;
        CKernel::build(setting, Variant::first(optimisation), move |variant| {
            build::build(sources, tools, listing, variant, None)
        })
    }

    fn judge(&self, test: &Test, log: &str, folder: &Path, timeout: u32) -> Result<Verdict> {
        if test.expectation.programs.is_some() {
            return Ok(verdict::judge(&test.name, &test.expectation, log, LogStyle::Marked));
        }
        checker::judge_saved(&self.sources, self.listing()?, test, log, folder, timeout)
    }

    fn runs_submitted_code(&self) -> bool {
        true
    }

    fn require_tools_work_in(&self, sandbox: &Sandbox) -> Result<()> {
        let tools = self.setting()?.tools;
        let bounds = Bounds { cpu_seconds: 30, memory_mib: 1024, disk_mib: 64 };
        trial::require_confined(&tools.usual_commands(), self.sources.scratch()?.path(), |folder| {
            sandbox.cell(folder, &tools.programs(), bounds)
        })
    }

    fn assignment(&self, terms: Terms) -> Result<Box<dyn Assignment + '_>> {
        terms.sandbox.iter().try_for_each(|sandbox| self.require_tools_work_in(sandbox))?;
        Ok(Box::new(assignment::CAssignment::new(self, self.setting()?, terms)?))
    }
}
