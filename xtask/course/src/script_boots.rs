//! Runs a test that is a script of system calls, which may take several boots.

use std::path::Path;

use anyhow::{Context, Result};

use host::files;
use judge::scripts::{INTERPRETER, Plan, ScriptTest, shrink};
use judge::transcript::LogStyle;

use crate::boot::{Boot, Transfer};
use crate::kernel::{Bootable, Booted, Outcome};
use crate::runner::{Observer, Runner};
use crate::test::Test;

const DISK: &str = "filesys.dsk";

impl Runner<'_> {
    pub(crate) fn run_script(
        &self,
        kernel: &dyn Bootable,
        test: &Test,
        script: &ScriptTest,
        observer: Observer,
    ) -> Result<Outcome> {
        let (folder, model) =
            (kernel.work_folder(test)?, test.boot().context("a script needs a boot")?);
        let plan = script.plan(self.seed);
        let booted = self.boot_all(kernel, model, &plan, folder.path(), observer)?;
        let mut verdict = test.judge(&booted.log);
        let explain = |failure, booted: &Booted| kernel.explain(test, failure, &booted.log, booted);
        verdict.failure = verdict.failure.map(|failure| explain(failure, &booted));
        if let Some(failure) = verdict.failure.take_if(|_| self.explain) {
            let try_smaller = |smaller: &ScriptTest| {
                let plan = smaller.plan(None);
                let booted = self.boot_all(
                    kernel,
                    model,
                    &plan,
                    folder.path(),
                    Observer::lines(&mut |_| {}),
                )?;
                Ok(plan
                    .judge(&booted.log, LogStyle::Marked)
                    .0
                    .map(|failure| explain(failure, &booted)))
            };
            verdict.failure = Some(shrink::explain(&plan, &booted.log, failure, try_smaller)?);
        }
        Ok(Outcome { log: booted.log, verdict, ..Outcome::default() })
    }

    /// Gives the last boot, with the logs of all. gdb and a trace get the first that is not a baseline.
    fn boot_all(
        &self,
        kernel: &dyn Bootable,
        model: &Boot,
        plan: &Plan,
        folder: &Path,
        mut observer: Observer,
    ) -> Result<Booted> {
        let (boots, annotate) = (plan.boots(&kernel.interpreter()?)?, plan.annotator());
        let (program, mut all) = (folder.join(INTERPRETER), Booted::default());
        for (index, planned) in boots.iter().enumerate() {
            let mut boot = model.clone();
            boot.command_line.pop();
            boot.command_line.push(planned.command.clone());
            match &planned.executable {
                Some(bytes) => {
                    files::write(&program, bytes)?;
                    boot.puts = vec![Transfer {
                        host: program.display().to_string(),
                        guest: INTERPRETER.into(),
                    }];
                }
                None => boot.start_from(DISK),
            }
            let is_wanted_again =
                boots.get(index + 1).is_some_and(|next| next.executable.is_none());
            boot.saved_disk = is_wanted_again.then(|| DISK.into());

            let heading = plan.heading(index);
            heading.lines().for_each(&mut *observer.on_line);
            let mut own = Observer {
                gdb: observer.gdb.take_if(|_| !planned.is_baseline),
                trace: !planned.is_baseline && std::mem::take(&mut observer.trace),
                on_line: &mut |line| (observer.on_line)(&annotate(line)),
            };
            let booted = kernel.boot(self, &boot, "", folder, &mut own)?;
            let lines: String = booted.log.lines().map(|line| annotate(line) + "\n").collect();
            all = Booted { log: all.log + &heading + &lines, ..booted };
            if index + 1 < boots.len() && plan.has_failed(&all.log, LogStyle::Marked) {
                break;
            }
        }
        for line in plan.measurements(&all.log) {
            (observer.on_line)(&line);
            all.log.extend([&line, "\n"]);
        }
        Ok(all)
    }
}
