//! The system calls that a tree's course has, and their numbers.

use regex::regex;

use super::api::without_comments;
use super::sources::Sources;

/// Each name in lower case, with its number.
pub struct Calls(Vec<(String, u32)>);

impl Calls {
    pub fn of(sources: &Sources) -> Self {
        let header =
            sources.text_of("lib/syscall-nr.h") + &sources.text_of("include/lib/syscall-nr.h");
        let (mut calls, mut next) = (Vec::new(), 0_u32);
        for found in
            regex!(r"\bSYS_(\w+)\s*(?:=?\s*([0-9]+))?").captures_iter(&without_comments(&header))
        {
            let number =
                found.get(2).and_then(|number| number.as_str().parse().ok()).unwrap_or(next);
            calls.push((found[1].to_lowercase(), number));
            next = number.saturating_add(1);
        }
        Self(calls)
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, number)| *number)
    }

    /// As in KAIST's course, whose `fork` comes just before it.
    pub fn exec_replaces_caller(&self) -> bool {
        self.number("fork").is_some_and(|fork| self.number("exec") == Some(fork + 1))
    }

    /// Whether the first twenty are Stanford's, in Stanford's order.
    pub fn are_stanfords(&self) -> bool {
        (0..).zip(judge::scripts::CALLS).all(|(number, name)| self.number(name) == Some(number))
    }
}
