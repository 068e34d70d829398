//! Which files make up a Rust crate, and what is left of them without comments and spacing.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use regex::{Captures, Regex, regex};

use host::file_set::FileSet;
use host::{digest, encoding};

use crate::project::Spec;

/// As the starter's `lib.rs` declares them.
pub const USER_MODULES: &str = "#[cfg(feature = \"userprog\")]\nmod devices;\n\
                                #[cfg(feature = \"userprog\")]\npub mod filesys;\n\
                                #[cfg(feature = \"userprog\")]\npub mod userprog;\n\
                                #[cfg(feature = \"userprog\")]\nmod vm;\n";
pub const ROOT: &str = "kernel/src/";
/// Deeper than any honest crate, and shallow enough for a thread's stack.
const MAX_DEPTH: usize = 200;

/// Follows `mod` lines from `lib.rs`. `find` gets the two names that a module's file may have, from
/// the crate's folder, and returns the one that it has with its text.
pub fn gather(
    lib: String,
    mut find: impl FnMut(&[String; 2]) -> Option<(String, String)>,
) -> FileSet {
    let (mut sources, mut seen) = (FileSet::new(), BTreeSet::new());
    let mut pending = vec![("lib.rs".to_owned(), lib)];
    while let Some((name, source)) = pending.pop() {
        let folder = match name.strip_suffix("mod.rs").filter(|folder| folder.ends_with('/')) {
            Some(folder) => folder.to_owned(),
            None if name == "lib.rs" => String::new(),
            None => format!("{}/", name.trim_end_matches(".rs")),
        };
        for module in declared_in(&source).into_iter().map(|module| format!("{folder}{module}")) {
            let is_sound = module.len() <= 200 && module != "lib";
            if is_sound && seen.insert(module.clone()) {
                pending.extend(find(&[format!("{module}.rs"), format!("{module}/mod.rs")]));
            }
        }
        sources.insert(format!("{ROOT}{name}"), source.into_bytes());
    }
    sources
}

/// Leaves out the files that no module uses, unless a macro may be declaring modules.
pub fn used(sources: &FileSet) -> FileSet {
    let text_of =
        |name: &str| sources.get(&format!("{ROOT}{name}")).map(|bytes| encoding::decode(bytes));
    let Some(lib) = text_of("lib.rs") else { return sources.clone() };
    let mut has_two_files = false;
    let used = gather(lib, |names| {
        has_two_files |= names.iter().all(|name| text_of(name).is_some());
        names.iter().find_map(|name| Some((name.clone(), text_of(name)?)))
    });
    // The compiler has the words for a module with two files.
    if has_two_files || may_declare_by_macro(&used) { sources.clone() } else { used }
}

/// Takes out of `lib.rs` the modules that are for other features. The result is for reading, not compiling.
pub fn with_features(sources: &FileSet, features: &[&str]) -> FileSet {
    let mut sources = sources.clone();
    if let Some(lib) = sources.get_mut(&format!("{ROOT}lib.rs")) {
        *lib = lib_with_features(&encoding::decode(lib), features).into_bytes();
    }
    sources
}

pub fn lib_with_features(lib: &str, features: &[&str]) -> String {
    let keep = |found: &Captures| match features.contains(&&found[1]) {
        true => found[0].to_owned(),
        false => String::new(),
    };
    module_of_feature().replace_all(lib, keep).into_owned()
}

/// The names of the modules that [`lib_with_features`] takes out.
pub fn of_other_features(lib: &str, features: &[&str]) -> Vec<String> {
    let others =
        module_of_feature().captures_iter(lib).filter(|found| !features.contains(&&found[1]));
    others.map(|found| found[2].to_owned()).collect()
}

/// With any comments for documentation and other attributes that go with it.
fn module_of_feature() -> &'static Regex {
    regex!(
        r#"(?m)^(?:[ \t]*(?:///.*|#\[.*\])\n)*?[ \t]*#\[cfg\(feature = "(\w+)"\)\]\s*(?:#\[[^\]]*\]\s*)*(?:pub(?:\(crate\))? )?mod (\w+);"#
    )
}

/// What to tell a student whose `lib.rs` is from before the project.
pub(super) fn lacking(sources: &FileSet, spec: &Spec) -> Option<String> {
    let lib = encoding::decode(sources.get(&format!("{ROOT}lib.rs"))?);
    (spec.has_programs() && !regex!(r"\buserprog\b").is_match(&lib)).then(|| {
        format!("This kernel is for threads alone. Get the starter's new files from your course, and add to {ROOT}lib.rs:\n\n{USER_MODULES}")
    })
}

pub fn may_declare_by_macro(sources: &FileSet) -> bool {
    let declares = regex!(r"\bmod\s+\$|macro_rules[^;]*\bmod\s+\w+\s*;");
    sources.values().any(|bytes| declares.is_match(&String::from_utf8_lossy(bytes)))
}

/// Paths such as `sync/lock`, from the file's own module.
fn declared_in(source: &str) -> Vec<String> {
    let Ok(tokens) = source.parse::<TokenStream>() else {
        let declarations = regex!(r"(?m)^[^/\n]*\bmod\s+(?:r#)?(\w+)\s*;").captures_iter(source);
        return declarations.map(|found| found[1].to_owned()).collect();
    };
    let (mut found, mut pending) = (Vec::new(), vec![(String::new(), tokens)]);
    while let Some((folder, stream)) = pending.pop() {
        let tokens: Vec<_> = stream.into_iter().collect();
        for window in tokens.windows(3) {
            let [TokenTree::Ident(word), TokenTree::Ident(name), after] = window else { continue };
            let path = format!("{folder}{}", name.to_string().trim_start_matches("r#"));
            match after {
                _ if word != "mod" => {}
                TokenTree::Group(body) => pending.push((path + "/", body.stream())),
                _ => found.push(path),
            }
        }
    }
    proc_macro2::extra::invalidate_current_thread_spans();
    found
}

/// The same for sources that differ only in comments, spacing and the commas that formatting moves.
pub fn likeness(sources: &FileSet) -> String {
    let plain = |(name, bytes): (&String, &Vec<u8>)| {
        let (source, mut words) = (String::from_utf8_lossy(bytes), String::new());
        match source.parse() {
            Ok(tokens) => add_words(tokens, 0, &mut words),
            Err(_) => words.extend(source.split_whitespace()),
        }
        proc_macro2::extra::invalidate_current_thread_spans();
        (name.clone(), words.into_bytes())
    };
    digest::fingerprint(&[&sources.iter().map(plain).collect()], &[])
}

fn add_words(tokens: TokenStream, depth: usize, words: &mut String) {
    for token in tokens {
        match token {
            // Doc comments arrive as attributes.
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Bracket && is_doc(&group.stream()) =>
            {
                words.truncate(
                    words.trim_end_matches("! ").strip_suffix("# ").map_or(words.len(), str::len),
                );
            }
            TokenTree::Group(group) if depth < MAX_DEPTH => {
                words.push_str("( ");
                add_words(group.stream(), depth + 1, words);
                words.push_str(") ");
            }
            TokenTree::Group(_) => words.push_str("... "),
            TokenTree::Punct(mark) if mark.as_char() == ',' => {}
            other => words.push_str(&format!("{other} ")),
        }
    }
}

fn is_doc(attribute: &TokenStream) -> bool {
    matches!(attribute.clone().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sources(files: &[(&str, &str)]) -> FileSet {
        files.iter().map(|&(name, text)| (format!("{ROOT}{name}"), text.into())).collect()
    }

    #[test]
    fn only_declared_files_are_used() {
        let all = [
            ("lib.rs", "mod a; // mod old;\nmod b { pub mod c; }"),
            ("a.rs", "mod d;\nfn f( {"),
            ("a/d/mod.rs", ""),
            ("b/c.rs", ""),
            ("old.rs", ""),
        ];
        assert_eq!(used(&sources(&all)), sources(&all[..4]));
        let by_macro = sources(&[
            ("lib.rs", "macro_rules! m { ($a:ident) => { mod $a; } } m!(x);"),
            ("x.rs", ""),
        ]);
        assert_eq!(used(&by_macro), by_macro);
    }

    #[test]
    fn comments_and_spacing_make_no_difference_and_code_does() {
        let of = |text| likeness(&sources(&[("lib.rs", text)]));
        assert_eq!(
            of("fn f(a: u8) { g(a, 1) }"),
            of("//! Mine.\n/// F.\nfn f(\n a: u8,\n) { /* so */ g(a, 1) }")
        );
        assert_ne!(of("fn f(a: u8) { g(a, 1) }"), of("fn f(a: u8) { g(a, 2) }"));
    }
}
