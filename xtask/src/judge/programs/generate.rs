//! Makes random programs. Each kind leans on one part of the assignment.

mod basic;
mod calls;
mod contention;
mod large;
mod mlfqs;
mod parts;
mod time;

use fastrand::Rng;

use super::program::Program;

/// What `@programs` asks for.
#[derive(Clone, Debug)]
pub struct Batch {
    pub count: usize,
    pub kind: Kind,
    pub seed: u64,
    /// A program to run in place of generated ones.
    pub only: Option<Program>,
}

/// Makes the program with the given index in its batch.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    make: fn(&mut Rng, usize) -> Program,
    /// As many as fit on a kernel command line.
    pub max_count: usize,
}

const KINDS: [(&str, Kind); 9] = [
    ("basic", Kind::BASIC),
    ("alarm", Kind { make: time::alarm, max_count: 100 }),
    ("time", Kind { make: time::program, max_count: 400 }),
    ("contention", Kind { make: contention::program, max_count: 400 }),
    ("large", Kind { make: large::program, max_count: 20 }),
    ("calls", Kind { make: calls::program, max_count: 600 }),
    ("mlfqs", Kind { make: mlfqs::program, max_count: 400 }),
    ("mlfqs-large", Kind { make: mlfqs::large, max_count: 6 }),
    ("mlfqs-calls", Kind { make: calls::under_mlfqs, max_count: 200 }),
];

impl Kind {
    pub const BASIC: Self = Self { make: |random, _| basic::program(random), max_count: 400 };

    pub fn named(name: &str) -> Result<Self, String> {
        let found = KINDS.into_iter().find(|(known, _)| *known == name).map(|(_, kind)| kind);
        found.ok_or_else(|| {
            format!("the kinds of program are {}", KINDS.map(|(name, _)| name).join(", "))
        })
    }
}

impl Batch {
    /// The same programs every time, unless the run has a seed of its own.
    pub fn generate(&self, run_seed: Option<u64>) -> Vec<Program> {
        if let Some(program) = &self.only {
            return vec![program.clone()];
        }
        let seed = run_seed.map_or(self.seed, |seed| self.seed ^ !seed.rotate_left(32));
        let mut random = Rng::with_seed(seed);
        (0..self.count).map(|index| (self.kind.make)(&mut random, index)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::programs::encode;

    #[test]
    fn every_kind_fits_a_command_line_and_reads_back() {
        for (name, kind) in KINDS {
            for seed in 0..3 {
                let programs =
                    Batch { count: kind.max_count, kind, seed, only: None }.generate(None);
                assert!(encode(&programs).len() < 100_000, "{name}");
                for program in programs {
                    assert_eq!(program.encode().parse(), Ok(program), "{name}");
                }
            }
        }
    }
}
