//! Cuts a failing program down to the few steps that matter.

use anyhow::Result;

use super::program::{Program, Step, Verb};
use super::words::thread_name;
use super::{Batch, Finding, check};
use crate::failure::{Cause, Failure};
use crate::transcript::{LogStyle, Transcript};

const STOPPED_CLOCK: &str = "This test's clock ticks only while the processor is idle or a step computes, so a sleep \
                             ends only if it blocks.";
const MAX_BOOTS: usize = 30;
/// How much one boot is given to try: many versions of a small program, or a few of a large one.
const STEPS_PER_BOOT: usize = 2500;

/// Explains the failed run of `programs` in `log` by a smaller program, unless they are fixed. `boot` runs programs on the
/// kernel and returns the log.
pub fn explain(
    test: &str,
    batch: &Batch,
    programs: &[Program],
    log: &str,
    mut boot: impl FnMut(&[Program]) -> Result<String>,
) -> Result<Option<Failure>> {
    let culprit = |count, log: &str| culprit(test, batch, count, log);
    let Some(first) = culprit(programs.len(), log) else { return Ok(None) };
    let Some(mut smallest) = programs.get(first.program).cloned() else { return Ok(None) };
    let number = first.program + 1;
    if !batch.fixed.is_empty() {
        let place = tick_place(&smallest, log);
        let mut failure =
            headed(format!("The program is:\n{smallest}"), first.failure).with_details(place);
        let sleeps = |step: &Step| matches!(step.0, Verb::Sleep | Verb::SleepUntil);
        if failure.message.contains("endless loop with interrupts on")
            && smallest.0.iter().any(|script| script.steps.iter().any(sleeps))
        {
            failure = failure.with_details(STOPPED_CLOCK);
        }
        failure.program =
            smallest.marked_call().map(|_| smallest.with_tick_at(first.place).encode());
        return Ok(Some(failure));
    }
    // A fault that needs what earlier programs left behind is shown as it was found.
    let Some(mut finding) = culprit(1, &boot(std::slice::from_ref(&smallest))?) else {
        return Ok(Some(headed(
            format!("Program {number} fails, after those before it:\n{smallest}"),
            first.failure,
        )));
    };
    let mut alone = (smallest.clone(), finding.place);

    // One boot tries many smaller versions, and the first that fails is kept.
    let mut passed = 0;
    for _ in 0..MAX_BOOTS {
        let room = (STEPS_PER_BOOT / size(&smallest)).max(1);
        let candidates: Vec<_> = smaller_versions(&smallest).skip(passed).take(room).collect();
        if candidates.is_empty() {
            break;
        }
        match culprit(candidates.len(), &boot(&candidates)?) {
            Some(found) if found.program < candidates.len() => {
                (smallest, passed, finding) = (candidates[found.program].clone(), 0, found);
                if finding.program == 0 {
                    alone = (smallest.clone(), finding.place);
                }
            }
            _ => passed += candidates.len(),
        }
    }

    for (program, place) in [(smallest, finding.place), alone] {
        let program = program.with_tick_at(place);
        let log = boot(std::slice::from_ref(&program))?;
        if let Some(Finding { failure, .. }) = culprit(1, &log) {
            let heading =
                format!("Program {number} fails, and so does this part of it:\n{program}");
            let mut failure = headed(heading, failure).with_details(tick_place(&program, &log));
            failure.program = Some(program.encode());
            return Ok(Some(failure));
        }
    }
    Ok(None)
}

fn headed(heading: String, failure: Failure) -> Failure {
    Failure::new(failure.cause, &failure.message).with_details(heading + &failure.details)
}

/// Says which call a placed tick fell in, and where, as the machine announced it.
fn tick_place(program: &Program, log: &str) -> String {
    let announcement = log.lines().find_map(|line| line.strip_prefix("The tick fell "));
    program.marked_call().zip(announcement).map_or(String::new(), |((thread, step), place)| {
        format!("The tick fell inside {}'s \"{step}\", {place}", thread_name(thread))
    })
}

fn culprit(test: &str, batch: &Batch, count: usize, log: &str) -> Option<Finding> {
    let transcript = Transcript::new(log, LogStyle::Marked);
    let finding = check(batch, count, &transcript.graded).finding?;
    // A program that left no log was cut short, and the machine has said why.
    match transcript.body(test, false) {
        Err(failure) if finding.failure.cause == Cause::Incomplete => {
            Some(Finding { failure, ..finding })
        }
        _ => Some(finding),
    }
}

/// Roughly what a program costs to run. One with a marked call is run many times.
fn size(program: &Program) -> usize {
    let cost = |&Step(verb, number): &Step| {
        if verb == Verb::Compute { 1 + number as usize / 4 } else { 1 }
    };
    let steps: usize =
        program.0.iter().map(|script| 2 + script.steps.iter().map(cost).sum::<usize>()).sum();
    if program.marked_call().is_some() { 3 * steps } else { steps }
}

/// Boldest cuts first.
fn smaller_versions(program: &Program) -> impl Iterator<Item = Program> {
    let threads = program.0.len();
    let lengths = std::iter::successors(Some((threads / 2).max(1)), |&length| {
        (length > 1).then_some(length / 2)
    });
    let fewer_threads = lengths.filter(move |_| threads > 2).flat_map(move |length| {
        (1..=threads - length).rev().step_by(length).map(move |first| {
            (0..length).fold(program.clone(), |rest, _| without_thread(rest, first))
        })
    });
    let places = move || {
        (0..threads)
            .flat_map(move |id| (0..program.0[id].steps.len()).rev().map(move |index| (id, index)))
    };
    let fewer_steps = [16, 3, 2, 1].into_iter().flat_map(move |length| {
        places().filter_map(move |(id, start)| {
            let mut cut = program.0[id].steps.get(start..start + length)?.iter();
            // Main's first step makes the program the same whatever ran before it.
            let may_go = (id, start) != (0, 0) && cut.all(|step| step.0 != Verb::Create);
            may_go.then(|| changed(program, id, |steps| drop(steps.drain(start..start + length))))
        })
    });
    let less_time = places().flat_map(move |(id, index)| {
        let Step(verb, ticks) = program.0[id].steps[index];
        let is_long = matches!(verb, Verb::Compute | Verb::Sleep) && (2..100_000).contains(&ticks);
        let shorter = is_long.then(|| [ticks / 2, ticks - 1]).into_iter().flatten();
        shorter.map(move |ticks| changed(program, id, |steps| steps[index].1 = ticks))
    });
    fewer_threads.chain(fewer_steps).chain(less_time)
}

fn changed(program: &Program, id: usize, change: impl FnOnce(&mut Vec<Step>)) -> Program {
    let mut version = program.clone();
    change(&mut version.0[id].steps);
    version
}

/// The thread's children pass to its creator.
fn without_thread(Program(mut scripts): Program, id: usize) -> Program {
    let mut orphans = scripts.remove(id).steps;
    orphans.retain(|step| step.0 == Verb::Create);
    let id = id as i64;
    for script in &mut scripts {
        if let Some(place) = script.steps.iter().position(|&step| step == Step(Verb::Create, id)) {
            script.steps.splice(place..=place, orphans.clone());
        }
        for Step(verb, child) in &mut script.steps {
            *child -= i64::from(*verb == Verb::Create && *child > id);
        }
    }
    Program(scripts)
}
