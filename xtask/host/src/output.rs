//! A folder that the grader writes results in, and that may hold other people's files too.
//!
//! A list in it has the digest of each file that was written. Only those are ever replaced or removed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use fs_err as fs;
use fs_err::File;
use walkdir::WalkDir;

use terminal::{note, text};

use crate::file_set::FileSet;
use crate::{digest, files};

const LIST: &str = ".adzuki-files";
/// Holds the lists of the inner folders, under their names.
const INNER_LISTS: &str = ".adzuki-lists";

/// Each file's name, with the digests that it may have: a run can be killed between two.
type Written = BTreeMap<String, BTreeSet<String>>;

/// No other run uses the folder while this lives.
pub struct OutputFolder {
    root: PathBuf,
    list: PathBuf,
    /// Whether the user chose the folder. If not, a stray file in the way is set aside and not refused.
    is_chosen: bool,
    written: Mutex<Written>,
    /// `None` for an inner folder, which its outer one has locked.
    lock: Option<File>,
}

impl OutputFolder {
    /// Earlier releases kept no list. Where there is none, `unlisted` names what they have written.
    pub fn open(
        root: &Path,
        is_chosen: bool,
        unlisted: impl FnOnce() -> Vec<String>,
    ) -> Result<Self> {
        let (list, lock) = (root.join(LIST), Some(files::lock(root)?));
        Self { root: root.to_owned(), list, is_chosen, written: Mutex::default(), lock }
            .load(unlisted)
    }

    /// A folder in this one with a list of its own, so that a whole class's is never in memory.
    pub fn inner(&self, name: &str) -> Result<Self> {
        let prefix = format!("{name}/");
        // The first name after all that have the prefix, since `0` follows `/`.
        let range = prefix.clone()..format!("{name}0");
        let mut written = self.written();
        let listed_here = written.extract_if(range, |_, _| true);
        let listed_here = listed_here.map(|(name, digests)| (name[prefix.len()..].into(), digests));
        let inner = Self {
            root: self.root.join(name),
            list: self.root.join(INNER_LISTS).join(name),
            is_chosen: self.is_chosen,
            written: Mutex::new(listed_here.collect()),
            lock: None,
        };
        inner.load(Vec::new)
    }

    /// The names of the inner folders that there are.
    pub fn inner_names(&self) -> Vec<String> {
        let top = self.root.join(INNER_LISTS);
        let lists = WalkDir::new(&top).into_iter().flatten().filter(|list| list.path().is_file());
        lists
            .filter_map(|list| Some(list.path().strip_prefix(&top).ok()?.to_str()?.into()))
            .collect()
    }

    fn load(self, unlisted: impl FnOnce() -> Vec<String>) -> Result<Self> {
        let entries: Vec<(String, String)> = match files::read_if_present(&self.list) {
            Some(list) => list.lines().filter_map(|line| serde_json::from_str(line).ok()).collect(),
            None => {
                let with_digest =
                    |name: String| Some((digest(&fs::read(self.root.join(&name)).ok()?), name));
                unlisted().into_iter().filter_map(with_digest).collect()
            }
        };
        for (digest, name) in entries.into_iter().filter(|(_, name)| stays_inside(name)) {
            self.written().entry(name).or_default().insert(digest);
        }
        self.save_list().map(|()| self)
    }

    pub fn path(&self) -> &Path {
        &self.root
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let (path, new) = (self.root.join(name), digest(contents.as_ref()));
        if self.clear_way(name)?.as_ref() == Some(&new) {
            return Ok(());
        }
        let mut written = self.written();
        files::append(&self.list, &line(&new, name))?;
        written.entry(name.to_owned()).or_default().insert(new.clone());
        files::write(&path, contents)?;
        written.insert(name.to_owned(), [new].into());
        Ok(())
    }

    /// Makes sure that nothing is at `name`, so that no file there can pass for this run's.
    pub fn vacate(&self, name: &str) -> Result<()> {
        if self.clear_way(name)?.is_some() {
            files::remove(&self.root.join(name))?;
        }
        self.written().remove(name);
        Ok(())
    }

    /// Removes the grader's own files under `prefix` for which `is_unwanted` holds, given the rest of the name.
    pub fn remove_under(&self, prefix: &str, is_unwanted: impl Fn(&str) -> bool) -> Result<()> {
        let written = self.written();
        let under =
            written.range(prefix.to_owned()..).map_while(|(name, _)| name.strip_prefix(prefix));
        let names: Vec<_> =
            under.filter(|rest| is_unwanted(rest)).map(|rest| format!("{prefix}{rest}")).collect();
        drop(written);
        for name in &names {
            self.vacate(name)?;
            let mut folders = Path::new(name)
                .ancestors()
                .skip(1)
                .filter(|folder| folder.components().count() > 0);
            let remove = |folder| fs::remove_dir(self.root.join(folder));
            // This stops at the first that holds something else.
            let _ = folders.try_for_each(remove);
        }
        Ok(())
    }

    /// Makes the grader's own files under `prefix` exactly `tree`.
    pub fn mirror(&self, prefix: &str, tree: &FileSet) -> Result<()> {
        self.remove_under(prefix, |name| !tree.contains_key(name))?;
        tree.iter()
            .try_for_each(|(name, contents)| self.write(&format!("{prefix}{name}"), contents))
    }

    /// Fails if another's file is at `name`, in a folder that the user chose.
    pub fn require_free(&self, name: &str) -> Result<()> {
        let path = self.root.join(name);
        ensure!(
            !self.is_chosen || self.written().contains_key(name) || !path.is_file(),
            "{} is in the way, and the grader did not write it; move it, or choose another `--out`",
            path.display()
        );
        Ok(())
    }

    /// Sets aside a file that is not as the grader wrote it. Returns the digest of one that is.
    fn clear_way(&self, name: &str) -> Result<Option<String>> {
        self.require_free(name)?;
        let path = self.root.join(name);
        if !path.is_file() {
            return Ok(None);
        }
        let found = digest(&fs::read(&path)?);
        if self.written().get(name).is_some_and(|digests| digests.contains(&found)) {
            return Ok(Some(found));
        }
        let aside = files::set_aside(&path)?;
        let (path, aside) = (path.display(), aside.display());
        note!(
            "{}",
            text::one_line(&format!(
                "{path} is not as the grader wrote it, so it is kept as {aside}."
            ))
        );
        Ok(None)
    }

    fn save_list(&self) -> Result<()> {
        let written = self.written();
        let lines = written
            .iter()
            .flat_map(|(name, digests)| digests.iter().map(|digest| line(digest, name)));
        files::write(&self.list, lines.collect::<String>())
    }

    fn written(&self) -> MutexGuard<'_, Written> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        // If this fails, the list is only longer than it need be.
        let _ = self.save_list();
        if self.lock.is_none() && self.written().is_empty() {
            let _ = fs::remove_file(&self.list).and_then(|()| fs::remove_dir(&self.root));
        }
    }
}

fn line(digest: &str, name: &str) -> String {
    format!("{}\n", serde_json::json!([digest, name]))
}

fn digest(contents: &[u8]) -> String {
    digest::of_parts([contents])
}

fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
