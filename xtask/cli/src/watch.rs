//! `check --watch`: checks again after each save.
//!
//! It compares the files' times, since notifications do not cross into containers or WSL.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::Result;
use regex::regex;
use walkdir::WalkDir;

use course::Course;
use terminal::stop::check_for_stop;
use terminal::{note, text};

use crate::check::Check;
use crate::exit::Exit;

const BETWEEN_LOOKS: Duration = Duration::from_millis(150);

/// Each file's time and size.
type State = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

/// Only a signal ends it, once it has started.
pub fn run(
    check: &Check,
    open: impl Fn() -> Result<Box<dyn Course>>,
    root: Option<&Path>,
) -> Result<Exit> {
    let course = open()?;
    let mut inputs = course.inputs();
    inputs.extend(check.source.kernel.clone());
    let out = std::path::absolute(check.out(&*course))?;

    let mut state = look(&inputs, &out);
    let mut course = Ok(course);
    loop {
        // A half-edited rubric is fixed by the next save.
        if let Err(error) = course.and_then(|course| check.run(&*course, root)) {
            check_for_stop()?;
            note!("error: {}", text::printable(&format!("{error:#}")));
        }
        note!("Waiting for a file to be saved. Ctrl-C ends this.");
        state = wait_for_change(&state, || look(&inputs, &out))?;
        note!("\n{}", "─".repeat(60));
        course = open();
    }
}

/// Returns once the files differ from `before` and have stopped changing.
fn wait_for_change(before: &State, look: impl Fn() -> State) -> Result<State> {
    let mut last = look();
    loop {
        std::thread::sleep(BETWEEN_LOOKS);
        check_for_stop()?;
        let now = look();
        if now == last && now != *before {
            return Ok(now);
        }
        last = now;
    }
}

fn look(inputs: &[PathBuf], out: &Path) -> State {
    let is_input = |entry: &walkdir::DirEntry| {
        let is_made =
            regex!(r"^[.#]|~$|^(build|target)$").is_match(&entry.file_name().to_string_lossy());
        entry.depth() == 0 || !(is_made || entry.path() == out)
    };
    let entries =
        inputs.iter().flat_map(|input| WalkDir::new(input).into_iter().filter_entry(is_input));
    let describe = |entry: walkdir::DirEntry| {
        let data = entry.path().metadata().ok().filter(|data| data.is_file())?;
        Some((entry.into_path(), (data.modified().ok(), data.len())))
    };
    entries.flatten().filter_map(describe).collect()
}
