//! A tree as the rest of the grader sees it.

use std::path::{Path, PathBuf};
use std::sync::{Once, OnceLock};

use anyhow::{Context, Result, bail};
use regex::regex;

use course::{
    Assignment, BuildLimits, Built, Catalog, Course, CourseKind, FIRST_PROJECT, Kernel, Launch,
    Optimisation, Search, Suite, Test,
};
use host::sandbox::{Bounds, Sandbox};
use host::{digest, sandbox_trial};
use judge::verdict::Verdict;
use setup::programs::is_on_path;
use setup::{Plan, Program, Tool};
use terminal::note;

use crate::build::binaries::Binaries;
use crate::build::compile_commands;
use crate::build::toolchain::Toolchain;
use crate::commands::{Commands, pintos};
use crate::hooks::fit;
use crate::hooks::variant::Variant;
use crate::run::bootable::Environment;
use crate::run::checker;
use crate::run::kernel::CKernel;
use crate::submissions::assignment::CAssignment;
use crate::tree::extended::{self, ThreadTests};
use crate::tree::listing::Listing;
use crate::tree::scripts::Scripts;
use crate::tree::search;
use crate::tree::sources::Sources;

pub struct CCourse;

impl CourseKind for CCourse {
    fn description(&self) -> &'static str {
        "a C Pintos tree (its top folder, src or a project's folder)"
    }

    fn open(&self, folder: &Path, search: &Search) -> Result<Option<Box<dyn Course>>> {
        Tree::open(folder, search, Vec::new())
    }

    fn open_below(&self, search: &Search) -> Result<Option<Box<dyn Course>>> {
        let Some(folder) = search::only_tree_below(&search.start, search.submissions)? else {
            return Ok(None);
        };
        let choice =
            format!("Using the tree in {}.", folder.strip_prefix(&search.start)?.display());
        Tree::open(&folder, search, vec![choice])
    }
}

struct Tree {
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

enum Extended {
    Threads(ThreadTests),
    Scripts(Scripts),
}

impl Extended {
    fn catalog(&self, own: &Catalog, suite: Suite) -> Catalog {
        match self {
            Self::Threads(tests) => tests.catalog(own, suite),
            Self::Scripts(scripts) => scripts.suite.catalog(own, suite),
        }
    }
}

impl Tree {
    /// Opens the tree whose top folder or `src` is `folder`.
    fn open(
        folder: &Path,
        search: &Search,
        mut choices: Vec<String>,
    ) -> Result<Option<Box<dyn Course>>> {
        let Some(src) = search::source_folder_in(folder) else { return Ok(None) };
        let (project, choice) = search.choose(search::projects(&src)?)?;
        choices.extend(choice);
        Ok(Some(Box::new(Self {
            sources: Sources::new(src, project)?,
            choices,
            listing: OnceLock::new(),
            extended: OnceLock::new(),
            has_told_of_fallback: Once::new(),
            tools: OnceLock::new(),
        })))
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
        let extended = match self.sources.project.name == FIRST_PROJECT {
            true => ThreadTests::of(&self.sources, self.listing()?)?.map(Extended::Threads),
            false => Scripts::of(&self.sources, self.listing()?)?.map(Extended::Scripts),
        };
        Ok(self.extended.get_or_init(|| extended).as_ref())
    }

    fn commands(&self) -> Result<Commands<'_>> {
        Ok(Commands { sources: &self.sources, listing: self.listing()? })
    }

    fn environment(&self) -> Result<Environment<'_>> {
        Ok(Environment {
            sources: &self.sources,
            tools: self.tools()?.context("no C compiler for the i386")?,
            listing: self.listing()?,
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
        format!("a C compiler and linker for the {}", self.sources.dialect.processor.name)
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(self.tools()?.map(Toolchain::describe))
    }

    fn add_to(&self, plan: &mut Plan) {
        let own_will_do = std::env::consts::ARCH.starts_with("x86") && !is_on_path("gcc");
        let processor = &self.sources.dialect.processor;
        let package = if own_will_do { "gcc" } else { processor.debian_compiler };
        plan.install(&self.name(), &[package], &[processor.homebrew_compiler]);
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
        self.sources.project.folder_in(&self.sources.root.join("target"))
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
        Ok(digest::fingerprint(&[&deciding], &[]))
    }

    fn tool_versions(&self) -> Result<String> {
        self.environment()?.tools.versions(self.sources.scratch()?.path())
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        let own = &self.listing()?.catalog;
        let Some(suite @ (Suite::Extended | Suite::All)) = suite else { return Ok(own.clone()) };
        let extended = self.extended()?;
        self.has_told_of_fallback.call_once(|| match extended {
            Err(why) => {
                note!("There are no extended tests here, since {why}. This is the stock suite.")
            }
            Ok(Extended::Scripts(Scripts { left_out: Some(words), .. })) => note!("{words}"),
            Ok(_) => {}
        });
        Ok(extended.map_or_else(|_| own.clone(), |extended| extended.catalog(own, suite)))
    }

    fn every_test(&self) -> Result<Catalog> {
        let own = &self.listing()?.catalog;
        Ok(self
            .extended()?
            .map_or_else(|_| own.clone(), |extended| extended.catalog(own, Suite::All)))
    }

    fn test_for_command(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        self.commands()?.test_for(command, files)
    }

    fn shell(&self, files: &[PathBuf]) -> Result<Test> {
        self.commands()?.shell(files)
    }

    fn runs_commands(&self) -> bool {
        self.listing().is_ok_and(|listing| listing.plain_boot().is_some())
    }

    fn examples_folder(&self) -> &'static str {
        "examples"
    }

    fn enter_key(&self) -> char {
        '\r'
    }

    fn pintos(&self, arguments: &[String]) -> Result<Launch> {
        self.commands()?.pintos(arguments)
    }

    fn make_disk(&self, arguments: &[String]) -> Result<()> {
        pintos::make_disk(arguments)
    }

    fn set_up_editors(&self) -> Result<()> {
        compile_commands::link_from_top(&self.sources)
    }

    fn has_extended_suite(&self) -> Result<bool> {
        Ok(self.extended()?.is_ok())
    }

    fn require_steerable_clock(&self, feature: &str) -> Result<()> {
        if let Some(why) = extended::obstacle(&self.sources).filter(|_| feature == "--trace") {
            bail!("`{feature}` is not supported here, since {why}");
        }
        if !fit::clock(&self.sources) {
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
        let environment @ Environment { sources, tools, listing, .. } = self.environment()?;
        let kernel = CKernel::build(environment, Variant::first(optimisation), move |variant| {
            Binaries::build(sources, tools, listing, variant, None)
        })?;
        // An editor is of most use when the kernel does not compile.
        compile_commands::update(sources, tools).map(|()| kernel)
    }

    fn judge(&self, test: &Test, log: &str, folder: &Path, timeout: u32) -> Result<Verdict> {
        if test.is_scripted() {
            return Ok(test.judge(log));
        }
        checker::judge_saved(&self.sources, self.listing()?, test, log, folder, timeout)
    }

    fn runs_submitted_code(&self) -> bool {
        true
    }

    fn require_tools_work_in(&self, sandbox: &Sandbox) -> Result<()> {
        let tools = self.environment()?.tools;
        let bounds = Bounds { cpu_seconds: 30, memory_mib: 1024, disk_mib: 64 };
        sandbox_trial::require_confined(
            &tools.usual_commands(),
            self.sources.scratch()?.path(),
            |folder| sandbox.policy(folder, &tools.programs(), bounds),
        )
    }

    fn assignment(&self, limits: BuildLimits) -> Result<Box<dyn Assignment + '_>> {
        limits.sandbox.iter().try_for_each(|sandbox| self.require_tools_work_in(sandbox))?;
        Ok(Box::new(CAssignment::new(self, self.environment()?, limits)?))
    }
}
