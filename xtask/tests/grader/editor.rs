//! The handout's settings for VS Code, followed as its debugger would follow them.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;

use regex::Regex;
use serde_json::Value;

use crate::handout::handout;

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_launch_configuration_debugs_the_chosen_test_over_the_machine_interface() {
    let handout = handout();
    handout.stand_in_for_cargo();
    let (launch, tasks) = (
        &handout.json(".vscode/launch.json")["configurations"][0],
        handout.json(".vscode/tasks.json"),
    );
    let task = tasks["tasks"]
        .as_array()
        .unwrap()
        .iter()
        .find(|task| task["label"] == launch["preLaunchTask"])
        .unwrap();
    // Another copy of this test may be using the port that they name.
    let free_port =
        TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let expand = |text: &Value| {
        let text = text
            .as_str()
            .unwrap()
            .replace("26140", &free_port)
            .replace("${input:test}", "alarm-negative");
        text.replace("${workspaceFolder}", handout.root.to_str().unwrap())
    };

    let mut boot = handout.command(expand(&task["command"]));
    let mut boot = boot
        .args(task["args"].as_array().unwrap().iter().map(expand))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let is_ready =
        Regex::new(&expand(&task["problemMatcher"]["background"]["endsPattern"])).unwrap();
    let mut printed = BufReader::new(boot.stdout.take().unwrap()).lines().map(Result::unwrap);
    printed.find(|line| is_ready.is_match(line)).unwrap();

    let mut gdb = handout.command("sh");
    gdb.arg(expand(&launch["miDebuggerPath"])).arg("--interpreter=mi");
    let mut gdb = gdb.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut requests = gdb.stdin.take().unwrap();
    let mut replies = BufReader::new(gdb.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut ask = |request: &str, last_line: &str| {
        writeln!(requests, "{request}").unwrap();
        let reply =
            replies.find(|line| line.starts_with(last_line) || line.starts_with("^error")).unwrap();
        assert!(reply.starts_with(last_line), "{request}: {reply}");
        reply
    };
    // gdb reads C's escapes, in which any letter may stand for itself.
    let quoted = |text: &Value| format!("\"{}\"", expand(text));
    let line = handout
        .read("kernel/src/timer.rs")
        .lines()
        .position(|line| line.contains("pub fn sleep("))
        .unwrap()
        + 2;
    ask(&expand(&launch["setupCommands"][0]["text"]), "^done");
    ask(&format!("-environment-cd {}", quoted(&launch["cwd"])), "^done");
    ask(&format!("-file-exec-and-symbols {}", quoted(&launch["program"])), "^done");
    ask(
        &format!("-target-select remote {}", expand(&launch["miDebuggerServerAddress"])),
        "^connected",
    );
    let file = quoted(&"${workspaceFolder}/kernel/src/timer.rs".into());
    ask(&format!("-break-insert --source {file} --line {line}"), "^done");
    assert!(ask("-exec-continue", "*stopped").contains("func=\"kernel::timer::sleep\""));
    assert!(ask("-stack-list-variables --simple-values", "^done").contains("value=\"-100\""));
    let current = "-var-create - * \"machine::runtime::slots::SLOTS[0].taken\"";
    assert!(ask(current, "^done").contains("value=\"1\""), "the printers are not loaded");
    ask("-target-detach", "^done");
    ask("-gdb-exit", "^exit");
    assert_eq!(printed.last().unwrap(), "pass tests/threads/alarm-negative");
    assert!(boot.wait().unwrap().success() && gdb.wait().unwrap().success());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_dev_containers_first_command_works() {
    let handout = handout();
    handout.stand_in_for_cargo();
    let command = handout.json(".devcontainer/devcontainer.json")["postCreateCommand"].clone();
    crate::support::run(handout.command("sh").args(["-c", command.as_str().unwrap()]))
        .exits(0)
        .says("Built ");
}
