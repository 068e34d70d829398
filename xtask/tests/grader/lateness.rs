//! What lateness costs on each platform, and which attempt counts.

use crate::archives::{all, one, zip};
use crate::class::{columns, small_course};
use crate::downloads::{bare, commit, good, import};
use crate::support::run;

const SHOWN: [&str; 4] = ["total", "hours late", "penalty", "final"];

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn on_brightspace_the_policy_picks_the_attempt() {
    let course = small_course();
    let download = all([
        one("13394-80551 - Al Ash - Oct 5, 2026 1105 PM/p1.zip", bare()),
        one("13394-80551 - Al Ash - Oct 7, 2026 905 AM/p1.zip", good()),
        one("13395-80551 - Bea Bell - Oct 12, 2026 1201 AM - p1.zip", good()),
        one("index.html", "<html></html>"),
    ]);
    course.write("P1 Download.zip", zip(&download));
    let column = "P1 Points Grade <Numeric MaxPoints:40 Weight:10>";
    course.write(
        "roster.csv",
        format!(
            "OrgDefinedId,Username,Last Name,First Name,{column},End-of-Line Indicator\n\
             #0011,#aash,Ash,Al,,#\n#0012,#bbell,Bell,Bea,,#\n"
        ),
    );
    let grade =
        |options: &str| course.adzuki(&format!("grade 'P1 Download.zip' --out out {options}"));
    grade("--roster roster.csv --due '2026-10-05 23:59'").exits(0).says("33.1 hours late");
    assert_eq!(columns(&course, "out", &SHOWN), ["100.0|33.1|0.0|100.0", "100.0|144.1|0.0|100.0"]);

    grade("--late-penalty 10").exits(2).says("`--time-zone`");
    grade("--late-penalty 10 --grace-days 1 --last-date 2026-10-09 --time-zone America/Toronto");
    assert_eq!(columns(&course, "out", &SHOWN), ["100.0|33.1|10.0|90.0", "100.0|144.1|100.0|0.0"]);
    assert_eq!(
        import(&course, "out"),
        format!(
            "OrgDefinedId,Username,{column},End-of-Line Indicator\n#0011,#aash,36.00,#\n#0012,#bbell,0.00,#\n"
        )
    );
    for options in ["--attempt on-time", "--attempt last --last-date 2026-10-06"] {
        grade(options).says("attempt 1 of 2");
        assert_eq!(columns(&course, "out", &SHOWN)[0], "50.0|0.0|0.0|50.0");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_german_moodle_gives_hours_and_drafts() {
    let course = small_course();
    let download = all([
        one("Jörg Weiß_71_assignsubmission_file/p1.zip", good()),
        one("Eva Roth_72_assignsubmission_file/p1.zip", bare()),
    ]);
    course.write("abgaben.zip", zip(&download));
    course.write(
        "roster.csv",
        "ID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,\
         Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback als Kommentar\n\
         Teilnehmer/in71,Jörg Weiß,j@example.org,Zur Bewertung abgegeben - 1 Tag 2 Stunden später,,\"20,00\",Ja,\
         \"Mittwoch, 7. Oktober 2026, 02:14\",-,Gut!\n\
         Teilnehmer/in72,Eva Roth,e@example.org,Entwurf (nicht abgegeben),,\"20,00\",Ja,\"Montag, 5. Oktober 2026, 09:00\",-,\n\
         Teilnehmer/in73,Ute Lang,u@example.org,Keine Abgabe - Abgabe ist überfällig seit: 3 Tage,,\"20,00\",Ja,-,-,\n",
    );
    let grade = |options: &str| course.adzuki(&format!("grade abgaben.zip --out out {options}"));
    grade("--roster roster.csv --late-penalty 10")
        .says("No submission from: Ute Lang")
        .says("Eva Roth (72): unchanged starter; a draft that was never submitted");
    assert_eq!(
        columns(&course, "out", &SHOWN),
        ["50.0|0.0|0.0|50.0", "100.0|26.0|20.0|80.0", "|||"]
    );
    let import = import(&course, "out");
    let comment = "Gut! Autograder: the final mark is 80.0% (tests 100.0%, less 20.0 for lateness). \
                   The work was 26.0 hours late.";
    assert!(import.contains("später,16.00,") && import.contains(comment), "{import}");

    grade("--due '2026-10-06 12:00' --time-zone Europe/Berlin");
    assert_eq!(columns(&course, "out", &SHOWN)[1], "100.0|14.3|10.0|90.0");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn canvas_gives_no_times_so_a_late_student_waits_for_one() {
    let course = small_course();
    course.write(
        "in.zip",
        zip(&all([one("ana_11_901_p.zip", good()), one("bo_LATE_12_902_p.zip", good())])),
    );
    let policy = "--late-penalty 10 --due 2026-10-05 --time-zone UTC";
    course.adzuki(&format!("grade in.zip --out out {policy}")).says("when it was `submitted`");
    assert_eq!(columns(&course, "out", &SHOWN), ["100.0||0.0|100.0", "100.0|||"]);
    course.write("marks.csv", "id,submitted\n12,2026-10-06 08:00\n");
    course.adzuki("grade in.zip --out out --marks marks.csv");
    assert_eq!(columns(&course, "out", &SHOWN)[1], "100.0|8.1|10.0|90.0");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_clone_is_read_on_the_courses_clock_or_at_a_tag() {
    let course = small_course();
    commit(&course, "clones/kim", "staff/starter/src", "2026-02-03T12:00:00-0800");
    run(course.command("git").args(["-C", "clones/kim", "tag", "p1"])).exits(0);
    // On its own clock this is in time, but not in Berlin.
    commit(&course, "clones/kim", "kernel/src", "2026-02-03T16:00:00-0800");
    let grade = |options: &str| {
        course.adzuki(&format!("grade clones/kim --out out {options}"));
        columns(&course, "out", &SHOWN).concat()
    };
    assert_eq!(
        grade("--due 2026-02-03 --time-zone Europe/Berlin --late-penalty 5"),
        "50.0|0.0|0.0|50.0"
    );
    assert_eq!(grade("--attempt last"), "100.0|1.1|5.0|95.0");
    course.write("marks.csv", "id,extension\nkim,2 hours\n");
    assert_eq!(grade("--attempt on-time --marks marks.csv"), "100.0|0.0|0.0|100.0");
    assert_eq!(grade("--tag p1"), "50.0|0.0|0.0|50.0");
    course.adzuki("grade clones/kim --out out --tag p2").exits(2).says("it has no tag `p2`");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn moodles_extensions_count_once_and_its_copies_are_one_teams() {
    let course = small_course();
    let folders = ["Ann_1", "Bo_2", "Red-Cy_3", "Red-Di_4"];
    let upload = |folder| one(&format!("{folder}_assignsubmission_file_/p.zip"), good());
    course.write("in.zip", zip(&all(folders.map(upload))));
    let row = |id, name, until: &str, group, day| {
        let status = format!("Submitted for grading - 1 day 2 hours late{until}");
        format!(
            "Participant {id},{name},\"{status}\",{group},,20,\"{day} October 2026, 1:59 AM\"\n"
        )
    };
    let until = |day| format!(" - Extension granted until: Monday, {day} October 2026, 11:59 PM");
    let header =
        "Identifier,Full name,Status,Group,Grade,Maximum Grade,Last modified (submission)\n";
    let rows = [
        row(1, "Ann", &until(7), "", 9),
        row(2, "Bo", &until(12), "", 14),
        row(3, "Cy", "", "Red", 7),
        row(4, "Di", "", "Red", 7),
    ];
    course.write("roster.csv", header.to_owned() + &rows.concat());
    course.write("marks.csv", "name,extension\nAnn,2 days\nCy,2 days\n");
    let finals = |options: &str| {
        course.adzuki(&format!("grade {options} --out out"));
        columns(&course, "out", &["final"])
    };
    let options = "in.zip --roster roster.csv --marks marks.csv --late-penalty 10";
    assert_eq!(finals(options), ["80.0", "80.0", "100.0", "100.0"]);
    let options = "in.zip --due 2026-10-05 --last-date 2026-10-10 --time-zone UTC";
    assert_eq!(finals(options), ["80.0", "0.0", "100.0", "100.0"]);

    // A regrade keeps the time that the worksheet had then.
    course.write("mail.zip", good());
    course.adzuki("grade mail.zip --as Ann --out out");
    course.replace("roster.csv", "\"9 October", "\"19 October");
    assert_eq!(finals("in.zip")[0], "80.0");
}
