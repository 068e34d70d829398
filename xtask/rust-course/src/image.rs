//! A built Rust kernel, and booting it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use regex::regex;

use course::{
    Boot, Bootable, Booted, Kernel, Observer, Optimisation, Outcome, Runner, Test, Transfer,
    Warning,
};
use emulator::disk::{self, Disk};
use emulator::{Ending, GdbPort, Keyboard, Machine, Medium, Recording, Run, Simulator, Standbys};
use host::file_set::FileSet;
use host::files;
use host::scratch::Scratch;
use judge::expectation::BootSettings;
use judge::scripts::INTERPRETER;

use crate::attachments;
use crate::compiler::Compiler;
use crate::user_files::UserFiles;

const MEMORY_MIB: u32 = 16;
/// Unoptimised code takes about this many times the instructions, so it gets a faster processor.
const UNOPTIMISED_SPEEDUP: u32 = 8;

pub struct Image {
    /// Private to this run, so that another run's build cannot change it.
    elf: PathBuf,
    mailbox: Option<u64>,
    standbys: Standbys,
    scratch: Scratch,
    compiler: Compiler,
    /// The control's image, once it has been needed.
    control: Mutex<Option<PathBuf>>,
    user_files: UserFiles,
    warnings: String,
    /// Where the sources really are, if not in `kernel/src`.
    pub(super) origin: Option<PathBuf>,
}

impl Kernel for Image {
    fn elf(&self) -> &Path {
        &self.elf
    }

    fn remarks(&self) -> String {
        self.real_paths(&self.warnings)
    }

    fn program(&self, name: &str) -> Option<PathBuf> {
        self.user_files.with_symbols(name)
    }

    fn programs(&self) -> Result<FileSet> {
        self.compiler.libraries.every_program()
    }

    fn warnings(&self) -> Vec<Warning> {
        let (text, pattern) =
            (self.remarks(), regex!(r"(?m)^warning: (.*)\n *--> (.*?):([0-9]+):"));
        let read = |(_, [text, file, line]): (_, [&str; 3])| {
            Some(Warning { file: file.into(), line: line.parse().ok()?, text: text.into() })
        };
        pattern.captures_iter(&text).map(|found| found.extract()).filter_map(read).collect()
    }

    fn programs_of(&self, test: &Test) -> Result<Vec<(String, PathBuf)>> {
        let with_symbols = |put: &Transfer| {
            self.user_files.note_source(&put.host, &put.guest);
            Some((put.guest.clone(), self.program(&put.guest)?))
        };
        Ok(test.boots().flat_map(|boot| &boot.puts).filter_map(with_symbols).collect())
    }

    fn run(&self, runner: &Runner, tests: &[&Test], observer: Observer) -> Result<Vec<Outcome>> {
        runner.follow(self, tests, observer)
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let mut control = self.control.lock().unwrap_or_else(PoisonError::into_inner);
        let elf = match &*control {
            Some(elf) => elf,
            None => {
                control.insert(self.compiler.build_control(&self.scratch.path().join("control"))?)
            }
        };
        let machine =
            machine(runner, elf, None, "-q -budget=10", BootSettings::default().mips, None)?;
        runner.emulator.boot(machine, self.scratch.path(), &mut |_| {})
    }

    fn real_paths(&self, text: &str) -> String {
        with_real_paths(text, self.origin.as_deref())
    }
}

impl Image {
    pub(super) fn new(
        built: &Path,
        scratch: Scratch,
        compiler: Compiler,
        root: &Path,
        warnings: String,
    ) -> Result<Self> {
        let elf = scratch.path().join("kernel.elf");
        files::keep_copy(built, &elf)?;
        let (mailbox, standbys) = (disk::mailbox_of(&elf)?, Standbys::default());
        let user_files = UserFiles::new(compiler.clone(), root, scratch.path().join("programs"));
        Ok(Self {
            elf,
            mailbox,
            standbys,
            scratch,
            compiler,
            control: Mutex::default(),
            user_files,
            warnings,
            origin: None,
        })
    }
}

impl Bootable for Image {
    fn work_folder(&self, _: &Test) -> Result<Scratch> {
        Scratch::under(&self.scratch.path().join("tests"))
    }

    fn interpreter(&self) -> Result<Vec<u8>> {
        self.user_files.contents_of(INTERPRETER, INTERPRETER)
    }

    fn boot(
        &self,
        runner: &Runner,
        boot: &Boot,
        programs: &str,
        folder: &Path,
        observer: &mut Observer,
    ) -> Result<Booted> {
        let is_live = observer.gdb.as_ref().is_some_and(|port| port.is_live);
        let (flags, actions) = boot.flags_and_actions();
        let mut words = flags.to_vec();
        let has_budget = !is_live && !boot.is_interactive;
        words.extend(has_budget.then(|| format!("-budget={}", boot.budget)));
        words.extend(boot.is_interactive.then(|| "-interactive".into()));
        // Bochs does not share its memory, so the machine copies the file system to a real disk.
        let saves_itself =
            boot.saved_disk.is_some() && runner.emulator.simulator == Simulator::Bochs;
        words.extend(saves_itself.then(|| "-save".into()));
        words.extend(runner.seed.map(|seed| format!("-seed={seed}")));
        words.extend(observer.trace.then(|| "-trace".into()));
        let quoted = |word: &String| {
            if word.contains([' ', '\'']) { format!("'{word}'") } else { word.clone() }
        };
        words.extend(actions.iter().map(quoted).chain([programs.into()]));
        let attach = || {
            attachments::for_boot(boot, folder, |host, guest| {
                self.user_files.contents_of(host, guest)
            })
        };
        let attached = boot.has_disks().then(attach).transpose()?;
        let command_line = words.join(" ").trim_end().to_owned();
        let speedup =
            if self.compiler.optimisation == Optimisation::Off { UNOPTIMISED_SPEEDUP } else { 1 };
        let mips = speedup * boot.mips.unwrap_or(BootSettings::default().mips);

        let start = |gdb: Option<GdbPort>,
                     recording: Option<Recording>,
                     on_line: &mut dyn FnMut(&str)| {
            let memory = attached.as_ref().map(|attached| &attached.memory);
            let machine = machine(runner, &self.elf, self.mailbox, &command_line, mips, memory)?;
            if boot.is_interactive {
                let keyboard = Keyboard::Lines;
                return runner.emulator.boot_on_terminal(machine, keyboard, self.scratch.path());
            }
            let timeout = machine.timeout.filter(|_| gdb.is_none());
            let machine = Machine { timeout, gdb, recording, ..machine };
            runner.emulator.boot_again(&self.standbys, machine, self.scratch.path(), on_line)
        };
        let run = runner.boot_for(observer, folder, start)?;
        // The machine prints this before any of the kernel's code runs.
        if !run.log.contains("Pintos booting") {
            bail!("the machine did not start, through no fault of the kernel:\n{}", run.log);
        }
        if let (Some(file), Some(attached)) = (&boot.saved_disk, &attached) {
            let Range { start, end } = attached.file_system;
            let bytes = match saves_itself {
                true => run.read_disk(0, 0, end - start)?,
                false => run.read_memory(attachments::ADDRESS + start, end - start)?,
            };
            // Without its closing lines, the machine has not copied the disk.
            if !saves_itself || matches!(run.ending, Ending::PoweredOff) {
                files::write(&folder.join(file), bytes)?;
            }
        }
        Ok(Booted { log: runner.conclude(run, observer.on_line), ..Booted::default() })
    }
}

fn machine<'a>(
    runner: &Runner,
    elf: &'a Path,
    mailbox: Option<u64>,
    command_line: &str,
    mips: u32,
    attached: Option<&'a Disk>,
) -> Result<Machine<'a>> {
    let medium = match runner.emulator.simulator {
        Simulator::Qemu => {
            Medium::Multiboot { image: elf, command_line: command_line.into(), mailbox }
        }
        Simulator::Bochs => {
            let none = Disk::default();
            let attached = attached.unwrap_or(&none);
            let mut disk = Disk::from(disk::for_image(elf, command_line, attached)?);
            // There must be room to save the file system.
            disk.size = disk.size.max(attached.size);
            Medium::Disks([Some(disk.in_whole_cylinders()), None, None, None])
        }
    };
    let memory_mib = attached.map_or(MEMORY_MIB, attachments::memory_mib);
    let in_memory = attached.map(|attached| (attachments::ADDRESS, attached));
    Ok(Machine { memory_mib, in_memory, mips, ..Machine::new(medium, runner.timeout) })
}

/// Every kernel is compiled as `kernel/src`, so that its code does not depend on where it is kept.
pub(super) fn with_real_paths(text: &str, origin: Option<&Path>) -> String {
    match origin {
        Some(folder) => text.replace("kernel/src/", &folder.join("").to_string_lossy()),
        None => text.to_owned(),
    }
}
