//! Whether a tree's threads have the interface that Pintos gives out.

use regex::regex;

use super::sources::Sources;

/// Each file's functions, with the number of their parameters.
const FUNCTIONS: [(&str, &[(&str, usize)]); 6] = [
    (
        "threads/thread.h",
        &[
            ("thread_create", 4),
            ("thread_exit", 0),
            ("thread_yield", 0),
            ("thread_get_priority", 0),
            ("thread_set_priority", 1),
            ("thread_get_nice", 0),
            ("thread_set_nice", 1),
            ("thread_get_recent_cpu", 0),
            ("thread_get_load_avg", 0),
        ],
    ),
    (
        "threads/synch.h",
        &[
            ("sema_init", 2),
            ("sema_down", 1),
            ("sema_try_down", 1),
            ("sema_up", 1),
            ("lock_init", 1),
            ("lock_acquire", 1),
            ("lock_try_acquire", 1),
            ("lock_release", 1),
            ("lock_held_by_current_thread", 1),
            ("cond_init", 1),
            ("cond_wait", 2),
            ("cond_signal", 2),
            ("cond_broadcast", 2),
        ],
    ),
    ("devices/timer.h", &[("timer_ticks", 0), ("timer_sleep", 1)]),
    ("devices/serial.h", &[("serial_flush", 0)]),
    ("threads/palloc.h", &[("palloc_get_multiple", 2)]),
    ("tests/threads/tests.h", &[("run_test", 1)]),
];
const CONSTANTS: [(&str, &str, &str); 5] = [
    ("threads/thread.h", "PRI_MIN", "0"),
    ("threads/thread.h", "PRI_DEFAULT", "31"),
    ("threads/thread.h", "PRI_MAX", "63"),
    ("devices/timer.h", "TIMER_FREQ", "100"),
    ("threads/thread.c", "TIME_SLICE", "4"),
];

/// The first way in which it differs, if it does.
pub fn difference(sources: &Sources) -> Option<String> {
    let code = |file: &str| without_comments(&sources.text_of(file));
    for (file, functions) in FUNCTIONS {
        let code = code(file);
        if let Some((name, _)) =
            functions.iter().find(|(name, count)| parameters(&code, name) != Some(*count))
        {
            return Some(format!("{file} does not declare `{name}` as Pintos does"));
        }
    }
    // One that has moved to another file is taken to have kept its value.
    let is_changed = |(file, name, value): &(&str, &str, &str)| {
        let code = code(file);
        let mut definitions = regex!(r"(?m)^\s*#\s*define\s+(\w+)\s+\(?(\w+)").captures_iter(&code);
        definitions.any(|found| found[1] == **name && found[2] != **value)
    };
    CONSTANTS
        .into_iter()
        .find(is_changed)
        .map(|(file, name, value)| format!("{name} in {file} is not {value}"))
}

pub fn without_comments(code: &str) -> String {
    let parts = regex!(r#"(?s)/\*.*?\*/|//[^\n]*|("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')"#);
    parts.replace_all(code, "$1 ").into_owned()
}

fn parameters(code: &str, function: &str) -> Option<usize> {
    let mut declarations = regex!(r"(\w+)\s*\(((?:[^()]|\([^()]*\))*)\)").captures_iter(code);
    let found = declarations.find(|found| found[1] == *function)?;
    Some(if matches!(found[2].trim(), "" | "void") { 0 } else { found[2].split(',').count() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_counted_however_they_are_laid_out() {
        let code = without_comments(
            "/* f (a, b) */ int f(void);\nint g (char *name, // x, y\n void (*run) (void *));",
        );
        assert_eq!(["f", "g", "h"].map(|name| parameters(&code, name)), [Some(0), Some(2), None]);
    }
}
