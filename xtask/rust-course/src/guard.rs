//! Keeps a kernel to safe Rust, and to its own files.
//!
//! A macro cannot make up a name, so a name that is nowhere in the sources is never used. Names that
//! honest code has no use for are refused outright. `include`, `env` and `path` are also fair names
//! for variables, so for those the compiler's own list of what it read decides.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use regex::{Captures, regex};

use course::Built;
use host::file_set::FileSet;

const SAFE_RUST_ONLY: &str = "the kernel is safe Rust only; use the machine crate's functions";
const OWN_FILES_ONLY: &str =
    "the kernel may not read other files or the environment as it compiles";

#[derive(Default)]
pub struct Findings {
    /// A macro might be building a read out of innocent-looking parts.
    pub may_hide_a_read: bool,
    /// Files that could not be scanned. That is usually a syntax error, which rustc explains better.
    unscanned: Vec<String>,
}

pub fn scan(sources: &FileSet) -> Built<Findings> {
    if !sources.contains_key("kernel/src/lib.rs") {
        return Err("There is no kernel/src/lib.rs.".into());
    }
    let (mut findings, mut words) = (Findings::default(), String::new());
    for (name, bytes) in sources {
        let source = String::from_utf8_lossy(bytes);
        let source = source.trim_start_matches('\u{feff}');
        // rustc skips such a line whole, so a comment opened on it would hide code from the scan.
        if source.starts_with("#!") && !regex!(r"^#!\s*\[").is_match(source) {
            return Err(format!("{name}:1: remove the `#!` line"));
        }
        let scanned = source.parse().map(|tokens| scan_tokens(tokens, &mut words));
        proc_macro2::extra::invalidate_current_thread_spans();
        match scanned {
            Ok(Ok(())) => {}
            Ok(Err((line, word, rule))) => {
                return Err(format!("{name}:{line}: `{word}` is not allowed: {rule}."));
            }
            Err(_) => {
                findings.unscanned.push(name.clone());
                words += source;
            }
        }
    }
    let has = |pattern: &regex::Regex| pattern.is_match(&words);
    findings.may_hide_a_read =
        has(regex!(r"\b(include|include_str|include_bytes|debugger_visualizer)\b"))
            || (has(regex!(r"\bpath\b"))
                && (has(regex!("macro_rules")) || !findings.unscanned.is_empty()));
    Ok(findings)
}

/// Adds the names that it passes to `words`.
fn scan_tokens(
    tokens: TokenStream,
    words: &mut String,
) -> Result<(), (usize, String, &'static str)> {
    let mut pending = vec![(tokens, false)];
    while let Some((stream, in_attribute)) = pending.pop() {
        let tokens: Vec<_> = stream.into_iter().collect();
        let is = |index: usize, mark| match tokens.get(index) {
            Some(TokenTree::Punct(punct)) => punct.as_char() == mark,
            _ => false,
        };
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => {
                    let after_hash = |back| is(index.wrapping_sub(back), '#');
                    let opens = after_hash(1) || (after_hash(2) && is(index - 1, '!'));
                    let is_attribute = opens && group.delimiter() == Delimiter::Bracket;
                    pending.push((group.stream(), in_attribute || is_attribute));
                }
                TokenTree::Ident(name) => {
                    let word = name.to_string().trim_start_matches("r#").to_owned();
                    let rule = match word.as_str() {
                        "unsafe" | "global_asm" | "naked_asm" => SAFE_RUST_ONLY,
                        "include_str" | "include_bytes" | "option_env" | "debugger_visualizer" => {
                            OWN_FILES_ONLY
                        }
                        "include" | "env" if is(index + 1, '!') && !is(index + 2, '=') => {
                            OWN_FILES_ONLY
                        }
                        "path" if in_attribute => OWN_FILES_ONLY,
                        _ => {
                            words.extend([&word, " "]);
                            continue;
                        }
                    };
                    return Err((name.span().start().line, word, rule));
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Checks rustc's dependency file, which ends with a `FILE:` line for each file that was read.
pub fn audit_inputs(dependencies: &str, sources: &FileSet, findings: &Findings) -> Built<()> {
    for line in dependencies.lines() {
        let file = line.strip_suffix(':').map(|file| file.replace("\\ ", " "));
        if let Some(file) = file.as_ref().filter(|file| findings.unscanned.contains(file)) {
            return Err(format!("{file}: this file could not be checked; simplify its syntax"));
        }
        if line.starts_with("# env-dep:") || file.is_some_and(|file| !sources.contains_key(&file)) {
            return Err(format!(
                "A macro reads from outside kernel/src, which is not allowed: {OWN_FILES_ONLY}."
            ));
        }
    }
    Ok(())
}

/// A copy that cannot read another file, since the names that could are misspelt in it. They keep
/// their lengths, so that the compiler's messages keep their columns.
pub fn disarm(sources: &FileSet) -> FileSet {
    let misspell = |text: &str| {
        let names = regex!(r"(?-u:\b)(include(_str|_bytes)?|debugger_visualizer|path)(?-u:\b)");
        names.replace_all(text, |name: &Captures| format!("Q{}", &name[0][1..])).into_owned()
    };
    let file = |(name, bytes): (&String, &Vec<u8>)| {
        (misspell(name), misspell(&String::from_utf8_lossy(bytes)).into_bytes())
    };
    sources.iter().map(file).collect()
}

/// `messages` might quote a file that the kernel should not have read. `harmless` are the messages
/// about its [`disarm`]ed copy, and are all that is ever shown.
pub fn safe_messages(messages: &str, harmless: &str) -> String {
    let respell = |text: &str| {
        let fixes = [("Qnclude", "include"), ("Qebugger_", "debugger_"), ("Qath", "path")];
        fixes.iter().fold(text.to_owned(), |text, (wrong, right)| text.replace(wrong, right))
    };
    let places = |text: &str| -> Vec<String> {
        regex!(r"(?m)^error.*\n *--> .*")
            .find_iter(text)
            .map(|found| found.as_str().into())
            .collect()
    };
    let harmless = respell(harmless);
    if !harmless.is_empty() && places(&harmless) == places(&respell(messages)) {
        return harmless;
    }
    format!(
        "{harmless}A macro seems to use `include` or `path`, and {OWN_FILES_ONLY}. Messages that \
         may quote such a file are withheld."
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scan_one(source: &str) -> Built<Findings> {
        scan(&FileSet::from([("kernel/src/lib.rs".into(), source.into())]))
    }

    #[test]
    fn honest_uses_of_the_same_words_pass() {
        let source = "#![forbid(unsafe_code)] // unsafe include_str!\n/// #[path]\n\
                      fn f(env: u8, path: u8) -> bool { let _ = \"unsafe\"; env != path }";
        assert!(!scan_one(source).unwrap().may_hide_a_read);
    }

    #[test]
    fn refusals_name_their_line() {
        let sources = [
            "fn f() { unsafe {} }",
            "use core::r#include_str as text;",
            "const HOME: &str = env /* */ ! (\"HOME\");",
            "#[cfg_attr(all(), path = \"x\")] mod m;",
            "mod m { #![path = \"x\"] mod n; }",
            "core::arch::global_asm!(\"\");",
        ];
        for source in sources {
            let refusal = scan_one(&format!("\n{source}")).err().expect(source);
            assert!(refusal.starts_with("kernel/src/lib.rs:2: "), "{refusal}");
        }
        assert!(scan_one("#!/*\nfn f() { unsafe {} } // */").is_err());
    }

    #[test]
    fn disguised_reads_raise_suspicion() {
        for source in
            ["use core::include as i;", "macro_rules! m { ($a:meta) => {} } m!(path = \"x\");"]
        {
            assert!(scan_one(source).unwrap().may_hide_a_read, "{source}");
        }
    }
}
