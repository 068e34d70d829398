//! Makes random programs. Each kind leans on one part of the assignment.

mod basic;
mod calls;
mod contention;
mod failures;
mod large;
mod mlfqs;
mod parts;
mod stale;
mod time;
mod turns;

use fastrand::Rng;

use super::program::Program;
use super::spec::Spec;

/// What `@programs` asks for.
#[derive(Clone, Debug)]
pub struct Batch {
    pub count: usize,
    pub kind: Kind,
    pub seed: u64,
    /// Programs to run in turn, in place of generated ones.
    pub fixed: Vec<Program>,
    pub spec: Spec,
}

/// Makes the program with the given index in its batch.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    make: fn(&mut Rng, usize, Spec) -> Program,
    /// As many as fit on a kernel command line.
    pub max_count: usize,
}

const KINDS: [(&str, Kind); 15] = [
    ("basic", Kind::BASIC),
    ("alarm", Kind { make: time::alarm, max_count: 100 }),
    ("time", Kind { make: |random, _, _| time::program(random), max_count: 400 }),
    ("contention", Kind { make: |random, _, _| contention::program(random), max_count: 400 }),
    ("large", Kind { make: large::program, max_count: 20 }),
    ("sizes", Kind { make: large::around_powers_of_two, max_count: 120 }),
    ("turns", Kind { make: |random, _, _| turns::program(random), max_count: 400 }),
    ("stale", Kind { make: |random, _, _| stale::program(random), max_count: 400 }),
    (
        "failures",
        Kind { make: |random, index, _| failures::program(random, index), max_count: 400 },
    ),
    ("calls", Kind { make: |random, index, _| calls::program(random, index), max_count: 600 }),
    ("mlfqs", Kind { make: |random, _, _| mlfqs::program(random), max_count: 400 }),
    ("mlfqs-turns", Kind { make: |random, _, _| turns::under_mlfqs(random), max_count: 400 }),
    ("mlfqs-failures", Kind { make: |random, _, _| failures::under_mlfqs(random), max_count: 400 }),
    ("mlfqs-large", Kind { make: mlfqs::large, max_count: 6 }),
    (
        "mlfqs-calls",
        Kind { make: |random, index, _| calls::under_mlfqs(random, index), max_count: 200 },
    ),
];

impl Kind {
    pub const BASIC: Self = Self { make: |random, _, _| basic::program(random), max_count: 400 };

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
        if !self.fixed.is_empty() {
            return self.fixed.iter().cycle().take(self.count).cloned().collect();
        }
        let seed = run_seed.map_or(self.seed, |seed| self.seed ^ !seed.rotate_left(32));
        let mut random = Rng::with_seed(seed);
        let make = |index| self.spec.restrict((self.kind.make)(&mut random, index, self.spec));
        (0..self.count).map(make).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::programs::encode;

    #[test]
    fn programs_for_pintos_keep_within_its_assignment() {
        for (name, kind) in KINDS {
            let batch = Batch {
                count: kind.max_count,
                kind,
                seed: 1,
                fixed: Vec::new(),
                spec: Spec::Pintos,
            };
            for program in batch.generate(None) {
                let text = program.encode();
                assert!(
                    program.0.len() <= 61 && !text.contains("z0") && !text.contains("z-"),
                    "{text}"
                );
                assert!(!(name.starts_with("mlfqs") && text.contains(['a', 't'])), "{text}");
            }
        }
    }

    #[test]
    fn every_kind_fits_a_command_line_and_reads_back() {
        for (name, kind) in KINDS {
            for seed in 0..3 {
                let programs = Batch {
                    count: kind.max_count,
                    kind,
                    seed,
                    fixed: Vec::new(),
                    spec: Spec::Adzuki,
                }
                .generate(None);
                assert!(encode(&programs).len() < 100_000, "{name}");
                for program in programs {
                    assert_eq!(program.encode().parse(), Ok(program), "{name}");
                }
            }
        }
    }
}
