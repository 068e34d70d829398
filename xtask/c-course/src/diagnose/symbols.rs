//! The code and symbols of a kernel or a user program.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Context, Result};
use fs_err as fs;
use object::{Object, ObjectSection, ObjectSymbol};

pub struct Symbols {
    code_start: u64,
    code: Vec<u8>,
    by_address: BTreeMap<u64, String>,
    by_name: HashMap<String, u64>,
}

impl Symbols {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path)?;
        let elf = object::File::parse(&*bytes)
            .with_context(|| format!("cannot read {}", path.display()))?;
        let text = elf.section_by_name(".text");
        let (code_start, code) =
            text.map_or((0, &[][..]), |text| (text.address(), text.data().unwrap_or_default()));
        let named = elf
            .symbols()
            .filter_map(|symbol| Some((symbol.name().ok()?.to_owned(), symbol.address())));
        let named: Vec<_> = named.filter(|(name, _)| !name.is_empty()).collect();
        let by_address = named.iter().map(|(name, address)| (*address, name.clone())).collect();
        Ok(Self {
            code_start,
            code: code.to_vec(),
            by_address,
            by_name: named.into_iter().collect(),
        })
    }

    pub fn address_of(&self, name: &str) -> Option<u64> {
        self.by_name.get(name).copied()
    }

    /// For a static variable inside a function, which has a number after its name.
    pub fn address_of_local(&self, name: &str) -> Option<u64> {
        let mut symbols = self.by_address.iter();
        symbols
            .find(|(_, other)| other.split('.').next() == Some(name))
            .map(|(&address, _)| address)
    }

    pub fn is_code(&self, address: u64) -> bool {
        address.wrapping_sub(self.code_start) <= self.code.len() as u64
    }

    /// The start and name of the function that `address` is in.
    pub fn function_at(&self, address: u64) -> Option<(u64, &str)> {
        let found = self.by_address.range(..=address).next_back().filter(|_| self.is_code(address));
        found.map(|(&start, name)| (start, &**name))
    }

    /// The function that a direct call just before `address` goes to.
    pub fn callee_before(&self, address: u64) -> Option<u64> {
        let [0xe8, offset @ ..] = self.code_before::<5>(address)? else { return None };
        Some(address.wrapping_add_signed(i32::from_le_bytes(offset).into()))
    }

    /// Whether `address` is just past a call to `callee`. A call through a pointer could be to any function.
    pub fn follows_call(&self, address: u64, callee: Option<u64>) -> bool {
        if let Some(target) = self.callee_before(address).filter(|&target| self.is_code(target)) {
            return callee.is_none_or(|callee| callee == target);
        }
        let is_indirect = |code: [u8; 7]| {
            let starts_at = |length: usize| {
                code[7 - length] == 0xff && indirect_call_length(code[8 - length]) == Some(length)
            };
            (2..=7).any(starts_at)
        };
        // A pointer to a function is no return address, whatever comes before it.
        !self.by_address.contains_key(&address)
            && self.code_before(address).is_some_and(is_indirect)
    }

    fn code_before<const N: usize>(&self, address: u64) -> Option<[u8; N]> {
        self.code.get(..address.checked_sub(self.code_start)? as usize)?.last_chunk().copied()
    }
}

/// From the byte after an opcode of 0xff, unless that makes it some other instruction.
fn indirect_call_length(operand: u8) -> Option<usize> {
    let (mode, operation, register) = (operand >> 6, operand >> 3 & 7, operand & 7);
    let (index, offset) =
        (usize::from(mode != 3 && register == 4), [0, 1, 4, 0][usize::from(mode)]);
    let is_absolute = mode == 0 && register == 5;
    (operation == 2).then_some(2 + index + if is_absolute { 4 } else { offset })
}
