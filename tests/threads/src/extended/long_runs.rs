//! Runs that are long enough for a 16-bit counter to wrap, and for a timer wheel to turn over.

use alloc::boxed::Box;

use machine::context::MAX_THREADS;

use crate::harness::prelude::*;
use crate::harness::{is_mlfqs, kernel};

/// A little more than 16 bits can count.
const LONG: i32 = (1 << 16) + 300;
const EQUALS: i32 = 3;

pub(crate) fn alarm() {
    examiner().tick_only_when_idle();
    lengths_up_to(12).for_each(sleep_exactly);
    msg!("A lone thread's sleeps of about each power of two ended on time.");

    let (end, done) = (timer::ticks() + Ticks::from(LONG), Semaphore::new("done", 0));
    let mut sleepers = 0;
    let mut start = |body: Box<dyn FnOnce() + Send>| {
        sleepers += 1;
        thread::spawn("sleeper", thread::DEFAULT_PRIORITY, move || {
            body();
            done.up();
        });
    };
    for length in lengths_up_to(16) {
        let repeats = (Ticks::from(LONG) / length).min(70);
        start(Box::new(move || (0..repeats).for_each(|_| sleep_exactly(length))));
    }
    for due in lengths_up_to(16).filter(|&due| due > timer::ticks()) {
        start(Box::new(move || sleep_exactly(due - timer::ticks())));
    }
    while timer::ticks() < end {
        sleep_exactly(random(1..=300).into());
    }
    (0..sleepers).for_each(|_| done.down());
    msg!("So did those of many threads, until the tick count was well past 65,536.");
}

/// Each power of two up to `2^bits`, with the numbers on either side of it.
fn lengths_up_to(bits: u32) -> impl Iterator<Item = Ticks> {
    (1..=bits).flat_map(|bit| [-1, 0, 1].map(|offset| (1 << bit) + offset))
}

fn sleep_exactly(length: Ticks) {
    let start = timer::ticks();
    timer::sleep(length);
    if timer::ticks() != start + length {
        fail!("a sleep of {length} ticks from tick {start} ended on tick {}", timer::ticks());
    }
}

pub(crate) fn priority() {
    examiner().tick_only_when_idle();
    yields();
    waits();
    new_threads();
    msg!("Equals kept their order through {LONG} each of yields, waits and new threads.");
    new_locks();
    rare_donations();
    lone_turn();
}

pub(crate) fn mlfqs() {
    examiner().tick_only_when_idle();
    every_thread_decays();
    yields();
    msg!("Equals kept their order through {LONG} yields.");
    long_sleeps_decay();
}

fn yields() {
    let yielding = Order::new("yields");
    among_equals(
        || {},
        move |id| {
            while yielding.take_turn(id) {
                thread::yield_now();
            }
        },
    );
}

fn waits() {
    let (downs, semaphore) = (Order::new("downs"), Semaphore::new("semaphore", 0));
    among_equals(
        || (0..LONG + EQUALS).for_each(|_| semaphore.up()),
        move |id| {
            semaphore.down();
            while downs.take_turn(id) {
                semaphore.down();
            }
        },
    );

    let (acquires, lock) = (Order::new("acquires"), Lock::new("lock"));
    among_equals(
        || {},
        move |id| {
            lock.acquire();
            while acquires.take_turn(id) {
                // The others queue up at the first yield, and the next of them gets the lock at the second.
                thread::yield_now();
                lock.release();
                thread::yield_now();
                lock.acquire();
            }
            lock.release();
        },
    );

    let (waits, condition) = (Order::new("waits"), Condvar::new("condition"));
    let signal = |_| lock.hold(|| condition.signal(lock));
    among_equals(
        || (0..LONG + EQUALS).for_each(signal),
        move |id| {
            lock.acquire();
            condition.wait(lock);
            while waits.take_turn(id) {
                condition.wait(lock);
            }
            lock.release();
        },
    );
}

fn new_threads() {
    let (creations, lock) = (Order::new("new threads"), Lock::new("main's"));
    lock.acquire();
    while creations.turns.get() < LONG {
        among_equals(
            || {},
            move |id| {
                creations.take_turn(id);
                if lock.is_held_by_current_thread() {
                    fail!("after {} threads, a new one was taken for main", creations.turns.get());
                }
            },
        );
    }
    lock.release();
}

fn new_locks() {
    let (wanted, api) = (Lock::new("wanted"), kernel());
    wanted.acquire();
    thread::spawn("donor", 40, move || wanted.hold(|| {}));
    for count in 0..LONG {
        // The harness's own locks are never freed.
        let lock = (api.new_lock)();
        (api.acquire)(&*lock);
        (api.release)(&*lock);
        if thread::priority() != 40 {
            fail!("releasing the last of {count} new locks ended a donation through another");
        }
        examiner().note_progress();
    }
    wanted.release();
    msg!("A donation outlasted as many other locks.");
}

/// Main is lent to again after as many donations between others as make a small counter come round.
fn rare_donations() {
    let (own, theirs) = (Lock::new("main's"), Lock::new("theirs"));
    for between in (62..=65).chain(83..=86).chain(126..=129).chain(252..=257).chain([0]) {
        own.hold(|| {
            thread::spawn("donor", 40, move || own.hold(|| {}));
            if thread::priority() != 40 {
                fail!("after many donations between other threads, one to main was lost");
            }
        });
        let lend = move || thread::spawn("donor", 50, move || theirs.hold(|| {}));
        (0..between).for_each(|_| thread::spawn("holder", 40, move || theirs.hold(lend)));
        examiner().note_progress();
    }
}

/// Starts some equals, which run in the order of their ids, and then runs `drive` below them. No tick
/// falls meanwhile, so no turn ends and no priority is recomputed.
fn among_equals(drive: impl FnOnce(), body: impl Fn(i32) + Copy + Send + 'static) {
    let set_level = |priority, nice| match is_mlfqs() {
        true => thread::set_nice(nice),
        false => thread::set_priority(priority),
    };
    set_level(40, -10);
    (0..EQUALS).for_each(|id| thread::spawn("equal", 40, move || body(id)));
    set_level(20, 10);
    drive();
    if !is_mlfqs() && thread::priority() != 20 {
        fail!(
            "main's priority is {} after the last donation has ended, not 20",
            thread::priority()
        );
    }
}

/// Sees that the equals come round and round in the same order.
#[derive(Clone, Copy)]
struct Order {
    what: &'static str,
    turns: Counter,
}

impl Order {
    fn new(what: &'static str) -> Self {
        Self { what, turns: Counter::new() }
    }

    /// Says whether there are more to take.
    fn take_turn(self, id: i32) -> bool {
        let turns = self.turns.get();
        if turns >= LONG {
            return false;
        }
        if turns % EQUALS != id {
            fail!(
                "after {turns} {}, thread {id} went ahead of thread {}",
                self.what,
                turns % EQUALS
            );
        }
        self.turns.add(1);
        examiner().note_progress();
        true
    }
}

fn lone_turn() {
    let compute = |ticks: Ticks| (0..ticks).for_each(|_| examiner().tick());
    let meet_equal_after = |length: Ticks| {
        thread::yield_now();
        compute(length);
        let (start, turns) = (timer::ticks(), Counter::new());
        thread::spawn("equal", thread::priority(), move || turns.add(1));
        compute(4);
        if turns.get() == 0 {
            fail!("after {length} ticks alone, main kept an equal waiting from tick {start} on");
        }
    };
    // First the tick count wraps in mid-turn, and then the length of the turn does.
    for bits in [8, 15, 16] {
        timer::sleep_until((1 << bits) - 2);
        meet_equal_after(0);
    }
    [254, 255, 256, LONG.into()].into_iter().for_each(meet_equal_after);
    msg!("A thread that had run alone for as many ticks still gave way to an equal.");
}

fn every_thread_decays() {
    let (gate, decayed) = (Semaphore::new("gate", 0), Counter::new());
    (0..40).for_each(|_| examiner().tick());
    let waiter = move || {
        examiner().note_progress();
        gate.down();
        examiner().note_progress();
        decayed.add((thread::recent_cpu() < 100).into());
    };
    let spawn = |_: &usize| {
        examiner().note_progress();
        thread::try_spawn("waiter", 31, waiter)
    };
    let count = (0..MAX_THREADS).take_while(spawn).count();
    timer::sleep(3 * SECOND);
    (0..count).for_each(|_| gate.up());
    timer::sleep(1);
    if decayed.get() as usize != count {
        fail!("recent_cpu decayed in only {} of {count} blocked threads", decayed.get());
    }
    msg!("With every stack in use, each thread's recent_cpu decayed.");
}

fn long_sleeps_decay() {
    const NICE: i32 = 5;
    let done = Semaphore::new("done", 0);
    let lengths = [256 * SECOND, 257 * SECOND, 1 << 16];
    thread::set_nice(NICE);
    (0..40).for_each(|_| examiner().tick());
    for length in lengths {
        thread::spawn("sleeper", thread::DEFAULT_PRIORITY, move || {
            timer::sleep(length);
            // With no load it is just the niceness. A load that is always rounded up stays near 0.2.
            let recent_cpu = thread::recent_cpu();
            if !(100 * NICE - 1..=150 * NICE).contains(&recent_cpu) {
                fail!(
                    "after an idle sleep of {length} ticks at nice {NICE}, 100 * recent_cpu is {recent_cpu}"
                );
            }
            done.up();
        });
    }
    lengths.iter().for_each(|_| done.down());

    for _ in 0..2 * SECOND {
        let before = thread::recent_cpu();
        examiner().tick();
        let (now, after) = (timer::ticks(), thread::recent_cpu());
        if (after.abs_diff(before + 100) > 1) != (now % SECOND == 0) {
            fail!("on tick {now}, 100 * recent_cpu went from {before} to {after}");
        }
    }
    msg!("After minutes of sleep, recent_cpu had decayed, and still did so each second.");
}
