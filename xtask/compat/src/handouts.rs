//! Handouts that came with no list of what was issued in them.

/// What that list would hold for the first release's.
pub fn first_digests() -> impl Iterator<Item = String> {
    include_str!("first-handout.txt").split_whitespace().map(String::from)
}
