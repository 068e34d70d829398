//! What goes back to students, and what staff read.

use std::io::{Cursor, Read};

use crate::archives::{Files, all, one, solved, starter, zip};
use crate::class::small_course;
use crate::downloads::{bare, good};
use crate::support::contents;
use crate::teams::{OPTIONS, canvas_teams};
use crate::term::add_hidden_test;

fn unzip(bytes: Vec<u8>) -> Files {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = zip.len();
    let member = |index| {
        let (mut file, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        (String::from_utf8(file.name_raw().to_vec()).unwrap(), bytes)
    };
    (0..count).map(member).collect()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn canvas_gets_files_of_the_names_and_kinds_that_were_sent() {
    let course = canvas_teams();
    course.write("more/deedi_14_800_notes.txt", "We are with Cy.");
    let grade = |paths| course.adzuki(&format!("grade {paths} {OPTIONS} --out out --format html"));
    grade("in.zip").says("send theirs from out/feedback: Dee, Di (14)");
    assert!(course.read("out/feedback/Dee, Di-14.html").contains("55.0%"));

    grade("more/deedi_14_800_notes.txt").exits(1).never_says("send theirs");
    let files = unzip(std::fs::read(course.path("out/feedback.zip")).unwrap());
    let names = [
        "ashal_11_901_p1.zip",
        "bellbea_12_902_p1.zip",
        "colecy_13_903_p1.zip",
        "deedi_14_800_notes.txt",
    ];
    assert_eq!(files.keys().collect::<Vec<_>>(), names);
    let als = unzip(files[names[0]].clone()).remove("feedback.html").unwrap();
    for words in ["Feedback for Ash, Al", "threads", "on time", "90.0% (tests 100.0% × 50%"] {
        assert!(text(&als).contains(words), "{words}");
    }
    assert!(!text(&als).contains("Cole") && !text(&als).contains("Bell"));
    assert!(text(&files[names[3]]).contains("FAIL priority-preempt"));

    let class = course.read("out/class.html");
    assert!(class.contains("Class report: threads") && class.contains("4 of 4 students"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn moodle_gets_a_folder_for_each_member_with_no_secret_in_it() {
    let course = small_course();
    add_hidden_test(&course);
    let download = all([
        one("Ana_Maria Ruiz_71_assignsubmission_file_/p1.zip", good()),
        one("Team 2_71_assignsubmission_file_/p1.zip", bare()),
    ]);
    course.write("in.zip", zip(&download));
    course.write(
        "roster.csv",
        "Identifier,Full name,Status,Group,Grade,Maximum Grade,Feedback comments\n\
         Participant 71,Ana_Maria Ruiz,Submitted,,,20,\nParticipant 72,<b>Bo,Submitted,Team 2,,20,\n\
         Participant 73,Cy,Submitted,Team 2,,20,\n",
    );
    let feedback = |options: &str| {
        course
            .adzuki(&format!("grade in.zip --roster roster.csv --seed 48151 --out out {options}"));
        unzip(std::fs::read(course.path("out/feedback.zip")).unwrap())
    };
    let files = feedback("");
    let names = ["<b>Bo_72", "Ana Maria Ruiz_71", "Cy_73"]
        .map(|name| format!("{name}_assignsubmission_file_/feedback.html"));
    assert!(files.keys().eq(&names), "{:?}", files.keys());
    assert!(
        text(&files[&names[0]]).contains("&lt;b&gt;Bo")
            && text(&files[&names[0]]).contains("40.0%")
    );
    let sent =
        files.values().map(|page| text(page).to_owned()).chain([course.read("out/import.csv")]);
    for text in sent.chain(contents(&course.path("out/feedback")).into_values()) {
        assert!(
            ["quince", "High ran", "48151"].iter().all(|secret| !text.contains(secret)),
            "{text}"
        );
    }
    let files = feedback("--reveal hidden-tests,seed");
    assert!(
        ["quince", "--seed 48151"].iter().all(|secret| text(&files[&names[2]]).contains(secret))
    );
    assert!(!text(&feedback("")[&names[2]]).contains("quince"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_students_page_has_their_changes_and_their_design() {
    let course = small_course();
    let mut work = all([starter("kernel/src/"), one("DESIGN.md", "<script>mine</script>")]);
    work.insert("DESIGN-vm.md".into(), course.read("staff/handout/DESIGN-vm.md").into());
    work.get_mut("kernel/src/timer.rs").unwrap().extend(b"// <i>new</i>\n");
    course.write("0012.zip", zip(&work));
    course.write("roster.csv", "ID,Name\n0012,Min Lee\n");
    course.adzuki("grade 0012.zip --roster roster.csv --format html --out out").exits(1);
    let page = course.read("out/0012/report.html");
    for words in [
        "<title>Min Lee: threads</title>",
        "<summary>kernel/src/timer.rs</summary>",
        "+// &lt;i&gt;new&lt;/i&gt;",
        "href=\"../0012/design/DESIGN.md.txt\"",
    ] {
        assert!(page.contains(words), "{words} is not in {page}");
    }
    assert!(!page.contains("kernel/src/thread.rs") && !page.contains("DESIGN-vm"));

    course.write("fix.zip", zip(&solved("src/")));
    course.adzuki("grade fix.zip --as 12 --out out").exits(0);
    assert!(course.read("out/0012/report.html").contains("regraded from fix.zip"));
    assert_eq!(course.read("out/0012/design/DESIGN.md.txt"), "\u{feff}<script>mine</script>");
}
