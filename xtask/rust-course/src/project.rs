//! The projects of the term, as data.

use std::path::Path;

use course::{FIRST_PROJECT, Project};

pub(super) struct Spec {
    pub name: &'static str,
    /// The file with the weights of its stock suite.
    pub grading: &'static str,
    /// The Cargo features that its kernel is built with.
    pub features: &'static [&'static str],
    /// The root of the crate that links the kernel into an image.
    pub glue: &'static str,
    pub has_swap: bool,
}

pub(super) const THREADS: &Spec = &SPECS[0];

const USERPROG: Spec = Spec {
    name: "userprog",
    grading: "expected/userprog/Grading",
    features: &["userprog"],
    glue: "tests/image/src/userprog.rs",
    has_swap: false,
};

const FILESYS: Spec = Spec {
    name: "filesys",
    grading: "expected/filesys/Grading",
    features: &["userprog", "filesys"],
    // A student may keep their virtual memory, even where it earns nothing.
    has_swap: true,
    ..USERPROG
};

const FILESYS_WITH_VM: Spec = Spec {
    grading: "expected/filesys/Grading.with-vm",
    features: &["userprog", "vm", "filesys"],
    ..FILESYS
};

pub(super) const SPECS: [Spec; 4] = [
    Spec {
        name: FIRST_PROJECT,
        grading: "expected/Grading",
        features: &[],
        glue: "tests/image/src/lib.rs",
        has_swap: false,
    },
    USERPROG,
    Spec {
        name: "vm",
        grading: "expected/vm/Grading",
        features: &["userprog", "vm"],
        has_swap: true,
        ..USERPROG
    },
    FILESYS,
];

impl Spec {
    /// An earlier checkout has only the first few.
    pub fn all_in(root: &Path, vm_in_filesys: bool) -> impl Iterator<Item = &'static Self> {
        let chosen = move |spec: &'static Self| match spec.name == FILESYS.name && vm_in_filesys {
            true => &FILESYS_WITH_VM,
            false => spec,
        };
        let is_present =
            move |spec: &&Self| spec.name == FIRST_PROJECT || root.join(spec.grading).exists();
        SPECS.iter().filter(is_present).map(chosen)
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
            has_free_weights: self.grading == FILESYS_WITH_VM.grading,
            grader: "cargo xtask",
        }
    }
}
