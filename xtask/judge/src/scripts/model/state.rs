//! The model's state, and comparing a report with what is allowed.

use std::collections::HashMap;

use super::memory::Memory;
use super::tree::{Node, Tree};
use crate::scripts::code::INTERPRETER;
use crate::scripts::compile;
use crate::scripts::reports::{Finding, Reports, in_words};
use crate::scripts::script::{Argument, Step};

#[derive(Clone, Copy)]
pub struct Rules {
    /// Files must then grow, too. Otherwise they may.
    pub has_directories: bool,
    pub has_mappings: bool,
    pub memory_size: u32,
}

pub(super) struct Model<'r> {
    pub rules: Rules,
    /// With none, each step gives the first thing that it may.
    pub reports: Option<&'r Reports>,
    pub has_had_error: bool,
    pub tree: Tree,
    /// The last is the one that is running, and the others are its ancestors.
    pub processes: Vec<Process>,
}

pub(super) struct Process {
    pub directory: Node,
    pub variables: HashMap<String, i32>,
    pub descriptors: HashMap<i32, Descriptor>,
    /// The status of each child that it may wait for.
    pub children: HashMap<i32, i32>,
    pub memory: Memory,
}

#[derive(Clone, Copy)]
pub(super) struct Descriptor {
    pub node: Node,
    pub position: usize,
}

impl Process {
    pub fn new(directory: Node, rules: Rules) -> Self {
        let (variables, descriptors, children) = Default::default();
        Self { directory, variables, descriptors, children, memory: Memory::new(rules.memory_size) }
    }
}

/// Why a process takes no more steps.
pub(super) enum Stop<'a> {
    Ended(i32),
    Wrong(Finding<'a>),
}

pub(super) type Taken<'a, T = i32> = Result<T, Stop<'a>>;

/// What a step may give.
pub(super) enum Allowed<'v> {
    /// The most usual comes first.
    OneOf(&'v [i32]),
    /// Any value that passes, with an example and the words for all.
    Such(&'v dyn Fn(i32) -> bool, i32, &'v str),
    Any,
}

impl<'r> Model<'r> {
    pub fn new(rules: Rules, reports: Option<&'r Reports>) -> Self {
        Self {
            rules,
            reports,
            has_had_error: false,
            tree: Tree::with_program(INTERPRETER),
            processes: Vec::new(),
        }
    }

    /// Returns what the step gave, if that is allowed. `reason` says why nothing else is.
    pub fn expect<'a>(&mut self, step: &'a Step, allowed: Allowed, reason: &str) -> Taken<'a> {
        let usual = match allowed {
            Allowed::OneOf(values) => values.first().copied(),
            Allowed::Such(_, example, _) => Some(example),
            Allowed::Any => Some(0),
        };
        let value = self.reports.map_or(usual, |reports| reports.of(step));
        let value = value.ok_or(Stop::Wrong(Finding { step, wrong: None }))?;
        let right = match allowed {
            Allowed::OneOf([]) => "ended the process".into(),
            Allowed::OneOf(values) if !values.contains(&value) => {
                let words =
                    values.iter().map(|&value| in_words(step, value).replacen("gave", "given", 1));
                words.collect::<Vec<_>>().join(", or ")
            }
            Allowed::Such(passes, _, words) if !passes(value) => format!("given {words}"),
            _ => {
                let is_boolean = matches!(step.verb, "create" | "mkdir" | "remove" | "chdir");
                self.has_had_error |= value == if is_boolean { 0 } else { -1 };
                return Ok(value);
            }
        };
        let wrong = format!("{}. It should have {right}, since {reason}.", in_words(step, value));
        Err(Stop::Wrong(Finding { step, wrong: Some(wrong) }))
    }

    /// The same, for a step that may also get the process killed.
    pub fn expect_or_end<'a>(
        &mut self,
        step: &'a Step,
        allowed: Allowed,
        reason: &str,
    ) -> Taken<'a> {
        if self.reports.is_none_or(|reports| reports.of(step).is_none()) {
            self.has_had_error = true;
            // The first process is given no bad arguments, and has no parent to see its end.
            return Err(if self.processes.len() > 1 {
                Stop::Ended(-1)
            } else {
                Stop::Wrong(Finding { step, wrong: None })
            });
        }
        self.expect(step, allowed, reason)
    }

    pub fn current(&mut self) -> &mut Process {
        self.processes.last_mut().expect("a process is running")
    }

    /// A variable that nothing has set is -1.
    pub fn number(&self, step: &Step, index: usize) -> i32 {
        let Some(Argument::Number(sum)) = step.arguments.get(index) else { return 0 };
        let variable = |name: &str| self.processes.last()?.variables.get(name).copied();
        let value = |name: &String| {
            compile::constant(name, self.rules.memory_size).or(variable(name)).unwrap_or(-1)
        };
        let products = sum
            .iter()
            .map(|term| term.names.iter().map(value).fold(term.factor, i32::wrapping_mul));
        products.fold(0, i32::wrapping_add)
    }
}
