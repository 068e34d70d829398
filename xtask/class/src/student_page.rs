//! One submission as staff read it: whose it is, its report, its design documents and its changes.

use std::collections::BTreeMap;

use anyhow::Result;
use maud::{Markup, html};

use host::files;
use host::output::OutputFolder;
use report::Report;
use report::page::page;
use terminal::text;

use crate::class_page::link;
use crate::history::Change;
use crate::names::PAGE;
use crate::record::Class;
use crate::row::{Row, shown};
use crate::table::Table;
use crate::{changes, documents, feedback, stamp};

const FILE: &str = "report.html";
const DIFF_LINES_SHOWN: usize = 20_000;

pub fn write_all(class: &Class, table: &Table, out: &OutputFolder) -> Result<()> {
    let mut submissions = BTreeMap::<_, Vec<_>>::new();
    for row in table.rows.iter().filter(|row| row.scores.is_some()) {
        submissions.entry(&row.folder).or_default().push(row);
    }
    for (name, rows) in submissions {
        // Another member of the team may have sent the design.
        let folders: Vec<_> = [name].into_iter().chain(&rows[0].other_folders).collect();
        let mut documents = Vec::new();
        for folder in folders.iter().map(|name| format!("{name}/{}", documents::FOLDER)) {
            let names = files::list(&out.path().join(&folder)).unwrap_or_default();
            documents.extend(names.iter().map(|name| format!("{folder}{name}")));
        }
        documents.sort();
        let is_own = |change: &&Change| {
            folders.contains(&&change.name) || rows.iter().any(|row| row.label() == change.student)
        };
        let history: Vec<_> = class.history.changes.iter().filter(is_own).collect();
        let (folder, stamp) =
            (out.path().join(name), stamp::of(class, &(&rows, &documents, &history)));
        if stamp::is_on(&folder.join(FILE), &stamp) {
            continue;
        }
        let body = html! {
            p { a href={ "../" (PAGE) } { "The class" } }
            (students(class, &rows))
            (design(&documents))
            (past(&history))
            h2 { "The tests' score" }
            (report::html::body(&Report::load(&folder)?))
            @if let Some(diff) = files::read_if_present(&folder.join(changes::FILE)) { (changed(&diff)) }
        };
        let names: Vec<_> = rows.iter().map(|row| &*row.name).collect();
        let title = format!("{}: {}", names.join(" and "), class.project_name());
        out.inner(name)?.write(FILE, page(&title, body) + &stamp)?;
    }
    Ok(())
}

fn students(class: &Class, rows: &[&Row]) -> Markup {
    html! { div.plots { @for row in rows {
        table.facts {
            @for (title, value) in feedback::facts(class, row) { tr { th { (title) } td { (value) } } }
            @if !row.line.reason.is_empty() { tr { th { "Reason" } td { (row.line.reason) } } }
            @if !row.notes.is_empty() { tr { th { "Note" } td { (row.notes.join("; ")) } } }
        }
    } } }
}

fn design(documents: &[String]) -> Markup {
    html! { p {
        @if documents.is_empty() { "No design document was found. " } @else { "Design: " }
        @for path in documents { a href={ "../" (link(path)) } { (text::file_name(path)) } ". " }
        a href="#changes" { "Changes to the starter" } "."
    } }
}

fn past(history: &[&Change]) -> Markup {
    let step = |old: Option<f64>, new: Option<f64>| {
        [old, new].map(|mark| mark.map_or("none".into(), shown)).join(" → ")
    };
    html! { @if !history.is_empty() {
        h2 { "History" }
        table {
            tr { th { "Time" } th { "Student" } th { "Total" } th { "Final mark" } th { "Why" } }
            @for change in history {
                tr {
                    td { (change.time) } td { (change.student) }
                    td { (step(change.old, change.new)) }
                    td { (step(change.old_final, change.new_final)) }
                    td { (change.why) }
                }
            }
        }
    } }
}

fn changed(diff: &str) -> Markup {
    let diff = text::printable(diff);
    let lines: Vec<_> = diff.lines().take(DIFF_LINES_SHOWN).collect();
    let starts_file = |line: &str| line.starts_with("--- a/") || line == "--- /dev/null";
    html! {
        h2 #changes { "Changes to the starter" }
        @if lines.is_empty() { p { "There are none." } }
        @for file in lines.chunk_by(|_, next| !starts_file(next)) {
            details open {
                summary { (file.get(1).map_or("", |name| name.trim_start_matches("+++ b/"))) }
                pre { @for line in file.iter().skip(2) {
                    span.added[line.starts_with('+')].removed[line.starts_with('-')].muted[line.starts_with('@')] { (line) }
                } }
            }
        }
        @if lines.len() == DIFF_LINES_SHOWN { p { "The rest is in " a href=(changes::FILE) { (changes::FILE) } "." } }
    }
}
