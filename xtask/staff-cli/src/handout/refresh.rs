//! Brings a handout that is already in use up to date.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, ensure};
use fs_err as fs;
use walkdir::WalkDir;

use host::file_set::FileSet;
use host::{digest, encoding, files};
use rust_course::Workspace;
use rust_course::handout::ISSUED;

#[derive(Default)]
pub struct Refreshed {
    pub written: Vec<String>,
    pub removed: Vec<String>,
    /// The starter's files for a later project, which the student did not have.
    pub added: Vec<String>,
    /// Changed by somebody since they were issued. Each now has the course's version beside it.
    pub kept: Vec<String>,
}

fn is_students(name: &str) -> bool {
    name.starts_with("kernel/src/") || (name.starts_with("DESIGN") && name.ends_with(".md"))
}

fn is_for_later_project(name: &str) -> bool {
    !compat::handouts::FIRST_STUDENT_FILES.iter().any(|start| name.starts_with(start))
}

/// Replaces or removes only files that are still as some handout had them.
pub fn refresh(folder: &Path, handout: &FileSet) -> Result<Refreshed> {
    let is_handout = Workspace::open(folder)?.is_some_and(|workspace| !workspace.is_staff_tree());
    ensure!(is_handout, "{} is not a handout, and nothing was changed", folder.display());
    let listed = files::read_if_present(&folder.join(ISSUED)).unwrap_or_default();
    let mut issued: BTreeSet<_> =
        listed.lines().map(String::from).chain(compat::handouts::first_digests()).collect();
    let digest_now =
        |name: &str| fs::read(folder.join(name)).map(|bytes| digest::of_file(name, &bytes));

    let mut result = Refreshed::default();
    let is_ours = |entry: &walkdir::DirEntry| {
        entry.depth() != 1 || !["target", ".git"].iter().any(|name| entry.file_name() == *name)
    };
    for entry in WalkDir::new(folder).into_iter().filter_entry(is_ours) {
        let entry = entry?;
        let name = entry.path().strip_prefix(folder)?.to_string_lossy().into_owned();
        let may_be_stale =
            entry.file_type().is_file() && !handout.contains_key(&name) && !is_students(&name);
        if may_be_stale
            && entry.metadata()?.len() <= files::MIB
            && issued.contains(&digest_now(&name)?)
        {
            files::remove(entry.path())?;
            result.removed.push(name);
        }
    }
    for name in &result.removed {
        // Only a folder that is now empty can be removed this way.
        let parents = Path::new(name).ancestors().skip(1).filter(|parent| *parent != "");
        parents.for_each(|parent| _ = fs::remove_dir(folder.join(parent)));
    }
    for (name, contents) in handout.iter().filter(|(name, _)| !is_students(name) && *name != ISSUED)
    {
        let (path, new) = (folder.join(name), digest::of_file(name, contents));
        match path.exists().then(|| digest_now(name)).transpose()? {
            Some(old) if old == new => {}
            // The course has not changed this one, so there is nothing to offer.
            Some(old) if !issued.contains(&old) && issued.contains(&new) => {}
            Some(old) if !issued.contains(&old) => {
                let offer = format!("{name}.new");
                let is_as_issued = |bytes: Vec<u8>| issued.contains(&digest::of_file(name, &bytes));
                if !fs::read(folder.join(&offer)).map_or(true, is_as_issued) {
                    files::set_aside(&folder.join(&offer))?;
                }
                files::write(&folder.join(offer), contents)?;
                result.kept.push(name.clone());
            }
            _ => {
                files::write(&path, contents)?;
                result.written.push(name.clone());
            }
        }
    }
    let was_issued = |name: &str| issued.contains(&digest::of_file(name, &handout[name]));
    for name in handout.keys().filter(|name| is_students(name) && is_for_later_project(name)) {
        // One that the student has had and removed, or whose module they have written themselves, stays away.
        let module =
            folder.join(name.split('/').take(3).collect::<Vec<_>>().join("/")).with_extension("");
        let has_own = [module.with_extension("rs"), module.join("mod.rs")].iter().any(|file| {
            file.exists() && !result.added.iter().any(|added| folder.join(added) == *file)
        });
        if !was_issued(name) && !has_own && fs::symlink_metadata(folder.join(name)).is_err() {
            files::write(&folder.join(name), &handout[name])?;
            result.added.push(name.clone());
        }
    }
    issued.extend(encoding::decode(&handout[ISSUED]).lines().map(String::from));
    files::write(
        &folder.join(ISSUED),
        issued.into_iter().map(|digest| digest + "\n").collect::<String>(),
    )?;
    Ok(result)
}
