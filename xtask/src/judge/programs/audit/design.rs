//! The ways of waking a waiter that the assignment leaves to a kernel's author.

/// A kernel is taken to keep to one design throughout a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Design {
    /// An up goes straight to the woken thread, so that nobody else can take it.
    pub hands_over_counts: bool,
    /// The same, for a release.
    pub hands_over_locks: bool,
    /// Until a thread woken from a lock has run, the other waiters lend it their priority.
    pub lends_to_woken: bool,
    /// Until then it lends its own to a thread that takes the lock first.
    pub woken_still_lends: bool,
    /// Until then another release may pick it again, and so wake nobody.
    pub woken_still_waits: bool,
    /// It takes the liberties that Pintos's assignment leaves and ours does not.
    pub is_lax: bool,
}

impl Design {
    pub fn all() -> impl Iterator<Item = Self> {
        let from_bits = |bits: u8| Self {
            hands_over_counts: bits & 1 != 0,
            hands_over_locks: bits & 2 != 0,
            lends_to_woken: bits & 4 != 0,
            woken_still_lends: bits & 8 != 0,
            woken_still_waits: bits & 16 != 0,
            is_lax: false,
        };
        let makes_sense = |design: &Self| {
            !(design.hands_over_locks && (design.woken_still_lends || design.woken_still_waits))
        };
        (0..32).map(from_bits).filter(makes_sense)
    }
}
