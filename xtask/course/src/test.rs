//! A test: the steps that run it, and what its output must be.

use std::sync::Arc;

use emulator::disk::Disk;
use judge::expectation::Expectation;
use judge::transcript::LogStyle;
use judge::verdict::{self, Verdict};

use crate::boot::Boot;

#[derive(Clone, Debug, Default)]
pub struct Test {
    pub name: String,
    /// The name as Pintos prints it: `tests/threads/NAME`.
    pub path: String,
    pub expectation: Expectation,
    /// They are taken in a folder of the test's own, from which they name their files.
    pub steps: Vec<Step>,
    /// The test that runs first in the same folder, as when this one reads the disk that it wrote.
    pub builds_on: Option<Arc<Test>>,
    /// The file that is judged. With none, the log of the last boot is.
    pub output: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Boot(Box<Boot>),
    MakeDisk { file: String, disk: Disk },
    Remove(Vec<String>),
    Shell(String),
}

impl Test {
    pub fn of_one_boot(name: &str, path: String, expectation: Expectation, boot: Boot) -> Self {
        let steps = vec![Step::Boot(Box::new(boot))];
        Self { name: name.into(), path, expectation, steps, ..Self::default() }
    }

    /// The same test, on the file system that `earlier` leaves.
    pub fn after(mut self, mut earlier: Self) -> Self {
        const DISK: &str = "filesys.dsk";
        earlier.own_boots().for_each(|boot| boot.saved_disk = Some(DISK.into()));
        self.own_boots().for_each(|boot| boot.start_from(DISK));
        Self { builds_on: Some(Arc::new(earlier)), ..self }
    }

    /// The boots among its own steps.
    pub fn own_boots(&mut self) -> impl Iterator<Item = &mut Boot> {
        self.steps.iter_mut().filter_map(|step| match step {
            Step::Boot(boot) => Some(&mut **boot),
            _ => None,
        })
    }

    /// The tests that it builds on, from the first, and then itself.
    pub fn chain(&self) -> Vec<&Self> {
        let mut chain: Vec<_> =
            std::iter::successors(Some(self), |test| test.builds_on.as_deref()).collect();
        chain.reverse();
        chain
    }

    /// Every boot that it takes to run it.
    pub fn boots(&self) -> impl Iterator<Item = &Boot> {
        self.chain().into_iter().flat_map(|test| &test.steps).filter_map(|step| match step {
            Step::Boot(boot) => Some(&**boot),
            _ => None,
        })
    }

    /// The boot that is judged. A test that cannot be run has none.
    pub fn boot(&self) -> Option<&Boot> {
        self.boots().last()
    }

    /// In guest seconds.
    pub fn budget(&self) -> u32 {
        self.boots().map(|boot| boot.budget).sum()
    }

    /// Whether Adzuki wrote it, and so judges it in any kind of course.
    pub fn is_scripted(&self) -> bool {
        self.runs_programs() || self.expectation.script.is_some()
    }

    /// Whether its steps come from a generator.
    pub fn is_generated(&self) -> bool {
        self.expectation.programs.as_ref().is_some_and(|batch| batch.fixed.is_empty())
            || self.expectation.script.as_ref().is_some_and(|script| script.is_generated())
    }

    pub fn runs_programs(&self) -> bool {
        self.expectation.programs.is_some()
    }

    /// By its expectation alone, as for any test that Adzuki wrote.
    pub fn judge(&self, log: &str) -> Verdict {
        let subject = self.boot().map_or(&*self.name, Boot::subject);
        verdict::judge(subject, &self.expectation, log, LogStyle::Marked)
    }
}
