//! Joins the parts that `grade --shard` wrote.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use host::output::OutputFolder;
use host::{file_set, files};
use terminal::{note, text};
use walkdir::WalkDir;

use super::folder;
use super::marks::Marks;
use super::names::{RECORD, STARTER};
use super::record::{Class, Shard};
use super::teams;

/// One shard's output folder.
pub struct Part {
    folder: PathBuf,
    class: Class,
}

pub struct Merged {
    pub class: Class,
    pub has_every_shard: bool,
}

/// Each of `given` is a part, or holds some. The folder `out` is none.
pub fn find_parts(given: &[PathBuf], out: &Path) -> Result<Vec<Part>> {
    let (out, mut parts) = (files::real_path(out)?, Vec::new());
    for given in given {
        if !given.is_dir() {
            note!("There is no folder {}.", given.display());
            continue;
        }
        for entry in WalkDir::new(given).max_depth(2).sort_by_file_name() {
            let folder = entry?.into_path();
            if !folder.join(RECORD).is_file() {
                continue;
            }
            let class = Class::load(&folder)?;
            if files::real_path(&folder)? != out {
                parts.push(Part { folder, class });
            } else if class.shard != Shard::WHOLE {
                bail!("{} is one of the parts; choose another --out", folder.display());
            }
        }
    }
    Ok(parts)
}

/// Copies the parts' reports and sources to `out`, and gives the whole class's record.
pub fn merge(parts: &[Part], out: &OutputFolder) -> Result<Merged> {
    let first = require_one_batch(parts)?;
    let earlier = Class::load(out.path()).ok();
    let (ungraded, history) = Default::default();
    let mut class = Class { shard: Shard::WHOLE, ungraded, history, ..first.clone() };
    if let Some(earlier) = &earlier {
        (class.history, class.dropped) = (earlier.history.clone(), earlier.dropped.clone());
        warn_of_rows_left_out(&class, earlier, out.path());
        // Staff may have added rules and marks since the parts were last merged.
        if earlier.course == class.course
            && class.roster.iter().all(|name| earlier.roster.contains(name))
        {
            class.policy.default_to(&earlier.policy);
            class.due = class.due.or(earlier.due.clone());
            class.class_list = class.class_list.or(earlier.class_list.clone());
            class.marks = class.marks.or(earlier.marks.clone());
            class.extensions.extend(earlier.extensions.clone());
        }
        keep_chosen_rows(&mut class, earlier);
    }
    class.marks = match class.marks.take() {
        Some(marks) if marks.file.exists() => Some(Marks::read(&marks.file)?),
        marks => require_one_table(parts).map(|()| marks)?,
    };
    class.require_consistent()?;
    teams::members(&class)?;
    if let Some(part) = parts.iter().find(|part| part.folder.join(STARTER).exists()) {
        part.copy(STARTER, out)?;
    }
    let mut has_every_shard = true;
    for shard in (1..=first.shard.count).map(|index| Shard { index, ..first.shard }) {
        let Some(part) = parts.iter().find(|part| part.class.shard == shard) else {
            let absence = format!("shard {}/{} is missing", shard.index, shard.count);
            note!("error: {absence}");
            has_every_shard = false;
            for name in shard.of(&first.roster) {
                folder::withdraw(out, name)?;
                class.ungraded.insert(name.clone(), absence.clone());
            }
            continue;
        };
        for name in shard.of(&first.roster) {
            if earlier
                .as_ref()
                .is_some_and(|earlier| class.keep_regrade_from(earlier, &part.class, name))
            {
                note!("{name} keeps its regrade.");
            } else {
                part.give_row(name, &mut class, out)?;
            }
        }
    }
    Ok(Merged { class, has_every_shard })
}

/// Work that staff have graded with `--as` may be in no part.
fn keep_chosen_rows(class: &mut Class, earlier: &Class) {
    for (name, provenance) in earlier.receipts.iter().filter(|(_, own)| own.is_chosen) {
        if !class.roster.contains(name) {
            class.roster.push(name.clone());
            class.keep_row_from(earlier, name, provenance);
        }
    }
    class.roster.sort();
}

/// Gives the first part's record, which agrees with all the others.
fn require_one_batch(parts: &[Part]) -> Result<&Class> {
    let first = parts.first().with_context(|| format!("none of those folders has a {RECORD}"))?;
    for (index, Part { folder, class }) in parts.iter().enumerate() {
        let (here, there) = (folder.display(), first.folder.display());
        ensure!(
            class.course == first.class.course,
            "{here} and {there} were graded with different tests or settings; grade them again"
        );
        ensure!(
            class.roster == first.class.roster && class.shard.count == first.class.shard.count,
            "{here} and {there} are parts of different batches; \
             give every shard the same submissions and N"
        );
        ensure!(
            (&class.policy, &class.due) == (&first.class.policy, &first.class.due),
            "{here} and {there} have different deadlines or rules for marks; grade them again"
        );
        if let Some(twin) = parts[..index].iter().find(|other| other.class.shard == class.shard) {
            bail!(
                "{here} and {} are both shard {}; leave one out",
                twin.folder.display(),
                class.shard.index
            );
        }
    }
    Ok(&first.class)
}

fn require_one_table(parts: &[Part]) -> Result<()> {
    let lines = |part: &Part| part.class.marks.as_ref().map(|marks| marks.lines.clone());
    let other = parts.iter().find(|part| lines(part) != lines(&parts[0]));
    other.map_or(Ok(()), |other| {
        let (here, there) = (other.folder.display(), parts[0].folder.display());
        bail!("{here} and {there} were graded with different marks tables; grade them again")
    })
}

/// Unlike `grade`, a merge keeps no rows of an earlier class in the same folder.
fn warn_of_rows_left_out(class: &Class, earlier: &Class, out: &Path) {
    let mut left_out = earlier.roster.clone();
    left_out.retain(|name| !class.roster.contains(name) && !earlier.is_chosen(name));
    if !left_out.is_empty() {
        note!(
            "warning: these are in no part, so the gradebook no longer has them: {}. Their reports are still in {}.",
            text::one_line(&left_out.join(", ")),
            out.display()
        );
    }
}

impl Part {
    fn give_row(&self, name: &String, class: &mut Class, out: &OutputFolder) -> Result<()> {
        folder::withdraw(out, name)?;
        class
            .origins
            .extend(self.class.origins.get(name).map(|origin| (name.clone(), origin.clone())));
        class.receipts.extend(
            self.class.receipts.get(name).map(|provenance| (name.clone(), provenance.clone())),
        );
        if let Some(reason) = self.class.ungraded.get(name) {
            class.ungraded.insert(name.clone(), reason.clone());
            return Ok(());
        }
        if self.class.dropped.contains(name) {
            class.dropped.insert(name.clone());
            return Ok(());
        }
        self.copy(name, out)?;
        let sources = folder::sources_of(name);
        if self.folder.join(&sources).exists() {
            self.copy(&sources, out)?;
        }
        Ok(())
    }

    fn copy(&self, folder: &str, out: &OutputFolder) -> Result<()> {
        out.inner(folder)?.mirror("", &file_set::read_all(&self.folder.join(folder), &[""])?)
    }
}
