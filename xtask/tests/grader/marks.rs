//! The table that staff own, and the final marks that come of it.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::class::{cell, columns};
use crate::downloads::import;
use crate::regrades::blackboard_class;

const POLICY: &str = "--design-weight 50 --late-penalty 10 --time-zone Europe/Berlin";

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_blank_table_filled_in_gives_final_marks_and_is_never_written() {
    let course = blackboard_class();
    let bulk = |options: &str| course.adzuki(&format!("grade all.zip --out out {options}"));
    assert_eq!(columns(&course, "out", &["hours late", "final"]), ["0.0|100.0", "33.1|50.0", "|"]);
    bulk("--marks out/marks-blank.csv").exits(2).says("a copy");

    course.write("marks.csv", course.read("out/marks-blank.csv"));
    course.replace("marks.csv", r#""Ana","","","","","""#, "Ana,,,,,17/20");
    bulk("--marks marks.csv").exits(2).says("marks.csv:2").says("--design-weight");
    bulk(&format!("--marks marks.csv {POLICY}")).exits(1).says("No final mark yet for: Bo");
    assert_eq!(cell(&course, "out", "Ana", "final"), "92.5");
    assert!(import(&course, "out").contains("Bo,9\n"));

    course.replace("marks.csv", r#""Bo","","","","","""#, "Bo,,1 day,,,80");
    course.replace("marks.csv", r#""Cy","","","","","","","""#, "Cy,,,,,,70,Sat the oral");
    let table = course.read("marks.csv");
    bulk("").exits(1).says("bo  (unchanged)");
    assert_eq!(
        columns(&course, "out", &["total", "hours late", "penalty", "design", "reason", "final"]),
        ["100.0|0.0|0.0|85.0||92.5", "50.0|9.1|10.0|80.0||55.0", "||||Sat the oral|70.0"]
    );
    let expected = "Username,Student ID,Name,P1\nana,11,Ana,37.00\nbo,12,Bo,22.00\ncy,13,Cy,EX\n";
    assert_eq!((import(&course, "out"), course.read("marks.csv")), (expected.into(), table));
    let history = course.read("out/history.csv");
    assert!(
        history.contains("override: Sat the oral") && history.contains("less 10.0"),
        "{history}"
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn workbooks_are_read_as_they_are_shown() {
    let course = blackboard_class();
    let format = |code| Format::new().set_num_format(code);
    let mut marks = Workbook::new();
    marks.add_worksheet().write(0, 0, "Notes for the graders").unwrap();
    let sheet = marks.add_worksheet();
    sheet.write_row(2, 1, ["Student ID", "Extension", "Design"]).unwrap();
    sheet.write(3, 1, 11).unwrap().write_with_format(3, 3, 0.85, &format("0%")).unwrap();
    sheet.write(4, 1, 12).unwrap().write(4, 3, 80).unwrap();
    let date = ExcelDateTime::from_ymd(2026, 2, 5).unwrap();
    sheet.write_with_format(4, 2, &date, &format("m/d/yy")).unwrap();
    marks.save(course.path("marks.xlsx")).unwrap();

    let mut roster = Workbook::new();
    let sheet = roster.add_worksheet();
    sheet.write_row(0, 0, ["Username", "Student ID", "Name", "P1"]).unwrap();
    for (row, id, user, name) in [(1, 11, "ana", "Ana"), (2, 12, "bo", "Bo")] {
        sheet.write(row, 0, user).unwrap().write(row, 2, name).unwrap();
        sheet.write_with_format(row, 1, id, &format("0000")).unwrap();
    }
    roster.save(course.path("roster.xlsx")).unwrap();

    let files = "--roster roster.xlsx --marks marks.xlsx";
    course.adzuki(&format!("grade all.zip --out out {files} {POLICY}")).exits(1);
    let expected = "Username,Student ID,Name,P1\nana,0011,Ana,37.00\nbo,0012,Bo,26.00\n";
    assert_eq!(import(&course, "out"), expected);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_formula_with_no_result_is_neither_an_empty_cell_nor_a_zero() {
    let course = blackboard_class();
    let grade_with = |result: &str| {
        let mut marks = Workbook::new();
        let sheet = marks.add_worksheet();
        sheet.write_row(0, 0, ["id", "design"]).unwrap().write(1, 0, "ana").unwrap();
        sheet.set_formula_result_default(result).write_formula(1, 1, "=40+45").unwrap();
        sheet.write(2, 0, "bo").unwrap().write(2, 1, 0).unwrap();
        marks.save(course.path("marks.xlsx")).unwrap();
        course.adzuki(&format!("grade all.zip --out out --marks marks.xlsx {POLICY}"))
    };
    for result in ["", "0"] {
        grade_with(result).exits(2).says("marks.xlsx:2").says("not yet calculated");
    }
    grade_with("85").exits(1);
    assert_eq!(columns(&course, "out", &["design"]), ["85.0", "0.0", ""]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_table_that_is_in_doubt_is_refused_and_changes_nothing() {
    let course = blackboard_class();
    let before = course.read("out/gradebook.csv");
    for (table, line, fix) in [
        ("name,design\nAna,90\nBob,80\n", 3, "`Bob` matches nobody"),
        ("id,design\nana,90\n11,80\n", 3, "on line 2 too"),
        ("id,name,design\nana,Bo,90\n", 2, "is the id of Ana"),
        ("id,override\nana,90\n", 2, "needs a reason"),
        ("id,design (out of 20)\nana,90\n", 2, "the most is 20"),
        ("id,extension\nana,2\n", 2, "`2 days`"),
        ("id,extension\nana,2/5/2026\n", 2, "could be the month"),
        ("id,team,design\nana,A,90\nbo,A,80\ncy,A,\n", 3, "`design` cells differ"),
        ("id,design\n,90\n", 2, "names nobody"),
        ("who,design\nana,90\n", 1, "marks-blank.csv"),
    ] {
        course.write("marks.csv", table);
        let options = "--roster roster.csv --design-weight 50 --fresh --due 2026-02-03";
        let ran = course.adzuki(&format!("grade all.zip --out out --marks marks.csv {options}"));
        ran.exits(2).says(&format!("marks.csv:{line}: ")).says(fix);
        assert_eq!(course.read("out/gradebook.csv"), before);
    }
}
