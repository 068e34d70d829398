//! The schedule of a `--trace` run, read from the events in its log.

mod draw;

use std::collections::HashMap;

use regex::regex;

use judge::failure::Failure;
use judge::transcript::TRACE_MARK;
use terminal::text;

pub use draw::render;

/// More than a page can usefully hold.
const MAX_STEPS: usize = 30_000;
/// The events that get a column of their own, each with its heading.
const COUNTED: [(&str, &str); 4] =
    [("fault", "faults"), ("evict", "evictions"), ("read", "reads"), ("write", "writes")];
const SECOND_PASS: &str = "[trace] again";

#[derive(Default)]
pub struct Schedule {
    /// Thread names, in order of creation.
    lanes: Vec<String>,
    steps: Vec<Segment>,
    is_cut_short: bool,
    has_programs: bool,
    /// The step that printed the first wrong line, and what it should have printed.
    wrong: Option<(usize, Option<String>)>,
}

/// Something that the running thread did, or a stretch in which it just ran.
struct Segment {
    lane: usize,
    tick: u64,
    /// As last read by the thread itself. The idle thread has none.
    priority: Option<i32>,
    /// The thread's base priority, if it has been lent a higher one.
    lent_over: Option<i32>,
    kind: Kind,
}

#[derive(PartialEq)]
enum Kind {
    Ran,
    Printed(String),
    Called(String),
    /// Paging or disk work: its place in [`COUNTED`], and what it was.
    Counted(usize, String),
    /// The holder of the lock, then whomever that one waits for, and so on.
    WaitsFor {
        lock: String,
        holders: Vec<usize>,
    },
    Exited,
}

impl Schedule {
    pub fn read(log: &str, failure: Option<&Failure>) -> Self {
        let is_mlfqs = log
            .lines()
            .find(|line| line.contains("Kernel command line"))
            .is_some_and(|line| line.contains(" -mlfqs"));
        let mut reader = Reader { has_donation: !is_mlfqs, ..Reader::default() };
        let from_test = log.lines().skip_while(|line| !line.starts_with(TRACE_MARK));
        // A test that runs again with other numbers is drawn once, unless it goes wrong only then.
        let fails_later = log
            .split_once(SECOND_PASS)
            .is_some_and(|(_, rest)| regex!("Run again|FAIL|PANIC|TIMEOUT").is_match(rest));
        let is_drawn =
            |line: &&str| !line.starts_with("Timer: ") && (fails_later || *line != SECOND_PASS);
        for line in from_test.take_while(is_drawn) {
            match line.strip_prefix(TRACE_MARK) {
                Some(event) => drop(reader.event(event)),
                None if regex!("^(Boot complete|Execut(ing|ion of) ')|Call stack:")
                    .is_match(line) => {}
                None => reader.step(Kind::Printed(as_drawn(line))),
            }
        }
        let wrong = failure.and_then(|failure| reader.schedule.find_wrong_line(failure));
        Self { wrong, ..reader.schedule }
    }

    /// Thread tests give the priority of every other thread. With user programs, only its name tells.
    fn is_idle(&self, step: &Segment) -> bool {
        step.priority.is_none() && (!self.has_programs || self.lanes[step.lane] == "idle")
    }

    fn find_wrong_line(&self, failure: &Failure) -> Option<(usize, Option<String>)> {
        let mut printed =
            self.steps.iter().enumerate().filter_map(|(index, step)| match &step.kind {
                Kind::Printed(line) => Some((index, line)),
                _ => None,
            });
        let Some(mismatch) = &failure.mismatch else {
            let start: String = failure.message.chars().take(40).collect();
            return printed.find(|(_, line)| line.contains(&start)).map(|(index, _)| (index, None));
        };
        let actual = mismatch.actual.as_deref().map(as_drawn);
        let found = printed
            .clone()
            .filter(|(_, line)| Some(*line) == actual.as_ref())
            .nth(mismatch.repeats);
        let expected = mismatch.expected.as_deref().map_or("no more output".into(), as_drawn);
        Some((found.or(printed.next_back())?.0, Some(expected)))
    }
}

fn as_drawn(line: &str) -> String {
    text::one_line(&text::shorten(line, 160))
}

#[derive(Default)]
struct Reader {
    schedule: Schedule,
    has_donation: bool,
    running: usize,
    tick: u64,
    priorities: HashMap<usize, i32>,
    bases: HashMap<usize, i32>,
    /// A base that takes effect with the next reading of the priority.
    new_bases: HashMap<usize, i32>,
    holders: HashMap<String, usize>,
    awaited: HashMap<usize, String>,
}

impl Reader {
    /// `None` for an event that makes no sense, such as one cut off by a crash.
    fn event(&mut self, event: &str) -> Option<()> {
        let (name, rest) = event.split_once(' ').unwrap_or((event, ""));
        let (first, second) = rest.split_once(' ').unwrap_or((rest, ""));
        if let Some(column) = COUNTED.iter().position(|(counted, _)| *counted == name) {
            self.tick = first.parse().ok()?;
            self.schedule.has_programs = true;
            self.step(Kind::Counted(column, text::one_line(second)));
            return Some(());
        }
        match name {
            "new" => self.schedule.lanes.push(text::one_line(second)),
            "run" => {
                self.running =
                    first.parse().ok().filter(|&lane| lane < self.schedule.lanes.len())?;
                self.tick = second.parse().ok()?;
                self.step(Kind::Ran);
            }
            "base" => drop(self.new_bases.insert(self.running, first.parse().ok()?)),
            "priority" => {
                self.priorities.insert(self.running, first.parse().ok()?);
                self.bases.extend(self.new_bases.remove_entry(&self.running));
                self.tick = second.parse().ok()?;
                self.step(Kind::Ran);
            }
            "call" => {
                self.tick = first.parse().ok()?;
                let kind = match second.strip_prefix("acquire ") {
                    Some(lock) if self.holders.contains_key(lock) => self.wait_for(lock),
                    _ => Kind::Called(text::one_line(second)),
                };
                self.step(kind);
            }
            "at" => self.tick = first.parse().ok()?,
            "holds" => {
                self.awaited.remove(&self.running);
                self.holders.insert(rest.to_owned(), self.running);
            }
            "frees" => drop(self.holders.remove(rest)),
            "exit" => self.step(Kind::Exited),
            _ => self.schedule.is_cut_short |= event.starts_with("output limit"),
        }
        Some(())
    }

    fn wait_for(&mut self, lock: &str) -> Kind {
        self.awaited.insert(self.running, lock.to_owned());
        let next = |lane: &usize| self.holders.get(self.awaited.get(lane)?).copied();
        // The limit ends the walk round a deadlock.
        let chain =
            std::iter::successors(next(&self.running), next).take(self.schedule.lanes.len());
        Kind::WaitsFor { lock: lock.to_owned(), holders: chain.collect() }
    }

    fn step(&mut self, kind: Kind) {
        let (lane, tick, schedule) = (self.running, self.tick, &mut self.schedule);
        schedule.is_cut_short |= schedule.steps.len() >= MAX_STEPS;
        if schedule.is_cut_short || schedule.lanes.is_empty() {
            return;
        }
        // A bare "it ran" says nothing once the same instant has more to tell.
        schedule
            .steps
            .pop_if(|last| last.kind == Kind::Ran && (last.lane, last.tick) == (lane, tick));
        let priority = self.priorities.get(&lane).copied();
        let lent_over = self
            .bases
            .get(&lane)
            .copied()
            .filter(|&base| self.has_donation && priority > Some(base));
        schedule.steps.push(Segment { lane, tick, priority, lent_over, kind });
    }
}
