//! Which tests have a different verdict than when they last had one.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use host::files;
use report::{Report, Status, console};
use terminal::note;

/// Each line is `pass` or `FAIL`, and a test's name.
const FILE: &str = ".verdicts";

/// Says what has changed, and records the new verdicts. A test that was not run or built keeps its last.
pub fn announce(out: &Path, report: &Report) -> Result<()> {
    let saved = files::read_if_present(&out.join(FILE)).unwrap_or_default();
    let saved = saved.lines().filter_map(|line| line.split_once(' '));
    let mut verdicts: BTreeMap<_, _> = saved.map(|(word, name)| (name, word)).collect();

    for (status, word, heading) in
        [(Status::Pass, "pass", "Newly passing:"), (Status::Fail, "FAIL", "Newly failing:")]
    {
        let is_judged = |test: &&report::TestRecord| {
            test.status == status && report.build_error.is_none() && !test.lacks_verdict()
        };
        let mut names: Vec<_> =
            report.tests.iter().filter(is_judged).map(|test| &*test.name).collect();
        names.retain(|name| verdicts.insert(name, word).is_some_and(|last| last != word));
        if !names.is_empty() {
            note!("{}", console::names(heading, names.into_iter()));
        }
    }
    let lines: String = verdicts.iter().map(|(name, word)| format!("{word} {name}\n")).collect();
    files::write(&out.join(FILE), lines)
}
