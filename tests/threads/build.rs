//! Turns `tests.list` into the table in `src/registry.rs`.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=tests.list");
    let list = fs::read_to_string("tests.list").expect("tests.list is text in UTF-8");
    let mut table = String::new();
    for (number, line) in (1..).zip(list.trim_start_matches('\u{feff}').lines()) {
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        match words[..] {
            [] => {}
            [name, scenario] => table += &format!("({name:?}, {scenario}),\n"),
            [name, scenario, variation] => {
                table += &format!("({name:?}, || {variation}({scenario})),\n");
            }
            _ => println!("cargo::error=tests.list:{number}: write a name and then a scenario"),
        }
    }
    let folder = env::var("OUT_DIR").expect("Cargo sets this");
    fs::write(Path::new(&folder).join("tests.rs"), format!("[\n{table}]")).expect("room to write");
}
