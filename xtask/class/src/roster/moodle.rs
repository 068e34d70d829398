//! Moodle's grading worksheet. Its titles are translated, but its columns keep their order.

use regex::regex;

use crate::sheet::Sheet;
use crate::times;

/// Every language has "Last modified (submission)" and "Last modified (grade)". Gives their places.
pub fn last_modified(header: &[String]) -> Option<(usize, usize)> {
    let stem = |index: usize| {
        Some(regex!(r"^(.+?)[(（]\D+[)）]$").captures(&header[index])?[1].to_owned())
    };
    (0..header.len()).find_map(|first| {
        let own = stem(first)?;
        Some((first, (first + 1..header.len()).find(|&other| stem(other).as_ref() == Some(&own))?))
    })
}

/// Gives the columns their English keys, if this is a worksheet in another language.
pub fn translate(sheet: &mut Sheet) -> Option<()> {
    let (submitted, graded) = last_modified(&sheet.header)?;
    // A spreadsheet may have left a row of notes or sums among the students.
    let mostly = |column: usize, pattern: &regex::Regex| {
        2 * sheet.rows.iter().filter(|(_, cells)| pattern.is_match(&cells[column])).count()
            > sheet.rows.len()
    };
    if sheet.find(&["maximumgrade"]).is_some() || !mostly(0, regex!(r"^\D+[0-9]+$")) {
        return None;
    }
    let most = (3..submitted).rfind(|&column| mostly(column, regex!(r"^[0-9]+([.,][0-9]+)?$")))?;
    let grade = most - 1;
    let has_address =
        |column: &usize| sheet.rows.iter().any(|(_, cells)| cells[*column].contains('@'));
    let email = (1..grade).find(has_address);
    let titled =
        |pattern: &regex::Regex| (1..grade).find(|&column| pattern.is_match(&sheet.keys[column]));
    let status = titled(regex!("^(e?stat(us|ut|o)|estado)$"))
        .or(email.map(|email| email + 1).filter(|&next| next < grade))
        .unwrap_or(grade - 1);
    let group = titled(regex!("^gr(ou|u|oe)p")).or(Some(status + 1).filter(|&next| next < grade));
    let keys = [
        (Some(0), "identifier"),
        // Under blind marking there are no names.
        (Some(1).filter(|_| status > 1), "fullname"),
        (email, "emailaddress"),
        (Some(status), "status"),
        (group, "group"),
        (Some(grade), "grade"),
        (Some(most), "maximumgrade"),
        (Some(submitted), "lastmodifiedsubmission"),
        (Some(graded + 1).filter(|&next| next < sheet.keys.len()), "feedbackcomments"),
    ];
    sheet.keys.fill(String::new());
    for (column, key) in keys {
        column.into_iter().for_each(|column| sheet.keys[column] = key.into());
    }
    Some(())
}

/// A cell such as "Submitted for grading - 1 day 2 hours late - Extension granted until: …".
#[derive(Debug, PartialEq)]
pub struct Status {
    pub is_draft: bool,
    pub is_late: bool,
    /// `None` if its units are in a language that is not known here.
    pub seconds_late: Option<i64>,
    pub has_extension: bool,
    /// Its end, unless that is in a language that is not known here.
    pub extension: Option<String>,
}

impl Status {
    /// It goes by the shape of the parts, which is the same in every language.
    pub fn read(cell: &str) -> Self {
        let parts: Vec<_> = cell.split(" - ").collect();
        let is_date = |part: &&&str| regex!("[0-9]{4}").is_match(part);
        let is_lateness = |part: &&&str| {
            // "Overdue by: 3 days" is about today, and not about the work.
            !is_date(part)
                && regex!(r"(?i)[0-9]|\blate\b").is_match(part)
                && !part.contains([':', '：'])
        };
        let extension = parts.iter().find(is_date);
        let lateness = parts.iter().find(is_lateness);
        Self {
            is_draft: regex!(r"(?i)^draft|[(（]\D+[)）]$").is_match(parts[0]),
            is_late: lateness.is_some(),
            seconds_late: lateness.map_or(Some(0), |words| seconds(words)),
            has_extension: extension.is_some(),
            extension: extension.and_then(|words| times::deadline(words).ok()),
        }
    }
}

fn seconds(words: &str) -> Option<i64> {
    let amounts = regex!(r"([0-9]{1,3})\s*(\p{L}*)").captures_iter(words).map(|found| {
        let unit = match &*found[2].to_lowercase() {
            "day" | "days" | "tag" | "tage" | "jour" | "jours" | "día" | "días" => 86_400,
            "hour" | "hours" | "stunde" | "stunden" | "heure" | "heures" | "hora" | "horas" => 3600,
            unit if unit.starts_with("min") => 60,
            unit if unit == "s" || regex!("^se[cgk]").is_match(unit) => 1,
            _ => return None,
        };
        Some(found[1].parse::<i64>().ok()? * unit)
    });
    amounts.sum::<Option<i64>>().filter(|&seconds| seconds > 0)
}

#[cfg(test)]
mod tests {
    use super::Status;

    #[test]
    fn lateness_is_read_in_four_languages_and_noticed_in_others() {
        for cell in [
            "Submitted for grading - 1 day 2 hours late - Graded",
            "Zur Bewertung abgegeben - 1 Tag 2 Stunden später",
            "Remis pour évaluation - En retard de 1 jour 2 heures",
            "Enviado para calificar - 1 día 2 horas después",
        ] {
            assert_eq!(Status::read(cell).seconds_late, Some(26 * 3600), "{cell}");
        }
        let turkish = Status::read("Notlandırılması için gönderildi - 1 gün 2 saat sonrası");
        assert_eq!((turkish.is_late, turkish.seconds_late), (true, None));
    }

    #[test]
    fn an_extension_is_not_lateness() {
        let status = Status::read(
            "Entwurf (nicht abgegeben) - Überfällig seit: 6 Tage - Verlängert bis: Montag, 5. Oktober 2026, 23:59",
        );
        assert_eq!(
            status,
            Status {
                is_draft: true,
                is_late: false,
                seconds_late: Some(0),
                has_extension: true,
                extension: Some("2026-10-05 23:59:59".into())
            }
        );
    }
}
