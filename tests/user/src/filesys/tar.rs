//! `tar ARCHIVE DIRECTORY [list]`: the second boot of a persistence test.
//!
//! It sees the disk through system calls alone, so any format will do. As in Pintos, it writes a ustar
//! archive. With `list` it then reads that back and prints the members in order, for `expected` to judge.

use core::ffi::CStr;

use crate::harness::checksum::{self, CRC};
use crate::harness::prelude::*;
use crate::harness::set_name;
use crate::harness::text::Text;

const BLOCK: usize = 512;
const MOST_MEMBERS: usize = 512;

// Where a header has its fields. Numbers are in octal.
const MODE: usize = 100;
const SIZE: usize = 124;
const CHECKSUM: usize = 148;
const KIND: usize = 156;
const MAGIC: usize = 257;
const DIRECTORY: u8 = b'5';

type Path = Text<99>;

struct Archive {
    file: Fd,
    block: &'static mut [u8; BLOCK],
    /// Where each member's header is.
    headers: &'static mut [u32; MOST_MEMBERS],
    count: usize,
}

pub(crate) fn main(arguments: Arguments) -> i32 {
    set_name("tar");
    let (Some(name), Some(directory)) = (arguments.get(1), arguments.get(2)) else {
        fail!("bad command-line arguments")
    };
    let mut archive = quietly(|| {
        create_checked(name, 0);
        let (block, headers) = (buffer!(BLOCK), buffer!(u32; MOST_MEMBERS));
        let mut archive = Archive { file: open_checked(name), block, headers, count: 0 };
        archive.add_contents(open_checked(directory), &mut Path::of(directory));
        archive.block.fill(0);
        (0..2).for_each(|_| archive.write_block());
        archive
    });
    if arguments.get(3) == Some("list") {
        archive.list();
    }
    0
}

impl Archive {
    fn add_contents(&mut self, directory: Fd, path: &mut Path) {
        let (length, slash) = (path.len(), if path.ends_with('/') { "" } else { "/" });
        while let Some(name) = readdir(directory) {
            if [".", ".."].contains(&name.as_str()) {
                fail!("readdir \"{}\" gave \"{name}\"", &**path);
            }
            path.push(format_args!("{slash}{name}"));
            let file = open_checked(&**path);
            if isdir(file) {
                self.add_header(path, DIRECTORY, 0);
                self.add_contents(file, path);
            } else if inumber(file) != inumber(self.file) {
                self.add_file(file, path);
            }
            close(file);
            path.truncate(length);
        }
    }

    fn add_file(&mut self, file: Fd, path: &str) {
        let size = filesize(file) as usize;
        self.add_header(path, b'0', size);
        for offset in (0..size).step_by(BLOCK) {
            let length = BLOCK.min(size - offset);
            self.block[length..].fill(0);
            let count = read(file, &mut self.block[..length]);
            check!(count == length as i32, "read \"{path}\" at offset {offset}, of {size}");
            self.write_block();
        }
    }

    #[inline(never)]
    fn add_header(&mut self, path: &str, kind: u8, size: usize) {
        check!(self.count < MOST_MEMBERS, "find at most {MOST_MEMBERS} files");
        self.headers[self.count] = tell(self.file) as u32;
        self.count += 1;

        self.block.fill(0);
        self.set(0, path.trim_start_matches('/'));
        self.set(MODE, "0000755\x000000000\x000000000");
        self.set(SIZE, &Text::<23>::of(format_args!("{size:011o}\x0000000000000")));
        self.set(CHECKSUM, "        ");
        self.block[KIND] = kind;
        self.set(MAGIC, "ustar\x0000");
        let sum: u32 = self.block.iter().copied().map(u32::from).sum();
        self.set(CHECKSUM, &Text::<8>::of(format_args!("{sum:07o}\0")));
        self.write_block();
    }

    fn set(&mut self, field: usize, text: &str) {
        self.block[field..][..text.len()].copy_from_slice(text.as_bytes());
    }

    fn write_block(&mut self) {
        check!(write(self.file, self.block) == BLOCK as i32, "write to the archive");
    }

    /// `readdir` may give any order, so this sorts the members by their paths.
    fn list(&mut self) {
        let paths: &mut [[u8; MODE]] = buffer!(MODE * MOST_MEMBERS).as_chunks_mut().0;
        let order = &mut buffer!(usize; MOST_MEMBERS)[..self.count];
        for index in 0..self.count {
            self.read_header(index);
            paths[index].copy_from_slice(&self.block[..MODE]);
            let place = order[..index].partition_point(|&other| paths[other] < paths[index]);
            order.copy_within(place..index, place + 1);
            order[place] = index;
        }
        order.iter().for_each(|&index| self.show(index, text_at(&paths[index])));
    }

    fn show(&mut self, index: usize, path: &str) {
        self.read_header(index);
        if self.block[KIND] == DIRECTORY {
            return msg!("/{path}/");
        }
        let size = usize::from_str_radix(text_at(&self.block[SIZE..]), 8);
        let size = size.unwrap_or_else(|_| fail!("read back the archive as it was written"));
        let mut digest = CRC.digest();
        for offset in (0..size).step_by(BLOCK) {
            self.read_block();
            digest.update(&self.block[..BLOCK.min(size - offset)]);
        }
        // The grader ends each program with its CRC, and all such files have one and the same CRC.
        if digest.clone().finalize() == CRC.checksum(&CRC.checksum(&[]).to_be_bytes()) {
            msg!("/{path}: a whole program");
        } else {
            msg!("/{path}: {size} bytes, cksum {}", checksum::with_length(digest, size));
        }
    }

    fn read_header(&mut self, index: usize) {
        seek(self.file, self.headers[index] as usize);
        self.read_block();
    }

    fn read_block(&mut self) {
        quietly(|| check!(read(self.file, self.block) == BLOCK as i32, "read the archive"));
    }
}

fn text_at(bytes: &[u8]) -> &str {
    CStr::from_bytes_until_nul(bytes).ok().and_then(|text| text.to_str().ok()).unwrap_or("?")
}
