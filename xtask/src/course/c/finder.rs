//! Finds the C kernel among a submission's files: a whole tree, some of one, or loose files.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use anyhow::{Result, ensure};

use super::api::without_comments;
use super::ownership::{is_built, is_makefile, is_students, top_folder};
use super::sources::{has_partitions, is_for_64_bits};
use crate::course::work::{self, Choice, Contents, Work, list_ignored};
use crate::host::files::{self, FileSet, MIB};
use crate::host::text::{self, file_name};

const SOURCES_LIMIT: u64 = 16 * MIB;
const MAX_FOLDERS: usize = 50;

pub(super) struct Finder {
    pub starter: FileSet,
    /// The starter's names, by their forms in lower case.
    names: HashMap<String, String>,
    /// The digest of each of the staff's files, by its name.
    issued: HashMap<String, String>,
    /// Those at the top of the staff's tree.
    folders: HashSet<String>,
}

/// Each file's name in the tree, and its path in the submission.
type Taken = BTreeMap<String, String>;
type Candidate = work::Candidate<Taken>;

impl Finder {
    pub fn new(starter: FileSet, staffs: &FileSet) -> Self {
        let names = starter.keys().map(|name| (name.to_ascii_lowercase(), name.clone())).collect();
        let issued = staffs
            .iter()
            .map(|(name, bytes)| (name.clone(), text::content_digest(bytes)))
            .collect();
        let folders = staffs.keys().filter_map(|name| top_folder(name)).map(String::from).collect();
        Self { starter, names, issued, folders }
    }

    pub fn find(&self, contents: &Contents) -> Result<Work> {
        self.require_same_kind(contents)?;
        let choice = Choice::among(
            self.candidates(contents)?,
            contents,
            "it has no C files of a Pintos kernel",
        )?;
        let (sources, from_starter) = self.sources(&choice.kernel, contents)?;
        let ignored = self.ignored(&choice.kernel, contents);
        Ok(Work { sources, ignored, ..choice.describe(!choice.has_strays(), &from_starter) })
    }

    /// Another dialect's kernel would not build, or not find its disks, however right it is.
    fn require_same_kind(&self, contents: &Contents) -> Result<()> {
        let signs = [
            ("Make.config", is_for_64_bits as fn(&str) -> bool),
            ("threads/loader.h", has_partitions),
        ];
        for (file, has_sign) in signs {
            let Some(ours) = self.starter.get(file).map(|bytes| has_sign(&text::decode(bytes)))
            else {
                continue;
            };
            let theirs = contents.sources.iter().filter(|(path, _)| path.ends_with(file));
            let theirs: Vec<_> = theirs.map(|(_, code)| has_sign(code)).collect();
            ensure!(
                theirs.is_empty() || theirs.contains(&ours),
                "it is another kind of Pintos than the course's, to judge by its {file}"
            );
        }
        Ok(())
    }

    /// Whole trees first, and shallow before deep.
    fn candidates(&self, contents: &Contents) -> Result<Vec<Candidate>> {
        let paths = || contents.sources.keys().filter(|path| !is_built(path));
        let trees: BTreeSet<_> = paths().filter_map(|path| self.tree_of(path)).collect();
        let is_in_no_tree = |path: &&String| !trees.iter().any(|tree| self.is_part_of(tree, path));
        let loose =
            paths().filter(is_in_no_tree).filter(|path| self.home_of(file_name(path)).is_some());
        let loose: BTreeSet<_> =
            loose.map(|path| &path[..path.len() - file_name(path).len()]).collect();
        ensure!(trees.len() <= MAX_FOLDERS, "it has over {MAX_FOLDERS} kernels");

        let mut kernels: Vec<_> = trees
            .iter()
            .map(|tree| self.candidate(tree, self.in_tree(tree, contents), contents))
            .collect();
        // Beside a student's own tree, files with such names are usually an emulator's.
        if kernels.iter().all(|kernel| kernel.likeness.is_none()) {
            let each = loose.iter().take(MAX_FOLDERS);
            kernels.extend(
                each.map(|folder| {
                    self.candidate(folder, self.loose_in(folder, contents), contents)
                }),
            );
        }
        kernels.sort_by_key(|kernel| (!kernel.is_whole, kernel.folder.matches('/').count()));
        Ok(kernels)
    }

    /// The folder in which `path` is one of the starter's kernel files. Libraries are too common to tell by.
    fn tree_of<'a>(&self, path: &'a str) -> Option<&'a str> {
        let mut starts = [0].into_iter().chain(path.match_indices('/').map(|(slash, _)| slash + 1));
        starts.find_map(|start| {
            let name = self.names.get(&path[start..].to_ascii_lowercase())?;
            Some((!is_makefile(name) && !name.starts_with("lib/")).then(|| &path[..start]))
        })?
    }

    fn is_part_of(&self, tree: &str, path: &str) -> bool {
        let folder = path.strip_prefix(tree).and_then(top_folder);
        folder.is_some_and(|folder| self.folders.contains(folder))
    }

    fn in_tree(&self, tree: &str, contents: &Contents) -> Taken {
        let mut taken = BTreeMap::new();
        for (name, path) in inside(tree, &contents.sources) {
            let known = self.names.get(&name.to_ascii_lowercase());
            let spelled =
                known.filter(|known| !contents.sources.contains_key(&format!("{tree}{known}")));
            taken.insert(spelled.map_or(name, String::as_str).to_owned(), path.clone());
        }
        taken.retain(|name, _| is_students(name));
        // Another folder is part of the kernel only if the kernel names it.
        let usual: BTreeSet<_> = self.starter.keys().map(|name| top_folder(name)).collect();
        let known = taken.iter().filter(|(name, _)| usual.contains(&top_folder(name)));
        let lines = known.flat_map(|(name, path)| {
            contents.sources[path]
                .lines()
                .filter(move |line| is_makefile(name) || line.contains("include"))
        });
        let mentions = lines.collect::<Vec<_>>().join("\n");
        let others: BTreeSet<_> =
            taken.keys().filter_map(|name| Some(format!("{}/", top_folder(name)?))).collect();
        let is_unused =
            |folder: &&String| !usual.contains(&top_folder(folder)) && !mentions.contains(*folder);
        for unused in others.iter().filter(is_unused) {
            taken.retain(|name, _| !name.starts_with(unused));
        }
        taken
    }

    /// Platforms that take single files drop the folders. A new file goes where the others look for it.
    fn loose_in(&self, folder: &str, contents: &Contents) -> Taken {
        let files: Vec<_> =
            inside(folder, &contents.sources).filter(|(name, _)| !name.contains('/')).collect();
        let words = files
            .iter()
            .flat_map(|(_, path)| contents.sources[*path].split(['"', '<', '>', ' ', '\t', '\n']));
        let mentioned: HashMap<_, _> = words
            .filter(|word| word.contains('/') && is_students(word))
            .map(|word| (file_name(word), word))
            .collect();
        let place = |name: &str| match self.home_of(name).or(mentioned.get(name).copied()) {
            Some(place) => place.to_owned(),
            None if is_makefile(name) => name.to_owned(),
            None => format!("threads/{name}"),
        };
        let placed = files.iter().map(|&(name, path)| (place(name), path.clone()));
        placed.filter(|(name, _)| is_students(name)).collect()
    }

    /// The one kernel file of the starter that has this name.
    fn home_of(&self, loose: &str) -> Option<&str> {
        let is_library = |name: &str| name.starts_with("lib/") || name.starts_with("include/lib/");
        let names = self.starter.keys().filter(|name| !is_library(name) && !is_makefile(name));
        let mut homes = names.filter(|name| file_name(name).eq_ignore_ascii_case(loose));
        homes.next().filter(|_| homes.next().is_none()).map(String::as_str)
    }

    fn candidate(&self, folder: &str, taken: Taken, contents: &Contents) -> Candidate {
        let words =
            |code: &str| without_comments(code).split_whitespace().collect::<String>().into_bytes();
        let mut changes = FileSet::new();
        for (name, path) in taken.iter().filter(|(name, _)| !is_makefile(name)) {
            if self.issued.get(name) != contents.digests.get(path) {
                let own = words(&contents.sources[path]);
                if self.starter.get(name).is_none_or(|bytes| words(&text::decode(bytes)) != own) {
                    changes.insert(name.clone(), own);
                }
            }
        }
        let from_student = self.starter.keys().filter(|name| taken.contains_key(*name)).count();
        Candidate {
            folder: folder.into(),
            is_whole: 2 * from_student > self.starter.len(),
            likeness: (!changes.is_empty()).then(|| files::fingerprint(&[&changes], &[])),
            files: taken,
        }
    }

    /// Also gives the names of the files that had to come from the starter.
    fn sources(&self, kernel: &Candidate, contents: &Contents) -> Result<(FileSet, Vec<String>)> {
        let mut sources = FileSet::new();
        for (name, path) in &kernel.files {
            ensure!(!contents.too_large.contains(path), "{} is over 1 MiB", text::one_line(path));
            let is_issued = self.issued.get(name) == contents.digests.get(path);
            let issued = self.starter.get(name).filter(|_| is_issued).cloned();
            sources.insert(
                name.clone(),
                issued.unwrap_or_else(|| contents.sources[path].clone().into()),
            );
        }
        work::require_size_within(SOURCES_LIMIT, &sources)?;

        // The starter's copy of a header that has been moved could hide the student's.
        let added = kernel.files.keys().filter(|name| !self.starter.contains_key(*name));
        let moved: HashSet<_> =
            added.filter(|_| kernel.is_whole).map(|name| file_name(name)).collect();
        let mut missing = self.starter.clone();
        missing.retain(|name, _| !sources.contains_key(name) && !moved.contains(file_name(name)));
        let names = missing.keys().cloned().collect();
        sources.extend(missing);
        Ok((sources, names))
    }

    /// The files in the tree that are not as the staff have them, and that do not count.
    fn ignored(&self, kernel: &Candidate, contents: &Contents) -> Vec<String> {
        // Make.config's tools and flags are the staff's.
        let used = kernel.files.iter().filter(|(name, _)| *name != "Make.config");
        let used: HashSet<_> = used.map(|(_, path)| path).collect();
        let is_changed = |(name, path): &(&str, &String)| {
            let is_hidden = name.split('/').any(|part| part.starts_with('.'));
            !(is_hidden || is_built(name) || used.contains(path))
                && self.issued.get(*name) != contents.digests.get(*path)
        };
        list_ignored(
            inside(&kernel.folder, &contents.digests).filter(is_changed).map(|(name, _)| name),
        )
    }
}

/// Each path under `folder`, from there and in full.
fn inside<'a>(
    folder: &'a str,
    paths: &'a BTreeMap<String, String>,
) -> impl Iterator<Item = (&'a str, &'a String)> {
    paths
        .range(folder.to_owned()..)
        .map_while(move |(path, _)| Some((path.strip_prefix(folder)?, path)))
}
