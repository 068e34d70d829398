//! Builds students' C kernels with the staff's Makefiles, for the staff's tests.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};

use course::blame::{self, BuildStep};
use course::submission::{Finder, Work};
use course::{Assignment, BuildLimits, Built, Catalog, Course, Kernel, MESSAGE_LIMIT, Suite};
use host::file_set::FileSet;
use host::process::{Finished, Limits};
use host::sandbox::Bounds;
use host::scratch::Scratch;
use terminal::text;

use super::build_config::{self, BuildConfig};
use super::finder::CFinder;
use super::ownership::{self, is_for_judging, is_for_programs, is_makefile, is_students};
use crate::build::binaries::{Binaries, Programs};
use crate::build::make::ENOUGH;
use crate::hooks::variant::Variant;
use crate::run::bootable::Environment;
use crate::run::kernel::CKernel;
use crate::tree::sources::Sources;

/// DryRun a Makefile takes a fraction of a second, and building a tree a few.
const READING_SECONDS: u32 = 10;
const TIMEOUTS_IN_A_BUILD: u32 = 5;
const MEMORY_MIB: u64 = 1024;
const DISK_MIB: u64 = 512;

pub struct CAssignment<'a> {
    course: &'a dyn Course,
    environment: Environment<'a>,
    limits: BuildLimits,
    staffs: FileSet,
    staffs_build_config: BuildConfig,
    finder: CFinder,
    /// Built as a submission is, when first needed.
    built_starter: Mutex<Option<Arc<(Binaries, BuildTree)>>>,
}

/// A tree in a folder of its own, which goes when this is dropped.
struct BuildTree {
    tree: Sources,
    _folder: Scratch,
}

impl<'a> CAssignment<'a> {
    pub fn new(
        course: &'a dyn Course,
        environment: Environment<'a>,
        limits: BuildLimits,
    ) -> Result<Self> {
        let tree = environment.sources;
        let staffs_build_config =
            BuildConfig::of_staff(tree).context("this tree cannot take submissions")?;
        let staffs = ownership::course_files(tree, &staffs_build_config.sources);
        let mut starter = staffs.clone();
        starter.retain(|name, _| is_students(name));
        let assignment = Self {
            course,
            environment,
            limits,
            staffs,
            staffs_build_config,
            finder: CFinder::new(starter, &tree.files),
            built_starter: Mutex::default(),
        };
        // If the sandbox cannot hide the course, that is better said once than for each student.
        assignment.build_tree(FileSet::new(), READING_SECONDS)?;
        Ok(assignment)
    }

    /// `own` takes the place of the starter. A build gets `cpu_seconds` in all.
    fn build_tree(&self, own: FileSet, cpu_seconds: u32) -> Result<BuildTree> {
        let mut files = self.staffs.clone();
        files.retain(|name, _| !is_for_judging(name) && (is_makefile(name) || !is_students(name)));
        files.extend(own);
        let folder = self.environment.sources.scratch()?;
        let mut tree = self.environment.sources.with_files(files, folder.path());
        // The bounds on all the processes together come first.
        let each = Some(cpu_seconds.saturating_mul(2));
        tree.limits = Limits { cpu_seconds: each, memory_mib: Some(MEMORY_MIB), ..ENOUGH };
        let bounds = Bounds { cpu_seconds, memory_mib: MEMORY_MIB, disk_mib: DISK_MIB };
        let (sandbox, programs) = (self.limits.sandbox.as_ref(), self.environment.tools.programs());
        tree.policy =
            sandbox.map(|sandbox| sandbox.policy(folder.path(), &programs, bounds)).transpose()?;
        Ok(BuildTree { tree, _folder: folder })
    }

    /// The staff's Makefiles build `sources`, with `rules` added.
    fn build_tree_to_build(&self, mut sources: FileSet, rules: &str) -> Result<BuildTree> {
        sources.retain(|name, _| !is_makefile(name));
        let config = self.environment.sources.text_of("Make.config") + rules;
        sources.insert("Make.config".into(), config.into());
        self.build_tree(sources, self.limits.timeout.saturating_mul(TIMEOUTS_IN_A_BUILD))
    }

    /// A mistake in the staff's tree, or a tool that the sandbox stops, would otherwise give everyone zero.
    fn built_starter(&self) -> Result<Arc<(Binaries, BuildTree)>> {
        let mut built = self.built_starter.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(built) = &*built {
            return Ok(built.clone());
        }
        let build_tree = self.build_tree_to_build(self.starter().clone(), "")?;
        let binaries = self.build_in(&build_tree, Variant::Plain, None)?.map_err(|messages| {
            let place = if self.limits.sandbox.is_some() { " in the sandbox" } else { "" };
            anyhow!("the course's own tree does not build{place}:\n{messages}")
        })?;
        Ok(built.insert(Arc::new((binaries, build_tree))).clone())
    }

    fn build_in(
        &self,
        build_tree: &BuildTree,
        variant: Variant,
        programs: Option<&Programs>,
    ) -> Result<Built<Binaries>> {
        Binaries::build(
            &build_tree.tree,
            self.environment.tools,
            self.environment.listing,
            variant,
            programs,
        )
    }

    /// Whether every file of some kind is as in the starter.
    fn has_starters(&self, sources: &FileSet, is_of_kind: fn(&str) -> bool) -> bool {
        let mut issued = self.starter().iter().filter(|(name, _)| is_of_kind(name));
        issued.all(|(name, bytes)| sources.get(name) == Some(bytes))
    }

    /// This runs the student's Makefiles, so nothing that it leaves behind is used.
    fn build_config(&self, sources: &FileSet) -> Result<Built<BuildConfig>> {
        let build_tree =
            self.build_tree(sources.clone(), READING_SECONDS.min(self.limits.timeout))?;
        let finished = blame::run(&DryRun { assignment: self, build_tree })?;
        match finished.status.success() {
            true => BuildConfig::read(&finished.output).map(Ok),
            false => Ok(Err(complaints(&finished.output))),
        }
    }

    /// `unlisted` are built besides those that the Makefiles list.
    fn build_kernel(
        &self,
        sources: FileSet,
        unlisted: &[String],
    ) -> Result<Built<Box<dyn Kernel + '_>>> {
        let own_build_config = match self.has_starters(&sources, is_makefile) {
            true => None,
            false => match self.build_config(&sources)? {
                Ok(build_config) => Some(build_config),
                Err(messages) => return Ok(Err(messages)),
            },
        };
        let build_config = own_build_config.as_ref().unwrap_or(&self.staffs_build_config);
        let needs_swap =
            build_config.has_virtual_memory() && !self.staffs_build_config.has_virtual_memory();
        let mut rules = build_config.with_sources(unlisted).rules(&self.staffs_build_config);

        // The tests' programs take longer to build than the kernel, and are mostly the same for everyone.
        let has_programs = !self.environment.listing.put_files().is_empty();
        let is_shared = has_programs && self.has_starters(&sources, is_for_programs);
        let starter = is_shared.then(|| self.built_starter()).transpose()?;
        if is_shared {
            rules += "override PROGS =\n";
        }
        let build_tree = self.build_tree_to_build(sources, &rules)?;
        CKernel::build(self.environment, Variant::Plain, move |variant| {
            let programs = starter.as_ref().map(|starter| &starter.0.programs);
            let mut built = self.build_in(&build_tree, variant, programs)?;
            if let Ok(binaries) = &mut built {
                binaries.needs_swap = needs_swap;
                let is_changed =
                    |file: &String| build_tree.tree.files.get(file) != self.starter().get(file);
                binaries.warnings.retain(|warning| is_changed(&warning.file));
            }
            Ok(built)
        })
    }
}

impl Assignment for CAssignment<'_> {
    fn source_endings(&self) -> &'static [&'static str] {
        &ownership::ENDINGS
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        self.course.catalog(suite)
    }

    fn finder(&self) -> &dyn Finder {
        &self.finder
    }

    fn what_to_send(&self) -> &'static str {
        "Send a zip or a tar.gz of one Pintos tree: its src folder, with Makefile.build and every .c and .h file."
    }

    fn starter(&self) -> &FileSet {
        &self.finder.starter
    }

    fn build(&self, work: &mut Work) -> Result<Built<Box<dyn Kernel + '_>>> {
        let messages = match self.build_kernel(work.sources.clone(), &[])? {
            Ok(kernel) => return Ok(Ok(kernel)),
            Err(messages) => messages,
        };
        self.built_starter()?;
        if messages.contains("undefined reference") && !work.unlisted.is_empty() {
            if let Ok(kernel) = self.build_kernel(work.sources.clone(), &work.unlisted)? {
                work.count_unlisted();
                return Ok(Ok(kernel));
            }
            work.require_all_listed()?;
        }
        Ok(Err(messages))
    }
}

/// A dry run of a student's Makefiles.
struct DryRun<'a> {
    assignment: &'a CAssignment<'a>,
    build_tree: BuildTree,
}

impl BuildStep for DryRun<'_> {
    fn attempt(&self, _: bool) -> Result<Finished> {
        BuildConfig::ask_without_tests(&self.build_tree.tree)
    }

    fn build_control(&self) -> Result<()> {
        let starter =
            self.assignment.build_tree(self.assignment.starter().clone(), READING_SECONDS)?;
        build_config::staffs_answer(BuildConfig::ask_without_tests(&starter.tree)?).map(drop)
    }

    fn points_at_sources(&self, messages: &str) -> bool {
        messages.contains("*** ")
    }

    fn limits(&self) -> Limits {
        ENOUGH
    }

    fn folder(&self) -> &std::path::Path {
        &self.build_tree.tree.root
    }
}

/// What a failed dry run printed, without the commands that it would have run.
fn complaints(dry_run: &str) -> String {
    let is_command = |line: &str| line.starts_with("@sources") || line.contains(" -o ");
    let lines: Vec<_> = dry_run.lines().filter(|line| !is_command(line)).collect();
    text::shorten(&lines.join("\n"), MESSAGE_LIMIT)
}
