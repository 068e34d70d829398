//! The class list: a platform's own gradebook export, or any table of names and ids.

mod columns;
mod moodle;

use std::path::{Path, PathBuf};

use anyhow::Result;
use regex::regex;
use serde::{Deserialize, Serialize};

use terminal::text::at_line;

use crate::platform::Platform;
use crate::sheet::{self, END_OF_LINE, IDS, NAMES, Sheet, plain};
use crate::times;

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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Roster {
    pub platform: Option<Platform>,
    pub students: Vec<Student>,
    /// The first rows of the file that the platform imports.
    pub heading: Vec<Vec<String>>,
    /// Where the grade goes in each student's cells.
    pub grade_column: usize,
    /// Where a comment goes, on Moodle.
    #[serde(default)]
    pub comment_column: Option<usize>,
    /// What a perfect grade is worth.
    pub points: f64,
    /// Earlier releases did not record it.
    #[serde(default)]
    pub source: Option<Source>,
}

/// What `--roster`, `--column` and `--points` gave.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub file: PathBuf,
    pub column: Option<String>,
    pub points: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Student {
    pub name: String,
    /// The platform's own first.
    pub ids: Vec<String>,
    pub group: String,
    pub is_late: Option<bool>,
    /// After the platform's own deadline for this student.
    pub seconds_late: Option<i64>,
    /// When the work was sent.
    pub time: Option<String>,
    pub has_extension: bool,
    pub extension: Option<String>,
    pub is_draft: bool,
    /// The student's row in the file that the platform imports.
    pub cells: Vec<String>,
}

impl Roster {
    /// `column` picks the assignment from several, and `points` overrides what the file says of it.
    pub fn read(path: &Path, column: Option<&str>, points: Option<f64>) -> Result<Self> {
        let is_header =
            |cells: &[String]| sheet::names_an_id(cells) || moodle::last_modified(cells).is_some();
        let fix = "no header names a column of ids, such as `ID`, `Identifier`, `Username`, `SID` or `Email`; add one";
        let mut table = Sheet::read(path, &is_header, fix)?;
        moodle::translate(&mut table);
        if table.find(&IDS).is_none() {
            return Err(at_line(path, table.header_line, fix));
        }
        let file = std::path::absolute(path)?.to_string_lossy().into_owned().into();
        let source = Some(Source { file, column: column.map(String::from), points });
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
            (Some(Platform::Blackboard | Platform::Brightspace), Some(grade)) => {
                regex!(r"(?i)(?:\[[^\]0-9]*|MaxPoints: ?)([0-9][0-9.,]*)[^\[<]*$")
                    .captures(&table.header[grade])
                    .map(|found| (table.header_line, found[1].to_owned()))
            }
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

        // These would import the other assignments' old grades too, so those are left out.
        let all = 0..table.header.len();
        let mut columns: Vec<_> = match platform {
            Some(Platform::Canvas) => {
                CANVAS_IDENTITY.iter().filter_map(|name| table.find(&[name])).collect()
            }
            Some(Platform::Blackboard) => {
                all.filter(|&index| !table.is_assignment(platform, index)).collect()
            }
            Some(Platform::Brightspace) => {
                let ids = ["orgdefinedid", "username"].map(|name| table.find(&[name]));
                ids.into_iter().chain([grade, table.find(&[END_OF_LINE])]).flatten().collect()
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
                if table.lists_pushes() {
                    continue;
                }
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
        let comment_column =
            table.find(&["feedbackcomments"]).filter(|_| platform == Some(Platform::Moodle));
        Ok(Self { platform, students, heading, grade_column, comment_column, points, source })
    }
}

impl Sheet {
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
            .map(|index| row[index].trim_start_matches('#').to_owned())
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
        let group = cell(&["group", "groupname", "team"]);
        let mut student = Student { name, ids, group, cells, ..Student::default() };
        let (status, modified) = (cell(&["status"]), cell(&["lastmodifiedsubmission"]));
        // For one who has sent nothing, the status says how long it has been overdue.
        if platform == Some(Platform::Moodle) && !status.is_empty() && modified != "-" {
            let status = moodle::Status::read(&status);
            // A time says nothing without the deadline that goes with it.
            let has_unread_extension = status.has_extension && status.extension.is_none();
            student.time = times::moment(&modified).ok().filter(|_| !has_unread_extension);
            (student.has_extension, student.extension) = (status.has_extension, status.extension);
            student.is_late = Some(status.is_late);
            (student.seconds_late, student.is_draft) = (status.seconds_late, status.is_draft);
        } else if self.lists_pushes() {
            student.is_late = cell(&["late"]).to_lowercase().parse().ok();
        } else if let Some(seconds) = duration(&cell(&["latenesshms"])) {
            (student.is_late, student.seconds_late) = (Some(seconds > 0), Some(seconds));
        }
        Ok(student)
    }
}

/// The seconds in Gradescope's `H:M:S`.
fn duration(text: &str) -> Option<i64> {
    let parts = text.splitn(3, ':').zip([3600, 60, 1]);
    parts.map(|(part, unit)| Some(i64::from(part.parse::<u16>().ok()?) * unit)).sum()
}

fn is_points_label(cell: &str) -> bool {
    plain(cell).starts_with("pointspossible")
}

/// `None` unless it is positive, and plainly has no separator of thousands.
fn number(text: &str) -> Option<f64> {
    let is_clear = regex!(r"^[0-9]+([.,]([0-9]{1,2}|[0-9]{4,}))?$").is_match(text);
    text.replace(',', ".").parse().ok().filter(|&points| is_clear && points > 0.0)
}
