//! What goes back to each student: their own report and mark, and nothing else.

mod upload;

use std::collections::BTreeSet;

use anyhow::Result;
use maud::html;
use regex::Regex;

use host::output::OutputFolder;
use report::Report;
use report::page::page;

use crate::entry::Person;
use crate::names::{self, FEEDBACK, FEEDBACK_ZIP};
use crate::policy::{Policy, Secret};
use crate::record::Class;
use crate::row::{Row, shown};
use crate::stamp;
use crate::table::Table;

/// Writes a page for each student, and a zip of those for a platform that takes one. If there is a zip,
/// gives the students whom it cannot reach.
pub fn write(class: &Class, table: &Table, out: &OutputFolder) -> Result<Option<Vec<String>>> {
    let has_news = |row: &&Row| row.final_mark.is_some() || row.has_settled_report();
    let (mut students, mut taken, mut pages) = (BTreeSet::new(), Vec::new(), Vec::new());
    for row in table.rows.iter().filter(has_news).filter(|_| class.project.is_some()) {
        if row.student.is_some_and(|student| !students.insert(student)) {
            continue;
        }
        let person = Person { name: row.name.clone(), id: row.id.clone(), ..Person::default() };
        let name = names::unused(&names::of(&[person]), &taken);
        let (file, stamp) = (format!("{FEEDBACK}/{name}.html"), stamp::of(class, row));
        taken.push(name);
        if !stamp::is_on(&out.path().join(&file), &stamp) {
            out.write(&file, render(class, row, report_for(class, row, out)?.as_ref()) + &stamp)?;
        }
        pages.push((row, file));
    }
    let current: BTreeSet<_> = taken.iter().map(|name| format!("{name}.html")).collect();
    out.remove_under(&format!("{FEEDBACK}/"), |name| !current.contains(name))?;

    let (mut members, mut unreached) = (Vec::new(), Vec::new());
    for (row, file) in &pages {
        match upload::name_for(row, class) {
            Some(name) => members.push((name, *row, file)),
            None => unreached.push(row.label()),
        }
    }
    if members.is_empty() {
        return out.remove_under(FEEDBACK_ZIP, str::is_empty).map(|()| None);
    }
    let stamp = stamp::of(class, &members);
    if !stamp::is_on(&out.path().join(FEEDBACK_ZIP), &stamp) {
        let files = members.iter().map(|(name, row, file)| {
            let text = || Ok(as_text(class, row, report_for(class, row, out)?.as_ref()));
            Ok((name.clone(), upload::contents(name, &out.path().join(file), text)?))
        });
        out.write(FEEDBACK_ZIP, upload::zip(files, &stamp)?)?;
    }
    Ok(Some(unreached))
}

/// The mark in a sentence or two, with no text of any student's in it.
pub fn comment(row: &Row, policy: &Policy) -> String {
    let lateness = Some(row.lateness.in_words()).filter(|_| row.lateness.is_late == Some(true));
    let lateness = lateness.map_or(String::new(), |words| format!(" The work was {words}."));
    format!("the final mark is {}.{lateness}", final_mark(row, policy))
}

fn final_mark(row: &Row, policy: &Policy) -> String {
    match row.final_mark {
        Some(mark) if row.is_adjusted() => format!("{}% ({})", shown(mark), row.working(policy)),
        Some(mark) => format!("{}%", shown(mark)),
        None => "not known yet".into(),
    }
}

/// What heads a student's report, as titles and values.
pub fn facts(class: &Class, row: &Row) -> Vec<(&'static str, String)> {
    let grace = Some(row.lateness.grace_days_used).filter(|&days| days > 0);
    let facts = [
        ("Student", row.label()),
        ("Team", row.team.clone()),
        ("Project", class.project_name().into()),
        ("Deadline", row.lateness.deadline.clone()),
        ("Submitted", row.lateness.sent.clone()),
        ("Lateness", row.lateness.in_words()),
        ("Grace days used", grace.map(|days| days.to_string()).unwrap_or_default()),
        ("Final mark", final_mark(row, &class.policy)),
    ];
    facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}

fn render(class: &Class, row: &Row, report: Option<&Report>) -> String {
    let body = html! {
        table.facts { @for (title, value) in facts(class, row) { tr { th { (title) } td { (value) } } } }
        @if let Some(report) = report { h2 { "The tests' score" } (report::html::body(report)) }
    };
    page(&format!("Feedback for {}", row.name), body)
}

fn as_text(class: &Class, row: &Row, report: Option<&Report>) -> String {
    let mut lines: Vec<_> =
        facts(class, row).iter().map(|(title, value)| format!("{title}: {value}")).collect();
    if let Some(report) = report {
        lines.push(format!("\n{} {}", report.score_line(), report.summary()));
        match &report.build_error {
            Some(error) => lines.push(format!("\nThe kernel was not built:\n{error}")),
            None => lines.extend(
                report
                    .failures()
                    .map(|(test, _)| format!("\nFAIL {}\n{}", test.name, test.explanation())),
            ),
        }
    }
    lines.join("\n") + "\n"
}

/// The row's report, without what staff have not revealed.
fn report_for(class: &Class, row: &Row, out: &OutputFolder) -> Result<Option<Report>> {
    if !row.has_settled_report() {
        return Ok(None);
    }
    let mut report = Report::load(&out.path().join(&row.folder))?;
    let is_secret = |secret| !class.policy.reveal.contains(&secret);
    if let Some(project) = class.project.as_ref().filter(|_| is_secret(Secret::HiddenTests)) {
        hide_tests(&mut report, &project.hidden);
    }
    if is_secret(Secret::Seed) {
        hide_seed(&mut report)?;
    }
    Ok(Some(report))
}

/// Their sections' scores stay, so that the total adds up.
fn hide_tests(report: &mut Report, hidden: &BTreeSet<String>) {
    for test in report.tests.extract_if(.., |test| hidden.contains(&test.name)) {
        match test.failure {
            Some(_) => report.failed = report.failed.saturating_sub(1),
            None => report.passed = report.passed.saturating_sub(1),
        }
    }
    for section in report.sections.iter_mut().filter(|section| hidden.contains(&section.rubric)) {
        section.title = "Hidden tests, which are not listed below".into();
    }
    if let Some(conditions) = &mut report.conditions {
        conditions.options.only.retain(|name| !hidden.contains(name));
    }
}

fn hide_seed(report: &mut Report) -> Result<()> {
    let Some(seed) = report.seed.take() else { return Ok(()) };
    report.replay = None;
    // A small number may well stand for something else.
    let lead = if seed < 1000 { "(seed[ =])" } else { r"(\b)" };
    let pattern = Regex::new(&format!(r"{lead}{seed}\b"))?;
    for test in &mut report.tests {
        let texts = test
            .failure
            .iter_mut()
            .flat_map(|failure| [&mut failure.message, &mut failure.details]);
        for text in texts.chain(&mut test.remarks) {
            *text = pattern.replace_all(text, "${1}SEED").into_owned();
        }
    }
    Ok(())
}
