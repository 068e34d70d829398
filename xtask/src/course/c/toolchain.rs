//! Chooses the tools that build a tree, by trying them.

use std::path::Path;

use anyhow::{Result, bail};
use object::{Architecture, Object};

use super::flags::{self, Addition};
use super::sources::{Sources, fact};
use crate::host::files;
use crate::host::process::{self, Finished, Limits};

/// The prefixes of tools that may make i386 code: the machine's own, Debian's and Homebrew's.
const PREFIXES: [&str; 6] =
    ["", "i686-linux-gnu-", "i386-elf-", "i686-elf-", "x86_64-elf-", "x86_64-linux-gnu-"];
const BINUTILS: [&str; 7] = ["as", "ar", "nm", "objcopy", "objdump", "ranlib", "strip"];
const PROBE_SECONDS: u32 = 30;

const QUESTIONS: &str = "\
$(info @CC $(CC))
$(info @CFLAGS $(CFLAGS))
$(info @LD $(LD))
$(info @OBJCOPY $(OBJCOPY))
adzuki-questions: ;
";

pub(super) struct Toolchain {
    pub cc: String,
    pub cflags: String,
    pub ld: String,
    pub objcopy: String,
    /// Arguments for make, which replace the tools that the tree names.
    pub overrides: Vec<String>,
    /// Flags that this compiler needs.
    pub additions: Vec<&'static Addition>,
    /// Each replacement, and why.
    pub remarks: Vec<String>,
}

impl Toolchain {
    /// `None` if nothing on this machine builds for the i386.
    pub fn find(sources: &Sources) -> Result<Option<Self>> {
        let scratch = sources.scratch()?;
        let bench = Workbench(scratch.path());
        let mut tools = Self::named_by(sources)?;
        if !tools.choose_compiler(&bench)? || !tools.choose_binutils(&bench)? {
            return Ok(None);
        }
        let compiler = format!("{} {}", tools.cc, tools.cflags);
        tools.additions = flags::needed(|source, flags| {
            files::write(&bench.0.join("probe.c"), source)?;
            bench.run(&format!("{compiler} {flags} -w -S probe.c -o -"))
        })?;
        Ok(Some(tools))
    }

    fn named_by(sources: &Sources) -> Result<Self> {
        let answers = match process::is_on_path("make") {
            true => sources.ask_makefile(QUESTIONS)?,
            false => String::new(),
        };
        let [cc, cflags, ld, objcopy] =
            ["@CC", "@CFLAGS", "@LD", "@OBJCOPY"].map(|name| fact(&answers, name).to_owned());
        let objcopy = if objcopy.is_empty() { "objcopy".into() } else { objcopy };
        Ok(Self {
            cc,
            cflags,
            ld,
            objcopy,
            overrides: Vec::new(),
            additions: Vec::new(),
            remarks: Vec::new(),
        })
    }

    /// Takes `CC` from the environment, or else the tree's compiler, or else any that will do.
    fn choose_compiler(&mut self, bench: &Workbench) -> Result<bool> {
        let has_m32 = self.cflags.split_whitespace().any(|flag| flag == "-m32");
        let first_that_works = |compilers: Vec<String>| {
            for cc in compilers.into_iter().flat_map(|cc| [cc.clone(), cc + " -m32"]) {
                if bench.makes_i386_code(&cc, if has_m32 { "-m32" } else { "" })? {
                    return Ok(Some(cc));
                }
            }
            anyhow::Ok(None)
        };
        let (cc, reason) = match std::env::var("CC").ok().filter(|cc| !cc.trim().is_empty()) {
            Some(wanted) => match first_that_works(vec![wanted.clone()])? {
                Some(cc) => (cc, "CC asks for it".to_owned()),
                None => bail!(
                    "CC is `{wanted}`, which is missing or makes no i386 code; change or unset it"
                ),
            },
            None => {
                let named = Some(self.cc.clone()).filter(|cc| !cc.is_empty());
                let others = PREFIXES.map(|prefix| format!("{prefix}gcc"));
                let Some(cc) = first_that_works(named.into_iter().chain(others).collect())? else {
                    return Ok(false);
                };
                (
                    cc,
                    format!("the tree names `{}`, which is missing or makes no i386 code", self.cc),
                )
            }
        };
        if cc != self.cc {
            self.remarks.push(format!("Compiling with `{cc}`: {reason}."));
            self.overrides.push(format!("CC={cc}"));
            self.cc = cc;
        }
        Ok(true)
    }

    fn choose_binutils(&mut self, bench: &Workbench) -> Result<bool> {
        if bench.handle_i386_code(&self.ld, &self.objcopy)? {
            return Ok(true);
        }
        for prefix in PREFIXES {
            let (ld, objcopy) = (format!("{prefix}ld -melf_i386"), format!("{prefix}objcopy"));
            if bench.handle_i386_code(&ld, &objcopy)? {
                self.remarks.push(format!(
                    "Linking with `{prefix}ld`: the tree names `{}` and `{}`, which are missing or take no i386 code.",
                    self.ld, self.objcopy
                ));
                self.overrides.push(format!("LD={ld}"));
                self.overrides
                    .extend(BINUTILS.map(|tool| format!("{}={prefix}{tool}", tool.to_uppercase())));
                (self.ld, self.objcopy) = (ld, objcopy);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The tree's flags, and ours.
    pub fn all_cflags(&self) -> String {
        format!("{} {}", self.cflags, flags::join(&self.additions))
    }

    pub fn describe(&self) -> String {
        let added = Some(flags::join(&self.additions)).filter(|flags| !flags.is_empty());
        let added = added.map_or(String::new(), |flags| format!(", adding `{flags}`"));
        let remarks: String = self.remarks.iter().map(|remark| format!("\n{remark}")).collect();
        format!("`{}` and `{}`{added}{remarks}", self.cc, self.ld)
    }
}

/// A folder to try tools in.
struct Workbench<'a>(&'a Path);

impl Workbench<'_> {
    /// Leaves `probe.o` if it succeeds.
    fn makes_i386_code(&self, cc: &str, flags: &str) -> Result<bool> {
        files::write(&self.0.join("probe.c"), "int probe (void) { return 0; }\n")?;
        files::remove(&self.0.join("probe.o"))?;
        self.run(&format!("{cc} {flags} -c probe.c -o probe.o"))?;
        let bytes = files::read(&self.0.join("probe.o")).unwrap_or_default();
        Ok(object::File::parse(&*bytes).is_ok_and(|file| file.architecture() == Architecture::I386))
    }

    fn handle_i386_code(&self, ld: &str, objcopy: &str) -> Result<bool> {
        let line =
            format!("{ld} -melf_i386 -r probe.o -o linked.o && {objcopy} -O binary linked.o flat");
        Ok(self.run(&line)?.status.success())
    }

    /// Runs a line in the shell, as make would.
    fn run(&self, line: &str) -> Result<Finished> {
        let limits = Limits { cpu_seconds: Some(PROBE_SECONDS), ..Limits::default() };
        let mut shell = process::command(Path::new("/bin/sh"), limits)?;
        process::run(shell.current_dir(self.0).args(["-c", line]), &self.0.join("log"))
    }
}
