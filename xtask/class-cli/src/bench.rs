//! `bench`: how fast the suite runs, beside the least that it could take.

use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use regex::regex;

use class::entry::Entry;
use class::folder;
use class::grader::Grader;
use cli::Exit;
use cli::options::{Jobs, Setup};
use course::{Boot, Bootable, BuildLimits, Course, Observer, Optimisation, Outcome, Runner, Suite};
use emulator::{Emulator, Simulator, Trust};
use host::file_set::{self, FileSet};
use host::sandbox::Sandbox;
use host::{files, parallel};
use report::conditions::{Conditions, DEFAULT_TIMEOUT};
use rust_course::build::Builder;
use rust_course::image::Image;
use rust_course::{Workspace, handout, kernel_sources};
use terminal::say;

const ROUNDS: usize = 3;

#[derive(Args)]
pub struct Bench {
    /// Instead, grade this many differing submissions
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    class: Option<u32>,
    /// With --class, leave out the sandbox, to see what it costs
    #[arg(long, requires = "class")]
    no_sandbox: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    setup: Setup,
}

impl Bench {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        self.setup.require(&[workspace.toolchain(), &Simulator::Qemu, &Simulator::Bochs])?;
        let is_confined = self.class.is_some() && !self.no_sandbox;
        let sandbox = is_confined
            .then(Sandbox::find)
            .transpose()
            .context("there is no sandbox here; add `--no-sandbox`")?;
        let trust = self.class.map_or(Trust::Trusted, |_| Trust::Untrusted(sandbox.clone()));
        let qemu = Emulator::find(Simulator::Qemu, &workspace.target(), trust)?;
        let runner = Runner {
            emulator: &qemu,
            timeout: DEFAULT_TIMEOUT,
            seed: None,
            has_real_disk: false,
            explain: true,
        };
        match self.class {
            Some(size) => class(workspace, runner, sandbox, size, self.jobs.count())?,
            None => suite(workspace, runner, self.jobs.count())?,
        }
        if let Some(peak) = peak_memory_mb() {
            say!("The grader's memory peaked at {peak} MB.");
        }
        Ok(Exit::Passed)
    }
}

fn suite(workspace: &Workspace, runner: Runner, jobs: usize) -> Result<()> {
    let catalog = workspace.catalog(Some(Suite::Stock))?;
    let tests: Vec<_> = catalog.tests.iter().collect();
    let sources = workspace.own_kernel()?;
    let build = |sources: &FileSet| -> Result<Image> {
        let image = Builder::new(workspace, Optimisation::Graded)?.build_in_place(sources)?;
        image.map_err(|message| anyhow!("the kernel does not compile:\n{message}"))
    };
    let check = |runner: Runner| -> Result<Vec<Outcome>> {
        let outcomes = runner.run_all(&build(&sources)?, &tests, jobs, |_| {})?;
        ensure!(
            outcomes.iter().all(|o| o.verdict.failure.is_none()),
            "`bench` needs a kernel that passes `check`"
        );
        Ok(outcomes)
    };
    let mut ticks: Vec<_> =
        check(runner)?.iter().filter_map(|outcome| outcome.verdict.guest_ticks).collect();
    ticks.sort_unstable_by(|a, b| b.cmp(a));
    let guest_seconds = ticks.iter().sum::<u64>() as f64 / 100.0;

    let image = build(&sources)?;
    let boot_idle = |ticks: &[u64]| {
        let boot = |ticks: &u64, _| {
            let command_line = ["-q", "run", "idle", &ticks.to_string()].map(String::from).into();
            let idle = Boot { command_line, budget: 3600, ..Boot::default() };
            Ok(image
                .boot(&runner, &idle, "", &workspace.root, &mut Observer::lines(&mut |_| {}))?
                .log)
        };
        let logs = parallel::map(ticks, jobs, boot)?;
        ensure!(logs.iter().all(|log| log.contains("(idle) end")), "an idle boot did not finish");
        Ok(())
    };
    let suite = median_seconds(ROUNDS, || check(runner).map(drop))?;
    let boots = median_seconds(ROUNDS, || boot_idle(&vec![0; ticks.len()]))?;
    let floor = median_seconds(ROUNDS, || boot_idle(&ticks))?;
    let bochs = Emulator::find(Simulator::Bochs, &workspace.target(), Trust::Trusted)?;
    let under_bochs = median_seconds(1, || check(Runner { emulator: &bochs, ..runner }).map(drop))?;
    let mut edits = 0..;
    let edit = median_seconds(ROUNDS, || {
        runner.run(&build(&edited(&sources, edits.next().unwrap_or(0)))?, tests[0]).map(drop)
    })?;

    say!(
        "{} tests, {guest_seconds:.0} guest seconds, {jobs} jobs. QEMU times are medians of {ROUNDS}.\n",
        tests.len()
    );
    say!("{:<36} {:>8} {:>22}", "", "seconds", "guest s per s per job");
    let rows = [
        ("suite under QEMU", suite),
        ("floor: as many boots and idle ticks", floor),
        ("suite under Bochs", under_bochs),
    ];
    for (label, seconds) in rows {
        say!("{label:<36} {seconds:>8.2} {:>22.0}", guest_seconds / seconds / jobs as f64);
    }
    say!(
        "{:<36} {boots:>8.2}\n{:<36} {edit:>8.2}\n",
        "as many empty boots",
        "edit to verdict for one test"
    );
    say!("suite / floor: {:.2}\nBochs / QEMU:  {:.2}", suite / floor, under_bochs / suite);
    Ok(())
}

fn class(
    workspace: &Workspace,
    runner: Runner,
    sandbox: Option<Sandbox>,
    size: u32,
    jobs: usize,
) -> Result<()> {
    let second = kernel_sources(&workspace.staff_path("second-kernel/src", "bench --class")?)?;
    let kinds = [workspace.own_kernel()?, second, handout::starter(workspace)?];
    let scratch = workspace.scratch()?;
    let mut entries = Vec::new();
    for (number, kind) in (0..size).zip(kinds.iter().cycle()) {
        let path = scratch.path().join(format!("in/{number}"));
        file_set::mirror(&edited(kind, number), &path, |_| false)?;
        entries.push(Entry::at(number.to_string(), path));
    }

    let catalog = workspace.catalog(None)?;
    let assignment = workspace.assignment(BuildLimits { sandbox, timeout: runner.timeout })?;
    let grader = Grader {
        assignment: &*assignment,
        catalog: &catalog,
        runner,
        conditions: &Conditions::of(workspace, &catalog, &runner)?,
        formats: &[],
        out: &folder::open(&scratch.path().join("out"), false)?,
        scratch: scratch.path(),
        earlier: None,
        is_forced: false,
        may_undo_regrade: false,
    };
    say!(
        "{size} differing submissions, {jobs} jobs: reference, second and starter kernels in turn.\n"
    );
    say!("graded  seconds each  grader's peak MB  build folder MB");
    let (start, mut done) = (Instant::now(), 0);
    for batch in entries.chunks(entries.len().div_ceil(4)) {
        parallel::map(batch, jobs, |entry, _| {
            let (report, _) = grader.grade(entry, 1)?.result.map_err(|reason| anyhow!(reason))?;
            ensure!(report.build_error.is_none(), "a generated submission did not compile");
            Ok(())
        })?;
        done += batch.len();
        let others = walkdir::WalkDir::new(workspace.build_folder()).into_iter();
        let others = others.filter_entry(|entry| entry.path() != scratch.path()).flatten();
        let disk =
            others.filter_map(|entry| Some(entry.metadata().ok()?.len())).sum::<u64>() / 1_000_000;
        let each = start.elapsed().as_secs_f64() / done as f64;
        say!("{done:>6}  {each:>12.2}  {:>16}  {disk:>15}", peak_memory_mb().unwrap_or(0));
    }
    Ok(())
}

/// The same kernel with one more function, so that no build can be reused whole.
fn edited(sources: &FileSet, number: u32) -> FileSet {
    let mut sources = sources.clone();
    // No earlier run's image will do for this one.
    let run = std::process::id();
    let addition = format!("\n#[inline(never)]\npub fn revision() -> u32 {{ {number} ^ {run} }}\n");
    sources.entry("kernel/src/thread.rs".into()).or_default().extend(addition.bytes());
    sources
}

fn median_seconds(rounds: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..rounds {
        let start = Instant::now();
        work()?;
        times.push(start.elapsed());
    }
    times.sort_unstable();
    Ok(times[rounds / 2].as_secs_f64())
}

/// Linux only.
fn peak_memory_mb() -> Option<u64> {
    let status = files::read_if_present("/proc/self/status".as_ref())?;
    let kib: u64 = regex!(r"VmHWM:\s*([0-9]+)").captures(&status)?[1].parse().ok()?;
    Some(kib * 1024 / 1_000_000)
}
