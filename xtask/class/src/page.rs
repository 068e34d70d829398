//! The class at a glance, as one page.

use std::path::Path;

use maud::{Markup, html};

use report::page::page;

use crate::rows::{Row, Table};

const SHOWN_FAILURES: usize = 12;

/// `folder` is where the page goes, beside the reports that it links to.
pub fn render(table: &Table, folder: &Path) -> String {
    let mut scores: Vec<f64> =
        table.rows.iter().filter_map(|row| Some(row.marks.as_ref()?.score)).collect();
    scores.sort_by(f64::total_cmp);
    let to_look_at: Vec<_> = table.rows.iter().filter(|row| row.needs_a_look).collect();
    let failures = table.tests.iter().flat_map(|test| {
        test.failures.iter().map(move |(words, count)| (count, &test.name, words))
    });
    let mut failures: Vec<_> = failures.collect();
    failures.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));
    let body = html! {
        p {
            strong { (scores.len()) " of " (table.rows.len()) " students have a total." }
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
        (students(&table.rows.iter().collect::<Vec<_>>(), table, folder))
    };
    page("Class report", body)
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
    let link = |row: &Row| {
        let file = ["report.html", "grade"]
            .into_iter()
            .find(|file| row.marks.is_some() && folder.join(&row.folder).join(file).exists())?;
        let escaped = |byte: u8| {
            if byte.is_ascii_alphanumeric() {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        Some(format!("./{}/{file}", row.folder.bytes().map(escaped).collect::<String>()))
    };
    html! {
        table {
            tr { th { "Name" } @if table.has_people { th { "Id" } th { "Late" } } th.number { "Total" } th { "Note" } }
            @for row in rows {
                tr {
                    td { @match link(row) { Some(link) => a href=(link) { (row.name) }, None => (row.name) } }
                    @if table.has_people { td { (row.id) } td { (row.lateness()) } }
                    td.number { @if let Some(marks) = &row.marks { (format!("{:.1}%", marks.score)) } }
                    td { (row.notes.join("; ")) }
                }
            }
        }
    }
}
