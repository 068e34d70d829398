//! The calls that take a descriptor.

use super::state::{Allowed, Descriptor, Model, Taken};
use crate::scripts::script::Step;

/// No generated file grows past this, so the disk is never full.
const SIZE_LIMIT: usize = 1 << 20;

impl Model<'_> {
    pub(super) fn use_descriptor<'a>(&mut self, step: &'a Step) -> Taken<'a> {
        let number = self.number(step, 0);
        let Some(open) = self.current().descriptors.get(&number).copied() else {
            if step.verb == "read" {
                self.current().memory.forget_contents();
            }
            return self.expect_or_end(step, Allowed::Any, "");
        };
        let is_directory = self.tree.is_directory(open.node);
        let size = self.tree.bytes(open.node).map(|bytes| bytes.len() as i32);
        match (step.verb, size) {
            ("close", _) => {
                self.current().descriptors.remove(&number);
                self.expect(step, Allowed::Any, "")
            }
            ("isdir", _) => {
                self.expect(step, Allowed::OneOf(&[is_directory.into()]), "that is what was opened")
            }
            ("write", _) if is_directory => {
                self.expect_or_end(step, Allowed::OneOf(&[-1]), "a directory cannot be written to")
            }
            ("read" | "write", _) => self.transfer(step, number, open),
            _ if is_directory => self.expect_or_end(step, Allowed::Any, ""),
            ("filesize", Some(size)) => self.expect(
                step,
                Allowed::OneOf(&[size]),
                "that is the size that the calls so far have left",
            ),
            ("tell", Some(_)) => {
                let reason = "each descriptor has its own position, which only its own calls move";
                self.expect(step, Allowed::OneOf(&[open.position as i32]), reason)
            }
            ("seek", _) => {
                let position = self.number(step, 1) as u32 as usize;
                self.current().descriptors.insert(number, Descriptor { position, ..open });
                self.expect(step, Allowed::Any, "")
            }
            _ => self.expect(step, Allowed::Any, ""),
        }
    }

    /// `read` and `write`.
    fn transfer<'a>(&mut self, step: &'a Step, number: i32, open: Descriptor) -> Taken<'a> {
        let (address, wanted) = (self.number(step, 1) as u32, self.number(step, 2) as u32 as usize);
        let (is_read, Descriptor { node, position }) = (step.verb == "read", open);
        if self.processes.iter().any(|process| process.memory.has_mapped(node)) {
            // When a mapping's pages are read and written is up to the kernel.
            self.tree.forget_contents(node);
        }
        let size = self.tree.bytes(node).map(|bytes| bytes.len());
        let within = wanted.min(size.unwrap_or(0).saturating_sub(position));
        let is_good = self.current().memory.allows(address, wanted.max(1), is_read);
        let is_from_known = self
            .current()
            .memory
            .file_at(address)
            .is_none_or(|file| self.tree.bytes(file).is_some());
        if !is_good
            || !is_from_known
            || size.is_none()
            || position.saturating_add(wanted) > SIZE_LIMIT
        {
            // A kernel may refuse the whole call, or do a part of it first.
            let must_fail = within == wanted
                && wanted > 0
                && !is_good
                && !self.current().memory.has_unknown_pages;
            let is_short = |count| !must_fail || count < wanted as i32;
            self.current().memory.forget_contents();
            if !is_read {
                self.tree.forget_contents(node);
            }
            let allowed = Allowed::Such(&is_short, -1, "an error, or ended the process");
            let reason = "its buffer is not all the program's to use";
            let count = match is_good && !self.tree.is_directory(node) {
                true => self.expect(step, allowed, reason)?,
                false => self.expect_or_end(step, allowed, reason)?,
            };
            self.tree.forget_contents(node);
            return Ok(count);
        }

        let (allowed, reason) = match (is_read, self.rules.has_directories) {
            (true, _) => (vec![within as i32], "`read` stops only at the end of the file"),
            (false, true) => (vec![wanted as i32], "a file grows, and there is room"),
            (false, false) if within == wanted => (vec![wanted as i32], "it all fits in the file"),
            (false, false) => {
                let error = (within == 0).then_some(-1);
                (
                    [within as i32, wanted as i32].into_iter().chain(error).collect(),
                    "`write` stops at the end of a file, unless it grows",
                )
            }
        };
        let result = self.expect(step, Allowed::OneOf(&allowed), reason)?;
        let count = result.max(0) as usize;
        let memory = &mut self.processes.last_mut().expect("a process is running").memory;
        match (is_read, memory.read(address, count), self.tree.bytes(node)) {
            (true, _, Some(bytes)) => memory.write(
                address,
                bytes.get(position..position + count).unwrap_or_default(),
                wanted,
            ),
            (false, Some(data), Some(bytes)) if count > 0 => {
                bytes.resize(bytes.len().max(position + count), 0);
                bytes[position..][..count].copy_from_slice(&data);
            }
            (false, _, Some(bytes)) if count == 0 && (position <= bytes.len() || wanted > 0) => {}
            // Whether writing nothing beyond the end makes a file longer is not said.
            _ => self.tree.forget_contents(node),
        }
        self.current()
            .descriptors
            .insert(number, Descriptor { position: position + count, ..open });
        Ok(result)
    }
}
