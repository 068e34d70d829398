//! The hooks' sources, which go into the copy of a tree.

use host::file_set::FileSet;

use super::state;

pub const FOLDER: &str = "grader-hooks";

const HEADERS: [(&str, &str); 17] = [
    ("allocations.h", include_str!("../../hooks/allocations.h")),
    ("calls.h", include_str!("../../hooks/calls.h")),
    ("clock.h", include_str!("../../hooks/clock.h")),
    ("common.h", include_str!("../../hooks/common.h")),
    ("disk.h", include_str!("../../hooks/disk.h")),
    ("faults.h", include_str!("../../hooks/faults.h")),
    ("idle.h", include_str!("../../hooks/idle.h")),
    ("panic.h", include_str!("../../hooks/panic.h")),
    ("programs.h", include_str!("../../hooks/programs.h")),
    ("programs/input.h", include_str!("../../hooks/programs/input.h")),
    ("programs/journal.h", include_str!("../../hooks/programs/journal.h")),
    ("programs/player.h", include_str!("../../hooks/programs/player.h")),
    ("programs/ticks.h", include_str!("../../hooks/programs/ticks.h")),
    ("shared.h", include_str!("../../hooks/shared.h")),
    ("synch.h", include_str!("../../hooks/synch.h")),
    ("text.h", include_str!("../../hooks/text.h")),
    ("trace.h", include_str!("../../hooks/trace.h")),
];

pub fn all() -> FileSet {
    let mut all: FileSet =
        HEADERS.iter().map(|&(name, text)| (format!("{FOLDER}/{name}"), text.into())).collect();
    all.entry(format!("{FOLDER}/common.h")).or_default().extend(state::layout_assertions().bytes());
    all
}
