//! The other report formats, and the platforms' entry files on a local layout.

use serde_json::{Value, json};

use crate::archives::{one, zip_by};
use crate::c_class;
use crate::class::small_course;
use crate::support::{ADZUKI, Folder, copy, repository, run};

fn sum(report: &Value, field: &str) -> f64 {
    report["tests"].as_array().unwrap().iter().map(|test| test[field].as_f64().unwrap()).sum()
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn every_format_has_the_same_total() {
    let course = Folder::checkout();
    course.submit(".", "staff/starter/src");
    course.replace(
        "kernel/src/lib.rs",
        "scheduler::init();",
        "scheduler::init(); machine::println!(\"]]><b>&\\u{ffff}\");",
    );
    course.adzuki("check --format junit,classroom50 --format gradescope,html --out out").exits(1);
    assert!(course.read("out/grade").starts_with("TOTAL TESTING SCORE: 24.2%\n"));

    let classroom = course.json("out/result.json");
    assert_eq!(json!([classroom["score"], classroom["max-score"]]), json!([242, 1000]));
    assert_eq!([sum(&classroom, "score"), sum(&classroom, "max-score")], [242.0, 1000.0]);
    let keys = "assignment assignment_type classroom commit datetime max-score owner release review schema score submission tests";
    assert_eq!(classroom.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" "), keys);
    let gradescope = course.json("out/results.json");
    assert!(gradescope["score"] == 24.2 && (sum(&gradescope, "score") - 24.2).abs() < 1e-9);

    let read_junit = "import xml.etree.ElementTree as x; s = x.parse('out/junit.xml').find('testsuite'); \
                      print(s.get('tests'), len(s.findall('*/failure')), s.find('properties/property').get('value'))";
    assert_eq!(
        run(course.command("python3").args(["-c", read_junit])).exits(0).stdout,
        "27 20 24.2\n"
    );

    let page = course.read("out/report.html");
    assert!(page.contains("Score: 24.2%") && page.contains("&lt;b&gt;") && !page.contains("<b>"));
    assert_eq!(page.matches("class=\"band\"").count(), 7);
    assert!(page.contains("class=\"expected\">- (priority-preempt)"));
}

/// A platform's bundle in `folder`, with a handout as its course.
fn bundle(platform: &str, folder: &str) -> Folder {
    let staff = small_course();
    staff.adzuki(&format!("handout {folder}/course")).exits(0);
    copy(&repository().join("platforms").join(platform), &staff.path(folder));
    staff.stand_in_for_cargo();
    staff.stand_in("rustup", "");
    staff
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_classroom_50_entry_file() {
    let staff = bundle("classroom50", "bundle");
    staff.submit("student", "staff/starter/src");
    let autograde = || {
        staff.write("student/result.json", "{\"score\": 1000}");
        let mut python = staff.command("python3");
        python.arg(staff.path("bundle/autograder.py")).current_dir(staff.path("student"));
        run(python.env("CLASSROOM", "os").env("SUBMISSION_TAG", "submit/1"))
    };
    autograde().exits(0);
    let result = staff.json("student/result.json");
    assert_eq!(
        json!([result["classroom"], result["submission"], result["score"]]),
        json!(["os", "submit/1", 500])
    );
    let release = staff.read("student/release-body.md");
    assert!(
        release.contains("### FAIL `priority-preempt`") && release.contains("50.0%"),
        "{release}"
    );

    std::fs::rename(staff.path("student/kernel"), staff.path("aside")).unwrap();
    staff.write("student/essay.pdf", "%PDF-1.4");
    autograde().exits(0);
    assert_eq!(staff.json("student/result.json")["score"], 0);
    assert!(staff.read("student/release-body.md").contains("Send "));
    std::fs::rename(staff.path("aside"), staff.path("student/kernel")).unwrap();

    staff.stand_in("qemu-system-i386", "exit 1");
    autograde().exits(2);
    assert!(!staff.path("student/result.json").exists());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_gradescope_entry_files() {
    let staff = bundle("gradescope", "autograder/source");
    let script = |name| run(staff.command("bash").arg(staff.path(name)));
    script("autograder/source/setup.sh").exits(0);
    copy(&staff.path("autograder/source/run_autograder"), &staff.path("autograder/run_autograder"));
    staff.write("autograder/submission/essay.pdf", "%PDF-1.4");
    script("autograder/run_autograder").exits(0);
    assert!(staff.read("autograder/results/results.json").contains("Send "));

    staff.submit("autograder/submission", "staff/starter/src");
    script("autograder/run_autograder").exits(0);
    let results = staff.json("autograder/results/results.json");
    assert_eq!(json!([results["score"], results["tests"][1]["status"]]), json!([50.0, "failed"]));

    staff.stand_in("qemu-system-i386", "exit 1");
    script("autograder/run_autograder").exits(2);
    assert!(!staff.path("autograder/results/results.json").exists());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_entry_files_serve_a_c_course_with_no_rust() {
    let (course, top) = (c_class::course(), Folder::empty());
    let program = one("adzuki-1.data/scripts/adzuki", std::fs::read(ADZUKI).unwrap());
    top.write("source/adzuki-1.whl", zip_by(zip::CompressionMethod::Stored, &program));
    top.write("source/options", "\u{feff}--project\r\nfilesys\r\n");
    copy(&course.root, &top.path("source/course"));
    for platform in ["gradescope", "classroom50"] {
        copy(&repository().join("platforms").join(platform), &top.path("source"));
    }
    ["cargo", "rustc", "rustup"].iter().for_each(|program| top.stand_in(program, "exit 99"));
    top.write("submission/init.c", course.read("threads/init.c"));
    c_class::solve(&top, "submission/init.c");

    for script in ["source/setup.sh", "source/run_autograder"] {
        run(top.command("bash").arg(script)).exits(0);
    }
    assert_eq!(top.json("results/results.json")["score"], 100.0);
    let mut python = top.command("python3");
    run(python.arg("../source/autograder.py").current_dir(top.path("submission"))).exits(0);
    assert_eq!(top.json("submission/result.json")["score"], 1000);
}
