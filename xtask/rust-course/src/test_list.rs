//! The names of the tests that have a scenario.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use proc_macro2::{TokenStream, TokenTree};

use compat::checkouts;
use host::text_file;
use terminal::text::at_line;

pub(super) const LIST: &str = "tests/threads/tests.list";

/// The file in which a checkout lists its tests.
pub(super) fn file_in(root: &Path) -> &'static str {
    if root.join(LIST).exists() { LIST } else { checkouts::TEST_REGISTRY }
}

pub(super) fn read(root: &Path) -> Result<BTreeSet<String>> {
    let path = root.join(file_in(root));
    if file_in(root) == checkouts::TEST_REGISTRY {
        return arms_in(&path);
    }
    let mut names = BTreeSet::new();
    for (number, line) in (1..).zip(text_file::read_course_file(&path)?.lines()) {
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        let problem = match words[..] {
            [] => continue,
            [name, _] | [name, _, _] if names.insert(name.to_owned()) => continue,
            [name, _] | [name, _, _] => format!("`{name}` is on an earlier line too; remove one"),
            _ => "write a name and a scenario, like `alarm-zero stock::alarm::zero`".into(),
        };
        return Err(at_line(&path, number, problem));
    }
    Ok(names)
}

/// The strings that the arms of a file's `match` expressions are for, as in the staff's `hidden.rs`.
pub(super) fn arms_in(path: &Path) -> Result<BTreeSet<String>> {
    let tokens =
        text_file::read_course_file(path)?.parse().map_err(|error: proc_macro2::LexError| {
            at_line(
                path,
                error.span().start().line,
                "this is not Rust; look for an unclosed bracket",
            )
        })?;
    let mut names = BTreeSet::new();
    add_arms(tokens, &mut names);
    Ok(names)
}

fn add_arms(tokens: TokenStream, names: &mut BTreeSet<String>) {
    let (mut pattern, mut previous) = (Vec::new(), ' ');
    for token in tokens {
        let mark = if let TokenTree::Punct(mark) = &token { mark.as_char() } else { ' ' };
        match (token, previous, mark) {
            (TokenTree::Literal(literal), ..) if literal.to_string().starts_with('"') => {
                pattern.push(literal.to_string().trim_matches('"').to_owned());
            }
            (_, '=', '>') => names.extend(pattern.drain(..)),
            (_, _, '|' | '=') => {}
            (TokenTree::Group(group), ..) => {
                pattern.clear();
                add_arms(group.stream(), names);
            }
            _ => pattern.clear(),
        }
        previous = mark;
    }
}
