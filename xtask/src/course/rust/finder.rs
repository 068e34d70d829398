//! Finds the kernel among a submission's files, by what they hold and not by what they are called.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};
use globset::GlobSet;

use super::handout::ISSUED;
use super::modules::{self, ROOT};
use crate::course::work::{self, Choice, Contents, Work, list_ignored};
use crate::host::files::{FileSet, MIB};
use crate::host::text::{self, file_name, regex};

const SOURCES_LIMIT: u64 = 4 * MIB;
const MAX_FOLDERS: usize = 50;

pub(super) struct Finder {
    pub starter: FileSet,
    pub student_files: GlobSet,
    /// The digest of every file that the course has issued.
    pub issued: HashSet<String>,
}

type Candidate = work::Candidate<Files>;

struct Files {
    sources: FileSet,
    /// The submission's files that it took.
    taken: BTreeSet<String>,
    from_starter: Vec<String>,
}

impl Finder {
    pub fn find(&self, contents: &Contents) -> Result<Work> {
        let folders = self.folders(contents);
        ensure!(folders.len() <= MAX_FOLDERS, "it has over {MAX_FOLDERS} kernels");
        let untouched = modules::likeness(&modules::used(&self.starter));
        let mut kernels: Vec<_> =
            folders.into_iter().map(|folder| self.assemble(folder, contents, &untouched)).collect();
        // Shallow before deep, so that of two copies the plainer is named.
        kernels.sort_by_key(|kernel| (!kernel.is_whole, kernel.folder.matches('/').count()));
        let claimed: BTreeSet<_> = kernels
            .iter()
            .filter(|kernel| kernel.is_whole)
            .flat_map(|kernel| kernel.files.taken.clone())
            .collect();
        kernels.retain(|kernel| kernel.is_whole || kernel.files.taken.is_disjoint(&claimed));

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
        work::require_size_within(SOURCES_LIMIT, &files.sources)?;

        let is_in_usual_place =
            format!("/{folder}").ends_with("/kernel/src/") && folder.matches('/').count() <= 3;
        Ok(Work {
            sources: files.sources.clone(),
            ignored: self.ignored(&choice.kernel, contents),
            ..choice.describe(is_in_usual_place, &files.from_starter)
        })
    }

    /// Each folder that has a kernel's `lib.rs`, or files named as the starter's are.
    fn folders(&self, contents: &Contents) -> BTreeSet<String> {
        let is_the_courses = regex!(
            r"(?i)(^|/)(machine/src|tests/threads|tests/image|xtask|staff/(starter|second-kernel|hidden))/"
        );
        let is_kernel_root = regex!(r"\bmod\s+(thread|timer|sync|scheduler)\b|\bfn\s+init\s*\(");
        let mut folders = BTreeSet::new();
        for (path, source) in
            contents.sources.iter().filter(|(path, _)| !is_the_courses.is_match(path))
        {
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
            Some((name.clone(), text::decode(bytes)))
        };
        let (_, lib) = find(&["lib.rs".into()]).unwrap_or_default();
        let mut sources = modules::gather(lib, |names| find(names));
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
        Candidate {
            folder,
            is_whole: own.values().any(|lower| lower == "lib.rs"),
            likeness: Some(modules::likeness(&sources)).filter(|likeness| likeness != untouched),
            files: Files { sources, taken, from_starter },
        }
    }

    /// The files around the kernel that are not as the course issued them.
    fn ignored(&self, kernel: &Candidate, contents: &Contents) -> Vec<String> {
        let top = regex!(r"(?i)(kernel/)?src/$").replace(&kernel.folder, "");
        // A student could lengthen this list, which would hide a change but not make it count.
        let earlier = contents.sources.get(&format!("{top}{ISSUED}"));
        let is_issued = |digest: &str| {
            self.issued.contains(digest)
                || earlier.is_some_and(|list| list.lines().any(|line| line == digest))
        };
        let others =
            contents.digests.iter().filter(|(path, _)| !kernel.files.taken.contains(*path));
        let changed = others.filter_map(|(path, digest)| {
            Some(path.strip_prefix(&*top)?)
                .filter(|name| !is_issued(&text::named_digest(name, digest)))
        });
        list_ignored(changed)
    }
}
