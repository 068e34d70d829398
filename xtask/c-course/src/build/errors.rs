//! Retells a failed build's messages, and adds what the tools cannot know.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::Path;

use fs_err as fs;
use object::{Object, ObjectSymbol, SymbolSection};
use regex::regex;
use walkdir::WalkDir;

use course::{FIRST_PROJECT, MESSAGE_LIMIT};
use host::{encoding, file_set};
use terminal::text;

use crate::tree::sources::Sources;

const SYMBOLS_SHOWN: usize = 5;

pub fn explain(tree: &Sources, messages: &str) -> String {
    let missing =
        regex!(r"undefined reference to `(\w+)'|has no member named '(\w+)'|'(\w+)' undeclared");
    let names: BTreeSet<_> = missing
        .captures_iter(messages)
        .filter_map(|found| Some(found.iter().skip(1).flatten().next()?.as_str()))
        .collect();
    let hint = match messages.contains("Kernel image is too big") {
        true => Some(format!(
            "The kernel is too large to load. {}",
            largest_symbols(&tree.build_folder())
        )),
        false => unlisted_file(tree, &names).or_else(|| later_project(tree, &names)),
    };
    // Every build of Pintos gets these, so they say nothing of this one.
    let messages =
        regex!(r"(?m)^.*(missing \.note\.GNU-stack|NOTE: This behaviour|ar: creating).*\n")
            .replace_all(messages, "");
    text::shorten(&with_real_paths(&messages), MESSAGE_LIMIT) + &hint.unwrap_or_default()
}

/// Names each file from the top of the tree, and not from the folder in which the copy is built.
pub fn with_real_paths(text: &str) -> String {
    regex!(r"(?m)(^|[\s(`'])(?:\.\./\.\./|(?:\./)+)(\w)").replace_all(text, "$1$2").into_owned()
}

/// A sentence, and a line for each.
pub fn largest_symbols(folder: &Path) -> String {
    let objects =
        WalkDir::new(folder).min_depth(2).into_iter().flatten().map(|entry| entry.into_path());
    let is_kernels = |name: &&Path| {
        name.extension().is_some_and(|end| end == "o")
            && !regex!(r"^(tests/[^t]|lib/user|own/)").is_match(&name.to_string_lossy())
    };
    let mut symbols = Vec::new();
    for path in objects {
        let Some(name) = path.strip_prefix(folder).ok().filter(is_kernels) else { continue };
        let bytes = fs::read(&path).unwrap_or_default();
        let Ok(object) = object::File::parse(&*bytes) else { continue };
        for symbol in object.symbols().filter(|symbol| symbol.section() != SymbolSection::Undefined)
        {
            let line = format!(
                "{} in {}",
                symbol.name().unwrap_or("?"),
                name.with_extension("c").display()
            );
            symbols.push((Reverse(symbol.size()), line));
        }
    }
    symbols.sort();
    let lines = symbols
        .iter()
        .take(SYMBOLS_SHOWN)
        .map(|(Reverse(size), line)| format!("{size:>10} bytes  {line}\n"));
    format!(
        "Its largest parts are these. A large array can come from `palloc_get_multiple` instead.\n{}",
        String::from_iter(lines)
    )
}

/// A file of this project's that defines one of `names`, and that the Makefile does not mention.
fn unlisted_file(tree: &Sources, names: &BTreeSet<&str>) -> Option<String> {
    let makefile = tree.text_of("Makefile.build");
    let makefile = regex!("#.*").replace_all(&makefile, "");
    let is_unlisted = |file: &&String| {
        let Some((folder, _)) = file.strip_suffix(".c").and_then(|file| file.rsplit_once('/'))
        else {
            return false;
        };
        let built = tree.build_folder().join(folder);
        built.is_dir()
            && !file.starts_with("tests/")
            && !makefile.contains(*file)
            && !tree.build_folder().join(file).with_extension("o").exists()
    };
    tree.files.keys().filter(is_unlisted).find_map(|file| {
        let source = tree.text_of(file);
        let definition = regex!(r"(?m)^(?:\w[\w \t*]*[ \t*])?(\w+)\s*(?:\([^;{]*\)\s*\{|(?:\[[^;]*\])?\s*[;=])");
        let defined = definition.captures_iter(&source).filter(|found| !found[0].starts_with("extern"));
        let name = defined.filter_map(|found| names.get(&found[1]).copied()).next()?;
        let folder = file.rsplit_once('/')?.0;
        let list = if makefile.contains("targets.mk") { format!("{folder}/targets.mk") } else { "Makefile.build".into() };
        Some(format!(
            "`{name}` is defined in {file}, which is not compiled. Add this line to {list}:\n    {folder}_SRC += {file}\n"
        ))
    })
}

/// A finished tree often builds only with its later projects' code.
fn later_project(tree: &Sources, names: &BTreeSet<&str>) -> Option<String> {
    let later: &[_] = match &*tree.project.name {
        FIRST_PROJECT => &["userprog", "filesys", "vm"],
        "userprog" | "filesys" => &["vm"],
        _ => &[],
    };
    later.iter().find_map(|project| {
        let sources = file_set::read_all(&tree.copy(), &[project]).ok()?;
        let sources = sources.iter().filter(|(name, _)| name.ends_with(".c"));
        let code: String = sources.map(|(_, bytes)| encoding::decode(bytes)).collect();
        let words: BTreeSet<_> = regex!(r"\w+").find_iter(&code).map(|word| word.as_str()).collect();
        let name = names.intersection(&words).next()?;
        Some(format!(
            "`{name}` is used in {project}, so a later project's code is probably the cause. Check that project with \
             `--project NAME`, or put `#ifdef` round its code, or go back to the commit that finished {}.\n",
            tree.project.name
        ))
    })
}
