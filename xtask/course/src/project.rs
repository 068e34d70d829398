//! One of a course's assignments, such as threads or userprog.

use std::path::{Path, PathBuf};

use terminal::text::quoted;

pub const FIRST_PROJECT: &str = "threads";
const USUAL_ORDER: [&str; 4] = [FIRST_PROJECT, "userprog", "vm", "filesys"];

#[derive(Clone, Debug)]
pub struct Project {
    pub name: String,
    /// A user who is in this folder means this project.
    pub folder: PathBuf,
    /// Whether reports leave its name out, as they did when it was its course's only project.
    pub is_implied: bool,
    /// Whether commands mean it when they name none, outside any other project's folder.
    pub is_default: bool,
    /// Whether its weights may add up to other than 100%, as with extra credit.
    pub has_free_weights: bool,
    /// What its students type to run the grader.
    pub grader: &'static str,
}

impl Project {
    /// Where its reports go, given the course's `target` folder.
    pub fn folder_in(&self, target: &Path) -> PathBuf {
        if self.name == FIRST_PROJECT { target.to_owned() } else { target.join(&self.name) }
    }

    /// What a command needs in order to mean this project.
    pub fn flag(&self) -> Option<String> {
        let goes_without_saying = self.is_default && self.name == FIRST_PROJECT;
        (!goes_without_saying).then(|| format!("--project {}", quoted(&self.name)))
    }

    /// Sorts projects as a term takes them, with a course's own after Pintos's.
    pub(crate) fn order(&self) -> (usize, String) {
        let place = USUAL_ORDER.iter().position(|usual| *usual == self.name);
        (place.unwrap_or(usize::MAX), self.name.clone())
    }
}
