//! One build of a C kernel, as a test's steps use it.

use std::path::Path;

use anyhow::Result;
use course::{Boot, Bootable, Booted, Observer, Runner, Test};
use host::files;
use host::scratch::Scratch;
use judge::failure::Failure;
use judge::transcript::LogStyle;
use judge::verdict::{self, Verdict};

use super::boot::Booter;
use super::{checker, media, old_copies};
use crate::build::binaries::Binaries;
use crate::build::interpreter;
use crate::build::toolchain::Toolchain;
use crate::diagnose::hints;
use crate::tree::listing::Listing;
use crate::tree::sources::Sources;

/// What the course provides, whoever wrote the kernel.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub sources: &'a Sources,
    pub tools: &'a Toolchain,
    pub listing: &'a Listing,
}

#[derive(Clone, Copy)]
pub struct Build<'a> {
    pub environment: Environment<'a>,
    pub binaries: &'a Binaries,
    /// As for [`Booter`].
    pub imitates_simulator: bool,
}

impl Bootable for Build<'_> {
    fn work_folder(&self, test: &Test) -> Result<Scratch> {
        let folder = self.environment.sources.work_folder()?;
        let Environment { sources, tools, .. } = self.environment;
        for (put, file) in self.binaries.files_for(test, sources, tools)? {
            files::link_in_new_folder(&file, &folder.path().join(&put.host))?;
        }
        Ok(folder)
    }

    fn interpreter(&self) -> Result<Vec<u8>> {
        if let Some(bytes) = self.binaries.interpreter.get() {
            return Ok(bytes.clone());
        }
        let built = interpreter::build(self.environment.sources, self.environment.tools)?;
        Ok(self.binaries.interpreter.get_or_init(|| built).clone())
    }

    fn boot(
        &self,
        runner: &Runner,
        boot: &Boot,
        programs: &str,
        folder: &Path,
        observer: &mut Observer,
    ) -> Result<Booted> {
        if boot.replaces_files {
            let log_of = |boot: &Boot| {
                Ok(self.boot(runner, boot, "", folder, &mut Observer::lines(&mut |_| {}))?.log)
            };
            let boot = Boot { replaces_files: false, ..old_copies::remove(boot, folder, log_of)? };
            return self.boot(runner, &boot, programs, folder, observer);
        }
        let Self { environment, binaries, imitates_simulator } = *self;
        let boot = &if binaries.needs_swap { media::with_swap(boot) } else { boot.clone() };
        let (simulator, is_traced) = (environment.listing.simulator(boot), observer.trace);
        Booter {
            binaries,
            runner,
            boot,
            simulator,
            imitates_simulator,
            folder,
            programs,
            is_traced,
        }
        .run(observer)
    }

    fn judge(&self, runner: &Runner, test: &Test, log: &str, folder: &Path) -> Result<Verdict> {
        if test.is_scripted() {
            return Ok(test.judge(log));
        }
        if test.expectation.is_unjudged {
            let mut verdict = verdict::judge(&test.name, &test.expectation, log, LogStyle::Plain);
            verdict.failure = verdict.failure.map(|failure| hints::with_cause(failure, log));
            return Ok(verdict);
        }
        checker::judge(
            self.environment.sources,
            self.environment.listing,
            test,
            log,
            folder,
            runner.timeout,
        )
    }

    fn explain(&self, test: &Test, failure: Failure, log: &str, booted: &Booted) -> Failure {
        let failure = hints::with_record_size(failure, log, self.binaries);
        match test.is_scripted() {
            true => hints::with_one_stack(hints::with_cause(failure, log)),
            false => {
                hints::with_programs(failure, log, checker::subject(test), &booted.fatal_faults)
            }
        }
    }
}
