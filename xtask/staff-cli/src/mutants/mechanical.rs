//! `mutants --mechanical`: bugs that a machine wrote, and so share no blind spot with the tests.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use colored::Colorize;

use course::FIRST_PROJECT;
use host::parallel;
use rust_course::kernel_sources;
use terminal::say;

use super::cargo_mutants::{self, SURVIVORS};
use super::runner::{CORRECT_KERNELS, MutantRunner};

/// Returns whether every survivor is on record, and every record is of a survivor.
pub fn run(runner: &MutantRunner, filters: &[String], jobs: usize) -> Result<bool> {
    let workspace = runner.workspace;
    let records = cargo_mutants::load_survivors(&workspace.staff_path(SURVIVORS, "mutants")?)?;
    let records = records
        .iter()
        .flat_map(|record| record.mutations.iter().map(|name| (name, &record.reason)));
    let project = workspace.project().name;
    let is_chosen = |name: &str| {
        let is_named = filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
        is_named && project_of(name) == project
    };
    let mut reasons: BTreeMap<_, _> = records.filter(|(name, _)| is_chosen(name)).collect();

    let mut mutations = Vec::new();
    for folder in CORRECT_KERNELS {
        mutations.extend(cargo_mutants::list(
            workspace,
            folder,
            &kernel_sources(&workspace.root.join(folder))?,
        )?);
    }
    mutations.retain(|mutation| is_chosen(&mutation.name));
    ensure!(!mutations.is_empty(), "cargo-mutants lists no such mutation");
    let progress = terminal::progress(mutations.len());
    let outcomes = parallel::map(&mutations, jobs, |mutation, worker| {
        let results =
            runner.run(&mutation.sources, worker, true).with_context(|| mutation.name.clone())?;
        progress.inc(1);
        Ok(results.ok().map(|results| !results.failed.is_empty()))
    })?;
    drop(progress);

    let mut unexplained = 0;
    for (mutation, _) in
        mutations.iter().zip(&outcomes).filter(|(_, outcome)| **outcome == Some(false))
    {
        match reasons.remove(&mutation.name) {
            Some(reason) => say!("{} {}\n    {reason}", "allowed".green(), mutation.name),
            None => {
                say!("{} {}\n{}", "MISSED".red().bold(), mutation.name, mutation.diff);
                unexplained += 1;
            }
        }
    }
    for name in reasons.keys() {
        say!("{} {name} does not survive; remove it from staff/{SURVIVORS}", "STALE".red().bold());
    }
    let count = |outcome| outcomes.iter().filter(|other| **other == outcome).count();
    say!(
        "\nOf {} mutations, {} do not compile, {} are caught, {} are recorded as allowed, and {unexplained} are missed.",
        mutations.len(),
        count(None),
        count(Some(true)),
        count(Some(false)) - unexplained,
    );
    Ok(unexplained == 0 && reasons.is_empty())
}

/// The project whose tests should catch a mutation, by the module that its name begins with.
fn project_of(mutation: &str) -> &'static str {
    let module = mutation.split_once("src/").and_then(|(_, rest)| rest.split(['/', '.']).next());
    match module.unwrap_or_default() {
        "userprog" | "devices" | "mutex" => "userprog",
        "vm" => "vm",
        "filesys" | "bitmap" => "filesys",
        _ => FIRST_PROJECT,
    }
}
