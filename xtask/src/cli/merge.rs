//! `merge`: one gradebook from the parts that `grade --shard` wrote.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use walkdir::WalkDir;

use super::Exit;
use crate::class::names::{RECORD, SOURCES, STARTER};
use crate::class::record::{Class, Shard};
use crate::class::{folder, summary};
use crate::host::output::OutputFolder;
use crate::host::terminal::note;
use crate::host::{files, text};

const USUAL_FOLDER: &str = "target/class";

#[derive(Args)]
pub struct Merge {
    /// The shards' output folders, or a folder that holds them
    #[arg(required = true, value_name = "DIR")]
    parts: Vec<PathBuf>,
    /// Where to write the reports and the gradebook
    #[arg(long, value_name = "DIR", default_value = USUAL_FOLDER)]
    out: PathBuf,
}

impl Merge {
    pub fn run(self) -> Result<Exit> {
        let out = folder::open(&self.out, self.out != Path::new(USUAL_FOLDER))?;
        let parts = self.find_parts()?;
        let (first_folder, first) =
            parts.first().with_context(|| format!("none of those folders has a {RECORD}"))?;
        for (index, (folder, part)) in parts.iter().enumerate() {
            let (here, there) = (folder.display(), first_folder.display());
            ensure!(
                part.course == first.course,
                "{here} and {there} were graded with different tests or settings; grade them again"
            );
            ensure!(
                part.roster == first.roster && part.shard.count == first.shard.count,
                "{here} and {there} are parts of different batches; \
                 give every shard the same submissions and N"
            );
            if let Some((twin, _)) =
                parts[..index].iter().find(|(_, other)| other.shard == part.shard)
            {
                bail!(
                    "{here} and {} are both shard {}; leave one out",
                    twin.display(),
                    part.shard.index
                );
            }
        }

        let earlier = Class::load(&self.out).ok();
        let history = earlier.as_ref().map(|earlier| earlier.history.clone()).unwrap_or_default();
        let mut class =
            Class { shard: Shard::WHOLE, ungraded: Default::default(), history, ..first.clone() };
        earlier
            .iter()
            .for_each(|earlier| self.warn_of_rows_left_out(&class, earlier.roster.clone()));
        if let Some((folder, _)) = parts.iter().find(|(folder, _)| folder.join(STARTER).exists()) {
            copy(folder, STARTER, &out)?;
        }
        let mut is_whole = true;
        for shard in (1..=first.shard.count).map(|index| Shard { index, ..first.shard }) {
            let part = parts.iter().find(|(_, part)| part.shard == shard);
            let absence = format!("shard {}/{} is missing", shard.index, shard.count);
            if part.is_none() {
                note!("error: {absence}");
                is_whole = false;
            }
            for name in shard.of(&first.roster) {
                if let Some((earlier, (_, part))) = earlier.as_ref().zip(part)
                    && class.keep_regrade_from(earlier, part, name)
                {
                    note!("{name} keeps its regrade.");
                    continue;
                }
                folder::withdraw(&out, name)?;
                if let Some((_, part)) = part {
                    class.origins.extend(
                        part.origins.get(name).map(|origin| (name.clone(), origin.clone())),
                    );
                    class.receipts.extend(
                        part.receipts.get(name).map(|receipt| (name.clone(), receipt.clone())),
                    );
                }
                match part.map(|(folder, part)| (folder, part.ungraded.get(name))) {
                    None => drop(class.ungraded.insert(name.clone(), absence.clone())),
                    Some((_, Some(reason))) => {
                        drop(class.ungraded.insert(name.clone(), reason.clone()))
                    }
                    Some((folder, None)) => {
                        copy(folder, name, &out)?;
                        let sources = format!("{SOURCES}/{name}");
                        if folder.join(&sources).exists() {
                            copy(folder, &sources, &out)?;
                        }
                    }
                }
            }
        }
        let exit = summary::publish(class, &out)?.into();
        Ok(if is_whole { exit } else { Exit::Broken })
    }

    /// Unlike `grade`, a merge keeps no rows of an earlier class in the same folder.
    fn warn_of_rows_left_out(&self, class: &Class, mut earlier: Vec<String>) {
        earlier.retain(|name| !class.roster.contains(name));
        if !earlier.is_empty() {
            note!(
                "warning: these are in no part, so the gradebook no longer has them: {}. Their reports are still in {}.",
                text::one_line(&earlier.join(", ")),
                self.out.display()
            );
        }
    }

    fn find_parts(&self) -> Result<Vec<(PathBuf, Class)>> {
        let out = files::real_path(&self.out)?;
        let mut parts = Vec::new();
        for given in &self.parts {
            if !given.is_dir() {
                note!("There is no folder {}.", given.display());
                continue;
            }
            for entry in WalkDir::new(given).max_depth(2).sort_by_file_name() {
                let folder = entry?.into_path();
                if !folder.join(RECORD).is_file() {
                    continue;
                }
                let part = Class::load(&folder)?;
                if files::real_path(&folder)? != out {
                    parts.push((folder, part));
                } else if part.shard != Shard::WHOLE {
                    bail!("{} is one of the parts; choose another --out", folder.display());
                }
            }
        }
        Ok(parts)
    }
}

fn copy(part: &Path, folder: &str, out: &OutputFolder) -> Result<()> {
    files::read_all(part, &[folder])?
        .iter()
        .try_for_each(|(name, contents)| out.write(name, contents))
}
