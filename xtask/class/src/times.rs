//! Times as people and platforms write them, and the clock that a course reads them on.

use anyhow::{Context, Result};
use jiff::ZonedDateTime;
use jiff::civil::{Date, DateTime};
use jiff::tz::{Offset, TimeZone};
use regex::regex;

const EXAMPLE: &str = "write it like `2026-10-03 23:59`";
/// In English, German, French and Spanish.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero",
    "february februar février febrero",
    "march märz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
];

/// Gives `YYYY-MM-DD HH:MM:SS`. A deadline lasts to the end of its minute, or of its day.
pub fn deadline(text: &str) -> Result<String, String> {
    let (date, time) = split(text)?;
    let (hour, minute, second) = time.unwrap_or((23, 59, None));
    written(date, hour, minute, second.unwrap_or(59))
}

/// The same for the time at which something was sent.
pub fn moment(text: &str) -> Result<String, String> {
    let (date, time) = split(text)?;
    let (hour, minute, second) = time.ok_or(format!("it has no time of day; {EXAMPLE}"))?;
    written(date, hour, minute, second.unwrap_or(0))
}

/// The time, and the seconds east of UTC, of a timestamp in RFC 3339's or YAML's form.
pub fn with_offset(text: &str) -> Option<(String, i32)> {
    let time = moment(text.get(..19)?).ok()?;
    Some((time, offset(text.trim_end()).unwrap_or(0)))
}

/// In UTC.
pub fn now() -> String {
    jiff::Timestamp::now().strftime("%FT%TZ").to_string()
}

/// The seconds east of UTC, if the text ends with something like `-07:00`.
fn offset(text: &str) -> Option<i32> {
    let found = regex!(r"([+-])([0-9]{2}):?([0-9]{2})$").captures(text)?;
    let seconds = found[2].parse::<i32>().ok()? * 3600 + found[3].parse::<i32>().ok()? * 60;
    Some(if &found[1] == "-" { -seconds } else { seconds })
}

/// With no zone, every time is taken at face value.
pub struct Clock(Option<TimeZone>);

impl Clock {
    /// `zone` is an IANA name, or an offset.
    pub fn new(zone: Option<&str>) -> Result<Self> {
        let find = |zone: &str| match offset(zone).filter(|_| zone.starts_with(['+', '-'])) {
            Some(seconds) => Offset::from_seconds(seconds).map(TimeZone::fixed),
            None => TimeZone::get(zone),
        };
        let zone = zone.map(find).transpose().ok();
        zone.map(Self).context("name a zone like `America/Los_Angeles`, `UTC` or `+05:30`")
    }

    pub fn has_zone(&self) -> bool {
        self.0.is_some()
    }

    /// A time with no `offset` of its own is in the course's zone.
    pub fn read(&self, time: &str, offset: Option<i32>) -> Result<ZonedDateTime> {
        let time: DateTime = time.parse().with_context(|| format!("`{time}` is not a time"))?;
        Ok(match (&self.0, offset) {
            (None, _) => time.to_zoned_datetime(TimeZone::UTC)?,
            (Some(zone), None) => time.to_zoned_datetime(zone.clone())?,
            (Some(zone), Some(offset)) => time
                .to_zoned_datetime(TimeZone::fixed(Offset::from_seconds(offset)?))?
                .with_time_zone(zone.clone()),
        })
    }

    pub fn show(&self, time: &ZonedDateTime) -> String {
        time.strftime(if self.has_zone() { "%F %H:%M %Z" } else { "%F %H:%M" }).to_string()
    }
}

type TimeOfDay = (i8, i8, Option<i8>);

fn split(text: &str) -> Result<(Date, Option<TimeOfDay>), String> {
    let text = text.trim().to_lowercase();
    let pattern = regex!(
        r"[\st,]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?\s*(?:([ap])\.?\s?m\.?)?$"
    );
    let Some(found) = pattern.captures(&text) else { return Ok((date(&text)?, None)) };
    let number = |index| found.get(index).and_then(|part| part.as_str().parse::<i8>().ok());
    let (hour, minute) = number(1).zip(number(2)).ok_or(EXAMPLE)?;
    let hour = match found.get(4).map(|half| half.as_str()) {
        Some(half) if hour <= 12 => hour % 12 + if half == "p" { 12 } else { 0 },
        _ => hour,
    };
    Ok((date(&text[..text.len() - found[0].len()])?, Some((hour, minute, number(3)))))
}

fn date(text: &str) -> Result<Date, String> {
    let numbers = regex!("[0-9]+").find_iter(text).map(|number| number.as_str().parse().ok());
    let numbers: Vec<i16> = numbers.collect::<Option<_>>().ok_or(EXAMPLE)?;
    // The last, since the name of a weekday may look like a month's.
    let month = regex!(r"\p{L}{3,}").find_iter(text).filter_map(|word| month(word.as_str())).last();
    let (year, month, day) = match (&numbers[..], month) {
        (&[year @ 1000..=9999, month, day], None) => (year, month, day),
        (&[day, year @ 1000..=9999] | &[year @ 1000..=9999, day], Some(month)) => {
            (year, month, day)
        }
        (&[first, second, year], None) => {
            let year = if year < 100 { year + 2000 } else { year };
            if text.contains('.') || first > 12 || first == second {
                (year, second, first)
            } else if second > 12 {
                (year, first, second)
            } else {
                return Err(format!("either number could be the month; {EXAMPLE}"));
            }
        }
        _ => return Err(EXAMPLE.into()),
    };
    let small = |number: i16| i8::try_from(number).unwrap_or(0);
    Date::new(year, small(month), small(day))
        .map_err(|_| format!("there is no such day; {EXAMPLE}"))
}

fn month(word: &str) -> Option<i16> {
    let is_it = |names: &str| names.split(' ').any(|name| name.starts_with(word));
    (1..).zip(MONTHS).find(|(_, names)| is_it(names)).map(|(number, _)| number)
}

fn written(date: Date, hour: i8, minute: i8, second: i8) -> Result<String, String> {
    let time = DateTime::new(date.year(), date.month(), date.day(), hour, minute, second, 0);
    Ok(time.map_err(|_| EXAMPLE)?.strftime("%F %T").to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_time_in_many_spellings() {
        for text in [
            "2026-10-13 23:05",
            "2026-10-13T23:05:00.000",
            "2026/10/13 11:05 pm",
            "10/13/26 23:05",
            "13/10/2026 23:05",
            "13.10.2026, 23:05",
            "Oct 13, 2026 11:05 PM",
            "Tuesday, 13 October 2026, 11:05\u{202f}PM",
            "Dienstag, 13. Oktober 2026, 23:05",
            "mardi 13 octobre 2026, 23:05",
            "martes, 13 de octubre de 2026, 23:05",
            "2026年 10月 13日(火曜日) 23:05",
        ] {
            assert_eq!(moment(text).as_deref(), Ok("2026-10-13 23:05:00"), "{text}");
        }
        assert_eq!(moment("Oct 5, 2026 12:01 AM").unwrap(), "2026-10-05 00:01:00");
        assert_eq!(deadline("2026-10-13 23:05").unwrap(), "2026-10-13 23:05:59");
        assert_eq!(deadline("2026-10-13").unwrap(), "2026-10-13 23:59:59");
    }

    #[test]
    fn a_time_that_is_in_doubt_is_refused() {
        for text in [
            "10/5/2026 23:59",
            "2026-02-30",
            "2026-10-13 24:30",
            "2026-10-13 23:59 PST",
            "2026-10-13T23:59:00+02:00",
            "13. marraskuuta 2026, 23:05",
            "46308",
        ] {
            assert!(deadline(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_timestamp_keeps_its_offset() {
        let read = |text| with_offset(text).map(|(_, offset)| offset);
        assert_eq!(read("2026-02-04 00:10:00.000000000 Z"), Some(0));
        assert_eq!(read("2026-02-04 00:10:00.000000000 -08:00"), Some(-8 * 3600));
        assert_eq!(read("2026-02-04T00:10:00+05:30"), Some(19_800));
    }
}
