//! The order in which the assignments suggest that their parts be done.

use crate::test::Test;

/// A test belongs to the longest of these that its path has in it.
const PARTS: [&str; 15] = [
    "/alarm-",
    "tests/",
    // These need priorities too.
    "/alarm-pr",
    "/priority-donate",
    "/mlfqs-",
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
];

impl Test {
    /// Sorts tests so that the first failure is the best one to begin with. A named test says more than a
    /// generated one, and a second boot can only be as good as the first.
    pub fn place_in_work(&self) -> impl Ord + use<> {
        let parts = PARTS.iter().enumerate().filter(|(_, part)| self.path.contains(**part));
        let part = parts.max_by_key(|(_, part)| part.len()).map_or(PARTS.len(), |(index, _)| index);
        // What fails without a race as well is easier to see there.
        let is_race = self.name.contains("race-");
        (self.is_generated(), is_race, self.builds_on.is_some(), part, self.is_scripted())
    }
}
