//! Follows every world from one event of a log to the next.
//!
//! Much happens unlogged in between: a call takes effect, threads give way, and a woken thread may
//! run and block again. Each world is carried through those steps until it shows the event, or cannot.

use super::arithmetic::from_hundredths;
use super::merge::merge_alike;
use super::objection::{Complaint, DONATION, FORMULA, LOAD, NICE, RECENT_CPU};
use super::span::Span;
use super::world::{Inheritance, Rest, World};
use crate::judge::programs::log::{Event, Reading};
use crate::judge::programs::program::Verb;

/// Bounds on the work for one event: the worlds kept, and the copies made on the way.
const MAX_WORLDS: usize = 100;
const MAX_BRANCHES: usize = 1500;
/// With more worlds than this, some precision is traded for fewer.
const MERGE_ABOVE: usize = 16;

pub(super) struct TooManyChoices;

pub(super) struct Search {
    /// Those that the events so far have left.
    worlds: Vec<World>,
    /// Those that have yet to be carried to the event at hand.
    pending: Vec<World>,
    complaint: Option<Complaint>,
}

impl Search {
    pub fn new(start: World) -> Self {
        Self { worlds: vec![start], pending: Vec::new(), complaint: None }
    }

    pub fn observe(&mut self, event: &Event) -> Result<Result<(), Complaint>, TooManyChoices> {
        std::mem::swap(&mut self.worlds, &mut self.pending);
        self.complaint = None;
        let mut branches = 0;
        while let Some(world) = self.pending.pop() {
            self.carry(world, event);
            branches += 1;
            if branches > MAX_BRANCHES || self.worlds.len() > MAX_WORLDS {
                return Err(TooManyChoices);
            }
        }
        if self.worlds.len() > MERGE_ABOVE {
            self.worlds = merge_alike(std::mem::take(&mut self.worlds));
        }
        Ok(self.complaint.take().filter(|_| self.worlds.is_empty()).map_or(Ok(()), Err))
    }

    pub fn inheritance(&self) -> Inheritance {
        let cover = |part: fn(&World) -> Span| {
            self.worlds.iter().map(part).reduce(Span::covering).unwrap_or_default()
        };
        Inheritance {
            load: cover(|world| world.load),
            recent_cpu: cover(|world| world.threads[0].recent_cpu),
            priority: cover(|world| world.threads[0].priority),
            nice: self.worlds.first().map(|world| world.threads[0].nice),
        }
    }

    fn carry(&mut self, mut world: World, event: &Event) {
        if let Event::UpInHandler(semaphore) = *event {
            world.up_in_handler(semaphore, &mut self.worlds);
            return self.keep(world);
        }
        let speaker = event.thread();
        loop {
            let Some(id) = world.running else {
                let mut choices = world.foremost_ready();
                if choices.is_empty() && speaker.is_none() {
                    return self.accept(world, event);
                }
                // Any other would have logged a step as soon as it ran.
                choices.retain(|&id| Some(id) == speaker || world.threads[id].may_act_unlogged());
                let Some(last) = choices.pop() else { return self.reject(world, speaker) };
                for id in choices {
                    self.branch(&world, |copy| copy.give_processor_to(id));
                }
                world.give_processor_to(last);
                continue;
            };

            let best = world.best_ready();
            let is_in_call = world.threads[id].rest != Rest::Nothing;
            let is_speaker = speaker == Some(id);
            if is_speaker && event.is_tick_inside_call() {
                self.accept(world.clone(), event);
            }
            let may_speak =
                is_speaker && !event.is_tick_inside_call() && !world.must_give_way(id, best);
            match world.reason_to_give_way(id, best) {
                Some(how) if !is_in_call && !may_speak => {
                    world.give_way(id, how);
                    continue;
                }
                // For the speaker to give way and come back matters only if another can act unlogged.
                Some(how) if is_in_call || world.has_ready_thread_in_call() => {
                    self.branch(&world, |copy| copy.give_way(id, how));
                }
                _ => {}
            }
            match (is_in_call, may_speak) {
                (true, _) => world.continue_call(id, &mut self.pending),
                (false, true) => return self.accept(world, event),
                (false, false) => return self.reject(world, speaker),
            }
        }
    }

    fn branch(&mut self, world: &World, change: impl FnOnce(&mut World)) {
        let mut copy = world.clone();
        change(&mut copy);
        if !self.pending.contains(&copy) {
            self.pending.push(copy);
        }
    }

    fn reject(&mut self, world: World, speaker: Option<usize>) {
        if self.complaint.is_none() {
            self.complaint = Some(Complaint::Thread(Box::new(world), speaker));
        }
    }

    /// The right thread is running. This checks what it says, and applies the event.
    fn accept(&mut self, mut world: World, event: &Event) {
        if let Event::Step { thread, .. } = *event {
            world.learn_that_it_is_highest(thread);
        }
        if let (Some(id), Some(reading)) = (event.thread(), event.reading())
            && let Err(complaint) = check_reading(&mut world, id, reading)
        {
            self.complaint = Some(complaint);
            return;
        }
        world.begin_event();
        (world.has_acted, world.is_at_tick) = (true, false);
        if let Some(id) = event.thread() {
            world.threads[id].may_yield = event.is_tick_inside_call();
        }
        match *event {
            Event::Step { step, .. } if matches!(step.0, Verb::Compute | Verb::UpInHandler) => {}
            Event::Step { thread, step, child_priority, .. } => {
                world.learn_that_none_outranks(thread);
                if step.0 == Verb::Create {
                    world.threads[step.1 as usize].base = child_priority;
                }
                world.threads[thread].rest = Rest::Begin(step);
            }
            Event::Outcome { thread, succeeded, .. } => {
                if std::mem::take(&mut world.threads[thread].has_succeeded) != succeeded {
                    self.complaint = Some(Complaint::Outcome { thread, succeeded });
                    return;
                }
            }
            _ => world.pass_tick(),
        }
        self.keep(world);
    }

    fn keep(&mut self, world: World) {
        if !self.worlds.contains(&world) {
            self.worlds.push(world);
        }
    }
}

/// A reading that is within bounds narrows them.
fn check_reading(world: &mut World, id: usize, reading: Reading) -> Result<(), Complaint> {
    let wrong = |rule, what, expected, actual| Complaint::Number {
        rule,
        thread: id,
        what,
        expected,
        actual,
    };
    // Pintos allows more bits than 14, and so values between ours.
    let finer = i64::from(world.is_lax);
    let thread = &mut world.threads[id];
    if let Some(said) = reading.statistics {
        if said.nice != thread.nice {
            return Err(wrong(NICE, "nice", Span::exactly(thread.nice), said.nice));
        }
        let narrow = |known: Span, hundredths, rule, what| {
            let read = from_hundredths(hundredths);
            let narrowed = known.overlap(read.plus(-finer).covering(read.plus(finer)));
            narrowed.ok_or_else(|| Complaint::wrong_hundredths(rule, id, what, known, hundredths))
        };
        world.load = narrow(world.load, said.load, LOAD, "100 * load =")?;
        thread.recent_cpu =
            narrow(thread.recent_cpu, said.recent_cpu, RECENT_CPU, "100 * recent_cpu =")?;
    }
    let rule = if world.is_mlfqs { FORMULA } else { DONATION };
    let narrowed = thread.priority.overlap(Span::exactly(reading.priority));
    thread.priority =
        narrowed.ok_or_else(|| wrong(rule, "priority", thread.priority, reading.priority))?;
    Ok(())
}
