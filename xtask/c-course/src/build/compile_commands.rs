//! Writes `compile_commands.json`, from which clangd and other editors' tools learn how each file is compiled.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fs_err::os::unix::fs::symlink;
use regex::regex;
use serde_json::{Value, json};

use host::files;
use terminal::say;

use super::toolchain::Toolchain;
use crate::tree::sources::Sources;

const NAME: &str = "compile_commands.json";
const LIBRARY_FILE: &str = "../../lib/user/syscall.c";

/// For the project that was built last. The commands are asked of make only when its build is new.
pub fn update(tree: &Sources, tools: &Toolchain) -> Result<()> {
    let saved = tree.build_folder().join(NAME);
    let commands = match files::read_if_present(&saved) {
        Some(commands) => commands,
        None => {
            let overrides: Vec<_> = tools.overrides.iter().map(String::as_str).collect();
            let dry_run = tree.dry_run("adzuki-questions: all\n", &overrides)?.output;
            // An example is compiled as the library of user programs is.
            let model =
                dry_run.lines().find(|line| line.contains(LIBRARY_FILE)).unwrap_or_default();
            let examples =
                tree.files.keys().filter(|file| regex!(r"^examples/[\w-]+\.c$").is_match(file));
            let examples =
                examples.map(|file| model.replace(LIBRARY_FILE, &format!("../../{file}")));
            let lines = dry_run.lines().map(String::from).chain(examples);
            let entries: Vec<_> = lines.filter_map(|line| entry(&line, &tree.src)).collect();
            let commands = serde_json::to_string_pretty(&entries)? + "\n";
            files::write(&saved, &commands).map(|()| commands)?
        }
    };
    match files::read_if_present(&file_of(tree)) {
        Some(old) if old == commands => Ok(()),
        _ => files::write(&file_of(tree), commands),
    }
}

/// Editors look for it at the top of the tree. One that is there already is left alone.
pub fn link_from_top(tree: &Sources) -> Result<()> {
    let link = tree.root.join(NAME);
    if link.symlink_metadata().is_err() {
        symlink(Path::new("target").join(NAME), &link)?;
    }
    match files::real_path(&link).ok() == files::real_path(&file_of(tree)).ok() {
        true => say!("For clangd and other editors' tools: {}", link.display()),
        false => say!(
            "{} is your own, so Adzuki's is only in {}",
            link.display(),
            file_of(tree).display()
        ),
    }
    Ok(())
}

fn file_of(tree: &Sources) -> PathBuf {
    tree.root.join("target").join(NAME)
}

/// As if the file were compiled from `src`. It keeps the flags that say what the code means, which clang knows too.
fn entry(line: &str, src: &Path) -> Option<Value> {
    let words =
        shell_words::split(line).ok().filter(|words| words.iter().any(|word| word == "-c"))?;
    let file = words
        .iter()
        .find_map(|word| word.strip_prefix("../../").filter(|name| name.ends_with(".c")))?;
    let matters =
        regex!(r"^-([IDU].+|std=.+|m32|m64|nostdinc|ffreestanding|fno-builtin|W[\w=-]*)$");
    let flags = words.iter().filter(|word| matters.is_match(word));
    let flags = flags.map(|flag| flag.replace("-I../..", "-I."));
    let arguments: Vec<_> =
        ["cc".into()].into_iter().chain(flags).chain(["-c".into(), file.into()]).collect();
    Some(
        json!({"directory": src.to_str()?, "file": src.join(file).to_str()?, "arguments": arguments}),
    )
}
