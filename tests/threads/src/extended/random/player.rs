//! One thread of a generated program.

use core::sync::atomic::Ordering::Relaxed;

use super::program::{MAINS_SEMAPHORE, Objects, Program, Step};
use super::{clock, journal};
use crate::harness::placed_tick;
use crate::harness::prelude::*;

const MAX_RESCUES: usize = 300;
/// A sleep of this many ticks outlasts any test.
const FOR_EVER: Ticks = 1 << 20;

pub(super) struct Player {
    program: &'static Program,
    objects: &'static Objects,
    id: usize,
    /// Where the tick falls in the marked call.
    place: u32,
    is_marked: bool,
    /// A bit for each lock that the thread holds.
    held: u64,
}

impl Player {
    pub fn main(program: &'static Program, objects: &'static Objects, place: u32) -> Self {
        program.scripts.iter().for_each(|script| script.is_started.store(false, Relaxed));
        Self { program, objects, id: 0, place, is_marked: false, held: 0 }
    }

    /// Main's part. It returns once every thread has finished.
    pub fn supervise(mut self) {
        let scripts = &self.program.scripts;
        scripts[0].steps.iter().for_each(|&step| self.take(step));
        for _ in 0..MAX_RESCUES {
            self.take(Step(b'd', MAINS_SEMAPHORE as i64));
            clock::main_has_run();
            if self.program.living.get() == 0 {
                return journal::step(0, Step(b'x', 0), None);
            }
            for script in &scripts[1..] {
                match script.current() {
                    Step(b'd', semaphore) => self.take(Step(b'u', semaphore)),
                    Step(b'w', lock) => b"tsr".iter().for_each(|&verb| self.take(Step(verb, lock))),
                    _ => {}
                }
            }
        }
        clock::give_up()
    }

    fn play(mut self) {
        let script = &self.program.scripts[self.id];
        let ends_thread = |step: &&Step| step.0 == b'x' || (step.0 == b'z' && step.1 >= FOR_EVER);
        for &step in script.steps.iter().take_while(|step| !ends_thread(step)) {
            script.set_current(step);
            self.take(step);
        }
        let ending = script.steps.iter().find(ends_thread).copied().unwrap_or(Step(b'x', 0));
        script.set_current(ending);
        let is_marked = core::mem::take(&mut self.is_marked);
        while self.held != 0 {
            self.take(Step(b'r', self.held.trailing_zeros().into()));
        }
        journal::step(self.id, ending, None);
        self.program.living.add(-1);
        match ending {
            Step(b'x', 0) => {}
            Step(b'x', _) => {
                self.place_tick_if(is_marked);
                thread::exit();
            }
            Step(_, duration) => {
                let start = timer::ticks();
                timer::sleep(duration);
                fail!("a sleep of {duration} ticks ended after {}", timer::ticks() - start);
            }
        }
    }

    /// Locks are awaited in rising order only, so no cycle can form.
    fn may_take(&self, Step(verb, number): Step) -> bool {
        let held_from_here = self.held.checked_shr(number as u32).unwrap_or(0);
        match verb {
            b'a' => held_from_here == 0,
            b't' => held_from_here & 1 == 0,
            b'r' | b's' | b'b' => held_from_here & 1 == 1,
            b'w' => held_from_here == 1,
            b'c' => self
                .program
                .scripts
                .get(number as usize)
                .is_some_and(|script| !script.is_started.load(Relaxed)),
            _ => true,
        }
    }

    fn take(&mut self, step: Step) {
        let is_marked = core::mem::replace(&mut self.is_marked, step.0 == b'i');
        let step @ Step(verb, number) = match step {
            Step(b'g', phase) => Step(b'z', (phase - timer::ticks()).rem_euclid(SECOND)),
            _ if step.0 == b'i' || !self.may_take(step) => return,
            _ => step,
        };
        let (objects, index) = (self.objects, number as usize);
        let child = self.program.scripts.get(index).filter(|_| verb == b'c');
        journal::step(self.id, step, child.map(|script| script.priority));
        if verb == b'z' {
            // A tick inside the call can put the wake-up off by one.
            clock::expect_wake_up_after(number.max(0) + Ticks::from(is_marked));
        }
        self.place_tick_if(is_marked && !b"kh".contains(&verb));
        match verb {
            b'a' => objects.locks[index].acquire(),
            b'r' => objects.locks[index].release(),
            b't' => return self.try_acquire(index),
            b'd' => objects.semaphores[index].down(),
            b'o' => journal::outcome(self.id, objects.semaphores[index].try_down()),
            b'u' => objects.semaphores[index].up(),
            b'h' => clock::up_in_next_handler(index),
            b'w' => objects.conditions[index].wait(objects.locks[index]),
            b's' => objects.conditions[index].signal(objects.locks[index]),
            b'b' => objects.conditions[index].broadcast(objects.locks[index]),
            b'c' => self.create(index),
            b'e' => fail_to_create(number as i32),
            b'p' => thread::set_priority(number as i32),
            b'n' => thread::set_nice(number as i32),
            b'y' => thread::yield_now(),
            b'z' => timer::sleep(number),
            b'k' => (0..number).for_each(|_| clock::compute(self.id)),
            _ => fail!("the input has an unknown step `{}`", char::from(verb)),
        }
        if let b'a' | b'r' | b'w' = verb {
            self.set_held(index, verb != b'r');
        }
    }

    fn place_tick_if(&self, is_marked: bool) {
        if is_marked {
            clock::expect_tick_inside(self.id);
            placed_tick::in_next_call(self.place, self.program.tick_place() != Some(0));
        }
    }

    fn try_acquire(&mut self, lock: usize) {
        let succeeded = self.objects.locks[lock].try_acquire();
        journal::outcome(self.id, succeeded);
        self.set_held(lock, succeeded);
    }

    fn set_held(&mut self, lock: usize, is_held: bool) {
        self.held = self.held & !(1 << lock) | u64::from(is_held) << lock;
        if self.objects.locks[lock].is_held_by_current_thread() != is_held {
            journal::end("");
            fail!("is_held_by_current_thread gave T{} {} for lock {lock}", self.id, !is_held);
        }
    }

    fn create(&self, id: usize) {
        let script = &self.program.scripts[id];
        script.is_started.store(true, Relaxed);
        self.program.living.add(1);
        let child = Self { id, is_marked: false, held: 0, ..*self };
        thread::spawn(&format!("T{id}"), script.priority, move || child.play());
    }
}

fn fail_to_create(priority: i32) {
    if examiner().without_stacks(|| thread::try_spawn("unborn", priority, || {})) {
        journal::end("");
        fail!("creating a thread succeeded, though the machine had no stack for it");
    }
}
