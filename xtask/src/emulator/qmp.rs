//! QEMU's control channel.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

/// If QEMU has ended or refuses, a question just goes unanswered.
pub(super) struct Qmp {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    has_greeted: bool,
}

impl Qmp {
    pub fn add_to(qemu: &mut Command) {
        qemu.args(["-qmp", "stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    }

    pub fn attach(qemu: &mut Child) -> Option<Self> {
        let (requests, replies) = (qemu.stdin.take()?, BufReader::new(qemu.stdout.take()?));
        Some(Self { requests, replies, has_greeted: false })
    }

    /// What a command of the monitor for people prints.
    pub fn run(&mut self, line: &str) -> Option<String> {
        Some(self.ask("human-monitor-command", json!({"command-line": line}))?.as_str()?.to_owned())
    }

    pub fn ask(&mut self, command: &str, arguments: Value) -> Option<Value> {
        if !std::mem::replace(&mut self.has_greeted, true) {
            self.ask("qmp_capabilities", json!({}))?;
        }
        let request = json!({"execute": command, "arguments": arguments}).to_string() + "\n";
        self.requests.write_all(request.as_bytes()).ok()?;
        // Greetings and events come down the same channel.
        let messages = (&mut self.replies).lines().map_while(Result::ok);
        let mut messages = messages.filter_map(|line| serde_json::from_str::<Value>(&line).ok());
        let reply =
            messages.find(|message| message.get("return").or(message.get("error")).is_some())?;
        reply.get("return").cloned()
    }
}
