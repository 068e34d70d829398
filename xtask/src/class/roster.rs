//! The class list: a platform's own gradebook export, or any table of names and ids.

use std::path::Path;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::platform::Platform;
use crate::host::files::MIB;
use crate::host::terminal::note;
use crate::host::text::{self, at_line, regex};

const LIMIT: u64 = 16 * MIB;
/// How far down the header may be, under a title or notes.
const HEADER_ROWS: usize = 12;

/// The columns that can identify a student, as [`plain`] gives them. The first that a file has is its id.
const IDS: [&str; 16] = [
    "identifier",
    "sid",
    "id",
    "username",
    "studentid",
    "studentnumber",
    "idnumber",
    "githubusername",
    "sisuserid",
    "sisloginid",
    "rosteridentifier",
    "login",
    "netid",
    "userid",
    "email",
    "emailaddress",
];
/// What Canvas's import wants before the grades, in its order.
const CANVAS_IDENTITY: [&str; 9] = [
    "student",
    "lastname",
    "firstname",
    "id",
    "sisuserid",
    "sisloginid",
    "integrationid",
    "rootaccount",
    "section",
];
const NAMES: [&str; 4] = ["student", "fullname", "name", "studentname"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Roster {
    pub platform: Option<Platform>,
    pub students: Vec<Student>,
    /// The first rows of the file that the platform imports.
    pub heading: Vec<Vec<String>>,
    /// Where the grade goes in each student's cells.
    pub grade_column: usize,
    /// What a perfect grade is worth.
    pub points: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Student {
    pub name: String,
    /// The platform's own first.
    pub ids: Vec<String>,
    pub group: String,
    pub is_late: Option<bool>,
    /// The student's row in the file that the platform imports.
    pub cells: Vec<String>,
}

/// Only the letters and digits, in lower case.
pub fn plain(text: &str) -> String {
    text.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}

struct Table {
    header_line: usize,
    header: Vec<String>,
    /// Each with its line.
    rows: Vec<(usize, Vec<String>)>,
}

impl Roster {
    /// `column` picks the assignment from several, and `points` overrides what the file says of it.
    pub fn read(path: &Path, column: Option<&str>, points: Option<f64>) -> Result<Self> {
        let mut table = Table::read(path)?;
        let platform = table.platform();
        let fail = |problem: String| at_line(path, table.header_line, problem);
        let grade = table.grade_column(platform, column).map_err(fail)?;

        // Canvas has rows about the assignments, with no student.
        let is_about_assignments = |cells: &[String]| {
            platform == Some(Platform::Canvas) && table.cell(cells, &["id"]).is_empty()
        };
        let about: Vec<_> =
            table.rows.iter().filter(|(_, cells)| is_about_assignments(cells)).cloned().collect();
        let possible =
            about.iter().find(|(_, cells)| cells.iter().any(|cell| is_points_label(cell)));
        let stated = match (platform, grade) {
            (Some(Platform::Canvas), Some(grade)) => {
                possible.map(|(line, cells)| (*line, cells[grade].clone()))
            }
            (Some(Platform::Blackboard), Some(grade)) => regex!(r"\[[^\]0-9]*([0-9][0-9.,]*)")
                .captures(&table.header[grade])
                .map(|found| (table.header_line, found[1].to_owned())),
            _ => table
                .rows
                .iter()
                .map(|(line, cells)| {
                    (*line, table.cell(cells, &["maximumgrade", "maxpoints", "pointsavailable"]))
                })
                .find(|(_, most)| !most.is_empty()),
        };
        let points = match (points, stated) {
            (Some(points), _) => points,
            (None, Some((line, most))) => number(&most).ok_or_else(|| {
                at_line(
                    path,
                    line,
                    format!(
                        "`{most}` is not clearly the assignment's points; give them with `--points`"
                    ),
                )
            })?,
            (None, None) if platform.is_none() => 100.0,
            (None, None) => {
                return Err(fail(
                    "the assignment's points are not in this file; give them with `--points`"
                        .into(),
                ));
            }
        };

        // Canvas and Blackboard would import the other assignments' old grades too, so those are left out.
        let all = 0..table.header.len();
        let mut columns: Vec<_> = match platform {
            Some(Platform::Canvas) => {
                CANVAS_IDENTITY.iter().filter_map(|name| table.find(&[name])).collect()
            }
            Some(Platform::Blackboard) => {
                all.filter(|&index| !table.is_assignment(platform, index)).collect()
            }
            _ => all.collect(),
        };
        let grade = grade.unwrap_or_else(|| {
            table.header.push(column.unwrap_or("grade").into());
            table.header.len() - 1
        });
        let grade_column =
            columns.iter().position(|&index| index == grade).unwrap_or(columns.len());
        columns.extend((grade_column == columns.len()).then_some(grade));
        let kept = |cells: &[String]| {
            columns
                .iter()
                .map(|&index| cells.get(index).cloned().unwrap_or_default())
                .collect::<Vec<_>>()
        };

        let mut students: Vec<Student> = Vec::new();
        for (line, cells) in
            table.rows.iter().filter(|(line, _)| about.iter().all(|(other, _)| other != line))
        {
            let student = table
                .student(platform, cells, kept(cells))
                .map_err(|problem| at_line(path, *line, problem))?;
            if let Some(id) = student.ids.first().filter(|id| {
                !id.is_empty() && students.iter().any(|other| other.ids.first() == Some(id))
            }) {
                return Err(at_line(
                    path,
                    *line,
                    format!("the id `{id}` is on an earlier line too; remove one"),
                ));
            }
            students.push(student);
        }
        if students.is_empty() {
            return Err(at_line(
                path,
                table.header_line,
                "there are no students under this header",
            ));
        }
        let mut points_row = vec![String::new(); columns.len()];
        (points_row[0], points_row[grade_column]) =
            ("Points Possible".into(), format!("{points:.2}"));
        let heading =
            [kept(&table.header)].into_iter().chain(possible.map(|_| points_row)).collect();
        Ok(Self { platform, students, heading, grade_column, points })
    }
}

impl Table {
    fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_limited(path, LIMIT)?;
        if bytes.starts_with(b"PK\x03") || bytes.starts_with(b"\xd0\xcf") {
            bail!("{} is a workbook; save it as CSV", path.display());
        }
        let (source, encoding) = text::decode_any(&bytes);
        if let Some(encoding) = encoding {
            note!(
                "{} is not Unicode, and was read as {encoding}. If names look wrong, save it as CSV UTF-8.",
                path.display()
            );
        }
        // A title may pass for a header of one column, so the widest wins.
        let tables = [b'|', b'\t', b';', b',']
            .into_iter()
            .filter_map(|delimiter| Self::parse(&source, delimiter));
        let mend = "no header names a column of ids, such as `ID`, `Identifier`, `Username`, `SID` or `Email`; add one";
        let table =
            tables.max_by_key(|table| table.header.len()).ok_or_else(|| at_line(path, 1, mend))?;
        let has_extra = |cells: &[String]| cells.len() > table.header.len();
        if let Some((line, _)) = table.rows.iter().find(|(_, cells)| has_extra(cells)) {
            return Err(at_line(
                path,
                *line,
                "this row has more cells than the header; put quotes round a cell with a comma",
            ));
        }
        Ok(table)
    }

    fn parse(source: &str, delimiter: u8) -> Option<Self> {
        // A space after a delimiter would keep the quotes that follow it from counting.
        let source = source
            .replace(&format!("{} \"", delimiter as char), &format!("{}\"", delimiter as char));
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(source.as_bytes());
        let row = |record: csv::StringRecord| {
            let mut cells: Vec<_> = record.iter().map(as_typed).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            // A record's position is before the blank lines that lead up to it.
            let start = record.position()?;
            let blanks = source
                .as_bytes()
                .iter()
                .skip(start.byte() as usize)
                .take_while(|&&byte| byte == b'\n');
            Some((start.line() as usize + blanks.count(), cells))
                .filter(|(_, cells)| !cells.is_empty())
        };
        let mut rows: Vec<_> = reader.records().map_while(Result::ok).filter_map(row).collect();
        let is_header =
            |(_, cells): &(_, Vec<String>)| cells.iter().any(|cell| IDS.contains(&&*plain(cell)));
        let place = rows.iter().take(HEADER_ROWS).position(is_header)?;
        let (header_line, header) = rows.drain(..=place).next_back()?;
        rows.retain(|(_, cells)| *cells != header && !cells[0].starts_with('#'));
        rows.iter_mut()
            .for_each(|(_, cells)| cells.resize(cells.len().max(header.len()), String::new()));
        // Some tools take a column of ids for numbers, and write 12 as 12.0.
        for index in (0..header.len()).filter(|&index| IDS.contains(&&*plain(&header[index]))) {
            for (_, cells) in &mut rows {
                cells[index] =
                    regex!(r"^([0-9]+)[.,]0+$").replace(&cells[index], "$1").into_owned();
            }
        }
        Some(Self { header_line, header, rows })
    }

    fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|column| plain(column) == *name))
    }

    fn cell(&self, cells: &[String], names: &[&str]) -> String {
        self.find(names).and_then(|index| cells.get(index).cloned()).unwrap_or_default()
    }

    fn platform(&self) -> Option<Platform> {
        let has = |name| self.find(&[name]).is_some();
        if has("id") && has("section") && (has("student") || has("lastname")) {
            Some(Platform::Canvas)
        } else if has("identifier") && has("grade") {
            Some(Platform::Moodle)
        } else if has("username")
            && (0..self.header.len())
                .any(|index| self.is_assignment(Some(Platform::Blackboard), index))
        {
            Some(Platform::Blackboard)
        } else {
            (has("sid") && has("maxpoints")).then_some(Platform::Gradescope)
        }
    }

    fn is_assignment(&self, platform: Option<Platform>, index: usize) -> bool {
        let column = &self.header[index];
        match platform {
            Some(Platform::Canvas) => regex!(r"\([0-9]+\)$").is_match(column),
            Some(Platform::Blackboard) => regex!(r"\|\s*[0-9]+$").is_match(column),
            _ => ["grade", "totalscore", "pointsawarded"].contains(&&*plain(column)),
        }
    }

    /// `None` if the grade needs a column of its own.
    fn grade_column(
        &self,
        platform: Option<Platform>,
        wanted: Option<&str>,
    ) -> Result<Option<usize>, String> {
        let is_computed = |index: &usize| {
            platform == Some(Platform::Blackboard)
                && regex!(r"^(Weighted )?Total\b").is_match(&self.header[*index])
        };
        let assignments: Vec<_> = (0..self.header.len())
            .filter(|&index| self.is_assignment(platform, index))
            .filter(|index| !is_computed(index))
            .collect();
        let title = |index: usize| {
            plain(
                &regex!(r"\s*(\([0-9]+\)|\[.*\]\s*\|\s*[0-9]+)$").replace(&self.header[index], ""),
            )
        };
        let mut found = assignments.clone();
        if let Some(wanted) = wanted.map(plain) {
            found.retain(|&index| plain(&self.header[index]).contains(&wanted));
            if found.iter().any(|&index| title(index) == wanted) {
                found.retain(|&index| title(index) == wanted);
            }
        }
        match (&found[..], platform) {
            ([only], _) => Ok(Some(*only)),
            ([], None | Some(Platform::Gradescope)) => Ok(None),
            _ if assignments.is_empty() => {
                Err("this has no assignment's column; export the gradebook with one".into())
            }
            _ => {
                let choices: Vec<_> =
                    assignments.iter().map(|&index| format!("`{}`", self.header[index])).collect();
                Err(format!(
                    "say with `--column` which one of these gets the grades: {}",
                    choices.join(", ")
                ))
            }
        }
    }

    fn student(
        &self,
        platform: Option<Platform>,
        row: &[String],
        cells: Vec<String>,
    ) -> Result<Student, String> {
        let cell = |names: &[&str]| self.cell(row, names);
        let mut ids: Vec<_> = IDS
            .iter()
            .filter_map(|name| self.find(&[name]))
            .map(|index| row[index].clone())
            .collect();
        if let Some(id) =
            ids.iter().find(|id| regex!(r"^[0-9][.,][0-9]+[eE]\+[0-9]+$").is_match(id))
        {
            return Err(format!(
                "a spreadsheet has turned an id into `{id}`; export the file again"
            ));
        }
        if platform == Some(Platform::Moodle) {
            ids[0] =
                ids[0].trim_start_matches(|character: char| !character.is_ascii_digit()).into();
        }
        let name = Some(cell(&NAMES)).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| {
            format!("{} {}", cell(&["firstname"]), cell(&["lastname", "surname"])).trim().into()
        });
        let is_late = match (platform, cell(&["status"]), cell(&["latenesshms"])) {
            (Some(Platform::Moodle), status, _) if !status.is_empty() => {
                Some(regex!(r"(?i)\blate\b").is_match(&status))
            }
            (_, _, lateness) => (!lateness.is_empty())
                .then(|| lateness.contains(|digit| matches!(digit, '1'..='9'))),
        };
        Ok(Student { name, ids, group: cell(&["group", "groupname", "team"]), is_late, cells })
    }
}

fn is_points_label(cell: &str) -> bool {
    plain(cell).starts_with("pointspossible")
}

/// Undoes the ways that spreadsheets keep an id's zeros: `'0012` and `="0012"`.
fn as_typed(cell: &str) -> String {
    regex!(r#"^(?:'|="?)([0-9]+)"?$"#).replace(cell.trim(), "$1").into_owned()
}

/// `None` unless it is positive, and plainly has no separator of thousands.
fn number(text: &str) -> Option<f64> {
    let is_clear = regex!(r"^[0-9]+([.,]([0-9]{1,2}|[0-9]{4,}))?$").is_match(text);
    text.replace(',', ".").parse().ok().filter(|&points| is_clear && points > 0.0)
}
