//! Landlock decides which files can be opened, and seccomp shuts the ways round it.

use anyhow::{Context, Result};
use landlock::{
    ABI, Access, AccessFs, CompatLevel, Compatible, Ruleset, RulesetAttr, RulesetCreatedAttr,
    path_beneath_rules,
};
use nix::unistd::{Pid, getpgid};

use super::policy::Policy;
use super::seccomp;

/// The first that lets a file move between folders, as a compiler's must.
const OLDEST: ABI = ABI::V2;

/// Confines this thread, and whatever it starts, for good.
pub fn enforce(policy: &Policy) -> Result<()> {
    restrict_files(policy).context(
        "it needs Landlock, as in Linux 5.19 or later, and that is missing or turned off",
    )?;
    seccomp::restrict(&policy.also_allowed)
        .context("it needs seccomp filters, and those are missing or turned off")
}

/// Those that the grader's own caller left open would lead out of the sandbox.
pub fn close_inherited_files() {
    close_fds::set_fds_cloexec(3, &[]);
}

/// No process can leave its group, so that tells which sandbox it is in.
pub fn group_of(process: u32) -> Option<u32> {
    // rustix's `getpgid` panics on the kernel's own threads.
    getpgid(Some(Pid::from_raw(process as i32))).ok().map(|group| group.as_raw() as u32)
}

pub fn name_of_call(number: i64) -> String {
    syscalls::Sysno::new(number as usize).map_or(number.to_string(), |call| call.name().into())
}

fn restrict_files(policy: &Policy) -> Result<()> {
    use AccessFs::*;
    let read = AccessFs::from_read(OLDEST);
    // No links, pipes or sockets: the grader opens what is left here, with its own rights.
    let write = read | WriteFile | MakeReg | MakeDir | RemoveFile | RemoveDir | Refer;
    Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(AccessFs::from_all(OLDEST))?
        .create()?
        .add_rules(path_beneath_rules(&policy.readable, read))?
        .add_rules(path_beneath_rules([&policy.folder], write))?
        .add_rules(path_beneath_rules(["/dev/null"], ReadFile | WriteFile))?
        .restrict_self()?;
    Ok(())
}
