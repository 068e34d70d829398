//! The cells of an xlsx workbook, as text.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, read_to_string};

use anyhow::{Result, ensure};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use host::files::MIB;

const UNPACKED_LIMIT_MIB: u64 = 64;
const COLUMN_LIMIT: usize = 2000;
const ROW_LIMIT: usize = 20_000;

type Cells = BTreeMap<usize, Vec<String>>;
type Rows = Vec<(usize, Vec<String>)>;

/// Each visible sheet's name and rows. It goes cell by cell, since one far cell makes a sheet's range vast.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, Rows)>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    ensure!(
        archive.decompressed_size().is_none_or(|size| size <= (UNPACKED_LIMIT_MIB * MIB).into()),
        "it unpacks to over {UNPACKED_LIMIT_MIB} MiB"
    );
    // Some programs write 0 or nothing for every formula, and leave the sums to whoever opens the file.
    let awaits_sums =
        read_to_string(archive.by_name("xl/workbook.xml")?)?.contains("fullCalcOnLoad");
    let is_result = |value: &DataRef| match value {
        DataRef::Empty => false,
        _ => !(awaits_sums && ["", "0"].contains(&as_text(value, "").as_str())),
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.visible != SheetVisible::Visible || sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
        let mut valued = BTreeSet::new();
        let mut rows = Cells::new();
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let text = as_text(cell.get_value(), format.map_or("", |format| &format.format_code));
            valued.extend(is_result(cell.get_value()).then(|| cell.get_position()));
            put(&mut rows, cell.get_position(), text)?;
        }
        drop(reader);
        // A program may write a formula and not its result. That is no empty cell.
        let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
        while let Some(cell) = reader.next_formula()? {
            if !cell.get_value().is_empty() && !valued.contains(&cell.get_position()) {
                put(
                    &mut rows,
                    cell.get_position(),
                    format!(
                        "={} (not yet calculated: open the file in a spreadsheet, and save it)",
                        cell.get_value()
                    ),
                )?;
            }
        }
        sheets.push((sheet.name, rows.into_iter().collect()));
    }
    Ok(sheets)
}

fn put(rows: &mut Cells, (row, column): (u32, u32), text: String) -> Result<()> {
    let (line, column) = (row as usize + 1, column as usize);
    if !text.is_empty() {
        ensure!(
            column < COLUMN_LIMIT && rows.len() < ROW_LIMIT,
            "it has over {COLUMN_LIMIT} columns or {ROW_LIMIT} rows"
        );
        let cells = rows.entry(line).or_default();
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    }
    Ok(())
}

/// What the cell shows, as far as its number `format` changes the meaning.
fn as_text(value: &DataRef, format: &str) -> String {
    let number = |number: f64| match format {
        _ if format.ends_with('%') => format!("{}%", (number * 1e8).round() / 1e6),
        _ if format.bytes().all(|byte| byte == b'0') => format!("{number:00$}", format.len()),
        _ => number.to_string(),
    };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => text.to_string(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let date = format!("{year}-{month:02}-{day:02}");
            match (hour, minute, second) {
                (0, 0, 0) if !format.contains(['h', 'H']) => date,
                (_, _, 0) => format!("{date} {hour:02}:{minute:02}"),
                _ => format!("{date} {hour:02}:{minute:02}:{second:02}"),
            }
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
