//! What the boots share that run a student's own command, and that nothing judges.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use host::files::{self, MIB};
use judge::expectation::Expectation;

use crate::boot::{Boot, Transfer};
use crate::test::Test;

pub const DISK_SIZE: u64 = 8 * MIB;
/// In guest seconds. Nobody has said how long a command should take.
pub const BUDGET: u32 = 600;
/// Of a file's name, in bytes.
pub const NAME_LIMIT: usize = 14;

pub fn unjudged(name: &str, boot: Boot) -> Test {
    let mut expectation = Expectation::default();
    expectation.is_unjudged = true;
    Test::of_one_boot(name, name.into(), expectation, boot)
}

/// The first word of a command.
pub fn program_of(command: &str) -> Result<&str> {
    ensure!(
        !command.contains(char::is_control),
        "a command is one line; take out its control characters"
    );
    Ok(command.split(' ').find(|word| !word.is_empty()).unwrap_or_default())
}

/// A file keeps its name, but the source of a program loses its `ending`.
pub fn transfers_of(files: &[PathBuf], ending: &str) -> Result<Vec<Transfer>> {
    let mut puts: Vec<Transfer> = Vec::new();
    for file in files {
        let put = transfer_of(file, ending)?;
        ensure!(
            puts.iter().all(|other| other.guest != put.guest),
            "two files would be called `{}`; rename one",
            put.guest
        );
        puts.push(put);
    }
    Ok(puts)
}

pub fn transfer_of(file: &Path, ending: &str) -> Result<Transfer> {
    let host = files::real_path(file)?;
    let size = fs_err::metadata(&host)?.len();
    ensure!(
        host.is_file(),
        "{} is not a file; give `--put` once for each file in it",
        file.display()
    );
    ensure!(
        size < DISK_SIZE,
        "{} does not fit on a disk of {} MiB",
        file.display(),
        DISK_SIZE / MIB
    );
    let name = file
        .file_name()
        .and_then(|name| name.to_str())
        .filter(|name| !name.contains(char::is_control));
    let (Some(name), Some(host)) = (name, host.to_str()) else {
        bail!("{} has a name that is not plain text; rename it", file.display());
    };
    let guest = name.strip_suffix(ending).unwrap_or(name);
    ensure!(
        guest.len() <= NAME_LIMIT,
        "{} has a name of over {NAME_LIMIT} bytes; rename it",
        file.display()
    );
    Ok(Transfer { host: host.into(), guest: guest.into() })
}
