//! Stops a guest that cannot stop itself.

use std::collections::HashMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use regex::regex;
use serde_json::json;

use crate::qmp::Qmp;
use crate::run::{Ending, Registers};

/// By a clock that shows whole seconds, so at least one has passed.
const SECONDS_WITHOUT_HEARTBEAT: u64 = 2;
/// Far more than it takes to poll a device, which also leaves the machine as it was.
const INSTRUCTIONS_IN_A_CIRCLE: u64 = 5_000_000;

pub(super) struct Monitor<'a> {
    qmp: &'a mut Qmp,
    last_look: Instant,
    /// Not every machine has its memory in a file.
    memory_file: Option<Arc<File>>,
    memory_size: u64,
    /// The heartbeat's value, and the guest's time when it was first seen.
    last_beat: Option<(Vec<u8>, u64)>,
    /// Since that beat: the memory, and each set of registers seen with it, with the instructions done by then.
    memory: Vec<u8>,
    registers: HashMap<String, u64>,
    /// How the run ends, once that has been decided.
    ending: Option<fn(Registers) -> Ending>,
}

impl<'a> Monitor<'a> {
    pub fn new(qmp: &'a mut Qmp, memory_file: Option<Arc<File>>, memory_size: u64) -> Self {
        Self {
            qmp,
            last_look: Instant::now(),
            memory_file,
            memory_size,
            last_beat: None,
            memory: Vec::new(),
            registers: HashMap::new(),
            ending: None,
        }
    }

    /// Now and then reads the guest's clock, and stops the guest if that is past `budget` seconds
    /// or has gone on without the `heartbeat`.
    pub fn stop_if_hung(&mut self, budget: u32, heartbeat: Option<u64>) -> Option<Ending> {
        if self.last_look.elapsed() < Duration::from_millis(40) {
            return None;
        }
        self.last_look = Instant::now();
        // If QEMU was slow to answer when it was stopped, its clock now stands still.
        if let Some(ending) = self.ending {
            return self.stop(ending);
        }
        let beat = |monitor: &Self| monitor.read_memory(heartbeat?, 4);
        let (before, now, after) = (beat(self), self.guest_seconds()?, beat(self));
        match &self.last_beat {
            Some((value, since)) if after.as_ref() == Some(value) => {
                let has_ever_beaten = value.iter().any(|&byte| byte != 0);
                if now >= since + SECONDS_WITHOUT_HEARTBEAT
                    || (has_ever_beaten && self.has_come_full_circle() == Some(true))
                {
                    return self.stop(Ending::NoHeartbeat);
                }
            }
            _ => self.last_beat = before.map(|value| (value, now)),
        }
        if now > budget.into() { self.stop(Ending::OverBudget) } else { None }
    }

    /// Whether the machine is just as it was many instructions ago, so that waiting is of no use.
    fn has_come_full_circle(&mut self) -> Option<bool> {
        let before = self.instructions()?;
        let registers = self.register_listing()?;
        let memory = self.read_memory(0, self.memory_size)?;
        if memory != self.memory {
            (self.memory, self.registers) = (memory, HashMap::new());
        }
        let after = self.instructions()?;
        Some(before > *self.registers.entry(registers).or_insert(after) + INSTRUCTIONS_IN_A_CIRCLE)
    }

    fn read_memory(&self, address: u64, length: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; usize::try_from(length).ok()?];
        self.memory_file.as_ref()?.read_exact_at(&mut bytes, address).ok().map(|()| bytes)
    }

    fn instructions(&mut self) -> Option<u64> {
        self.qmp.ask("query-replay", json!({}))?["icount"].as_u64()
    }

    fn register_listing(&mut self) -> Option<String> {
        self.qmp.run("info registers")
    }

    fn guest_seconds(&mut self) -> Option<u64> {
        let date = self.qmp.ask("qom-get", json!({"path": "/machine", "property": "rtc-time"}))?;
        let field = |name| date[name].as_u64();
        let hours = (field("tm_mday")? - 1) * 24 + field("tm_hour")?;
        Some((hours * 60 + field("tm_min")?) * 60 + field("tm_sec")?)
    }

    fn stop(&mut self, ending: fn(Registers) -> Ending) -> Option<Ending> {
        self.ending = Some(ending);
        self.qmp.ask("stop", json!({}))?;
        let listing = self.register_listing()?;
        let found = regex!(r"(?s)[ER]BP=(\w+) [ER]SP=(\w+).*?[ER]IP=(\w+)").captures(&listing)?;
        let register = |index: usize| u64::from_str_radix(&found[index], 16).ok();
        Some(ending(Registers {
            frame_pointer: register(1)?,
            stack_pointer: register(2)?,
            instruction: register(3)?,
        }))
    }
}
