//! Cuts a failing program down to the few steps that matter.

use anyhow::Result;

use super::{Program, Step, Verb, first_failure};
use crate::judge::failure::{Cause, Failure};
use crate::judge::transcript::{LogStyle, Transcript};

const MAX_BOOTS: usize = 60;

/// Explains the failed run of `programs` in `log` by a smaller program, if the fault shows on its
/// own. `boot` runs programs on the kernel and returns the log.
pub fn explain(
    test: &str,
    programs: &[Program],
    log: &str,
    mut boot: impl FnMut(&[Program]) -> Result<String>,
) -> Result<Option<Failure>> {
    let Some((index, _)) = culprit(test, programs.len(), log) else { return Ok(None) };
    let mut smallest = programs[index].clone();
    // One boot tries every smaller version, and the first that fails is kept.
    for _ in 0..MAX_BOOTS {
        let candidates = smaller_versions(&smallest);
        if candidates.is_empty() {
            break;
        }
        match culprit(test, candidates.len(), &boot(&candidates)?) {
            Some((index, _)) => smallest = candidates[index].clone(),
            None => break,
        }
    }
    let alone = culprit(test, 1, &boot(std::slice::from_ref(&smallest))?);
    Ok(alone.map(|(_, failure)| {
        let heading = format!("Program {} fails, and so does this part of it:", index + 1);
        let start = Failure::new(failure.cause, &failure.message);
        start.with_details(format!("{heading}\n{smallest}{}", failure.details))
    }))
}

fn culprit(test: &str, count: usize, log: &str) -> Option<(usize, Failure)> {
    let transcript = Transcript::new(log, LogStyle::Marked);
    let (index, failure) = first_failure(count, &transcript.graded)?;
    // A program that left no log was cut short, and the machine has said why.
    match transcript.body(test) {
        Err(crash) if failure.cause == Cause::Incomplete => Some((index, crash)),
        _ => Some((index, failure)),
    }
}

/// Boldest cuts first.
fn smaller_versions(program: &Program) -> Vec<Program> {
    let threads = 0..program.0.len();
    let removable = threads.clone().filter(|_| program.0.len() > 1);
    let mut versions: Vec<_> =
        removable.rev().map(|index| without_thread(program, index)).collect();
    for length in [3, 2, 1] {
        for index in threads.clone() {
            let steps = &program.0[index].steps;
            for (start, cut) in steps.windows(length).enumerate().rev() {
                if cut.iter().all(|step| step.0 != Verb::Create) {
                    let mut version = program.clone();
                    version.0[index].steps.drain(start..start + length);
                    versions.push(version);
                }
            }
        }
    }
    versions
}

/// The thread's children pass to its creator, or to the new T1 if it had none.
fn without_thread(program: &Program, index: usize) -> Program {
    let mut scripts = program.0.clone();
    let (id, mut orphans) = (index + 1, scripts.remove(index).steps);
    orphans.retain(|step| step.0 == Verb::Create);
    if index == 0 {
        let heir = Step(Verb::Create, 2);
        scripts[0].steps.extend(orphans.iter().filter(|&&step| step != heir));
    }
    for script in &mut scripts {
        if let Some(place) = script.steps.iter().position(|&step| step == Step(Verb::Create, id)) {
            script.steps.splice(place..=place, orphans.clone());
        }
        for Step(verb, child) in &mut script.steps {
            *child -= usize::from(*verb == Verb::Create && *child > id);
        }
    }
    Program(scripts)
}
