//! The class at a glance, as one page.

use std::path::Path;

use maud::{Markup, html};

use report::page::page;

use crate::record::Class;
use crate::row::{Row, shown};
use crate::table::Table;

const SHOWN_FAILURES: usize = 12;

/// `folder` is where the page goes, beside the reports that it links to.
pub fn render(class: &Class, table: &Table, folder: &Path) -> String {
    let rows: Vec<_> = table.rows.iter().filter(|row| !row.is_test_student).collect();
    let mut scores: Vec<f64> = rows.iter().filter_map(|row| row.total()).collect();
    scores.sort_by(f64::total_cmp);
    let to_look_at: Vec<_> = rows.iter().copied().filter(|row| row.needs_a_look).collect();
    let failures = table.tests.iter().flat_map(|test| {
        test.failures.iter().map(move |(words, count)| (count, &test.name, words))
    });
    let mut failures: Vec<_> = failures.collect();
    failures.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));
    let body = html! {
        (conditions(class))
        p {
            strong { (scores.len()) " of " (rows.len()) " students have a total." }
            @if !scores.is_empty() {
                @let median = (scores[(scores.len() - 1) / 2] + scores[scores.len() / 2]) / 2.0;
                (format!(" The median is {median:.1}%, and the mean {:.1}%.", scores.iter().sum::<f64>() / scores.len() as f64))
            }
        }
        @if !to_look_at.is_empty() { h2 { "To look at" } (students(&to_look_at, table, folder)) }
        div.plots {
            section { h2 { "Distribution" } (distribution(&scores)) }
            section {
                h2 { "Pass rates" }
                table.rates { @for test in &table.tests {
                    tr { td { (test.name) } td.number { (test.passed) "/" (test.graded) } td { (bar(test.percent())) } }
                } }
            }
        }
        @if !failures.is_empty() {
            h2 { "The commonest failures" }
            table {
                tr { th.number { "Kernels" } th { "Test" } th { "What went wrong" } }
                @for (count, test, words) in failures.iter().take(SHOWN_FAILURES) {
                    tr { td.number { (count) } td { (test) } td { (words) } }
                }
            }
        }
        h2 { "Everyone" }
        (students(&rows, table, folder))
    };
    page(&format!("Class report: {}", class.project_name()), body)
}

/// A path as an address, which cannot be taken for one with a scheme.
pub fn link(path: &str) -> String {
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(escaped).collect()
}

fn conditions(class: &Class) -> Markup {
    let (policy, zone) = (&class.policy, class.policy.time_zone.as_deref().unwrap_or_default());
    let options = class.conditions.as_ref().map(|conditions| &conditions.options);
    let facts = [
        ("Graded at", class.graded_at.clone()),
        ("Options", options.map(|options| options.flags().join(" "))),
        (
            "Seed",
            options.map(|options| options.boot.seed.map_or("none".into(), |seed| seed.to_string())),
        ),
        ("Deadline", class.due.as_ref().map(|due| format!("{due} {zone}"))),
        ("Penalty a day", policy.late_penalty.map(|penalty| format!("{penalty}%"))),
        ("Grace days", policy.grace_days.map(|days| days.to_string())),
        ("Last date", policy.last_date.clone()),
        ("Design's share", policy.design_weight.map(|weight| format!("{weight}%"))),
    ];
    html! { table.facts { @for (title, value) in facts {
        @if let Some(value) = value { tr { th { (title) } td { (value) } } }
    } } }
}

fn bar(percent: f64) -> Markup {
    html! { div.track { div style=(format!("width: {percent:.0}%")) {} } }
}

fn distribution(scores: &[f64]) -> Markup {
    let mut counts = [0; 11];
    scores.iter().for_each(|score| counts[((score / 10.0) as usize).min(10)] += 1);
    let most = counts.iter().copied().max().unwrap_or(0).max(1);
    html! {
        table { @for (tens, &count) in counts.iter().enumerate().rev() {
            tr {
                td.number { @if tens == 10 { "100%" } @else { (10 * tens) " to " (10 * tens + 9) ".9%" } }
                td.number { (count) }
                td { (bar(100.0 * f64::from(count) / f64::from(most))) }
            }
        } }
    }
}

fn students(rows: &[&Row], table: &Table, folder: &Path) -> Markup {
    let report = |row: &Row| {
        let path = ["report.html", "grade"].map(|file| format!("{}/{file}", row.folder));
        path.into_iter().find(|path| row.scores.is_some() && folder.join(path).exists())
    };
    let has_teams = table.rows.iter().any(|row| !row.team.is_empty());
    let percent = |mark: Option<f64>| mark.map(|mark| shown(mark) + "%").unwrap_or_default();
    html! {
        table {
            tr {
                th { "Name" }
                @if table.has_people { th { "Id" } @if has_teams { th { "Team" } } th { "Lateness" } }
                th.number { "Total" }
                @if table.has_people { th.number { "Final" } }
                th { "Note" }
            }
            @for row in rows {
                tr {
                    td { @match report(row) { Some(path) => a href={ "./" (link(&path)) } { (row.name) }, None => (row.name) } }
                    @if table.has_people { td { (row.id) } @if has_teams { td { (row.team) } } td { (row.lateness.in_words()) } }
                    td.number { (percent(row.total())) }
                    @if table.has_people { td.number { (percent(row.final_mark)) } }
                    td { (row.notes.join("; ")) }
                }
            }
        }
    }
}
