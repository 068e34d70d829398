//! The folders that hold programs and what they load.
//!
//! All of `/usr` would be simpler, but containers keep a course in `/usr/src`.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::files;

const SYSTEM_PREFIXES: [&str; 3] = ["/", "/usr", "/usr/local"];
const UNDER_A_PREFIX: [&str; 14] = [
    "bin",
    "lib",
    "lib32",
    "lib64",
    "libexec",
    "include",
    "share/bochs",
    "share/ipxe",
    "share/perl",
    "share/perl5",
    "share/qemu",
    "share/seabios",
    "share/terminfo",
    "share/vgabios",
];
const OTHERS: [&str; 6] =
    ["/dev/urandom", "/dev/zero", "/etc/ld.so.cache", "/etc/perl", "/etc/terminfo", "/nix/store"];

/// The system's, and those of wherever `programs` are installed.
pub(super) fn folders(programs: &[&Path]) -> Vec<PathBuf> {
    static SYSTEM: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
        let own = SYSTEM_PREFIXES.iter().flat_map(|prefix| under(Path::new(prefix)));
        real(own.chain(OTHERS.map(PathBuf::from)))
    });
    let mut folders = SYSTEM.clone();
    for named in programs.iter().filter_map(|program| which::which(program).ok()) {
        // A link's folder is needed for `PATH`, and its target's for the program.
        for program in real([named.clone()]).into_iter().chain([named]) {
            let Some(home) = real(program.parent().map(Path::to_owned)).pop() else { continue };
            if !folders.iter().any(|folder| home.starts_with(folder)) {
                let prefix = home.parent().filter(|_| home.ends_with("bin"));
                folders.extend(real(prefix.map_or(Vec::new(), under)));
            }
            folders.push(home);
        }
    }
    folders.sort();
    folders.dedup();
    folders
}

/// A cross compiler also has a folder that is named after its target.
fn under(prefix: &Path) -> Vec<PathBuf> {
    let mut names = files::list(prefix).unwrap_or_default();
    names.retain(|name| name.ends_with("-elf") || name.ends_with("-linux-gnu"));
    names.extend(UNDER_A_PREFIX.map(String::from));
    names.iter().map(|name| prefix.join(name)).collect()
}

/// Those that exist, with their links resolved.
fn real(paths: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    paths.into_iter().filter_map(|path| path.canonicalize().ok()).collect()
}
