//! Looks behind the first event that is wrong, for what the rest of the log shows to be its cause.
//!
//! The wrong thread often runs only because a priority is wrong, or a wake-up went astray. None of this changes a verdict.

use super::search::check_reading;
use super::state::{NextAction, Object, SchedulerState, Thread, ThreadStatus};
use super::violation::{
    Blame, Contradiction, DONATION, LOAD, RECENT_CPU, Violation, WAKE_ORDER, WrongNumber,
    allowed_to_run, name_of, with_priority,
};
use crate::programs::log::Event;
use crate::programs::program::{Step, Verb};
use crate::programs::words::thread_name;

const THREADS_SHOWN: usize = 6;
const WAKES: &str = "an `up` or a `signal` wakes a thread that is waiting.";

struct Scene<'a> {
    state: &'a SchedulerState,
    before: &'a [Event],
    /// From the wrong one on.
    after: &'a [Event],
}

pub(super) fn violation(
    state: &SchedulerState,
    contradiction: Contradiction,
    events: &[Event],
    event: usize,
) -> Violation {
    let (plain, (before, after)) = (contradiction.blame(state), events.split_at(event));
    let (rule, scene) = (plain.rule, Scene { state, before, after });
    let deeper = match contradiction {
        Contradiction::Thread(speaker) => (scene.wrong_wake_up())
            .or_else(|| scene.wrong_number_of_runner(speaker?))
            .or_else(|| scene.missing_donation())
            .or_else(|| scene.wrong_number_later()),
        Contradiction::Number(WrongNumber { rule: DONATION, .. }) => scene.wrong_wake_up(),
        _ => None,
    };
    let is_about_order = matches!(contradiction, Contradiction::Thread(_)) || rule == DONATION;
    let threads = if is_about_order { scene.threads() } else { String::new() };
    Violation { event, rule, blame: deeper.unwrap_or(plain), threads }
}

impl Scene<'_> {
    /// The thread that ran out of turn has said that its own numbers are not what they should be.
    fn wrong_number_of_runner(&self, id: usize) -> Option<Blame> {
        let reading = self.after[0]
            .reading()
            .filter(|_| self.state.threads[id].status == ThreadStatus::Ready)?;
        let WrongNumber { rule, what, expected, actual, .. } =
            check_reading(&mut self.state.clone(), id, reading).err()?;
        let (name, first) =
            (thread_name(id), with_priority(self.state, *allowed_to_run(self.state).first()?));
        Some(Blame {
            rule,
            expected: format!("{name} has {what} {expected}, and {first} runs"),
            actual: format!("{name} ran, and the kernel gave it {what} {actual}"),
        })
    }

    /// A thread that should have run says, when at last it does, that it lacks a priority which it has been lent.
    fn missing_donation(&self) -> Option<Blame> {
        allowed_to_run(self.state).into_iter().filter(|_| !self.state.is_mlfqs).find_map(|id| {
            let Thread { rest, priority, .. } = self.state.threads[id];
            let said =
                self.after.iter().find(|event| event.thread() == Some(id))?.reading()?.priority;
            // Only a thread's own call can lower its priority.
            let is_waiting = matches!(
                rest,
                NextAction::Nothing | NextAction::Begin(Step(Verb::Acquire | Verb::Down, _))
            );
            let (name, other) = (thread_name(id), thread_name(self.after[0].thread()?));
            (is_waiting && said < priority.low).then(|| Blame {
                rule: DONATION,
                expected: format!("{name} runs, with priority {priority}"),
                actual: format!("{other} ran. When {name} did, the kernel gave it priority {said}"),
            })
        })
    }

    /// The advanced scheduler's numbers show only at a step, which may come long after they have changed the order.
    /// So this lets the threads run as the log has them, for as long as that leaves no doubt of their states.
    fn wrong_number_later(&self) -> Option<Blame> {
        let mut state = Some(self.state.clone()).filter(|state| state.is_mlfqs)?;
        for event in self.after {
            finish_call(&mut state)?;
            if state.running != event.thread() {
                state.running.into_iter().for_each(|id| state.put_last(id));
                let id =
                    event.thread().filter(|&id| state.threads[id].status == ThreadStatus::Ready)?;
                state.give_processor_to(id);
                finish_call(&mut state).filter(|()| state.running == Some(id))?;
            }
            if let Some((id, reading)) = event.thread().zip(event.reading())
                && let Err(WrongNumber { rule, what, expected, actual, .. }) =
                    check_reading(&mut state, id, reading)
                && [LOAD, RECENT_CPU].contains(&rule)
            {
                let (name, other) = (thread_name(id), thread_name(self.after[0].thread()?));
                return Some(Blame {
                    rule,
                    expected: format!(
                        "another thread than {other} runs, and at tick {} {name} has {what} {expected}",
                        state.tick
                    ),
                    actual: format!(
                        "{other} ran, and at tick {} the kernel gave {name} {what} {actual}",
                        state.tick
                    ),
                });
            }
            match *event {
                Event::Step { step: Step(Verb::Compute, _), .. } => {}
                Event::Step { thread, step, .. } => {
                    state.threads[thread].rest = NextAction::Begin(step)
                }
                Event::IdleTick | Event::ComputedTick { .. } => state.pass_tick(),
                _ => return None,
            }
        }
        None
    }

    /// The last wake-up went to another waiter than it should have, or to none.
    fn wrong_wake_up(&self) -> Option<Blame> {
        let (at, object) = self
            .before
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, event)| Some((at, woken_from(event)?)))?;
        let is_waiter = |&id: &usize| {
            let last = self
                .before
                .iter()
                .rposition(|event| event.thread() == Some(id) && !event.is_tick());
            last.is_some_and(|last| last < at && awaited(&self.before[last]) == Some(object))
        };
        let (passed_over, due): (Vec<_>, Vec<_>) = (0..self.state.threads.len())
            .filter(is_waiter)
            .partition(|&id| self.state.threads[id].waits_for == Some(object));
        let &[due] = &due[..] else { return None };

        let until_next = self.after.iter().take_while(|event| woken_from(event) != Some(object));
        let mut until_due = until_next.take_while(|event| event.thread() != Some(due));
        let (rule, actual) = until_due.find_map(|event| match event.thread() {
            Some(id) if passed_over.contains(&id) => {
                Some((WAKE_ORDER, format!("it woke {}", with_priority(self.state, id))))
            }
            // A handler may have woken it, and only failed to end the idle thread's turn.
            _ if *event == Event::IdleTick && self.before[at].thread().is_some() => {
                Some((WAKES, format!("the processor went idle before {} ran", thread_name(due))))
            }
            _ => None,
        })?;
        let waker = match self.before[at] {
            Event::Step { thread, step, .. } => format!("{}'s \"{step}\"", thread_name(thread)),
            _ => "the handler's up".into(),
        };
        Some(Blame {
            rule,
            expected: format!("{waker} wakes {}", with_priority(self.state, due)),
            actual,
        })
    }

    /// Nothing for two threads that wait for nothing, since the table then says as much.
    fn threads(&self) -> String {
        let describe = |(id, thread): (usize, &Thread)| {
            let doing = match (thread.status, thread.waits_for) {
                (ThreadStatus::Absent, _) => return None,
                (ThreadStatus::Running, _) => "is running".into(),
                (ThreadStatus::Ready, _) => "is ready".into(),
                (ThreadStatus::AsleepUntil(due), _) => format!("sleeps until tick {due}"),
                (ThreadStatus::Blocked, Some(object @ Object::Lock(lock)))
                    if let Some(holder) = self.state.locks[lock].holder =>
                {
                    format!("waits for {}, which {} holds", name_of(object), thread_name(holder))
                }
                (ThreadStatus::Blocked, object) => {
                    format!("waits for {}", object.map_or("a signal".into(), name_of))
                }
            };
            Some(format!("  {} {doing}\n", with_priority(self.state, id)))
        };
        // Main only waits for the others to end.
        let is_of_interest =
            |(id, thread): &(usize, &Thread)| *id > 0 || thread.status != ThreadStatus::Blocked;
        let lines: Vec<_> = self
            .state
            .threads
            .iter()
            .enumerate()
            .filter(is_of_interest)
            .filter_map(describe)
            .collect();
        let says_more = lines.len() > 2 || lines.iter().any(|line| line.contains(" waits "));
        if says_more && lines.len() <= THREADS_SHOWN { lines.concat() } else { String::new() }
    }
}

/// `None` if it could have gone more than one way.
fn finish_call(state: &mut SchedulerState) -> Option<()> {
    let mut others = Vec::new();
    while let Some(id) = state.running.filter(|&id| state.threads[id].rest != NextAction::Nothing) {
        state.continue_call(id, &mut others);
    }
    others.is_empty().then_some(())
}

fn woken_from(event: &Event) -> Option<Object> {
    match *event {
        Event::Step { step: Step(Verb::Up, number), .. } => {
            Some(Object::Semaphore(number as usize))
        }
        Event::Step { step: Step(Verb::Signal | Verb::Broadcast, number), .. } => {
            Some(Object::Condition(number as usize))
        }
        Event::UpInHandler(number) => Some(Object::Semaphore(number)),
        _ => None,
    }
}

fn awaited(event: &Event) -> Option<Object> {
    match *event {
        Event::Step { step: Step(Verb::Down, number), .. } => {
            Some(Object::Semaphore(number as usize))
        }
        Event::Step { step: Step(Verb::Wait, number), .. } => {
            Some(Object::Condition(number as usize))
        }
        _ => None,
    }
}
