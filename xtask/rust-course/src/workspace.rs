//! An Adzuki checkout or handout: its settings, and where its parts are.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use course::Project;
use host::file_set::{self, FileSet};
use host::scratch::Scratch;
use host::{digest, encoding, files, text_file};
use terminal::text::at_line;

use crate::modules;
use crate::project::{Spec, THREADS};
use crate::settings::Settings;

pub(super) const HIDDEN: &str = "staff/hidden";

#[derive(Clone)]
pub struct Workspace {
    pub root: PathBuf,
    pub settings: Settings,
    pub(super) spec: &'static Spec,
    pub(super) target: PathBuf,
}

impl Workspace {
    /// At its first project.
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let manifest = folder.join("Cargo.toml");
        if !manifest.is_file() {
            return Ok(None);
        }
        Ok(Settings::load(&manifest)?.map(|settings| Self {
            root: folder.to_owned(),
            settings,
            spec: THREADS,
            target: writable_target(folder),
        }))
    }

    pub fn at_each_project(&self) -> impl Iterator<Item = Self> {
        Spec::all_in(&self.root, self.settings.vm_in_filesys)
            .map(|spec| Self { spec, ..self.clone() })
    }

    pub fn project(&self) -> Project {
        self.spec.project(&self.root, &self.settings.project)
    }

    /// The sources in `kernel/src`.
    pub fn own_kernel(&self) -> Result<FileSet> {
        kernel_sources(&self.root.join("kernel/src"))
    }

    /// The part of a kernel that this project builds.
    pub fn project_sources(&self, sources: &FileSet) -> FileSet {
        let used = modules::used(&modules::with_features(sources, self.spec.features));
        // The compiler gets `lib.rs` as it was written, and leaves the other modules out by itself.
        used.into_keys()
            .filter_map(|name| sources.get(&name).map(|bytes| (name, bytes.clone())))
            .collect()
    }

    /// Where kernels and their libraries are built.
    pub fn build_folder(&self) -> PathBuf {
        self.target.join("i386")
    }

    /// A folder for one run, removed when dropped.
    pub fn scratch(&self) -> Result<Scratch> {
        Scratch::under(&self.build_folder().join("runs"))
    }

    /// A file or folder under `staff`, which a handout does not have.
    pub fn staff_path(&self, name: &str, command: &str) -> Result<PathBuf> {
        if !self.is_staff_tree() {
            bail!("`{command}` needs the staff's tree, and {} is a handout", self.root.display());
        }
        Ok(self.root.join("staff").join(name))
    }

    pub fn is_staff_tree(&self) -> bool {
        self.root.join("staff").is_dir()
    }

    /// Globs that match nothing would give every student the starter's score.
    pub fn require_student_files_in(&self, starter: &FileSet) -> Result<()> {
        let reference = self.own_kernel()?;
        let names: Vec<_> = starter.keys().chain(reference.keys()).collect();
        let unmatched = self.settings.globs_that_match_none_of(&names)?;
        // A handout cannot know the names of the files that students will add.
        let is_mistake =
            self.is_staff_tree() || unmatched.len() == self.settings.student_files.len();
        let Some(glob) = unmatched.first().filter(|_| is_mistake) else { return Ok(()) };
        let manifest = self.root.join("Cargo.toml");
        let line = text_file::read_course_file(&manifest)?
            .lines()
            .position(|line| line.contains(glob))
            .unwrap_or(0)
            + 1;
        Err(at_line(
            &manifest,
            line,
            format!("`{glob}` in student-files matches no file of the kernel; fix or remove it"),
        ))
    }
}

/// `target`, or for a read-only checkout a folder of its own among the user's caches.
fn writable_target(root: &Path) -> PathBuf {
    let variable =
        |name| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let caches = [variable("XDG_CACHE_HOME"), variable("HOME").map(|home| home.join(".cache"))];
    let own = |cache: PathBuf| {
        cache.join("adzuki").join(digest::fingerprint(&[], &[&root.to_string_lossy()]))
    };
    let choices = [root.join("target")].into_iter().chain(caches.into_iter().flatten().map(own));
    choices
        .into_iter()
        .find(|target| files::is_writable(&target.join("i386")))
        .unwrap_or_else(|| root.join("target"))
}

/// The Rust files of a kernel whose sources are in `folder`, named as if in `kernel/src`.
pub fn kernel_sources(folder: &Path) -> Result<FileSet> {
    let rust =
        file_set::read_all(folder, &[""])?.into_iter().filter(|(name, _)| name.ends_with(".rs"));
    Ok(rust
        .map(|(name, bytes)| {
            (format!("kernel/src/{name}"), encoding::decode_any(&bytes).0.into_bytes())
        })
        .collect())
}
