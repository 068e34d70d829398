//! Adds to a failure what its own words leave out.

use regex::regex;

use course::commands::NAME_LIMIT;
use judge::failure::{Cause, Failure};
use judge::first_steps;

use super::leaks;
use crate::build::binaries::Binaries;

const DEATHS_SHOWN: usize = 3;
/// Pintos's own advice is to stay well under this.
const LARGE_RECORD: u64 = 1024;

pub const OVERWRITTEN: &str = "A thread's record has been overwritten. It shares one page of 4 KiB with the thread's stack, \
                               so that is usually a stack overflow.";

/// A large `struct thread` leaves little room for a stack. It is named only beside the signs of an overflow.
pub fn with_record_size(failure: Failure, log: &str, binaries: &Binaries) -> Failure {
    let may_have_overflowed = log.contains(OVERWRITTEN) || failure.cause == Cause::TripleFault;
    let layout = may_have_overflowed.then(|| binaries.thread_layout()).flatten();
    let large = layout.filter(|layout| layout.size > LARGE_RECORD);
    match large.and_then(|layout| Some((layout.size, layout.largest_field()?))) {
        Some((size, (field, bytes))) => failure.with_details(format!(
            "`struct thread` takes {size} bytes of its page, which leaves {} for the stack. Its largest field is `{field}`, \
             with {bytes}; allocate that apart.",
            4096_u64.saturating_sub(size)
        )),
        None if log.contains(OVERWRITTEN) => failure.with_details("Look for large locals and deep recursion."),
        None => failure,
    }
}

/// Names the usual cause of some failures that do not explain themselves.
pub fn with_cause(failure: Failure, log: &str) -> Failure {
    let refused =
        regex!(r"in fsutil_(?:extract|put)\(\): (\S+): create failed").captures(&failure.message);
    if let Some(name) =
        refused.map(|found| found[1].to_owned()).filter(|name| name.len() > NAME_LIMIT)
    {
        let message = format!(
            "\"{name}\" cannot be put on the disk, since its name has {} characters.",
            name.len()
        );
        return failure.because(
            &message,
            &format!("Pintos allows {NAME_LIMIT}. Give the test or the file a shorter name."),
        );
    }
    let failure = first_steps::explain(failure, log);
    if !log.contains("Kernel command line") && !log.contains("Pintos booting") {
        return failure.with_details(
            "The kernel never reached its first printf. Either code before that point faults, or \
             today's linker laid the kernel out wrongly: compare threads/kernel.lds.S and the rules \
             for kernel.bin and loader.bin in Makefile.build with a current Pintos's.",
        );
    }
    failure
}

/// Our own call stack has all that the kernel's has.
pub fn with_one_stack(failure: Failure) -> Failure {
    let has_ours = failure.details.contains("\" panicked. Call stack:");
    let kept =
        failure.details.lines().filter(|line| !(has_ours && line.starts_with("Call stack:")));
    failure.reworded(&failure.message, &kept.collect::<Vec<_>>().join("\n"))
}

/// Says where processes were killed or gave up. `subject` is the program that the boot ran.
pub fn with_programs(
    failure: Failure,
    log: &str,
    subject: &str,
    fatal_faults: &[(String, String)],
) -> Failure {
    let failure = with_one_stack(failure);
    // A test that runs out of memory kills processes on purpose.
    if failure.is_before_subject || leaks::is_suspected(subject, &failure) {
        return failure;
    }
    let announced = regex!(
        r"(?m)^(\S+).*: dying due to interrupt.*\nInterrupt .* at [er]ip=(?:0x)?([0-9a-f]+)"
    );
    let announced = announced.captures_iter(log).filter_map(|found| {
        let after = u64::from_str_radix(&found[2], 16).ok()?.wrapping_add(1);
        Some((found[1].to_owned(), format!("Call stack: [{}] {after:#x}.", &found[1])))
    });
    let mut deaths: Vec<_> = announced.collect();
    if deaths.is_empty() {
        let has_died = |name: &str| {
            name.split_whitespace()
                .next()
                .is_some_and(|name| log.contains(&format!("{name}: exit(-1)")))
        };
        deaths.extend(fatal_faults.iter().filter(|(name, _)| has_died(name)).cloned());
    }
    deaths.dedup();
    let deaths = deaths
        .into_iter()
        .map(|(name, stack)| format!("The process \"{name}\" was killed by a fault. {stack}"));

    let aborts =
        regex!(r"(?ms)^User process ABORT at .*?^Call stack:([ 0-9a-fx]*)(?:.*?^(\S+): exit\()?");
    let aborts = aborts.captures_iter(log).map(|found| {
        let name = found.get(2).map_or(subject, |name| name.as_str());
        format!("The process \"{name}\" failed an assertion. Call stack: [{name}]{}.", &found[1])
    });
    failure.with_details(deaths.chain(aborts).take(DEATHS_SHOWN).collect::<Vec<_>>().join("\n"))
}
