//! The hooks' sources, which go into the copy of a tree.

use crate::host::files::FileSet;

pub(super) const FOLDER: &str = "grader-hooks";

const HEADERS: [(&str, &str); 6] = [
    ("clock.h", include_str!("hooks/clock.h")),
    ("common.h", include_str!("hooks/common.h")),
    ("disk.h", include_str!("hooks/disk.h")),
    ("faults.h", include_str!("hooks/faults.h")),
    ("idle.h", include_str!("hooks/idle.h")),
    ("synch.h", include_str!("hooks/synch.h")),
];

pub(super) fn all() -> FileSet {
    HEADERS.iter().map(|&(name, text)| (format!("{FOLDER}/{name}"), text.into())).collect()
}
