//! Finds a Rust toolchain that can build for the i386, and a linker to go with it.

use std::ffi::OsString;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use terminal::detail;

use crate::programs::ask;

/// The oldest compiler that reads the target file.
pub const MIN_MINOR_VERSION: u32 = 95;
/// The file that says that a folder is our cache.
pub const CACHE_MARK: &str = ".adzuki-cache";
pub const TARGET_FILE: &str = "kernel/machine/i386-adzuki.json";
const LIBRARY_SOURCES: &str = "lib/rustlib/src/rust/library";

#[derive(Clone)]
pub struct Toolchain {
    pub rustc: PathBuf,
    pub cargo: PathBuf,
    pub version: String,
    sysroot: PathBuf,
}

#[derive(Clone)]
pub struct Linker {
    pub program: PathBuf,
    /// What rustc must be told to drive it.
    pub flags: &'static [&'static str],
    /// What it must be told when it is run directly.
    pub own_flags: &'static [&'static str],
    /// The shared libraries of the toolchain that it came with.
    pub libraries: Option<PathBuf>,
    /// Why it was chosen.
    pub reason: &'static str,
}

impl Toolchain {
    /// The first compiler on `PATH` that is new enough and has the library's source.
    pub fn find() -> Option<Self> {
        static FOUND: Mutex<Option<Toolchain>> = Mutex::new(None);
        let mut found = FOUND.lock().ok()?;
        if found.is_none() {
            *found = sysroots().into_iter().find_map(Self::inspect);
        }
        found.clone()
    }

    fn inspect(sysroot: PathBuf) -> Option<Self> {
        let (rustc, cargo) = (sysroot.join("bin/rustc"), sysroot.join("bin/cargo"));
        if !sysroot.join(LIBRARY_SOURCES).join("core/src/lib.rs").exists() || !cargo.exists() {
            detail!("Passing over {}: it lacks the library's source, or Cargo.", rustc.display());
            return None;
        }
        let version = ask(&rustc, &["--version"])?;
        if minor_version(&version)? < MIN_MINOR_VERSION {
            detail!("Passing over {}: {version} is too old.", rustc.display());
            return None;
        }
        detail!("Compiling with {}: the first on PATH that will do ({version}).", rustc.display());
        Some(Self { rustc, cargo, version, sysroot })
    }

    /// Sets Cargo to build for the i386 in `root`, whatever the user's own settings are.
    pub fn aim_at_i386(&self, cargo: &mut Command, root: &Path, subcommand: &str) {
        for (name, _) in std::env::vars_os() {
            let steers = |prefix| name.to_string_lossy().starts_with(prefix);
            if ["RUSTC", "RUSTFLAGS", "CARGO_BUILD_", "CARGO_PROFILE_", "CARGO_INCR"]
                .into_iter()
                .any(steers)
            {
                cargo.env_remove(name);
            }
        }
        cargo.current_dir(root).env("RUSTC", &self.rustc).env("RUSTC_BOOTSTRAP", "1");
        cargo.env("CARGO_ENCODED_RUSTFLAGS", "-Zremap-cwd-prefix=.");
        cargo.args([subcommand, "--profile=i386", "--target", TARGET_FILE, "-Zjson-target-spec"]);
        cargo.args(["-Zbuild-std=core,alloc", "-Zbuild-std-features=compiler-builtins-mem"]);
    }

    pub fn library_sources(&self) -> PathBuf {
        self.sysroot.join(LIBRARY_SOURCES)
    }

    pub fn clippy(&self) -> Option<PathBuf> {
        Some(self.sysroot.join("bin/cargo-clippy")).filter(|program| program.exists())
    }
}

impl Linker {
    /// LLD is preferred, since it links for the i386 on any host. Debian's Rust has none.
    pub fn find() -> Option<Self> {
        let lld = |program, libraries, reason| Self {
            program,
            flags: &["-Clinker-flavor=ld.lld"],
            own_flags: &["-flavor", "gnu"],
            libraries,
            reason,
        };
        let bundled = |sysroot: PathBuf| {
            let targets = sysroot.join("lib/rustlib").read_dir().ok()?.flatten();
            let program = targets
                .map(|target| target.path().join("bin/rust-lld"))
                .find(|lld| lld.exists())?;
            Some(lld(program, Some(sysroot.join("lib")), "it comes with a Rust on PATH"))
        };
        let system_lld =
            || Some(lld(which::which("ld.lld").ok()?, None, "no Rust on PATH has its own LLD"));
        sysroots().into_iter().find_map(bundled).or_else(system_lld).or_else(|| {
            let program = which::which("ld").ok()?;
            let flags = &["-Clinker-flavor=ld", "-Clink-arg=-melf_i386"];
            let knows_i386 = ask(&program, &["-V"])?.contains("elf_i386");
            knows_i386.then_some(Self {
                program,
                flags,
                own_flags: &["-melf_i386"],
                libraries: None,
                reason: "there is no LLD",
            })
        })
    }

    /// Where it finds shared libraries. On macOS, `rust-lld` has no other way to find LLVM.
    pub fn environment(&self) -> Vec<(&'static str, OsString)> {
        let search_path = |variable| {
            let inherited = std::env::var_os(variable).filter(|value| !value.is_empty());
            let inherited = inherited.iter().flat_map(std::env::split_paths);
            let joined = std::env::join_paths(self.libraries.clone().into_iter().chain(inherited));
            Some((variable, joined.ok().filter(|joined| !joined.is_empty())?))
        };
        ["DYLD_FALLBACK_LIBRARY_PATH", "LD_LIBRARY_PATH"]
            .into_iter()
            .filter_map(search_path)
            .collect()
    }
}

/// Where the built libraries are kept, given the course's build folder. Only a folder that is new, or
/// that is marked as ours, is ever cleared, so one with other files gets a folder of ours inside it.
pub fn cache(build_folder: &Path) -> std::io::Result<PathBuf> {
    let named = std::env::var_os("ADZUKI_CACHE").filter(|folder| !folder.is_empty());
    let mut cache = std::path::absolute(named.map_or(build_folder.join("cache"), PathBuf::from))?;
    let is_anothers = |folder: &Path| {
        // A first run starts Cargo there before it leaves a mark.
        let signs = [CACHE_MARK, "sources/kernel/machine/i386-adzuki.json"];
        let is_foreign = |entry: DirEntry| entry.file_name() != "cargo";
        folder.read_dir().is_ok_and(|entries| entries.flatten().any(is_foreign))
            && !signs.iter().any(|sign| folder.join(sign).exists())
    };
    while is_anothers(&cache) {
        cache.push("adzuki-cache");
    }
    Ok(cache)
}

/// The `1.N` in what `rustc --version` prints, or in a Debian package's version.
pub fn minor_version(text: &str) -> Option<u32> {
    text.split([' ', ':']).find_map(|word| word.strip_prefix("1.")?.split_once('.')?.0.parse().ok())
}

/// Where each compiler on `PATH` lives. Asking is slow, so an answer is kept. One that
/// gives none may be half installed, and is asked again.
fn sysroots() -> Vec<PathBuf> {
    static ANSWERS: Mutex<Vec<(PathBuf, PathBuf)>> = Mutex::new(Vec::new());
    let Ok(mut answers) = ANSWERS.lock() else { return Vec::new() };
    for rustc in which::which_all("rustc").into_iter().flatten() {
        let folder =
            rustc.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
        if answers.iter().all(|(asked, _)| *asked != folder) {
            let beside = folder.parent().filter(|prefix| prefix.join("lib/rustlib/etc").is_dir());
            let asked = || ask(&rustc, &["--print", "sysroot"]).map(PathBuf::from);
            let sysroot = beside.map(Path::to_owned).or_else(asked);
            answers.extend(sysroot.map(|sysroot| (folder, sysroot)));
        }
    }
    answers.iter().map(|(_, sysroot)| sysroot.clone()).collect()
}
