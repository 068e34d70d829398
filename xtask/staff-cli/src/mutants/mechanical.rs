//! `mutants --mechanical`: bugs that a machine wrote, and so share no blind spot with the tests.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use colored::Colorize;

use course::FIRST_PROJECT;
use host::parallel;
use rust_course::{Workspace, kernel_sources};
use terminal::say;

use super::cargo_mutants::{self, Mutation, SURVIVORS};
use super::runner::{CORRECT_KERNELS, MutantRunner};

/// The mutations of one project's code, and what has become of them so far.
pub struct Mutations {
    survivors: Vec<Mutation>,
    uncompilable: usize,
    caught: usize,
    /// Why the assignment allows a mutation, by its name.
    reasons: BTreeMap<String, String>,
}

impl Mutations {
    pub fn list(workspace: &Workspace, filters: &[String]) -> Result<Self> {
        let project = workspace.project().name;
        let is_chosen = |name: &str| {
            let is_named = filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
            is_named && project_of(name) == Some(&project)
        };
        let mut reasons = BTreeMap::new();
        for record in cargo_mutants::load_survivors(&workspace.staff_path(SURVIVORS, "mutants")?)? {
            let names = record.mutations.into_iter().filter(|name| is_chosen(name));
            reasons.extend(names.map(|name| (name, record.reason.clone())));
        }
        let mut survivors = Vec::new();
        for folder in CORRECT_KERNELS {
            let sources = kernel_sources(&workspace.root.join(folder))?;
            survivors.extend(cargo_mutants::list(workspace, folder, &sources)?);
        }
        survivors.retain(|mutation| is_chosen(&mutation.name));
        ensure!(!survivors.is_empty(), "cargo-mutants lists no such mutation");
        Ok(Self { survivors, uncompilable: 0, caught: 0, reasons })
    }

    pub fn have_survivors(&self) -> bool {
        !self.survivors.is_empty()
    }

    /// Puts those that have survived so far to the runner's tests.
    pub fn test(&mut self, runner: &MutantRunner, jobs: usize) -> Result<()> {
        let progress = terminal::progress(self.survivors.len());
        let outcomes = parallel::map(&self.survivors, jobs, |mutation, worker| {
            let is_caught = runner.catches(&mutation.sources, worker);
            if let Ok(Ok(false)) = is_caught {
                progress.suspend(|| say!("survives {}", mutation.name));
            }
            progress.inc(1);
            is_caught.with_context(|| mutation.name.clone())
        })?;
        for (mutation, outcome) in std::mem::take(&mut self.survivors).into_iter().zip(outcomes) {
            match outcome {
                Ok(true) => self.caught += 1,
                Ok(false) => self.survivors.push(mutation),
                Err(_) => self.uncompilable += 1,
            }
        }
        Ok(())
    }

    /// Returns whether every survivor is on record, and every record is of a survivor.
    pub fn report(self) -> bool {
        let Self { survivors, uncompilable, caught, mut reasons } = self;
        let mut unexplained = 0;
        for mutation in &survivors {
            match reasons.remove(&mutation.name) {
                Some(reason) => say!("{} {}\n    {reason}", "allowed".green(), mutation.name),
                None => {
                    say!("{} {}\n{}", "MISSED".red().bold(), mutation.name, mutation.diff);
                    unexplained += 1;
                }
            }
        }
        for name in reasons.keys() {
            let word = "STALE".red().bold();
            say!("{word} {name} does not survive; remove it from staff/{SURVIVORS}");
        }
        say!(
            "\nOf {} mutations, {uncompilable} do not compile, {caught} are caught, {} are recorded as allowed, and {unexplained} are missed.",
            uncompilable + caught + survivors.len(),
            survivors.len() - unexplained,
        );
        unexplained == 0 && reasons.is_empty()
    }
}

/// The project whose tests should catch a mutation, by the module that its name begins with.
/// In the later projects only the reference is mutated, since each survivor costs a whole suite.
fn project_of(mutation: &str) -> Option<&'static str> {
    let module = mutation.split_once("src/").and_then(|(_, rest)| rest.split(['/', '.']).next());
    let project = match module.unwrap_or_default() {
        "userprog" | "devices" | "mutex" => "userprog",
        "vm" => "vm",
        "filesys" | "treefs" | "bitmap" => "filesys",
        _ => return Some(FIRST_PROJECT),
    };
    mutation.starts_with(CORRECT_KERNELS[0]).then_some(project)
}
