//! Git bundles, which git itself unpacks.

use std::fs::File;
use std::io::Seek;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::host::files::{self, OrCannot};
use crate::host::programs::is_on_path;
use crate::host::text;

/// The files of the bundle's main branch as a tar archive, and a note if it has others that differ.
pub(super) fn as_tar(mut bundle: File, scratch: &Path) -> Result<(File, Option<String>)> {
    ensure!(is_on_path("git"), "reading a git bundle needs git; install it");
    let folder = files::scratch(scratch)?;
    let git = |arguments: &[&str], output: Stdio| -> Result<String> {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(folder.path()).stdout(output);
        git.env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
            .env("GIT_CONFIG_NOSYSTEM", "1");
        let ended = git.output().context("cannot run git")?;
        let complaint = text::one_line(String::from_utf8_lossy(&ended.stderr).trim());
        ensure!(
            ended.status.success(),
            "the git bundle is damaged or lacks its earlier commits ({complaint})"
        );
        Ok(String::from_utf8_lossy(&ended.stdout).into_owned())
    };
    let copy = folder.path().join("given.bundle");
    std::io::copy(&mut bundle, &mut files::create(&copy)?).or_cannot("write", &copy)?;
    git(&["init", "--quiet", "--bare", "--template=", "."], Stdio::null())?;
    files::write(&folder.path().join("info/attributes"), "* -export-ignore -export-subst\n")?;

    let listing = git(&["bundle", "unbundle", "given.bundle"], Stdio::piped())?;
    let heads: Vec<_> = listing.lines().filter_map(|line| line.split_once(' ')).collect();
    let named = |wanted: &str| heads.iter().find(|(_, name)| *name == wanted);
    let usual = ["HEAD", "refs/heads/main", "refs/heads/master"].into_iter().find_map(named);
    let are_alike = heads.iter().all(|head| head.0 == heads[0].0);
    let &(commit, name) = usual
        .or(heads.first().filter(|_| are_alike))
        .context("the git bundle has several branches, and no main one")?;

    let mut tar = tempfile::tempfile_in(scratch).or_cannot("write in", scratch)?;
    git(&["archive", "--format=tar", commit], tar.try_clone()?.into())?;
    tar.rewind()?;
    Ok((tar, (!are_alike).then(|| format!("took {name} of the bundle's branches"))))
}
