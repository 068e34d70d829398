//! `list`: the tests of a suite.

use anyhow::Result;
use clap::Args;

use course::{Boot, Course, Suite};
use terminal::say;

use crate::exit::Exit;
use crate::options::{Only, Setup};

#[derive(Args)]
pub struct List {
    /// Names or globs [default: the whole suite]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// The suite [default: the course's setting]
    #[arg(long, value_enum)]
    suite: Option<Suite>,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    setup: Setup,
}

impl List {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        self.setup.require_for_catalog(course)?;
        let catalog = self.only.narrow(course.catalog(self.suite)?)?;
        for test in catalog.select(&self.filters)? {
            let worth = catalog.sections.iter().find_map(|section| {
                let (_, points) =
                    section.tests().find(|(name, _)| section.path_of(name) == test.path)?;
                Some(format!("{points:>2} in {}", section.rubric.rsplit('/').next()?))
            });
            let (worth, flags) = (
                worth.unwrap_or("not in the rubric".into()),
                test.boot().map(Boot::flags).unwrap_or_default().join(" "),
            );
            say!("{}", format!("{:<28} {worth:<32} {flags}", test.name).trim_end());
        }
        Ok(Exit::Passed)
    }
}
