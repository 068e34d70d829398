//! QEMU's control channel.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use terminal::stop::stop_signal;

/// How long a reply is waited for. After that, the caller sees whether QEMU is stuck or only slow.
pub(super) const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

/// If QEMU has ended, is stuck or refuses, a question just goes unanswered.
pub(super) struct Qmp {
    requests: ChildStdin,
    messages: Receiver<Value>,
    /// How many requests have been sent. Each has its number, so a late reply is taken for no other's.
    count: u64,
    is_owed_reply: bool,
}

impl Qmp {
    pub fn add_to(qemu: &mut Command) {
        qemu.args(["-qmp", "stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    }

    pub fn attach(qemu: &mut Child) -> Option<Self> {
        let (requests, output) = (qemu.stdin.take()?, BufReader::new(qemu.stdout.take()?));
        let (sender, messages) = mpsc::channel();
        let lines = output.lines().map_while(Result::ok);
        let mut parsed = lines.filter_map(|line| serde_json::from_str(&line).ok());
        std::thread::Builder::new()
            .spawn(move || parsed.try_for_each(|one| sender.send(one)))
            .ok()?;
        let mut qmp = Self { requests, messages, count: 0, is_owed_reply: false };
        qmp.send("qmp_capabilities", json!({}))?;
        Some(qmp)
    }

    /// What a command of the monitor for people prints.
    pub fn run(&mut self, line: &str) -> Option<String> {
        Some(self.ask("human-monitor-command", json!({"command-line": line}))?.as_str()?.to_owned())
    }

    pub fn ask(&mut self, command: &str, arguments: Value) -> Option<Value> {
        // Requests that pile up unread would fill the pipe, and then the write would wait.
        if self.is_owed_reply {
            self.receive()?;
        }
        self.send(command, arguments)?;
        self.receive()?.get("return").cloned()
    }

    fn send(&mut self, command: &str, arguments: Value) -> Option<()> {
        (self.count, self.is_owed_reply) = (self.count + 1, true);
        let request = json!({"execute": command, "arguments": arguments, "id": self.count});
        self.requests.write_all(format!("{request}\n").as_bytes()).ok()
    }

    /// The reply to the last request. Greetings and events come down the same channel.
    fn receive(&mut self) -> Option<Value> {
        let start = Instant::now();
        while start.elapsed() < REPLY_TIMEOUT && stop_signal().is_none() {
            match self.messages.recv_timeout(Duration::from_millis(50)) {
                Ok(message) if message["id"] == self.count => {
                    self.is_owed_reply = false;
                    return Some(message);
                }
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return None,
            }
        }
        None
    }
}
