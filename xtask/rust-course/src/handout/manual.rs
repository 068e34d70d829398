//! The students' part of the manual.

use regex::regex;

use host::encoding;
use host::file_set::FileSet;

const CONTENTS: &str = "docs/SUMMARY.md";

pub const FILES: &[&str] = &[
    CONTENTS,
    "docs/assignment.md",
    "docs/book.toml",
    "docs/boot.md",
    "docs/commands.md",
    "docs/debugging.md",
    "docs/expectations.md",
    "docs/filesys-guide.md",
    "docs/filesys.md",
    "docs/glossary.md",
    "docs/practice.patch",
    "docs/practice.png",
    "docs/programs.md",
    "docs/reports.md",
    "docs/schedule.png",
    "docs/scripts.md",
    "docs/setup.md",
    "docs/support.md",
    "docs/threads-guide.md",
    "docs/tutorial.md",
    "docs/userprog-guide.md",
    "docs/userprog.md",
    "docs/vm-guide.md",
    "docs/vm.md",
];

/// Makes the table of contents agree with the pages that a handout has.
pub fn leave_out_absent_pages(tree: &mut FileSet) {
    let Some(contents) = tree.get(CONTENTS).map(|bytes| encoding::decode(bytes)) else { return };
    let is_present = |line: &&str| {
        let page = regex!(r"\]\((.+)\)").captures(line);
        page.is_some_and(|page| tree.contains_key(&format!("docs/{}", &page[1])))
    };
    let mut kept = String::from("# Contents\n");
    for part in contents.split("\n# ").skip(1) {
        let pages: Vec<_> = part.lines().filter(is_present).collect();
        if let Some(title) = part.lines().next().filter(|_| !pages.is_empty()) {
            kept += &format!("\n# {title}\n\n{}\n", pages.join("\n"));
        }
    }
    tree.insert(CONTENTS.into(), kept.into());
}
