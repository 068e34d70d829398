//! The logs of generated programs, as the first release's scenarios write them.

use regex::regex;

/// Rewrites such a line in today's format. Gives `None` for any other line, and for a damaged one.
///
/// Each word is `THREAD,PRIORITY,TICK,STEP`. Time passes only when idle, and a try is logged as it
/// returns, with the letter `f` if it failed.
pub fn upgrade(line: &str) -> Option<String> {
    let (head, words) = line.split_once(':')?;
    let (_, [test, program]) = regex!(r"^(\(\S+\)) program ([0-9]+)$").captures(head)?.extract();
    let (mut upgraded, mut now) = (format!("{test} run {program}.0 at 0:"), 0);
    for word in words.split_ascii_whitespace() {
        let shape = regex!(r"^([0-9]+),(-?[0-9]+),([0-9]+),([a-z])(-?[0-9]+)(,-?[0-9]+|)$");
        let (_, [thread, priority, tick, letter, number, child]) = shape.captures(word)?.extract();
        let tick: u16 = tick.parse().ok()?;
        let step = match letter {
            "t" | "f" => format!("t{number}@? ={}", u8::from(letter == "t")),
            "c" => format!("c{number}+{}", child.strip_prefix(',').unwrap_or("0")),
            _ => format!("{letter}{number}"),
        };
        upgraded += &format!(" _{} {thread}:{step}@{priority}", tick.checked_sub(now)?);
        now = tick;
    }
    Some(upgraded)
}
