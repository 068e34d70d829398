//! QEMU's control channel, for stopping a guest that cannot stop itself.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::run::{Ending, MEMORY_FILE, Registers};
use crate::host::files;
use crate::host::text::regex;

/// By a clock that shows whole seconds, so at least one has passed.
const SECONDS_WITHOUT_PULSE: u64 = 2;

/// If QEMU has ended, every question just goes unanswered.
pub(super) struct Monitor {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    last_look: Instant,
    greeted: bool,
    /// The pulse's value, and the guest's time when it was first seen.
    last_beat: Option<(Vec<u8>, u64)>,
}

impl Monitor {
    pub fn attach(qemu: &mut Child) -> Option<Self> {
        let (requests, replies) = (qemu.stdin.take()?, BufReader::new(qemu.stdout.take()?));
        Some(Self { requests, replies, last_look: Instant::now(), greeted: false, last_beat: None })
    }

    /// Now and then reads the guest's clock, and stops the guest if that is past `budget` seconds
    /// or has gone on without the `pulse`.
    pub fn stop_if_hung(
        &mut self,
        budget: u32,
        pulse: Option<u64>,
        folder: &Path,
    ) -> Option<Ending> {
        if self.last_look.elapsed() < Duration::from_millis(100) {
            return None;
        }
        self.last_look = Instant::now();
        let beat = || files::read_part(&folder.join(MEMORY_FILE), pulse?, 4).ok();
        let (before, now, after) = (beat(), self.guest_seconds()?, beat());
        match &self.last_beat {
            Some((value, since)) if after.as_ref() == Some(value) => {
                if now >= since + SECONDS_WITHOUT_PULSE {
                    return self.stop().map(Ending::NoPulse);
                }
            }
            _ => self.last_beat = before.map(|value| (value, now)),
        }
        if now > budget.into() { self.stop().map(Ending::OverBudget) } else { None }
    }

    fn guest_seconds(&mut self) -> Option<u64> {
        if !std::mem::replace(&mut self.greeted, true) {
            self.ask("qmp_capabilities", json!({}))?;
        }
        let date = self.ask("qom-get", json!({"path": "/machine", "property": "rtc-time"}))?;
        let field = |name| date[name].as_u64();
        let hours = (field("tm_mday")? - 1) * 24 + field("tm_hour")?;
        Some((hours * 60 + field("tm_min")?) * 60 + field("tm_sec")?)
    }

    fn stop(&mut self) -> Option<Registers> {
        self.ask("stop", json!({}))?;
        let listing =
            self.ask("human-monitor-command", json!({"command-line": "info registers"}))?;
        let found =
            regex!(r"(?s)[ER]BP=(\w+) [ER]SP=(\w+).*?[ER]IP=(\w+)").captures(listing.as_str()?)?;
        let register = |index: usize| u64::from_str_radix(&found[index], 16).ok();
        Some(Registers {
            frame_pointer: register(1)?,
            stack_pointer: register(2)?,
            instruction: register(3)?,
        })
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Option<Value> {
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
