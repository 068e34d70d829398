//! Draws a schedule: a lane for each thread, with time running down the page beside the output.
//!
//! A short run gets a row for every step, so that what happens within one tick can be seen. A long
//! one is drawn to scale.

use maud::{Markup, html};

use super::{COUNTED, Kind, Schedule, Segment};
use crate::page::page;

const MAX_STEPS_IN_FULL: usize = 1200;
const ROW: f64 = 21.0;
const PIXELS_PER_TICK: f64 = 0.75;
const TICK_COLUMN: f64 = 52.0;
const MARK_COLUMN: f64 = 66.0;
const TEXT_COLUMN: f64 = 640.0;

struct Layout<'a> {
    schedule: &'a Schedule,
    in_full: bool,
    lane_width: f64,
    /// How many columns there are for paging and disk work.
    mark_columns: usize,
    /// The top of each step, and then the bottom of the last.
    tops: Vec<f64>,
}

pub fn render(test: &str, verdict: &str, schedule: &Schedule) -> String {
    let layout = Layout::new(schedule);
    let steps = || schedule.steps.iter().enumerate();
    let body = html! {
        p { (verdict) @if schedule.wrong.is_some() { " " a href="#wrong" { "Go to the first wrong line." } } }
        p {
            span.key { "running" } (if schedule.has_programs { " " } else { " at its own priority. " })
            @if steps().any(|(_, step)| step.lent_over.is_some()) {
                span.key.lent { "running on a donation" } " as base→priority. "
            }
            span.muted {
                @if layout.in_full { "One row for each step, from the top down." }
                @else { "Time runs down the page, to scale while threads run. Paler is lower priority; hover for the numbers." }
            }
        }
        @if schedule.is_cut_short { p.fail { "The trace reached its size limit, so this is only the start of the run." } }
        div.lanes { (layout.header()) }
        svg width=(layout.width()) height=(layout.tops[layout.tops.len() - 1] + ROW) {
            @for (index, step) in steps() { (layout.caption(index, step)) }
            @for lane in 0..schedule.lanes.len() { (layout.lifeline(lane)) }
            (layout.bars())
            @for column in 0..layout.mark_columns { (layout.marks(column)) }
            @for (index, step) in steps() { (layout.wait(index, step)) }
        }
    };
    page(&format!("Schedule of {test}"), body)
}

impl<'a> Layout<'a> {
    fn new(schedule: &'a Schedule) -> Self {
        let steps = &schedule.steps;
        let last_tick = steps.last().map_or(0, |step| step.tick);
        let is_mostly_spinning = last_tick > 1000 && steps.len() > 150;
        let in_full = steps.len() <= MAX_STEPS_IN_FULL && !is_mostly_spinning;
        let mut tops = vec![4.0];
        for (index, step) in steps.iter().enumerate() {
            let ticks = steps.get(index + 1).map_or(0, |next| next.tick.saturating_sub(step.tick));
            let to_scale = (ticks as f64 * PIXELS_PER_TICK).max(0.25);
            let height = match step.kind {
                _ if in_full => ROW,
                Kind::Printed(_) => to_scale.max(ROW - 5.0),
                _ if schedule.is_idle(step) => to_scale.min(4.0),
                _ => to_scale,
            };
            let has_expected_row =
                matches!(schedule.wrong, Some((wrong, Some(_))) if wrong == index);
            tops.push(tops[index] + height + if has_expected_row { ROW } else { 0.0 });
        }
        let lane_width = (760.0 / schedule.lanes.len().max(1) as f64).clamp(12.0, 96.0).floor();
        let mark_columns = if schedule.has_programs { COUNTED.len() } else { 0 };
        Self { schedule, in_full, lane_width, mark_columns, tops }
    }

    fn centre(&self, lane: usize) -> f64 {
        TICK_COLUMN + (lane as f64 + 0.5) * self.lane_width
    }

    fn bar_width(&self) -> f64 {
        (self.lane_width - 2.0).min(62.0)
    }

    fn column_left(&self, column: usize) -> f64 {
        let lanes_end = self.centre(self.schedule.lanes.len()) - self.lane_width / 2.0;
        lanes_end + column as f64 * MARK_COLUMN
    }

    fn text_left(&self) -> f64 {
        self.column_left(self.mark_columns) + 14.0
    }

    fn width(&self) -> f64 {
        self.text_left() + TEXT_COLUMN
    }

    fn header(&self) -> Markup {
        let upright = self.lane_width >= 80.0;
        let base = if upright { 18.0 } else { 80.0 };
        html! {
            svg width=(self.width()) height=(base + 6.0) {
                text.muted x=(TICK_COLUMN - 10.0) y=(base) text-anchor="end" { "tick" }
                @for (column, (_, heading)) in COUNTED.iter().enumerate().take(self.mark_columns) {
                    text.muted x=(self.column_left(column) + MARK_COLUMN / 2.0) y=(base) text-anchor="middle" { (heading) }
                }
                @for (lane, name) in self.schedule.lanes.iter().enumerate() {
                    @if upright {
                        text x=(self.centre(lane)) y=(base) text-anchor="middle" font-weight="600" { (name) }
                    } @else {
                        text transform=(format!("translate({} {base}) rotate(-90)", self.centre(lane) + 4.0)) font-size="11" { (name) }
                    }
                }
            }
        }
    }

    /// The tick on the left and the words on the right.
    fn caption(&self, index: usize, step: &Segment) -> Markup {
        let is_output = matches!(step.kind, Kind::Printed(_));
        if !self.in_full && !is_output {
            return html! {};
        }
        let (top, lanes) = (self.tops[index], &self.schedule.lanes);
        let (x, y) = (self.text_left(), top + if self.in_full { 15.0 } else { 12.0 });
        let is_new_tick = index == 0 || self.schedule.steps[index - 1].tick != step.tick;
        let wrong = self.schedule.wrong.as_ref().filter(|(wrong, _)| *wrong == index);
        let height = y - top + 5.0;
        html! {
            @if let Some((_, expected)) = wrong {
                rect #wrong .actual x="0" y=(top) width=(self.width()) height=(height) {}
                text.fail x=(x - 6.0) y=(y) text-anchor="end" { "✗" }
                @if let Some(expected) = expected {
                    rect.expected x="0" y=(top + height) width=(self.width()) height=(ROW) {}
                    text.output x=(x) y=(y + ROW) { "expected: " (expected) }
                }
            } @else if is_output { rect.stripe x="0" y=(top) width=(self.width()) height=(height) {} }
            @if is_new_tick || !self.in_full { text.muted x=(TICK_COLUMN - 10.0) y=(y) text-anchor="end" { (step.tick) } }
            @match &step.kind {
                Kind::Printed(line) => text.output x=(x) y=(y) { (line) },
                Kind::Called(call) | Kind::Counted(_, call) => text.muted x=(x) y=(y) { (lanes[step.lane]) ": " (call) },
                Kind::Exited => text.muted x=(x) y=(y) { (lanes[step.lane]) " exits" },
                Kind::WaitsFor { lock, holders } => text.donation x=(x) y=(y) {
                    (lanes[step.lane]) ": acquire " (lock)
                    @for (hop, holder) in holders.iter().enumerate().take(2) {
                        (if hop == 0 { ", held by " } else { ", who waits for " }) (lanes[*holder])
                    }
                    @if holders.len() > 2 { ", and so on" }
                },
                Kind::Ran => {},
            }
        }
    }

    /// A mark for each event of one kind. They are one shape, since there may be thousands.
    fn marks(&self, column: usize) -> Markup {
        let steps = self.schedule.steps.iter().zip(&self.tops);
        let tops =
            steps.filter(|(step, _)| matches!(step.kind, Kind::Counted(its, _) if its == column));
        let (x, (below, height)) =
            (self.column_left(column) + 18.0, if self.in_full { (6.0, 9.0) } else { (0.0, 0.6) });
        let shape: String =
            tops.map(|(_, top)| format!("M{x} {:.1}h30v{height}h-30z", top + below)).collect();
        html! { path class=(COUNTED[column].0) d=(shape) {} }
    }

    fn lifeline(&self, lane: usize) -> Markup {
        let steps = &self.schedule.steps;
        let Some(first) = steps.iter().position(|step| step.lane == lane) else { return html! {} };
        let exit = steps.iter().position(|step| step.lane == lane && step.kind == Kind::Exited);
        let x = self.centre(lane);
        html! { line.alive x1=(x) x2=(x) y1=(self.tops[first]) y2=(self.tops[exit.unwrap_or(steps.len())]) {} }
    }

    /// One bar for each unbroken stretch of one thread at one priority.
    fn bars(&self) -> Markup {
        let same = |a: &Segment, b: &Segment| {
            (a.lane, a.priority, a.lent_over) == (b.lane, b.priority, b.lent_over)
        };
        let bars = self.schedule.steps.chunk_by(same).scan(0, |start, run| {
            let first = std::mem::replace(start, *start + run.len());
            Some(self.bar(&run[0], self.tops[first], self.tops[*start]))
        });
        html! { @for bar in bars { (bar) } }
    }

    fn bar(&self, step: &Segment, top: f64, bottom: f64) -> Markup {
        let (class, label) = match (step.priority, step.lent_over) {
            (Some(priority), Some(base)) => ("lent", format!("{base}→{priority}")),
            (Some(priority), None) => ("own", priority.to_string()),
            (None, _) if self.schedule.is_idle(step) => ("idle", String::new()),
            (None, _) => ("own", String::new()),
        };
        let (x, width) = (self.centre(step.lane), self.bar_width());
        let height = (bottom - top - if self.in_full { 1.0 } else { 0.0 }).max(1.0);
        let label_fits = height >= 16.0 && width >= 7.0 * label.chars().count() as f64;
        let shade = step
            .priority
            .filter(|_| !self.in_full)
            .map(|priority| 0.5 + f64::from(priority) / 126.0);
        let short_label = step.priority.filter(|_| height >= 16.0 && width >= 16.0);
        html! {
            rect class=(class) x=(x - width / 2.0) y=(top) width=(width) height=(height)
                rx=[self.in_full.then_some(3)] opacity=[shade.map(|shade| format!("{shade:.2}"))] {
                title {
                    (self.schedule.lanes[step.lane]) ", from tick " (step.tick)
                    @if !label.is_empty() { ", priority " (label) }
                }
            }
            @if let Some(priority) = short_label {
                text.on-bar x=(x) y=(top + 14.5) text-anchor="middle" { @if label_fits { (label) } @else { (priority) } }
            }
        }
    }

    /// An arrow from a waiter to each holder down the chain, and a dashed line for as long as it waits.
    fn wait(&self, index: usize, step: &Segment) -> Markup {
        let (Kind::WaitsFor { holders, .. }, true) = (&step.kind, self.in_full) else {
            return html! {};
        };
        let steps = &self.schedule.steps;
        let resumes = (index + 1..steps.len()).find(|&later| steps[later].lane == step.lane);
        let from = self.centre(step.lane);
        let (y, tip) = (self.tops[index] + 9.0, self.tops[index + 1]);
        html! {
            line.waits x1=(from) x2=(from) y1=(tip) y2=(self.tops[resumes.unwrap_or(steps.len())]) {}
            @for to in holders.iter().map(|&holder| self.centre(holder)) {
                @let start = from + (to - from).signum() * self.bar_width() / 2.0;
                path.arrow d=(format!("M{start} {y}H{to}V{}", tip - 5.0)) {}
                path.lent d=(format!("M{to} {tip}l-5 -7h10z")) {}
            }
        }
    }
}
