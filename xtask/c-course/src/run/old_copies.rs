//! Pintos panics if a file that is put on its disk is there already, and also if one that it removes is not.

use std::path::Path;

use anyhow::Result;
use fs_err as fs;

use course::{Boot, Role, Space};

const DISK: &str = "cleared.dsk";
/// So many names fit in the loader's 128 bytes.
const NAMES_IN_ONE_BOOT: usize = 6;

/// The same boot, on a copy of its disk from which the kernel itself has removed those files. `run` gives a boot's log.
pub fn remove(boot: &Boot, folder: &Path, run: impl Fn(&Boot) -> Result<String>) -> Result<Boot> {
    let Some(Space::File(disk)) = boot.space(Role::Filesys) else { return Ok(boot.clone()) };
    fs::copy(folder.join(disk), folder.join(DISK))?;
    let mut boot = boot.clone();
    boot.start_from(DISK);
    let with_actions = |actions: Vec<&str>| Boot {
        command_line: ["-q"].into_iter().chain(actions).map(String::from).collect(),
        budget: 60,
        memory_mib: boot.memory_mib,
        spaces: boot.spaces.clone(),
        saved_disk: Some(DISK.into()),
        ..Boot::default()
    };
    let listing = run(&with_actions(vec!["ls"]))?;
    let names = boot.puts.iter().map(|put| &*put.guest);
    let present: Vec<_> = names.filter(|name| listing.lines().any(|line| line == *name)).collect();
    for some in present.chunks(NAMES_IN_ONE_BOOT) {
        run(&with_actions(some.iter().flat_map(|name| ["rm", name]).collect()))?;
    }
    Ok(boot)
}
