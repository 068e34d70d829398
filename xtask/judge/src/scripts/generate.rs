//! Scripts for the model to judge: long random ones, and every short one.

use fastrand::Rng;

use super::model::{self, Rules};
use super::script::Script;

const PROGRAMS: usize = 24;
const STEPS_IN_EACH: usize = 36;

const NAMES: [&str; 5] = ["a", "b", "c", "fourteen-bytes", "fourteen-bytesX"];
/// Near the edges of sectors and pages, and of what an inode is likely to point to directly.
const SIZES: [u32; 16] =
    [0, 1, 2, 100, 511, 512, 513, 1024, 1500, 4095, 4096, 4097, 5121, 6144, 8193, 9000];
const FAR_POSITIONS: [u32; 4] = [62_975, 63_488, 65_535, 71_681];
const BAD_POINTERS: [&str; 6] = ["0", "end", "end-1", "free-8", "kernel", "0xffffffff"];
const BAD_DESCRIPTORS: [&str; 5] = ["-1", "127", "128", "0x7fffffff", "0x80000000"];
const ADDRESSES: [&str; 2] = ["free", "free+1M"];

/// Each of its programs is a child with files of its own, and a second boot reads what they have left.
pub(super) fn random(rules: Rules, seed: u64) -> Script {
    let mut generator = Generator { rules, random: Rng::with_seed(seed), prefix: String::new() };
    let mut steps: Vec<_> = (0..PROGRAMS).map(|index| generator.program(index)).collect();
    steps.push("reboot".into());
    for index in (0..PROGRAMS).filter(|&index| rules.has_directories || index + 1 == PROGRAMS) {
        let folder = if rules.has_directories { format!("/p{index}/w/") } else { String::new() };
        let paths = ["a", "b", "c", "a/a", "a/b"].into_iter().take(if rules.has_directories {
            5
        } else {
            3
        });
        steps.extend(paths.map(|path| format!("survey \"{folder}{path}\"")));
        steps.push(format!("child {{ {} }}", read_back(&format!("{folder}b"))));
    }
    parsed(&steps.join("\n"))
}

fn parsed(text: &str) -> Script {
    text.parse().expect("the generator writes the language")
}

fn read_back(path: &str) -> String {
    format!("f = open \"{path}\"; n = read f memory 12K; sum memory n; close f")
}

struct Generator {
    rules: Rules,
    random: Rng,
    /// Before each name, in a process that runs beside others.
    prefix: String,
}

impl Generator {
    fn program(&mut self, index: usize) -> String {
        let start = match self.rules.has_directories {
            true => format!("mkdir \"/p{index}\"; mkdir \"/p{index}/w\"; chdir \"/p{index}/w\""),
            false => NAMES.map(|name| format!("remove \"{name}\"")).join("; "),
        };
        format!("child {{ {start}; {} }}", self.steps(STEPS_IN_EACH, 0))
    }

    fn steps(&mut self, count: usize, depth: usize) -> String {
        let mut steps = Vec::new();
        for variable in ["f", "g"] {
            let (name, size) = (self.pick(&NAMES[..3]), self.pick(&SIZES));
            let name = format!("\"{}{name}\"", self.prefix);
            steps.push(format!("create {name} {size}; {variable} = open {name}"));
        }
        steps.extend((0..count).map(|_| self.step(depth)));
        // It may well end the process, so it comes last.
        if self.random.bool() {
            steps.push(self.bad_step());
        }
        steps.push(format!("exit {}", self.random.i32(0..100)));
        steps.join("; ")
    }

    fn step(&mut self, depth: usize) -> String {
        let (file, size, path) = (self.pick(&["f", "g"]), self.pick(&SIZES), self.path());
        let buffer = format!("memory+{}", self.random.u32(0..=self.rules.memory_size - 9000));
        let is_alone = self.prefix.is_empty();
        match self.random.u8(0..34) {
            0..3 => format!("create {path} {size}"),
            3..5 => format!("remove {path}"),
            5..8 => format!("close {file}; {file} = open {path}"),
            8 => format!("survey {path}"),
            9 => format!("filesize {file}"),
            10 => format!("tell {file}"),
            11..14 => format!("seek {file} {size}"),
            14 => format!("seek {file} {}", self.pick(&FAR_POSITIONS)),
            15..19 => {
                format!("fill {buffer} {size} {}; write {file} {buffer} {size}", self.random.u8(..))
            }
            19..23 => format!("n = read {file} {buffer} {size}; sum {buffer} n"),
            23 if depth < 2 && is_alone => format!("child {{ {} }}", self.steps(5, depth + 1)),
            24 if depth == 0 && self.random.bool() => self.together(),
            25..28 if self.rules.has_directories => format!("mkdir {path}"),
            28..30 if self.rules.has_directories && is_alone => format!("chdir {path}"),
            30 if self.rules.has_directories => format!("isdir {file}"),
            25..30 if self.rules.has_mappings => self.mapping(),
            30.. if self.rules.has_mappings => {
                let length = self.random.u32(1..=self.rules.memory_size);
                format!(
                    "fill memory {length} {}; sum memory {}",
                    self.random.u8(..),
                    self.rules.memory_size
                )
            }
            _ => format!("seek {file} 0"),
        }
    }

    fn together(&mut self) -> String {
        let mut steps = Vec::new();
        for child in ["p", "q", "r"] {
            self.prefix = child.into();
            let tidy: Vec<_> =
                NAMES[..3].iter().map(|name| format!("remove \"{child}{name}\"")).collect();
            steps.push((
                format!("{child} = start {{ {} }}", self.steps(8, 2)),
                format!("wait {child}; {}", tidy.join("; ")),
            ));
        }
        self.prefix.clear();
        let (starts, mut waits): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
        self.random.shuffle(&mut waits);
        [starts, waits].concat().join("; ")
    }

    /// Maps a file that no descriptor in use has open, changes it, and reads it back.
    fn mapping(&mut self) -> String {
        let (name, size) = (format!("{}m", self.prefix), 1 + self.pick(&SIZES));
        let (address, other) =
            (self.pick(&ADDRESSES), self.pick(&["free+4K", "free+1", "0", "end-4K", "code"]));
        let (offset, seed) = (self.random.u32(0..size), self.random.u8(..));
        let length = self.random.u32(1..=size - offset);
        let mut middle = [
            format!("fill {address}+{offset} {length} {seed}"),
            format!("sum {address} {}", size.next_multiple_of(4096)),
            format!("fill memory {} {seed}", self.rules.memory_size),
            "close h".to_owned(),
        ];
        self.random.shuffle(&mut middle);
        let refused =
            if other == "free+4K" && (address != "free" || size <= 4096) { "0" } else { other };
        format!(
            "create \"{name}\" {size}; h = open \"{name}\"; fill memory {size} {offset}; write h memory {size}; \
             m = mmap h {address}; mmap h {refused}; {}; munmap m; \
             h = open \"{name}\"; read h memory 12K; sum memory {size}; close h; remove \"{name}\"",
            middle.join("; ")
        )
    }

    fn bad_step(&mut self) -> String {
        let (pointer, descriptor) = (self.pick(&BAD_POINTERS), self.pick(&BAD_DESCRIPTORS));
        // The last byte of memory may be a zero, which is a good string.
        let name = if pointer == "end-1" { "\"\"" } else { pointer };
        match self.random.u8(0..9) {
            0 => format!("seek f 0; read f {pointer} 2"),
            1 => format!("seek f 0; write f {pointer} 2"),
            2 => "seek f 0; read f code 1".into(),
            3 => format!("{} {name}", self.pick(&["open", "remove"])),
            4 => format!("create {name} 1"),
            5 => format!("{} {descriptor}", self.pick(&["filesize", "tell", "close", "wait"])),
            6 => format!("{} {descriptor} memory 1", self.pick(&["read", "write"])),
            7 => format!("seek {descriptor} 0"),
            _ => format!("sum {pointer} 2"),
        }
    }

    fn path(&mut self) -> String {
        let names = if self.prefix.is_empty() { &NAMES[..] } else { &NAMES[..3] };
        let name = self.pick(&[names, &NAMES[..2]].concat());
        if !self.rules.has_directories || !self.prefix.is_empty() || self.random.u8(..5) < 2 {
            return format!("\"{}{name}\"", self.prefix);
        }
        let shapes = [
            "a/N", "a/N", "b/N", "./N", "a//N", "a/../N", "a/./N", "../N", "a/a/N", ".", "..", "N/",
        ];
        format!("\"{}\"", self.pick(&shapes).replace('N', name))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }
}

/// Every sequence of a few calls in which all but the last succeed. One that fails changes nothing, so
/// what might follow it is covered by a shorter sequence.
pub(super) fn short(rules: Rules) -> Script {
    let on_files = [
        "create \"a\" 600",
        "remove \"a\"",
        "close f; f = open \"a\"",
        "write f memory 400",
        "close f",
    ];
    let (others, longest): (&[_], _) = match rules.has_directories {
        true => (
            &[
                "mkdir \"a\"",
                "chdir \"a\"",
                "mkdir \"a/a\"",
                "create \"a/a\" 1",
                "remove \"a/a\"",
                "remove \"../a\"",
                "chdir \"..\"",
            ],
            3,
        ),
        false => (
            &["close g; g = open \"a\"", "seek f 500", "n = read g memory+1K 700; sum memory+1K n"],
            4,
        ),
    };
    let (mut all, mut sequences) = (Vec::new(), vec![String::new()]);
    for _ in 0..longest {
        let longer = sequences.iter().flat_map(|start| {
            on_files.iter().chain(others).map(move |call| format!("{start}{call}; "))
        });
        let judged = longer.filter_map(|sequence| {
            Some((model::all_succeed(&parsed(&sequence).steps, rules)?, sequence))
        });
        let judged: Vec<_> = judged.collect();
        all.extend(judged.iter().map(|(_, sequence)| sequence.clone()));
        // A `close` of nothing is skipped, and so adds nothing.
        let is_idle =
            |sequence: &str| sequence.ends_with("close f; ") && !sequence.contains("f = open");
        let fruitful =
            judged.into_iter().filter(|(succeeds, sequence)| *succeeds && !is_idle(sequence));
        sequences = fruitful.map(|(_, sequence)| sequence).collect();
    }
    let (mut steps, mut after_reboot) =
        (vec!["fill memory 400 0".to_owned()], vec!["reboot".to_owned()]);
    for (index, sequence) in all.iter().enumerate() {
        if !rules.has_directories {
            steps.push(format!(
                "{sequence} tell f; filesize g; survey \"a\"; close f; close g; remove \"a\""
            ));
            continue;
        }
        let (group, own) = (format!("/{}", index / 16), format!("/{}/{index}", index / 16));
        steps.extend(index.is_multiple_of(16).then(|| format!("mkdir \"{group}\"")));
        let surveys = format!("survey \"{own}/a\"; survey \"{own}/a/a\"");
        steps.push(format!(
            "mkdir \"{own}\"; chdir \"{own}\"; {sequence} survey \".\"; close f; {surveys}"
        ));
        after_reboot.push(surveys);
    }
    parsed(&[steps, after_reboot].concat().join("\n"))
}
