//! Finds a Rust toolchain that can build for the i386, and a linker to go with it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::host::process::ask;
use crate::host::text::regex;

/// The oldest compiler that reads the target file.
pub const MIN_MINOR_VERSION: u32 = 95;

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
        if !sysroot.join("lib/rustlib/src/rust/library/core/src/lib.rs").exists() || !cargo.exists()
        {
            return None;
        }
        let version = ask(&rustc, &["--version"])?;
        (minor_version(&version)? >= MIN_MINOR_VERSION).then_some(Self {
            rustc,
            cargo,
            version,
            sysroot,
        })
    }

    pub fn clippy(&self) -> Option<PathBuf> {
        Some(self.sysroot.join("bin/cargo-clippy")).filter(|program| program.exists())
    }
}

impl Linker {
    /// LLD is preferred, since it links for the i386 on any host. Debian's Rust has none.
    pub fn find() -> Option<Self> {
        let bundled = |sysroot: PathBuf| {
            let mut targets = sysroot.join("lib/rustlib").read_dir().ok()?.flatten();
            targets.find_map(|target| {
                Some(target.path().join("bin/rust-lld")).filter(|lld| lld.exists())
            })
        };
        if let Some(program) =
            sysroots().into_iter().find_map(bundled).or(which::which("ld.lld").ok())
        {
            return Some(Self { program, flags: &["-Clinker-flavor=ld.lld"] });
        }
        let program = which::which("ld").ok()?;
        let flags = &["-Clinker-flavor=ld", "-Clink-arg=-melf_i386"];
        ask(&program, &["-V"])?.contains("elf_i386").then_some(Self { program, flags })
    }
}

/// The `1.N` in what `rustc --version` prints, or in a Debian package's version.
pub fn minor_version(text: &str) -> Option<u32> {
    regex!(r"(?:^|[ :])1\.([0-9]+)\.").captures(text)?[1].parse().ok()
}

/// Where each compiler on `PATH` lives. Asking is slow, so each is asked once at most.
fn sysroots() -> Vec<PathBuf> {
    static ANSWERS: Mutex<Vec<(PathBuf, Option<PathBuf>)>> = Mutex::new(Vec::new());
    let Ok(mut answers) = ANSWERS.lock() else { return Vec::new() };
    for rustc in which::which_all("rustc").into_iter().flatten() {
        let folder =
            rustc.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
        if answers.iter().all(|(asked, _)| *asked != folder) {
            let beside = folder.parent().filter(|prefix| prefix.join("lib/rustlib/etc").is_dir());
            let asked = || ask(&rustc, &["--print", "sysroot"]).map(PathBuf::from);
            let sysroot = beside.map(Path::to_owned).or_else(asked);
            answers.push((folder, sysroot));
        }
    }
    answers.iter().filter_map(|(_, sysroot)| sysroot.clone()).collect()
}
