//! Runs a tree's own Makefile, adding the hooks and the flags that today's compilers make necessary.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use regex::regex;

use course::blame::BuildStep;
use host::process::{self, Finished, Limits};
use host::{digest, file_set, files};

use super::flags::{self, COMMON_SYMBOLS, ExtraFlags};
use super::toolchain::Toolchain;
use super::{control, loader, warnings};
use crate::hooks::variant::{self, Variant};
use crate::hooks::{fit, headers};
use crate::tree::sources::Sources;

/// Several times what gcc needs for any of Pintos's files.
pub const ENOUGH: Limits =
    Limits { cpu_seconds: Some(60), memory_mib: Some(512), file_mib: Some(256) };

/// Few enough that a sandbox's bounds hold them on any machine.
const CONFINED_JOBS: usize = 4;

/// What today's linker needs, so as not to put two segments of a program in one page.
const PROGRAM_LDFLAGS: &str = "-Wl,-z,noseparate-code";

/// Has the symbols name each file from the top of the tree, so that no path leads into the copy.
const PLAIN_PATHS: &str =
    r#"-fdebug-prefix-map="$$PWD"=. -fdebug-prefix-map=../../=./ -fdebug-prefix-map=./../../=./"#;

pub struct Make<'a> {
    pub tree: &'a Sources,
    pub tools: &'a Toolchain,
    pub folder: &'a Path,
    /// `make all` does not make every one of these.
    pub put_files: &'a BTreeSet<&'a str>,
    pub unbuildable: Vec<&'a str>,
    /// The disk driver that gets the hook.
    pub driver: Option<&'a str>,
    pub variant: Variant,
}

impl Make<'_> {
    /// The flags that the last build added, and why, a line for each.
    pub fn remarks(&self) -> String {
        let additions = self.additions(self.has_common_symbols());
        let mut remarks: String =
            additions.into_iter().map(|added| added.remark() + "\n").collect();
        if self.adds_program_flags() {
            remarks += &format!(
                "Added the linker flag `{PROGRAM_LDFLAGS}`: without it, Pintos cannot load today's programs.\n"
            );
        }
        remarks
    }

    fn added_flags_file(&self) -> PathBuf {
        self.folder.join("added-flags.mk")
    }

    /// Whether the last build had that flag.
    fn has_common_symbols(&self) -> bool {
        files::read_if_present(&self.added_flags_file())
            .is_some_and(|added| added.contains(COMMON_SYMBOLS.flags))
    }

    fn additions(&self, with_common_symbols: bool) -> Vec<&'static ExtraFlags> {
        self.tools
            .additions
            .iter()
            .copied()
            .chain(with_common_symbols.then_some(&COMMON_SYMBOLS))
            .collect()
    }

    fn adds_program_flags(&self) -> bool {
        let own = self.tree.text_of("Make.config") + &self.tree.text_of("Makefile.userprog");
        let mut marks = self.tree.dialect.needs_program_flags_if.iter();
        let needs_it = marks.all(|mark| self.tree.text_of(mark.file).contains(mark.text));
        !self.put_files.is_empty() && needs_it && !own.contains("noseparate-code")
    }

    fn run(
        &self,
        with_common_symbols: bool,
        with_hooks: bool,
        is_afresh: bool,
    ) -> Result<Finished> {
        // Make notices neither changed flags nor changed tools, so a comment ties this file to them.
        let (copy, settings) = (self.tree.copy(), format!("{}/Make.vars", self.tree.project.name));
        let config = file_set::read_all(&copy, &["Make.config", "Makefile.build", &settings])?;
        let key = digest::fingerprint(&[&config], &[&self.tools.overrides.join(" ")]);
        let mut added = format!(
            "# {key}\n.DELETE_ON_ERROR:\nCFLAGS += {} {PLAIN_PATHS}\n{}",
            flags::join(&self.additions(with_common_symbols)),
            warnings::RULES
        );
        if self.adds_program_flags() {
            added += &format!("ADDED_PROGRAM_LDFLAGS = {PROGRAM_LDFLAGS}\n");
        }
        if !self.unbuildable.is_empty() {
            let all = "$(foreach folder,$(TEST_SUBDIRS),$($(folder)_PROGS))";
            added +=
                &format!("override PROGS = $(filter-out {},{all})\n", self.unbuildable.join(" "));
        }
        if with_hooks {
            added += &variant::common_rules(self.tree, self.driver);
        }
        // A build that was killed may have left half of a file, which make would take for a whole one.
        let unfinished = self.folder.join("unfinished");
        let has_changed = files::read_if_present(&self.added_flags_file()).as_ref() != Some(&added);
        if is_afresh || has_changed || unfinished.exists() {
            files::remove(self.folder)?;
            files::write(&self.added_flags_file(), added)?;
        }
        self.variant.choose(self.tree)?;
        files::write(&unfinished, "")?;
        let mut finished = make(self.tree, self.tools, &copy.join(&self.tree.project.name), &[])?;
        let missing: Vec<_> = self
            .put_files
            .iter()
            .copied()
            .filter(|name| !self.folder.join(name).exists())
            .collect();
        if finished.status.success() && !missing.is_empty() {
            finished = make(self.tree, self.tools, self.folder, &missing)?;
        }
        files::remove(&unfinished).map(|()| finished)
    }
}

/// Runs make in a folder of the copy.
pub fn make(
    tree: &Sources,
    tools: &Toolchain,
    folder: &Path,
    arguments: &[&str],
) -> Result<Finished> {
    let cores = std::thread::available_parallelism()?.get();
    let jobs = if tree.policy.is_some() { cores.min(CONFINED_JOBS) } else { cores };
    let mut make = tree.make(folder)?;
    make.args(["--silent", &format!("-j{jobs}")]);
    tools.equip(&mut make, &tree.root.join("target/pintos/tools"))?;
    process::run(make.args(arguments), &tree.log())
}

impl BuildStep for Make<'_> {
    fn attempt(&self, is_afresh: bool) -> Result<Finished> {
        let (mut with_common_symbols, mut with_hooks) =
            (self.has_common_symbols(), fit::clock(self.tree));
        loop {
            let finished = self.run(with_common_symbols, with_hooks, is_afresh)?;
            let blames_hooks =
                || finished.output.contains(headers::FOLDER) || finished.output.contains("grader_");
            if finished.status.success() {
                if !with_hooks
                    || self.variant.has_interpreter()
                    || loader::passed_limit(self.folder)?.is_none()
                {
                    return Ok(finished);
                }
                with_hooks = false;
            } else if !with_common_symbols && finished.output.contains(COMMON_SYMBOLS.sign) {
                with_common_symbols = true;
            } else if with_hooks && blames_hooks() && !self.variant.needs_hooks() {
                // The tree must not fail for our code, nor its errors be told in our terms.
                with_hooks = false;
            } else {
                return Ok(finished);
            }
        }
    }

    fn build_control(&self) -> Result<()> {
        control::build(self.tree, self.tools).map(drop)
    }

    fn points_at_sources(&self, messages: &str) -> bool {
        regex!(r"\.[chS]:[0-9]+(:[0-9]+)?: (fatal )?[Ee]rror|undefined reference to")
            .is_match(messages)
    }

    fn limits(&self) -> Limits {
        ENOUGH
    }

    fn folder(&self) -> &Path {
        self.folder
    }
}
