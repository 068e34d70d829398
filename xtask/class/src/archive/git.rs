//! Bundles and clones, which git itself unpacks.
//!
//! It works in a new repository of ours, since a student's could have settings that run commands.

use std::fs::File;
use std::io::Seek;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use fs_err as fs;

use host::files;
use host::scratch::Scratch;
use setup::programs::is_on_path;
use terminal::text;

use crate::times;

struct Repository(Scratch);

/// The commits that lead to a clone's `HEAD`, newest first.
pub(super) struct History {
    repository: Repository,
    pub commits: Vec<Commit>,
}

pub(super) struct Commit {
    pub id: String,
    /// As `YYYY-MM-DD HH:MM:SS`, on its committer's own clock.
    pub time: String,
    /// How many seconds that clock is east of UTC.
    pub offset: i32,
    /// In Unix time.
    pub second: i64,
}

/// The files of the bundle's main branch as a tar archive, and a note if it has others that differ.
pub(super) fn bundle_as_tar(mut bundle: File, scratch: &Path) -> Result<(File, Option<String>)> {
    let repository = Repository::new(scratch)?;
    let copy = repository.0.path().join("given.bundle");
    std::io::copy(&mut bundle, &mut fs::File::create(&copy)?)?;
    let listing = repository.git(&["bundle", "unbundle", "given.bundle"], Stdio::piped())?;
    let heads: Vec<_> = listing.lines().filter_map(|line| line.split_once(' ')).collect();
    let named = |wanted: &str| heads.iter().find(|(_, name)| *name == wanted);
    let usual = ["HEAD", "refs/heads/main", "refs/heads/master"].into_iter().find_map(named);
    let are_alike = heads.iter().all(|head| head.0 == heads[0].0);
    let &(commit, name) = usual
        .or(heads.first().filter(|_| are_alike))
        .context("the git bundle has several branches, and no main one")?;
    let note = (!are_alike).then(|| format!("took {name} of the bundle's branches"));
    Ok((repository.as_tar(commit)?, note))
}

impl History {
    /// `None` if it has no commit, or keeps some of its history elsewhere.
    pub fn of_clone(folder: &Path, scratch: &Path) -> Result<Option<Self>> {
        let (own, repository) = (folder.join(".git"), Repository::new(scratch)?);
        if own.is_symlink() || own.join("objects/info/alternates").exists() {
            return Ok(None);
        }
        for name in ["HEAD", "objects", "packed-refs", "refs", "shallow"] {
            let (theirs, ours) = (own.join(name), repository.0.path().join(name));
            match theirs.symlink_metadata() {
                Ok(data) if data.is_dir() => files::link_in_new_folder(&theirs, &ours)?,
                Ok(data) if data.is_file() => files::write(&ours, fs::read(&theirs)?)?,
                _ => {}
            }
        }
        let commits = repository.log("HEAD");
        Ok((!commits.is_empty()).then_some(Self { repository, commits }))
    }

    pub fn tagged(&self, tag: &str) -> Option<Commit> {
        self.repository.log(&format!("refs/tags/{tag}")).into_iter().next()
    }

    pub fn as_tar(&self, commit: &Commit) -> Result<File> {
        self.repository.as_tar(&commit.id)
    }
}

impl Repository {
    fn new(scratch: &Path) -> Result<Self> {
        ensure!(
            is_on_path("git"),
            "reading a git bundle or a clone's history needs git; install it"
        );
        let repository = Self(Scratch::under(scratch)?);
        repository.git(&["init", "--quiet", "--bare", "--template=", "."], Stdio::null())?;
        files::write(
            &repository.0.path().join("info/attributes"),
            "* -export-ignore -export-subst\n",
        )?;
        Ok(repository)
    }

    /// Empty if there is no such revision.
    fn log(&self, revision: &str) -> Vec<Commit> {
        let question = ["log", "--first-parent", "--format=%H %ct %cI", revision, "--"];
        let commit = |line: &str| {
            let [id, second, date] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
            let (time, offset) = times::with_offset(date)?;
            Some(Commit { id: id.into(), time, offset, second: second.parse().ok()? })
        };
        self.git(&question, Stdio::piped()).unwrap_or_default().lines().filter_map(commit).collect()
    }

    fn as_tar(&self, commit: &str) -> Result<File> {
        let mut tar = tempfile::tempfile_in(self.0.path())?;
        self.git(&["archive", "--format=tar", commit], tar.try_clone()?.into())?;
        tar.rewind()?;
        Ok(tar)
    }

    fn git(&self, arguments: &[&str], output: Stdio) -> Result<String> {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(self.0.path()).stdout(output);
        git.env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
            .envs([("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_NO_REPLACE_OBJECTS", "1")]);
        let ended = git.output().context("cannot run git")?;
        let complaint = text::one_line(String::from_utf8_lossy(&ended.stderr).trim());
        ensure!(
            ended.status.success(),
            "its git history is damaged or lacks its earlier commits ({complaint})"
        );
        Ok(String::from_utf8_lossy(&ended.stdout).into_owned())
    }
}
