//! Whether a tree is like enough to Pintos for each hook.

use regex::regex;

use crate::tree::sources::Sources;

/// Whether the timer's handler is registered as Pintos's is. Without this hook, a tree gets none.
pub fn clock(tree: &Sources) -> bool {
    regex!(r"\bintr_register_ext\s*\(\s*(0x20|32)\b").is_match(&tree.text_of("devices/timer.c"))
}

/// Whether `debug_panic` ends as Pintos's does.
pub fn panic(tree: &Sources) -> bool {
    let source = tree.text_of("lib/kernel/debug.c");
    regex!(r"\bserial_flush\s*\(\s*\);").is_match(&source)
        && !regex!(r"\b(debug_backtrace|serial_flush)\s*\(\s*void").is_match(&source)
}

/// The disk driver's name, unless it reaches the controller in ways that ours would not see.
pub fn disk_driver(tree: &Sources) -> Option<&'static str> {
    let text_of = |name: &str| tree.text_of(&format!("devices/{name}.c"));
    let name = ["ide", "disk"].into_iter().find(|name| !text_of(name).is_empty())?;
    let is_unusual = regex!(r"\b(in[wl]|out[wl]|ins[bl]|outs[bl]|_*asm_*)\s*(volatile\s*)?\(");
    (!is_unusual.is_match(&text_of(name))).then_some(name)
}
