//! The workspace as the rest of the grader sees it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use course::{
    Assignment, BuildLimits, Built, Catalog, Course, CourseKind, Kernel, Optimisation, Search,
    Suite, Test,
};
use host::{digest, file_set, files};
use judge::verdict::Verdict;
use setup::Tool;
use setup::rust::{toolchain, tools};

use crate::workspace::{self, Workspace, kernel_sources};
use crate::{assignment, build, image, libraries};

pub struct RustCourse;

impl CourseKind for RustCourse {
    fn description(&self) -> &'static str {
        "an Adzuki checkout or handout"
    }

    fn open(&self, folder: &Path, search: &Search) -> Result<Option<Box<dyn Course>>> {
        let Some(workspace) = Workspace::open(folder)? else { return Ok(None) };
        let (project, _) =
            search.choose(workspace.at_each_project().map(|at| at.project()).collect())?;
        let chosen = workspace.at_each_project().find(|at| at.spec.name == project.name);
        Ok(chosen.map(|workspace| Box::new(workspace) as _))
    }
}

impl Course for Workspace {
    fn root(&self) -> &Path {
        &self.root
    }

    fn target(&self) -> PathBuf {
        self.project().folder_in(&self.target)
    }

    fn debugger_folder(&self) -> PathBuf {
        self.target.join("gdb")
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
        ["Cargo.toml", "expected", "kernel", "tests", "user"]
            .map(|name| self.root.join(name))
            .into_iter()
            .filter(|path| path.exists())
            .collect()
    }

    fn tests_digest(&self) -> Result<String> {
        let parts = [
            "Cargo.toml",
            "Cargo.lock",
            "expected",
            "kernel/machine",
            workspace::HIDDEN,
            "tests",
            "user/src",
            "user/link.ld",
        ];
        let present: Vec<_> =
            parts.into_iter().filter(|part| self.root.join(part).exists()).collect();
        Ok(digest::fingerprint(&[&file_set::read_all(&self.root, &present)?], &[]))
    }

    fn tool_versions(&self) -> Result<String> {
        let toolchain = toolchain::Toolchain::find().context("no Rust toolchain for the kernel")?;
        let linker = toolchain::Linker::find().context("no linker for the kernel")?;
        let name = linker.program.file_name().unwrap_or_default().display();
        Ok(format!("{}; {name}", toolchain.version))
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        self.suite(suite)
    }

    fn every_test(&self) -> Result<Catalog> {
        self.every_suite()
    }

    fn test_for_command(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        self.command_test(command, files)
    }

    fn shell(&self, files: &[PathBuf]) -> Result<Test> {
        self.shell_test(files)
    }

    fn runs_commands(&self) -> bool {
        self.spec.has_programs()
    }

    fn examples_folder(&self) -> &'static str {
        crate::programs::EXAMPLES
    }

    fn enter_key(&self) -> char {
        '\n'
    }

    fn has_extended_suite(&self) -> Result<bool> {
        Ok(!self.spec.has_programs() || self.has_scripts())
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
        let fix = match nearby.find(|folder| has_kernel(folder)) {
            Some(right) => format!("did you mean `--kernel {}`?", right.display()),
            None => "give `--kernel` the folder that holds the kernel's lib.rs".into(),
        };
        bail!("there is no {}; {fix}", folder.join("lib.rs").display())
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
        Ok(test.judge(log))
    }

    fn runs_submitted_code(&self) -> bool {
        false
    }

    fn assignment(&self, limits: BuildLimits) -> Result<Box<dyn Assignment + '_>> {
        Ok(Box::new(assignment::RustAssignment::new(self, limits.sandbox)?))
    }
}
