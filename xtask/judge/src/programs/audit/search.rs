//! Follows every state from one event of a log to the next.
//!
//! Much happens unlogged in between: a call takes effect, threads give way, and a woken thread may
//! run and block again. Each state is carried through those steps until it shows the event, or cannot.

use super::arithmetic::{from_hundredths, in_hundredths};
use super::interval::Interval;
use super::merge::merge_alike;
use super::state::{Inheritance, NextAction, SchedulerState};
use super::violation::{Contradiction, DONATION, FORMULA, LOAD, NICE, RECENT_CPU, WrongNumber};
use crate::programs::log::{Event, Reading};
use crate::programs::program::Verb;

/// Bounds on the work for one event: the states kept, and the copies made on the way.
const MAX_STATES: usize = 100;
const MAX_BRANCHES: usize = 1500;
/// With more states than this, some precision is traded for fewer.
const MERGE_ABOVE: usize = 16;

pub(super) struct TooManyChoices;

pub(super) struct Search {
    /// Those that the events so far have left.
    states: Vec<SchedulerState>,
    /// Those that have yet to be carried to the event at hand.
    pending: Vec<SchedulerState>,
    /// Of the states that the event at hand has ruled out, the one that came nearest.
    nearest: Option<(SchedulerState, Contradiction)>,
}

impl Search {
    pub fn new(start: SchedulerState) -> Self {
        Self { states: vec![start], pending: Vec::new(), nearest: None }
    }

    /// Gives the state that came nearest, if the event has ruled out every one.
    pub fn observe(
        &mut self,
        event: &Event,
    ) -> Result<Option<(SchedulerState, Contradiction)>, TooManyChoices> {
        std::mem::swap(&mut self.states, &mut self.pending);
        self.nearest = None;
        let mut branches = 0;
        while let Some(state) = self.pending.pop() {
            self.carry(state, event);
            branches += 1;
            if branches > MAX_BRANCHES || self.states.len() > MAX_STATES {
                return Err(TooManyChoices);
            }
        }
        if self.states.len() > MERGE_ABOVE {
            self.states = merge_alike(std::mem::take(&mut self.states));
        }
        Ok(self.nearest.take().filter(|_| self.states.is_empty()))
    }

    pub fn inheritance(&self) -> Inheritance {
        let cover = |part: fn(&SchedulerState) -> Interval| {
            self.states.iter().map(part).reduce(Interval::covering).unwrap_or_default()
        };
        Inheritance {
            load: cover(|state| state.load),
            recent_cpu: cover(|state| state.threads[0].recent_cpu),
            priority: cover(|state| state.threads[0].priority),
            nice: self.states.first().map(|state| state.threads[0].nice),
        }
    }

    fn carry(&mut self, mut state: SchedulerState, event: &Event) {
        if let Event::UpInHandler(semaphore) = *event {
            state.up_in_handler(semaphore, &mut self.states);
            return self.keep(state);
        }
        let speaker = event.thread();
        loop {
            let Some(id) = state.running else {
                let mut choices = state.foremost_ready();
                if choices.is_empty() && speaker.is_none() {
                    return self.accept(state, event);
                }
                // Any other would have logged a step as soon as it ran.
                choices.retain(|&id| Some(id) == speaker || state.threads[id].may_act_unlogged());
                let Some(last) = choices.pop() else {
                    return self.reject(state, Contradiction::Thread(speaker));
                };
                for id in choices {
                    self.branch(&state, |copy| copy.give_processor_to(id));
                }
                state.give_processor_to(last);
                continue;
            };

            let best = state.best_ready();
            let is_in_call = state.threads[id].rest != NextAction::Nothing;
            let is_speaker = speaker == Some(id);
            if is_speaker && event.is_tick_inside_call() {
                self.accept(state.clone(), event);
            }
            let may_speak =
                is_speaker && !event.is_tick_inside_call() && !state.must_give_way(id, best);
            match state.reason_to_give_way(id, best) {
                Some(how) if !is_in_call && !may_speak => {
                    state.give_way(id, how);
                    continue;
                }
                // For the speaker to give way and come back matters only if another can act unlogged.
                Some(how) if is_in_call || state.has_ready_thread_in_call() => {
                    self.branch(&state, |copy| copy.give_way(id, how));
                }
                _ => {}
            }
            match (is_in_call, may_speak) {
                (true, _) => state.continue_call(id, &mut self.pending),
                (false, true) => return self.accept(state, event),
                (false, false) => return self.reject(state, Contradiction::Thread(speaker)),
            }
        }
    }

    fn branch(&mut self, state: &SchedulerState, change: impl FnOnce(&mut SchedulerState)) {
        let mut copy = state.clone();
        change(&mut copy);
        if !self.pending.contains(&copy) {
            self.pending.push(copy);
        }
    }

    fn reject(&mut self, state: SchedulerState, new: Contradiction) {
        match (&mut self.nearest, new) {
            // Any of the values would have been right.
            (Some((_, Contradiction::Number(old))), Contradiction::Number(new))
                if old.rule == new.rule =>
            {
                let both = old.expected.covering(new.expected);
                if both.overlap(Interval::exactly(new.actual)).is_none() {
                    old.expected = both;
                }
            }
            (Some((_, old)), _) if old.checks_passed() >= new.checks_passed() => {}
            _ => self.nearest = Some((state, new)),
        }
    }

    /// The right thread is running. This checks what it says, and applies the event.
    fn accept(&mut self, mut state: SchedulerState, event: &Event) {
        if let Event::Step { thread, .. } = *event {
            state.learn_that_it_is_highest(thread);
        }
        if let (Some(id), Some(reading)) = (event.thread(), event.reading())
            && let Err(number) = check_reading(&mut state, id, reading)
        {
            return self.reject(state, Contradiction::Number(number));
        }
        state.begin_event();
        (state.has_acted, state.is_at_tick) = (true, false);
        if let Some(id) = event.thread() {
            state.threads[id].may_yield = event.is_tick_inside_call();
        }
        match *event {
            Event::Step { step, .. } if matches!(step.0, Verb::Compute | Verb::UpInHandler) => {}
            Event::Step { thread, step, child_priority, .. } => {
                state.learn_that_none_outranks(thread);
                if step.0 == Verb::Create {
                    state.threads[step.1 as usize].base = child_priority;
                }
                state.threads[thread].rest = NextAction::Begin(step);
            }
            Event::Outcome { thread, succeeded, .. } => {
                if std::mem::take(&mut state.threads[thread].has_succeeded) != succeeded {
                    return self.reject(state, Contradiction::Outcome { thread, succeeded });
                }
            }
            _ => state.pass_tick(),
        }
        self.keep(state);
    }

    fn keep(&mut self, state: SchedulerState) {
        if !self.states.contains(&state) {
            self.states.push(state);
        }
    }
}

/// A reading that is within bounds narrows them.
pub(super) fn check_reading(
    state: &mut SchedulerState,
    id: usize,
    reading: Reading,
) -> Result<(), WrongNumber> {
    let wrong =
        |rule, what, expected, actual| WrongNumber { rule, thread: id, what, expected, actual };
    // Pintos allows more bits than 14, and so values between ours.
    let finer = i64::from(state.is_lax);
    let thread = &mut state.threads[id];
    if let Some(said) = reading.statistics {
        if said.nice != thread.nice {
            return Err(wrong(NICE, "nice", Interval::exactly(thread.nice), said.nice));
        }
        let narrow = |known: Interval, hundredths, rule, what| {
            let read = from_hundredths(hundredths);
            let narrowed = known.overlap(read.plus(-finer).covering(read.plus(finer)));
            narrowed.ok_or_else(|| wrong(rule, what, in_hundredths(known), hundredths))
        };
        state.load = narrow(state.load, said.load, LOAD, "100 * load =")?;
        thread.recent_cpu =
            narrow(thread.recent_cpu, said.recent_cpu, RECENT_CPU, "100 * recent_cpu =")?;
    }
    let rule = if state.is_mlfqs { FORMULA } else { DONATION };
    let narrowed = thread.priority.overlap(Interval::exactly(reading.priority));
    thread.priority =
        narrowed.ok_or_else(|| wrong(rule, "priority", thread.priority, reading.priority))?;
    Ok(())
}
