//! A serial log, and the checks that every test shares.

use regex::regex;

use crate::failure::{Cause, Failure};

pub const DEBUG_MARK: &str = "[kernel] ";
pub const TRACE_MARK: &str = "[trace] ";
/// The machine says with this where a program was when the kernel ended it.
pub const MACHINE_MARK: &str = "[machine] ";
/// The grader says with this what it has found in the memory of a C kernel that has crashed or hung.
pub const FINDING: &str = "Adzuki found: ";
const ALARMS: [&str; 3] = ["PANIC", "FAIL", "TIMEOUT"];
const DROPPED_NOTICE: &str = "output limit reached; the rest is dropped";

/// Whether a log marks the lines that are not graded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LogStyle {
    /// As the machine crate writes it.
    Marked,
    /// As C Pintos writes it: every line counts.
    Plain,
}

pub struct Transcript<'a> {
    /// The lines that count toward the verdict.
    pub graded: Vec<&'a str>,
    /// What the kernel printed for debugging, without the marks.
    pub debug: Vec<&'a str>,
    /// What the machine said of the programs that were killed.
    pub kills: Vec<&'a str>,
}

impl<'a> Transcript<'a> {
    pub fn new(log: &'a str, style: LogStyle) -> Self {
        let (mut graded, mut debug, mut kills) = (Vec::new(), Vec::new(), Vec::new());
        for line in log.lines() {
            // An editor may have trimmed the space from an empty marked line.
            let after = |mark: &str| line.strip_prefix(mark.trim_end());
            match (style, after(DEBUG_MARK), after(TRACE_MARK)) {
                (LogStyle::Marked, Some(text), _) => debug.push(text.trim_start()),
                (LogStyle::Marked, _, Some(_)) => {}
                (LogStyle::Marked, ..) if line.starts_with(MACHINE_MARK) => {
                    kills.push(&line[MACHINE_MARK.len()..])
                }
                _ => graded.push(line),
            }
        }
        Self { graded, debug, kills }
    }

    /// The guest time at power-off.
    pub fn ticks(&self) -> Option<u64> {
        self.graded.iter().rev().find_map(|line| timer_line(line))
    }

    pub fn debug_was_cut(&self) -> bool {
        self.debug.last() == Some(&DROPPED_NOTICE)
    }

    /// The test's own lines, provided that the kernel booted, ran it and shut down cleanly.
    /// One that `halts` must end with the machine, and not before it.
    pub fn body(&self, test: &str, halts: bool) -> Result<&[&'a str], Failure> {
        self.check_alarms()?;
        self.check_milestones()?;
        let incomplete = |message: String| Failure::new(Cause::Incomplete, message);
        let opening = regex!(r"^Executing '(\S+).*':$");
        let (start, started) = (self.graded.iter().enumerate())
            .find_map(|(index, line)| Some((index + 1, opening.captures(line)?.get(1)?.as_str())))
            .ok_or_else(|| incomplete("The kernel never started the test.".into()))?;
        if started != test {
            return Err(incomplete(format!("This is a run of '{started}', not of '{test}'.")));
        }
        let rest = &self.graded[start..];
        let closing = regex!(r"^Execution of '.*' complete\.$");
        match rest.iter().position(|line| closing.is_match(line)) {
            Some(end) if halts => Ok(&rest[..=end]),
            Some(end) => Ok(&rest[..end]),
            None if halts => {
                Ok(rest.split(|line| timer_line(line).is_some()).next().unwrap_or_default())
            }
            None => Err(incomplete("The test started but never finished.".into())),
        }
    }

    /// For a boot that may do anything, and so may print `FAIL` or run no program.
    pub fn crash(&self) -> Option<Failure> {
        let is_alarm = |line: &&str| {
            regex!(r"Kernel PANIC|^PANIC|^TIMEOUT after|^FAIL: output flood").is_match(line)
        };
        let start = self.graded.iter().position(is_alarm)?;
        let from_there =
            Self { graded: self.graded[start..].into(), debug: Vec::new(), kills: Vec::new() };
        from_there.check_alarms().err()
    }

    /// Like [`Self::crash`], for a boot that must also shut down cleanly.
    pub fn bad_end(&self) -> Option<Failure> {
        let mut graded = self.graded.clone();
        graded.retain(|line| !ALARMS.iter().any(|word| line.contains(word)));
        let rest = Self { graded, debug: Vec::new(), kills: Vec::new() };
        self.crash().or_else(|| rest.check_alarms().and(self.check_milestones()).err())
    }

    /// The first line that fails any test is the headline, and the lines after it explain it.
    fn check_alarms(&self) -> Result<(), Failure> {
        let mut boots = 0;
        for (index, line) in self.graded.iter().enumerate() {
            boots += usize::from(line.contains("Pintos booting"));
            if let Some(start) = ALARMS.iter().filter_map(|word| line.find(word)).min() {
                // A user program's check says what failed first, and `: FAILED` last.
                let headline = if &line[start..] == "FAILED" { line } else { &line[start..] };
                let failure = Failure::new(cause_of(&line[start..]), headline);
                return Err(failure.with_details(self.explanation(index)));
            }
            if boots > 1 {
                let message = "The machine rebooted by itself, which means a triple fault.";
                return Err(Failure::new(Cause::TripleFault, message));
            }
            if *line == DROPPED_NOTICE {
                return Err(Failure::new(Cause::OutputFlood, "The test printed over 1 MiB."));
            }
        }
        Ok(())
    }

    fn explanation(&self, headline: usize) -> String {
        let explains = |line: &&&str| {
            regex!(r#"^  \| |^Thread "|Call stack:"#).is_match(line) && !line.starts_with(FINDING)
        };
        let after = self.graded[headline + 1..].iter().filter(explains).take(300);
        let opening = self.graded.iter().position(|line| line.starts_with("Executing '"));
        let says_little = regex!(r"^\s*$|Call stack:|^\(\S+\) (begin$|run [0-9.]+ at )");
        let is_registers =
            regex!(r"^ ?(e[a-z]{2}=|cs=|r[a-z0-9]{1,2} +[0-9a-f]{16}|es: [0-9a-f]{4})");
        let mut before = self
            .graded
            .get(opening.map_or(0, |index| index + 1)..headline)
            .unwrap_or_default()
            .to_vec();
        before.retain(|line| !says_little.is_match(line) && !is_registers.is_match(line));
        let before = &before[before.len().saturating_sub(5)..];
        let findings = self.graded[headline..].iter().filter_map(|line| line.strip_prefix(FINDING));
        let mut text: String =
            findings.chain(after.copied()).map(|line| format!("{line}\n")).collect();
        if !before.is_empty() {
            text += "The last lines before that:\n";
            text += &terminal::text::indent(&before.join("\n"), "  ");
        }
        text
    }

    fn check_milestones(&self) -> Result<(), Failure> {
        if self.graded.is_empty() {
            return Err(Failure::new(Cause::Incomplete, "The run produced no output at all."));
        }
        let milestones = [
            (regex!(r"Pintos booting with(:|.*kB RAM\.\.\.)"), "start up", "Pintos booting"),
            (regex!("Boot complete"), "start up", "Boot complete"),
            (regex!("Timer: [0-9]+ ticks"), "shut down", "Timer: N ticks"),
            (regex!("Powering off"), "shut down", "Powering off"),
        ];
        for (pattern, stage, text) in milestones {
            if !self.graded.iter().any(|line| pattern.is_match(line)) {
                let message = format!("The kernel did not {stage} properly: no \"{text}\" line.");
                return Err(Failure::new(Cause::Incomplete, message));
            }
        }
        Ok(())
    }
}

pub fn without_trace(log: &str) -> String {
    log.split_inclusive('\n').filter(|line| !line.starts_with(TRACE_MARK)).collect()
}

/// The count in a `Timer: N ticks` line.
fn timer_line(line: &str) -> Option<u64> {
    line.strip_prefix("Timer: ")?.strip_suffix(" ticks")?.parse().ok()
}

/// Looks only at how a headline begins, which a panic's own message cannot change.
fn cause_of(headline: &str) -> Cause {
    let diagnosis = regex!("^(?:PANIC|FAIL|TIMEOUT after [0-9]+ seconds of guest time): ");
    let known = [
        ("stack overflow", Cause::StackOverflow),
        ("CPU exception", Cause::Exception),
        ("out of memory", Cause::OutOfMemory),
        ("blocking inside an interrupt handler", Cause::BlockedInHandler),
        ("triple fault", Cause::TripleFault),
        ("output flood", Cause::OutputFlood),
        ("deadlock", Cause::Deadlock),
        ("waiting for input", Cause::WaitingForInput),
        ("endless loop", Cause::EndlessLoop),
    ];
    let rest = diagnosis.find(headline).map_or("", |found| &headline[found.end()..]);
    match known.into_iter().find(|(start, _)| rest.starts_with(start)) {
        Some((_, cause)) => cause,
        None if headline.starts_with("PANIC") => Cause::Panic,
        None if headline.starts_with("FAIL") => Cause::TestFailed,
        None => Cause::Timeout,
    }
}

/// The log of a clean run around `body`.
#[cfg(test)]
pub fn clean_log(test: &str, body: &str) -> String {
    format!(
        "Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting '{test}':\n{body}\
         Execution of '{test}' complete.\nTimer: 7 ticks\nPowering off...\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cause(log: &str, style: LogStyle) -> Option<Cause> {
        Transcript::new(log, style).body("t", false).err().map(|failure| failure.cause)
    }

    #[test]
    fn every_marker_is_required() {
        let log = clean_log("t", "");
        assert_eq!(cause(&log, LogStyle::Marked), None);
        for line in log.lines() {
            let without = log.replace(&format!("{line}\n"), "");
            assert_eq!(cause(&without, LogStyle::Marked), Some(Cause::Incomplete), "{line}");
        }
    }

    #[test]
    fn another_tests_log_fails() {
        assert_eq!(cause(&clean_log("other", ""), LogStyle::Marked), Some(Cause::Incomplete));
    }

    #[test]
    fn a_second_banner_is_a_triple_fault() {
        assert_eq!(cause(&clean_log("t", "").repeat(2), LogStyle::Plain), Some(Cause::TripleFault));
    }

    #[test]
    fn marked_lines_count_only_in_c() {
        let log = clean_log("t", "[kernel] PANIC FAIL TIMEOUT\n");
        assert_eq!(cause(&log, LogStyle::Marked), None);
        assert_eq!(cause(&log, LogStyle::Plain), Some(Cause::Panic));
    }

    #[test]
    fn a_panic_message_cannot_choose_its_cause() {
        let log = clean_log("t", "Kernel PANIC at a.rs:1:1: PANIC: stack overflow\n");
        assert_eq!(cause(&log, LogStyle::Marked), Some(Cause::Panic));
    }
}
