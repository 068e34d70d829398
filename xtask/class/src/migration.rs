//! A record with no conditions, as earlier releases wrote it. What it lacks comes from the reports beside it.

use std::path::Path;

use clap::ValueEnum;
use course::Catalog;
use judge::score::tenths;
use report::conditions::{BootOptions, Options};
use report::{Format, Report};

use super::record::Class;

impl Class {
    pub(super) fn recover_from_reports(&mut self, folder: &Path) {
        let total =
            |name: &String| Some((name.clone(), Report::load(&folder.join(name)).ok()?.score));
        self.history.totals = self.roster.iter().filter_map(total).collect();
        let was_written = |format: &Format| {
            self.roster.iter().any(|name| folder.join(name).join(format.files()[0].0).exists())
        };
        self.formats = Format::value_variants().iter().copied().filter(was_written).collect();
    }

    /// The last run's. Reports show all but a checkpoint.
    pub fn options(&self, folder: &Path) -> Option<Options> {
        if let Some(conditions) = &self.conditions {
            return Some(conditions.options.clone());
        }
        let Report { suite, seed, simulator, .. } = self.latest_report(folder)?;
        let boot = BootOptions { seed, simulator, ..BootOptions::USUAL };
        Some(Options { project: None, suite, only: Vec::new(), boot })
    }

    /// The part of `catalog` that the reports are for, if that is a checkpoint which was not recorded.
    pub fn unrecorded_checkpoint(&self, folder: &Path, catalog: &Catalog) -> Option<Catalog> {
        if self.conditions.is_some() || !catalog.only.is_empty() {
            return None;
        }
        let report = self.latest_report(folder)?;
        let names: Vec<_> = report.tests.iter().map(|test| test.name.clone()).collect();
        let part = catalog.checkpoint(&names).ok().filter(|_| names.len() < catalog.tests.len())?;
        let weights = part.sections.iter().map(|section| tenths(section.weight));
        weights.eq(report.sections.iter().map(|section| tenths(section.max_score))).then_some(part)
    }

    /// One that was made by the last run.
    fn latest_report(&self, folder: &Path) -> Option<Report> {
        let mut current = self.roster.iter().filter(|name| !self.outdated.contains_key(*name));
        current.find_map(|name| Report::load(&folder.join(name)).ok())
    }
}
