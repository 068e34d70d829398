//! Names and numbers that come from the run's seed, so that a kernel has nothing to recognise.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::RangeInclusive;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use machine::{IrqCell, interrupts};

use super::thread::{self, DEFAULT_PRIORITY};
use super::{this_run, timer, trace, write_line};

/// A number from the seed.
pub(crate) fn random(range: RangeInclusive<i32>) -> i32 {
    with(|variation| variation.random().i32(range))
}

/// Runs a scenario whose threads get names from the seed.
pub(crate) fn renamed(scenario: impl FnOnce()) {
    IS_ACTIVE.store(true, Relaxed);
    with(|variation| variation.renames = true);
    scenario();
}

/// Runs a scenario as it is written, and then again with names and priorities from the seed. The
/// priorities keep their order, so it must say the same. Only a difference is printed.
pub(crate) fn twice(scenario: fn()) {
    IS_ACTIVE.store(true, Relaxed);
    with(|variation| variation.pass = Pass::First);
    scenario();

    with(|variation| variation.pass = Pass::Between);
    trace::event(format_args!("again"));
    thread::set_priority(DEFAULT_PRIORITY);
    // Stragglers finish, and main begins a new turn.
    timer::sleep(2);
    with(Variation::begin_second_pass);
    thread::set_priority(DEFAULT_PRIORITY);
    scenario();

    let missing = with(|variation| {
        let missing =
            variation.lines.get(variation.repeated).filter(|_| variation.pass == Pass::Second);
        missing.cloned()
    });
    if let Some(line) = missing {
        write_line(format_args!("Run again{Circumstances}, the test never said: {line}"));
    }
    IS_ACTIVE.store(false, Relaxed);
}

/// Says which priorities stand for the written ones, if others do.
pub(super) struct Circumstances;

impl fmt::Display for Circumstances {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let levels = with(|variation| variation.levels.clone());
        if levels.is_empty() {
            return Ok(());
        }
        out.write_str(" (with other priorities:")?;
        levels.iter().try_for_each(|(written, used)| write!(out, " {written}={used}"))?;
        out.write_str(")")
    }
}

#[inline]
pub(super) fn name_for_kernel(name: &str) -> Cow<'_, str> {
    if !IS_ACTIVE.load(Relaxed) || !with(|variation| variation.renames) {
        return name.into();
    }
    // A number at the end is kept, so that a diagnosis can be matched with a program's threads.
    let number = name.trim_start_matches(|character: char| !character.is_ascii_digit());
    let letters: String =
        (0..random(2..=6)).map(|_| char::from(b'a' + random(0..=25) as u8)).collect();
    (letters + number).into()
}

#[inline]
pub(super) fn to_kernel(priority: i32) -> i32 {
    if !IS_ACTIVE.load(Relaxed) {
        return priority;
    }
    with(|variation| {
        variation.written |= 1 << priority;
        variation.levels.iter().find(|level| level.0 == priority).map_or(priority, |level| level.1)
    })
}

/// A priority that stands for no written one comes back as -1.
#[inline]
pub(super) fn from_kernel(priority: i32) -> i32 {
    if !IS_ACTIVE.load(Relaxed) {
        return priority;
    }
    with(|variation| match variation.levels.iter().find(|level| level.1 == priority) {
        Some(level) => level.0,
        None if variation.levels.is_empty() => priority,
        None => -1,
    })
}

/// Whether to print a line that the scenario has written.
#[inline]
pub(super) fn is_shown(text: fmt::Arguments) -> bool {
    if !IS_ACTIVE.load(Relaxed) {
        return true;
    }
    let pass = with(|variation| variation.pass);
    match pass {
        Pass::Only => {}
        Pass::First => {
            let line = alloc::fmt::format(text);
            with(|variation| variation.lines.push(line));
        }
        Pass::Second if !with(|variation| variation.repeats(&alloc::fmt::format(text))) => {
            write_line(format_args!("Run again{Circumstances}, the test said instead: {text}"));
        }
        Pass::Between | Pass::Second | Pass::Diverged => {}
    }
    matches!(pass, Pass::Only | Pass::First)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Only,
    First,
    Between,
    Second,
    Diverged,
}

struct Variation {
    pass: Pass,
    renames: bool,
    random: Option<Rng>,
    /// A bit for each priority that the scenario has asked for.
    written: u64,
    /// Each of those, and the one that stands for it.
    levels: Vec<(i32, i32)>,
    /// What the first pass said, and how much of it the second has.
    lines: Vec<String>,
    repeated: usize,
}

/// Spares the stock tests all of this.
static IS_ACTIVE: AtomicBool = AtomicBool::new(false);
static VARIATION: IrqCell<Variation> = IrqCell::new(Variation {
    pass: Pass::Only,
    renames: false,
    random: None,
    written: 0,
    levels: Vec::new(),
    lines: Vec::new(),
    repeated: 0,
});

fn with<R>(work: impl FnOnce(&mut Variation) -> R) -> R {
    interrupts::without(|off| work(&mut VARIATION.borrow_mut(off)))
}

impl Variation {
    fn random(&mut self) -> &mut Rng {
        let run = this_run();
        let mix = |seed: u64, byte| seed.wrapping_mul(31).wrapping_add(u64::from(byte));
        self.random.get_or_insert_with(|| Rng::with_seed(run.test.bytes().fold(run.seed, mix)))
    }

    fn begin_second_pass(&mut self) {
        let written: Vec<i32> = (0..64).filter(|level| self.written & 1 << level != 0).collect();
        let mut used: Vec<i32> = (0..64).collect();
        self.random().shuffle(&mut used);
        used.truncate(written.len());
        used.sort_unstable();
        self.levels = written.into_iter().zip(used).collect();
        (self.pass, self.renames) = (Pass::Second, true);
    }

    fn repeats(&mut self, line: &str) -> bool {
        let is_same = self.lines.get(self.repeated).is_some_and(|first| first == line);
        self.repeated += 1;
        if !is_same {
            self.pass = Pass::Diverged;
        }
        is_same
    }
}
