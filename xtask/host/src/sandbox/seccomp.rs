//! The system calls that a compiler, make, a shell and an emulator need. Any other fails as unknown.
//!
//! So there are no sockets, no tracing, and no way out of the process group that the monitor watches.

use std::collections::BTreeMap;

use anyhow::Result;
use libc::*;
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCondition, SeccompFilter, SeccompRule,
};

#[rustfmt::skip]
const ALLOWED: &[c_long] = &[
    // Files that are open already, or that Landlock guards.
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev,
    SYS_close, SYS_close_range, SYS_lseek, SYS_dup, SYS_dup3, SYS_pipe2, SYS_ftruncate, SYS_fsync,
    SYS_fdatasync, SYS_flock, SYS_getdents64, SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_unlinkat,
    SYS_renameat2, SYS_linkat, SYS_readlinkat, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs,
    SYS_fstatfs, SYS_faccessat, SYS_faccessat2,
    // A pair of sockets that cannot be connected to anything else is a pipe.
    SYS_socketpair, SYS_recvfrom,
    // Memory.
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_msync,
    // Processes and threads.
    SYS_execve, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid, SYS_futex, SYS_set_tid_address,
    SYS_set_robust_list, SYS_rseq, SYS_sched_yield, SYS_sched_getaffinity, SYS_membarrier,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigsuspend, SYS_rt_sigpending,
    SYS_rt_sigtimedwait, SYS_sigaltstack, SYS_restart_syscall,
    // Waiting.
    SYS_ppoll, SYS_pselect6, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_eventfd2,
    SYS_signalfd4, SYS_nanosleep, SYS_clock_nanosleep, SYS_setitimer,
    // Questions.
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_getgroups, SYS_getpgid, SYS_getrusage, SYS_times, SYS_uname, SYS_sysinfo, SYS_getrandom,
    SYS_clock_gettime, SYS_clock_getres, SYS_gettimeofday,
    // Make asks to be the user that it is already.
    SYS_setresuid, SYS_setresgid,
];
/// Landlock does not guard a file's mode, owner or times. These report success and do nothing.
const IGNORED: &[c_long] =
    &[SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat, SYS_utimensat, SYS_umask];

/// The forms that only x86-64 has kept.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
mod older {
    use libc::*;
    pub const ALLOWED: &[c_long] = &[
        SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_unlink, SYS_rmdir, SYS_rename, SYS_renameat,
        SYS_link, SYS_pipe, SYS_dup2, SYS_poll, SYS_select, SYS_epoll_wait, SYS_fork, SYS_vfork,
        SYS_arch_prctl, SYS_getpgrp, SYS_getrlimit, SYS_alarm, SYS_pause, SYS_time, SYS_creat,
    ];
    pub const IGNORED: &[c_long] = &[SYS_chmod, SYS_chown, SYS_lchown];
    pub const OPEN_AND_MKDIR: Option<[c_long; 2]> = Some([SYS_open, SYS_mkdir]);
}
#[cfg(not(target_arch = "x86_64"))]
mod older {
    use libc::c_long;
    /// The C library uses `renameat`, which `libc` does not name on every processor.
    pub const ALLOWED: &[c_long] = &[38];
    pub const IGNORED: &[c_long] = &[];
    pub const OPEN_AND_MKDIR: Option<[c_long; 2]> = None;
}

/// It reads what the process was started with. Tools that are written in Rust ask for that.
const PR_GET_AUXV: c_int = 0x4155_5856;

/// A call is allowed if any of its rules matches, or if it has none.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

pub(super) fn restrict(also_allowed: &[c_long]) -> Result<()> {
    let whole = |calls: &[&[c_long]]| -> Rules {
        calls.concat().into_iter().map(|call| (call, Vec::new())).collect()
    };
    apply(whole(&[IGNORED, older::IGNORED]), SeccompAction::Errno(0), SeccompAction::Allow)?;
    let mut allowed = whole(&[ALLOWED, older::ALLOWED, IGNORED, older::IGNORED]);
    allowed.extend(with_some_arguments()?);
    allowed.extend(whole(&[also_allowed]));
    apply(allowed, SeccompAction::Allow, SeccompAction::Errno(ENOSYS as u32))
}

fn with_some_arguments() -> Result<Rules> {
    let is = |index, operation: SeccompCmpOp, value: c_int| {
        SeccompCondition::new(index, SeccompCmpArgLen::Dword, operation, value as u64)
    };
    let rule = |index, operation, value| SeccompRule::new(vec![is(index, operation, value)?]);
    let one_of = |index, values: &[c_int]| -> Result<Vec<_>, _> {
        values.iter().map(|&value| rule(index, Eq, value)).collect()
    };
    let bits = |index, mask: c_int, value| rule(index, MaskedEq(mask as u64), value);
    // The oldest Landlock lets a file be emptied by opening it to read.
    let open = |flags| -> Result<Vec<_>> {
        Ok(vec![
            bits(flags, O_TRUNC, 0)?,
            bits(flags, O_ACCMODE, O_WRONLY)?,
            bits(flags, O_ACCMODE, O_RDWR)?,
        ])
    };
    // The monitor must be able to look inside.
    let make_folder = |mode| bits(mode, 0o700, 0o700).map(|rule| vec![rule]);

    let namespaces = CLONE_NEWUSER
        | CLONE_NEWNS
        | CLONE_NEWPID
        | CLONE_NEWNET
        | CLONE_NEWIPC
        | CLONE_NEWUTS
        | CLONE_NEWCGROUP;
    let only_reads_limit = SeccompCondition::new(2, SeccompCmpArgLen::Qword, Eq, 0)?;
    let own_limit = |condition| SeccompRule::new(vec![is(0, Eq, 0)?, condition]);
    let own_id = std::process::id() as c_int;
    let mut rules = Rules::from([
        (SYS_openat, open(2)?),
        (SYS_mkdirat, make_folder(2)?),
        (SYS_clone, vec![bits(0, namespaces | CLONE_PARENT, 0)?]),
        (SYS_kill, one_of(0, &[own_id])?),
        (SYS_tgkill, one_of(0, &[own_id])?),
        (
            SYS_prlimit64,
            vec![own_limit(only_reads_limit)?, own_limit(is(1, Eq, RLIMIT_STACK as c_int)?)?],
        ),
        (SYS_prctl, one_of(0, &[PR_SET_NAME, PR_GET_NAME, PR_SET_TIMERSLACK, PR_GET_AUXV])?),
        (SYS_madvise, one_of(2, &[MADV_DONTNEED, MADV_FREE, MADV_HUGEPAGE, MADV_DONTFORK])?),
        (
            SYS_ioctl,
            one_of(
                1,
                &[TCGETS, TIOCGWINSZ, FIONBIO, FIONREAD, FIOCLEX].map(|request| request as c_int),
            )?,
        ),
        // The others can have signals sent to any process.
        (
            SYS_fcntl,
            one_of(
                1,
                &[
                    F_DUPFD,
                    F_DUPFD_CLOEXEC,
                    F_GETFD,
                    F_SETFD,
                    F_GETFL,
                    F_SETFL,
                    F_GETLK,
                    F_SETLK,
                    F_SETLKW,
                    F_OFD_GETLK,
                    F_OFD_SETLK,
                ],
            )?,
        ),
    ]);
    if let Some([old_open, old_mkdir]) = older::OPEN_AND_MKDIR {
        rules.extend([(old_open, open(1)?), (old_mkdir, make_folder(1)?)]);
    }
    Ok(rules)
}

fn apply(rules: Rules, on_match: SeccompAction, otherwise: SeccompAction) -> Result<()> {
    let filter =
        SeccompFilter::new(rules, otherwise, on_match, std::env::consts::ARCH.try_into()?)?;
    Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?)?)
}
