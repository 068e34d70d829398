//! A process: a thread that loads a program, and then runs it until it ends.

use machine::println;
use machine::user::{AddressSpace, Frame, PAGE_SIZE, Trap, USER_END, UserContext};

use super::{elf, syscall};
use crate::filesys;

pub(super) struct Process {
    pub(super) context: UserContext,
    pub(super) space: AddressSpace,
}

/// The body of a process's thread. When it returns, the process's memory has been freed.
pub(super) fn run(name: &str) {
    let Some(mut process) = Process::load(name) else {
        return println!("cannot load {name}");
    };
    loop {
        let goes_on = match process.context.run(&process.space) {
            Trap::SystemCall => syscall::handle(&mut process),
            // TODO(paging): in project 3, bring the page in or grow the stack.
            Trap::PageFault(_) | Trap::Exception(_) => false,
        };
        if !goes_on {
            // TODO(exit): report the status, and hand it to the parent.
            return;
        }
    }
}

impl Process {
    /// `None` if there is no such file, if it is not a program, or if memory has run out.
    fn load(name: &str) -> Option<Self> {
        // TODO(executables): keep this open, and deny writes to it.
        let file = filesys::open(name)?;
        let space = AddressSpace::new().ok()?;
        let entry = elf::read(&file, |page| {
            // TODO(paging): in project 3, only note where the page is.
            let mut frame = Frame::allocate().ok()?;
            file.read_at(page.offset, &mut frame[..page.file_bytes]);
            map_new(&space, page.address, frame, page.is_writable)
        })?;

        map_new(&space, USER_END - PAGE_SIZE, Frame::allocate().ok()?, true)?;
        // TODO(arguments): put them on the stack. Until then, a program faults as soon as it looks for them.
        Some(Self { context: UserContext::new(name, entry, USER_END), space })
    }
}

/// A damaged file may ask for the same page twice.
fn map_new(space: &AddressSpace, page: usize, frame: Frame, is_writable: bool) -> Option<()> {
    if space.flags(page).is_some() {
        return None;
    }
    space.map(page, frame, is_writable).ok()
}
