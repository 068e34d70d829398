//! Staff may put tests of their own in this file's place when they grade.

pub(crate) fn find(_name: &str) -> Option<fn()> {
    None
}
