//! What a running process has used, where Linux's `/proc` tells.

use fs_err as fs;

pub struct Usage {
    /// With that of the children that it has waited for.
    pub cpu_milliseconds: u64,
    pub threads: u64,
    /// Resident bytes.
    pub memory: u64,
}

impl Usage {
    pub fn of(process: u32) -> Option<Self> {
        let record = fs::read(format!("/proc/{process}/stat")).ok()?;
        // The process chooses the name that comes before, which need not be text.
        let record = String::from_utf8_lossy(&record);
        let fields: Vec<_> = record.rsplit_once(')')?.1.split_whitespace().collect();
        // As proc_pid_stat(5) numbers them.
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        let ticks: u64 = (14..=17).map(field).sum::<Option<_>>()?;
        Some(Self {
            cpu_milliseconds: ticks * 1000 / rustix::param::clock_ticks_per_second(),
            threads: field(20)?,
            memory: field(24)? * rustix::param::page_size() as u64,
        })
    }
}
