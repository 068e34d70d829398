//! Files that stand for others: a browser's `init (1).c`, and a fix that was sent after the archive.

use std::borrow::Cow;

use regex::regex;

use host::file_set::FileSet;
use terminal::text::{self, file_name};

use super::{Contents, Finder, LeftOut, Work};

/// A path without what browsers and file managers add to the name of a second copy.
pub fn without_copy_mark(path: &str) -> Cow<'_, str> {
    let mark = regex!(
        r"(^|/)(?:Copy of )?([\w+-]+?)(?: ?\([0-9]+\)|(?: -)? [Cc]opy(?: \(?[0-9]+\)?)?| [0-9]+)*(\.\w+)$"
    );
    mark.replace(path, "$1$2$3")
}

/// Where there are several copies and no original, the one with the highest number is the latest.
pub(super) fn undo_copy_marks(contents: &mut Contents, starter: &FileSet) {
    let original = |path: &String| {
        // Safari's `init-1.c` could be a real name, unless the kernel has an `init.c` and nothing names it.
        let guess = regex!(r"(?:[-_][0-9]{1,2}|\[[0-9]+\])(\.\w+)$").replace(path, "$1");
        let stem = file_name(path).rsplit_once('.').unwrap_or_default().0;
        let is_likely = guess != *path
            && starter.keys().any(|name| file_name(name) == file_name(&guess))
            && !contents.sources.values().any(|code| code.contains(stem));
        let plain = if is_likely { guess } else { without_copy_mark(path) };
        (plain != *path).then(|| (path.clone(), plain.into_owned()))
    };
    let mut copies: Vec<_> = contents.sources.keys().filter_map(original).collect();
    copies.sort_by_key(|(copy, _)| std::cmp::Reverse((copy.len(), copy.clone())));
    for (copy, plain) in copies {
        if !contents.digests.contains_key(&plain) {
            contents.notes.push(text::one_line(&format!(
                "took {} as {}",
                file_name(&copy),
                file_name(&plain)
            )));
            contents.rename(&copy, &plain);
        }
    }
}

/// Lays loose source files over the kernel in an archive beside them, unless they were sent before it.
/// Returns the files that they have replaced.
pub(super) fn apply_loose_files(finder: &dyn Finder, contents: &mut Contents) -> Vec<LeftOut> {
    let is_loose = |path: &&String| !path.contains('/');
    let loose: Vec<_> = contents.sources.keys().filter(is_loose).cloned().collect();
    if loose.is_empty() || contents.archives.is_empty() {
        return Vec::new();
    }
    let is_changed = |work: &Work| work.likeness.is_some();
    let without = |is_unwanted: &dyn Fn(&str) -> bool| {
        let mut rest = contents.clone();
        rest.sources.retain(|path, _| !is_unwanted(path));
        finder.find(&rest).ok().filter(is_changed)
    };
    let is_packed =
        |path: &str| path.split_once('/').is_some_and(|(top, _)| contents.archives.contains(top));
    // A whole kernel beside an archive is the newer, and the archive is its backup.
    let packed = without(&|path| !is_packed(path))
        .filter(|_| without(&is_packed).is_none_or(|work| !work.is_whole));
    let Some(packed) = packed else { return Vec::new() };

    let archive = packed.folder.split('/').next().unwrap_or_default();
    let (mut replaced, mut taken) = (Vec::new(), Vec::new());
    for name in loose {
        let path = path_for(&name, finder, &packed);
        let is_older = contents.upload_order.get(&name) < contents.upload_order.get(archive);
        if contents.digests.get(&path) == contents.digests.get(&name) {
            continue;
        } else if is_older || without_copy_mark(&name) != name {
            // It is still accounted for, but is no rival to the archive.
            contents.sources.remove(&name);
            continue;
        }
        replaced.extend(
            contents
                .digests
                .contains_key(&path)
                .then(|| LeftOut::new(&path, &format!("{name} takes its place"))),
        );
        contents.rename(&name, &path);
        taken.push(name);
    }
    if !taken.is_empty() {
        contents.doubts.push(text::one_line(&format!(
            "laid the separate {} over {archive}",
            taken.join(", ")
        )));
    }
    replaced
}

/// Where a loose file goes in the submission, to be a part of `kernel`.
fn path_for(name: &str, finder: &dyn Finder, kernel: &Work) -> String {
    let in_place = kernel.folder.clone() + &finder.place_of(name);
    let mut namesakes = kernel.used.iter().filter(|path| file_name(path) == name);
    let is_flat = kernel.used.iter().all(|path| !path[kernel.folder.len()..].contains('/'));
    match (namesakes.next(), namesakes.next()) {
        _ if kernel.used.contains(&in_place) => in_place,
        (Some(only), None) => only.clone(),
        _ if is_flat => kernel.folder.clone() + name,
        _ => in_place,
    }
}

impl Contents {
    fn rename(&mut self, from: &str, to: &str) {
        for map in [&mut self.sources, &mut self.digests] {
            let moved = map.remove(from);
            map.extend(moved.map(|value| (to.to_owned(), value)));
        }
        match self.too_large.remove(from) {
            true => self.too_large.insert(to.to_owned()),
            false => self.too_large.remove(to),
        };
        let order = self.upload_order.remove(from);
        self.upload_order.extend(order.map(|order| (to.to_owned(), order)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_marks_of_copies_are_known_and_real_names_are_kept() {
        for copy in [
            "init (1).c",
            "init(12).c",
            "init copy.c",
            "init copy 2.c",
            "init - Copy (2).c",
            "init 2.c",
            "Copy of init.c",
            "init (1) (1).c",
        ] {
            assert_eq!(without_copy_mark(&format!("a (1)/{copy}")), "a (1)/init.c", "{copy}");
        }
        for name in ["init2.c", "init-1.c", "copy.c", "my notes.txt", "Makefile.build"] {
            assert_eq!(without_copy_mark(name), name);
        }
    }
}
