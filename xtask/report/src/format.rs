//! The optional reports. A new one is a variant here, with the files that it writes.

use anyhow::Result;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::{Report, html, junit, markdown, platforms, pretty};

/// A release's text is all that Classroom 50 shows students besides their scores. GitHub takes 125,000 characters.
const RELEASE_LIMIT: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// report.html: a page with diffs and plots
    Html,
    /// junit.xml
    Junit,
    /// result.json and release-body.md, for Classroom 50
    Classroom50,
    /// results.json, for Gradescope
    Gradescope,
}

type Render = fn(&Report) -> Result<String>;

impl Format {
    pub fn files(self) -> &'static [(&'static str, Render)] {
        match self {
            Self::Html => &[("report.html", |report| Ok(html::render(report)))],
            Self::Junit => &[("junit.xml", junit::render)],
            Self::Classroom50 => &[
                ("result.json", |report| pretty(&platforms::classroom50(report))),
                ("release-body.md", |report| Ok(markdown::summary(report, RELEASE_LIMIT))),
            ],
            Self::Gradescope => {
                &[("results.json", |report| pretty(&platforms::gradescope(report)))]
            }
        }
    }

    /// A platform shows its file to a student whose submission has no grade, too.
    pub fn is_for_platform(self) -> bool {
        matches!(self, Self::Classroom50 | Self::Gradescope)
    }
}
