//! The trusted part of an image: `core`, `alloc`, the machine crate and the scenarios.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use fs_err as fs;
use serde::Deserialize;
use toml_edit::{Array, DocumentMut, value};

use host::file_set::{self, FileSet};
use host::process::{self, Limits};
use host::scratch::{InUse, Scratch};
use host::{digest, files, text_file};
use setup::rust::toolchain::{self, Linker, TARGET_FILE, Toolchain};
use terminal::{detail, note};

use crate::test_list;
use crate::workspace::{HIDDEN, Workspace};

const LINKER_SCRIPT: &str = "kernel/machine/link.ld";
const INDEX: &str = "libraries.json";

#[derive(Clone)]
pub struct Libraries {
    pub toolchain: Toolchain,
    /// Changes whenever the trusted sources or the tools do.
    pub fingerprint: String,
    linker: Linker,
    /// Named after the fingerprint. It is complete once it has an index.
    folder: PathBuf,
    _in_use: Arc<InUse>,
    /// Each crate's files in that folder. Cargo may keep a library's metadata apart from its code.
    files: BTreeMap<String, Vec<String>>,
}

impl Libraries {
    /// Builds the libraries, unless that has been done for the same sources and tools.
    pub fn prepare(workspace: &Workspace) -> Result<Self> {
        let toolchain = Toolchain::find().context("no Rust toolchain for the kernel")?;
        let linker = Linker::find().context("no linker for the kernel")?;
        detail!("Linking with {}: {}.", linker.program.display(), linker.reason);
        let sources = trusted_sources(&workspace.root)?;
        let tools = [
            &toolchain.version,
            &*linker.program.to_string_lossy(),
            env!("CARGO_PKG_VERSION"),
            INDEX,
        ];
        let fingerprint = digest::fingerprint(&[&sources], &tools);

        let cache = toolchain::cache(&workspace.build_folder())?;
        if !cache.join(toolchain::CACHE_MARK).exists() && files::is_writable(&cache) {
            files::write(&cache.join(toolchain::CACHE_MARK), "")?;
        }
        let folder = cache.join("sets").join(&fingerprint);
        let index = folder.join(INDEX);
        let listing = match files::read_if_present(&index) {
            Some(listing) => listing,
            None => {
                let _lock = files::lock(&cache)?;
                files::read_if_present(&index)
                    .map_or_else(|| build(&toolchain, &sources, &cache, &folder), Ok)?
            }
        };
        // Sets that go unused for a day are cleared away with the scratch folders beside them.
        let in_use = Arc::new(InUse::mark(&folder));
        let files = serde_json::from_str(&listing)
            .with_context(|| format!("cannot read {}", index.display()))?;
        Ok(Self { toolchain, fingerprint, linker, folder, _in_use: in_use, files })
    }

    pub(super) fn compile_arguments(&self) -> Vec<OsString> {
        let mut arguments =
            vec![self.option("--target=", TARGET_FILE), self.option("-Ldependency=", "")];
        arguments.extend(self.library("", "machine"));
        arguments.extend(
            ["core", "alloc", "compiler_builtins"]
                .iter()
                .flat_map(|name| self.library("noprelude:", name)),
        );
        arguments
    }

    pub(super) fn link_arguments(&self) -> Vec<OsString> {
        let mut linker = OsString::from("-Clinker=");
        linker.push(&self.linker.program);
        let mut arguments = self.library("", "scenarios");
        arguments.extend([self.option("-Clink-arg=-T", LINKER_SCRIPT), linker]);
        arguments.extend(self.linker.flags.iter().map(OsString::from));
        arguments
    }

    pub(super) fn link_environment(&self) -> Vec<(&'static str, OsString)> {
        self.linker.environment()
    }

    pub(super) fn programs(&self) -> [&Path; 2] {
        [&self.toolchain.rustc, &self.linker.program]
    }

    /// What a kernel is built from, besides its sources. Messages quote the standard library's.
    pub(super) fn inputs(&self) -> Vec<PathBuf> {
        let own = [self.folder.clone(), self.toolchain.library_sources()];
        own.into_iter().chain(self.linker.libraries.clone()).collect()
    }

    /// Has the next run gather the libraries again.
    pub(super) fn discard(&self) -> Result<()> {
        files::remove(&self.folder.join(INDEX))
    }

    fn library(&self, modifiers: &str, name: &str) -> Vec<OsString> {
        let files = self.files.get(name).into_iter().flatten();
        files.map(|file| self.option(&format!("--extern={modifiers}{name}="), file)).collect()
    }

    fn option(&self, prefix: &str, file: &str) -> OsString {
        let mut option = OsString::from(prefix);
        option.push(self.folder.join(file));
        option
    }
}

pub fn cargo_for_i386(toolchain: &Toolchain, root: &Path, subcommand: &str) -> Result<Command> {
    let mut cargo = process::command(&toolchain.cargo, Limits::default())?;
    toolchain.aim_at_i386(&mut cargo, root, subcommand);
    Ok(cargo)
}

/// A workspace of just the trusted crates.
fn trusted_sources(root: &Path) -> Result<FileSet> {
    let mut sources = file_set::read_all(root, &["kernel/machine", "tests/threads", "Cargo.lock"])?;
    // The build script reads only UTF-8, with the usual line ends.
    if let Some(list) = sources.get_mut(test_list::LIST) {
        *list = text_file::read_course_file(&root.join(test_list::LIST))?.into();
    }
    if root.join(HIDDEN).exists() {
        for (name, source) in file_set::read_all(&root.join(HIDDEN), &[""])? {
            if name.ends_with(".rs") {
                sources.insert(format!("tests/threads/src/{name}"), source);
            }
        }
    }
    let mut manifest: DocumentMut =
        text_file::read_course_file(&root.join("Cargo.toml"))?.parse()?;
    manifest["workspace"]["members"] = value(Array::from_iter(["kernel/machine", "tests/threads"]));
    if let Some(workspace) = manifest["workspace"].as_table_mut() {
        workspace.retain(|key, _| !matches!(key, "metadata" | "default-members"));
    }
    if let Some(profiles) = manifest["profile"].as_table_mut() {
        profiles.remove("dev");
    }
    sources.insert("Cargo.toml".into(), manifest.to_string().into_bytes());
    Ok(sources)
}

#[derive(Deserialize)]
struct Artifact {
    target: Target,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

/// Returns the index, which it writes last.
fn build(toolchain: &Toolchain, sources: &FileSet, cache: &Path, folder: &Path) -> Result<String> {
    let warning =
        if cache.join("cargo").exists() { "" } else { " The first time takes up to a minute." };
    note!("Building the machine crate and the scenarios.{warning}");
    let _spinner = terminal::waiting("building");
    // Cargo judges freshness by file times. In a copy, those change exactly when the contents do.
    let copy = cache.join("sources");
    file_set::mirror(sources, &copy, |_| false)?;
    let mut cargo = cargo_for_i386(toolchain, &copy, "build")?;
    cargo.args(["--package=scenarios", "--target-dir=../cargo", "--quiet", "--color=never"]);
    let finished =
        process::run(cargo.arg("--message-format=json-render-diagnostics"), &cache.join("log"))?;
    let (records, messages): (Vec<_>, Vec<_>) =
        finished.output.lines().partition(|line| line.starts_with('{'));
    if !finished.status.success() {
        files::require_space(cache)?;
        bail!("the machine crate or the scenarios did not build:\n{}", messages.join("\n"));
    }
    messages.iter().for_each(|line| note!("{line}"));

    let draft = Scratch::under(&cache.join("sets"))?;
    let mut index = BTreeMap::<_, Vec<_>>::new();
    for artifact in
        records.iter().filter_map(|record| serde_json::from_str::<Artifact>(record).ok())
    {
        for path in &artifact.filenames {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let is_library = name.ends_with(".rlib") || name.ends_with(".rmeta");
            if is_library && path.iter().any(|part| part == "i386-adzuki") {
                files::keep_copy(path, &draft.path().join(&name))?;
                index.entry(artifact.target.name.clone()).or_default().push(name);
            }
        }
    }
    for name in [TARGET_FILE, LINKER_SCRIPT] {
        files::write(&draft.path().join(name), fs::read(copy.join(name))?)?;
    }
    // Another run may be using a set that this one has discarded, so no file is ever missing from it.
    for entry in walkdir::WalkDir::new(draft.path()) {
        let entry = entry?;
        let place = folder.join(entry.path().strip_prefix(draft.path())?);
        match entry.file_type().is_dir() {
            true => fs::create_dir_all(place)?,
            false => fs::rename(entry.path(), place)?,
        }
    }
    let listing = serde_json::to_string(&index)?;
    files::write(&folder.join(INDEX), &listing)?;
    Ok(listing)
}
