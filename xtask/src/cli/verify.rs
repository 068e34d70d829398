//! `verify`: verdicts for saved logs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use walkdir::WalkDir;

use super::Exit;
use super::options::{Setup, Timeout};
use crate::course::Course;
use crate::host::terminal::say;
use crate::host::text;
use crate::report::actions::CommandsStopped;
use crate::report::{self, Status, TestRecord};

#[derive(Args)]
pub struct Verify {
    /// NAME.output files, or folders that hold some
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    setup: Setup,
}

impl Verify {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        self.setup.require_for_catalog(course)?;
        let catalog = course.every_test()?;
        let mut judged = Vec::new();
        for path in &self.paths {
            for file in logs_at(path)? {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                let test = catalog
                    .find(&name)
                    .with_context(|| format!("cannot judge {}", file.display()))?;
                let log = text::read_log(&file)?;
                let verdict = course.judge(test, &log, self.timeout.seconds.get())?;
                judged.push((
                    text::one_line(&file.to_string_lossy()),
                    TestRecord::new(test, Some(&verdict)),
                ));
            }
        }

        let _commands_stopped = CommandsStopped::new();
        let failures: Vec<_> =
            judged.iter().filter(|(_, test)| test.status == Status::Fail).collect();
        failures.iter().for_each(|(file, test)| report::terminal::explain(file, test, None));
        judged.iter().for_each(|(_, test)| report::terminal::verdict_line(test));
        say!("{}", report::terminal::summary(judged.len() - failures.len(), failures.len()));
        Ok(Exit::passed_if(failures.is_empty()))
    }
}

fn logs_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        ensure!(path.exists(), "there is no {}", path.display());
        return Ok(vec![path.to_owned()]);
    }
    let mut logs = Vec::new();
    for entry in WalkDir::new(path) {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy();
        if name.ends_with(".output") && !name.starts_with('.') && entry.path().is_file() {
            logs.push(entry.into_path());
        }
    }
    ensure!(!logs.is_empty(), "{} holds no NAME.output files", path.display());
    logs.sort_by_key(|log| log.with_extension(""));
    Ok(logs)
}
