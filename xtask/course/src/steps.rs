//! Takes a test's steps, one by one, and judges what they leave.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fs_err as fs;
use host::file_set::FileSet;
use host::{files, process, text_file};
use judge::programs::{self, Program, shrink};
use judge::transcript::without_trace;

use crate::boot::Boot;
use crate::kernel::{Bootable, Booted, Outcome};
use crate::runner::{Observer, Runner};
use crate::test::{Step, Test};

impl Runner<'_> {
    /// Gives an outcome for each of `tests`, which are of one chain. gdb gets the last boot.
    pub fn follow(
        &self,
        kernel: &dyn Bootable,
        tests: &[&Test],
        mut observer: Observer,
    ) -> Result<Vec<Outcome>> {
        let Some(last) = tests.iter().max_by_key(|test| test.chain().len()) else {
            return Ok(Vec::new());
        };
        if let Some(script) = &last.expectation.script {
            return Ok(vec![self.run_script(kernel, last, script, observer)?]);
        }
        let folder = kernel.work_folder(last)?;
        let (folder, mut gdb, mut boots_left) =
            (folder.path(), observer.gdb.take(), last.boots().count());
        let (mut booted, mut outcomes) = (Booted::default(), Vec::<Outcome>::new());
        for test in last.chain() {
            let earlier = test.expectation.after.as_ref().zip(outcomes.last());
            if let Some((name, earlier)) = earlier.filter(|(_, earlier)| !earlier.has_passed()) {
                let line =
                    format!("FAIL: {name} has failed, so the disk that it left is not judged");
                (observer.on_line)(&line);
                let log = format!("{line}\n{}", without_trace(&earlier.log));
                outcomes.push(Outcome { verdict: test.judge(&log), log, files: FileSet::new() });
                continue;
            }
            // The log says all that its verdict depends on, so that `verify` agrees with `check`.
            let preface = earlier.map(|(_, earlier)| test.expectation.preface(&earlier.log));
            let batch = test.expectation.programs.as_ref();
            let programs = batch.map(|batch| batch.generate(self.seed)).unwrap_or_default();
            for step in &test.steps {
                match step {
                    Step::Boot(boot) => {
                        boots_left -= 1;
                        observer.gdb = gdb.take_if(|_| boots_left == 0);
                        let programs = programs::encode(&programs);
                        booted = kernel.boot(self, boot, &programs, folder, &mut observer)?;
                        booted.log.insert_str(0, preface.as_deref().unwrap_or_default());
                        save_log(boot, &booted.log, folder, observer.trace)?;
                    }
                    Step::MakeDisk { file, disk } => disk.save(&folder.join(file))?,
                    Step::Remove(names) => {
                        names.iter().try_for_each(|name| files::remove(&folder.join(name)))?
                    }
                    Step::Shell(line) => run_shell(line, folder)?,
                }
            }
            let mut outcome = self.judge(kernel, test, &programs, &booted, folder)?;
            if observer.trace {
                outcome.log = booted.log.clone();
            }
            outcomes.push(outcome);
        }
        let place = |test: &Test| tests.iter().position(|wanted| wanted.path == test.path);
        let places = last.chain().into_iter().map(place).zip(outcomes);
        let wanted: BTreeMap<_, _> =
            places.filter_map(|(place, outcome)| Some((place?, outcome))).collect();
        Ok(wanted.into_values().collect())
    }

    fn judge(
        &self,
        kernel: &dyn Bootable,
        test: &Test,
        programs: &[Program],
        booted: &Booted,
        folder: &Path,
    ) -> Result<Outcome> {
        let boot = test.boot().with_context(|| format!("{} has no boot", test.path))?;
        let log = match &test.output {
            Some(file) => text_file::read_log(&folder.join(file))?,
            None => booted.log.clone(),
        };
        let mut verdict = kernel.judge(self, test, &log, folder)?;
        if test.expectation.is_unjudged && !booted.fatal_faults.is_empty() {
            verdict.failure.get_or_insert_with(judge::verdict::killed_program);
        }
        let batch = test.expectation.programs.as_ref();
        if let Some(batch) = batch.filter(|_| self.explain && verdict.failure.is_some()) {
            let log_of = |some: &[Program]| {
                let programs = programs::encode(some);
                Ok(kernel
                    .boot(self, boot, &programs, folder, &mut Observer::lines(&mut |_| {}))?
                    .log)
            };
            verdict.failure =
                shrink::explain(&test.name, batch, programs, &log, log_of)?.or(verdict.failure);
        }
        verdict.failure =
            verdict.failure.map(|failure| kernel.explain(test, failure, &log, booted));
        Ok(Outcome { log, verdict, files: files_got(boot, folder) })
    }
}

fn save_log(boot: &Boot, log: &str, folder: &Path, is_traced: bool) -> Result<()> {
    let Some(file) = &boot.log else { return Ok(()) };
    files::write(&folder.join(file), if is_traced { without_trace(log) } else { log.to_owned() })
}

fn run_shell(line: &str, folder: &Path) -> Result<()> {
    let process::Finished { status, output, .. } = process::shell(line, folder)?;
    // A filter that lets nothing through says so, and that is the kernel's doing.
    let is_done = status.success() || (status.code() == Some(1) && output.is_empty());
    ensure!(is_done, "the Makefile's command `{line}` failed ({status}):\n{output}");
    Ok(())
}

/// Only those that can go beside the logs.
fn files_got(boot: &Boot, folder: &Path) -> FileSet {
    let names = boot.gets.iter().map(|get| &get.host);
    let beside_logs = names.filter(|name| name.starts_with("tests/") && !name.contains(".."));
    beside_logs.filter_map(|name| Some((name.clone(), fs::read(folder.join(name)).ok()?))).collect()
}
