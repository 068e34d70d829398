//! Finds the C kernel among a submission's files: a whole tree, some of one, or loose files.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use anyhow::{Result, ensure};
use regex::regex;

use course::submission::{
    self, Choice, Contents, Finder, Role, Work, list_ignored, without_copy_mark,
};
use host::file_set::FileSet;
use host::files::MIB;
use host::{digest, encoding};
use terminal::text::{self, file_name};

use super::ownership::{is_built, is_makefile, is_students, top_folder};
use crate::dialect::{Dialect, Mark};
use crate::tree::api::without_comments;

const SOURCES_LIMIT: u64 = 16 * MIB;
const LIST: &str = "Makefile.build";
const MAX_FOLDERS: usize = 50;

pub struct CFinder {
    pub starter: FileSet,
    /// The starter's names, by their forms in lower case.
    names: HashMap<String, String>,
    /// The digest of each of the staff's files, by its name.
    issued: HashMap<String, String>,
    /// The same digests, for files that have been moved.
    issued_anywhere: HashSet<String>,
    /// Those at the top of the staff's tree.
    folders: HashSet<String>,
}

/// Each file's name in the tree, and its path in the submission.
type ChosenFiles = BTreeMap<String, String>;
type Candidate = submission::Candidate<ChosenFiles>;

impl Finder for CFinder {
    fn find(&self, contents: &Contents) -> Result<Work> {
        self.require_same_kind(contents)?;
        let choice = Choice::among(
            self.candidates(contents)?,
            contents,
            "it has no C files of a Pintos kernel",
        )?;
        let (sources, from_starter) = self.sources(&choice.kernel, contents)?;
        let (taken, unlisted) = (&choice.kernel.files, self.unlisted(&sources));
        let used = taken.iter().filter(|(name, _)| !unlisted.contains(name));
        Ok(Work {
            used: used.map(|(_, path)| path.clone()).collect(),
            missing_list: (!taken.contains_key(LIST)).then(|| LIST.into()),
            ignored: self.ignored(&choice.kernel, contents),
            unlisted,
            sources,
            ..choice.describe(!choice.has_strays(), &from_starter)
        })
    }

    fn place_of(&self, name: &str) -> String {
        match self.home_of(name) {
            Some(place) => place.to_owned(),
            None if is_makefile(name) => name.to_owned(),
            None => format!("threads/{name}"),
        }
    }

    fn role_of(&self, path: &str, contents: &Contents, work: &Work) -> Role {
        let plain = without_copy_mark(path.strip_suffix(".txt").unwrap_or(path));
        let folder = &plain[..plain.len() - file_name(&plain).len()];
        let is_in_kernel_folder = |name: &String| {
            top_folder(name).is_some_and(|top| format!("/{folder}").ends_with(&format!("/{top}/")))
        };
        if self.issued_anywhere.contains(&contents.digests[path]) {
            Role::Issued
        } else if is_built(path) {
            Role::Other("a build made it")
        } else if regex!(r"(^|/)(tests|examples|utils|misc)/")
            .is_match(path.strip_prefix(&work.folder).unwrap_or(path))
        {
            Role::Other("only the staff's tests and tools count")
        } else if !regex!(r"\.([chSs]|inc|def)$|(^|/)Makefile\.build$").is_match(&plain) {
            Role::Other("it is not a source file")
        } else if folder.is_empty()
            || folder == work.folder
            || self.tree_of(&plain).is_some()
            || self.starter.keys().any(is_in_kernel_folder)
            || self.has_loose_kernel_files(folder, contents)
        {
            Role::KernelSource
        } else {
            Role::Other("it is in no folder of the kernel's")
        }
    }
}

impl CFinder {
    pub fn new(starter: FileSet, staffs: &FileSet) -> Self {
        let names = starter.keys().map(|name| (name.to_ascii_lowercase(), name.clone())).collect();
        let issued: HashMap<_, _> =
            staffs.iter().map(|(name, bytes)| (name.clone(), digest::of_text(bytes))).collect();
        let folders = staffs.keys().filter_map(|name| top_folder(name)).map(String::from).collect();
        Self {
            starter,
            names,
            issued_anywhere: issued.values().cloned().collect(),
            issued,
            folders,
        }
    }

    /// Another dialect's kernel would not build, or not find its disks, however right it is.
    fn require_same_kind(&self, contents: &Contents) -> Result<()> {
        for Mark { file, text: sign } in Dialect::all_marks() {
            let has_sign = |code: &str| code.contains(sign);
            let Some(ours) =
                self.starter.get(*file).map(|bytes| has_sign(&encoding::decode(bytes)))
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
        submission::part_starts(path).find_map(|start| {
            let name = self.names.get(&path[start..].to_ascii_lowercase())?;
            Some((!is_makefile(name) && !name.starts_with("lib/")).then(|| &path[..start]))
        })?
    }

    fn is_part_of(&self, tree: &str, path: &str) -> bool {
        let folder = path.strip_prefix(tree).and_then(top_folder);
        folder.is_some_and(|folder| self.folders.contains(folder))
    }

    fn in_tree(&self, tree: &str, contents: &Contents) -> ChosenFiles {
        let mut taken = BTreeMap::new();
        for (name, path) in inside(tree, &contents.sources) {
            let known = self.names.get(&name.to_ascii_lowercase());
            let spelled =
                known.filter(|known| !contents.sources.contains_key(&format!("{tree}{known}")));
            taken.insert(spelled.map_or(name, String::as_str).to_owned(), path.clone());
        }
        taken.retain(|name, path| is_students(name) && !contents.is_packed_in(tree, path));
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
    fn loose_in(&self, folder: &str, contents: &Contents) -> ChosenFiles {
        let files: Vec<_> =
            inside(folder, &contents.sources).filter(|(name, _)| !name.contains('/')).collect();
        let words = files
            .iter()
            .flat_map(|(_, path)| contents.sources[*path].split(['"', '<', '>', ' ', '\t', '\n']));
        let mentioned: HashMap<_, _> = words
            .filter(|word| word.contains('/') && is_students(word))
            .map(|word| (file_name(word), word))
            .collect();
        let place = |name: &str| {
            // A new source file goes beside its header.
            let beside_header =
                || Some(mentioned.get(&*name.replace(".c", ".h"))?.replace(".h", ".c"));
            let mentioned =
                mentioned.get(name).map(|&place| place.to_owned()).or_else(beside_header);
            mentioned
                .filter(|_| self.home_of(name).is_none())
                .unwrap_or_else(|| self.place_of(name))
        };
        let placed = files.iter().map(|&(name, path)| (place(name), path.clone()));
        placed.filter(|(name, _)| is_students(name)).collect()
    }

    /// An emulator's sources have a few names in common with the kernel's, but not most.
    fn has_loose_kernel_files(&self, folder: &str, contents: &Contents) -> bool {
        let names: Vec<_> = inside(folder, &contents.sources)
            .map(|(name, _)| name)
            .filter(|name| !name.contains('/'))
            .collect();
        2 * names.iter().filter(|name| self.home_of(&without_copy_mark(name)).is_some()).count()
            >= names.len().max(1)
    }

    /// The new C files whose names are in no Makefile, and that no other file includes.
    fn unlisted(&self, sources: &FileSet) -> Vec<String> {
        let is_new = |name: &&String| name.ends_with(".c") && !self.starter.contains_key(*name);
        let new: Vec<_> = sources.keys().filter(is_new).collect();
        let texts = sources
            .iter()
            .filter(|_| !new.is_empty())
            .map(|(name, bytes)| (name, encoding::decode(bytes)));
        let mut mentions = String::new();
        for (name, text) in texts {
            let code = text.lines().map(|line| {
                if is_makefile(name) { line.split('#').next().unwrap_or(line) } else { line }
            });
            mentions.extend(
                code.filter(|line| is_makefile(name) || line.contains("include"))
                    .flat_map(|line| [line, "\n"]),
            );
        }
        let is_listed =
            |name: &&String| mentions.contains(file_name(name)) || mentions.contains("wildcard");
        new.into_iter().filter(|name| !is_listed(name)).cloned().collect()
    }

    /// The one kernel file of the starter that has this name.
    fn home_of(&self, loose: &str) -> Option<&str> {
        let is_library = |name: &str| name.starts_with("lib/") || name.starts_with("include/lib/");
        let names = self.starter.keys().filter(|name| !is_library(name) && !is_makefile(name));
        let mut homes = names.filter(|name| file_name(name).eq_ignore_ascii_case(loose));
        homes.next().filter(|_| homes.next().is_none()).map(String::as_str)
    }

    fn candidate(&self, folder: &str, taken: ChosenFiles, contents: &Contents) -> Candidate {
        let words =
            |code: &str| without_comments(code).split_whitespace().collect::<String>().into_bytes();
        let mut changes = FileSet::new();
        for (name, path) in taken.iter().filter(|(name, _)| !is_makefile(name)) {
            if self.issued.get(name) != contents.digests.get(path) {
                let own = words(&contents.sources[path]);
                if self.starter.get(name).is_none_or(|bytes| words(&encoding::decode(bytes)) != own)
                {
                    changes.insert(name.clone(), own);
                }
            }
        }
        let from_student = self.starter.keys().filter(|name| taken.contains_key(*name)).count();
        Candidate {
            folder: folder.into(),
            is_whole: 2 * from_student > self.starter.len(),
            likeness: (!changes.is_empty()).then(|| digest::fingerprint(&[&changes], &[])),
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
        submission::require_size_within(SOURCES_LIMIT, &sources)?;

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
            let is_packed = contents.is_packed_in(&kernel.folder, path);
            !(is_hidden || is_packed || is_built(name) || used.contains(path))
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
