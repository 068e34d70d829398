//! A program's start and end, and its arguments.

use core::ffi::{CStr, c_char};

/// Names the program's `fn(Arguments) -> i32`. What that returns is the exit status.
#[macro_export]
macro_rules! entry {
    ($main:expr) => {
        $crate::entry!("main", $main);
    };
    ($symbol:expr, $main:expr) => {
        const _: () = {
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn main(count: i32, words: *const *const ::core::ffi::c_char) -> i32 {
                let main: fn($crate::Arguments) -> i32 = $main;
                // SAFETY: these are what the kernel put on the stack.
                main(unsafe { $crate::Arguments::new(count, words) })
            }
        };
    };
}

/// The words of the command line, of which the first is the program's name.
#[derive(Clone, Copy)]
pub struct Arguments {
    count: usize,
    words: *const *const c_char,
}

impl Arguments {
    /// # Safety
    /// `words` must lead to `count` strings and one more pointer, which last for ever.
    pub unsafe fn new(count: i32, words: *const *const c_char) -> Self {
        Self { count: count as usize, words }
    }

    /// C's `argc`.
    pub fn len(self) -> usize {
        self.count
    }

    /// C's `argv`.
    pub fn address(self) -> usize {
        self.words.addr()
    }

    /// Whether even the name is missing.
    pub fn is_empty(self) -> bool {
        self.count == 0
    }

    /// C's `argv[index]`, or `None` for a null pointer and beyond. A word that is not UTF-8 reads as `?`.
    pub fn get(self, index: usize) -> Option<&'static str> {
        // SAFETY: `new` was promised one more pointer than the count.
        let word = (index <= self.count).then(|| unsafe { self.words.add(index).read() });
        // SAFETY: and that each is a string, unless it is null.
        let word = word.filter(|word| !word.is_null()).map(|word| unsafe { CStr::from_ptr(word) });
        word.map(|word| word.to_str().unwrap_or("?"))
    }

    /// The words after the program's name.
    pub fn rest(self) -> impl Iterator<Item = &'static str> {
        (1..self.count).map_while(move |index| self.get(index))
    }
}

// The kernel starts a program as if it had called `_start(argc, argv)`, with the stack aligned to
// four bytes. Compiled code expects sixteen. The zero frame pointer ends backtraces.
#[cfg(target_os = "none")]
core::arch::global_asm!(
    ".pushsection .text._start",
    ".global _start",
    "_start:",
    "mov eax, [esp + 4]",
    "mov ecx, [esp + 8]",
    "xor ebp, ebp",
    "and esp, -16",
    "sub esp, 8",
    "push ecx",
    "push eax",
    "call main",
    "mov [esp], eax",
    "call {finish}",
    ".popsection",
    finish = sym finish,
);

#[cfg(target_os = "none")]
extern "C" fn finish(status: i32) -> ! {
    crate::exit(status)
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    crate::println!("The program {info}");
    crate::exit(101)
}
