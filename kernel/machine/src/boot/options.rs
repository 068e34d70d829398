//! The kernel command line: `[-q] [-mlfqs] [-budget=SECONDS] [-seed=N] [-trace] run NAME [INPUT]`.

use core::str::FromStr;

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) power_off: bool,
    pub(crate) mlfqs: bool,
    pub(crate) trace: bool,
    pub(crate) budget_seconds: Option<u32>,
    pub(crate) seed: Option<u64>,
    pub(crate) test: Option<&'static str>,
    pub(crate) input: &'static str,
}

impl Options {
    /// Panics on a word that it does not know.
    pub(crate) fn parse(command_line: &'static str) -> Self {
        let mut options = Self::default();
        let mut words = command_line.split_ascii_whitespace();
        while let Some(word) = words.next() {
            match word.split_once('=').unwrap_or((word, "")) {
                ("-q", "") => options.power_off = true,
                ("-mlfqs", "") => options.mlfqs = true,
                ("-trace", "") => options.trace = true,
                ("-budget", seconds) => options.budget_seconds = Some(number(seconds)),
                ("-seed", seed) => options.seed = Some(number(seed)),
                ("run", "") => {
                    options.test = words.next();
                    options.input = words.next().unwrap_or("");
                }
                _ => panic!("unknown kernel option `{word}`"),
            }
        }
        options
    }
}

fn number<T: FromStr>(text: &str) -> T {
    text.parse().unwrap_or_else(|_| panic!("`{text}` on the command line is not a number"))
}
