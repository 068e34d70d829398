//! A course's settings: `[workspace.metadata.adzuki]` in its Cargo.toml.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use globset::{Glob, GlobBuilder, GlobSet};
use serde::Deserialize;

use course::{FIRST_PROJECT, Suite};
use host::text_file;
use judge::expectation::BootSettings;
use terminal::text::at_line;

use crate::project::SPECS;

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// The one that commands mean without `--project`.
    pub project: String,
    pub suite: Suite,
    /// Whether project 4 is built with virtual memory, and has project 3's tests as extra credit.
    pub vm_in_filesys: bool,
    /// The processor time that one compiler run on a kernel may take.
    pub build_seconds: u32,
    pub student_files: Vec<String>,
    /// How to boot tests whose `.ck` file is in Pintos's format, which cannot say, by name.
    pintos_ck: BTreeMap<String, BootSettings>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            project: FIRST_PROJECT.into(),
            suite: Suite::Stock,
            vm_in_filesys: false,
            build_seconds: 60,
            student_files: vec!["kernel/src/**/*.rs".into()],
            pintos_ck: BTreeMap::new(),
        }
    }
}

impl Settings {
    /// `None` if the manifest is not a course's.
    pub fn load(manifest: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Manifest {
            workspace: Option<Workspace>,
        }
        #[derive(Deserialize)]
        struct Workspace {
            metadata: Option<Metadata>,
        }
        #[derive(Deserialize)]
        struct Metadata {
            adzuki: Option<Settings>,
        }

        let source = text_file::read_course_file(manifest)?;
        let line_at = |offset: usize| source[..offset].matches('\n').count() + 1;
        let parsed: Manifest = toml_edit::de::from_str(&source).map_err(|error| {
            at_line(manifest, error.span().map_or(1, |span| line_at(span.start)), error.message())
        })?;
        let settings = parsed.workspace.and_then(|workspace| workspace.metadata?.adzuki);
        if let Some(Err((culprit, problem))) = settings.as_ref().map(Self::validate) {
            return Err(at_line(manifest, line_at(source.find(culprit).unwrap_or(0)), problem));
        }
        Ok(settings)
    }

    /// On failure, gives some text of the setting at fault, and the problem.
    fn validate(&self) -> Result<(), (&str, anyhow::Error)> {
        let projects = SPECS.map(|spec| spec.name);
        if !projects.contains(&&*self.project) {
            return Err((
                "project =",
                anyhow!("choose one of the projects: {}", projects.join(", ")),
            ));
        }
        let is_kernel_source = |glob: &String| glob.starts_with("kernel/src/");
        if self.student_files.is_empty() || !self.student_files.iter().all(is_kernel_source) {
            return Err(("student-files", anyhow!("give globs that start with kernel/src/")));
        }
        self.student_file_matcher().map_err(|error| ("student-files", error))?;
        if self.build_seconds == 0 {
            return Err(("build-seconds", anyhow!("allow at least 1 second")));
        }
        for (glob, boot) in &self.pintos_ck {
            Glob::new(glob).map_err(|error| (glob.as_str(), error.into()))?;
            boot.validate().map_err(|problem| (glob.as_str(), anyhow!(problem)))?;
        }
        Ok(())
    }

    pub fn student_file_matcher(&self) -> Result<GlobSet> {
        let compile = |glob: &String| GlobBuilder::new(glob).literal_separator(true).build();
        let globs = self.student_files.iter().map(compile).collect::<Result<Vec<_>, _>>()?;
        GlobSet::new(globs).context("fix these globs")
    }

    pub fn globs_that_match_none_of(&self, names: &[&String]) -> Result<Vec<&str>> {
        let matcher = self.student_file_matcher()?;
        let matched: Vec<_> = names.iter().flat_map(|name| matcher.matches(name)).collect();
        let globs = self.student_files.iter().enumerate();
        Ok(globs
            .filter(|(index, _)| !matched.contains(index))
            .map(|(_, glob)| glob.as_str())
            .collect())
    }

    pub fn boot_for_pintos_ck(&self, test: &str) -> BootSettings {
        let matches =
            |glob: &str| Glob::new(glob).is_ok_and(|g| g.compile_matcher().is_match(test));
        let found = self.pintos_ck.iter().find(|(glob, _)| matches(glob));
        found.map(|(_, boot)| boot.clone()).unwrap_or_default()
    }
}
