//! Loads the files that say how much each test is worth.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use host::text_file;
use judge::rubric::{Section, parse_grading, parse_rubric};
use terminal::text::at_line;

/// Reads a `Grading` file and its rubrics. `locate` turns a rubric's name into its file.
pub fn load(grading: &Path, locate: impl Fn(&str) -> PathBuf) -> Result<Vec<Section>> {
    let mut sections: Vec<Section> = Vec::new();
    for (line, weight, rubric) in parse_grading(grading, &text_file::read_course_file(grading)?)? {
        let file = locate(&rubric);
        let source = text_file::read_course_file(&file)
            .with_context(|| at_line(grading, line, format!("in the rubric `{rubric}`")))?;
        let (title, entries) = parse_rubric(&file, &source)?;
        sections.push(Section { rubric, file, weight, title, entries });
    }
    Ok(sections)
}
