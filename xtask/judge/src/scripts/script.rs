//! A script's steps, and reading them from text.

use std::collections::BTreeSet;
use std::fmt;

use regex::regex;

/// Each with its number of arguments. The system calls come first, in the order of their numbers.
const VERBS: &str = "halt/0 exit/1 exec/1 wait/1 create/2 remove/1 open/1 filesize/1 read/3 write/3 \
    seek/2 tell/1 close/1 mmap/2 munmap/1 chdir/1 mkdir/1 readdir/2 isdir/1 inumber/1 \
    call/2 survey/1 value/1 load/1 store/2 fill/3 compare/3 set/3 sum/2 copy/3 deeper/1 \
    machine-code/2 clock/0 fail-allocation/1 reboot/0";
/// These have a block. A process's argument may be left out.
const BLOCK_VERBS: &str = "child/1 start/1 command/0 repeat/1 if/1 while/1 measure/0";
const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    /// From 1, in the order of the text. Reports name a step by it.
    pub id: i32,
    pub line: usize,
    /// As it was written, without its block.
    pub words: String,
    /// The lines of comment just above it.
    pub comments: Vec<String>,
    pub target: Option<String>,
    pub verb: &'static str,
    pub arguments: Vec<Argument>,
    /// What follows the arrow.
    pub outcomes: Option<Outcomes>,
    pub block: Option<Vec<Step>>,
}

#[derive(Clone, Debug)]
pub(super) enum Argument {
    /// A string, which may end with the value of a variable.
    Text(String, Option<String>),
    Number(Sum),
}

/// A sum of products.
pub(super) type Sum = Vec<Term>;

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub factor: i32,
    pub names: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outcomes {
    pub words: String,
    /// Both ends are included, and one that is missing is open.
    pub ranges: Vec<(Option<Sum>, Option<Sum>)>,
    pub may_be_killed: bool,
}

/// The line, and what is wrong there.
pub(crate) type Problem = (usize, String);

impl Script {
    pub(crate) fn parse<'a>(
        lines: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Self, Problem> {
        let token = regex!(r#""(?:\\.|[^"\\])*"|#.*|[{};]|[^\s{};"]+|""#);
        let lines: Vec<_> = lines.collect();
        let mut tokens = lines.iter().flat_map(|&(number, line)| {
            let words = token.find_iter(line).map(|found| found.as_str());
            words.filter(|word| !word.starts_with('#')).chain([";"]).map(move |word| (number, word))
        });
        let mut steps = parse_block(&mut tokens, None, 0)?;
        add_comments(&mut steps, &lines, 0);
        Ok(Self::new(steps))
    }

    pub(super) fn new(mut steps: Vec<Step>) -> Self {
        fn number(steps: &mut [Step], last: &mut i32) {
            for step in steps {
                *last += 1;
                step.id = *last;
                number(step.block.as_deref_mut().unwrap_or_default(), last);
            }
        }
        number(&mut steps, &mut 0);
        Self { steps }
    }

    /// In the order of their ids.
    pub(super) fn all_steps(&self) -> Vec<&Step> {
        self.steps.iter().flat_map(Step::with_inner).collect()
    }

    /// The steps of each boot.
    pub(super) fn boots(&self) -> impl Iterator<Item = &[Step]> {
        self.steps.split(|step| step.verb == "reboot")
    }

    pub fn verbs(&self) -> BTreeSet<&'static str> {
        self.all_steps().into_iter().map(|step| step.verb).collect()
    }
}

impl std::str::FromStr for Script {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse((1..).zip(text.lines())).map_err(|(_, problem)| problem)
    }
}

/// On one line, as `--program` takes it.
impl fmt::Display for Script {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fn joined(steps: &[Step]) -> String {
            let text = |step: &Step| match &step.block {
                Some(block) => format!("{} {{ {} }}", step.words, joined(block)),
                None => step.words.clone(),
            };
            steps.iter().map(text).collect::<Vec<_>>().join("; ")
        }
        out.write_str(&joined(&self.steps))
    }
}

impl Step {
    pub fn inner(&self) -> &[Self] {
        self.block.as_deref().unwrap_or_default()
    }

    /// Itself, and then all that is in its block, however deep.
    pub fn with_inner(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.inner().iter().flat_map(Self::with_inner)).collect()
    }

    pub fn is_process(&self) -> bool {
        matches!(self.verb, "child" | "start" | "command")
    }

    /// Whether it may end the process that takes it, with the status -1.
    pub fn may_be_killed(&self) -> bool {
        self.outcomes.as_ref().is_some_and(|outcomes| outcomes.may_be_killed)
            || (!self.is_process() && self.inner().iter().any(Self::may_be_killed))
    }

    /// The argument, if it is just the name of a variable.
    pub fn variable(&self, index: usize) -> Option<&str> {
        let Argument::Number(sum) = self.arguments.get(index)? else { return None };
        match &sum[..] {
            [Term { factor: 1, names }] if names.len() == 1 => Some(&names[0]),
            _ => None,
        }
    }
}

/// A comment belongs to the first step of the next line. `last_line` is that of the step before these.
fn add_comments(steps: &mut [Step], lines: &[(usize, &str)], mut last_line: usize) {
    for step in steps {
        if step.line > last_line {
            let above = &lines[..lines.partition_point(|(number, _)| *number < step.line)];
            let comments = above
                .iter()
                .rev()
                .map(|(_, line)| line.trim())
                .take_while(|line| line.starts_with('#'));
            step.comments = comments.map(String::from).collect();
            step.comments.reverse();
        }
        last_line = step.line;
        add_comments(step.block.as_deref_mut().unwrap_or_default(), lines, last_line);
    }
}

/// `opened` is the line of the block's brace.
fn parse_block<'a>(
    tokens: &mut impl Iterator<Item = (usize, &'a str)>,
    opened: Option<usize>,
    depth: usize,
) -> Result<Vec<Step>, Problem> {
    let (mut steps, mut words) = (Vec::new(), Vec::new());
    while let Some((line, token)) = tokens.next() {
        if !["{", "}", ";"].contains(&token) {
            words.push(token);
            continue;
        }
        if token == "{" && depth == MAX_DEPTH {
            return Err((line, format!("blocks nest at most {MAX_DEPTH} deep")));
        }
        let block =
            (token == "{").then(|| parse_block(tokens, Some(line), depth + 1)).transpose()?;
        if !words.is_empty() || block.is_some() {
            let step = parse_step(line, &words, block).map_err(|problem| (line, problem))?;
            if step.verb == "reboot" && depth > 0 {
                return Err((line, "`reboot` cannot be in a block".into()));
            }
            steps.push(step);
            words.clear();
        }
        if token == "}" {
            return opened
                .map(|_| steps)
                .ok_or((line, "this `}` closes nothing; remove it".into()));
        }
    }
    opened.map_or(Ok(steps), |line| Err((line, "this block does not end; add a `}`".into())))
}

fn parse_step(line: usize, all: &[&str], block: Option<Vec<Step>>) -> Result<Step, String> {
    let (target, words) = match all {
        [name, "=", rest @ ..] if is_name(name) => (Some(name.to_string()), rest),
        _ => (None, all),
    };
    let arrow = words.iter().position(|word| *word == "->");
    let (name, arguments) =
        words[..arrow.unwrap_or(words.len())].split_first().ok_or("a step needs a verb")?;
    let mut verbs = (if block.is_some() { BLOCK_VERBS } else { VERBS }).split(' ');
    let found = verbs.find_map(|verb| verb.split_once('/').filter(|(verb, _)| verb == name));
    let kind = if block.is_some() { "with" } else { "without" };
    let (verb, count) = found
        .ok_or(format!("`{name}` is not a step {kind} a block; docs/scripts.md lists them"))?;
    let may_have_none = arguments.is_empty() && matches!(verb, "child" | "start");
    if arguments.len().to_string() != count && !may_have_none {
        return Err(format!("`{verb}` takes {count} arguments; write a sum without spaces"));
    }
    let outcomes = arrow.map(|arrow| words[arrow + 1..].join(" ").parse()).transpose()?;
    if outcomes.is_none() && matches!(verb, "if" | "while") {
        return Err(format!("write it like `{verb} count -> 1.. {{`"));
    }
    let arguments = arguments.iter().map(|word| parse_argument(word)).collect::<Result<_, _>>()?;
    Ok(Step {
        id: 0,
        line,
        words: all.join(" "),
        comments: Vec::new(),
        target,
        verb,
        arguments,
        outcomes,
        block,
    })
}

fn is_name(word: &str) -> bool {
    regex!("^[a-z][a-z0-9_]*$").is_match(word)
}

fn parse_argument(word: &str) -> Result<Argument, String> {
    let Some(found) = regex!(r#"^"(.*?)(?:\{([a-z][a-z0-9_]*)\})?"$"#).captures(word) else {
        return parse_sum(word).map(Argument::Number);
    };
    let variable = found.get(2).map(|name| name.as_str().to_owned());
    Ok(Argument::Text(found[1].replace(r"\n", "\n"), variable))
}

fn parse_sum(text: &str) -> Result<Sum, String> {
    let wrong = || format!("`{text}` is not a number; write it like `memory+4K*i-1`");
    if !regex!(r"^-?\w+([-+*]\w+)*$").is_match(text) {
        return Err(wrong());
    }
    let term = |found: regex::Captures| {
        let mut term = Term { factor: if &found[1] == "-" { -1 } else { 1 }, names: Vec::new() };
        for word in found[2].split('*') {
            match number(word) {
                Some(number) => term.factor = term.factor.wrapping_mul(number as i32),
                None if is_name(word) => term.names.push(word.into()),
                None => return Err(wrong()),
            }
        }
        Ok(term)
    };
    regex!(r"([-+]?)([^-+]+)").captures_iter(text).map(term).collect()
}

/// Such as `12`, `0x1000`, `4K` or `2M`.
pub(crate) fn number(word: &str) -> Option<u32> {
    let with_unit = |unit, size| word.strip_suffix(unit)?.parse::<u32>().ok()?.checked_mul(size);
    match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => word.parse().ok().or(with_unit('K', 1 << 10)).or(with_unit('M', 1 << 20)),
    }
}

impl std::str::FromStr for Outcomes {
    type Err = String;

    fn from_str(words: &str) -> Result<Self, String> {
        let mut outcomes = Self { words: words.into(), ..Self::default() };
        let end = |text: &str| (!text.is_empty()).then(|| parse_sum(text)).transpose();
        for choice in words.split(" or ") {
            match (choice, choice.strip_prefix("not "), choice.split_once("..")) {
                ("killed", ..) => outcomes.may_be_killed = true,
                ("any", ..) => outcomes.ranges.push((None, None)),
                (_, Some(value), _) => outcomes.ranges.extend([
                    (None, end(&format!("{value}-1"))?),
                    (end(&format!("{value}+1"))?, None),
                ]),
                (.., Some((low, high))) => outcomes.ranges.push((end(low)?, end(high)?)),
                _ => outcomes.ranges.push((Some(parse_sum(choice)?), end(choice)?)),
            }
        }
        Ok(outcomes)
    }
}
