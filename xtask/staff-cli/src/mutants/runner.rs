//! Builds one kernel after another, and finds the tests that each fails.

use std::sync::Mutex;

use anyhow::{Context, Result, anyhow};

use course::{Built, Course, Optimisation, Runner, Test};
use host::file_set::FileSet;
use host::parallel;
use host::scratch::Scratch;
use judge::programs::Coverage;
use report::TestRecord;
use rust_course::build::Builder;
use rust_course::image::Image;
use rust_course::{Workspace, kernel_sources};
use terminal::say;

pub const CORRECT_KERNELS: [&str; 2] = ["kernel/src", "staff/second-kernel/src"];

pub struct MutantRunner<'a> {
    pub workspace: &'a Workspace,
    builder: Builder<'a>,
    runner: Runner<'a>,
    tests: Vec<&'a Test>,
    /// The same tests, starting with those that have caught a mutation most lately.
    likeliest: Mutex<Vec<&'a Test>>,
    scratch: Scratch,
}

#[derive(Default)]
pub struct Results<'a> {
    pub failed: Vec<&'a Test>,
    coverage: Coverage,
}

impl<'a> MutantRunner<'a> {
    pub fn new(workspace: &'a Workspace, runner: Runner<'a>, tests: Vec<&'a Test>) -> Result<Self> {
        let (builder, scratch) =
            (Builder::new(workspace, Optimisation::Graded)?, workspace.scratch()?);
        let (runner, likeliest) = (Runner { explain: false, ..runner }, Mutex::new(tests.clone()));
        Ok(Self { workspace, builder, runner, tests, likeliest, scratch })
    }

    /// A catch means nothing unless right kernels pass.
    pub fn correct_kernels_pass(&self, jobs: usize) -> Result<bool> {
        let all = parallel::map(&CORRECT_KERNELS, jobs, |folder, worker| {
            let sources = kernel_sources(&self.workspace.root.join(folder))?;
            self.run_compilable(&sources, worker, false)
                .with_context(|| format!("the kernel in {folder}"))
        })?;
        for (folder, Results { failed, coverage }) in CORRECT_KERNELS.iter().zip(&all) {
            match failed.first() {
                None => say!(
                    "The correct kernel in {folder} passes all {} tests{}.",
                    self.tests.len(),
                    if coverage.steps > 0 { format!("; {coverage}") } else { String::new() }
                ),
                Some(test) => say!(
                    "The correct kernel in {folder} FAILS {} tests, such as {}.",
                    failed.len(),
                    test.name
                ),
            }
        }
        Ok(all.iter().all(|results| results.failed.is_empty()))
    }

    pub fn run_compilable(
        &self,
        sources: &FileSet,
        worker: usize,
        stop_at_first: bool,
    ) -> Result<Results<'a>> {
        self.run(&self.tests, sources, worker, stop_at_first)?
            .map_err(|message| anyhow!("it does not compile:\n{message}"))
    }

    /// Whether any test fails the kernel. Neighbours in the source tend to fall to the same test.
    pub fn catches(&self, sources: &FileSet, worker: usize) -> Result<Built<bool>> {
        let likeliest = || self.likeliest.lock().expect("a worker panicked");
        let tests = likeliest().clone();
        Ok(self.run(&tests, sources, worker, true)?.map(|results| {
            let catcher = results.failed.first().map(|test| &test.name);
            likeliest().sort_by_key(|test| Some(&test.name) != catcher);
            catcher.is_some()
        }))
    }

    /// The one that `check` would put first.
    pub fn first_failure(&self, sources: &FileSet, worker: usize) -> Result<Option<TestRecord>> {
        let kernel = self
            .build(sources, worker)?
            .map_err(|message| anyhow!("it does not compile:\n{message}"))?;
        let (runner, mut tests) = (Runner { explain: true, ..self.runner }, self.tests.clone());
        let listed = self.workspace.every_test()?;
        tests.sort_by_cached_key(|test| {
            (test.place_in_work(), listed.tests.iter().position(|other| other.path == test.path))
        });
        for test in tests {
            let verdict = runner.run(&kernel, test)?.verdict;
            if verdict.failure.is_some() {
                return Ok(Some(TestRecord::new(test, Some(&verdict))));
            }
        }
        Ok(None)
    }

    fn build(&self, sources: &FileSet, worker: usize) -> Result<Built<Image>> {
        self.builder.build(sources, &self.scratch.path().join(worker.to_string()))
    }

    fn run(
        &self,
        tests: &[&'a Test],
        sources: &FileSet,
        worker: usize,
        stop_at_first: bool,
    ) -> Result<Built<Results<'a>>> {
        let kernel = match self.build(sources, worker)? {
            Ok(kernel) => kernel,
            Err(message) => return Ok(Err(message)),
        };
        let mut results = Results::default();
        for &test in tests {
            let verdict = self.runner.run(&kernel, test)?.verdict;
            results.coverage.steps += verdict.coverage.map_or(0, |coverage| coverage.steps);
            results.coverage.audited += verdict.coverage.map_or(0, |coverage| coverage.audited);
            results.failed.extend(verdict.failure.map(|_| test));
            if stop_at_first && !results.failed.is_empty() {
                break;
            }
        }
        Ok(Ok(results))
    }
}
