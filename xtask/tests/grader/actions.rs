//! The workflows' shell steps, run with the environment files that GitHub's runner provides.

use std::collections::HashMap;

use base64::Engine;
use regex::{Captures, Regex};
use serde_json::{Value, json};
use yaml_rust2::{Yaml, YamlLoader};

use crate::c_class;
use crate::class::{small_course, totals};
use crate::support::{ADZUKI, Folder, Ran, contents, copy, repository, run};

const ACTION: &str = ".github/actions/adzuki";

/// Just enough of a runner. An expression is looked up whole, and an unknown one is an error.
struct Runner<'a> {
    course: &'a Folder,
    context: HashMap<String, String>,
    log: String,
}

impl<'a> Runner<'a> {
    fn new(course: &'a Folder, context: &[(&str, &str)]) -> Self {
        course.stand_in_for_cargo();
        course.stand_in("rustup", "echo \"$@\" >> asked-of-rustup");
        course.stand_in("pipx", &format!("[ -f \"$2\" ] && ln -sf '{ADZUKI}' bin/adzuki"));
        // An input that is not given is empty.
        let context = [("inputs.options", "")]
            .iter()
            .chain(context)
            .map(|&(name, value)| (name.into(), value.into()))
            .collect();
        Self { course, context, log: String::new() }
    }

    fn load(&self, file: &str) -> Yaml {
        YamlLoader::load_from_str(&self.course.read(file)).unwrap().remove(0)
    }

    fn expand(&self, text: &Yaml) -> String {
        let lookup = |found: &Captures| {
            self.context.get(&found[1]).unwrap_or_else(|| panic!("no {}", &found[1])).clone()
        };
        Regex::new(r"\$\{\{ (.*?) \}\}")
            .unwrap()
            .replace_all(text.as_str().unwrap(), lookup)
            .into_owned()
    }

    /// Runs a job's or an action's shell steps and local actions. Says whether all succeeded.
    fn steps(&mut self, job: &Yaml) -> bool {
        let mut succeeded = true;
        for step in job["steps"].as_vec().unwrap() {
            let condition = step["if"].as_str().unwrap_or_default();
            let is_left_to_classroom = condition.contains("hashFiles('.classroom50.yaml') == ''")
                && self.course.path(".classroom50.yaml").exists();
            if is_left_to_classroom || !(succeeded || condition.contains("!cancelled()")) {
                continue;
            }
            let outputs = if step["uses"].as_str() == Some(&format!("./{ACTION}")) {
                self.action(step, &mut succeeded)
            } else if step["run"].as_str().is_some() {
                let ran = self.shell(step);
                succeeded &= ran.code == Some(0);
                self.log += &ran.stdout;
                let outputs = self.course.read("outputs");
                outputs
                    .lines()
                    .map(|line| line.split_once('=').unwrap())
                    .map(|(k, v)| (k.into(), v.into()))
                    .collect()
            } else {
                continue;
            };
            let id = step["id"].as_str().unwrap_or_default();
            self.context.extend(
                outputs
                    .into_iter()
                    .map(|(name, value)| (format!("steps.{id}.outputs.{name}"), value)),
            );
        }
        succeeded
    }

    fn action(&mut self, step: &Yaml, succeeded: &mut bool) -> Vec<(String, String)> {
        let action = self.load(&format!("{ACTION}/action.yml"));
        for (name, input) in action["inputs"].as_hash().unwrap() {
            let (name, given) = (name.as_str().unwrap(), &step["with"][name.as_str().unwrap()]);
            let value = self.expand(if given.is_badvalue() { &input["default"] } else { given });
            self.context.insert(format!("inputs.{name}"), value);
        }
        let outputs = action["outputs"]
            .as_hash()
            .unwrap()
            .iter()
            .map(|(name, output)| (name.as_str().unwrap(), output));
        self.context.extend(
            outputs
                .clone()
                .map(|(name, _)| (format!("steps.adzuki.outputs.{name}"), String::new())),
        );
        *succeeded &= self.steps(&action["runs"]);
        outputs.map(|(name, output)| (name.into(), self.expand(&output["value"]))).collect()
    }

    fn shell(&self, step: &Yaml) -> Ran {
        let script = step["run"].as_str().unwrap();
        assert!(!script.contains("${{"), "expressions must reach a script through `env`");
        self.course.write("outputs", "");
        let mut bash = self.course.command("bash");
        bash.args(["--noprofile", "--norc", "-eo", "pipefail", "-c", script])
            .env("GITHUB_ACTIONS", "true");
        bash.env("GITHUB_OUTPUT", self.course.path("outputs"))
            .env("GITHUB_ENV", self.course.path("environment"))
            .env("GITHUB_STEP_SUMMARY", self.course.path("summary"));
        for (name, value) in step["env"].as_hash().into_iter().flatten() {
            bash.env(name.as_str().unwrap(), self.expand(value));
        }
        run(&mut bash)
    }

    /// The workflow commands that the runner would obey.
    fn commands(&self) -> Vec<&str> {
        let (mut obeyed, mut resume) = (Vec::new(), None);
        for line in self.log.lines() {
            match (&resume, line.strip_prefix("::stop-commands::")) {
                (Some(token), _) if line == token => resume = None,
                (Some(_), _) => {}
                (None, Some(token)) => resume = Some(format!("::{token}::")),
                (None, None) if line.trim_start().starts_with("::") || line.contains("##[") => {
                    obeyed.push(line)
                }
                (None, None) => {}
            }
        }
        assert_eq!(resume, None);
        obeyed
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_students_workflow_reports_partial_credit_and_obeys_no_kernel() {
    let course = small_course();
    let attack =
        r#"panic!("\n::warning::a\n##[error]b\n```\n<img src=x> [c](d)\n::stop-commands::e");"#;
    course.plant_in_sleep(attack);
    let mut runner = Runner::new(&course, &[]);
    let workflow = runner.load("staff/handout/.github/workflows/autograding.yml");
    let job = &workflow["jobs"]["run-autograding-tests"];
    assert!(runner.steps(job), "{}", runner.log);

    let commands = runner.commands();
    assert_eq!(commands.len(), 1, "{commands:?}");
    assert!(commands[0].starts_with(
        "::error file=kernel/src/timer.rs,line=14,title=FAIL tests/threads/alarm-zero::"
    ));
    assert!(!runner.log.contains("##["));
    let summary = course.read("summary");
    let outside_the_fence: String = summary.split("\n````").step_by(2).collect();
    assert!(
        summary.contains("<img")
            && !outside_the_fence.contains("<img")
            && outside_the_fence.contains("50.0%")
    );

    assert_eq!(runner.context["steps.check.outputs.points"], "500");
    let encoded = runner.context["steps.check.outputs.result"].clone();
    let result: Value =
        serde_json::from_slice(&base64::prelude::BASE64_STANDARD.decode(encoded).unwrap()).unwrap();
    let scores = json!([
        result["status"],
        result["max_score"],
        result["tests"][0]["score"],
        result["tests"][1]["score"]
    ]);
    assert_eq!(scores, json!(["fail", 1000, 0, 500]));
    assert!(!result.to_string().contains("::"));

    for (name, value) in job["outputs"].as_hash().unwrap() {
        let key = format!("needs.run-autograding-tests.outputs.{}", name.as_str().unwrap());
        runner.context.insert(key, runner.expand(value));
    }
    assert!(!runner.steps(&workflow["jobs"]["verdict"]));
    assert!(runner.log.ends_with("Score: 50.0%\n"));

    assert_eq!(runner.context["steps.check.outputs.complete"], "true");

    course.stand_in("qemu-system-i386", "exit 1");
    assert!(!runner.steps(job));
    course.write(".classroom50.yaml", "");
    assert!(runner.steps(job), "the platform's own workflow grades this push");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_staff_workflow_shards_and_merges() {
    let course = small_course();
    course.submit("submissions/a b", "kernel/src");
    course.submit("submissions/::error::$(c)", "staff/starter/src");
    let mut runner = Runner::new(&course, &[("inputs.shards", "2; id"), ("inputs.options", "")]);
    let jobs = &runner.load(".github/workflows/grade-class.yml")["jobs"];
    assert!(!runner.steps(&jobs["plan"]));
    runner.context.insert("inputs.shards".into(), "2".into());
    assert!(runner.steps(&jobs["plan"]));
    assert_eq!(runner.expand(&jobs["plan"]["outputs"]["shards"]), "[1,2]");

    for (shard, merges, expected) in [("1", false, "a b "), ("2", true, "a b 100.0")] {
        runner.context.insert("matrix.shard".into(), shard.into());
        assert!(runner.steps(&jobs["grade"]), "{}", runner.log);
        // The next job starts on a new machine, with only the artifacts.
        std::fs::remove_dir_all(course.path("target/parts")).unwrap();
        assert_eq!(runner.steps(&jobs["merge"]), merges, "{}", runner.log);
        assert_eq!(totals(&course, "target/class"), ["::error::$(c) 50.0", expected]);
    }
    assert!(course.path("target/reports.tar.gz").exists());
    assert_eq!(runner.commands(), [""; 0]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_c_course_can_copy_its_workflows() {
    let course = c_class::course();
    let files = repository().join("platforms/c-course/.github");
    run(course.command("cp").arg("-rL").arg(files).arg(".")).exits(0);
    course.write(&format!("{ACTION}/adzuki-1.whl"), "");
    course.replace(".github/workflows/feedback.yml", "--project threads", "--project filesys");
    let options =
        [("inputs.shards", "1"), ("matrix.shard", "1"), ("inputs.options", "--project filesys")];
    let mut runner = Runner::new(&course, &options);
    let feedback = &runner.load(".github/workflows/feedback.yml")["jobs"]["check"];
    assert!(!runner.steps(feedback));
    assert!(
        course.read("summary").contains("50.0%")
            && course.path("target/feedback/report.html").exists()
    );

    for name in ["a", "b"] {
        c_class::submit(&course, name);
    }
    c_class::solve(&course, "in/b/threads/init.c");
    std::fs::rename(course.path("in"), course.path("submissions")).unwrap();
    let jobs = &runner.load(".github/workflows/grade-class.yml")["jobs"];
    assert!(runner.steps(&jobs["grade"]) && runner.steps(&jobs["merge"]), "{}", runner.log);
    assert_eq!(totals(&course, "target/class"), ["a 50.0", "b 100.0"]);
}

/// One step that uses the action, with these inputs.
fn job_with(inputs: Value) -> Yaml {
    let job = json!({"steps": [{"uses": format!("./{ACTION}"), "with": inputs}]});
    YamlLoader::load_from_str(&job.to_string()).unwrap().remove(0)
}

#[test]
fn both_actions_split_arguments_as_a_shell_would_and_evaluate_nothing() {
    for source in [".", "platforms/c-course"] {
        let course = Folder::empty();
        copy(&repository().join(source).join(ACTION), &course.path(ACTION));
        for name in ["xtask/src/main.rs", "in put/a b", "in put/c"] {
            course.write(name, "");
        }
        let mut runner = Runner::new(&course, &[]);
        course.stand_in("pipx", "");
        course.stand_in("adzuki", "printf '<%s>' \"$@\"");
        course.stand_in("cargo", "shift; exec adzuki \"$@\"");
        let arguments =
            "--due '2026-10-03 23:59'\n --column=\"Project 1\" '*' 'in put'/* $(id) `id` ; ''";
        assert!(runner.steps(&job_with(json!({"arguments": arguments}))), "{}", runner.log);
        let words = "<--due><2026-10-03 23:59><--column=Project 1><*><in put/a b><in put/c><$(id)><`id`><;><>";
        assert_eq!(runner.log, words);
        assert!(!runner.steps(&job_with(json!({"arguments": "--column 'Project"}))));

        let action = runner.load(&format!("{ACTION}/action.yml"));
        for name in ["exit-code", "score", "points", "max-points", "complete", "result"] {
            assert!(!action["outputs"][name].is_badvalue(), "{source} lacks {name}");
        }
    }
}

#[test]
fn a_new_checkout_of_the_same_grader_is_not_compiled_again() {
    let course = Folder::empty();
    copy(&repository().join(ACTION), &course.path(ACTION));
    course.write("Cargo.toml", "[workspace]\nmembers = [\"xtask\"]\nresolver = \"3\"\n");
    course.write("xtask/Cargo.toml", "[package]\nname = \"xtask\"\nedition = \"2024\"\n");
    let mut runner = Runner::new(&course, &[]);
    course.wrap("cargo", "exec \"$real\" run --offline --target-dir target 2>&1");
    let mut log_after_checking_out = |word: &str| {
        course.write("xtask/src/main.rs", format!("fn main() {{ println!(\"{word}\"); }}"));
        assert!(runner.steps(&job_with(json!({"rust-version": ""}))), "{}", runner.log);
        std::mem::take(&mut runner.log)
    };
    for (word, is_compiled) in [("one", true), ("one", false), ("two", true), ("one", true)] {
        let log = log_after_checking_out(word);
        assert!(
            log.contains("Compiling") == is_compiled && log.ends_with(&format!("{word}\n")),
            "{log}"
        );
    }
}

#[test]
fn the_runner_and_its_rust_are_pinned() {
    let course = Folder::checkout();
    let mut runner = Runner::new(&course, &[]);
    assert!(runner.steps(&job_with(json!({"arguments": "list", "rust-version": "1.999.0"}))));
    assert!(course.read("asked-of-rustup").starts_with("toolchain install 1.999.0 "));
    assert_eq!(course.read("environment"), "RUSTUP_TOOLCHAIN=1.999.0\n");

    let version = format!("{}.0", env!("CARGO_PKG_RUST_VERSION"));
    let pins = ["platforms/gradescope/setup.sh", "platforms/classroom50/autograder.py"];
    for file in pins.into_iter().chain([&*format!("{ACTION}/action.yml")]) {
        assert!(course.read(file).contains(&version), "{file}");
    }
    for folder in [".github", "platforms", "staff/handout"] {
        for (name, text) in contents(&course.path(folder)) {
            assert!(!text.contains("-latest"), "{folder}/{name}");
        }
    }
}
