//! The kernel command line: `[-q] [-f] [-mlfqs] [-ul=FRAMES] [-budget=SECONDS] [-seed=N] [-trace]
//! [-save] [-interactive]`, and then `run NAME [INPUT]` or `run 'PROGRAM ARGUMENTS'`.

use core::str::FromStr;

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) power_off: bool,
    pub(crate) format: bool,
    pub(crate) mlfqs: bool,
    pub(crate) trace: bool,
    /// Whether to copy the file system over the boot disk at power-off.
    pub(crate) save: bool,
    /// Whether a person is at the keyboard.
    pub(crate) interactive: bool,
    pub(crate) user_frames: Option<usize>,
    pub(crate) budget_seconds: Option<u32>,
    pub(crate) seed: Option<u64>,
    pub(crate) test: Option<&'static str>,
    pub(crate) input: &'static str,
    pub(crate) command: &'static str,
}

impl Options {
    /// Panics on a word that it does not know.
    pub(crate) fn parse(command_line: &'static str) -> Self {
        let mut options = Self::default();
        let (flags, action) = command_line.split_once("run ").unwrap_or((command_line, ""));
        for word in flags.split_ascii_whitespace() {
            match word.split_once('=').unwrap_or((word, "")) {
                ("-q", "") => options.power_off = true,
                ("-f", "") => options.format = true,
                ("-mlfqs", "") => options.mlfqs = true,
                ("-trace", "") => options.trace = true,
                ("-save", "") => options.save = true,
                ("-interactive", "") => options.interactive = true,
                ("-ul", frames) => options.user_frames = Some(number(frames)),
                ("-budget", seconds) => options.budget_seconds = Some(number(seconds)),
                ("-seed", seed) => options.seed = Some(number(seed)),
                _ => panic!("unknown kernel option `{word}`"),
            }
        }
        match action.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            Some(command) => options.command = command,
            None => {
                (options.command, options.input) = action.split_once(' ').unwrap_or((action, ""))
            }
        }
        options.test = options.command.split_ascii_whitespace().next();
        options
    }
}

fn number<T: FromStr>(text: &str) -> T {
    text.parse().unwrap_or_else(|_| panic!("`{text}` on the command line is not a number"))
}
