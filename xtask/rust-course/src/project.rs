//! The projects of the term, as data.

use std::path::Path;

use course::{FIRST_PROJECT, Project};

pub(super) struct Spec {
    pub name: &'static str,
    /// The folder of its `Grading` files.
    pub expected: &'static str,
    /// The Cargo features that its kernel is built with.
    pub features: &'static [&'static str],
    /// The root of the crate that links the kernel into an image.
    pub glue: &'static str,
}

pub(super) const THREADS: &Spec = &SPECS[0];

pub(super) const SPECS: [Spec; 2] = [
    Spec {
        name: FIRST_PROJECT,
        expected: "expected",
        features: &[],
        glue: "tests/image/src/lib.rs",
    },
    Spec {
        name: "userprog",
        expected: "expected/userprog",
        features: &["userprog"],
        glue: "tests/image/src/userprog.rs",
    },
];

impl Spec {
    /// An earlier checkout has only the first.
    pub fn all_in(root: &Path) -> impl Iterator<Item = &'static Self> {
        SPECS.iter().filter(move |spec| spec.name == FIRST_PROJECT || root.join(spec.glue).exists())
    }

    pub fn has_programs(&self) -> bool {
        !self.features.is_empty()
    }

    /// `default` is the course's setting.
    pub fn project(&self, root: &Path, default: &str) -> Project {
        Project {
            name: self.name.into(),
            folder: root.to_owned(),
            is_implied: self.name == FIRST_PROJECT && default == FIRST_PROJECT,
            is_default: self.name == default,
            has_free_weights: false,
            grader: "cargo xtask",
        }
    }
}
