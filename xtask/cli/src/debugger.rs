//! Gets gdb ready for one run: a command to paste, files for an editor, or gdb itself in this terminal.

use std::net::{Ipv4Addr, TcpListener};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fs_err as fs;

use course::{Boot, Course, Kernel, Test};
use emulator::GdbPort;
use emulator::gdb::{self, Gdb};
use host::files;
use terminal::text::{self, quoted};
use terminal::{note, say, stop};

pub struct Debugger {
    /// gdb and its arguments, up to where it connects.
    words: Vec<String>,
    is_installed: bool,
    attachment: Arc<Attachment>,
}

/// For a gdb in this terminal.
#[derive(Default)]
struct Attachment {
    gdb_is_running: AtomicBool,
    test_has_ended: AtomicBool,
}

impl Debugger {
    pub fn new(
        course: &dyn Course,
        kernel: &dyn Kernel,
        test: &Test,
        is_traced: bool,
    ) -> Result<Self> {
        let (folder, elf) = (course.debugger_folder(), kernel.elf_for(test, is_traced)?);
        let (script, found) = (folder.join("adzuki.py"), Gdb::program());
        files::write(&script, gdb::SCRIPT)?;
        let mut words = vec![found.unwrap_or("gdb").to_owned()];
        let programs = folder.join("programs");
        files::remove(&programs)?;
        for (name, file) in kernel.programs_of(test)? {
            files::write(&programs.join(text::file_name(&name)), fs::read(file)?)?;
        }
        // Ours comes after the tree's own macros, one of which it replaces.
        let mut commands = kernel.gdb_commands();
        commands.push(format!("source {}", script.display()));
        let first = test.boot().map(Boot::subject).filter(|name| programs.join(name).is_file());
        commands.extend(first.map(|name| format!("program -first {name}")));
        let commands: Vec<_> =
            commands.into_iter().flat_map(|command| ["-ex".into(), command]).collect();

        // An editor's settings need names that stay the same from run to run.
        files::write(&folder.join("kernel.elf"), fs::read(&elf)?)?;
        let (program, setup) = (quoted(&words[0]), shell_words::join(&commands));
        files::write(&folder.join("gdb"), format!("#!/bin/sh\nexec {program} {setup} \"$@\"\n"))?;

        words.extend([
            "-q".into(),
            "-cd".into(),
            course.root().display().to_string(),
            elf.display().to_string(),
        ]);
        words.extend(commands);
        Ok(Self { words, is_installed: found.is_some(), attachment: Arc::default() })
    }

    pub fn listen(&self, port: Option<u16>, is_attaching: bool, is_live: bool) -> Result<GdbPort> {
        let absent = "No gdb here knows the i386. `--setup` installs one.";
        ensure!(self.is_installed || !is_attaching, absent);
        if !self.is_installed {
            // It may be on another machine, at the far end of a forwarded port.
            note!("{absent}");
        }
        let port = port.unwrap_or(0);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).with_context(|| {
            format!("cannot listen on port {port}; leave out --gdb-port to get a free one")
        })?;
        let mut words = self.words.clone();
        words.extend(["-ex".into(), format!("target remote {}", listener.local_addr()?)]);
        let attachment = self.attachment.clone();
        let on_ready = move || match is_attaching {
            true => {
                attachment.gdb_is_running.store(true, SeqCst);
                thread::spawn(move || attach(&words, &attachment));
            }
            false => {
                let command = text::printable(&shell_words::join(words));
                say!(
                    "The machine is waiting for gdb. In another terminal, run:\n\n    {command}\n"
                );
            }
        };
        Ok(GdbPort { listener, on_ready: Box::new(on_ready), is_live })
    }

    /// Waits until a gdb in this terminal has ended.
    pub fn wait(self) {
        self.attachment.test_has_ended.store(true, SeqCst);
        while self.attachment.gdb_is_running.load(SeqCst) && stop::stop_signal().is_none() {
            thread::sleep(Duration::from_millis(20));
        }
    }
}

fn attach(words: &[String], attachment: &Attachment) {
    let mut gdb = Command::new(&words[0]);
    match stop::leaving_interrupts_to(|| terminal::shown(gdb.args(&words[1..])).status()) {
        Ok(_) if attachment.test_has_ended.load(SeqCst) => {}
        Ok(_) => note!("gdb has ended. The test runs on with no time limit; Ctrl-C stops it."),
        Err(error) => note!("error: cannot start {}: {error}", words[0]),
    }
    attachment.gdb_is_running.store(false, SeqCst);
}
