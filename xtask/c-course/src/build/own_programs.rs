//! Builds a tree's examples and a student's own programs, as the Makefile builds those of the tests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use fs_err as fs;
use regex::regex;

use course::Transfer;
use host::files;
use terminal::note;

use super::make::make;
use super::toolchain::Toolchain;
use super::{errors, warnings};
use crate::tree::sources::Sources;

/// In the build folder. A file to put whose name begins with this is compiled from the path that follows.
const FOLDER: &str = "own";

/// What to put on a disk, for the program whose main file is `source`.
pub fn transfer(source: &Path, guest: &str) -> Transfer {
    Transfer { host: format!("{FOLDER}{}", source.display()), guest: guest.into() }
}

pub fn source_of(put: &Transfer) -> Option<&Path> {
    put.host.strip_prefix(FOLDER).map(Path::new).filter(|path| path.is_absolute())
}

/// The names in `examples`, with those that its Makefile makes from several files.
pub fn examples(tree: &Sources) -> Vec<String> {
    let several = source_lists(tree);
    let is_part =
        |name: &str| several.iter().any(|(_, files)| files.contains(&format!("{name}.c")));
    let alone =
        tree.files.keys().filter_map(|file| file.strip_prefix("examples/")?.strip_suffix(".c"));
    let alone = alone.filter(|name| !name.contains('/') && !is_part(name)).map(String::from);
    several.iter().map(|(name, _)| name.clone()).chain(alone).collect()
}

pub fn example(tree: &Sources, name: &str) -> Option<Transfer> {
    let source = tree.src.join(format!("examples/{name}.c"));
    examples(tree).iter().any(|other| other == name).then(|| transfer(&source, name))
}

/// Gives each program's file, in `keep`. The kernel must have been built.
pub fn build(
    tree: &Sources,
    tools: &Toolchain,
    puts: &[&Transfer],
    keep: &Path,
) -> Result<BTreeMap<String, PathBuf>> {
    let (_lock, folder) = (tree.stage()?, tree.build_folder());
    files::remove(&folder.join(FOLDER))?;
    let (mut goals, mut settings) = (Vec::new(), Vec::new());
    for (index, source) in puts.iter().filter_map(|put| source_of(put)).enumerate() {
        let mut stubs = Vec::new();
        for (part, file) in sources(tree, source).iter().enumerate() {
            // The object then goes in the build folder, and messages and symbols name the real file.
            let file = file
                .strip_prefix(&tree.src)
                .ok()
                .filter(|name| name.starts_with("examples"))
                .unwrap_or(file);
            stubs.push(format!("{FOLDER}/{index}-{part}.c"));
            files::write(&folder.join(&stubs[part]), format!("#include \"{}\"\n", file.display()))?;
        }
        goals.push(format!("{FOLDER}/{index}"));
        settings.push(format!("{FOLDER}/{index}_SRC={}", stubs.join(" ")));
    }
    settings.push(format!("PROGS={}", goals.join(" ")));
    let arguments: Vec<_> = settings.iter().chain(&goals).map(String::as_str).collect();
    let finished = make(tree, tools, &folder, &arguments)?;
    if !finished.status.success() {
        files::remove(&folder.join(FOLDER))?;
        bail!("a program does not compile:\n{}", errors::with_real_paths(&finished.output));
    }
    warnings::read(&folder.join(FOLDER)).iter().for_each(|warning| note!("{warning}"));

    let mut programs = BTreeMap::new();
    for (put, goal) in puts.iter().zip(&goals) {
        let copy = keep.join(goal).join(terminal::text::file_name(&put.guest));
        files::write(&copy, fs::read(folder.join(goal))?)?;
        programs.insert(put.host.clone(), copy);
    }
    files::remove(&folder.join(FOLDER)).map(|()| programs)
}

fn sources(tree: &Sources, main: &Path) -> Vec<PathBuf> {
    let folder = tree.src.join("examples");
    let listed =
        source_lists(tree).into_iter().find(|(name, _)| folder.join(format!("{name}.c")) == main);
    let files = listed.map(|(_, files)| files.iter().map(|file| folder.join(file)).collect());
    files.unwrap_or_else(|| vec![main.to_owned()])
}

/// The lines such as `cat_SRC = cat.c`.
fn source_lists(tree: &Sources) -> Vec<(String, Vec<String>)> {
    let makefile = tree.text_of("examples/Makefile");
    let lines = regex!(r"(?m)^([\w-]+)_SRC\s*=([^#\n]*)").captures_iter(&makefile);
    lines
        .map(|found| (found[1].into(), found[2].split_whitespace().map(String::from).collect()))
        .collect()
}
