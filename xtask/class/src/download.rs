//! Turns what was given to `grade` into one entry for each submission.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use regex::regex;

use course::submission::is_name_for_class;
use host::files;
use terminal::{note, stop, text};

use crate::classroom::Clones;
use crate::entry::{Entry, Origin, Person, Upload};
use crate::platform::{self, Label, METADATA, Platform};
use crate::unpack::{self, Items, Part};
use crate::{archive, gradescope, names};

/// Downloads are set aside in `scratch`. With `are_single`, each path is one student's, whatever it holds.
pub fn entries(paths: &[PathBuf], are_single: bool, scratch: &Path) -> Result<Vec<Entry>> {
    let paths: BTreeSet<_> = paths.iter().map(|path| locate(path)).collect::<Result<_>>()?;
    let mut siblings = BTreeMap::new();
    let (mut plain, mut loose, mut entries) = (Vec::new(), BTreeMap::<_, Items>::new(), Vec::new());
    for (number, path) in paths.iter().enumerate() {
        let (name, folder) = (file_name(path), path.parent().unwrap_or(path));
        let is_gradescopes = || folder.join(METADATA).is_file();
        let is_labelled = Label::read(&name)
            .is_some_and(|label| label.platform != Platform::Gradescope || is_gradescopes());
        if are_single {
            plain.push(Entry::at(String::new(), path.clone()));
        } else if is_labelled || name == METADATA {
            let items = loose.entry(folder).or_default();
            items.extend(
                [item_at(path.clone())]
                    .into_iter()
                    .chain(is_gradescopes().then(|| item_at(folder.join(METADATA)))),
            );
        } else if let Some(items) = download_at(path, &scratch.join(number.to_string()))? {
            entries.extend(from_items(items, path, true)?);
        } else if is_document(&name) && path.is_file() && !archive::is_archive(path)? {
            note!("Skipped {}, which is no student's.", text::one_line(&name));
        } else if let Some(clones) = clones_in(path, paths.len() == 1)? {
            note!(
                "Taking {} as a class of {}. If it is one student's, add `--single`.",
                path.display(),
                clones.len()
            );
            plain.extend(clones);
        } else {
            let mut entry = Entry::at(String::new(), path.clone());
            siblings
                .entry(folder)
                .or_insert_with(|| Clones::in_folder(folder))
                .identify(&name, &mut entry.origin);
            plain.push(entry);
        }
    }
    for (folder, items) in loose {
        entries.extend(from_items(items, folder, false)?);
    }
    // The same student may be in two downloads. Where their times do not say which counts, both stay.
    entries.sort_by(|a, b| (&a.name, &b.origin.time).cmp(&(&b.name, &a.origin.time)));
    entries.dedup_by(|earlier, later| {
        earlier.origin.people == later.origin.people && earlier.origin.time < later.origin.time
    });
    entries.extend(plain);
    ensure!(
        !entries.is_empty(),
        "none of those is a submission; give a download, or students' folders or archives"
    );
    Ok(entries)
}

/// One submission, made of all the paths in their order.
pub fn one_entry(paths: &[PathBuf]) -> Result<Entry> {
    let paths: Vec<_> = paths.iter().map(|path| locate(path)).collect::<Result<_>>()?;
    let mut entry = Entry::at(String::new(), paths[0].clone());
    let label = Label::read(&file_name(&paths[0]));
    if let Some(label) = &label {
        entry.origin.time = label.platform.keeps_attempts().then(|| label.attempt.clone());
        entry.origin.is_late = label.is_late;
    }
    if paths.len() > 1 || (paths[0].is_file() && label.is_some()) {
        entry.uploads = paths.into_iter().map(|path| item_at(path).1.into()).collect();
    }
    Ok(entry)
}

/// Staff and platforms keep such files beside the submissions.
fn is_document(name: &str) -> bool {
    regex!(r"(?i)\.(csv|tsv|txt|html?|pdf|json|ya?ml|xlsx?|ods|docx?|md|rst|log)$|^(readme|licen[cs]e|\..*)$").is_match(name)
}

fn locate(path: &Path) -> Result<PathBuf> {
    let real = files::real_path(path)?;
    // A link keeps its own name, but `.` and `..` have none.
    Ok(if path.file_name().is_some() {
        std::path::absolute(path)?.components().collect()
    } else {
        real
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn item_at(path: PathBuf) -> (String, Part) {
    let name = file_name(&path);
    let inside = if name == METADATA { String::new() } else { platform::name_inside(&name, "") };
    (name, Part::Path(inside, path))
}

/// Leaves out links, which could lead to the reference solution.
fn visible_in(folder: &Path) -> Result<Vec<String>> {
    let mut names = files::list(folder)?;
    names.retain(|name| {
        !name.starts_with('.') && !archive::is_clutter(name) && !folder.join(name).is_symlink()
    });
    names.sort();
    Ok(names)
}

/// The items of the platform's download at `path`, which may be zipped or inside other folders.
fn download_at(path: &Path, scratch: &Path) -> Result<Option<Items>> {
    if path.is_file() {
        if !files::read_start(path, 2).is_ok_and(|start| start == b"PK") {
            return Ok(None);
        }
        // One that cannot be listed gets its reason when it is graded as a submission.
        let items = unpack::split(path, scratch).unwrap_or_default();
        stop::check_for_stop()?;
        return Ok(Some(items).filter(|items| !items.is_empty()));
    }
    let Ok(names) = visible_in(path) else { return Ok(None) };
    if platform::is_download(&names.iter().map(String::as_str).collect()) {
        return Ok(Some(names.iter().map(|name| item_at(path.join(name))).collect()));
    }
    match &names[..] {
        [only] => download_at(&path.join(only), scratch),
        _ => Ok(None),
    }
}

/// The submissions in a folder that holds one for each student.
fn clones_in(folder: &Path, is_only_path: bool) -> Result<Option<Vec<Entry>>> {
    let Ok(names) = visible_in(folder) else { return Ok(None) };
    let is_a_students = regex!(r"(?i)^(kernel|src|threads|Cargo\.toml|Make\.config|.*\.(rs|c|h))$");
    if names.iter().any(|name| is_a_students.is_match(name)) {
        return Ok(None);
    }
    let is_submission =
        |name: &&String| folder.join(name).is_dir() || names::ARCHIVE.is_match(name);
    let children: Vec<_> = names.iter().filter(is_submission).collect();
    let clones = children.iter().filter(|name| folder.join(name).join(".git").exists()).count();
    let is_named_so = is_name_for_class(&file_name(folder));
    if children.is_empty()
        || !(is_named_so || (is_only_path && (clones >= 2 || children.len() >= 3)))
    {
        return Ok(None);
    }
    let clones = Clones::in_folder(folder);
    let entry = |name: &String| {
        let mut entry = Entry::at(String::new(), folder.join(name));
        clones.identify(name, &mut entry.origin);
        Entry { is_from_download: true, ..entry }
    };
    Ok(Some(children.into_iter().map(entry).collect()))
}

/// Unless `is_whole`, these are only the items of a download that were named one by one.
fn from_items(mut items: Items, given: &Path, is_whole: bool) -> Result<Vec<Entry>> {
    let records = match items.remove(METADATA) {
        Some(Part::Path(_, path)) => gradescope::read(&path)?,
        Some(other) => bail!("cannot read the download's {METADATA}: {other:?}"),
        None => BTreeMap::new(),
    };
    let (mut labelled, mut entries) = (Vec::new(), Vec::new());
    for (name, part) in items {
        match Label::read(&name) {
            Some(label) => labelled.push((label, part)),
            None if is_document(&name) => {
                note!("Skipped {}, which is no student's.", text::one_line(&name));
            }
            // Staff add the work that reached them by other routes.
            None => entries.push(Entry::new(
                names::safe(&name),
                vec![part.into()],
                Origin::default(),
                given,
            )),
        }
    }
    let titled: Vec<_> = labelled
        .iter()
        .filter(|(label, _)| label.platform == Platform::Blackboard)
        .map(|(label, _)| label.id.clone())
        .collect();
    let titled = titled.iter().map(String::as_str).collect();
    let mut students = BTreeMap::<_, Vec<_>>::new();
    for (mut label, part) in labelled {
        if label.platform == Platform::Blackboard {
            label.id = platform::without_title(&label.id, &titled).to_owned();
            label.who = label.id.clone();
        }
        students
            .entry((label.platform, label.id.clone(), label.who.clone()))
            .or_default()
            .push((label, part));
    }
    for uploads in students.into_values() {
        entries.push(one_students(uploads, given).context("a student with no files")?);
    }
    add_submitters(&mut entries, &records, given);
    entries.retain(|entry| is_whole || !entry.uploads.is_empty());
    entries.iter_mut().for_each(|entry| entry.is_from_download = is_whole);
    Ok(entries)
}

fn one_students(mut files: Vec<(Label, Part)>, given: &Path) -> Option<Entry> {
    files.sort_by(|(a, _), (b, _)| a.attempt.cmp(&b.attempt));
    let Label { platform, who, id, is_late, attempt, .. } = &files.last()?.0;
    let keeps_attempts = platform.keeps_attempts();
    let was_sent_again = |label: &Label| {
        let is_later =
            |(other, _): &(Label, Part)| other.file == label.file && other.attempt > label.attempt;
        *platform == Platform::Canvas && files.iter().any(is_later)
    };
    let (replaced, current): (Vec<_>, Vec<_>) =
        files.iter().partition(|(label, _)| was_sent_again(label));
    let upload = |together: &[&(Label, Part)]| Upload {
        parts: together.iter().map(|(_, part)| part.clone()).collect(),
        attempt: keeps_attempts.then(|| together[0].0.attempt.clone()),
    };
    let rank = |file: &str| (file.to_lowercase().ends_with(".zip"), names::ARCHIVE.is_match(file));
    let main = current.iter().max_by_key(|(label, _)| rank(&label.file));
    let origin = Origin {
        platform: Some(*platform),
        people: vec![Person { name: who.clone(), id: id.clone(), ..Person::default() }],
        is_late: *is_late,
        time: keeps_attempts.then(|| attempt.clone()),
        upload: main.map(|(label, _)| label.item.clone()),
        notes: (!replaced.is_empty())
            .then(|| "the latest of several uploads".into())
            .into_iter()
            .collect(),
        ..Origin::default()
    };
    let uploads = current.chunk_by(|(a, _), (b, _)| a.attempt == b.attempt).map(upload).collect();
    // A file that was given by itself is told apart from the download that it lay in.
    let given = match &current[..] {
        [(_, Part::Path(_, only))] => only,
        _ => given,
    };
    Some(Entry::new(names::of(&origin.people), uploads, origin, given))
}

/// Gradescope's folders have no names of their own. A student who is in several counts in the latest.
fn add_submitters(
    entries: &mut Vec<Entry>,
    records: &BTreeMap<String, gradescope::Record>,
    given: &Path,
) {
    let (mut order, mut seen): (Vec<_>, _) = (records.iter().collect(), BTreeSet::new());
    order.sort_by_key(|(folder, record)| std::cmp::Reverse((&record.time, folder.len(), *folder)));
    for (folder, record) in order.into_iter().filter(|(_, record)| !record.submitters.is_empty()) {
        let place = entries.iter().position(|entry| entry.name == *folder);
        // An empty folder does not survive being zipped.
        let uploads = place.map_or(Vec::new(), |place| entries.swap_remove(place).uploads);
        let is_new = |person: &&Person| {
            seen.insert([&person.id, &person.email, &person.name].map(String::clone))
        };
        let people: Vec<_> = record.submitters.iter().filter(is_new).cloned().collect();
        if !people.is_empty() {
            let origin = Origin {
                platform: Some(Platform::Gradescope),
                people,
                time: record.time.clone(),
                offset: record.offset,
                ..Origin::default()
            };
            entries.push(Entry::new(names::of(&origin.people), uploads, origin, given));
        }
    }
}
