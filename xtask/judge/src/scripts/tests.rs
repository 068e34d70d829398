use super::model::{self, Rules};
use super::reports::Reports;
use super::{Part, Script, ScriptTest, Source, generate, written};
use crate::transcript::LogStyle;

const FLAT: Rules = Rules { has_directories: false, has_mappings: false, memory_size: 20 << 10 };
const TREE: Rules = Rules { has_directories: true, ..FLAT };

/// Each value is for the step of its place, and `_` is for a step with no report.
fn reports(values: &str) -> Reports {
    let lines = (1..).zip(values.split(' ')).filter(|(_, value)| *value != "_");
    Reports::read(&lines.map(|(id, value)| format!("(calls) {id}: {value}\n")).collect::<String>())
}

/// The words of the step that the model rejects.
fn rejected(rules: Rules, text: &str, values: &str) -> Option<String> {
    let script: Script = text.parse().unwrap();
    model::check(script.boots(), rules, &reports(values)).map(|finding| finding.step.words.clone())
}

#[test]
fn a_script_reads_back_as_it_is_shown() {
    for seed in 0..8 {
        let text = generate::random(Rules { has_mappings: true, ..TREE }, seed).to_string();
        assert_eq!(text.parse::<Script>().unwrap().to_string(), text);
    }
}

#[test]
fn mistakes_are_named() {
    for (text, words) in [
        ("opn \"a\"", "`opn` is not a step"),
        ("read f memory", "takes 3 arguments"),
        ("child { value 0", "add a `}`"),
        ("value 1 }", "closes nothing"),
        ("value 1+", "is not a number"),
        ("child { reboot }", "cannot be in a block"),
        (&"child { ".repeat(10_000), "nest at most"),
    ] {
        let problem = text.parse::<Script>().unwrap_err();
        assert!(problem.contains(words), "{problem}");
    }
}

#[test]
fn a_file_may_grow_before_project_4_and_then_must() {
    let text = "create \"a\" 3; f = open \"a\"; write f memory 5; filesize f";
    assert_eq!(rejected(FLAT, text, "1 2 3 3"), None);
    assert_eq!(rejected(FLAT, text, "1 9 5 5"), None);
    assert_eq!(rejected(FLAT, text, "1 2 5 3").unwrap(), "filesize f");
    assert_eq!(rejected(FLAT, text, "1 1 5 5").unwrap(), "f = open \"a\"");
    assert_eq!(rejected(TREE, text, "1 2 3 3").unwrap(), "write f memory 5");
}

#[test]
fn a_kernel_must_keep_to_its_choice() {
    let text = "mkdir \"a\"; chdir \"a\"; remove \"/a\"; create \"x\" 0";
    assert_eq!(rejected(TREE, text, "1 1 1 0"), None);
    assert_eq!(rejected(TREE, text, "1 1 0 1"), None);
    assert!(rejected(TREE, text, "1 1 1 1").is_some() && rejected(TREE, text, "1 1 0 0").is_some());
    assert!(rejected(TREE, "mkdir \"a\"; remove \"a\"", "1 0").is_some());
}

#[test]
fn only_a_bad_argument_may_end_a_process() {
    let text = "child { create \"a\" 9; f = open \"a\"; read f kernel 2 }";
    assert_eq!(rejected(FLAT, text, "-1 1 2 _"), None);
    assert_eq!(rejected(FLAT, text, "0 1 2 -1"), None);
    assert_eq!(rejected(FLAT, text, "0 1 2 2").unwrap(), "read f kernel 2");
    assert_eq!(rejected(FLAT, text, "0 1 2 _").unwrap(), "child");
    assert_eq!(rejected(FLAT, text, "-1 1 _ _").unwrap(), "f = open \"a\"");
}

#[test]
fn a_written_child_must_die_at_the_step_that_allows_it() {
    let script: Script = "child { open \"a\"; store 0 0 -> killed }".parse().unwrap();
    let culprit =
        |values| written::check(&script.steps, &reports(values)).map(|found| found.step.id);
    assert_eq!([culprit("-1 2 _"), culprit("-1 _ _"), culprit("_ 2 _")], [None, Some(2), Some(3)]);
}

#[test]
fn an_early_end_is_put_down_to_its_cause() {
    let source = Source::Written("load stack; deeper 8K; value 0".parse().unwrap());
    let (bounds, place) = (Vec::new(), String::new());
    let test = ScriptTest { part: Part::Vm, source, memory_size: 0, data_size: 0, bounds, place };
    let failure = |lines: &str| {
        let log = format!(
            "Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting 'calls 0':\n{lines}calls: exit(-1)\n\
             Execution of 'calls 0' complete.\nTimer: 9 ticks\nPowering off...\n"
        );
        test.plan(None).judge(&log, LogStyle::Plain).0.unwrap()
    };
    assert_eq!(failure("load: calls: open failed\n").details.trim(), "load: calls: open failed");
    assert!(failure("").message.contains("ended in its first step"));
    assert!(failure("(calls) 1: 0\n").message.contains("its stack did not grow"));
    assert!(failure("(calls) 1: 0\n(calls) 2: 0\n").message.contains("ended in `value 0`"));
}
