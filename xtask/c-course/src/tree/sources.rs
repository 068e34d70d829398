//! A tree, and the copy of it that is built.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Result, bail};
use fs_err as fs;
use fs_err::File;
use regex::regex;
use walkdir::WalkDir;

use course::Project;
use host::file_set::{self, FileSet};
use host::process::{self, Finished, Limits};
use host::sandbox::Policy;
use host::scratch::Scratch;
use host::{encoding, files};

use crate::dialect::Dialect;
use crate::hooks::headers;

const SOURCE_FILE_LIMIT: u64 = 4 * files::MIB;
const WORK_FOLDERS: &str = "grader-runs";
const MAKE_CPU_SECONDS: u32 = 300;

pub struct Sources {
    /// The top folder.
    pub root: PathBuf,
    /// The folder with `Make.config`: `src`, or the top folder itself.
    pub src: PathBuf,
    pub project: Project,
    pub dialect: &'static Dialect,
    /// What is in `src`, read once.
    pub files: FileSet,
    /// For make, and all that it starts.
    pub limits: Limits,
    pub policy: Option<Policy>,
    is_staged: AtomicBool,
}

impl Sources {
    pub fn new(src: PathBuf, project: Project) -> Result<Self> {
        let root = src.parent().filter(|_| src.ends_with("src")).unwrap_or(&src).to_owned();
        require_not_anothers(&root.join("target/pintos"))?;
        let files = read_tree(&src)?;
        let dialect = Dialect::of(|mark| text_in(&files, mark.file).contains(mark.text));
        let limits = Limits { cpu_seconds: Some(MAKE_CPU_SECONDS), ..Limits::default() };
        let is_staged = AtomicBool::new(false);
        Ok(Self { root, src, project, dialect, files, limits, policy: None, is_staged })
    }

    /// The same project with other files, to be built under `root`.
    pub fn with_files(&self, files: FileSet, root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            src: root.to_owned(),
            project: self.project.clone(),
            dialect: self.dialect,
            files,
            limits: self.limits,
            policy: None,
            is_staged: AtomicBool::new(false),
        }
    }

    /// The text of one of the tree's files, or nothing if it has none such.
    pub fn text_of(&self, name: &str) -> String {
        text_in(&self.files, name)
    }

    /// The copy of `src`.
    pub fn copy(&self) -> PathBuf {
        self.root.join("target/pintos/src")
    }

    pub fn build_folder(&self) -> PathBuf {
        self.copy().join(&self.project.name).join("build")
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
        if let Some(rules) = sources.get_mut("Makefile.build") {
            rules.extend(b"\n$(eval $(ADDED_LAST))\n");
        }
        if let Some(rules) = sources.get_mut("Makefile.userprog") {
            rules.extend(b"\n$(PROGS): LDFLAGS += $(ADDED_PROGRAM_LDFLAGS)\n");
        }
        sources.extend(headers::all());
        let is_output = |path: &Path| path.ends_with("build") || path.ends_with(WORK_FOLDERS);
        file_set::mirror(&sources, &self.copy(), is_output)?;
        self.is_staged.store(true, SeqCst);
        Ok(lock)
    }

    /// `make`, in a folder of the copy.
    pub fn make(&self, folder: &Path) -> Result<Command> {
        let mut make = process::command_in(self.policy.clone(), Path::new("make"), self.limits)?;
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
        let folder = self.copy().join(&self.project.name).join("questions");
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

/// KAIST keeps headers apart.
fn text_in(files: &FileSet, name: &str) -> String {
    let found = files.get(name).or_else(|| files.get(&format!("include/{name}")));
    found.map(|bytes| encoding::decode(bytes)).unwrap_or_default()
}

/// What follows `name` on a line of [`Sources::ask_makefile`]'s answers.
pub fn fact<'a>(answers: &'a str, name: &str) -> &'a str {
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
            let contents = with_unix_lines(&name, fs::read(entry.path())?);
            sources.insert(name, contents);
        }
    }
    Ok(sources)
}

/// A tree that has been through Windows has line ends and marks that make and perl choke on.
fn with_unix_lines(name: &str, contents: Vec<u8>) -> Vec<u8> {
    let is_script = regex!(r"(^|/)Make[^/]*$|\.(ck|pm)$").is_match(name);
    if is_script && (contents.contains(&b'\r') || !contents.is_ascii()) {
        let decoded = encoding::decode(&contents);
        if !decoded.contains(char::REPLACEMENT_CHARACTER) {
            return decoded.into_bytes();
        }
    }
    contents
}
