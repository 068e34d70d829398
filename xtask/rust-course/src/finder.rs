//! Finds the kernel among a submission's files, by what they hold and not by what they are called.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};
use globset::GlobSet;
use regex::regex;

use course::submission::{
    self, Choice, Contents, Finder, Role, Work, list_ignored, without_copy_mark,
};
use host::file_set::FileSet;
use host::files::MIB;
use host::{digest, encoding};
use terminal::text::file_name;

use crate::handout::ISSUED;
use crate::modules::{self, ROOT};

const SOURCES_LIMIT: u64 = 4 * MIB;
const MAX_FOLDERS: usize = 50;

pub(super) struct RustFinder {
    pub starter: FileSet,
    /// The project's. Modules that are for other features are no part of the kernel.
    pub features: &'static [&'static str],
    pub student_files: GlobSet,
    /// The digest of every file that the course has issued.
    pub issued: HashSet<String>,
}

type Candidate = submission::Candidate<Files>;

struct Files {
    sources: FileSet,
    /// The submission's files that it took.
    taken: BTreeSet<String>,
    from_starter: Vec<String>,
}

impl Finder for RustFinder {
    fn find(&self, contents: &Contents) -> Result<Work> {
        let folders = self.folders(contents);
        ensure!(folders.len() <= MAX_FOLDERS, "it has over {MAX_FOLDERS} kernels");
        let untouched = modules::likeness(&modules::with_features(&self.starter, self.features));
        let mut kernels: Vec<_> =
            folders.into_iter().map(|folder| self.assemble(folder, contents, &untouched)).collect();
        // Shallow before deep, so that of two copies the plainer is named.
        kernels.sort_by_key(|kernel| (!kernel.is_whole, kernel.folder.matches('/').count()));
        let claimed: BTreeSet<_> = kernels
            .iter()
            .filter(|kernel| kernel.is_whole)
            .flat_map(|kernel| kernel.files.taken.clone())
            .collect();
        let roots: Vec<_> = kernels
            .iter()
            .filter(|kernel| kernel.is_whole)
            .map(|kernel| kernel.folder.clone())
            .collect();
        let is_in_another_project = |folder: &str| {
            let is_under = |root: &String| {
                folder
                    .strip_prefix(root)
                    .is_some_and(|name| self.is_for_another_project(name, contents, root))
            };
            roots.iter().any(is_under)
        };
        kernels.retain(|kernel| {
            kernel.is_whole
                || (kernel.files.taken.is_disjoint(&claimed)
                    && !is_in_another_project(&kernel.folder))
        });

        let absence = match contents.digests.keys().any(|name| name.ends_with("threads/Make.vars"))
        {
            true => "it is a C Pintos tree; grade it from the staff's C tree",
            false => "it has no Rust files of a kernel, outside any `target` folder",
        };
        let choice = Choice::among(kernels, contents, absence)?;
        let Candidate { folder, files, .. } = &choice.kernel;
        if let Some(name) = contents.too_large.intersection(&files.taken).next() {
            bail!("{name} is over 1 MiB");
        }
        submission::require_size_within(SOURCES_LIMIT, &files.sources)?;

        let is_in_usual_place =
            format!("/{folder}").ends_with("/kernel/src/") && folder.matches('/').count() <= 3;
        let mut work = Work {
            sources: files.sources.clone(),
            used: files.taken.clone(),
            missing_list: (!choice.kernel.is_whole).then(|| "lib.rs".into()),
            ignored: self.ignored(&choice.kernel, contents),
            ..choice.describe(is_in_usual_place, &files.from_starter)
        };
        let is_unlisted = |path: &&String| {
            !work.used.contains(*path)
                && matches!(self.role_of(path, contents, &work), Role::KernelSource)
        };
        let names = contents
            .sources
            .keys()
            .filter(is_unlisted)
            .filter_map(|path| path.strip_prefix(folder.as_str()));
        let is_new =
            |name: &&str| regex!(r"^(\w+/)?\w+\.rs$").is_match(name) && !self.is_starters(name);
        work.unlisted = names.filter(is_new).map(String::from).collect();
        Ok(work)
    }

    fn place_of(&self, name: &str) -> String {
        let mut names = self.starter.keys().map(|path| &path[ROOT.len()..]);
        names.find(|known| file_name(known) == name).unwrap_or(name).to_owned()
    }

    fn role_of(&self, path: &str, contents: &Contents, work: &Work) -> Role {
        let plain = without_copy_mark(path.strip_suffix(".txt").unwrap_or(path));
        let in_kernel = plain.strip_prefix(&work.folder);
        if self.is_issued(path, contents) {
            Role::Issued
        } else if !plain.to_lowercase().ends_with(".rs") {
            Role::Other("it is not a source file of the kernel")
        } else if is_the_courses(path) {
            Role::Other("only the staff's copy counts")
        } else if in_kernel
            .is_some_and(|name| self.is_for_another_project(name, contents, &work.folder))
        {
            Role::Other("it is for another project")
        } else if in_kernel.is_some_and(|name| {
            !self.student_files.is_match(format!("{ROOT}{}", name.to_lowercase()))
        }) {
            Role::Other("it is not one of the course's `student-files`")
        } else if in_kernel.is_some()
            || !plain.contains('/')
            || self.is_starters(&plain)
            || plain.contains("kernel/src/")
        {
            Role::KernelSource
        } else {
            Role::Other("it is outside the kernel's folder")
        }
    }
}

fn is_the_courses(path: &str) -> bool {
    regex!(r"(?i)(^|/)(machine/src|tests/threads|tests/image|tests/user|xtask|staff/(starter|second-kernel|hidden))/").is_match(path)
}

impl RustFinder {
    fn is_for_another_project(&self, name: &str, contents: &Contents, folder: &str) -> bool {
        let lib = contents.sources.get(&format!("{folder}lib.rs"));
        let module = name.split(['/', '.']).next().unwrap_or(name);
        lib.is_some_and(|lib| {
            modules::of_other_features(lib, self.features).iter().any(|other| other == module)
        })
    }

    /// Whether a file has the name of one of the starter's.
    fn is_starters(&self, path: &str) -> bool {
        self.starter.keys().any(|name| file_name(name).eq_ignore_ascii_case(file_name(path)))
    }

    /// Whether a file is as some handout had it, counting from any of the folders that it is in.
    fn is_issued(&self, path: &str, contents: &Contents) -> bool {
        let digest = &contents.digests[path];
        let is_issued_from = |start: usize| {
            let (top, name) = path.split_at(start);
            // A student could lengthen this list, which would hide a change but not make it count.
            let earlier = contents.sources.get(&format!("{top}{ISSUED}"));
            [name.to_owned(), format!("{ROOT}{}", self.place_of(name))].iter().any(|name| {
                let digest = digest::with_name(name, digest);
                self.issued.contains(&digest) || earlier.is_some_and(|list| list.contains(&digest))
            })
        };
        file_name(path) == ISSUED || submission::part_starts(path).any(is_issued_from)
    }

    /// Each folder that has a kernel's `lib.rs`, or files named as the starter's are.
    fn folders(&self, contents: &Contents) -> BTreeSet<String> {
        let is_kernel_root = regex!(r"\bmod\s+(thread|timer|sync|scheduler)\b|\bfn\s+init\s*\(");
        let mut folders = BTreeSet::new();
        for (path, source) in contents.sources.iter().filter(|(path, _)| !is_the_courses(path)) {
            let lower = format!("/{}", path.to_ascii_lowercase());
            if lower.ends_with("/lib.rs")
                && !lower.ends_with("/kernel/src/lib.rs")
                && !is_kernel_root.is_match(source)
            {
                continue;
            }
            let names = self.starter.keys().map(|name| &name[ROOT.len()..]);
            let forms = names.flat_map(|name| [name, file_name(name)]);
            let longest =
                forms.filter(|form| lower.ends_with(&format!("/{form}"))).map(str::len).max();
            folders.extend(longest.map(|length| path[..path.len() - length].to_owned()));
        }
        folders
    }

    /// The folder's files, with whatever its modules lack taken from the starter.
    /// `untouched` is the starter's likeness.
    fn assemble(&self, folder: String, contents: &Contents, untouched: &str) -> Candidate {
        let inside = contents
            .sources
            .range(folder.clone()..)
            .map_while(|(path, _)| path.strip_prefix(&folder));
        let own: BTreeMap<_, _> = inside.map(|name| (name, name.to_lowercase())).collect();
        let (mut taken, mut from_starter) = (BTreeSet::new(), Vec::new());
        let mut find = |names: &[String]| {
            let allowed =
                || names.iter().filter(|name| self.student_files.is_match(format!("{ROOT}{name}")));
            let spelled = |wanted: &str| {
                let exact = own.keys().find(|name| **name == wanted);
                let found = exact.or_else(|| {
                    own.iter()
                        .find(|(_, lower)| **lower == wanted.to_lowercase())
                        .map(|(name, _)| name)
                });
                found.map(|name| format!("{folder}{name}")).filter(|path| !taken.contains(path))
            };
            // Platforms that take single files drop the folders, so `lock.rs` may stand for `sync/lock.rs`.
            let is_flat = own.keys().all(|name| !name.contains('/'));
            let loose = || {
                allowed()
                    .take(1)
                    .filter(|_| is_flat)
                    .find_map(|name| Some((name, spelled(file_name(name))?)))
            };
            if let Some((name, path)) =
                allowed().find_map(|name| Some((name, spelled(name)?))).or_else(loose)
            {
                let source = contents.sources[&path].clone();
                taken.insert(path);
                return Some((name.clone(), source));
            }
            let (name, bytes) = names
                .iter()
                .find_map(|name| Some((name, self.starter.get(&format!("{ROOT}{name}"))?)))?;
            from_starter.extend(allowed().find(|allowed| *allowed == name).cloned());
            Some((name.clone(), encoding::decode(bytes)))
        };
        let (_, lib) = find(&["lib.rs".into()]).unwrap_or_default();
        let mut sources =
            modules::gather(modules::lib_with_features(&lib, self.features), |names| find(names));
        if modules::may_declare_by_macro(&sources) {
            let is_plain =
                |name: &&&str| name.len() < 200 && regex!(r"^(\w+/)*\w+\.rs$").is_match(name);
            for name in own.keys().filter(is_plain) {
                if sources.keys().any(|taken| taken[ROOT.len()..].eq_ignore_ascii_case(name)) {
                    continue;
                }
                let found = find(&[name.to_string()]);
                sources.extend(
                    found.map(|(name, source)| (format!("{ROOT}{name}"), source.into_bytes())),
                );
            }
        }
        from_starter.sort();
        let likeness = modules::likeness(&sources);
        sources.insert(format!("{ROOT}lib.rs"), lib.into_bytes());
        Candidate {
            folder,
            is_whole: own.values().any(|lower| lower == "lib.rs"),
            likeness: Some(likeness).filter(|likeness| likeness != untouched),
            files: Files { sources, taken, from_starter },
        }
    }

    /// The files around the kernel that are not as the course issued them.
    fn ignored(&self, kernel: &Candidate, contents: &Contents) -> Vec<String> {
        let top = submission::tree_around(&kernel.folder);
        let others = contents.digests.keys().filter(|path| !kernel.files.taken.contains(*path));
        let changed = others
            .filter(|path| !self.is_issued(path, contents) && !contents.is_packed_in(&top, path));
        let is_for_another = |name| self.is_for_another_project(name, contents, &kernel.folder);
        let changed =
            changed.filter(|path| !path.strip_prefix(&kernel.folder).is_some_and(is_for_another));
        list_ignored(changed.filter_map(|path| path.strip_prefix(&*top)))
    }
}
