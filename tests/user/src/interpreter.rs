//! `calls ENTRY ARGUMENT`: runs a script of system calls, which the grader has compiled and added to this file.
//!
//! xtask/judge/src/scripts/code.rs defines the instructions, and xtask/c-course/interpreter/calls.c is this same
//! program for C kernels. A script may name any address, so all of its accesses are volatile.

use core::ptr;

use crate::harness::prelude::*;
use crate::vm::stack::with_stack_array;

const CODE: *const Instruction = ptr::without_provenance(0x0810_0000);
const FIRST_CALL: u8 = 32;
/// The pattern that `fill` writes counts from 1 to this, again and again.
const PERIOD: u32 = 251;

#[derive(Clone, Copy)]
#[repr(C)]
struct Instruction {
    operation: u8,
    target: u8,
    /// A bit for each operand that is the index of a variable.
    variables: u8,
    is_boolean: bool,
    report: i32,
    operands: [i32; 3],
}

struct Interpreter {
    variables: [i32; 64],
    /// For a string with a number after it, and for a report.
    texts: [Text; 2],
}

struct Text([u8; 48], usize);

pub(crate) fn main(arguments: Arguments) -> i32 {
    let number = |index| arguments.get(index).and_then(|word| word.parse().ok()).unwrap_or(0);
    let mut interpreter =
        Interpreter { variables: [-1; 64], texts: [Text([0; 48], 0), Text([0; 48], 0)] };
    let stack = (&raw const arguments).addr() as i32;
    let first = [number(2), arguments.len() as i32, arguments.address() as i32, stack];
    interpreter.variables[..4].copy_from_slice(&first);
    interpreter.run(number(1) as usize)
}

impl Interpreter {
    fn run(&mut self, mut next: usize) -> ! {
        loop {
            // SAFETY: the grader has put the script there, and every path through it ends with `exit`.
            let instruction = unsafe { CODE.add(next).read_volatile() };
            let target = usize::from(instruction.target) % 64;
            let [a, b, c] = core::array::from_fn(|index| match instruction.operands[index] {
                variable if instruction.variables >> index & 1 == 1 => {
                    self.variables[variable as usize % 64]
                }
                constant => constant,
            });
            next += 1;
            let result = match instruction.operation {
                0 => a.wrapping_add(b),
                1 => a.wrapping_mul(b),
                2 => {
                    next =
                        if (a..=b).contains(&self.variables[target]) { c as usize } else { next };
                    continue;
                }
                10 => self.texts[0].start().string(a).number(b).address(),
                11 => self.go_deeper(a, instruction.report, next),
                13 => survey(a, b != 0),
                14 => call(a, [b, 0, 0]),
                FIRST_CALL.. => call((instruction.operation - FIRST_CALL).into(), [a, b, c]),
                operation => use_memory(operation, a, b, c),
            };
            self.variables[target] =
                if instruction.is_boolean { (result != 0).into() } else { result };
            self.report(instruction.report, self.variables[target]);
        }
    }

    /// Goes on with that many bytes of the stack skipped, and `stack` at the lowest of them.
    fn go_deeper(&mut self, length: i32, id: i32, next: usize) -> i32 {
        with_stack_array(length as usize, &mut |array| {
            self.variables[3] = array.as_ptr().addr() as i32;
            self.report(id, 0);
            self.run(next)
        });
        0
    }

    fn report(&mut self, id: i32, value: i32) {
        if id != 0 {
            let line = self.texts[1]
                .start()
                .bytes(b"(calls) ")
                .number(id)
                .bytes(b": ")
                .number(value)
                .bytes(b"\n");
            write(STDOUT, &line.0[..line.1]);
        }
    }
}

fn use_memory(operation: u8, a: i32, b: i32, c: i32) -> i32 {
    let pattern = || (1..=PERIOD as u8).cycle().skip((c as u32 % PERIOD) as usize);
    match operation {
        // SAFETY: the script names memory that the interpreter does not use, or that gets the process killed.
        3 => return unsafe { (a as *const i32).read_volatile() },
        // SAFETY: as above.
        4 => unsafe { (a as *mut i32).write_volatile(b) },
        5 => (0..b).zip(pattern()).for_each(|(index, byte)| store(a, index, byte)),
        6 => {
            return (0..b)
                .zip(pattern())
                .position(|(index, byte)| load(a, index) != byte)
                .map_or(-1, |index| index as i32);
        }
        7 => (0..b).for_each(|index| store(a, index, c as u8)),
        8 => {
            return (0..b).fold(0, |sum: i32, index| {
                sum.wrapping_mul(31).wrapping_add(load(a, index).into())
            });
        }
        9 => (0..c).for_each(|index| store(a, index, load(b, index))),
        _ => {
            // SAFETY: the script's machine code is a function of one word, unless it gets the process killed.
            return unsafe {
                core::mem::transmute::<usize, extern "C" fn(i32) -> i32>(a as usize)(b)
            };
        }
    }
    0
}

fn load(address: i32, offset: i32) -> u8 {
    // SAFETY: as in `use_memory`.
    unsafe { (address.wrapping_add(offset) as *const u8).read_volatile() }
}

fn store(address: i32, offset: i32, byte: u8) {
    // SAFETY: as in `use_memory`.
    unsafe { (address.wrapping_add(offset) as *mut u8).write_volatile(byte) }
}

/// Gives -1 if nothing is at the path, a file's size, or -2 less the number of a directory's names.
fn survey(path: i32, has_directories: bool) -> i32 {
    let file = call(Number::Open as i32, [path, 0, 0]);
    if file == -1 {
        return -1;
    }
    let found = match has_directories && isdir(file) {
        true => -2 - core::iter::from_fn(|| readdir(file)).take(1000).count() as i32,
        false => filesize(file),
    };
    close(file);
    found
}

fn call(number: i32, arguments: [i32; 3]) -> i32 {
    // SAFETY: as in `use_memory`.
    unsafe { user::by_number(number as usize, arguments.map(|argument| argument as usize)) }
}

impl Text {
    fn start(&mut self) -> &mut Self {
        *self = Self([0; 48], 0);
        self
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0[self.1..][..bytes.len()].copy_from_slice(bytes);
        self.1 += bytes.len();
        self
    }

    fn string(&mut self, address: i32) -> &mut Self {
        (0..)
            .map(|index| load(address, index))
            .take_while(|&byte| byte != 0)
            .fold(self, |text, byte| text.bytes(&[byte]))
    }

    fn number(&mut self, number: i32) -> &mut Self {
        let (sign, size) = (if number < 0 { "-" } else { "" }, number.unsigned_abs());
        let digits = (0..=size.checked_ilog10().unwrap_or(0))
            .rev()
            .map(|place| size / 10u32.pow(place) % 10);
        digits.fold(self.bytes(sign.as_bytes()), |text, digit| text.bytes(&[b'0' + digit as u8]))
    }

    fn address(&mut self) -> i32 {
        self.0.as_mut_ptr().expose_provenance() as i32
    }
}
