//! Objects to a log that breaks the assignment's rules.
//!
//! This is no scheduler: it has no queues, and cannot say what happens next. It follows the kernel's
//! own choices, notes who is waiting for what, and asks of each step whether the assignment allows
//! it. Where the assignment leaves a choice to the kernel's author, it accepts either answer, or
//! stops auditing that program if the log would not reveal which was taken.

use super::log::{Event, MAX_THREADS};
use super::{OBJECTS, Step, Verb, letter, thread_name};

#[derive(Debug)]
pub(super) struct Objection {
    /// The index of the first event that cannot be right.
    pub event: usize,
    pub rule: &'static str,
    pub expected: String,
    pub actual: String,
}

const HIGHEST_RUNS: &str = "the highest ready priority always runs.";
const TAKE_TURNS: &str = "equal priorities take turns in FIFO order, and do not preempt.";
const WAKE_ORDER: &str = "a waiting thread runs only once it is woken, and a wake-up goes to the \
                          highest priority, FIFO among equals.";
const DONATION: &str = "a thread's priority is the highest of its base and the priorities of the \
                        threads waiting on its locks.";
const ON_TIME: &str = "a sleeper wakes on the tick that it asked for.";
const TRY_ACQUIRE: &str = "try-acquire succeeds exactly when the lock is free.";
const PROGRESS: &str = "a thread that has been woken gets to run.";

/// Returns how many events were audited before the rules left a choice.
pub(super) fn audit(events: &[Event]) -> Result<usize, Objection> {
    let mut facts = Facts::default();
    facts.threads[0].doing = Doing::Able;
    facts.running = Some(0);
    let mut audited = events.len();
    for (index, event) in events.iter().enumerate() {
        match facts.observe(event) {
            Ok(()) => {}
            Err(Stop::RulesLeaveAChoice) => {
                audited = index;
                break;
            }
            Err(Stop::Broken(rule, expected, actual)) => {
                return Err(Objection { event: index, rule, expected, actual });
            }
        }
    }
    if events.last().is_some_and(|last| last.thread == 0 && last.step.0 == Verb::Exit) {
        return Ok(audited);
    }
    let (expected, actual) = ("every thread finishes".into(), "some never did".into());
    Err(Objection { event: audited, rule: PROGRESS, expected, actual })
}

enum Stop {
    RulesLeaveAChoice,
    Broken(&'static str, String, String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    Lock(usize),
    Semaphore(usize),
    Condition(usize),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Doing {
    #[default]
    Nothing,
    Able,
    /// Able to run, and owed what it waited for. Kernels differ on whether it has that yet.
    Woken(Object),
    Waiting(Object),
    AsleepUntil(u64),
}

/// The moments at which a thread may have joined its line.
#[derive(Clone, Copy, Default)]
struct Arrival {
    earliest: u32,
    latest: u32,
}

#[derive(Clone, Copy, Default)]
struct Thread {
    doing: Doing,
    base: i64,
    arrival: Arrival,
    /// It began a condition wait, and may have been preempted before it could block.
    may_linger: bool,
}

#[derive(Default)]
struct Facts {
    threads: [Thread; MAX_THREADS],
    running: Option<usize>,
    holders: [Option<usize>; OBJECTS],
    counts: [u32; OBJECTS],
    tick: u64,
    moment: u32,
}

impl Facts {
    fn observe(&mut self, event: &Event) -> Result<(), Stop> {
        let id = event.thread;
        let allowed = self.who_may_run()?;
        self.check_runner(event, &allowed)?;
        self.running = Some(id);
        if let Doing::Woken(Object::Lock(lock) | Object::Condition(lock)) = self.threads[id].doing {
            self.holders[lock] = Some(id);
        }
        self.threads[id].doing = Doing::Able;

        if let Step(Verb::TryAcquire | Verb::FailedTry, lock) = event.step {
            self.require_unclaimed(Object::Lock(lock))?;
        }
        let due = self.priorities()[id];
        if event.priority != due {
            let has = |priority| format!("{} runs with priority {priority}", thread_name(id));
            return Err(Stop::Broken(DONATION, has(due), has(event.priority)));
        }
        self.change(|facts| facts.note_step(event))
    }

    fn check_runner(&self, event: &Event, allowed: &[usize]) -> Result<(), Stop> {
        let (id, priorities) = (event.thread, self.priorities());
        if allowed.contains(&id) && event.tick == self.tick {
            return Ok(());
        }
        let name = thread_name(id);
        let (rule, circumstance) = match self.threads[id].doing {
            _ if allowed.contains(&id) => (ON_TIME, String::new()),
            Doing::AsleepUntil(due) if due > event.tick => {
                (ON_TIME, format!(", asleep until {due},"))
            }
            Doing::AsleepUntil(_) => (PROGRESS, String::new()),
            Doing::Waiting(object) => {
                (WAKE_ORDER, format!(", still waiting for {},", name_of(object)))
            }
            _ if allowed.iter().any(|&other| priorities[other] == priorities[id]) => {
                (TAKE_TURNS, format!(" (priority {})", priorities[id]))
            }
            _ => (HIGHEST_RUNS, format!(" (priority {})", priorities[id])),
        };
        let describe = |&id: &usize| format!("{} (priority {})", thread_name(id), priorities[id]);
        let names: Vec<_> = allowed.iter().map(describe).collect();
        let names = if names.is_empty() { "no thread".into() } else { names.join(" or ") };
        let expected = format!("{names} runs at tick {}", self.tick);
        Err(Stop::Broken(
            rule,
            expected,
            format!("{name}{circumstance} ran at tick {}", event.tick),
        ))
    }

    /// Everyone whom the rules allow to take the next logged step.
    fn who_may_run(&mut self) -> Result<Vec<usize>, Stop> {
        loop {
            self.note_preemption();
            if let Some(id) = self.running {
                return Ok(vec![id]);
            }
            let allowed = self.foremost(|doing| matches!(doing, Doing::Able | Doing::Woken(_)));
            // A thread back from a condition wait may block on its lock without logging anything.
            let blocks_unseen = |&id: &usize| match self.threads[id].doing {
                Doing::Woken(Object::Condition(lock)) if !self.is_free(lock) => Some((id, lock)),
                _ => None,
            };
            match allowed.iter().find_map(blocks_unseen) {
                Some(_) if allowed.len() > 1 => return Err(Stop::RulesLeaveAChoice),
                Some((id, lock)) => self.change(|facts| facts.acquire(id, lock))?,
                None if allowed.is_empty() && self.pass_time() => {}
                None => return Ok(allowed),
            }
        }
    }

    fn note_preemption(&mut self) {
        let priorities = self.priorities();
        let able = self.all(|doing| matches!(doing, Doing::Able | Doing::Woken(_)));
        let mut top = able.iter().map(|&id| priorities[id]).max();
        let top_able = top;
        for (thread, priority) in self.threads.iter_mut().zip(priorities) {
            if thread.may_linger && Some(priority) > top_able {
                thread.may_linger = false;
                top = top.max(Some(priority));
            }
        }
        if let Some(id) = self.running.take_if(|id| Some(priorities[*id]) < top) {
            self.forget_place(id);
        }
    }

    /// Moves on to the next tick on which a sleeper is due, if there is one.
    fn pass_time(&mut self) -> bool {
        let due = |thread: &Thread| match thread.doing {
            Doing::AsleepUntil(tick) => Some(tick),
            _ => None,
        };
        let Some(tick) = self.threads.iter().filter_map(due).min() else { return false };
        self.tick = tick;
        // They share one moment, since the rules do not order them.
        let arrival = self.now();
        for thread in self.threads.iter_mut().filter(|thread| due(thread) == Some(tick)) {
            (thread.doing, thread.arrival) = (Doing::Able, arrival);
        }
        true
    }

    fn note_step(&mut self, event: &Event) -> Result<(), Stop> {
        let (id, Step(verb, number)) = (event.thread, event.step);
        match verb {
            Verb::Create => {
                self.threads[number].base = event.child_priority;
                self.set(number, Doing::Able);
            }
            Verb::SetPriority => self.threads[id].base = number as i64,
            Verb::Yield => self.set(id, Doing::Able),
            Verb::Sleep => self.set(id, Doing::AsleepUntil(self.tick + number as u64)),
            Verb::Exit => self.set(id, Doing::Nothing),
            Verb::Acquire => self.acquire(id, number)?,
            Verb::TryAcquire | Verb::FailedTry => {
                let free = self.is_free(number);
                if free != (verb == Verb::TryAcquire) {
                    let outcome =
                        |won| format!("try-acquire of lock {} gives {won}", letter(number));
                    return Err(Stop::Broken(TRY_ACQUIRE, outcome(free), outcome(!free)));
                }
                self.holders[number].get_or_insert(id);
            }
            Verb::Release => self.release(number)?,
            Verb::Down => {
                self.require_unclaimed(Object::Semaphore(number))?;
                match self.counts[number].checked_sub(1) {
                    Some(count) => self.counts[number] = count,
                    None => self.set(id, Doing::Waiting(Object::Semaphore(number))),
                }
            }
            Verb::Up => self.counts[number] += u32::from(!self.wake(Object::Semaphore(number))?),
            Verb::Wait => {
                self.set(id, Doing::Waiting(Object::Condition(number)));
                self.threads[id].may_linger = true;
                self.release(number)?;
            }
            Verb::Signal => drop(self.wake(Object::Condition(number))?),
            Verb::Broadcast => while self.wake(Object::Condition(number))? {},
        }
        Ok(())
    }

    fn acquire(&mut self, id: usize, lock: usize) -> Result<(), Stop> {
        self.require_unclaimed(Object::Lock(lock))?;
        if *self.holders[lock].get_or_insert(id) != id {
            self.set(id, Doing::Waiting(Object::Lock(lock)));
        }
        Ok(())
    }

    fn release(&mut self, lock: usize) -> Result<(), Stop> {
        self.holders[lock] = None;
        self.wake(Object::Lock(lock)).map(drop)
    }

    /// Notes who is owed a wake-up, and returns whether anyone was waiting.
    fn wake(&mut self, object: Object) -> Result<bool, Stop> {
        match self.foremost(|doing| doing == Doing::Waiting(object))[..] {
            [] => Ok(false),
            [id] => {
                self.set(id, Doing::Woken(object));
                if std::mem::take(&mut self.threads[id].may_linger) {
                    self.forget_place(id);
                }
                Ok(true)
            }
            _ => Err(Stop::RulesLeaveAChoice),
        }
    }

    /// Applies a change, then loosens whatever the rules no longer pin down.
    fn change(&mut self, apply: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        let (before, existed) = (self.priorities(), self.all(|doing| doing != Doing::Nothing));
        apply(self)?;
        let after = self.priorities();
        for id in existed.into_iter().filter(|&id| before[id] != after[id]) {
            self.forget_place(id);
        }
        // Whether a woken thread receives donations before it has run is the kernel's choice.
        for lock in (0..OBJECTS).map(Object::Lock) {
            let top = |state| self.all(|doing| doing == state).iter().map(|&id| after[id]).max();
            if top(Doing::Woken(lock)).is_some_and(|woken| Some(woken) < top(Doing::Waiting(lock)))
            {
                return Err(Stop::RulesLeaveAChoice);
            }
        }
        Ok(())
    }

    /// Whether a newcomer may overtake a woken thread is the kernel's choice.
    fn require_unclaimed(&self, object: Object) -> Result<(), Stop> {
        let claimed = self.threads.iter().any(|thread| thread.doing == Doing::Woken(object));
        if claimed { Err(Stop::RulesLeaveAChoice) } else { Ok(()) }
    }

    fn is_free(&self, lock: usize) -> bool {
        self.holders[lock].is_none() && self.require_unclaimed(Object::Lock(lock)).is_ok()
    }

    /// The least priorities that satisfy the rule of donation, found by applying it until it holds.
    fn priorities(&self) -> [i64; MAX_THREADS] {
        let mut priorities = self.threads.map(|thread| thread.base);
        let unmet = |priorities: &[i64], id: usize| {
            let Doing::Waiting(Object::Lock(lock)) = self.threads[id].doing else { return None };
            self.holders[lock].filter(|&holder| priorities[holder] < priorities[id]).zip(Some(id))
        };
        while let Some((low, high)) = (0..MAX_THREADS).find_map(|id| unmet(&priorities, id)) {
            priorities[low] = priorities[high];
        }
        priorities
    }

    /// The threads of a kind that no other of that kind surely comes before.
    fn foremost(&self, kind: impl Fn(Doing) -> bool) -> Vec<usize> {
        let (group, priorities) = (self.all(kind), self.priorities());
        let precedes = |a: usize, b: usize| {
            let arrived_first = self.threads[a].arrival.latest < self.threads[b].arrival.earliest;
            priorities[a] > priorities[b] || (priorities[a] == priorities[b] && arrived_first)
        };
        group.iter().copied().filter(|&b| !group.iter().any(|&a| precedes(a, b))).collect()
    }

    fn all(&self, kind: impl Fn(Doing) -> bool) -> Vec<usize> {
        (0..MAX_THREADS).filter(|&id| kind(self.threads[id].doing)).collect()
    }

    fn set(&mut self, id: usize, doing: Doing) {
        (self.threads[id].doing, self.threads[id].arrival) = (doing, self.now());
        self.running.take_if(|running| *running == id);
    }

    /// The rules do not say where a preempted or reprioritised thread stands among its equals.
    fn forget_place(&mut self, id: usize) {
        self.threads[id].arrival = Arrival { earliest: 0, ..self.now() };
    }

    fn now(&mut self) -> Arrival {
        self.moment += 1;
        Arrival { earliest: self.moment, latest: self.moment }
    }
}

fn name_of(object: Object) -> String {
    match object {
        Object::Lock(number) => format!("lock {}", letter(number)),
        Object::Semaphore(number) => format!("semaphore {}", letter(number)),
        Object::Condition(number) => format!("condition {}", letter(number)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Audits main creating T1 at 10, then `events`, then main's exit.
    fn verdict(events: &str) -> Result<usize, &'static str> {
        let line = format!("(t) program 1: 0,0,0,c1,10 {events} 0,0,0,x0");
        audit(&crate::judge::programs::log::parse(&line).unwrap())
            .map_err(|objection| objection.rule)
    }

    #[test]
    fn donation_is_demanded() {
        let log = |lent| {
            format!("1,10,0,a0 1,10,0,c2,20 2,20,0,a0 1,{lent},0,r0 2,20,0,r0 2,20,0,x0 1,10,0,x0")
        };
        assert_eq!(verdict(&log(20)), Ok(9));
        assert_eq!(verdict(&log(10)), Err(DONATION));
    }

    #[test]
    fn a_higher_thread_must_preempt_and_an_equal_must_not() {
        assert_eq!(verdict("1,10,0,c2,20 1,10,0,x0 2,20,0,x0"), Err(HIGHEST_RUNS));
        assert_eq!(verdict("1,10,0,c2,10 2,10,0,x0 1,10,0,x0"), Err(TAKE_TURNS));
    }

    #[test]
    fn a_preempted_thread_may_go_before_or_after_its_equal() {
        let start = "1,10,0,c2,10 1,10,0,c3,20 3,20,0,x0";
        assert_eq!(verdict(&format!("{start} 1,10,0,x0 2,10,0,x0")), Ok(7));
        assert_eq!(verdict(&format!("{start} 2,10,0,x0 1,10,0,x0")), Ok(7));
    }

    #[test]
    fn waking_early_or_unbidden_is_refused() {
        assert_eq!(verdict("1,10,0,z2 0,0,0,z1 1,10,1,x0"), Err(ON_TIME));
        assert_eq!(verdict("1,10,0,d0 1,10,0,x0"), Err(WAKE_ORDER));
    }

    #[test]
    fn overtaking_a_woken_thread_ends_the_audit_without_objection() {
        assert_eq!(verdict("1,10,0,c2,20 2,20,0,d0 1,10,0,p30 1,30,0,u0 1,30,0,d0"), Ok(5));
    }
}
