//! User programs: their memory, and running them.
//!
//! A [`Frame`] is a page of physical memory. An [`AddressSpace`] puts frames at a program's addresses.
//! A [`UserContext`] holds the program's registers, and runs it until it needs the kernel. So a process
//! is a thread that goes round a loop:
//!
//! ```no_run
//! use machine::heap::OutOfMemory;
//! use machine::user::{AddressSpace, Frame, Trap, USER_END, UserContext};
//!
//! fn run_tiny_program() -> Result<(), OutOfMemory> {
//!     let (space, start) = (AddressSpace::new()?, 0x0804_8000);
//!     let mut code = Frame::allocate()?;
//!     code[..2].copy_from_slice(&[0xcd, 0x30]); // int 0x30
//!     space.map(start, code, false)?;
//!
//!     let mut context = UserContext::new("tiny", start, USER_END);
//!     while context.run(&space) == Trap::SystemCall {
//!         context.set_result(0);
//!     }
//!     Ok(()) // Dropping the space frees its frames.
//! }
//! ```

mod address_space;
pub(crate) mod frame;
mod mode;
mod user_context;

pub use crate::runtime::activity::PageFault;
pub use address_space::{AddressSpace, PageFlags, USER_END};
pub use frame::{Frame, PAGE_SIZE};
pub use user_context::{Trap, UserContext};
