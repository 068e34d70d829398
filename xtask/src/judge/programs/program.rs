//! A generated program: as the scenario reads it, and as a person does.

use std::fmt;

/// The semaphore that main waits on while the others run. Scripts use those below it.
pub(super) const MAINS_SEMAPHORE: usize = 3;
pub(super) const MAX_LOCKS: usize = 64;
pub(super) const MAX_THREADS: usize = 256;

/// The scripts of main, T1, T2 and so on.
#[derive(Clone, Debug, PartialEq)]
pub struct Program(pub(super) Vec<Script>);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Script {
    pub priority: i64,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step(pub Verb, pub i64);

/// Each is written as its letter, on the kernel's command line and in its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Verb {
    Create = b'c',
    /// Tries to create a thread of this priority while the machine has no stack to give.
    FailToCreate = b'e',
    Acquire = b'a',
    TryAcquire = b't',
    Release = b'r',
    Down = b'd',
    TryDown = b'o',
    Up = b'u',
    UpInHandler = b'h',
    Wait = b'w',
    Signal = b's',
    Broadcast = b'b',
    SetPriority = b'p',
    SetNice = b'n',
    Yield = b'y',
    Sleep = b'z',
    /// Sleeps until the tick count ends in this number.
    SleepUntil = b'g',
    Compute = b'k',
    /// Marks the next step for a tick at this place, or at each place in turn if that is 0.
    Interrupt = b'i',
    /// By calling `exit`, or with 0 by returning.
    Exit = b'x',
}

impl Verb {
    pub fn from_letter(letter: u8) -> Option<Self> {
        use Verb::*;
        const ALL: [Verb; 20] = [
            Create,
            FailToCreate,
            Acquire,
            TryAcquire,
            Release,
            Down,
            TryDown,
            Up,
            UpInHandler,
            Wait,
            Signal,
            Broadcast,
            SetPriority,
            SetNice,
            Yield,
            Sleep,
            SleepUntil,
            Compute,
            Interrupt,
            Exit,
        ];
        ALL.into_iter().find(|&verb| verb as u8 == letter)
    }
}

/// What main does unless a program says otherwise: it becomes the lowest, and creates T1.
const USUAL_START: [Step; 2] = [Step(Verb::SetPriority, 0), Step(Verb::Create, 1)];

impl Program {
    pub(super) fn new(threads: Vec<Script>) -> Self {
        Self::starting_with(USUAL_START.into(), threads)
    }

    pub(super) fn starting_with(main: Vec<Step>, mut threads: Vec<Script>) -> Self {
        threads.insert(0, Script { priority: 0, steps: main });
        Self(threads)
    }

    /// The same program, with the tick in its marked call at one place only.
    pub(super) fn with_tick_at(&self, place: u32) -> Self {
        let mut program = self.clone();
        let steps = program.0.iter_mut().flat_map(|script| &mut script.steps);
        steps.filter(|step| step.0 == Verb::Interrupt).for_each(|step| step.1 = place.into());
        program
    }

    /// The step that a tick falls inside, and its thread.
    pub(super) fn marked_call(&self) -> Option<(usize, Step)> {
        self.0.iter().enumerate().find_map(|(id, script)| {
            Some((id, script.steps.windows(2).find(|pair| pair[0].0 == Verb::Interrupt)?[1]))
        })
    }

    pub(super) fn encode(&self) -> String {
        let steps = |script: &Script| -> String {
            script
                .steps
                .iter()
                .map(|&Step(verb, number)| format!("{}{number}", verb as u8 as char))
                .collect()
        };
        let main = (self.0[0].steps != USUAL_START).then(|| format!("m{}", steps(&self.0[0])));
        let others = self.0[1..].iter().map(|script| script.priority.to_string() + &steps(script));
        main.into_iter().chain(others).collect::<Vec<_>>().join(",")
    }
}

impl std::str::FromStr for Program {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let script = |text: &str| {
            let mut numbers = text.split(|character: char| character.is_ascii_lowercase());
            let priority = numbers
                .next()
                .filter(|digits| !digits.is_empty())
                .map_or(Some(0), |digits| digits.parse().ok())?;
            let step = |(letter, number): (u8, &str)| {
                Step::checked(Verb::from_letter(letter)?, number.parse().ok()?)
            };
            let steps = text
                .bytes()
                .filter(u8::is_ascii_lowercase)
                .zip(numbers)
                .map(step)
                .collect::<Option<_>>()?;
            (0..64).contains(&priority).then_some(Script { priority, steps })
        };
        let scripts: Option<Vec<_>> =
            text.strip_prefix('m').unwrap_or(text).split(',').map(script).collect();
        let program = scripts
            .map(|scripts| if text.starts_with('m') { Self(scripts) } else { Self::new(scripts) });
        program
            .filter(|program| (2..MAX_THREADS).contains(&program.0.len()))
            .ok_or("this is not a program; copy it whole from a failure's message")
    }
}

/// The word that the scenario's interpreter reads.
pub fn encode(programs: &[Program]) -> String {
    programs.iter().map(Program::encode).collect::<Vec<_>>().join("/")
}

pub(super) fn thread_name(id: usize) -> String {
    if id == 0 { "main".into() } else { format!("T{id}") }
}

/// A to Z, then A1 and so on.
pub(super) fn letter(object: usize) -> String {
    let round = if object < 26 { String::new() } else { (object / 26).to_string() };
    format!("{}{round}", (b'A' + (object % 26) as u8) as char)
}

pub(super) fn semaphore_name(number: usize) -> String {
    match number {
        MAINS_SEMAPHORE => "main's semaphore".into(),
        _ => format!("semaphore {}", letter(number)),
    }
}

impl Step {
    /// `None` if the number makes no sense for the verb.
    pub fn checked(verb: Verb, number: i64) -> Option<Self> {
        use Verb::*;
        let range = match verb {
            Create => 1..=MAX_THREADS as i64 - 1,
            Acquire | TryAcquire | Release | Wait | Signal | Broadcast => 0..=MAX_LOCKS as i64 - 1,
            Down | TryDown | Up | UpInHandler => 0..=MAINS_SEMAPHORE as i64,
            SetPriority | FailToCreate => 0..=63,
            SetNice => -20..=20,
            Sleep => i64::MIN..=i64::MAX,
            Yield | SleepUntil | Compute | Interrupt | Exit => 0..=100_000,
        };
        range.contains(&number).then_some(Self(verb, number))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self(verb, number) = *self;
        let object = number as usize;
        match verb {
            Verb::Create => write!(out, "create T{number}"),
            Verb::FailToCreate => write!(out, "fail to create a thread of priority {number}"),
            Verb::SetPriority => write!(out, "set priority {number}"),
            Verb::SetNice => write!(out, "set nice {number}"),
            Verb::Sleep => write!(out, "sleep {number}"),
            Verb::SleepUntil => write!(out, "sleep until ticks % 100 == {number}"),
            Verb::Compute if number == 1 => out.write_str("compute for a tick"),
            Verb::Compute => write!(out, "compute for {number} ticks"),
            Verb::Interrupt => out.write_str("a tick falls inside the next call"),
            Verb::Yield => out.write_str("yield"),
            Verb::Exit => out.write_str("exit"),
            Verb::Acquire => write!(out, "acquire lock {}", letter(object)),
            Verb::TryAcquire => write!(out, "try-acquire lock {}", letter(object)),
            Verb::Release => write!(out, "release lock {}", letter(object)),
            Verb::Down => write!(out, "down {}", semaphore_name(object)),
            Verb::TryDown => write!(out, "try-down {}", semaphore_name(object)),
            Verb::Up => write!(out, "up {}", semaphore_name(object)),
            Verb::UpInHandler => write!(out, "have the next handler up {}", semaphore_name(object)),
            Verb::Wait => write!(out, "wait on condition {}", letter(object)),
            Verb::Signal => write!(out, "signal condition {}", letter(object)),
            Verb::Broadcast => write!(out, "broadcast condition {}", letter(object)),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN_THREADS: usize = 24;
        const SHOWN_STEPS: usize = 20;
        for (id, script) in self.0.iter().enumerate().take(SHOWN_THREADS) {
            let mut steps: Vec<_> =
                script.steps.iter().take(SHOWN_STEPS).map(Step::to_string).collect();
            steps.extend((script.steps.len() > SHOWN_STEPS).then(|| "and more".into()));
            let steps = if steps.is_empty() { "exit".into() } else { steps.join("; ") };
            match id {
                0 if script.steps == USUAL_START => {}
                0 => writeln!(out, "  main: {steps}")?,
                _ => writeln!(out, "  T{id}, priority {}: {steps}", script.priority)?,
            }
        }
        if self.0.len() > SHOWN_THREADS {
            writeln!(out, "  and so on, to T{}", self.0.len() - 1)?;
        }
        Ok(())
    }
}
