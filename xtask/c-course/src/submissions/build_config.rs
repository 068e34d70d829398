//! What a kernel is made of, by its own Makefiles: its source files, and the macros that are defined.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use regex::regex;

use host::process::Finished;

use crate::tree::sources::{Sources, fact};

const QUESTIONS: &str = "$(info @sources $(SOURCES))\nadzuki-questions: all\n";

pub struct BuildConfig {
    /// In the order in which they are linked.
    pub sources: Vec<String>,
    /// Each `-D`, and each `-I` of a folder in the tree.
    flags: Vec<String>,
}

impl BuildConfig {
    /// A student's Makefile may name tests that the staff do not have, so none are asked for.
    pub fn ask_without_tests(tree: &Sources) -> Result<Finished> {
        tree.dry_run(QUESTIONS, &["TEST_SUBDIRS="])
    }

    pub fn of_staff(tree: &Sources) -> Result<Self> {
        Self::read(&staffs_answer(tree.dry_run(QUESTIONS, &["PROGS="])?)?)
    }

    /// Only plain words get through, since they go into the staff's Makefile.
    pub fn read(dry_run: &str) -> Result<Self> {
        let words = fact(dry_run, "@sources").split_whitespace();
        let sources: Vec<_> = words.map(|name| name.trim_start_matches("./").to_owned()).collect();
        ensure!(
            !sources.is_empty(),
            "its Makefile.build does not list the kernel's files in SOURCES, as Pintos's does"
        );
        for name in &sources {
            let is_plain = regex!(r"^(\w[\w+.-]*/)*\w[\w+.-]*\.[cS]$").is_match(name);
            ensure!(
                is_plain,
                "its Makefile.build lists `{name}`, which is not a .c or .S file of the tree"
            );
        }
        let first = sources.iter().find(|name| name.ends_with(".c")).unwrap_or(&sources[0]);
        let command = dry_run.lines().find(|line| line.contains(&format!("../../{first}")));
        let is_flag = regex!(r"^(-D\w+(=[\w.-]*)?|-I\.\./\.\.(/\w[\w.-]*)*/?)$");
        let words = command.unwrap_or_default().split_whitespace();
        let flags = words.filter(|word| is_flag.is_match(word)).map(String::from).collect();
        Ok(Self { sources, flags })
    }

    pub fn with_sources(&self, more: &[String]) -> Self {
        Self { sources: [&self.sources, more].concat(), flags: self.flags.clone() }
    }

    pub fn has_virtual_memory(&self) -> bool {
        self.flags.iter().any(|flag| flag == "-DVM")
    }

    /// Lines for the end of the staff's Make.config, which make their Makefile build this kernel.
    pub fn rules(&self, staffs: &Self) -> String {
        let is_test = |name: &&String| name.starts_with("tests/");
        let own = self.sources.iter().filter(|name| !is_test(name));
        let sources: Vec<_> = own.chain(staffs.sources.iter().filter(is_test)).cloned().collect();
        let folders: BTreeSet<_> =
            sources.iter().filter_map(|name| Some(name.rsplit_once('/')?.0)).collect();

        let dropped = staffs.flags.iter().filter(|flag| !self.flags.contains(flag));
        let undefined = dropped.filter_map(|flag| flag.strip_prefix("-D")?.split('=').next());
        let added = self.flags.iter().filter(|flag| !staffs.flags.contains(flag)).cloned();
        let flags: Vec<_> = undefined.map(|name| format!("-U{name}")).chain(added).collect();
        format!(
            "\noverride SOURCES = {}\n$(shell mkdir -p {})\nkernel.o: DEFINES += {}\n",
            sources.join(" "),
            Vec::from_iter(folders).join(" "),
            flags.join(" ")
        )
    }
}

/// What a dry run of the course's own Makefiles printed. No student is to blame if it failed.
pub fn staffs_answer(Finished { status, output, .. }: Finished) -> Result<String> {
    ensure!(status.success(), "make cannot read the course's Makefiles:\n{output}");
    Ok(output)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_is_the_students_and_the_tests_are_the_staffs() {
        let staffs =
            BuildConfig::read("@sources a/a.c tests/t.c\ngcc -c ../../a/a.c -DOLD=1 -DBOTH")
                .unwrap();
        let own = "@sources a/a.c vm/b.c tests/mine.c\ngcc -c ../../a/a.c -DBOTH -DVM -I../../vm -I/root -D$(id)";
        assert_eq!(
            BuildConfig::read(own).unwrap().rules(&staffs),
            "\noverride SOURCES = a/a.c vm/b.c tests/t.c\n$(shell mkdir -p a tests vm)\n\
             kernel.o: DEFINES += -UOLD -DVM -I../../vm\n"
        );
    }

    #[test]
    fn only_files_of_the_tree_can_be_listed() {
        for name in ["../../solution.c", "/a.c", "a/../../b.c", "$(id).c", "-a.c", "a.c;b.c", ""] {
            assert!(BuildConfig::read(&format!("@sources {name}\n")).is_err(), "{name}");
        }
    }
}
