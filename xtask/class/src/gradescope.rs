//! Reads Gradescope's `submission_metadata.yml`.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use yaml_rust2::parser::{Event, Parser};

use host::files::MIB;
use host::{encoding, text_file};

use crate::entry::Person;
use crate::times;

const LIMIT: u64 = 256 * MIB;

#[derive(Default)]
pub struct Record {
    pub submitters: Vec<Person>,
    pub time: Option<String>,
    pub offset: Option<i32>,
}

/// It is read as a stream of texts: a loader would turn the id 0012 into a number.
pub fn read(path: &Path) -> Result<BTreeMap<String, Record>> {
    let source = encoding::decode(&text_file::read_limited(path, LIMIT)?);
    let (mut parser, mut records) =
        (Parser::new_from_str(&source), BTreeMap::<String, Record>::new());
    // For each open collection: whether it is a mapping, and the key whose value is being read.
    let mut open: Vec<(bool, Option<String>)> = Vec::new();
    let mut anchored = BTreeMap::new();
    loop {
        let (event, _) = parser
            .next_token()
            .context("Gradescope's submission_metadata.yml is damaged; export it again")?;
        let value = match event {
            Event::StreamEnd => return Ok(records),
            Event::MappingStart(..) | Event::SequenceStart(..) => {
                open.push((matches!(event, Event::MappingStart(..)), None));
                if let [(_, Some(folder)), (_, Some(field)), _, (true, None)] = &open[..]
                    && field == ":submitters"
                {
                    records.entry(folder.clone()).or_default().submitters.push(Person::default());
                }
                continue;
            }
            Event::MappingEnd | Event::SequenceEnd => {
                open.pop();
                String::new()
            }
            Event::Scalar(value, _, anchor, _) => {
                anchored.extend((anchor > 0).then(|| (anchor, value.clone())));
                value
            }
            Event::Alias(anchor) => anchored.get(&anchor).cloned().unwrap_or_default(),
            _ => continue,
        };
        let keys: Vec<_> = open.iter().map(|(_, key)| key.as_deref()).collect();
        match keys[..] {
            [Some(folder), Some(":created_at")] => {
                let record = records.entry(folder.into()).or_default();
                (record.time, record.offset) = times::with_offset(&value).unzip();
            }
            [Some(folder), Some(":submitters"), None, Some(field)] => {
                let person = records.entry(folder.into()).or_default().submitters.last_mut();
                let value = if matches!(&*value, "~" | "null") { "" } else { value.trim() };
                match (person, field) {
                    (Some(person), ":name") => person.name = value.into(),
                    (Some(person), ":sid") => person.id = value.into(),
                    (Some(person), ":email") => person.email = value.into(),
                    _ => {}
                }
            }
            _ => {}
        }
        if let Some((true, key)) = open.last_mut() {
            *key = key.is_none().then_some(value);
        }
    }
}
