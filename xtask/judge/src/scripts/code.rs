//! The interpreter's instructions.
//!
//! The interpreter is tests/user/src/interpreter.rs, and for C kernels xtask/c-course/interpreter/calls.c.
//! Both must agree with this file.

use std::collections::HashMap;

use Operand::{Constant, Variable};

/// The name of its file.
pub const INTERPRETER: &str = "calls";
/// By their numbers in Stanford's Pintos.
pub const CALLS: [&str; 20] = [
    "halt", "exit", "exec", "wait", "create", "remove", "open", "filesize", "read", "write",
    "seek", "tell", "close", "mmap", "munmap", "chdir", "mkdir", "readdir", "isdir", "inumber",
];

/// Where the interpreter finds the instructions and strings, which are read-only.
pub(super) const CODE: u32 = 0x0810_0000;
/// Pages that come from its file.
pub(super) const DATA: u32 = 0x0820_0000;
/// Pages that start as zeros.
pub(super) const MEMORY: u32 = 0x0830_0000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Add,
    Multiply,
    /// To the third operand, if the target is between the first two.
    JumpIfWithin,
    Load,
    Store,
    Fill,
    Compare,
    Set,
    Sum,
    Copy,
    /// Gives a string with a number after it.
    Numbered,
    Deeper,
    MachineCode,
    Survey,
    CallByNumber,
    /// The other calls follow, by their numbers.
    Halt = 32,
}

/// In 20 bytes: the operation, the target, a bit for each operand that is a variable, and then the rest.
#[derive(Clone, Copy)]
struct Instruction {
    operation: u8,
    target: u8,
    /// Whether any result but 0 counts as 1.
    is_boolean: bool,
    /// The step that the result is reported for: 0 for none, and its negative for a failure.
    report: i32,
    operands: [Operand; 3],
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Constant(i32),
    Variable(u8),
    /// The address of this place among the strings.
    Text(usize),
}

/// A function that adds an instruction returns its index.
#[derive(Default)]
pub(super) struct Code {
    instructions: Vec<Instruction>,
    strings: Vec<u8>,
    /// Where each of them starts.
    places: HashMap<Vec<u8>, usize>,
}

impl Code {
    pub fn text(&mut self, bytes: &[u8]) -> Operand {
        Operand::Text(*self.places.entry(bytes.into()).or_insert_with(|| {
            let place = self.strings.len();
            self.strings.extend(bytes.iter().chain(b"\0"));
            place
        }))
    }

    pub fn call(&mut self, name: &str, target: u8, operands: &[Operand]) -> usize {
        let number = CALLS.iter().position(|call| *call == name).expect("the parser knows it");
        let index = self.emit(Operation::Halt as u8 + number as u8, target, operands);
        self.instructions[index].is_boolean =
            matches!(name, "create" | "remove" | "chdir" | "mkdir" | "readdir" | "isdir");
        index
    }

    pub fn copy(&mut self, target: u8, value: Operand) -> usize {
        self.emit(Operation::Add as u8, target, &[value])
    }

    pub fn jump(&mut self) -> usize {
        self.jump_if(0, Constant(i32::MIN), Constant(i32::MAX))
    }

    pub fn jump_if(&mut self, variable: u8, low: Operand, high: Operand) -> usize {
        self.emit(Operation::JumpIfWithin as u8, variable, &[low, high])
    }

    /// Has these jumps go to the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        jumps.into_iter().for_each(|jump| self.aim(jump, self.next()));
    }

    pub fn aim(&mut self, jump: usize, destination: usize) {
        self.instructions[jump].operands[2] = Constant(destination as i32);
    }

    pub fn report(&mut self, instruction: usize, id: i32) {
        self.instructions[instruction].report = id;
    }

    pub fn next(&self) -> usize {
        self.instructions.len()
    }

    pub fn emit(&mut self, operation: u8, target: u8, given: &[Operand]) -> usize {
        let operands =
            std::array::from_fn(|index| given.get(index).copied().unwrap_or(Constant(0)));
        self.instructions.push(Instruction {
            operation,
            target,
            is_boolean: false,
            report: 0,
            operands,
        });
        self.instructions.len() - 1
    }

    pub fn encode(&self) -> Vec<u8> {
        let (mut code, strings) = (Vec::new(), CODE as usize + 20 * self.instructions.len());
        for &Instruction { operation, target, is_boolean, report, operands } in &self.instructions {
            let bit = |index: usize| u8::from(matches!(operands[index], Variable(_))) << index;
            code.extend([operation, target, (0..3).map(bit).sum(), is_boolean.into()]);
            code.extend(report.to_le_bytes());
            code.extend(operands.into_iter().flat_map(|operand| match operand {
                Constant(value) => value.to_le_bytes(),
                Variable(index) => i32::from(index).to_le_bytes(),
                Operand::Text(offset) => ((strings + offset) as i32).to_le_bytes(),
            }));
        }
        code.extend(&self.strings);
        code
    }
}
