//! The layout that docs/architecture.md describes.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::{contents, repository};

/// From the top down. Each may use only those after it.
const LAYERS: [&str; 7] = ["cli", "class", "report", "course", "emulator", "judge", "host"];

/// Each module's code, without its comments and unit tests, by its path in the crate.
fn modules(folder: &str) -> BTreeMap<String, String> {
    let comment = Regex::new(r"(?m)^\s*//.*$").unwrap();
    let module = |(file, text): (String, String)| {
        let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
        let name = file.strip_suffix(".rs")?.replace('/', "::");
        let is_root_or_test =
            ["main", "start", "lib"].contains(&&*name) || name.ends_with("::tests");
        (!is_root_or_test).then(|| (name, comment.replace_all(code, "").into_owned()))
    };
    contents(&repository().join(folder)).into_iter().filter_map(module).collect()
}

/// Every pair of a module and another that it names.
fn imports(modules: &BTreeMap<String, String>) -> BTreeSet<(String, String)> {
    let path = Regex::new(r"(?:[^$\w]|^)((?:crate|super)(?:::\w+)*)(?:::\{([^;]*)\})?").unwrap();
    let mut pairs = BTreeSet::new();
    for (name, code) in modules {
        for found in path.captures_iter(code) {
            for item in found.get(2).map_or("", |list| list.as_str()).split(',') {
                let mut parts: Vec<_> = name.split("::").collect();
                for part in found[1].split("::").chain(item.trim().split("::")) {
                    match part {
                        "crate" => parts.clear(),
                        "super" => drop(parts.pop()),
                        _ => parts.push(part),
                    }
                }
                let mut prefixes = (1..=parts.len()).rev().map(|end| parts[..end].join("::"));
                let used = prefixes.find(|prefix| modules.contains_key(prefix));
                pairs.extend(used.filter(|used| used != name).map(|used| (name.clone(), used)));
            }
        }
    }
    assert!(pairs.len() > modules.len(), "the imports were not understood");
    pairs
}

/// What is left once every import of a module that imports nothing has been removed, repeatedly.
fn circles(mut pairs: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    loop {
        let users: BTreeSet<_> = pairs.iter().map(|(user, _)| user.clone()).collect();
        let before = pairs.len();
        pairs.retain(|(_, used)| users.contains(used));
        if pairs.len() == before {
            return pairs;
        }
    }
}

#[test]
fn imports_run_downwards() {
    let depth = |module: &str| {
        let layer = module.split("::").next().unwrap();
        LAYERS.iter().position(|known| *known == layer).expect(module)
    };
    let pairs = imports(&modules("xtask/src"));
    for (user, used) in &pairs {
        assert!(depth(user) <= depth(used), "{user} uses {used}");
    }
    assert_eq!(circles(pairs), BTreeSet::new());
}

#[test]
fn only_the_commands_for_our_own_workspace_know_a_kind_of_course() {
    let commands = ["cli::bench", "cli::handout", "cli::mutants", "cli::project"];
    for (user, used) in imports(&modules("xtask/src")) {
        for kind in ["course::rust", "course::c"] {
            let is_inside = |module: &str| format!("{module}::").starts_with(&format!("{kind}::"));
            let may_know = is_inside(&user) || commands.iter().any(|name| user.starts_with(name));
            assert!(may_know || !is_inside(&used), "{user} uses {used}");
        }
    }
}

#[test]
fn judging_does_no_io() {
    let io = Regex::new(r"std::(fs|io|env|process|time)|files::|process::|text::read_|terminal::");
    for (name, code) in modules("xtask/src").iter().filter(|(name, _)| name.starts_with("judge")) {
        assert_eq!(io.as_ref().unwrap().find(code), None, "{name}");
    }
}

#[test]
fn the_machine_crate_has_no_import_circle() {
    assert_eq!(circles(imports(&modules("kernel/machine/src"))), BTreeSet::new());
}
