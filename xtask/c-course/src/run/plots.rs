//! The numbers of Pintos's tests of the advanced scheduler, for a report's plots. Perl still judges them.

use std::path::Path;

use judge::expectation;
use judge::expectation::series::Comparison;

macro_rules! expectations {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../expected/", $name, ".ck")))),*]
    };
}

/// The Rust course's tests of these names print the same lines, and have the same models.
const EXPECTATIONS: [(&str, &str); 7] = expectations![
    "mlfqs-fair-2",
    "mlfqs-fair-20",
    "mlfqs-load-60",
    "mlfqs-load-avg",
    "mlfqs-nice-10",
    "mlfqs-nice-2",
    "mlfqs-recent-1"
];

/// Empty if they would not bear out the verdict, as when a course has changed the test.
pub fn of(test: &str, log: &str, has_passed: bool) -> Vec<Comparison> {
    let Some((name, source)) = EXPECTATIONS.iter().find(|(name, _)| *name == test) else {
        return Vec::new();
    };
    let Ok(expectation) = expectation::parse(Path::new(name), source) else { return Vec::new() };
    let found = expectation.check(&log.lines().collect::<Vec<_>>());
    let mut points = found.series.iter().flat_map(|series| &series.points);
    let has_numbers = points.any(|point| point.actual.is_some());
    if has_numbers && found.failure.is_none() == has_passed { found.series } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_plot_is_given_only_if_it_agrees_with_the_verdict() {
        let log = "(mlfqs-fair-2) Thread 0 received 1500 ticks.\n(mlfqs-fair-2) Thread 1 received 1400 ticks.\n";
        assert_eq!(super::of("mlfqs-fair-2", log, false)[0].points[1].actual, Some(1400.0));
        assert_eq!(super::of("mlfqs-fair-2", log, true), []);
        assert_eq!(super::of("mlfqs-fair-2", "Kernel PANIC\n", false), []);
    }
}
