//! Turns a script into instructions for the interpreter.

use std::collections::HashMap;

use super::code::Operand::{self, Constant, Variable};
use super::code::{CODE, Code, DATA, INTERPRETER, MEMORY, Operation};
use super::script::{Argument, Outcomes, Problem, Script, Step, Sum};

/// This agrees with kernel/machine/src/exam/shortage.rs.
const FAIL_ALLOCATION: i32 = 0x4641_494c;
/// `rdtsc; shrd eax, edx, 8; ret`
const READ_CLOCK: &str = "0f31 0facd008 c3";
/// The interpreter sets the first four. Then come those that hold parts of sums, and then the script's own.
const FIXED_VARIABLES: [&str; 5] = ["argument", "argc", "argv", "stack", "result"];
const FIRST_OWN_VARIABLE: usize = 32;
const ENTRY_DIGITS: usize = 5;
/// What `child` gives if `exec` has failed.
pub(super) const NOT_STARTED: i32 = -1000;

/// How a script is compiled.
#[derive(Clone, Copy)]
pub(super) struct Options {
    pub memory_size: u32,
    pub has_directories: bool,
    /// Nothing is checked, everything is reported, and a step is skipped if its variable is -1.
    pub is_for_model: bool,
    /// Whether `measure` blocks are skipped.
    pub is_baseline: bool,
}

pub(super) struct Compiled {
    pub code: Vec<u8>,
    /// The first instruction of each boot.
    pub entries: Vec<usize>,
}

pub(super) fn compile(script: &Script, options: Options) -> Result<Compiled, Problem> {
    let mut variables: HashMap<_, _> = FIXED_VARIABLES.into_iter().zip(0..).collect();
    for step in script.all_steps() {
        // Shrinking may take away the step that sets a variable, which then stays -1.
        let used = (0..3).filter_map(|index| step.variable(index));
        let used = used.filter(|name| options.is_for_model && constant(name, 0).is_none());
        for name in step.target.as_deref().into_iter().chain(used) {
            if variables.contains_key(name) {
                continue;
            }
            let index = u8::try_from(FIRST_OWN_VARIABLE + variables.len()).ok();
            let index = index.filter(|&index| index < 64 && constant(name, 0).is_none());
            let problem = format!("`{name}` is a constant, or one variable too many; use another");
            variables.insert(name, index.ok_or((step.line, problem))?);
        }
    }
    let mut compiler = Compiler {
        options,
        variables,
        code: Code::default(),
        temporaries: 0,
        loops: Vec::new(),
        is_quiet: false,
    };
    let entries = script.boots().map(|steps| compiler.process(steps, None));
    let entries = entries.collect::<Result<_, _>>()?;
    let code = compiler.code.encode();
    let too_long = (1, "this script is too long; split it".to_owned());
    (code.len() <= (DATA - CODE) as usize).then_some(Compiled { code, entries }).ok_or(too_long)
}

pub(super) fn constant(name: &str, memory_size: u32) -> Option<i32> {
    let value: u32 = match name {
        "false" => 0,
        "true" => 1,
        "page" => 4096,
        "code" => CODE,
        "data" => DATA,
        "memory" => MEMORY,
        "end" => MEMORY + memory_size,
        "free" => 0x1000_0000,
        "kernel" => 0xc000_0000,
        _ => return None,
    };
    Some(value as i32)
}

/// What a step of a written script may give.
pub(super) fn outcomes(step: &Step) -> Outcomes {
    let words = match step.verb {
        "create" | "remove" | "chdir" | "mkdir" => "true",
        "open" => "2..",
        "read" | "write" => step.words.rsplit(' ').next().unwrap_or_default(),
        "exec" | "start" | "mmap" => "not -1",
        "compare" => "-1",
        "child" if step.inner().iter().any(Step::may_be_killed) => "0 or -1",
        "child" | "wait" => "0",
        "exit" | "halt" => "killed",
        _ => "any",
    };
    step.outcomes.clone().unwrap_or_else(|| words.parse().unwrap_or_default())
}

struct Compiler<'a> {
    options: Options,
    variables: HashMap<&'a str, u8>,
    code: Code,
    /// How many are in use.
    temporaries: u8,
    /// The id and counter of each `repeat` that is open.
    loops: Vec<(i32, u8)>,
    /// In loops, and in processes that run beside others, only failures are reported.
    is_quiet: bool,
}

impl Compiler<'_> {
    /// Returns its first instruction. `argument` is the variable that the parent passes on.
    fn process(&mut self, steps: &[Step], argument: Option<u8>) -> Result<usize, Problem> {
        let (entry, loops) = (self.code.next(), std::mem::take(&mut self.loops));
        if let Some(variable) = argument {
            self.code.copy(variable, Variable(0));
        }
        self.block(steps, self.is_quiet)?;
        self.code.call("exit", 0, &[Constant(0)]);
        self.loops = loops;
        Ok(entry)
    }

    fn block(&mut self, steps: &[Step], is_quiet: bool) -> Result<(), Problem> {
        let was_quiet = std::mem::replace(&mut self.is_quiet, is_quiet);
        for step in steps {
            let in_use = self.temporaries;
            self.step(step)?;
            self.temporaries = in_use;
        }
        self.is_quiet = was_quiet;
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<(), Problem> {
        let at_line = |problem| (step.line, problem);
        let target = self.variables[step.target.as_deref().unwrap_or("result")];
        let guard = step.variable(0).and_then(|name| self.variables.get(name)).copied();
        let guard = guard.filter(|_| self.options.is_for_model && step.block.is_none());
        let skip = guard.map(|variable| self.code.jump_if(variable, Constant(-1), Constant(-1)));
        let result = match &step.block {
            Some(block) if step.is_process() => self.spawn(step, block, target)?,
            Some(block) => self.control(step, block)?,
            None => self.simple(step, target).map_err(at_line)?,
        };
        if !self.is_quiet {
            self.code.report(result, step.id);
        }
        if !self.options.is_for_model && (step.block.is_none() || step.is_process()) {
            self.check(step, target).map_err(at_line)?;
        }
        if let (Some(variable), "close" | "munmap" | "wait") = (guard, step.verb) {
            self.code.copy(variable, Constant(-1));
        }
        self.code.land(skip);
        Ok(())
    }

    /// Returns the instruction that gives the result, as the next two do.
    fn simple(&mut self, step: &Step, target: u8) -> Result<usize, String> {
        let mut operands = Vec::new();
        for (index, argument) in step.arguments.iter().enumerate() {
            operands.push(match (step.verb, index, argument) {
                ("machine-code", 0, Argument::Text(digits, _)) => self.machine_code(digits)?,
                _ => self.argument(argument)?,
            });
        }
        let (operation, extra) = match step.verb {
            "value" => (Operation::Add, None),
            "load" => (Operation::Load, None),
            "store" => (Operation::Store, None),
            "fill" => (Operation::Fill, None),
            "compare" => (Operation::Compare, None),
            "set" => (Operation::Set, None),
            "sum" => (Operation::Sum, None),
            "copy" => (Operation::Copy, None),
            "deeper" => (Operation::Deeper, None),
            "machine-code" => (Operation::MachineCode, None),
            "clock" => (Operation::MachineCode, Some(self.machine_code(READ_CLOCK)?)),
            "survey" => (Operation::Survey, Some(Constant(self.options.has_directories.into()))),
            "call" => (Operation::CallByNumber, None),
            "fail-allocation" => {
                operands.insert(0, Constant(FAIL_ALLOCATION));
                (Operation::CallByNumber, None)
            }
            call => return Ok(self.code.call(call, target, &operands)),
        };
        operands.extend(extra);
        Ok(self.code.emit(operation as u8, target, &operands))
    }

    fn spawn(&mut self, step: &Step, block: &[Step], target: u8) -> Result<usize, Problem> {
        let argument = step.variable(0).and_then(|name| self.variables.get(name)).copied();
        if argument.is_none() && !step.arguments.is_empty() {
            return Err((step.line, format!("`{}` passes on one variable; name it", step.verb)));
        }
        let (over, was_quiet) = (self.code.jump(), self.is_quiet);
        self.is_quiet |= step.verb != "child" && !self.options.is_for_model;
        let entry = self.process(block, argument)?;
        self.is_quiet = was_quiet;
        self.code.land([over]);

        let folder = if self.options.has_directories && step.verb != "command" { "/" } else { "" };
        let start = format!("{folder}{INTERPRETER} {entry:0ENTRY_DIGITS$} ");
        if step.verb == "command" {
            let line = self.code.text(format!("{start}0").as_bytes());
            return Ok(self.code.copy(target, line));
        }
        // The line is then in writable memory, so that a kernel which changes it fails only the test for that.
        let operands = [self.code.text(start.as_bytes()), argument.map_or(Constant(0), Variable)];
        self.code.emit(Operation::Numbered as u8, target, &operands);
        let started = self.code.call("exec", target, &[Variable(target)]);
        if step.verb == "start" {
            return Ok(started);
        }
        let has_failed = self.code.jump_if(target, Constant(-1), Constant(-1));
        self.code.call("wait", target, &[Variable(target)]);
        let done = self.code.jump();
        self.code.land([has_failed]);
        self.code.copy(target, Constant(NOT_STARTED));
        self.code.land([done]);
        Ok(self.code.copy(target, Variable(target)))
    }

    fn control(&mut self, step: &Step, block: &[Step]) -> Result<usize, Problem> {
        let at_line = |problem| (step.line, problem);
        let own = self.temporary().map_err(at_line)?;
        let counter = step.target.as_deref().map_or(own, |name| self.variables[name]);
        if step.verb == "repeat" {
            self.code.copy(counter, Constant(0));
            self.loops.push((step.id, counter));
        }
        let top = self.code.next();
        let argument = step.arguments.first().map(|argument| self.argument(argument));
        let argument = argument.transpose().map_err(at_line)?.unwrap_or(Constant(0));
        let out = match step.verb {
            "measure" => self.options.is_baseline.then(|| self.code.jump()),
            "repeat" => Some(self.code.jump_if(counter, argument, Constant(i32::MAX))),
            _ => {
                self.code.copy(own, argument);
                let within = self.jumps_if_among(own, &outcomes(step)).map_err(at_line)?;
                let out = self.code.jump();
                self.code.land(within);
                Some(out)
            }
        };
        self.block(block, true)?;
        if step.verb == "repeat" {
            self.code.emit(Operation::Add as u8, counter, &[Variable(counter), Constant(1)]);
            self.loops.pop();
        }
        if matches!(step.verb, "repeat" | "while") {
            let back = self.code.jump();
            self.code.aim(back, top);
        }
        self.code.land(out);
        Ok(self.code.copy(own, Constant(0)))
    }

    /// Ends the process, after a report, unless the step has given what it may.
    fn check(&mut self, step: &Step, result: u8) -> Result<(), String> {
        let outcomes = outcomes(step);
        if outcomes.ranges.iter().any(|range| matches!(range, (None, None))) {
            return Ok(());
        }
        let fine = self.jumps_if_among(result, &outcomes)?;
        for (id, variable) in self.loops.clone().into_iter().chain([(-step.id, result)]) {
            let report = self.code.copy(variable, Variable(variable));
            self.code.report(report, id);
        }
        self.code.call("exit", 0, &[Constant(1)]);
        self.code.land(fine);
        Ok(())
    }

    fn jumps_if_among(&mut self, value: u8, outcomes: &Outcomes) -> Result<Vec<usize>, String> {
        let mut jumps = Vec::new();
        for (low, high) in &outcomes.ranges {
            let mut end = |sum: &Option<Sum>, open| {
                sum.as_ref().map_or(Ok(Constant(open)), |sum| self.sum(sum))
            };
            let (low, high) = (end(low, i32::MIN)?, end(high, i32::MAX)?);
            jumps.push(self.code.jump_if(value, low, high));
        }
        Ok(jumps)
    }

    fn argument(&mut self, argument: &Argument) -> Result<Operand, String> {
        match argument {
            Argument::Number(sum) => self.sum(sum),
            Argument::Text(text, None) => Ok(self.code.text(text.as_bytes())),
            Argument::Text(text, Some(_)) if text.len() > 32 => {
                Err("a string with a variable has at most 32 bytes before it".into())
            }
            Argument::Text(text, Some(name)) => {
                let operands = [self.code.text(text.as_bytes()), self.variable(name)?];
                self.compute(Operation::Numbered, operands)
            }
        }
    }

    fn sum(&mut self, sum: &Sum) -> Result<Operand, String> {
        let mut total = Constant(0);
        for term in sum {
            let mut product = Constant(term.factor);
            for name in &term.names {
                let constant = constant(name, self.options.memory_size).map(Constant);
                let factor = constant.map_or_else(|| self.variable(name), Ok)?;
                product = self.compute(Operation::Multiply, [product, factor])?;
            }
            total = self.compute(Operation::Add, [total, product])?;
        }
        Ok(total)
    }

    fn compute(&mut self, operation: Operation, operands: [Operand; 2]) -> Result<Operand, String> {
        Ok(match (operation, operands) {
            (Operation::Add, [Constant(a), Constant(b)]) => Constant(a.wrapping_add(b)),
            (Operation::Multiply, [Constant(a), Constant(b)]) => Constant(a.wrapping_mul(b)),
            (Operation::Add, [Constant(0), other])
            | (Operation::Multiply, [Constant(1), other]) => other,
            _ => {
                let result = self.temporary()?;
                self.code.emit(operation as u8, result, &operands);
                Variable(result)
            }
        })
    }

    fn variable(&self, name: &str) -> Result<Operand, String> {
        let found = self.variables.get(name).copied().map(Variable);
        found.ok_or(format!("nothing sets `{name}`; check its spelling"))
    }

    fn temporary(&mut self) -> Result<u8, String> {
        self.temporaries += 1;
        let index = FIXED_VARIABLES.len() as u8 + self.temporaries;
        let too_many = "these sums are too long; put a part in a variable";
        (usize::from(index) < FIRST_OWN_VARIABLE).then_some(index).ok_or(too_many.into())
    }

    fn machine_code(&mut self, digits: &str) -> Result<Operand, String> {
        let digits = digits.replace(' ', "");
        let byte = |start| u8::from_str_radix(digits.get(start..start + 2)?, 16).ok();
        let bytes: Option<Vec<_>> = (0..digits.len()).step_by(2).map(byte).collect();
        Ok(self.code.text(&bytes.ok_or("write machine code as pairs of hexadecimal digits")?))
    }
}
