//! The options of `grade`, and those that it takes from the output folder's last run.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use class::marks::Marks;
use class::policy::Policy;
use class::record::{Class, Shard};
use class::{names, times};
use cli::options::{Grading, Jobs};
use course::FIRST_PROJECT;
use host::files;
use report::Format;
use terminal::note;

#[derive(Args)]
pub struct Grade {
    /// A platform's download, a folder of clones, or students' folders and archives
    #[arg(required_unless_present = "drop", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where to write the reports and the gradebook [default: target/class]
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
    /// The platform's gradebook export. Adds those who sent nothing, and writes import.csv
    #[arg(long, value_name = "FILE")]
    pub(super) roster: Option<PathBuf>,
    /// The roster's column for this assignment, if it has several
    #[arg(long, value_name = "TITLE")]
    pub(super) column: Option<String>,
    /// What a perfect grade is worth in import.csv [default: as the roster says]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub(super) points: Option<f64>,
    /// The deadline, as 'YYYY-MM-DD HH:MM' in --time-zone. With no zone, it is on each submission's own clock
    #[arg(long, value_name = "TIME", value_parser = times::deadline)]
    pub(super) due: Option<String>,
    /// Your table of teams, extensions, design marks and overrides. Start from marks-blank.csv
    #[arg(long, value_name = "FILE")]
    pub(super) marks: Option<PathBuf>,
    /// Grade PATH as this student's work, in place of whatever a download has
    #[arg(long = "as", value_name = "STUDENT", requires = "paths", conflicts_with_all = ["shard", "fresh"])]
    pub(super) student: Option<String>,
    /// Leave out a submission, by its student or its folder, in this run and in later ones
    #[arg(long, value_name = "STUDENT", conflicts_with = "shard")]
    pub(super) drop: Vec<String>,
    /// Take each PATH as one student's, whatever it holds
    #[arg(long)]
    pub(super) single: bool,
    /// Grade these again even if nothing has changed
    #[arg(long)]
    pub(super) force: bool,
    /// Forget the rows and the options of the output folder, but not the history of totals
    #[arg(long)]
    pub(super) fresh: bool,
    /// Build and boot submissions with your own rights. A C submission can then run any code
    #[arg(long)]
    pub(super) no_sandbox: bool,
    /// Grade only part K of N; `merge` joins the parts
    #[arg(long, value_name = "K/N")]
    pub(super) shard: Option<Shard>,
    /// Take no option from the last run in the output folder. Without this, a regrade uses those that it is not given
    #[arg(long)]
    pub(super) new_options: bool,
    /// More reports to write for each submission, separated by commas
    #[arg(long, value_enum, value_delimiter = ',')]
    pub(super) format: Vec<Format>,
    #[command(flatten)]
    pub(super) grading: Grading,
    #[command(flatten)]
    pub(super) jobs: Jobs,
    #[command(flatten)]
    pub(super) policy: Policy,
}

impl Grade {
    /// The project that the output folder was last graded for, if that counts.
    pub fn remembered_project(&self) -> Option<String> {
        let folder = self.out.as_ref().filter(|_| !self.fresh && !self.new_options)?;
        Some(Class::load(folder).ok()?.options(folder)?.project.unwrap_or(FIRST_PROJECT.into()))
    }

    pub(super) fn read_marks(
        &self,
        folder: &Path,
        remembered: Option<&Class>,
    ) -> Result<Option<Marks>> {
        if let Some(file) = &self.marks {
            let blank = files::real_path(&folder.join(names::BLANK_MARKS)).ok();
            ensure!(
                Some(files::real_path(file)?) != blank,
                "the grader writes {} again on each run; give `--marks` a copy under a name of your own",
                file.display()
            );
            return Marks::read(file).map(Some);
        }
        let Some(marks) = remembered.and_then(|class| class.marks.clone()) else { return Ok(None) };
        Ok(Some(if is_read_again("marks table", &marks.file) {
            Marks::read(&marks.file)?
        } else {
            marks
        }))
    }

    /// Takes from the folder's last run whatever the command line leaves open.
    pub(super) fn default_to(&mut self, class: &Class, folder: &Path) {
        class.options(folder).iter().for_each(|options| self.grading.default_to(options));
        if let Some(source) = class.class_list.as_ref().and_then(|roster| roster.source.clone()) {
            if self.roster.is_none() && is_read_again("roster", &source.file) {
                self.roster = Some(source.file);
            }
            if self.roster.is_some() {
                self.column = self.column.take().or(source.column);
                self.points = self.points.or(source.points);
            }
        }
        self.policy.default_to(&class.policy);
        self.format.extend(&class.formats);
        self.format.sort();
        self.format.dedup();
    }
}

fn is_read_again(what: &str, file: &Path) -> bool {
    match file.exists() {
        true => note!("The {what} is read again from {}.", file.display()),
        false => note!("warning: {} is gone, so the {what} is as it was then.", file.display()),
    }
    file.exists()
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|points: &f64| points.is_finite() && *points > 0.0)
        .ok_or("give a number above 0")
}
