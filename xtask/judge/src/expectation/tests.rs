use std::path::Path;

use proptest::prelude::*;

use super::{Expectation, parse, perl};
use crate::failure::Failure;

fn load(text: &str) -> anyhow::Result<Expectation> {
    let reader = if perl::is_perl(text) { perl::parse } else { parse };
    reader(Path::new("t.ck"), text)
}

fn failure(ck: &str, body: &str) -> Option<Failure> {
    load(ck).unwrap().check(&body.lines().collect::<Vec<_>>()).failure
}

#[track_caller]
fn assert_judges(ck: &str, passing: &[&str], failing: &[&str]) {
    for body in passing {
        assert_eq!(failure(ck, body), None, "{body:?}");
    }
    for body in failing {
        assert!(failure(ck, body).is_some(), "{body:?} passed");
    }
}

#[test]
fn plain_lines_must_match_exactly() {
    assert_judges("# note\na\n\n\\@b\n", &["a\n@b"], &["", "a", "@b\na", "a\n@b\nc", "a \n@b"]);
}

#[test]
fn any_one_alternative_will_do() {
    assert_judges("a\nb\n@or\nb\na\n", &["a\nb", "b\na"], &["a\na", "a\nb\nb\na"]);
}

#[test]
fn a_pattern_covers_its_whole_line() {
    assert_judges("@match n=\\d+|none", &["n=12", "none"], &["n=12!", "xnone"]);
}

#[test]
fn lines_can_be_ignored_selected_forbidden_and_required() {
    assert_judges("@ignore ^noise\na", &["noise 1\na\nnoise"], &["a\nb"]);
    assert_judges("@only =\n@forbid bad\nx=1", &["hi\nx=1"], &["x=1\nx=1", "bad\nx=1"]);
    assert_judges("@contains ok", &["a\nok\nb"], &["not ok"]);
}

#[test]
fn an_order_is_free_but_must_repeat() {
    let ck = "@any-order turn: {0 1 2}\n@again 1";
    let wrong = ["turn: 0 1 2\nturn: 0 2 1", "turn: 0 1 1\nturn: 0 1 1", "turn: 0 1 2"];
    assert_judges(ck, &["turn: 2 0 1\nturn: 2 0 1"], &wrong);
}

#[test]
fn a_series_allows_its_tolerance_and_a_hundredth() {
    let ck = "@series (\\d+)=(\\S+)\n@model values 0 10 0 20\n@at 1..3 by 2\n@tolerance 2";
    let wrong = ["1=12.02\n3=20", "1=10\n3=17.98", "1=10", "1=NaN\n3=20", "1=10\n3=20\n3=99"];
    assert_judges(ck, &["1=12.00\n3=17.995\n2=99"], &wrong);
}

#[test]
fn perl_files_load_with_alternatives_and_options() {
    let ck = "# -*- perl -*-\nuse strict;\nuse tests::tests;\n\
              check_expected (IGNORE_EXIT_CODES => 1, [<<'EOF', <<'EOF']);\na\nEOF\n# b\nEOF\npass;\n";
    assert_judges(ck, &["a", "# b\nchild: exit(-1)"], &["a\n# b", ""]);
}

#[test]
fn malformed_files_name_their_line() {
    let cases = [
        ("", 1),
        ("# only a comment\n@flags -mlfqs", 2),
        ("@forbid x", 1),
        ("a\n@bugdet 3", 2),
        ("a\n@budget 0", 2),
        ("a\n@mips 3", 2),
        ("a\n\n@match (", 3),
        ("@match a)|(b", 1),
        ("@or\na", 1),
        ("a\n@or", 2),
        ("@again 2", 1),
        ("@tolerance 1", 1),
        ("a\n@series (1)(2)\n@tolerance 1", 2),
        ("@series (1)(2)\n@model values 1\n@at 0..5\n@tolerance 1", 1),
        ("@series (1)(2)\n@tolerance 2,5", 2),
        ("use tests::tests;\ncheck_alarm (7);", 2),
        ("check_expected ([<<'EOF']);\nEOF\npass;", 1),
        ("check_expected ([<<'EOF']);\na\n", 2),
        ("check_expected ([<<'EOF']);\na\nEOF\nfail if 1;\npass;", 4),
    ];
    for (text, line) in cases {
        let error = load(text).expect_err(text).to_string();
        assert!(error.starts_with(&format!("t.ck:{line}: ")), "{text:?} gave {error}");
    }
}

#[test]
fn a_huge_mismatch_gives_a_short_diff_of_the_first_difference() {
    let lines = |prefix| (0..50_000).map(|n| format!("{prefix}{n}\n")).collect::<String>();
    let details = failure(&lines("a"), &format!("a0\n{}", lines("b"))).unwrap().details;
    assert!(details.contains("\n- a1\n") && details.lines().count() < 100);
}

proptest! {
    #![proptest_config(crate::seeded_cases())]

    #[test]
    fn both_formats_accept_their_lines_and_nothing_near_them(
        lines in prop::collection::vec(r"\(t\) [ -~]{0,20}[!-~]", 1..8),
        index: prop::sample::Index,
    ) {
        let text = lines.join("\n");
        let (mut longer, mut shorter, mut changed) = (lines.clone(), lines.clone(), lines.clone());
        let index = index.index(lines.len());
        longer.insert(index, lines[index].clone());
        shorter.remove(index);
        changed[index].push('x');
        for ck in [text.clone(), format!("check_expected ([<<'EOF']);\n{text}\nEOF\npass;\n")] {
            assert_judges(&ck, &[&text], &[&longer.join("\n"), &shorter.join("\n"), &changed.join("\n")]);
        }
    }

    #[test]
    fn a_file_is_refused_by_line_or_fails_an_empty_run(
        text in "((@(or|match|again|series|model|at|tolerance|only|programs|x) ?)?[a-c0-9(). x{}]{0,8}\n){0,6}",
    ) {
        match load(&text) {
            Ok(expectation) => prop_assert!(expectation.check(&[]).failure.is_some()),
            Err(error) => prop_assert!(error.to_string().starts_with("t.ck:")),
        }
    }
}
