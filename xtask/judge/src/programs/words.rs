//! A program in words, as a person reads and writes it:
//!
//! ```text
//! T1, priority 31: acquire lock A; create T2; release lock A
//! T2, priority 40: acquire lock A
//! ```

use std::fmt;

use regex::regex;

use super::program::{
    MAINS_SEMAPHORE, MAX_LOCKS, MAX_THREADS, Program, Script, Step, USUAL_START, Verb,
};

pub(super) fn thread_name(id: usize) -> String {
    if id == 0 { "main".into() } else { format!("T{id}") }
}

/// A to Z, then A1 and so on.
pub(super) fn letter(object: usize) -> String {
    let round = if object < 26 { String::new() } else { (object / 26).to_string() };
    format!("{}{round}", (b'A' + (object % 26) as u8) as char)
}

pub(super) fn semaphore_name(number: usize) -> String {
    match number {
        MAINS_SEMAPHORE => "main's semaphore".into(),
        _ => format!("semaphore {}", letter(number)),
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self(verb, number) = *self;
        let object = number as usize;
        match verb {
            Verb::Create => write!(out, "create T{number}"),
            Verb::FailToCreate => write!(out, "fail to create a thread of priority {number}"),
            Verb::SetPriority => write!(out, "set priority {number}"),
            Verb::SetNice => write!(out, "set nice {number}"),
            Verb::Sleep => write!(out, "sleep {number}"),
            Verb::SleepUntil => write!(out, "sleep until ticks % 100 == {number}"),
            Verb::Compute if number == 1 => out.write_str("compute for a tick"),
            Verb::Compute => write!(out, "compute for {number} ticks"),
            Verb::Interrupt => out.write_str("a tick falls inside the next call"),
            Verb::Yield => out.write_str("yield"),
            Verb::Exit => out.write_str("exit"),
            Verb::Acquire => write!(out, "acquire lock {}", letter(object)),
            Verb::TryAcquire => write!(out, "try-acquire lock {}", letter(object)),
            Verb::Release => write!(out, "release lock {}", letter(object)),
            Verb::Down => write!(out, "down {}", semaphore_name(object)),
            Verb::TryDown => write!(out, "try-down {}", semaphore_name(object)),
            Verb::Up => write!(out, "up {}", semaphore_name(object)),
            Verb::UpInHandler => write!(out, "have the next handler up {}", semaphore_name(object)),
            Verb::Wait => write!(out, "wait on condition {}", letter(object)),
            Verb::Signal => write!(out, "signal condition {}", letter(object)),
            Verb::Broadcast => write!(out, "broadcast condition {}", letter(object)),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN_THREADS: usize = 12;
        const SHOWN_STEPS: usize = 20;
        for (id, script) in self.0.iter().enumerate().take(SHOWN_THREADS) {
            let mut steps: Vec<_> =
                script.steps.iter().take(SHOWN_STEPS).map(Step::to_string).collect();
            steps.extend((script.steps.len() > SHOWN_STEPS).then(|| "and more".into()));
            let steps = if steps.is_empty() { "exit".into() } else { steps.join("; ") };
            match id {
                0 if script.steps == USUAL_START => {}
                0 => writeln!(out, "  main: {steps}")?,
                _ => writeln!(out, "  T{id}, priority {}: {steps}", script.priority)?,
            }
        }
        if self.0.len() > SHOWN_THREADS {
            writeln!(out, "  and so on, to T{}", self.0.len() - 1)?;
        }
        Ok(())
    }
}

/// Reads words or the short form, which has no spaces.
impl std::str::FromStr for Program {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let program = if text.contains(' ') { Some(parse(text)?) } else { Self::decode(text) };
        program
            .filter(|program| (2..MAX_THREADS).contains(&program.0.len()))
            .ok_or("this is not a program; copy it whole from a failure's message".into())
    }
}

/// Each thread starts a line, and its steps may go on over more lines.
fn parse(text: &str) -> Result<Program, String> {
    let mut scripts = vec![Script { priority: 0, steps: USUAL_START.into() }];
    for (index, line) in text.lines().map(str::trim).enumerate() {
        let mut steps = line;
        if let Some(rest) = line.strip_prefix("main:").filter(|_| index == 0) {
            (scripts[0].steps, steps) = (Vec::new(), rest);
        } else if let Some(heading) = regex!(r"^(T[0-9]+), priority ([0-9]+):?").captures(line) {
            let expected = thread_name(scripts.len());
            if heading[1] != expected {
                return Err(format!(
                    "`{line}` comes where {expected} should; list the threads in order"
                ));
            }
            let priority = heading[2].parse().ok().filter(|&priority| priority < 64);
            let priority = priority.ok_or(format!("give {expected} a priority from 0 to 63"))?;
            scripts.push(Script { priority, steps: Vec::new() });
            steps = &line[heading[0].len()..];
        } else if index == 0 {
            return Err("begin with `main:` or `T1, priority 31:`".into());
        }
        for words in steps.split(';').map(str::trim).filter(|words| !words.is_empty()) {
            let step = parse_step(words)
                .ok_or(format!("`{words}` is not a step; docs/programs.md lists them"))?;
            scripts.last_mut().expect("main is there").steps.push(step);
        }
    }
    Ok(Program(scripts))
}

/// Finds the step that prints as these words, so that the wording is written only once.
fn parse_step(words: &str) -> Option<Step> {
    let written = words.split([' ', 'T']).filter_map(|word| word.parse().ok());
    let last_word = words.rsplit(' ').next()?;
    let lettered = (0..MAX_LOCKS).find(|&object| letter(object) == last_word);
    let implied = match words {
        "exit" | "compute for a tick" => 1,
        _ if words.ends_with("main's semaphore") => MAINS_SEMAPHORE,
        _ => lettered.unwrap_or(0),
    };
    let steps_with =
        |number| Verb::ALL.into_iter().filter_map(move |verb| Step::checked(verb, number));
    written.chain([implied as i64]).flat_map(steps_with).find(|step| step.to_string() == words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_is_read_as_it_is_printed() {
        for verb in Verb::ALL {
            for step in [-20, 0, 1, 3, 19, 45, 63, 100, i64::MAX]
                .map(|number| Step::checked(verb, number))
                .into_iter()
                .flatten()
            {
                let read = parse_step(&step.to_string()).unwrap();
                let has_no_number = matches!(verb, Verb::Yield | Verb::Exit | Verb::Interrupt);
                assert!(read == step || has_no_number && read.0 == verb, "{step}");
            }
        }
    }

    #[test]
    fn words_compile_to_the_short_form() {
        let words = "main: create T1\r\n  T1, priority 31: acquire lock B;\n create T2; exit\nT2, priority 40\n";
        assert_eq!(words.parse::<Program>().unwrap().encode(), "mc1,31a1c2x1,40");
        assert_eq!(words.parse::<Program>(), "mc1,31a1c2x1,40".parse());
    }

    #[test]
    fn a_slip_is_named() {
        let cases = [
            ("T1, priority 31: aquire lock A", "`aquire lock A` is not a step"),
            ("T2, priority 31: yield", "where T1 should"),
            ("T1, priority 64: yield", "from 0 to 63"),
            ("create T1", "begin with"),
            ("main: create T1", "not a program"),
        ];
        for (text, problem) in cases {
            assert!(text.parse::<Program>().unwrap_err().contains(problem), "{text}");
        }
    }
}
