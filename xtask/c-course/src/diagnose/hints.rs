//! Adds to a failure what its own words leave out.

use std::collections::BTreeSet;

use regex::regex;

use course::FIRST_PROJECT;
use host::{encoding, file_set};
use judge::failure::Failure;

use crate::tree::sources::Sources;

const DEATHS_SHOWN: usize = 3;

/// The line that a look at a panicked kernel's stack adds to its log.
pub const NESTED_FAULTS: &str = "The fault's handler faulted too, again and again.\n";

/// Names the usual cause of some failures that do not explain themselves.
pub fn with_cause(failure: Failure, log: &str) -> Failure {
    if log.contains(NESTED_FAULTS) {
        return failure.with_details(
            "The handler of a fault faulted too, again and again, until the stack overflowed. The first \
             fault was in the function just after `intr_handler` above.",
        );
    }
    if regex!(r"is_thread|thread_current\(\).*THREAD_RUNNING").is_match(&failure.message) {
        return failure.with_details(
            "A thread's record has been overwritten. That is usually a stack overflow: the record \
             and the stack share one 4 KiB page, so avoid large locals and deep recursion.",
        );
    }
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

/// A finished tree often builds only with its later projects' code.
pub fn for_build(tree: &Sources, messages: &str) -> Option<String> {
    let missing =
        regex!(r"undefined reference to `(\w+)'|has no member named '(\w+)'|'(\w+)' undeclared");
    let names: BTreeSet<_> = missing
        .captures_iter(messages)
        .filter_map(|found| Some(found.iter().skip(1).flatten().next()?.as_str()))
        .collect();
    let later: &[_] = match &*tree.project.name {
        FIRST_PROJECT => &["userprog", "filesys", "vm"],
        "userprog" | "filesys" => &["vm"],
        _ => &[],
    };
    later.iter().find_map(|project| {
        let sources = file_set::read_all(&tree.copy(), &[project]).ok()?;
        let sources = sources.iter().filter(|(name, _)| name.ends_with(".c"));
        let code: String = sources.map(|(_, bytes)| encoding::decode(bytes)).collect();
        let words: BTreeSet<_> = regex!(r"\w+").find_iter(&code).map(|word| word.as_str()).collect();
        let name = names.intersection(&words).next()?;
        Some(format!(
            "`{name}` is used in {project}, so a later project's code is probably the cause. Check that project with \
             `--project NAME`, or put `#ifdef` round its code, or go back to the commit that finished {}.\n",
            tree.project.name
        ))
    })
}
