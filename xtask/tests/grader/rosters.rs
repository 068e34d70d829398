//! Class lists as spreadsheets save them.

use crate::class::small_course;
use crate::downloads::{bare, good, import};

const PLAIN: &str = "Student ID,Name\n0012,\"García, José\"\n0013,Zoë Lee\n";

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_roster_saved_another_way_gives_the_same_import() {
    let course = small_course();
    course.write("in/0012.zip", good());
    course.write("in/0013.zip", bare());
    let in_utf16 =
        |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let variants: [Vec<u8>; 7] = [
        PLAIN.into(),
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")).into(),
        PLAIN.replace('\n', "\r").into(),
        in_utf16(format!("\u{feff}{}", PLAIN.replace("D,", "D\t").replace("2,", "2\t").replace("3,", "3\t"))),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into(),
        "sep=;\nOS, spring\n\nStudent ID;Name;;\n'0012;García, José;;\n\"=\"\"0013\"\"\";Zoë Lee;;\n;;;\n".into(),
        PLAIN.replace("2,", "2, ").trim_end().into(),
    ];
    for bytes in variants {
        course.write("roster.csv", &bytes);
        course.adzuki("grade in/0012.zip in/0013.zip --roster roster.csv --out out").exits(1);
        let expected = "Student ID,Name,grade\n0012,\"García, José\",100.00\n0013,Zoë Lee,50.00\n";
        assert_eq!(import(&course, "out"), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_roster_that_cannot_be_trusted_is_refused_with_its_line() {
    let course = small_course();
    course.write("in/a.zip", good());
    let cases = [
        ("Name\nKim\n", "roster.csv:1", "column of ids"),
        ("ID,Name\n", "roster.csv:1", "no students"),
        ("ID,Name\n1,Kim\n1,Lee\n", "roster.csv:3", "earlier line"),
        ("ID,Name\n1,Kim\n2,Lee, Min\n", "roster.csv:3", "more cells"),
        ("ID,Name\r\n1,Kim\r\n\r\n1.2E+11,Lee\r\n", "roster.csv:4", "export the file again"),
        ("Student,ID,Section,Threads (8)\nKim,1,OS,\n", "roster.csv:1", "`--points`"),
        ("PK\x03\x04", "roster.csv", "save it as CSV"),
    ];
    for (text, place, fix) in cases {
        course.write("roster.csv", text);
        course
            .adzuki("grade in/a.zip --roster roster.csv --out out")
            .exits(2)
            .says(place)
            .says(fix);
        assert!(!course.path("out").exists());
    }
}
