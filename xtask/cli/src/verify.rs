//! `verify`: verdicts for saved logs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use walkdir::WalkDir;

use course::{Course, Test};
use host::text_file;
use judge::verdict::Verdict;
use report::actions::CommandsStopped;
use report::{Status, TestRecord};
use terminal::{say, text};

use crate::exit::Exit;
use crate::options::{Setup, Timeout};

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
                let verdict = self.judge(course, test, &file)?;
                judged.push((
                    text::one_line(&file.to_string_lossy()),
                    TestRecord::new(test, Some(&verdict)),
                ));
            }
        }

        let _commands_stopped = CommandsStopped::begin();
        let failures: Vec<_> =
            judged.iter().filter(|(_, test)| test.status == Status::Fail).collect();
        failures.iter().for_each(|(file, test)| report::console::explain(file, test, None));
        judged.iter().for_each(|(_, test)| report::console::verdict_line(test));
        report::console::remarks(judged.iter().map(|(_, test)| test));
        say!("{}", report::console::summary(judged.len() - failures.len(), failures.len()));
        Ok(Exit::after(judged.iter().map(|(_, test)| test)))
    }

    /// Terminals and editors pad lines with spaces. Where only some are, the kernel may have.
    fn judge(&self, course: &dyn Course, test: &Test, file: &Path) -> Result<Verdict> {
        let (log, folder) = (&text_file::read_log(file)?, file.parent().unwrap_or(file));
        let judge = |log: &str| course.judge(test, log, folder, self.timeout.seconds());
        let is_padded = |line: &str| line.ends_with([' ', '\t']);
        let trimmed: String = log.lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
        if log.trim_end().lines().rev().skip(1).all(|line| line.is_empty() || is_padded(line)) {
            return judge(&trimmed);
        }
        let mut verdict = judge(log)?;
        if let Some(failure) = &verdict.failure
            && let Some(index) = log.lines().position(is_padded)
            && judge(&trimmed)?.failure.is_none()
        {
            let cause = format!(
                "Spaces at the ends of lines, first on line {}, are all that is wrong with this log.",
                index + 1
            );
            verdict.failure = Some(failure.clone().with_details(cause));
        }
        Ok(verdict)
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
