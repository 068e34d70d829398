//! The student repository.

use crate::support::{Folder, contents, copy, repository, run};

pub fn handout() -> Folder {
    let handout = Folder::empty();
    run(handout.grader("handout . --root").arg(repository())).exits(0);
    handout
}

#[test]
fn it_holds_nothing_of_the_solution() {
    let files = contents(&handout().root);
    let private = [
        "staff",
        ".git/",
        "xtask/tests",
        "xtask/c-course",
        "xtask/staff-cli",
        "docs/testing",
        "docs/staff",
        "docs/architecture",
    ];
    assert_eq!(files.keys().find(|name| private.iter().any(|start| name.starts_with(start))), None);
    let everything: String = files.values().cloned().collect();

    // Whatever the reference has and the starter lacks is the solution.
    let starter: String = contents(&repository().join("staff/starter/src")).into_values().collect();
    let mut secret_lines = 0;
    for source in ["kernel/src", "staff/second-kernel/src", "staff/mutants"] {
        for text in contents(&repository().join(source)).values() {
            let lines = text
                .lines()
                .map(str::trim)
                .filter(|line| line.len() > 50 && !line.starts_with("use "));
            for line in lines.filter(|line| !starter.contains(line)) {
                assert!(!everything.contains(line), "{line}");
                secret_lines += 1;
            }
        }
    }
    assert!(secret_lines > 200);
    for word in ["second-kernel\"", "starter-kernel", "donee"] {
        assert!(!everything.contains(word), "{word}");
    }
    assert!(files["kernel/src/timer.rs"].contains("TODO(part 1)"));
    assert!(contents(&repository().join("kernel/src")).values().all(|text| !text.contains("TODO")));
}

#[test]
fn every_link_in_its_pages_and_in_ours_leads_somewhere() {
    let (link, handout) = (regex::Regex::new(r"\]\(([^):#]+)[)#]").unwrap(), handout());
    for root in [handout.root.as_path(), repository()] {
        let pages =
            std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
        for page in
            pages.chain([root.join("README.md")]).filter(|page| page.extension().unwrap() == "md")
        {
            for found in link.captures_iter(&std::fs::read_to_string(&page).unwrap()) {
                assert!(
                    page.with_file_name(&found[1]).exists(),
                    "{}: {}",
                    page.display(),
                    &found[1]
                );
            }
        }
    }
}

#[test]
fn it_stands_alone_and_never_overwrites() {
    let handout = handout();
    handout.adzuki("list").exits(0);
    handout.adzuki("mutants").exits(2).says("needs the staff's tree");
    run(handout.command(env!("CARGO")).args(["tree", "--workspace", "--locked", "--offline"]))
        .exits(0);

    let busy = Folder::empty();
    busy.write(".notes", "mine");
    run(busy.grader("handout . --root").arg(repository())).exits(2).says("already has files");
    assert_eq!(contents(&busy.root).len(), 1);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_starter_has_its_exact_score_and_the_reference_dropped_in_has_full_marks() {
    let handout = handout();
    handout
        .adzuki("check")
        .exits(1)
        .says("20 of 27 tests failed.")
        .never_says("warning")
        .never_says("TIMEOUT");
    assert_eq!(handout.json("target/grade/report.json")["score"], 24.2);
    let passes = [
        "alarm-single",
        "alarm-multiple",
        "alarm-simultaneous",
        "alarm-zero",
        "alarm-negative",
        "mlfqs-fair-2",
        "mlfqs-fair-20",
    ];
    let results = handout.read("target/grade/results");
    assert_eq!(
        results
            .lines()
            .filter_map(|line| line.strip_prefix("pass tests/threads/"))
            .collect::<Vec<_>>(),
        passes
    );

    copy(&repository().join("kernel/src"), &handout.path("kernel/src"));
    handout.adzuki("check --suite all").exits(0).says("Score: 100.0%");
}
