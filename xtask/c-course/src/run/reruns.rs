//! The cases in which a test runs more than once.

use anyhow::Result;
use course::{Observer, Outcome, Runner, Test};
use emulator::Simulator;
use host::parallel;
use judge::failure::{Cause, Failure};
use terminal::text::quoted;

use super::bootable::Build;
use super::checker;
use crate::diagnose::leaks;

/// A race fails only a few tests, and each costs a boot for every seed.
pub const MOST_RACES: usize = 4;
const SEEDS: [u64; 4] = [1, 2, 3, 4];
/// Tests that run out of memory are long, and the rest would say the same.
pub const MOST_LEAKS: usize = 2;

/// Some kernels pass or just miss a tolerance by the luck of where ticks fall. One whose course
/// uses Bochs may count on that speed, so after a near miss it gets a second try at it.
pub fn with_second_try(
    build: Build,
    runner: &Runner,
    tests: &[&Test],
    observer: Observer,
) -> Result<Vec<Outcome>> {
    let is_plain = observer.gdb.is_none() && !observer.trace && runner.seed.is_none();
    let mut outcomes = runner.follow(&build, tests, observer)?;
    if !is_plain || runner.emulator.simulator != Simulator::Qemu {
        return Ok(outcomes);
    }
    let slow = Build { imitates_simulator: true, ..build };
    for (&test, outcome) in tests.iter().zip(&mut outcomes) {
        let is_for_bochs = test
            .boot()
            .is_some_and(|boot| build.environment.listing.simulator(boot) == Simulator::Bochs);
        if is_for_bochs
            && outcome.verdict.failure.as_ref().is_some_and(checker::is_near_miss)
            && let Some(second) = runner.follow(&slow, &[test], Observer::lines(&mut |_| {}))?.pop()
            && second.has_passed()
        {
            *outcome = second;
            outcome.verdict.remarks.push(
                "it passes at Bochs's speed, but just misses the tolerance on a faster processor. Look \
                 for threads that wait longer than their priorities call for."
                    .into(),
            );
        }
    }
    Ok(outcomes)
}

/// Pintos's tests count on whole ticks, so a right kernel may fail one when a seed shortens those.
/// So the `outcomes` of a run with no seed stand, and the seeded run only gives remarks.
pub fn remark_on_races(
    seeded: Build,
    runner: &Runner,
    tests: &[&Test],
    outcomes: &mut [Outcome],
) -> Result<()> {
    let Some(seed) = runner.seed else { return Ok(()) };
    let (passed, outcomes): (Vec<&Test>, Vec<_>) =
        tests.iter().zip(outcomes).filter(|(_, outcome)| outcome.has_passed()).unzip();
    let again = runner.follow(&seeded, &passed, Observer::lines(&mut |_| {}))?;
    for ((test, outcome), again) in passed.iter().zip(outcomes).zip(again) {
        let Some(failure) = again.verdict.failure else { continue };
        let (name, project) =
            (quoted(&test.name), quoted(&seeded.environment.sources.project.name));
        outcome.verdict.remarks.push(format!(
            "it fails when seed {seed} moves the ticks, which may be a race. {} To see it: adzuki run {name} --project {project} --seed {seed}",
            failure.summary()
        ));
    }
    Ok(())
}

pub fn may_depend_on_timing(test: &Test, failure: &Failure) -> bool {
    let is_own_first_boot = !test.is_scripted() && test.builds_on.is_none();
    is_own_first_boot
        && !failure.is_before_subject
        && failure.cause != Cause::NoVerdict
        && !leaks::is_suspected(&test.name, failure)
}

/// The tree's own `make check` has other timing, and may well pass. This shows that the bug is still real.
pub fn add_timings(
    seeded: Build,
    runner: &Runner,
    test: &Test,
    failure: &mut Failure,
    jobs: usize,
) -> Result<()> {
    let passes = parallel::map(&SEEDS, jobs, |&seed, _| {
        let runner = Runner { seed: Some(seed), ..*runner };
        Ok(runner
            .follow(&seeded, &[test], Observer::lines(&mut |_| {}))?
            .iter()
            .all(Outcome::has_passed))
    })?;
    let seeds = |wanted: bool| {
        let seeds = SEEDS.iter().zip(&passes).filter(|(_, passes)| **passes == wanted);
        seeds.map(|(seed, _)| seed.to_string()).collect::<Vec<_>>().join(", ")
    };
    if passes.contains(&true) {
        let also = if passes.contains(&false) {
            format!(" and with `--seed` {}", seeds(false))
        } else {
            String::new()
        };
        *failure = failure.clone().with_details(format!(
            "This depends on timing: it passes with `--seed` {}, and fails with none{also}.\n\
             So `make check` may pass it too. A right kernel passes wherever its interrupts fall.",
            seeds(true)
        ));
    }
    Ok(())
}

/// Keeping records would move the ticks, so they come from a run of their own.
pub fn add_allocations(
    recording: Build,
    runner: &Runner,
    test: &Test,
    failure: &mut Failure,
) -> Result<()> {
    let mut held = String::new();
    let mut keep =
        |line: &str| held.extend(line.strip_prefix(leaks::MARK).map(|line| format!("  {line}\n")));
    runner.follow(&recording, &[test], Observer::lines(&mut keep))?;
    if !held.is_empty() {
        let verdict =
            if leaks::has_ended(failure) { "Memory is not being given back. " } else { "" };
        *failure = failure.clone().with_details(format!(
            "{verdict}At the end of another run of this test, the kernel still held:\n{held}"
        ));
    }
    Ok(())
}
