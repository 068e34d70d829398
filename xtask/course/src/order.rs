//! The order in which the assignments suggest that their parts be done.

use crate::test::Test;

/// A test belongs to the longest of these that its path has in it. Within a part, those that rest on the least come first,
/// since a test that uses many things fails for any of them.
const PARTS: &[&str] = &[
    "/sema-count",
    "/alarm-blocks",
    "/alarm-exact",
    "/alarm-",
    "/priority-preempt",
    "tests/",
    "/alarm-pr",
    "/priority-donate",
    "/priority-condvar",
    "-boosted",
    "-fifo-waiters",
    "/mlfqs-formula",
    "/mlfqs-block",
    "/mlfqs-",
    "/mlfqs-no-donation",
    "-long-run",
    "heap-steady",
    "userprog/args-",
    "userprog/",
    "filesys/base/",
    "userprog/no-vm/",
    "tests/vm/pt-",
    "tests/vm/mmap-",
    "tests/vm/",
    "filesys/extended/grow-",
    "filesys/extended/",
    "filesys/",
    "-out-of-memory",
];

impl Test {
    /// Sorts tests so that the first failure is the best one to begin with. A named test says more than a
    /// generated one, and a second boot can only be as good as the first.
    pub fn place_in_work(&self) -> impl Ord + use<> {
        let parts = PARTS.iter().enumerate().filter(|(_, part)| self.path.contains(**part));
        let part = parts.max_by_key(|(_, part)| part.len()).map_or(PARTS.len(), |(index, _)| index);
        // What fails without a race as well is easier to see there.
        let is_race = self.name.contains("race-");
        let is_script = self.expectation.script.is_some();
        (
            self.is_generated(),
            is_race,
            is_script,
            self.builds_on.is_some(),
            part,
            self.is_scripted(),
        )
    }
}
