//! Takes apart the lines of a recipe that wrap the `pintos` script in the shell's `if`, `;`, `&&` or `||`.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use course::Step;
use host::{files, process};

use super::script::{self, names_script};
use super::sources::Sources;

/// Says whether a shell command succeeds.
type IsTrue<'a> = dyn FnMut(&str) -> Result<bool> + 'a;

/// One `if` that is still open.
struct Conditional {
    /// Whether the present branch is the one that runs, and whether an earlier one was.
    is_taken: bool,
    has_taken: bool,
    /// How many commands came before it.
    start: usize,
}

/// The steps that the shell would take, given that the script itself succeeds.
pub fn steps(lines: &[&str], is_true: &mut IsTrue) -> Result<Vec<Step>> {
    let mut commands = Vec::new();
    for &line in lines {
        match names_script(line) {
            true => commands.extend(commands_run(line, is_true)?),
            false => commands.push(line.to_owned()),
        }
    }
    commands.iter().map(|command| script::parse(command)).collect()
}

/// Asks the shell once for each condition, in a folder that stands for `build` with its kernel.
pub fn condition_tester(sources: &Sources) -> impl FnMut(&str) -> Result<bool> {
    let mut answers = HashMap::new();
    move |condition| {
        if let Some(&answer) = answers.get(condition) {
            return Ok(answer);
        }
        let folder = sources.work_folder()?;
        for name in ["kernel.o", "kernel.bin", "loader.bin", "os.dsk"] {
            files::write(&folder.path().join(name), "\n")?;
        }
        let answer = process::shell(condition, folder.path())?.status.success();
        Ok(*answers.entry(condition.to_owned()).or_insert(answer))
    }
}

fn commands_run(line: &str, is_true: &mut IsTrue) -> Result<Vec<String>> {
    let (mut commands, mut open) = (Vec::<String>::new(), Vec::<Conditional>::new());
    for mut part in split(line, ";") {
        loop {
            let (word, rest) = part.split_once(char::is_whitespace).unwrap_or((part, ""));
            match word {
                "if" => open.push(Conditional {
                    is_taken: false,
                    has_taken: false,
                    start: commands.len(),
                }),
                "elif" | "else" | "then" => {}
                "fi" => {
                    let start = open.pop().context("it has a `fi` with no `if`")?.start;
                    // Whatever follows redirects the whole of it.
                    let boots =
                        commands[start..].iter_mut().filter(|command| names_script(command));
                    boots.for_each(|command| *command += &format!(" {rest}"));
                    break;
                }
                "for" | "while" | "until" | "case" => {
                    bail!("a shell's `{word}` cannot be followed; unroll it")
                }
                _ if word.is_empty() || !open.iter().all(|outer| outer.is_taken) => break,
                _ => {
                    run_list(part, false, &mut commands, is_true)?;
                    break;
                }
            }
            let (own, outer) =
                open.split_last_mut().with_context(|| format!("it has `{word}` with no `if`"))?;
            let may_run = !own.has_taken && outer.iter().all(|outer| outer.is_taken);
            match word {
                "then" => {}
                "else" => own.is_taken = may_run,
                _ => {
                    own.is_taken = may_run && run_list(rest, true, &mut commands, is_true)?;
                    own.has_taken |= own.is_taken;
                    break;
                }
            }
            part = rest.trim_start();
        }
    }
    Ok(commands)
}

/// Follows commands that `&&` and `||` join, and says whether the last succeeds. Those whose success
/// decides something are asked now, and the others join `commands`.
fn run_list(
    list: &str,
    is_condition: bool,
    commands: &mut Vec<String>,
    is_true: &mut IsTrue,
) -> Result<bool> {
    if is_condition && !names_script(list) {
        return is_true(list);
    }
    'alternatives: for alternative in split(list, "||") {
        for command in split(alternative, "&&") {
            let (is_negated, command) =
                command.strip_prefix("! ").map_or((false, command), |rest| (true, rest));
            let is_test = ["[ ", "test ", "command -v ", "which "]
                .iter()
                .any(|start| command.starts_with(start));
            let succeeds = !is_test || is_true(command)?;
            commands.extend((!is_test).then(|| command.to_owned()));
            if succeeds == is_negated {
                continue 'alternatives;
            }
        }
        return Ok(true);
    }
    Ok(false)
}

/// Splits at each `mark` that is outside quotes and brackets.
fn split<'a>(line: &'a str, mark: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut quote, mut depth, mut is_escaped) =
        (Vec::new(), 0, None, 0, false);
    for (index, character) in line.char_indices() {
        match (character, quote) {
            _ if std::mem::take(&mut is_escaped) => {}
            ('\\', None | Some('"')) => is_escaped = true,
            (_, Some(open)) => quote = Some(open).filter(|&open| open != character),
            ('\'' | '"' | '`', None) => quote = Some(character),
            ('(', None) => depth += 1,
            (')', None) => depth -= 1,
            _ if depth == 0 && index >= start && line[index..].starts_with(mark) => {
                parts.push(line[start..index].trim());
                start = index + mark.len();
            }
            _ => {}
        }
    }
    parts.push(line[start..].trim());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_branch_that_the_shell_would_take_is_run() {
        let cases = [
            ("if [ yes ]; then pintos -- a; else pintos -- b; fi", "pintos -- a"),
            (
                "if [ no ]; then pintos -- a; elif [ yes ]; then  x; pintos -- b; else y; fi",
                "x|pintos -- b",
            ),
            (
                "if [ no ]; then if [ yes ]; then x; else y; fi; else pintos -- 'a;b'; fi > o",
                "pintos -- 'a;b' > o",
            ),
            ("if ! pintos -- a; then echo failed; else x; fi", "pintos -- a|x"),
            ("[ no ] && pintos -- a || pintos -- b", "pintos -- b"),
            ("rm -f d && pintos -- a || true", "rm -f d|pintos -- a"),
        ];
        for (line, expected) in cases {
            let commands = commands_run(line, &mut |condition| Ok(condition.contains("yes")));
            assert_eq!(
                commands.unwrap().iter().map(|one| one.trim()).collect::<Vec<_>>().join("|"),
                expected
            );
        }
    }
}
