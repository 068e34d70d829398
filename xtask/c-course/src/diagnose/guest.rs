//! Reads threads and their call stacks out of a stopped C kernel's memory.

use course::debug_info::Layout;
use emulator::Registers;

use super::symbols::Symbols;
use crate::dialect::{Dialect, Stacks};

pub const PAGE: u64 = 4096;
/// A thread's record starts its page, and ends with this number.
const THREAD_MAGIC: u64 = 0xcd6a_bf4b;
/// Where its fields are in Stanford's, for a kernel whose symbols do not say.
const ID: (&str, u64) = ("tid", 0);
const STATUS: (&str, u64) = ("status", 4);
const NAME: (&str, u64) = ("name", 8);
const SAVED_STACK: (&str, u64) = ("stack", 24);
const NAME_SIZE: usize = 16;
const STATUS_NAMES: [&str; 3] = ["running", "ready", "blocked"];
/// How far below the instruction's address a 64-bit interrupt frame keeps the frame pointer.
const FRAME_POINTER_BELOW: u64 = 72;
const KERNEL_CODE_SEGMENT: u64 = 8;
/// The functions in which a kernel stack begins.
const OUTERMOST: [&str; 4] = ["kernel_thread", "main", "pintos_init", "start"];
const MAX_FRAMES: usize = 64;

pub struct Guest<'a> {
    pub memory: Vec<u8>,
    pub kernel: &'a Symbols,
    pub dialect: &'a Dialect,
    pub record: Option<&'a Layout>,
}

impl Guest<'_> {
    pub fn is_users(&self, address: u64) -> bool {
        address < self.dialect.kernel_base
    }

    fn word_size(&self) -> u64 {
        self.dialect.processor.word_size
    }

    /// Memory from a kernel address on.
    pub fn from(&self, address: u64) -> &[u8] {
        let physical = address.checked_sub(self.dialect.kernel_base);
        physical.and_then(|physical| self.memory.get(physical as usize..)).unwrap_or_default()
    }

    pub fn small_word(&self, address: u64) -> Option<u64> {
        Some(u32::from_le_bytes(*self.from(address).first_chunk()?).into())
    }

    fn word(&self, address: u64) -> Option<u64> {
        let (size, mut word) = (self.word_size() as usize, [0; 8]);
        word[..size].copy_from_slice(self.from(address).get(..size)?);
        Some(u64::from_le_bytes(word))
    }

    /// The addresses of the words from `start` to the end of its page.
    fn slots(&self, start: u64) -> impl DoubleEndedIterator<Item = u64> + use<> {
        let size = self.word_size();
        (start / size..=(start | (PAGE - 1)) / size).map(move |index| index * size)
    }

    fn pages(&self) -> impl Iterator<Item = u64> + use<> {
        let base = self.dialect.kernel_base;
        (0..self.memory.len() as u64 / PAGE).map(move |index| base + index * PAGE)
    }

    fn field(&self, thread: u64, (name, usual): (&str, u64)) -> u64 {
        thread + self.record.and_then(|record| record.offset_of(name)).unwrap_or(usual)
    }

    /// The pages that have a thread's stack at their top, whatever is left of its record.
    pub fn stacks(&self) -> impl Iterator<Item = u64> {
        let is_first_return = move |address: u64| {
            self.kernel.function_at(address).is_some_and(|(_, name)| OUTERMOST.contains(&name))
                && self.kernel.follows_call(address, None)
        };
        let has_stack = move |page: u64| {
            self.slots(page + PAGE - 256).filter_map(|slot| self.word(slot)).any(is_first_return)
        };
        self.pages().filter(move |&page| !self.kernel.is_code(page) && has_stack(page))
    }

    pub fn has_overwritten_record(&self) -> bool {
        self.stacks().any(|page| !self.has_magic(page))
    }

    /// For the interrupt frame that keeps its instruction's address at `slot`.
    pub fn vector_at(&self, slot: u64) -> Option<u64> {
        self.small_word(slot - if self.dialect.stacks == Stacks::Scanned { 12 } else { 16 })
    }

    /// The same, in a kernel that has frame pointers.
    pub fn frame_pointer_at(&self, slot: u64) -> u64 {
        self.word(slot - FRAME_POINTER_BELOW).unwrap_or(0)
    }

    fn has_magic(&self, page: u64) -> bool {
        let last = self.record.map_or(PAGE / 2, |record| record.size.min(PAGE));
        (0..last / 4).any(|index| self.small_word(page + 4 * index) == Some(THREAD_MAGIC))
    }

    pub fn threads(&self) -> Vec<u64> {
        self.pages().filter(|&page| self.is_thread(page)).collect()
    }

    pub fn is_thread(&self, page: u64) -> bool {
        let id = self.small_word(self.field(page, ID));
        id.is_some_and(|id| (1..1 << 20).contains(&id))
            && self.status(page).is_some()
            && self.has_magic(page)
    }

    pub fn status(&self, thread: u64) -> Option<&'static str> {
        STATUS_NAMES.get(self.small_word(self.field(thread, STATUS))? as usize).copied()
    }

    pub fn name(&self, thread: u64) -> String {
        let bytes = self
            .from(self.field(thread, NAME))
            .iter()
            .take(NAME_SIZE)
            .take_while(|&&byte| byte != 0);
        bytes.map(|&byte| if byte.is_ascii_graphic() { byte as char } else { ' ' }).collect()
    }

    /// The outermost place on any stack that holds a return address, such that the two pass `test`.
    pub fn find_return(&self, test: impl Fn(u64, u64) -> bool) -> Option<(u64, u64)> {
        // A thread's record may be overwritten, but the top of its stack always has a return address.
        let has_stack = |page: &u64| {
            self.slots(page + PAGE - 256)
                .any(|slot| self.word(slot).is_some_and(|word| self.kernel.is_code(word)))
        };
        let stacks = self.pages().filter(|page| !self.kernel.is_code(*page)).filter(has_stack);
        let mut slots = stacks.flat_map(|page| self.slots(page).rev());
        slots.find_map(|slot| {
            Some((
                slot,
                self.word(slot).filter(|&word| self.kernel.is_code(word) && test(slot, word))?,
            ))
        })
    }

    /// How many interrupts the code whose stack reaches down to `stack_pointer` is inside.
    pub fn interrupt_depth(&self, stack_pointer: u64) -> usize {
        let is_from_entry = |&address: &u64| {
            self.kernel.function_at(address).is_some_and(|(_, name)| name == "intr_entry")
        };
        self.stack_from(stack_pointer)
            .filter_map(|slot| self.word(slot))
            .filter(is_from_entry)
            .count()
    }

    /// Where an interrupt frame on this stack keeps the address of a kernel instruction. Outermost first.
    pub fn interruptions(&self, thread: u64) -> impl Iterator<Item = (u64, u64)> {
        self.slots(thread).rev().filter_map(|slot| Some((slot, self.interrupted_at(slot)?)))
    }

    fn interrupted_at(&self, slot: u64) -> Option<u64> {
        let segment = self.word(slot + self.word_size())? & 0xffff;
        self.word(slot)
            .filter(|&address| segment == KERNEL_CODE_SEGMENT && self.kernel.is_code(address))
    }

    /// The return addresses of a thread that is not running.
    pub fn waiting_calls(&self, thread: u64) -> Vec<u64> {
        if self.dialect.stacks == Stacks::Scanned {
            let stack = self
                .word(self.field(thread, SAVED_STACK))
                .filter(|stack| stack / PAGE == thread / PAGE);
            return stack.map_or(Vec::new(), |stack| self.scan(stack, None));
        }
        // Here the record holds an interrupt frame.
        let saved = self
            .interruptions(thread)
            .last()
            .and_then(|(slot, _)| self.word(slot - FRAME_POINTER_BELOW));
        saved.map_or(Vec::new(), |frame| self.follow(frame, |address| self.word(address)))
    }

    /// The kernel's frames from `at` outwards, each as a return address would be.
    pub fn calls_from(&self, at: Registers) -> Vec<u64> {
        if self.is_users(at.instruction) {
            return Vec::new();
        }
        let callers = match self.dialect.stacks {
            Stacks::FramePointers => self.follow(at.frame_pointer, |address| self.word(address)),
            Stacks::Scanned => self.scan(at.stack_pointer, Some(at.instruction)),
        };
        [vec![at.instruction + 1], callers].concat()
    }

    /// Optimised C keeps no frame pointers. So this looks up the stack for an address just past a
    /// call to the function that it is in, steps out to that caller, and repeats.
    fn scan(&self, stack_pointer: u64, mut inside: Option<u64>) -> Vec<u64> {
        let page = stack_pointer / PAGE * PAGE;
        let (mut calls, mut slots) = (Vec::new(), self.stack_from(stack_pointer));
        let is_outermost = |address| {
            self.kernel.function_at(address).is_some_and(|(_, name)| OUTERMOST.contains(&name))
        };
        while let Some(slot) = slots.next() {
            if slot == page + PAGE && inside.is_some_and(is_outermost) {
                break;
            }
            let callee =
                inside.and_then(|address| self.kernel.function_at(address)).map(|(start, _)| start);
            let Some(mut address) =
                self.word(slot).filter(|&word| self.kernel.follows_call(word, callee))
            else {
                continue;
            };
            if self.kernel.function_at(address).is_some_and(|(_, name)| name == "intr_entry") {
                let Some(interrupted) = slots.find_map(|slot| self.interrupted_at(slot)) else {
                    break;
                };
                address = interrupted + 1;
            }
            calls.push(address);
            inside = Some(address - 1);
        }
        calls
    }

    /// A stack that has overflowed begins in the page above, and this one has no thread's record.
    fn stack_from(&self, stack_pointer: u64) -> impl Iterator<Item = u64> {
        let page = stack_pointer / PAGE * PAGE;
        let above = self.slots(page + PAGE).filter(move |_| !self.is_thread(page));
        self.slots(stack_pointer).chain(above)
    }

    /// KAIST's trees keep frame pointers. The chain ends where it leaves its stack.
    fn follow(&self, mut frame: u64, word: impl Fn(u64) -> Option<u64>) -> Vec<u64> {
        let (mut calls, is_users) = (Vec::new(), self.is_users(frame));
        while calls.len() < MAX_FRAMES && self.is_users(frame) == is_users {
            let Some((outer, mut address)) = word(frame).zip(word(frame.wrapping_add(8))) else {
                break;
            };
            if self.kernel.function_at(address).is_some_and(|(_, name)| name == "intr_entry") {
                let Some(interrupted) =
                    self.slots(frame).find_map(|slot| self.interrupted_at(slot))
                else {
                    break;
                };
                address = interrupted + 1;
            }
            calls.extend(Some(address).filter(|&address| address != 0));
            frame = outer;
        }
        calls
    }

    /// Where a thread left its program, if it has one. The processor saves that at the top of the stack.
    pub fn user_registers(&self, thread: u64) -> Option<Registers> {
        let slot = thread + PAGE - 5 * self.word_size();
        let [instruction, segment, _, stack_pointer] =
            [0, 1, 2, 3].map(|index| self.word(slot + index * self.word_size()));
        let frame_pointer = self.word(slot - FRAME_POINTER_BELOW)?;
        matches!(segment? & 0xffff, 0x1b | 0x23).then_some(Registers {
            instruction: instruction?,
            stack_pointer: stack_pointer?,
            frame_pointer,
        })
    }

    /// A program's frames from `at` outwards.
    pub fn user_calls(&self, thread: u64, at: Registers, program: &Symbols) -> Vec<u64> {
        let mut calls = vec![at.instruction.wrapping_add(1)];
        let Some(tables) = self.page_tables(thread) else { return calls };
        let word = |address| self.word(self.translate(tables, address)?);
        if self.dialect.stacks == Stacks::FramePointers {
            return [calls, self.follow(at.frame_pointer, word)].concat();
        }
        for address in (0..2 * PAGE).map_while(|index| word(at.stack_pointer + 4 * index)) {
            let callee =
                program.function_at(calls[calls.len() - 1].wrapping_sub(1)).map(|(start, _)| start);
            calls.extend(program.follows_call(address, callee).then_some(address));
        }
        calls.truncate(MAX_FRAMES);
        calls
    }

    /// A field of the record, or of what one points to, that maps the thread's own page as the kernel does.
    fn page_tables(&self, thread: u64) -> Option<u64> {
        let fields =
            |record: u64, count| self.slots(record).take(count).filter_map(|slot| self.word(slot));
        let near =
            fields(thread, 128).flat_map(|field| [field].into_iter().chain(fields(field, 4)));
        near.filter(|tables| tables % PAGE == 0)
            .find(|&tables| self.translate(tables, thread) == Some(thread))
    }

    /// The kernel's own address for the same byte.
    fn translate(&self, mut table: u64, address: u64) -> Option<u64> {
        let entries = PAGE / self.word_size();
        for shift in self.dialect.processor.page_table_shifts {
            let entry = self
                .word(table.checked_add((address >> shift) % entries * self.word_size())?)
                .filter(|entry| entry & 1 == 1)?;
            table = self.dialect.kernel_base + (entry & 0xffff_f000);
        }
        Some(table + address % PAGE)
    }
}
