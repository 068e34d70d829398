//! How late a student's work is, and what that costs.

use anyhow::Result;
use jiff::tz::TimeZone;
use jiff::{
    RoundMode, SignedDuration, Span, Timestamp, Unit, ZonedDateTime, ZonedDateTimeDifference,
};

use crate::entry::Sent;
use crate::marks::{Extension, Line};
use crate::record::Class;
use crate::times::Clock;

#[derive(Clone, Debug, Default)]
pub struct Lateness {
    pub is_late: Option<bool>,
    /// These two are on the course's clock, and empty if they are not known.
    pub deadline: String,
    pub sent: String,
    pub hours: Option<f64>,
    pub grace_days_used: u8,
    pub is_after_last_date: bool,
    /// In percent of full marks. `None` if it may cost something, but how much is not known.
    pub penalty: Option<f64>,
}

pub struct Calendar<'a> {
    class: &'a Class,
    pub clock: Clock,
    /// With no `--due`, any time will do for the deadline that the platform counts from.
    due: ZonedDateTime,
}

impl<'a> Calendar<'a> {
    pub fn of(class: &'a Class) -> Result<Self> {
        let clock = class.policy.clock()?;
        let due = match &class.due {
            Some(due) => clock.read(due, None)?,
            None => Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC),
        };
        Ok(Self { class, clock, due })
    }

    /// With the student's extension, from the marks table or from a `--due` of the submission's own.
    pub fn deadline(&self, submission: &str, line: &Line) -> Result<ZonedDateTime> {
        Ok(match (&line.extension, self.class.extensions.get(submission)) {
            (Some(Extension::Days(days)), _) => {
                self.due.checked_add(Span::new().try_days(*days)?)?
            }
            (Some(Extension::Hours(hours)), _) => {
                self.due.checked_add(SignedDuration::from_hours((*hours).into()))?
            }
            (Some(Extension::Until(time)), _) | (None, Some(time)) => {
                self.clock.read(time, None)?
            }
            (None, None) => self.due.clone(),
        })
    }

    /// An extension beyond the course's last date moves that too.
    pub fn last_date(&self, deadline: &ZonedDateTime) -> Result<Option<ZonedDateTime>> {
        let last = self.class.policy.last_date.as_ref().map(|last| self.clock.read(last, None));
        Ok(last.transpose()?.map(|last| last.max(deadline.clone())))
    }

    pub fn time_of(&self, sent: &Sent, line: &Line) -> Result<Option<ZonedDateTime>> {
        match (&line.submitted, &sent.time) {
            (Some(time), _) => self.clock.read(time, None).map(Some),
            (None, time) => {
                time.as_ref().map(|time| self.clock.read(time, sent.offset)).transpose()
            }
        }
    }

    pub fn lateness(&self, submission: &str, sent: &Sent, line: &Line) -> Result<Lateness> {
        let (policy, has_due) = (&self.class.policy, self.class.due.is_some());
        let stated = self.time_of(sent, line)?;
        // The platform counts lateness from its own extension, so with only that count, none is added to it.
        let is_on_platforms_terms = sent.has_extension && !(has_due && stated.is_some());
        let mut deadline = self.due.clone();
        if !is_on_platforms_terms {
            let granted = sent.extension.as_ref().map(|time| self.clock.read(time, None));
            deadline =
                granted.transpose()?.into_iter().fold(self.deadline(submission, line)?, Ord::max);
        }
        let knows_deadline = has_due && !is_on_platforms_terms;
        let mut lateness = Lateness {
            deadline: if knows_deadline { self.clock.show(&deadline) } else { String::new() },
            sent: stated.as_ref().map(|time| self.clock.show(time)).unwrap_or_default(),
            ..Lateness::default()
        };
        let counted = |seconds| self.due.checked_add(SignedDuration::from_secs(seconds)).ok();
        let Some(time) = stated.filter(|_| has_due).or(sent.seconds_late.and_then(counted)) else {
            // Work with no time at all, such as a file that was emailed, is taken to be on time.
            let may_be_late = sent.is_late.unwrap_or(sent.time.is_some());
            let penalty = Some(0.0).filter(|_| !may_be_late || !policy.lateness_costs());
            return Ok(Lateness { is_late: sent.is_late, penalty, ..lateness });
        };

        // Days are the calendar's, so the one on which the clocks go back has 25 hours.
        let in_days = ZonedDateTimeDifference::new(&time).smallest(Unit::Day).mode(RoundMode::Ceil);
        let days = deadline.until(in_days)?.get_days().max(0);
        let grace = line.grace_days.or(policy.grace_days).unwrap_or(0);
        lateness.is_late = Some(time > deadline);
        lateness.hours = Some(time.duration_since(&deadline).as_secs().max(0) as f64 / 3600.0);
        lateness.is_after_last_date = self.last_date(&deadline)?.is_some_and(|last| time > last);
        if lateness.is_after_last_date {
            return Ok(Lateness { penalty: Some(100.0), ..lateness });
        }
        lateness.grace_days_used = u8::try_from(days).unwrap_or(u8::MAX).min(grace);
        let charged = f64::from(days - i32::from(lateness.grace_days_used));
        lateness.penalty = Some((charged * policy.late_penalty.unwrap_or(0.0)).min(100.0));
        Ok(lateness)
    }
}

impl Lateness {
    /// Rounded up, so that work that is late at all does not show as 0.
    pub fn hours_shown(&self) -> String {
        self.hours.map_or(String::new(), |hours| format!("{:.1}", (hours * 10.0).ceil() / 10.0))
    }

    /// Empty if nothing is known.
    pub fn in_words(&self) -> String {
        match (self.is_late, self.hours) {
            (None, _) => String::new(),
            (Some(false), _) => "on time".into(),
            (Some(true), None) => "late".into(),
            _ if self.is_after_last_date => {
                format!("{} hours late, which is after the last date", self.hours_shown())
            }
            _ => format!("{} hours late", self.hours_shown()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::Policy;

    /// California's clocks go back in the night after this deadline.
    fn lateness(time: &str, offset: Option<i32>, line: &Line) -> (String, u8, Option<f64>) {
        let policy = Policy {
            time_zone: Some("America/Los_Angeles".into()),
            late_penalty: Some(10.0),
            grace_days: Some(1),
            last_date: Some("2026-11-04 23:59:59".into()),
            ..Policy::default()
        };
        let class = Class { due: Some("2026-10-31 23:59:59".into()), policy, ..Class::default() };
        let sent = Sent { time: Some(time.into()), offset, ..Sent::default() };
        let found = Calendar::of(&class).unwrap().lateness("", &sent, line).unwrap();
        (found.hours_shown(), found.grace_days_used, found.penalty)
    }

    #[test]
    fn each_day_begun_costs_once_the_grace_days_are_used() {
        for (time, offset, hours, grace, penalty) in [
            ("2026-10-31 23:59:59", None, "0.0", 0, 0.0),
            ("2026-11-01 06:59:59", Some(0), "0.0", 0, 0.0),
            ("2026-11-01 07:00:00", Some(0), "0.1", 1, 0.0),
            ("2026-11-01 23:30:00", None, "24.6", 1, 0.0),
            ("2026-11-02 00:00:00", None, "25.1", 1, 10.0),
            ("2026-11-04 23:59:59", None, "97.0", 1, 30.0),
            ("2026-11-05 00:00:00", None, "97.1", 0, 100.0),
        ] {
            let expected = (hours.into(), grace, Some(penalty));
            assert_eq!(lateness(time, offset, &Line::default()), expected, "{time}");
        }
    }

    #[test]
    fn an_extension_moves_the_deadline_and_the_last_date() {
        let with = |extension| Line { extension: Some(extension), ..Line::default() };
        let on_time = ("0.0".into(), 0, Some(0.0));
        assert_eq!(lateness("2026-11-06 23:30:00", None, &with(Extension::Days(6))), on_time);
        assert_eq!(lateness("2026-11-01 22:59:00", None, &with(Extension::Hours(24))), on_time);
        let no_grace = Line { grace_days: Some(0), ..with(Extension::Days(1)) };
        assert_eq!(lateness("2026-11-02 01:00:00", None, &no_grace).2, Some(10.0));
    }
}
