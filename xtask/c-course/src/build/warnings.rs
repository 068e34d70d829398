//! Keeps the compiler's warnings beside each object, so that a build with nothing to do still has them.

use std::collections::BTreeSet;
use std::path::Path;

use regex::regex;
use walkdir::WalkDir;

use course::Warning;
use host::process;
use terminal::text;

/// For the end of the Makefile, where the compiler has been chosen for good. A file that fails is compiled
/// again without warnings, so `-Werror` never decides a grade, and the errors stand alone.
pub const RULES: &str = r#"define ADDED_LAST
TREES_CC := $$(CC)
%.o: override CC = compile() { $$(TREES_CC) "$$$$@" 2>$$@.warnings || $$(TREES_CC) "$$$$@" -w; }; compile
endef
"#;

/// Those of the objects under `folder`. The kinds that are nearly always bugs come first.
pub fn read(folder: &Path) -> Vec<Warning> {
    let files = WalkDir::new(folder).into_iter().flatten().map(|entry| entry.into_path());
    let files = files.filter(|file| file.extension().is_some_and(|end| end == "warnings"));
    let texts = files.filter_map(|file| process::read_start(&file).ok());
    let all: BTreeSet<_> = texts.flat_map(|text| parse(&text)).filter(is_students).collect();
    let mut all = Vec::from_iter(all);
    let is_grave = regex!(
        r"implicit-function|int-conversion|incompatible-pointer|uninitialized|use-after-free|array-bounds"
    );
    all.sort_by_key(|warning| !is_grave.is_match(&warning.text));
    all
}

fn parse(messages: &str) -> Vec<Warning> {
    // In a macro, gcc points at the definition first. The last note says where it was used.
    let pattern = regex!(
        r"^(?:\./)?(?:\.\./\.\./)?(.+?\.[ch]):([0-9]+):(?:[0-9]+:)? (warning|error|note): (.*)$"
    );
    let mut warnings: Vec<Warning> = Vec::new();
    for (_, [file, line, kind, words]) in
        messages.lines().filter_map(|line| Some(pattern.captures(line)?.extract()))
    {
        let (file, line) = (text::one_line(file), line.parse().unwrap_or(0));
        match warnings.last_mut() {
            Some(last) if words.starts_with("in expansion of macro") => {
                (last.file, last.line) = (file, line)
            }
            _ if kind != "warning" && !words.contains("[-Werror") => {}
            _ => warnings.push(Warning {
                file,
                line,
                text: text::one_line(&text::shorten(words, 300)),
            }),
        }
    }
    warnings
}

/// Today's compilers also warn of Pintos's own code, in ways that no student is to blame for.
fn is_students(Warning { file, text, .. }: &Warning) -> bool {
    let is_given = regex!(r"^(tests|grader-hooks)/").is_match(file) || text.contains("grader_");
    let is_library =
        regex!(r"^(include/)?(lib|devices)/").is_match(file) && file != "devices/timer.c";
    let of_stanfords = regex!(r"-W(frame-address|nonnull-compare|implicit-fallthrough)");
    let of_kaists =
        regex!(r"-W(\w+-prototypes|format-truncation|restrict)|vhprintf|parse_conversion");
    let is_usual_there = of_stanfords.is_match(text) || of_kaists.is_match(text);
    !(is_given || is_library && is_usual_there)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_in_a_macro_is_placed_where_that_is_used() {
        let messages = "../../vm/page.c: In function 'f':\n\
                        ../../lib/debug.h:31:12: warning: comparison [-Wsign-compare]\n   31 | if (X)\n\
                        ../../vm/page.c:7:3: note: in expansion of macro 'ASSERT'\n\
                        ../../vm/page.c:9:3: error: unused [-Werror=unused]\n\
                        ../../vm/page.h:2:3: note: declared here\n";
        let shown: Vec<_> = parse(messages).iter().map(Warning::to_string).collect();
        assert_eq!(
            shown,
            [
                "vm/page.c:7: warning: comparison [-Wsign-compare]",
                "vm/page.c:9: warning: unused [-Werror=unused]"
            ]
        );
    }
}
