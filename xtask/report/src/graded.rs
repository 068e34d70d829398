//! Turns a run's verdicts into a report with scores.

use course::{Catalog, Outcome, Test};
use judge::failure::{Cause, Failure};
use judge::score::{self, TestWeight};
use judge::verdict::Verdict;

use crate::conditions::{Conditions, Options};
use crate::{Report, SectionRecord, Status, TestRecord, VERSION};

/// A report, with the logs that it was made from.
pub struct Graded<'a> {
    pub report: Report,
    pub(super) catalog: &'a Catalog,
    pub(super) outcomes: Vec<(&'a Test, Outcome)>,
}

impl<'a> Graded<'a> {
    /// `outcomes` goes with `tests`. If the kernel was not built, it says why, and they all fail.
    pub fn new(
        catalog: &'a Catalog,
        tests: &[&'a Test],
        conditions: &Conditions,
        outcomes: Result<Vec<Outcome>, String>,
    ) -> Self {
        let not_built = |_| {
            let failure = Some(Failure::new(Cause::NotBuilt, "The kernel was not built."));
            Outcome { verdict: Verdict { failure, ..Verdict::default() }, ..Outcome::default() }
        };
        let build_error = outcomes.as_ref().err().cloned();
        let outcomes = outcomes.unwrap_or_else(|_| tests.iter().map(not_built).collect());
        let outcomes: Vec<_> = tests.iter().copied().zip(outcomes).collect();

        let verdict_of = |test: &Test| outcomes.iter().find(|(run, _)| run.path == test.path);
        let record =
            |test| TestRecord::new(test, verdict_of(test).map(|(_, outcome)| &outcome.verdict));
        let records: Vec<_> = catalog.tests.iter().map(record).collect();
        let count = |status| records.iter().filter(|record| record.status == status).count();
        let mut report = Report {
            version: VERSION,
            suite: catalog.suite,
            simulator: conditions.options.boot.simulator,
            seed: conditions.options.boot.seed,
            replay: conditions
                .options
                .boot
                .seed
                .map(|_| replay_command(catalog, &conditions.options)),
            conditions: Some(conditions.clone()),
            complete: count(Status::NotRun) == 0,
            score: 0.0,
            max_score: 0.0,
            passed: count(Status::Pass),
            failed: count(Status::Fail),
            build_error,
            warnings: 0,
            submission: None,
            sections: Vec::new(),
            tests: records,
        };
        report.add_scores(catalog);
        let has_every_verdict = report.without_verdict().all(|test| test.max_points == 0);
        report.complete &= has_every_verdict;
        Self { report, catalog, outcomes }
    }

    pub fn tests_with_cut_debug_output(&self) -> impl Iterator<Item = &str> {
        let cut = self.outcomes.iter().filter(|(_, outcome)| outcome.verdict.debug_was_cut);
        cut.map(|(test, _)| test.name.as_str())
    }
}

/// As a student would type it in a handout.
fn replay_command(catalog: &Catalog, options: &Options) -> String {
    format!("{} check {}", catalog.project.grader, options.flags().join(" "))
}

impl Report {
    fn add_scores(&mut self, catalog: &Catalog) {
        let in_percent = |tenths: u32| f64::from(tenths) / 10.0;
        let (mut weights, mut owners, mut earned, mut possible) =
            (Vec::new(), Vec::new(), 0.0, 0.0);
        for section in &catalog.sections {
            let (mut points, max_points) = (0, section.points());
            for (name, worth) in section.tests() {
                let owner = self.tests.iter().position(|test| test.path == section.path_of(name));
                let passed = owner.is_some_and(|index| self.tests[index].status == Status::Pass);
                points += if passed { worth } else { 0 };
                weights.push(TestWeight {
                    percent: score::section_percent(worth, max_points, section.weight),
                    passed,
                });
                owners.push((owner, worth));
            }
            let percent = score::section_percent(points, max_points, section.weight);
            (earned, possible) = (earned + percent, possible + section.weight);
            let (rubric, title) = (section.rubric.clone(), section.title.clone());
            let (score, max_score) = (in_percent(score::tenths(percent)), section.weight);
            self.sections.push(SectionRecord {
                rubric,
                title,
                points,
                max_points,
                score,
                max_score,
            });
        }
        let (earned, possible) = (score::tenths(earned), score::tenths(possible));
        (self.score, self.max_score) = (in_percent(earned), in_percent(possible));

        for ((owner, points), share) in
            owners.into_iter().zip(score::apportion(&weights, earned, possible))
        {
            let Some(test) = owner.map(|index| &mut self.tests[index]) else { continue };
            test.max_points += points;
            test.max_score = in_percent(score::tenths(test.max_score) + share);
            if test.status == Status::Pass {
                (test.points, test.score) = (test.max_points, test.max_score);
            }
        }
    }
}
