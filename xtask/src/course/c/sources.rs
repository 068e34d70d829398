//! A tree, and the copy of it that is built.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use anyhow::{Result, bail};
use walkdir::WalkDir;

use super::hook_files;
use super::search::FIRST_PROJECT;
use crate::host::files::{self, FileSet};
use crate::host::process::{self, Finished, Limits};
use crate::host::sandbox::Cell;
use crate::host::scratch::Scratch;
use crate::host::text;

const SOURCE_FILE_LIMIT: u64 = 4 * files::MIB;
const WORK_FOLDERS: &str = "grader-runs";
const MAKE_CPU_SECONDS: u32 = 300;

pub(super) struct Sources {
    /// The top folder.
    pub root: PathBuf,
    /// The folder with `Make.config`: `src`, or the top folder itself.
    pub src: PathBuf,
    /// The folder in it with the `Make.vars` that counts.
    pub project: String,
    /// Whether it is of KAIST's kind.
    pub is_64_bit: bool,
    /// What is in `src`, read once.
    pub files: FileSet,
    /// For make, and all that it starts.
    pub limits: Limits,
    pub cell: Option<Cell>,
    is_staged: AtomicBool,
}

impl Sources {
    pub fn new(src: PathBuf, project: String) -> Result<Self> {
        let is_64_bit = is_for_64_bits(&text::read_log(&src.join("Make.config"))?);
        let root = src.parent().filter(|_| src.ends_with("src")).unwrap_or(&src).to_owned();
        require_not_anothers(&root.join("target/pintos"))?;
        let files = read_tree(&src)?;
        let limits = Limits { cpu_seconds: Some(MAKE_CPU_SECONDS), ..Limits::default() };
        let is_staged = AtomicBool::new(false);
        Ok(Self { root, src, project, is_64_bit, files, limits, cell: None, is_staged })
    }

    /// The same project with other files, to be built under `root`.
    pub fn with_files(&self, files: FileSet, root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            src: root.to_owned(),
            project: self.project.clone(),
            is_64_bit: self.is_64_bit,
            files,
            limits: self.limits,
            cell: None,
            is_staged: AtomicBool::new(false),
        }
    }

    /// The text of one of the tree's files, or nothing if it has none such. KAIST keeps headers apart.
    pub fn text_of(&self, name: &str) -> String {
        let found = self.files.get(name).or_else(|| self.files.get(&format!("include/{name}")));
        found.map(|bytes| text::decode(bytes)).unwrap_or_default()
    }

    /// For the project's reports.
    pub fn target(&self) -> PathBuf {
        let target = self.root.join("target");
        if self.project == FIRST_PROJECT { target } else { target.join(&self.project) }
    }

    /// The copy of `src`.
    pub fn copy(&self) -> PathBuf {
        self.root.join("target/pintos/src")
    }

    pub fn build_folder(&self) -> PathBuf {
        self.copy().join(&self.project).join("build")
    }

    /// Stands for `build` in one test's commands, from which `../..` leads to the sources.
    pub fn work_folder(&self) -> Result<Scratch> {
        Scratch::under(&self.copy().join(WORK_FOLDERS))
    }

    /// Brings the copy up to date. It is ours until the result is dropped.
    pub fn stage(&self) -> Result<File> {
        let lock = files::lock(&self.root.join("target/pintos"))?;
        if self.is_staged.load(SeqCst) {
            return Ok(lock);
        }
        self.hide_from_git()?;
        let mut sources = self.files.clone();
        if let Some(config) = sources.get_mut("Make.config") {
            config.extend(b"\n-include added-flags.mk\n");
        }
        if let Some(rules) = sources.get_mut("Makefile.userprog") {
            rules.extend(b"\n$(PROGS): LDFLAGS += $(ADDED_PROGRAM_LDFLAGS)\n");
        }
        sources.extend(hook_files::all());
        let is_output = |path: &Path| path.ends_with("build") || path.ends_with(WORK_FOLDERS);
        files::mirror(&sources, &self.copy(), is_output)?;
        self.is_staged.store(true, SeqCst);
        Ok(lock)
    }

    /// `make`, in a folder of the copy.
    pub fn make(&self, folder: &Path) -> Result<Command> {
        let mut make = process::command_in(self.cell.clone(), Path::new("make"), self.limits)?;
        make.current_dir(folder)
            .env("LC_ALL", "C")
            .env_remove("MAKEFLAGS")
            .env_remove("MAKELEVEL")
            .env_remove("PINTOS_DEBUG")
            .arg("--no-print-directory");
        Ok(make)
    }

    /// A folder for one run, removed when dropped.
    pub fn scratch(&self) -> Result<Scratch> {
        self.hide_from_git()?;
        Scratch::under(&self.root.join("target/pintos/runs"))
    }

    fn hide_from_git(&self) -> Result<()> {
        let file = self.root.join("target/.gitignore");
        if file.exists() { Ok(()) } else { files::write(&file, "*\n") }
    }

    pub fn log(&self) -> PathBuf {
        self.root.join("target/pintos/log")
    }

    /// Reads `questions` after the tree's Makefile, and gives a dry run of its `adzuki-questions`.
    /// That happens in an empty folder beside `build`.
    pub fn dry_run(&self, questions: &str, arguments: &[&str]) -> Result<Finished> {
        let _lock = self.stage()?;
        let folder = self.copy().join(&self.project).join("questions");
        files::write(&folder.join("questions.mk"), questions)?;
        let mut make = self.make(&folder)?;
        make.args(["--dry-run", "-f", "../../Makefile.build", "-f", "questions.mk"]);
        process::run(make.args(arguments).arg("adzuki-questions"), &self.log())
    }

    /// Such a dry run, which pretends that the kernel is built.
    pub fn ask_makefile(&self, questions: &str) -> Result<String> {
        let built = ["--assume-old=kernel.bin", "--assume-old=loader.bin", "--assume-old=os.dsk"];
        let finished = self.dry_run(questions, &built)?;
        if !finished.status.success() {
            let (src, status) = (self.src.display(), finished.status);
            bail!("make cannot read the Makefiles of {src} ({status}):\n{}", finished.output);
        }
        Ok(finished.output)
    }
}

/// The grader's first use of that folder leaves one of these in it.
fn require_not_anothers(folder: &Path) -> Result<()> {
    let names = files::list(folder).unwrap_or_default();
    if !names.is_empty() && !names.iter().any(|name| name == ".lock" || name == "runs") {
        bail!("the tree is built in {}, which holds other files; move them", folder.display());
    }
    Ok(())
}

pub(super) fn is_for_64_bits(config: &str) -> bool {
    config.contains("-mcmodel=large")
}

pub(super) fn has_partitions(loader_header: &str) -> bool {
    loader_header.contains("LOADER_PARTS")
}

/// What follows `name` on a line of [`Sources::ask_makefile`]'s answers.
pub(super) fn fact<'a>(answers: &'a str, name: &str) -> &'a str {
    let value = answers.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    value.unwrap_or_default().trim()
}

/// Leaves out what builds make, and other trees that are kept inside this one.
fn read_tree(src: &Path) -> Result<FileSet> {
    let is_source = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_other_tree = entry.file_type().is_dir() && entry.path().join("Make.config").exists();
        entry.depth() == 0
            || !(name.starts_with('.') || name == "build" || name == "target" || is_other_tree)
    };
    let mut sources = FileSet::new();
    for entry in WalkDir::new(src).follow_links(true).into_iter().filter_entry(is_source) {
        // Dangling links and disk images are common, and no part of the build.
        let Ok(entry) = entry else { continue };
        if entry.metadata().is_ok_and(|data| data.is_file() && data.len() <= SOURCE_FILE_LIMIT) {
            let name = entry.path().strip_prefix(src)?.to_string_lossy().into_owned();
            let contents = with_unix_lines(&name, files::read(entry.path())?);
            sources.insert(name, contents);
        }
    }
    Ok(sources)
}

/// A tree that has been through Windows has line ends and marks that make and perl choke on.
fn with_unix_lines(name: &str, contents: Vec<u8>) -> Vec<u8> {
    let is_script = text::regex!(r"(^|/)Make[^/]*$|\.(ck|pm)$").is_match(name);
    if is_script && (contents.contains(&b'\r') || !contents.is_ascii()) {
        let decoded = text::decode(&contents);
        if !decoded.contains(char::REPLACEMENT_CHARACTER) {
            return decoded.into_bytes();
        }
    }
    contents
}
