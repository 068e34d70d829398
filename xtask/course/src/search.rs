//! Finds the course and the project that the user means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use host::files;

use crate::interface::Course;
use crate::project::Project;

/// A way of laying out and building a course.
pub trait CourseKind {
    /// Where a user would find one, to follow "Go to".
    fn description(&self) -> &'static str;

    /// Opens the course in `folder`, if it holds one of this kind.
    fn open(&self, folder: &Path, search: &Search) -> Result<Option<Box<dyn Course>>>;

    /// The last resort: opens one in a folder under the search's start.
    fn open_below(&self, _: &Search) -> Result<Option<Box<dyn Course>>> {
        Ok(None)
    }
}

pub struct Search<'a> {
    pub start: PathBuf,
    /// What `--project` gave.
    pub project: Option<&'a str>,
    /// No course is looked for among these.
    pub submissions: &'a [PathBuf],
}

impl<'a> Search<'a> {
    /// From `root`, or else the current folder.
    pub fn new(
        root: Option<&Path>,
        project: Option<&'a str>,
        submissions: &'a [PathBuf],
    ) -> Result<Self> {
        Ok(Self { start: files::real_path(root.unwrap_or(Path::new(".")))?, project, submissions })
    }

    /// Looks in the start, then in the folders above it, and lastly in those below.
    pub fn find(&self, kinds: &[&dyn CourseKind]) -> Result<Box<dyn Course>> {
        for folder in self.start.ancestors() {
            for kind in kinds {
                if let Some(course) = kind.open(folder, self)? {
                    return Ok(course);
                }
            }
        }
        for kind in kinds {
            if let Some(course) = kind.open_below(self)? {
                return Ok(course);
            }
        }
        let places: Vec<_> = kinds.iter().map(|kind| kind.description()).collect();
        bail!(
            "there is no course in {} or above it.\nGo to {}, or name one with `--root DIR`.",
            self.start.display(),
            places.join(", or to ")
        )
    }

    /// The project that was named, or that the start is in. Otherwise the first, with a word about the others.
    pub fn choose(&self, mut projects: Vec<Project>) -> Result<(Project, Option<String>)> {
        projects.sort_by_key(Project::order);
        let names: Vec<_> = projects.iter().map(|project| project.name.as_str()).collect();
        if let Some(named) = self.project.map(|named| named.trim_end_matches('/')) {
            return match projects.iter().find(|project| project.name == named) {
                Some(project) => Ok((project.clone(), None)),
                None => bail!("this tree has no project `{named}`; it has {}", names.join(", ")),
            };
        }
        let current = || projects.iter().find(|project| self.start.starts_with(&project.folder));
        if let Some(current) = projects
            .iter()
            .find(|project| project.is_default && self.start.starts_with(&project.folder))
            .or_else(current)
        {
            return Ok((current.clone(), None));
        }
        let others = format!(
            "This is the {} project. For another ({}), go to its folder or add `--project NAME`.",
            names[0],
            names[1..].join(", ")
        );
        Ok((projects[0].clone(), (names.len() > 1).then_some(others)))
    }
}
