//! Mutations that cargo-mutants lists, and the record of those that no test can tell apart.

use std::path::Path;

use anyhow::{Context, Result};
use regex::regex;
use serde::Deserialize;
use xshell::{Shell, cmd};

use host::file_set::FileSet;
use host::{encoding, text_file};
use rust_course::Workspace;
use setup::{Plan, Program, Tool};

pub const SURVIVORS: &str = "survivors.toml";

pub struct CargoMutants;

impl Tool for CargoMutants {
    fn name(&self) -> String {
        "cargo-mutants".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Program("cargo-mutants").found()
    }

    fn add_to(&self, plan: &mut Plan) {
        plan.run(&["cargo", "install", "--locked", "cargo-mutants"]);
    }
}

pub struct Mutation {
    /// Its file and what it changes. Unlike a line number, this outlasts edits elsewhere.
    pub name: String,
    pub diff: String,
    pub sources: FileSet,
}

/// One of cargo-mutants's records.
#[derive(Deserialize)]
struct Listed {
    name: String,
    file: String,
    span: Span,
    replacement: String,
    diff: String,
}

#[derive(Deserialize)]
struct Span {
    start: Position,
    end: Position,
}

/// Both count from 1, and columns count characters.
#[derive(Deserialize)]
struct Position {
    line: usize,
    column: usize,
}

/// Every mutation of the kernel whose `sources` are in `folder`, a `src` folder in the workspace.
pub fn list(workspace: &Workspace, folder: &str, sources: &FileSet) -> Result<Vec<Mutation>> {
    let (shell, files) = (Shell::new()?, format!("{folder}/**"));
    shell.change_dir(&workspace.root);
    let listing =
        cmd!(shell, "cargo-mutants mutants --list --json --no-config --workspace --file {files}")
            .quiet()
            .read()?;
    let listed: Vec<Listed> =
        serde_json::from_str(&listing).context("cannot read cargo-mutants's list")?;

    let mut mutations: Vec<Mutation> = Vec::new();
    let built = workspace.project_sources(sources);
    for Listed { name, file, span, replacement, diff } in listed {
        let place = file.replacen(folder, "kernel/src", 1);
        if sources.contains_key(&place) && !built.contains_key(&place) {
            continue;
        }
        let mut sources = sources.clone();
        let bytes = sources.get_mut(&place);
        let bytes = bytes
            .with_context(|| format!("cargo-mutants lists {file}, which is not in {folder}"))?;
        let mut source = encoding::decode(bytes);
        let range = span.start.offset_in(&source).zip(span.end.offset_in(&source));
        let (start, end) = range.with_context(|| format!("`{name}` is not within its file"))?;
        source.replace_range(start..end, &replacement);
        *bytes = source.into_bytes();

        let plain = regex!(":[0-9]+:[0-9]+:").replace(&name, ":").into_owned();
        let is_same_change = |other: &&Mutation| other.name.split(" #").next() == Some(&plain);
        let name = match mutations.iter().filter(is_same_change).count() {
            0 => plain,
            earlier => format!("{plain} #{}", earlier + 1),
        };
        mutations.push(Mutation { name, diff, sources });
    }
    Ok(mutations)
}

impl Position {
    fn offset_in(&self, source: &str) -> Option<usize> {
        let line_start: usize =
            source.split_inclusive('\n').take(self.line.checked_sub(1)?).map(str::len).sum();
        let columns = source[line_start..].char_indices().map(|(offset, _)| line_start + offset);
        columns.chain([source.len()]).nth(self.column.checked_sub(1)?)
    }
}

/// Mutations that behave as the assignment allows, for one reason.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Survivors {
    pub reason: String,
    pub mutations: Vec<String>,
}

pub fn load_survivors(path: &Path) -> Result<Vec<Survivors>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(default)]
        survivors: Vec<Survivors>,
    }
    let file: File = toml_edit::de::from_str(&text_file::read_course_file(path)?)
        .with_context(|| format!("cannot read {}", path.display()))?;
    Ok(file.survivors)
}
