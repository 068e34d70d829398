//! The bugs that `mutants` plants, which `staff/mutants/*.toml` describe as edits.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use course::FIRST_PROJECT;
use host::file_set::{self, FileSet};
use host::{encoding, text_file};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mutant {
    pub name: String,
    /// What is wrong, in a sentence.
    pub bug: String,
    /// The file that it came from, without its ending. A later project's are in a folder of its name.
    #[serde(skip)]
    pub topic: String,
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    /// Under kernel/src.
    file: String,
    find: String,
    replace: String,
}

pub fn load_all(folder: &Path) -> Result<Vec<Mutant>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        mutant: Vec<Mutant>,
    }

    let mut all = Vec::new();
    for name in file_set::read_all(folder, &[""])?.into_keys() {
        let Some(topic) = name.strip_suffix(".toml") else { continue };
        let path = folder.join(&name);
        let file: File = toml_edit::de::from_str(&text_file::read_course_file(&path)?)
            .with_context(|| format!("cannot read {}", path.display()))?;
        all.extend(file.mutant.into_iter().map(|mutant| Mutant { topic: topic.into(), ..mutant }));
    }
    Ok(all)
}

impl Mutant {
    pub fn project(&self) -> &str {
        self.topic.split_once('/').map_or(FIRST_PROJECT, |(folder, _)| folder)
    }

    /// Fails unless each edit's text is in its file exactly once.
    pub fn plant(&self, reference: &FileSet) -> Result<FileSet> {
        let mut sources = reference.clone();
        for Edit { file, find, replace } in &self.edits {
            let source = sources.entry(format!("kernel/src/{file}")).or_default();
            let before = encoding::decode(source);
            let count = before.matches(find.as_str()).count();
            ensure!(
                count == 1 && find != replace,
                "`{}` no longer applies: kernel/src/{file} has `{find}` {count} times; fix it in \
                 staff/mutants/{}.toml",
                self.name,
                self.topic
            );
            *source = before.replace(find, replace).into_bytes();
        }
        ensure!(sources != *reference, "`{}` changes nothing; give it an edit", self.name);
        Ok(sources)
    }
}
