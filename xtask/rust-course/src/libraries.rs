//! The trusted part of an image: `core`, `alloc`, the machine crate, the scenarios and the tests' programs.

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
use host::{digest, encoding, files, parallel, text_file};
use setup::rust::toolchain::{self, Linker, TARGET_FILE, Toolchain};
use terminal::{detail, note};

use crate::recent::RecentImages;
use crate::workspace::{HIDDEN, Workspace};
use crate::{programs, test_list};

const LINKER_SCRIPT: &str = "kernel/machine/link.ld";
const PROGRAMS: &str = "programs";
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
        let (sources, has_programs) =
            (trusted_sources(&workspace.root)?, workspace.spec.has_programs());
        let tools = [
            toolchain.version.as_str(),
            &*linker.program.to_string_lossy(),
            env!("CARGO_PKG_VERSION"),
            INDEX,
            if has_programs { "programs" } else { "" },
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
                files::read_if_present(&index).map_or_else(
                    || build(&toolchain, &linker, has_programs, &sources, &cache, &folder),
                    Ok,
                )?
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
        self.link_with("scenarios", LINKER_SCRIPT)
    }

    /// The same, for a user program.
    pub(super) fn program_arguments(&self) -> Vec<OsString> {
        self.link_with("user", programs::LINKER_SCRIPT)
    }

    /// One of the tests' programs, without its symbols.
    pub(super) fn program(&self, name: &str) -> PathBuf {
        self.folder.join(PROGRAMS).join(name)
    }

    pub(super) fn every_program(&self) -> Result<FileSet> {
        let folder = self.folder.join(PROGRAMS);
        if folder.exists() { file_set::read_all(&folder, &[""]) } else { Ok(FileSet::new()) }
    }

    /// Links the same program again, with its symbols.
    pub(super) fn link_for_debugging(&self, name: &str, output: &Path) -> Result<()> {
        programs::link(&self.linker, &self.folder, &self.files, name, output, &[])
    }

    fn link_with(&self, library: &str, script: &str) -> Vec<OsString> {
        let mut linker = OsString::from("-Clinker=");
        linker.push(&self.linker.program);
        let mut arguments = self.library("", library);
        arguments.extend([self.option("-Clink-arg=-T", script), linker]);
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

    /// They go when this set does.
    pub(super) fn recent_images(&self) -> RecentImages {
        RecentImages(self.folder.join("images"))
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
    let mut members = vec!["kernel/machine", "tests/threads"];
    let mut sources = file_set::read_all(root, &[&members[..], &["Cargo.lock"]].concat())?;
    if root.join(programs::LIST).exists() {
        members.extend(["tests/user", "user"]);
        sources.extend(file_set::read_all(
            root,
            &["tests/user", "user/Cargo.toml", "user/src", programs::LINKER_SCRIPT],
        )?);
    }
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
    manifest["workspace"]["members"] = value(Array::from_iter(members));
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
fn build(
    toolchain: &Toolchain,
    linker: &Linker,
    has_programs: bool,
    sources: &FileSet,
    cache: &Path,
    folder: &Path,
) -> Result<String> {
    let warning =
        if cache.join("cargo").exists() { "" } else { " The first time takes up to a minute." };
    let tests = if has_programs { "tests' programs" } else { "scenarios" };
    note!("Building the machine crate and the {tests}.{warning}");
    let _spinner = terminal::waiting("building");
    // Cargo judges freshness by file times. In a copy, those change exactly when the contents do.
    let copy = cache.join("sources");
    file_set::mirror(sources, &copy, |_| false)?;
    let mut cargo = cargo_for_i386(toolchain, &copy, "build")?;
    cargo.args(["--package=scenarios", "--target-dir=../cargo", "--quiet", "--color=never"]);
    cargo.args(has_programs.then_some("--package=programs"));
    let finished =
        process::run(cargo.arg("--message-format=json-render-diagnostics"), &cache.join("log"))?;
    let (records, messages): (Vec<_>, Vec<_>) =
        finished.output.lines().partition(|line| line.starts_with('{'));
    if !finished.status.success() {
        files::require_space(cache)?;
        bail!("the machine crate or the {tests} did not build:\n{}", messages.join("\n"));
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
    for name in [TARGET_FILE, LINKER_SCRIPT]
        .into_iter()
        .chain(has_programs.then_some(programs::LINKER_SCRIPT))
    {
        files::write(&draft.path().join(name), fs::read(copy.join(name))?)?;
    }
    if has_programs {
        let names = Vec::from_iter(programs::names_in(&encoding::decode(&sources[programs::LIST])));
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        fs::create_dir(draft.path().join(PROGRAMS))?;
        parallel::map(&names, jobs, |name, _| {
            let file = draft.path().join(PROGRAMS).join(name);
            programs::link(linker, draft.path(), &index, name, &file, &["--strip-all"])?;
            programs::append_checksum(&file)
        })?;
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
