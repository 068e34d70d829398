//! What a process's memory should hold: its zeros at `memory`, and its mapped files.

use super::tree::{Node, Tree};
use crate::scripts::code::{CODE, MEMORY};

pub(super) const PAGE: usize = 4096;

pub(super) struct Memory {
    regions: Vec<Region>,
    /// Whether it has mapped a file whose size is not known.
    pub has_unknown_pages: bool,
}

struct Region {
    start: usize,
    /// A whole number of pages. `None` where a call has left the contents up to the kernel.
    bytes: Vec<Option<u8>>,
    /// A mapping's id, its file, and how long that was.
    mapping: Option<(i32, Node, usize)>,
}

impl Memory {
    pub fn new(size: u32) -> Self {
        let bytes = vec![Some(0); size as usize];
        Self {
            regions: vec![Region { start: MEMORY as usize, bytes, mapping: None }],
            has_unknown_pages: false,
        }
    }

    /// Whether the program itself could read or write all of it. Two regions never touch.
    pub fn allows(&self, address: u32, length: usize, is_write: bool) -> bool {
        let is_code = !is_write && address == CODE && length <= PAGE;
        is_code || self.find(address, length).is_some()
    }

    pub fn overlaps(&self, start: usize, length: usize) -> bool {
        let meets = |region: &Region| {
            start < region.start + region.bytes.len() && region.start < start + length
        };
        self.regions.iter().any(meets) || start == CODE as usize
    }

    /// `None` if it is not known.
    pub fn read(&self, address: u32, length: usize) -> Option<Vec<u8>> {
        let (index, offset) = self.find(address, length)?;
        let region = &self.regions[index];
        // What is written beyond the end of a mapped file lasts only until its page is evicted.
        let end = region.mapping.map_or(region.bytes.len(), |(.., length)| length);
        let is_tail_clean =
            offset + length <= end || region.bytes[end..].iter().all(|&byte| byte == Some(0));
        region.bytes[offset..][..length]
            .iter()
            .copied()
            .collect::<Option<_>>()
            .filter(|_| is_tail_clean)
    }

    /// Writes `bytes`, and leaves the rest of `length` unknown.
    pub fn write(&mut self, address: u32, bytes: &[u8], length: usize) {
        if let Some((index, offset)) = self.find(address, length) {
            let places = self.regions[index].bytes[offset..][..length].iter_mut().enumerate();
            places.for_each(|(index, place)| *place = bytes.get(index).copied());
        }
    }

    pub fn forget_contents(&mut self) {
        self.regions.iter_mut().for_each(|region| region.bytes.fill(None));
    }

    pub fn has_mapped(&self, file: Node) -> bool {
        self.regions.iter().any(|region| region.mapping.is_some_and(|(_, node, _)| node == file))
    }

    pub fn mapping_ids(&self) -> Vec<i32> {
        self.regions.iter().filter_map(|region| Some(region.mapping?.0)).collect()
    }

    pub fn map(&mut self, id: i32, start: usize, file: Node, contents: &[u8]) {
        let mut bytes: Vec<_> = contents.iter().copied().map(Some).collect();
        bytes.resize(bytes.len().next_multiple_of(PAGE), Some(0));
        self.regions.push(Region { start, bytes, mapping: Some((id, file, contents.len())) });
    }

    pub fn unmap(&mut self, id: i32, tree: &mut Tree) {
        for region in
            self.regions.extract_if(.., |region| region.mapping.is_some_and(|(its, ..)| its == id))
        {
            let Some((_, file, length)) = region.mapping else { continue };
            let contents: Option<Vec<u8>> = region.bytes[..length].iter().copied().collect();
            match tree.bytes(file).zip(contents) {
                Some((bytes, contents)) => bytes[..length].copy_from_slice(&contents),
                None => tree.forget_contents(file),
            }
        }
    }

    pub fn unmap_all(mut self, tree: &mut Tree) {
        self.mapping_ids().into_iter().for_each(|id| self.unmap(id, tree));
    }

    /// The file whose mapping holds the address.
    pub fn file_at(&self, address: u32) -> Option<Node> {
        self.regions[self.find(address, 1)?.0].mapping.map(|(_, file, _)| file)
    }

    /// The region that holds it all, and the offset there.
    fn find(&self, address: u32, length: usize) -> Option<(usize, usize)> {
        self.regions.iter().enumerate().find_map(|(index, region)| {
            let offset = (address as usize).checked_sub(region.start)?;
            (offset.checked_add(length)? <= region.bytes.len()).then_some((index, offset))
        })
    }
}
