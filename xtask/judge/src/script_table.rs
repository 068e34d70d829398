//! Reads a `.calls` file: one project's scripts, with their names and points.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use terminal::text::at_line;

use crate::expectation::{self, Expectation};
use crate::scripts::{Part, Problem, Script, ScriptTest, Source, number};

const MIB: u32 = 1 << 20;
/// In guest seconds.
const USUAL_BUDGET: u32 = 120;

pub struct Table {
    pub part: Part,
    pub title: String,
    /// In both suites together, the percentage that it takes over of the stock tests' weight for its part.
    pub share: f64,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub name: String,
    pub points: u32,
    pub line: usize,
    pub needs: Needs,
    /// In bytes.
    pub disk_size: u32,
    pub swap_size: u32,
    pub expectation: Expectation,
}

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    /// Only what every Pintos promises of the calls that the script makes.
    Calls,
    I386,
    /// A promise of Stanford's assignment.
    Stanford,
    /// A promise of Adzuki's assignment, or its machine.
    Adzuki,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Userprog, Self::Vm, Self::Filesys];

    pub fn name(self) -> &'static str {
        ["userprog", "vm", "filesys"][self as usize]
    }

    /// The part that one of Pintos's rubrics is for.
    pub fn of_rubric(rubric: &str) -> Option<Self> {
        let folders = [
            ("tests/userprog/", Self::Userprog),
            ("tests/filesys/base/", Self::Userprog),
            ("tests/vm/", Self::Vm),
            ("tests/filesys/extended/", Self::Filesys),
        ];
        folders.into_iter().find(|(folder, _)| rubric.starts_with(folder)).map(|(_, part)| part)
    }

    /// From the top of Adzuki's checkout.
    pub fn file(self) -> String {
        format!("expected/scripts/{}.calls", self.name())
    }
}

type Lines<'a> = [(usize, &'a str)];

pub fn parse(part: Part, path: &Path, text: &str) -> Result<Table> {
    let lines: Vec<_> = (1..).zip(text.lines().map(str::trim)).collect();
    let read = || {
        let mut table = Table { part, title: String::new(), share: 0.0, rows: Vec::new() };
        for lines in lines.chunk_by(|_, (_, next)| directive(next).0 != "@test") {
            if directive(lines[0].1).0 != "@test" {
                read_heading(&mut table, lines)?;
                continue;
            }
            let row = read_row(part, lines)?;
            if table.rows.iter().any(|other| other.name == row.name) {
                return Err((
                    row.line,
                    format!("`{}` is an earlier test's name; choose another", row.name),
                ));
            }
            table.rows.push(row);
        }
        let is_whole = !table.title.is_empty() && table.share > 0.0 && !table.rows.is_empty();
        is_whole.then_some(table).ok_or((1, "give a `@title`, a `@share` and a `@test`".to_owned()))
    };
    read().map_err(|(line, problem)| at_line(path, line, problem))
}

fn directive(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(name, value)| (name, value.trim()))
}

fn read_heading(table: &mut Table, lines: &Lines) -> Result<(), Problem> {
    for &(line, text) in lines.iter().filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
    {
        match directive(text) {
            ("@title", title) => table.title = title.into(),
            ("@share", share) => {
                let share = share
                    .trim_end_matches('%')
                    .parse()
                    .ok()
                    .filter(|share| (1.0..100.0).contains(share));
                table.share =
                    share.ok_or((line, "write it like `@share 30%`, from 1 to 99".to_owned()))?;
            }
            _ => return Err((line, "put a `@test` line before this".into())),
        }
    }
    Ok(())
}

fn read_row(part: Part, lines: &Lines) -> Result<Row, Problem> {
    let (line, heading) = lines[0];
    let found = regex::regex!(r"^@test\s+([a-z0-9][a-z0-9-]*)\s+([0-9]{1,4})$").captures(heading);
    let found =
        found.ok_or((line, "write a name and its points, like `@test exec-empty 2`".to_owned()))?;
    let (directives, steps): (Vec<_>, Vec<_>) =
        lines[1..].iter().partition(|(_, text)| text.starts_with('@'));
    let script = Script::parse(steps.into_iter())?;
    let has_steps = !script.verbs().is_empty();
    let mut test = ScriptTest {
        part,
        source: Source::Written(script),
        memory_size: 20 * 1024,
        data_size: 0,
        bounds: Vec::new(),
        place: format!("{}:{line}", part.file()),
    };
    let mut row = Row {
        name: found[1].into(),
        points: found[2].parse().unwrap_or_default(),
        line,
        needs: Needs::Calls,
        disk_size: 2 * MIB,
        swap_size: 4 * MIB,
        expectation: Expectation::default(),
    };
    row.expectation.boot.budget = USUAL_BUDGET;
    for (line, text) in directives {
        set(&mut row, &mut test, text).map_err(|problem| (line, problem))?;
    }
    if has_steps == test.is_generated() {
        return Err((line, "give this test steps or a `@generate` line, and not both".into()));
    }
    if let Source::Written(script) = &test.source {
        if script.verbs().contains("measure") == test.bounds.is_empty() {
            return Err((line, "a `measure` block and a `@measure` line need each other".into()));
        }
        test.plan(None).require_compiles()?;
    }
    row.expectation.script = Some(Arc::new(test));
    Ok(row)
}

fn set(row: &mut Row, test: &mut ScriptTest, line: &str) -> Result<(), String> {
    let size = |text: &str, limit: u32| {
        let size = number(text).filter(|size| size.is_multiple_of(4096) && *size <= limit * MIB);
        size.ok_or(format!("write a whole number of pages, like `64K`, up to {limit}M"))
    };
    match directive(line) {
        ("@memory", text) => test.memory_size = size(text, 64)?,
        ("@data", text) => test.data_size = size(text, 1)?,
        ("@disk", text) => row.disk_size = size(text, 8)?,
        ("@swap", text) => row.swap_size = size(text, 8)?,
        ("@measure", text) => test.bounds.push(text.parse()?),
        ("@generate", "random") => test.source = Source::Random,
        ("@generate", "short") => test.source = Source::Short,
        ("@generate", _) => return Err("choose `random` or `short`".into()),
        ("@needs", "i386") => row.needs = Needs::I386,
        ("@needs", "stanford") => row.needs = Needs::Stanford,
        ("@needs", "adzuki") => row.needs = Needs::Adzuki,
        ("@needs", _) => return Err("choose `i386`, `stanford` or `adzuki`".into()),
        ("@rule" | "@flags" | "@budget" | "@mips" | "@type" | "@contains" | "@forbid", _) => {
            expectation::apply_directive(&mut row.expectation, line)?
        }
        (name, _) => {
            return Err(format!("`{name}` is not a directive here; docs/scripts.md lists them"));
        }
    }
    Ok(())
}
