//! The two cases in which one of a tree's own tests runs twice.

use anyhow::Result;
use course::{Observer, Outcome, Runner, Test};
use emulator::Simulator;
use terminal::text::quoted;

use super::bootable::Build;
use super::checker;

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
