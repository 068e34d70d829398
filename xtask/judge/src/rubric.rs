//! Pintos's `Grading` and `Rubric.*` files: how much each test is worth.

use std::path::{Path, PathBuf};

use anyhow::Result;
use regex::regex;

use terminal::text::at_line;

#[derive(Clone, Debug)]
pub struct Section {
    /// The rubric's name in the `Grading` file, such as `tests/threads/Rubric.alarm`.
    pub rubric: String,
    pub file: PathBuf,
    /// The section's share of the grade, in percent.
    pub weight: f64,
    pub title: String,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Test {
        name: String,
        points: u32,
        line: usize,
    },
    /// A blank line or a `- remark`, which the grade file repeats.
    Remark(String),
}

/// A name of its own for each rubric: `alarm` for `tests/threads/Rubric.alarm`, or where that would be
/// shared, one with the folder, such as `userprog/robustness` or `filesys/base`.
pub fn section_names(rubrics: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for rubric in rubrics {
        let is_shared =
            rubrics.iter().filter(|other| last_word(other) == last_word(rubric)).count() > 1;
        let name = if is_shared { long_name(rubric) } else { last_word(rubric).into() };
        let mut choices = std::iter::once(name.clone()).chain((2..).map(|n| format!("{name}-{n}")));
        names.extend(choices.find(|choice| !names.contains(choice)));
    }
    names
}

fn last_word(rubric: &str) -> &str {
    rubric.rsplit(['/', '.']).next().unwrap_or(rubric)
}

fn long_name(rubric: &str) -> String {
    rubric.trim_start_matches("tests/").replace("/Rubric.", "/").replace("/Rubric", "")
}

impl Section {
    /// Each test's name and points.
    pub fn tests(&self) -> impl Iterator<Item = (&str, u32)> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Test { name, points, .. } => Some((name.as_str(), *points)),
            Entry::Remark(_) => None,
        })
    }

    /// Whether `choice` is the end of its file's path, or either of the names that it may have.
    pub fn goes_by(&self, choice: &str) -> bool {
        let ends_with = |path: &str, end: &str| format!("/{path}").ends_with(&format!("/{end}"));
        choice == last_word(&self.rubric)
            || ends_with(&long_name(&self.rubric), choice)
            || ends_with(&self.rubric, choice)
            || (choice.contains("Rubric") && self.file.ends_with(choice.trim_start_matches("./")))
    }

    pub fn points(&self) -> u32 {
        self.tests().map(|(_, points)| points).sum()
    }

    /// A test's name as Pintos prints it, after the rubric's folder.
    pub fn path_of(&self, test: &str) -> String {
        format!("{}/{test}", self.rubric.rsplit_once('/').map_or("tests/threads", |(dir, _)| dir))
    }
}

/// Each rubric's line, weight and name.
pub fn parse_grading(path: &Path, source: &str) -> Result<Vec<(usize, f64, String)>> {
    let mut weights = Vec::new();
    for (number, line) in (1..).zip(source.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if line.is_empty() {
            continue;
        }
        let fix = "write a weight and a rubric, like `20.0% tests/threads/Rubric.alarm`";
        let found = regex!(r"^([0-9]{1,4}(?:\.[0-9]+)?)\s*%\s+(\S.*)$").captures(line);
        let found = found.ok_or_else(|| at_line(path, number, fix))?;
        weights.push((number, found[1].parse()?, found[2].to_owned()));
    }
    if weights.iter().all(|&(_, weight, _)| weight == 0.0) {
        return Err(at_line(path, 1, "nothing has any weight; add a line like `100% RUBRIC`"));
    }
    Ok(weights)
}

/// The title and the entries.
pub fn parse_rubric(path: &Path, source: &str) -> Result<(String, Vec<Entry>)> {
    let lines = (1..).zip(source.trim_end().lines().map(str::trim));
    let mut lines = lines.skip_while(|(_, line)| line.is_empty());
    let (title_line, title) = lines.next().unwrap_or((1, ""));
    let title = (title.strip_suffix(':'))
        .ok_or_else(|| at_line(path, title_line, "start with a title that ends in a colon"))?;

    let mut entries = Vec::new();
    for (line, content) in lines {
        if content.is_empty() || regex!("^-($|[^0-9])").is_match(content) {
            entries.push(Entry::Remark(content.to_owned()));
            continue;
        }
        let fix = "write whole points and a test's name, like `4 alarm-single`";
        let found = regex!(r"^([0-9]{1,6})\s+([\w.+-]+)$").captures(content);
        let found = found.ok_or_else(|| at_line(path, line, fix))?;
        entries.push(Entry::Test { name: found[2].to_owned(), points: found[1].parse()?, line });
    }
    if !entries.iter().any(|entry| matches!(entry, Entry::Test { points: 1.., .. })) {
        return Err(at_line(path, title_line, "no test here has points; add one"));
    }
    Ok((title.to_owned(), entries))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn no_two_sections_share_a_name() {
        let rubrics = [
            "vm/Rubric.robustness",
            "a/b/Rubric.robustness",
            "a/b/Rubric.persistence",
            "a/base/Rubric",
            "no-vm/Rubric",
        ]
        .map(|rubric| format!("tests/{rubric}"));
        assert_eq!(
            section_names(&rubrics.each_ref().map(String::as_str)),
            ["vm/robustness", "a/b/robustness", "persistence", "a/base", "no-vm"]
        );
        assert_eq!(section_names(&["t/Rubric.a", "t/Rubric.a"]), ["t/a", "t/a-2"]);
    }

    #[test]
    fn malformed_lines_are_named() {
        let path = Path::new("R");
        let rubrics =
            [("", 1), ("4\ta\n", 1), ("T:\n0\ta", 1), ("T:\n1.5\ta", 2), ("T:\n\n-1 a", 3)];
        for (source, line) in rubrics {
            let error = parse_rubric(path, source).expect_err(source).to_string();
            assert!(error.starts_with(&format!("R:{line}: ")), "{error}");
        }
        for (source, line) in [("# none", 1), ("#\n20\tR", 2), ("20,5%\tR", 1)] {
            let error = parse_grading(path, source).expect_err(source).to_string();
            assert!(error.starts_with(&format!("R:{line}: ")), "{error}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn any_spacing_reads_alike(
            tests in prop::collection::vec((1..100u32, "[a-z][a-z0-9-]{0,9}"), 1..8),
            gap in "[ \t]{1,4}",
            edge in "[ \t]{0,2}",
        ) {
            let line = |(points, name): &(u32, String)| format!("\n{edge}{points}{gap}{name}{edge}");
            let source = format!("Title:{}", tests.iter().map(line).collect::<String>());
            let entry = |(line, (points, name))| Entry::Test { name, points, line };
            let entries: Vec<_> = (2..).zip(tests).map(entry).collect();
            prop_assert_eq!(parse_rubric(Path::new("R"), &source).unwrap().1, entries);

            let grading = parse_grading(Path::new("G"), &format!("{edge}12.5%{gap}a/R{edge}# c"));
            prop_assert_eq!(grading.unwrap(), [(1, 12.5, "a/R".to_owned())]);
        }
    }
}
