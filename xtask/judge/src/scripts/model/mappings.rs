//! `mmap` and `munmap`, and a program's own use of its memory.

use super::memory::PAGE;
use super::state::{Allowed, Model, Taken};
use crate::scripts::executable::pattern;
use crate::scripts::script::Step;

impl Model<'_> {
    pub(super) fn map<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let (number, start) = (self.number(step, 0), self.number(step, 1) as u32 as usize);
        let node = self.current().descriptors.get(&number).map(|open| open.node);
        let Some(node) = node.filter(|_| start < 0xc000_0000) else {
            return self.expect_or_end(
                step,
                Allowed::OneOf(&[-1]),
                "only an open file can be mapped, and only in user memory",
            );
        };
        let known = self.tree.bytes(node).cloned();
        self.current().memory.has_unknown_pages |= known.is_none();
        let contents = known.unwrap_or_default();
        if contents.is_empty() || self.current().memory.has_unknown_pages {
            self.tree.forget_contents(node);
            return self.expect(step, Allowed::Any, "");
        }
        if start == 0
            || !start.is_multiple_of(PAGE)
            || self.current().memory.overlaps(start, contents.len())
        {
            return self.expect(
                step,
                Allowed::OneOf(&[-1]),
                "those are not whole pages that are free",
            );
        }
        let taken: Vec<_> = self.current().memory.mapping_ids().into_iter().chain([-1]).collect();
        let is_new = |id| !taken.contains(&id);
        let id = self.expect(
            step,
            Allowed::Such(&is_new, step.id, "an id of its own"),
            "those pages are free",
        )?;
        if self.processes.iter().any(|process| process.memory.has_mapped(node)) {
            // Two mappings of a file may share their pages, or may not.
            self.tree.forget_contents(node);
        }
        self.current().memory.map(id, start, node, &contents);
        Ok(id)
    }

    /// `munmap`, `fill` and `sum`.
    pub(super) fn use_memory<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let (first, length) = (self.number(step, 0), self.number(step, 1).max(0) as usize);
        let (address, is_fill) = (first as u32, step.verb == "fill");
        if step.verb == "munmap" && self.current().memory.mapping_ids().contains(&first) {
            let process = self.processes.last_mut().expect("a process is running");
            process.memory.unmap(first, &mut self.tree);
            return self.expect(step, Allowed::Any, "");
        }
        if step.verb == "munmap" || self.current().memory.has_unknown_pages {
            self.current().memory.forget_contents();
            return self.expect_or_end(step, Allowed::Any, "");
        }
        let file = self.current().memory.file_at(address);
        if length > 0 && !self.current().memory.allows(address, length, is_fill) {
            // The bytes before the bad page may have been written.
            file.inspect(|&node| self.tree.forget_contents(node));
            return self.expect_or_end(
                step,
                Allowed::OneOf(&[]),
                "that memory is not the program's",
            );
        }
        let is_sure = file.is_none_or(|node| self.tree.bytes(node).is_some());
        if is_fill {
            let start = self.number(step, 2) as u32;
            let bytes: Vec<_> =
                (0..length as u32).map(|index| pattern(start % 251 + index)).collect();
            self.current().memory.write(address, &bytes, length);
            return self.expect(step, Allowed::Any, "");
        }
        match self.current().memory.read(address, length).filter(|_| is_sure) {
            Some(bytes) => {
                let sum = bytes
                    .iter()
                    .fold(0, |sum: i32, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
                self.expect(
                    step,
                    Allowed::OneOf(&[sum]),
                    "that is the checksum of the bytes that the steps so far have put there",
                )
            }
            None => self.expect(step, Allowed::Any, ""),
        }
    }
}
