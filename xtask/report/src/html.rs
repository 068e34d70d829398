//! The grade report as one page, with diffs and plots.

use maud::{Markup, html};

use judge::expectation::series::{Comparison, Point};
use terminal::text;

use crate::page::page;
use crate::{Report, Status, TestRecord};

pub fn render(report: &Report) -> String {
    page("Grade report", body(report))
}

pub fn body(report: &Report) -> Markup {
    let ignored =
        report.submission.as_ref().map_or(&[][..], |submission| &submission.ignored_files);
    let plotted: Vec<_> = report.tests.iter().filter(|test| !test.series.is_empty()).collect();
    html! {
        p { strong { (report.score_line()) } " " (report.summary()) }
        table {
            tr { th { "Section" } th.number { "Points" } th.number { "Score" } }
            @for section in &report.sections {
                tr {
                    td { (section.title) }
                    td.number { (section.points) "/" (section.max_points) }
                    td.number { (format!("{:.1}% of {:.1}%", section.score, section.max_score)) }
                }
            }
        }
        @if let Some(error) = &report.build_error { h2 { "The kernel was not built" } pre { (error) } }
        @for note in report.warnings_line().into_iter().chain(report.notes()) { p { (note) } }
        h2 { "Tests" }
        table {
            tr { th { "Test" } th { "Verdict" } th.number { "Points" } th { "Reason" } }
            @for test in &report.tests { (row(test, report.build_error.is_none())) }
        }
        @if !plotted.is_empty() {
            h2 { "Actual against expected" }
            p.muted { "Dots are the kernel's values, the line is the model, and the band is the tolerance. Red dots fail." }
            div.plots { @for test in plotted { @for series in &test.series { (plot(test, series)) } } }
        }
        @if report.failed > 0 && report.build_error.is_none() {
            h2 { "Failures" }
            @for (test, _) in report.failures() { (explanation(test)) }
        }
        (paging_and_disks(report))
        (folded("Changed files that were ignored", &ignored.join("\n")))
        (folded("Files that were left out", &report.left_out()))
    }
}

fn folded(title: &str, list: &str) -> Markup {
    html! { @if !list.is_empty() { details { summary { (title) } pre { (list) } } } }
}

fn row(test: &TestRecord, is_explained: bool) -> Markup {
    html! {
        tr {
            td {
                @if test.failure.is_some() && is_explained { a href={ "#" (test.name) } { (test.name) } }
                @else { (test.name) }
            }
            @match test.status {
                Status::Pass => td.pass { "pass" },
                Status::Fail => td.fail { "FAIL" },
                Status::NotRun => td.muted { "not run" },
            }
            td.number { (test.points) "/" (test.max_points) }
            @match (&test.failure, test.coverage) {
                (Some(failure), _) => td { (text::shorten(&failure.summary(), 240)) },
                (None, Some(coverage)) => td.muted { (coverage) "." },
                (None, None) => td.muted { (test.remarks.join(" ")) },
            }
        }
    }
}

fn paging_and_disks(report: &Report) -> Markup {
    let rows: Vec<_> =
        report.tests.iter().filter_map(|test| Some((&test.name, test.statistics?))).collect();
    let headings =
        ["Page faults", "Evictions", "File reads", "File writes", "Swap reads", "Swap writes"];
    html! {
        @if !rows.is_empty() {
            h2 { "Paging and disks" }
            p.muted { "Reads and writes are in sectors, and include those that put the test's files on the disk." }
            table {
                tr { th { "Test" } @for heading in headings { th.number { (heading) } } }
                @for (name, counts) in rows {
                    tr {
                        td { (name) }
                        td.number { (counts.page_faults) }
                        td.number { @if let Some(evictions) = counts.evictions { (evictions) } }
                        @for count in [counts.filesys_reads, counts.filesys_writes, counts.swap_reads, counts.swap_writes] {
                            td.number { (count) }
                        }
                    }
                }
            }
        }
    }
}

fn explanation(test: &TestRecord) -> Markup {
    html! {
        h3 id=(test.name) { (test.name) }
        pre {
            @for line in test.explanation().lines() {
                span.expected[line.starts_with("- ")].actual[line.starts_with("+ ")] { (line) }
            }
        }
    }
}

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 250.0;
const LEFT: f64 = 50.0;
const MARGIN: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 38.0;

/// Maps a range of values onto a range of pixels.
struct Axis {
    values: (f64, f64),
    pixels: (f64, f64),
}

impl Axis {
    fn spanning(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let (low, high) =
            values.fold((0.0_f64, 1.0_f64), |(low, high), v| (low.min(v), high.max(v)));
        Self { values: (low, high), pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let fraction = (value - self.values.0) / (self.values.1 - self.values.0);
        ((self.pixels.0 + fraction * (self.pixels.1 - self.pixels.0)) * 10.0).round() / 10.0
    }

    /// A few round, whole values.
    fn marks(&self) -> impl Iterator<Item = f64> {
        let rough = ((self.values.1 - self.values.0) / 7.0).max(1.0);
        let magnitude = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|multiple| multiple * magnitude);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(rough);
        let (first, last) =
            ((self.values.0 / step).ceil() as i64, (self.values.1 / step).floor() as i64);
        (first..=last).map(move |index| index as f64 * step)
    }
}

fn plot(test: &TestRecord, series: &Comparison) -> Markup {
    let (points, tolerance) = (&series.points, series.tolerance);
    let x = Axis::spanning(points.iter().map(|point| point.at.into()), (LEFT, WIDTH - MARGIN));
    let extremes = |point: &Point| {
        [point.expected - tolerance, point.expected + tolerance, point.actual.unwrap_or(0.0)]
    };
    let y = Axis::spanning(points.iter().flat_map(extremes), (BOTTOM, MARGIN));
    let curve = |offset: f64| {
        let (x, y) = (&x, &y);
        points.iter().map(move |point| {
            format!("{},{} ", x.place(point.at.into()), y.place(point.expected + offset))
        })
    };
    let band: String = curve(tolerance).chain(curve(-tolerance).rev()).collect();
    let missing = points.iter().filter(|point| point.actual.is_none()).count();
    html! {
        figure {
            figcaption {
                strong.fail[test.status == Status::Fail] { (test.name) } ": " (series.value_label) ", ±" (tolerance)
                @if missing > 0 { span.fail { " (" (missing) " missing)" } }
            }
            svg width=(WIDTH) height=(HEIGHT) role="img" aria-label={ (test.name) ": " (series.value_label) } {
                @for mark in y.marks() {
                    line.grid x1=(LEFT) x2=(WIDTH - MARGIN) y1=(y.place(mark)) y2=(y.place(mark)) {}
                    text.muted x=(LEFT - 8.0) y=(y.place(mark) + 4.0) text-anchor="end" { (mark) }
                }
                @for mark in x.marks() { text.muted x=(x.place(mark)) y=(BOTTOM + 16.0) text-anchor="middle" { (mark) } }
                text.muted x=((LEFT + WIDTH) / 2.0) y=(HEIGHT - 5.0) text-anchor="middle" { (series.position_label) }
                polygon.band points=(band) {}
                polyline.model points=(curve(0.0).collect::<String>()) {}
                @for point in points {
                    @if let Some(actual) = point.actual {
                        circle class=(if series.accepts(point) { "within" } else { "outside" })
                            cx=(x.place(point.at.into())) cy=(y.place(actual)) r=(if points.len() > 30 { 1.7 } else { 3.5 }) {
                            title { (format!("{}: {actual}, expected {:.2}", point.at, point.expected)) }
                        }
                    }
                }
            }
        }
    }
}
