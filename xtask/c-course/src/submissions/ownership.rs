//! Which of a tree's files are the student's, and which are the staff's.

use std::collections::BTreeSet;

use regex::regex;

use host::file_set::FileSet;

use crate::tree::sources::Sources;

/// How the names end, in lower case, of the files that [`is_students`] may accept.
pub const ENDINGS: [&str; 9] =
    [".c", ".h", ".s", ".inc", ".def", ".mk", "makefile.build", "make.vars", "make.config"];
const USUAL_FOLDERS: [&str; 5] = ["devices", "examples", "include", "lib", "tests"];

/// Such a name is also safe as a path, and as a word of a Makefile.
pub fn is_students(name: &str) -> bool {
    let is_plain = name.len() < 200 && regex!(r"^(\w[\w+.-]*/)*\w[\w+.-]*$").is_match(name);
    let is_source = regex!(r"\.([chSs]|inc|def)$").is_match(name);
    let is_elsewhere = regex!(r"^(tests|examples|utils|misc)/").is_match(name) || is_built(name);
    is_plain && !is_elsewhere && (is_source || is_makefile(name))
}

/// A student's are asked which sources the kernel has. They never build it.
pub fn is_makefile(name: &str) -> bool {
    regex!(r"^(Makefile\.build|Make\.config)$|/Make\.vars$|\.mk$").is_match(name)
}

pub fn is_built(name: &str) -> bool {
    regex!(r"(^|/)(build|target)/|\.(o|d|a|dsk)$").is_match(name)
}

/// The files that say what a test must print, and what it is worth. A build never sees them.
pub fn is_for_judging(name: &str) -> bool {
    regex!(r"\.(ck|pm)$|/(Rubric|Grading)[^/]*$").is_match(name)
}

/// Whether user programs may be built from it.
pub fn is_for_programs(name: &str) -> bool {
    let name = name.strip_prefix("include/").unwrap_or(name);
    name.starts_with("lib/") && !name.starts_with("lib/kernel/") && !is_makefile(name)
}

pub fn top_folder(name: &str) -> Option<&str> {
    Some(name.split_once('/')?.0)
}

/// The staff's files without whatever they keep beside them, such as submissions and grades.
pub fn course_files(tree: &Sources, kernel_sources: &[String]) -> FileSet {
    let projects = tree.files.keys().filter_map(|name| name.strip_suffix("/Make.vars"));
    let kernel = kernel_sources.iter().filter_map(|name| top_folder(name));
    let folders: BTreeSet<_> = projects.chain(kernel).chain(USUAL_FOLDERS).collect();
    let belongs = |name: &str| match top_folder(name) {
        Some(folder) => folders.contains(folder) || name == "utils/pintos",
        None => name.starts_with("Make") || name.ends_with(".mk"),
    };
    let mut files = tree.files.clone();
    files.retain(|name, _| belongs(name));
    files
}
