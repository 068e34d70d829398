//! Makes Cargo's files agree with the crates that a handout has.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use host::encoding;
use host::file_set::FileSet;
use toml_edit::{ArrayOfTables, DocumentMut, Table};

pub fn leave_out_absent_crates(tree: &mut FileSet) -> Result<()> {
    let has_crate = |folder: &str| tree.contains_key(&format!("{folder}/Cargo.toml"));
    let mut workspace = parse(tree, "Cargo.toml")?;
    let members =
        workspace["workspace"]["members"].as_array_mut().context("Cargo.toml lists no members")?;
    members.retain(|member| !member.as_str().is_some_and(|folder| folder.starts_with("staff/")));

    let mut grader = parse(tree, "xtask/Cargo.toml")?;
    if let Some(dependencies) = grader["dependencies"].as_table_mut() {
        dependencies.retain(|_, dependency| {
            let folder = dependency.get("path").and_then(|path| path.as_str());
            folder.is_none_or(|folder| has_crate(&format!("xtask/{folder}")))
        });
    }

    let mut own = BTreeSet::new();
    for name in tree.keys().filter(|name| name.ends_with("/Cargo.toml")) {
        let manifest = parse(tree, name)?;
        own.extend(
            manifest
                .get("package")
                .and_then(|package| package.get("name")?.as_str())
                .map(String::from),
        );
    }
    let mut lock = parse(tree, "Cargo.lock")?;
    prune(lock["package"].as_array_of_tables_mut().context("Cargo.lock lists no packages")?, &own);

    for (name, document) in
        [("Cargo.toml", workspace), ("xtask/Cargo.toml", grader), ("Cargo.lock", lock)]
    {
        tree.insert(name.into(), document.to_string().into_bytes());
    }
    Ok(())
}

fn parse(tree: &FileSet, name: &str) -> Result<DocumentMut> {
    let bytes = tree.get(name).with_context(|| format!("there is no {name}"))?;
    encoding::decode(bytes).parse().with_context(|| format!("cannot read {name}"))
}

/// Keeps the workspace's `own` packages and what they need. Cargo would rewrite a lock file with more.
fn prune(packages: &mut ArrayOfTables, own: &BTreeSet<String>) {
    let is_absent = |package: &Table| {
        !package.contains_key("source") && !own.contains(text_of(package, "name"))
    };
    let absent: Vec<_> = packages.iter().filter(|package| is_absent(package)).cloned().collect();
    for package in packages.iter_mut() {
        if let Some(dependencies) =
            package.get_mut("dependencies").and_then(|list| list.as_array_mut())
        {
            dependencies.retain(|entry| {
                !absent.iter().any(|gone| entry.as_str().is_some_and(|entry| is_named(gone, entry)))
            });
        }
    }

    let (mut needed, mut pending) = (BTreeSet::new(), Vec::from_iter(own.clone()));
    while let Some(entry) = pending.pop() {
        if let Some(package) = packages.iter().find(|package| is_named(package, &entry))
            && needed.insert(entry)
        {
            let dependencies = package.get("dependencies").and_then(|list| list.as_array());
            pending.extend(
                dependencies
                    .into_iter()
                    .flatten()
                    .filter_map(|entry| entry.as_str().map(String::from)),
            );
        }
    }
    packages.retain(|package| needed.iter().any(|entry| is_named(package, entry)));
}

/// An entry has the package's version only where the name alone could mean two.
fn is_named(package: &Table, entry: &str) -> bool {
    let mut words = entry.split(' ');
    words.next() == Some(text_of(package, "name"))
        && words.next().is_none_or(|version| version == text_of(package, "version"))
}

fn text_of<'a>(package: &'a Table, key: &str) -> &'a str {
    package.get(key).and_then(|value| value.as_str()).unwrap_or_default()
}
