//! A program of thread calls, and the short form in which the kernel is given it.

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
    pub const ALL: [Self; 20] = {
        use Verb::*;
        [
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
        ]
    };

    pub fn from_letter(letter: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|&verb| verb as u8 == letter)
    }
}

/// What main does unless a program says otherwise: it becomes the lowest, and creates T1.
pub(super) const USUAL_START: [Step; 2] = [Step(Verb::SetPriority, 0), Step(Verb::Create, 1)];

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

    /// The short form, such as `31a0c2r0,40a0`.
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

    /// The inverse of `encode`.
    pub(super) fn decode(text: &str) -> Option<Self> {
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
        scripts
            .map(|scripts| if text.starts_with('m') { Self(scripts) } else { Self::new(scripts) })
    }
}

/// The word that the scenario's interpreter reads.
pub fn encode(programs: &[Program]) -> String {
    programs.iter().map(Program::encode).collect::<Vec<_>>().join("/")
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
