//! The files in output folders that were written with no list of them.

use std::path::Path;

use host::{file_set, files, text_file};
use serde_json::Value;

const OF_A_KERNEL: [&str; 8] = [
    "report.json",
    "grade",
    "results",
    "release-body.md",
    "report.html",
    "junit.xml",
    "result.json",
    "results.json",
];
const OF_A_CLASS: [&str; 6] =
    ["class.json", "gradebook.csv", "pass-rates.csv", "import.csv", "history.csv", "class.html"];

/// Those that the report in `folder` accounts for.
pub fn written_by_check(folder: &Path) -> Vec<String> {
    let Some(tests) = list_in(&folder.join("report.json"), "tests") else { return Vec::new() };
    let mut names: Vec<_> = OF_A_KERNEL.map(String::from).into();
    let run = tests.iter().filter(|test| test["status"] != "not-run");
    for path in run.filter_map(|test| test["path"].as_str()) {
        names.extend([format!("{path}.output"), format!("{path}.result")]);
        names.extend(path.strip_suffix("-persistence").map(|path| format!("{path}.tar")));
    }
    names
}

/// Those that the class's record in `folder` accounts for.
pub fn written_by_grade(folder: &Path) -> Vec<String> {
    let Some(roster) = list_in(&folder.join("class.json"), "roster") else { return Vec::new() };
    let files_under =
        |part: &str| file_set::read_all(folder, &[part]).unwrap_or_default().into_keys();
    let mut names: Vec<_> = OF_A_CLASS.map(String::from).into();
    names.extend(files_under("starter-sources"));
    let is_one_folder =
        |name: &&str| !name.is_empty() && !name.starts_with('.') && !name.contains('/');
    for name in roster.iter().filter_map(Value::as_str).filter(is_one_folder) {
        names.extend(files_under(&format!("graded-sources/{name}")));
        let reports = written_by_check(&folder.join(name));
        names.extend(reports.iter().map(|file| format!("{name}/{file}")));
    }
    names
}

/// The pages of `run --trace`.
pub fn written_by_run(folder: &Path) -> Vec<String> {
    let is_trace = |name: &String| {
        name.ends_with(".html")
            && files::read_if_present(&folder.join(name))
                .is_some_and(|page| page.contains("<title>Schedule of "))
    };
    files::list(folder).unwrap_or_default().into_iter().filter(is_trace).collect()
}

fn list_in(file: &Path, field: &str) -> Option<Vec<Value>> {
    let record: Value = serde_json::from_str(&text_file::read_log(file).ok()?).ok()?;
    record[field].as_array().filter(|_| record["version"] == 1).cloned()
}
