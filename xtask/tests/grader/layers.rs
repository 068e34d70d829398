//! The layout that docs/architecture.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use regex::Regex;

use crate::support::{contents, grader_sources, repository};

/// From the top down. Each crate may use only those in later rows.
const LAYERS: [&[&str]; 11] = [
    &["staff-cli"],
    &["class-cli"],
    &["cli", "class"],
    &["report", "rust-course", "c-course"],
    &["course"],
    &["emulator"],
    &["judge"],
    &["compat"],
    &["host"],
    &["setup"],
    &["terminal"],
];

/// The grader's own crates that this one depends on.
fn dependencies(name: &str) -> Vec<String> {
    let manifest = fs::read_to_string(repository().join("xtask").join(name).join("Cargo.toml"));
    let own = Regex::new(r"(?m)^adzuki-([a-z-]+) =").unwrap();
    own.captures_iter(&manifest.unwrap()).map(|found| found[1].to_owned()).collect()
}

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
fn dependencies_run_downwards() {
    let depth = |name: &str| LAYERS.iter().position(|row| row.contains(&name)).expect(name);
    let manifests = contents(&repository().join("xtask")).into_keys();
    let crates: Vec<_> =
        manifests.filter_map(|file| file.strip_suffix("/Cargo.toml").map(String::from)).collect();
    assert_eq!(crates.len(), LAYERS.concat().len());
    for user in crates {
        for used in dependencies(&user) {
            assert!(depth(&user) < depth(&used), "{user} uses {used}");
        }
    }
}

#[test]
fn only_the_commands_for_our_own_workspace_know_a_kind_of_course() {
    for name in LAYERS.concat() {
        let knows = |kind| dependencies(name).iter().any(|used| used == kind);
        assert!(!knows("c-course"), "{name}");
        assert!(!knows("rust-course") || name.ends_with("cli"), "{name}");
    }
}

#[test]
fn no_logic_is_behind_a_feature() {
    let condition = Regex::new(r#"cfg(_attr|!)?\([^"\n]*feature = ""#).unwrap();
    for (file, code) in grader_sources() {
        assert!(!condition.is_match(&code), "{file}");
    }
}

#[test]
fn judging_does_no_io() {
    assert!(!dependencies("judge").contains(&"host".into()));
    let io = Regex::new(r"std::(fs|io|env|process|time)|fs_err|\b(say|note|detail)!").unwrap();
    for (name, code) in modules("xtask/judge/src") {
        assert_eq!(io.find(&code), None, "{name}");
    }
}

#[test]
fn no_crate_has_an_import_circle() {
    let grader = LAYERS.concat().into_iter().map(|name| format!("xtask/{name}/src"));
    let mut count = 0;
    for folder in grader.chain(["kernel/machine/src".into()]) {
        let pairs = imports(&modules(&folder));
        count += pairs.len();
        assert_eq!(circles(pairs), BTreeSet::new(), "{folder}");
    }
    assert!(count > 300, "only {count} imports were understood");
}
