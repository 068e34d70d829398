//! The families of Pintos trees, as data. A new one is a new entry in [`DIALECTS`].

use emulator::{Architecture, Simulator};

/// A tree is of the first whose marks it all has.
const DIALECTS: &[Dialect] = &[KAIST, STANFORD, OLD];

/// Berkeley's trees and Imperial's are of this one too.
const STANFORD: Dialect = Dialect {
    marks: &[Mark { file: "threads/loader.h", text: "LOADER_PARTS" }],
    processor: I386,
    kernel_base: 0xc000_0000,
    memory_mib: 4,
    simulator: Simulator::Bochs,
    disks: DiskLayout::Partitions,
    stacks: Stacks::Scanned,
    needs_program_flags_if: &[],
};

/// Stanford's, from before it had partitions.
const OLD: Dialect = Dialect { marks: &[], disks: DiskLayout::WholeDisks, ..STANFORD };

const KAIST: Dialect = Dialect {
    marks: &[Mark { file: "Make.config", text: "-mcmodel=large" }],
    processor: X86_64,
    kernel_base: 0x80_0400_0000,
    memory_mib: 256,
    simulator: Simulator::Qemu,
    disks: DiskLayout::WholeDisks,
    stacks: Stacks::FramePointers,
    // Many of these trees have fixed their linker script instead.
    needs_program_flags_if: &[Mark { file: "lib/user/user.lds", text: "SIZEOF_HEADERS" }],
};

const I386: Processor = Processor {
    name: "i386",
    architecture: Architecture::I386,
    object_architecture: object::Architecture::I386,
    linker_emulation: "-melf_i386",
    debian_compiler: "gcc-i686-linux-gnu",
    homebrew_compiler: "i686-elf-gcc",
    word_size: 4,
    page_table_shifts: &[22, 12],
};

const X86_64: Processor = Processor {
    name: "x86-64",
    architecture: Architecture::X86_64,
    object_architecture: object::Architecture::X86_64,
    linker_emulation: "-melf_x86_64",
    debian_compiler: "gcc-x86-64-linux-gnu",
    homebrew_compiler: "x86_64-elf-gcc",
    word_size: 8,
    page_table_shifts: &[39, 30, 21, 12],
};

pub struct Dialect {
    marks: &'static [Mark],
    pub processor: Processor,
    /// Where the kernel sees physical memory.
    pub kernel_base: u64,
    /// What its `pintos` script uses if a command does not say.
    pub memory_mib: u32,
    pub simulator: Simulator,
    pub disks: DiskLayout,
    pub stacks: Stacks,
    /// Today's linker needs a flag for the user programs of a tree that has all of these.
    pub needs_program_flags_if: &'static [Mark],
}

/// Some text in one of a tree's files.
pub struct Mark {
    pub file: &'static str,
    pub text: &'static str,
}

pub struct Processor {
    pub name: &'static str,
    pub architecture: Architecture,
    pub object_architecture: object::Architecture,
    pub linker_emulation: &'static str,
    /// The packages of its cross compilers.
    pub debian_compiler: &'static str,
    pub homebrew_compiler: &'static str,
    pub word_size: u64,
    /// Where each level's index is in an address, from the top level down.
    pub page_table_shifts: &'static [u32],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DiskLayout {
    /// The kernel, the file system, scratch and swap are partitions, and files travel in a ustar archive.
    Partitions,
    /// Each is a disk of its own, and each file travels after a sector with its length.
    WholeDisks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stacks {
    /// Optimised code keeps no frame pointers, so a stack is searched for return addresses.
    Scanned,
    /// The tree compiles with them, and a waiting thread's record holds an interrupt frame.
    FramePointers,
}

impl Dialect {
    pub fn of(has_mark: impl Fn(&Mark) -> bool) -> &'static Self {
        let found = DIALECTS.iter().find(|dialect| dialect.marks.iter().all(&has_mark));
        found.expect("the last dialect has no marks")
    }

    /// Those that tell any two apart.
    pub fn all_marks() -> impl Iterator<Item = &'static Mark> {
        DIALECTS.iter().flat_map(|dialect| dialect.marks)
    }
}
