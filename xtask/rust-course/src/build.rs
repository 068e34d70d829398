//! Builds a bootable image from a Rust kernel's sources.
//!
//! Cargo builds the trusted libraries once. The kernel and the image's few lines of glue are then
//! compiled by calling rustc directly, so no manifest, build script or Cargo setting has a say.
//! `check`, `grade` and `mutants` all come this way, and get the same code from the same sources.

use std::path::Path;

use anyhow::Result;
use regex::regex;

use course::blame::{self, BuildStep, Inconclusive};
use course::{Built, MESSAGE_LIMIT, Optimisation};
use host::file_set::{self, FileSet};
use host::process::{Finished, Limits};
use host::sandbox::Sandbox;
use host::{digest, files, text_file};
use terminal::text;

use crate::compiler::{self, Compiler, Pass};
use crate::image::Image;
use crate::libraries::Libraries;
use crate::workspace::Workspace;
use crate::{guard, modules};

pub struct Builder<'a> {
    workspace: &'a Workspace,
    compiler: Compiler,
}

impl<'a> Builder<'a> {
    pub fn new(workspace: &'a Workspace, optimisation: Optimisation) -> Result<Self> {
        let (libraries, seconds) =
            (Libraries::prepare(workspace)?, workspace.settings.build_seconds);
        Ok(Self {
            workspace,
            compiler: Compiler {
                libraries,
                spec: workspace.spec,
                seconds,
                optimisation,
                sandbox: None,
            },
        })
    }

    pub fn confined_by(mut self, sandbox: Option<Sandbox>) -> Self {
        self.compiler.sandbox = sandbox;
        self
    }

    /// Builds in the workspace's own folder, reusing what it can of the last build there.
    pub fn build_in_place(&self, sources: &FileSet) -> Result<Built<Image>> {
        let name = match self.compiler.optimisation {
            Optimisation::Graded | Optimisation::Seeded => "graded",
            Optimisation::Off => "debug",
        };
        self.build(
            sources,
            &self.workspace.project().folder_in(&self.workspace.build_folder()).join(name),
        )
    }

    /// Builds in a fresh folder, unless the same sources have just been built in the same way.
    pub(super) fn build_submission(&self, sources: &FileSet) -> Result<Built<Image>> {
        let (Compiler { libraries, spec, seconds, .. }, scratch) =
            (&self.compiler, self.workspace.scratch()?);
        let (rustc, sources) =
            (libraries.toolchain.rustc.to_string_lossy(), self.workspace.project_sources(sources));
        let key = digest::fingerprint(
            &[&sources, &self.glue()?],
            &[&spec.features.join(" "), &rustc, &seconds.to_string()],
        );
        let (recent, image) = (libraries.recent_images(), scratch.path().join("image"));
        if recent.fetch(&key, &image) {
            return self.image(&image, String::new()).map(Ok);
        }
        let built = self.build(&sources, scratch.path())?;
        if built.is_ok() {
            let _ = recent.keep(&key, &image);
        }
        Ok(built)
    }

    /// `folder` must hold nothing but earlier builds, since the compiler could read it.
    pub fn build(&self, sources: &FileSet, folder: &Path) -> Result<Built<Image>> {
        let _lock = files::lock(folder)?;
        let sources = &self.workspace.project_sources(sources);
        let (glue, features) = (self.glue()?, self.compiler.spec.features.join(" "));
        let key = digest::fingerprint(
            &[sources, &glue],
            &[&self.compiler.libraries.fingerprint, &features],
        );
        let [stamp, image, warnings] = ["stamp", "image", "warnings"].map(|name| folder.join(name));

        if files::read_if_present(&stamp) != Some(key.clone()) || !image.exists() {
            files::remove(&stamp)?;
            // Linkers may write in place, and an earlier run may still be booting this file.
            files::remove(&image)?;
            let everything = sources.clone().into_iter().chain(glue).collect();
            file_set::mirror(&everything, &folder.join("sources"), |_| false)?;
            match self.compile(sources, folder)? {
                Ok(messages) => files::write(&warnings, messages)?,
                Err(message) => {
                    return Ok(Err(text::shorten(&text::printable(&message), MESSAGE_LIMIT)));
                }
            }
            files::write(&stamp, key)?;
        }

        let warnings = files::read_if_present(&warnings).unwrap_or_default();
        self.image(&image, warnings).map(Ok)
    }

    fn glue(&self) -> Result<FileSet> {
        file_set::read_all(&self.workspace.root, &["tests/image/src"])
    }

    fn image(&self, built: &Path, warnings: String) -> Result<Image> {
        Image::new(
            built,
            self.workspace.scratch()?,
            self.compiler.clone(),
            &self.workspace.root,
            warnings,
        )
    }

    /// Returns the compiler's warnings.
    fn compile(&self, sources: &FileSet, folder: &Path) -> Result<Built<String>> {
        let findings = match guard::scan(sources) {
            Ok(findings) => findings,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let audit = || -> Result<Built<()>> {
            let inputs = text_file::read_log(&folder.join("kernel.d"))?;
            Ok(guard::audit_inputs(&inputs, sources, &findings))
        };
        if findings.may_hide_a_read {
            // Expand the macros first, and show nothing until it is known what they read.
            let expanded = self.run(Pass::Expand, folder).map_err(|mut error| {
                if let Some(inconclusive) = error.downcast_mut::<Inconclusive>() {
                    inconclusive.messages.clear();
                }
                error
            });
            if let Err(messages) = expanded? {
                return self.safe_to_show(&messages, sources).map(Err);
            }
            if let Err(refusal) = audit()? {
                return Ok(Err(refusal));
            }
        }
        let warnings = match self.run(Pass::Kernel, folder)? {
            Ok(warnings) => warnings,
            failed => return Ok(failed),
        };
        if let Err(refusal) = audit()? {
            return Ok(Err(refusal));
        }
        let explain = |messages| match modules::lacking(sources, self.workspace.spec) {
            Some(advice) => advice,
            None => format!("The kernel does not fit the API that the tests use.\n{messages}"),
        };
        Ok(self.run(Pass::Image, folder)?.map(|_| warnings).map_err(explain))
    }

    /// Compiles a copy that can read no other file, to learn if `messages` owe anything to one.
    fn safe_to_show(&self, messages: &str, sources: &FileSet) -> Result<String> {
        let scratch = self.workspace.scratch()?;
        file_set::mirror(&guard::disarm(sources), &scratch.path().join("sources"), |_| false)?;
        let harmless = self.run(Pass::Expand, scratch.path())?.err().unwrap_or_default();
        Ok(guard::safe_messages(messages, &harmless))
    }

    /// Returns the warnings, or the errors if the sources are to blame for them.
    fn run(&self, pass: Pass, folder: &Path) -> Result<Built<String>> {
        let finished = blame::run(&RustcPass { builder: self, pass, folder })?;
        Ok(match finished.status.code() {
            Some(0) => Ok(finished.output),
            Some(_) => Err(finished.output),
            None if finished.exceeded_limit.is_some() => Err(finished.output),
            None if finished.ran_out_of_time() => {
                let seconds = self.compiler.seconds;
                Err(format!("The build was stopped after {seconds} s of processor time."))
            }
            None => Err(format!(
                "The build passed its limit of {} MiB of memory, {} MiB a file or the compiler's \
                 stack.\n{}",
                compiler::MEMORY_MIB,
                compiler::FILE_MIB,
                finished.output
            )),
        })
    }
}

struct RustcPass<'a> {
    builder: &'a Builder<'a>,
    pass: Pass,
    folder: &'a Path,
}

impl BuildStep for RustcPass<'_> {
    fn attempt(&self, is_afresh: bool) -> Result<Finished> {
        if is_afresh {
            files::remove(&self.folder.join("incremental"))?;
        }
        self.builder.compiler.run(self.pass, self.folder)
    }

    fn build_control(&self) -> Result<()> {
        self.builder.compiler.build_control(self.builder.workspace.scratch()?.path()).map(drop)
    }

    fn points_at_sources(&self, messages: &str) -> bool {
        regex!(r"(?m)^error.*\n *--> ").is_match(messages)
    }

    fn limits(&self) -> Limits {
        self.builder.compiler.limits()
    }

    fn folder(&self) -> &Path {
        self.folder
    }
}
