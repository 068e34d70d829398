//! Chooses the tools that build a tree, by trying them.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use regex::regex;

use host::{file_set, files, process};
use setup::programs::{ask_for_help, is_on_path};
use terminal::detail;

use super::flags::{self, ExtraFlags};
use super::probe::ToolProbe;
use crate::tree::sources::{Sources, fact};

/// The prefixes of tools that may make i386 code: the machine's own, Debian's and Homebrew's.
const PREFIXES: [&str; 6] =
    ["", "i686-linux-gnu-", "i386-elf-", "i686-elf-", "x86_64-elf-", "x86_64-linux-gnu-"];
const BINUTILS: [&str; 7] = ["as", "ar", "nm", "objcopy", "objdump", "ranlib", "strip"];

const QUESTIONS: &str = "\
$(info @CC $(CC))
$(info @CFLAGS $(CFLAGS))
$(info @LD $(LD))
$(info @OBJCOPY $(OBJCOPY))
adzuki-questions: ;
";

pub struct Toolchain {
    pub cc: String,
    pub cflags: String,
    pub ld: String,
    pub objcopy: String,
    /// Arguments for make, which replace the tools that the tree names.
    pub overrides: Vec<String>,
    /// Programs that the Makefiles call by a name that this machine lacks, each with the command to use.
    stand_ins: BTreeMap<String, String>,
    /// Whether make would share its jobs through a named pipe, which the sandbox does not allow.
    has_named_jobserver: bool,
    /// Flags that this compiler needs.
    pub additions: Vec<&'static ExtraFlags>,
    /// Each replacement, and why.
    pub remarks: Vec<String>,
}

impl Toolchain {
    /// `None` if nothing on this machine builds for the tree's processor.
    pub fn find(sources: &Sources) -> Result<Option<Self>> {
        let scratch = sources.scratch()?;
        let probe = ToolProbe { folder: scratch.path(), processor: &sources.dialect.processor };
        let mut tools = Self::named_by(sources)?;
        if !tools.choose_compiler(&probe)? || !tools.choose_binutils(&probe)? {
            return Ok(None);
        }
        tools.add_stand_ins(sources);
        detail!(
            "Building with `{}` and `{}`: {}",
            tools.cc,
            tools.ld,
            match tools.remarks.is_empty() {
                true => "the tree names them, and they work.".into(),
                false => tools.remarks.join(" "),
            }
        );
        let compiler = format!("{} {}", tools.cc, tools.cflags);
        tools.additions = flags::needed(|source, flags| {
            files::write(&probe.folder.join("probe.c"), source)?;
            probe.run(&format!("{compiler} {flags} -w -S probe.c -o -"))
        })?;
        Ok(Some(tools))
    }

    fn named_by(sources: &Sources) -> Result<Self> {
        let answers = match is_on_path("make") {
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
            stand_ins: BTreeMap::new(),
            has_named_jobserver: ask_for_help("make".as_ref())
                .is_some_and(|help| help.contains("--jobserver-style")),
            additions: Vec::new(),
            remarks: Vec::new(),
        })
    }

    /// Takes `CC` from the environment, or else the tree's compiler, or else any that will do.
    fn choose_compiler(&mut self, probe: &ToolProbe) -> Result<bool> {
        let processor = probe.processor.name;
        let has_m32 = self.cflags.split_whitespace().any(|flag| flag == "-m32");
        let first_that_works = |compilers: Vec<String>| {
            for cc in compilers.into_iter().flat_map(|cc| [cc.clone(), cc + " -m32"]) {
                if probe.makes_right_code(&cc, if has_m32 { "-m32" } else { "" })? {
                    return Ok(Some(cc));
                }
            }
            anyhow::Ok(None)
        };
        let (cc, reason) = match std::env::var("CC").ok().filter(|cc| !cc.trim().is_empty()) {
            Some(wanted) => match first_that_works(vec![wanted.clone()])? {
                Some(cc) => (cc, "CC asks for it".to_owned()),
                None => bail!(
                    "CC is `{wanted}`, which is missing or makes no {processor} code; change or unset it"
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
                    format!(
                        "the tree names `{}`, which is missing or makes no {processor} code",
                        self.cc
                    ),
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

    fn choose_binutils(&mut self, probe: &ToolProbe) -> Result<bool> {
        if probe.can_link(&self.ld, &self.objcopy)? {
            return Ok(true);
        }
        for prefix in PREFIXES {
            let (ld, objcopy) = (
                format!("{prefix}ld {}", probe.processor.linker_emulation),
                format!("{prefix}objcopy"),
            );
            if probe.can_link(&ld, &objcopy)? {
                self.remarks.push(format!(
                    "Linking with `{prefix}ld`: the tree names `{}` and `{}`, which are missing or take no {} code.",
                    self.ld, self.objcopy, probe.processor.name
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

    /// A cross tool that a rule names is replaced by the one of the same kind beside our `objcopy`.
    fn add_stand_ins(&mut self, sources: &Sources) {
        let is_makefile = |name: &&String| regex!(r"(^|/)Make[^/]*$").is_match(name);
        let rules = sources.files.keys().filter(is_makefile).map(|name| sources.text_of(name));
        let call = regex!(
            r"\b((?:i[3-6]86|x86_64)-[\w-]+-(gcc|ld|as|ar|nm|objcopy|objdump|ranlib|strip))\b"
        );
        let prefix = self.objcopy.strip_suffix("objcopy").unwrap_or_default();
        let rules = rules.collect::<Vec<_>>().join("\n").replace("\\\n", " ");
        let rules = regex!("#.*").replace_all(&rules, "");
        // A Makefile that looks for a tool, and finds it, takes the whole toolchain to be there.
        let is_looked_for =
            |name: &str| rules.lines().any(|line| line.contains("$(shell") && line.contains(name));
        for (_, [name, tool]) in call.captures_iter(&rules).map(|found| found.extract()) {
            let own = match tool {
                "gcc" => self.cc.clone(),
                "ld" => self.ld.clone(),
                _ => format!("{prefix}{tool}"),
            };
            if !is_on_path(name)
                && !is_looked_for(name)
                && !own.contains(name)
                && self.stand_ins.insert(name.into(), own.clone()).is_none()
            {
                detail!("Where a rule calls `{name}`, which is missing, it gets `{own}`.");
            }
        }
    }

    /// Gives `make` these tools. The scripts that stand in for missing ones go in `folder`.
    pub fn equip(&self, make: &mut Command, folder: &Path) -> Result<()> {
        make.args(&self.overrides)
            .args(self.has_named_jobserver.then_some("--jobserver-style=pipe"));
        let script = |(name, own): (&String, &String)| {
            (name.clone(), format!("#!/bin/sh\nexec {own} \"$@\"\n").into_bytes())
        };
        file_set::mirror(&self.stand_ins.iter().map(script).collect(), folder, |_| false)?;
        let own = make.get_envs().find(|(name, _)| *name == "PATH").and_then(|(_, path)| path);
        let path = own.map(ToOwned::to_owned).or(std::env::var_os("PATH")).unwrap_or_default();
        // A folder whose name has a colon cannot be on the path.
        if let Ok(longer) =
            std::env::join_paths(std::env::split_paths(&path).chain([folder.into()]))
        {
            make.env("PATH", longer);
        }
        Ok(())
    }

    /// The programs that a build runs, as far as they are known.
    pub fn programs(&self) -> Vec<&Path> {
        let words = [&self.cc, &self.ld, &self.objcopy]
            .into_iter()
            .flat_map(|line| line.split_whitespace());
        words
            .filter(|word| !word.starts_with('-'))
            .chain(["make", "perl", "clang"])
            .map(Path::new)
            .collect()
    }

    /// What Pintos's Makefiles do with them and with the system's own, as lines for the shell.
    pub fn usual_commands(&self) -> Vec<String> {
        let compile = format!("echo 'int probe;' > a.c; {} {} -c a.c", self.cc, self.cflags);
        let others = [
            "mkdir -p a/b",
            "echo > c; cp c d",
            "echo > e; cat e",
            "rm -f f",
            "uname -m",
            "expr 1",
            "echo g | grep g",
            "echo | sed p",
            "make --version",
            "perl -e 1",
        ];
        others.into_iter().map(String::from).chain([compile]).collect()
    }

    /// The first line in which the compiler names itself, and the linker's.
    pub fn versions(&self, scratch: &Path) -> Result<String> {
        let version = |tool: &String| {
            let about = process::shell(&format!("{tool} --version"), scratch)?.output;
            anyhow::Ok(about.lines().next().unwrap_or(tool).to_owned())
        };
        Ok(format!("{}; {}", version(&self.cc)?, version(&self.ld)?))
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
