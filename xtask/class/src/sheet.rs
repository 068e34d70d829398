//! Reads a table of students, however a spreadsheet has saved it.

use std::path::Path;

use anyhow::{Result, bail};
use regex::regex;

use host::files::MIB;
use host::{encoding, text_file};
use terminal::note;
use terminal::text::at_line;

const LIMIT: u64 = 16 * MIB;
/// How far down the header may be, under a title or notes.
const HEADER_ROWS: usize = 12;

/// The columns that can identify a student, as [`plain`] gives them. The first that a file has is its id.
pub(super) const IDS: [&str; 16] = [
    "identifier",
    "sid",
    "id",
    "username",
    "studentid",
    "studentnumber",
    "idnumber",
    "githubusername",
    "sisuserid",
    "sisloginid",
    "rosteridentifier",
    "login",
    "netid",
    "userid",
    "email",
    "emailaddress",
];

/// Only the letters and digits, in lower case.
pub fn plain(text: &str) -> String {
    text.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}

pub(super) struct Sheet {
    pub header_line: usize,
    pub header: Vec<String>,
    /// Each with its line.
    pub rows: Vec<(usize, Vec<String>)>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = text_file::read_limited(path, LIMIT)?;
        if bytes.starts_with(b"PK\x03") || bytes.starts_with(b"\xd0\xcf") {
            bail!("{} is a workbook; save it as CSV", path.display());
        }
        let (source, encoding) = encoding::decode_any(&bytes);
        if let Some(encoding) = encoding {
            note!(
                "{} is not Unicode, and was read as {encoding}. If names look wrong, save it as CSV UTF-8.",
                path.display()
            );
        }
        // A title may pass for a header of one column, so the widest wins.
        let tables = [b'|', b'\t', b';', b',']
            .into_iter()
            .filter_map(|delimiter| Self::parse(&source, delimiter));
        let fix = "no header names a column of ids, such as `ID`, `Identifier`, `Username`, `SID` or `Email`; add one";
        let table =
            tables.max_by_key(|table| table.header.len()).ok_or_else(|| at_line(path, 1, fix))?;
        let has_extra = |cells: &[String]| cells.len() > table.header.len();
        if let Some((line, _)) = table.rows.iter().find(|(_, cells)| has_extra(cells)) {
            return Err(at_line(
                path,
                *line,
                "this row has more cells than the header; put quotes round a cell with a comma",
            ));
        }
        Ok(table)
    }

    fn parse(source: &str, delimiter: u8) -> Option<Self> {
        // A space after a delimiter would keep the quotes that follow it from counting.
        let source = source
            .replace(&format!("{} \"", delimiter as char), &format!("{}\"", delimiter as char));
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(source.as_bytes());
        let row = |record: csv::StringRecord| {
            let mut cells: Vec<_> = record.iter().map(as_typed).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            // A record's position is before the blank lines that lead up to it.
            let start = record.position()?;
            let blanks = source
                .as_bytes()
                .iter()
                .skip(start.byte() as usize)
                .take_while(|&&byte| byte == b'\n');
            Some((start.line() as usize + blanks.count(), cells))
                .filter(|(_, cells)| !cells.is_empty())
        };
        let mut rows: Vec<_> = reader.records().map_while(Result::ok).filter_map(row).collect();
        let is_header =
            |(_, cells): &(_, Vec<String>)| cells.iter().any(|cell| IDS.contains(&&*plain(cell)));
        let place = rows.iter().take(HEADER_ROWS).position(is_header)?;
        let (header_line, header) = rows.drain(..=place).next_back()?;
        rows.retain(|(_, cells)| *cells != header && !cells[0].starts_with('#'));
        rows.iter_mut()
            .for_each(|(_, cells)| cells.resize(cells.len().max(header.len()), String::new()));
        // Some tools take a column of ids for numbers, and write 12 as 12.0.
        for index in (0..header.len()).filter(|&index| IDS.contains(&&*plain(&header[index]))) {
            for (_, cells) in &mut rows {
                cells[index] =
                    regex!(r"^([0-9]+)[.,]0+$").replace(&cells[index], "$1").into_owned();
            }
        }
        Some(Self { header_line, header, rows })
    }

    /// Whether it is Classroom 50's, which has a row for each push, newest first.
    pub fn lists_pushes(&self) -> bool {
        self.find(&["username"]).and(self.find(&["late"])).is_some()
    }

    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|column| plain(column) == *name))
    }

    pub fn cell(&self, cells: &[String], names: &[&str]) -> String {
        self.find(names).and_then(|index| cells.get(index).cloned()).unwrap_or_default()
    }
}

/// Undoes the ways that spreadsheets keep an id's zeros: `'0012` and `="0012"`.
fn as_typed(cell: &str) -> String {
    regex!(r#"^(?:'|="?)([0-9]+)"?$"#).replace(cell.trim(), "$1").into_owned()
}
