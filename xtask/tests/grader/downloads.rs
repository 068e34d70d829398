//! From each platform's bulk download to the file that it imports.

use crate::archives::*;
use crate::class::{columns, gradebook, small_course, totals};
use crate::support::{Folder, run};

pub fn good() -> Vec<u8> {
    zip(&solved("kernel/src/"))
}

pub fn bare() -> Vec<u8> {
    zip(&starter("kernel/src/"))
}

/// Each row's name, id, total and lateness.
pub fn students(course: &Folder, folder: &str) -> Vec<String> {
    columns(course, folder, &["name", "id", "total", "late"])
}

/// Commits the kernel in `source`, a folder of the repository.
pub fn commit(course: &Folder, clone: &str, source: &str, time: &str) {
    course.submit(clone, source);
    let script = "git init -q && git add -A && git -c user.name=K -c user.email=k@example.org commit -qm Work";
    let mut shell = course.command("sh");
    shell.args(["-c", script]).current_dir(course.path(clone));
    run(shell.env("GIT_COMMITTER_DATE", time)).exits(0);
}

pub fn import(course: &Folder, folder: &str) -> String {
    course.read(&format!("{folder}/import.csv")).replace("\r\n", "\n")
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_canvas_zipped_unpacked_and_sharded() {
    let course = small_course();
    let download = all([
        one("leemin_10234_884410_hw1.zip", bare()),
        one("leemin_10234_884413_hw1-1.zip", good()),
        one("leemin_10234_884414_DESIGN.pdf", "%PDF-1.4"),
        one("leemin_10235_884415_hw1.zip", bare()),
        one("strangerana_LATE_10299_884590_threads.zip", zip(&second("src/"))),
        one("tanwei_10236_link.html", "<a></a>"),
    ]);
    course.write("submissions.zip", zip(&download));
    download.iter().for_each(|(name, bytes)| course.write(&format!("unpacked/{name}"), bytes));
    course.write(
        "roster.csv",
        "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),Threads (8),Final Score\n\
         \x20   Points Possible,,,,,5.00,40.00,(read only)\n\
         \"Lee, Min\",10234,0012,ml1,OS,4,,80\n\"Lee, Min\",10235.0,0013,ml2,OS,5,,90\n\
         \"Tan, Wei\",10236,0014,wt,OS,5,,90\n\"Zed, Abe\",10237,0015,az,OS,5,,90\n",
    );
    course
        .adzuki("grade submissions.zip --roster roster.csv --out out")
        .exits(2)
        .says("roster.csv:1")
        .says("`--column`");
    let flags = "--roster roster.csv --column threads";
    let graded = course.adzuki(&format!("grade submissions.zip {flags} --out out"));
    graded
        .exits(2)
        .says("No submission from: Zed, Abe")
        .says("strangerana (10299): graded threads.zip/src; not on the roster");
    assert_eq!(
        students(&course, "out"),
        [
            "Lee, Min|10234|100.0|no",
            "Lee, Min|10235|50.0|no",
            "strangerana|10299|100.0|yes",
            "Tan, Wei|10236||no",
            "Zed, Abe|10237||"
        ]
    );
    assert_eq!(
        import(&course, "out"),
        "Student,ID,SIS User ID,SIS Login ID,Section,Threads (8)\nPoints Possible,,,,,40.00\n\
         \"Lee, Min\",10234,0012,ml1,OS,40.00\n\"Lee, Min\",10235,0013,ml2,OS,20.00\n\
         \"Tan, Wei\",10236,0014,wt,OS,\n\"Zed, Abe\",10237,0015,az,OS,\n"
    );

    for shard in 1..=2 {
        course.adzuki(&format!("grade unpacked {flags} --shard {shard}/2 --out parts/{shard}"));
    }
    course.adzuki("merge parts --out merged").exits(2);
    assert_eq!(gradebook(&course, "merged"), gradebook(&course, "out"));
    assert_eq!(import(&course, "merged"), import(&course, "out"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn moodle_with_a_group() {
    let course = small_course();
    let download = all([
        one("José García_5101_assignsubmission_file_/threads.zip", good()),
        one("José García_5101_assignsubmission_onlinetext_/onlinetext.html", "<p>Done.</p>"),
        starter("Team 2_5101_assignsubmission_file/"),
    ]);
    course.write("OS-Threads-77.zip", zip(&download));
    let header = "Identifier,Full name,Status,Group,Grade,Maximum Grade,Last modified (grade)";
    let rows = |grades: [&str; 3]| {
        format!(
            "{header}\nParticipant 5101,José García,Submitted - 2 hours late,,{},20.00,-\n\
             Participant 5102,王 小明,Submitted,Team 2,{},20.00,-\nParticipant 5103,Min Lee,Submitted,Team 2,{},20.00,-\n",
            grades[0], grades[1], grades[2]
        )
    };
    course.write("roster.csv", format!("\u{feff}{}", rows([""; 3])));
    course.adzuki("grade OS-Threads-77.zip --roster roster.csv --out out").exits(1);
    assert_eq!(
        students(&course, "out"),
        ["José García|5101|100.0|yes", "王 小明|5102|50.0|no", "Min Lee|5103|50.0|no"]
    );
    assert_eq!(import(&course, "out"), rows(["20.00", "10.00", "10.00"]));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn blackboard_takes_the_latest_attempt() {
    let course = small_course();
    let attempt = |user: &str, time: &str, work| {
        let name = format!("Project_1_{user}_attempt_2026-02-{time}");
        all([one(&format!("{name}.txt"), "Name: someone"), one(&format!("{name}_my_hw.zip"), work)])
    };
    let download = all([
        attempt("a_kim", "01-09-00-00", good()),
        attempt("a_kim", "03-23-59-30", bare()),
        attempt("lee", "02-09-00-00", bare()),
        attempt("lee", "04-00-00-01", good()),
    ]);
    course.write("gradebook_OS.zip", zip(&download));
    let column = "Project 1 [Total Pts: 50 Score] |4711";
    let table = format!(
        "\u{feff}Last Name\tFirst Name\tUsername\tStudent ID\tTotal [Total Pts: up to 50 Score] |1\t{column}\nKim\tA\ta_kim\t0012\t\t\nLee\tMin\tlee\t0013\t\t\n"
    );
    course.write("roster.xls", table.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let graded = course
        .adzuki("grade gradebook_OS.zip --roster roster.xls --due '2026-02-03 23:59' --out out");
    graded.exits(1).says("the latest of 2 attempts");
    assert_eq!(students(&course, "out"), ["A Kim|a_kim|50.0|no", "Min Lee|lee|100.0|yes"]);
    assert_eq!(
        import(&course, "out"),
        format!(
            "Last Name,First Name,Username,Student ID,{column}\nKim,A,a_kim,0012,25.00\nLee,Min,lee,0013,50.00\n"
        )
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn gradescope_gives_a_groups_grade_to_each_member() {
    let course = small_course();
    let metadata = "submission_301:\n  :submitters:\n  - :name: José García\n    :sid: 0012\n  - :name: Ana Ito\n    :sid: '7'\n\
                    \x20 :created_at: 2026-02-04 00:10:00.000000000 Z\n\
                    submission_302:\n  :submitters:\n  - :name: Min Lee\n    :sid: \"13\"\n";
    let download = all([
        solved("export/submission_301/kernel/src/"),
        starter("export/submission_302/threads/kernel/src/"),
        one("export/submission_metadata.yml", metadata),
    ]);
    course.write("export.zip", zip(&download));
    course
        .adzuki("grade export.zip --due '2026-02-03 23:59' --out out")
        .exits(1)
        .never_says("same kernel");
    assert_eq!(
        students(&course, "out"),
        ["José García|'0012|100.0|yes", "Ana Ito|7|100.0|yes", "Min Lee|13|50.0|"]
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_folder_of_clones() {
    let course = small_course();
    course.submit("threads-submissions/threads-kim", "kernel/src");
    course.submit("threads-submissions/threads-Lee-7", "staff/starter/src");
    course.write(
        "roster.csv",
        "identifier,github_username,name\n0012,lee-7,Min Lee\n0013,kim,A Kim\n",
    );
    course.adzuki("grade threads-submissions --roster roster.csv --points 10 --out out").exits(1);
    assert_eq!(
        import(&course, "out"),
        "identifier,github_username,name,grade\n0012,lee-7,Min Lee,5.00\n0013,kim,A Kim,10.00\n"
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn classroom_50s_download_is_matched_by_its_scores() {
    let course = small_course();
    let folder = "os-threads_submissions_2026_10_03_T_09_00_41";
    course.submit(&format!("{folder}/os-threads-lee"), "kernel/src");
    course.submit(&format!("{folder}/os-threads-ann-lee"), "staff/starter/src");
    course.write(
        &format!("{folder}/scores.csv"),
        "username,score,max_score,datetime,submission_tag,late\n\
         lee,1,1,2026-10-02T10:00:00Z,submit/1,false\nann-lee,0,1,2026-10-03T08:00:00Z,submit/2,TRUE\n",
    );
    course.write("roster.csv", "username,first_name,last_name\nann-lee,Ann,Lee\nlee,Min,Lee\n");
    for paths in [folder.into(), format!("{folder}/os-threads-lee {folder}/os-threads-ann-lee")] {
        course.adzuki(&format!("grade {paths} --roster roster.csv --out out --fresh")).exits(1);
        assert_eq!(students(&course, "out"), ["Ann Lee|ann-lee|50.0|yes", "Min Lee|lee|100.0|no"]);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_clone_is_graded_at_its_last_commit_before_the_deadline() {
    let course = small_course();
    commit(&course, "clones/kim", "staff/starter/src", "2026-02-03T23:50:00-0800");
    commit(&course, "clones/kim", "kernel/src", "2026-02-04T00:10:00-0800");
    course
        .adzuki("grade clones/kim --due '2026-02-03 23:59' --out out")
        .exits(1)
        .says("last commit by");
    assert_eq!(totals(&course, "out"), ["kim 50.0"]);
    course.adzuki("grade clones/kim --due '2026-02-04 23:59' --out out").exits(0);

    course.write("lee.zip", good());
    course
        .adzuki("grade lee.zip --due '2026-02-03 23:59' --out zips")
        .says("`--due` has no effect");
}
