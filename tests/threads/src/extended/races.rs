//! Races with the timer interrupt.
//!
//! Each test repeats one blocking call and brings the next tick forward, a few instructions later
//! each time. A window with interrupts on is bound to be hit.

use crate::harness::prelude::*;

/// In periods of the interval timer, each a little under one instruction at these tests' speed.
fn delays() -> impl Iterator<Item = u16> {
    (1..1500).step_by(4).chain((1500..6000).step_by(30))
}

pub(crate) fn sleep() {
    for delay in delays() {
        let start = timer::ticks();
        examiner().hasten_tick(delay);
        timer::sleep(1);
        let slept = timer::ticks() - start;
        if !(1..=3).contains(&slept) {
            fail!("a sleep of 1 tick took {slept}");
        }
    }
    msg!("Every sleep ended on time.");
}

pub(crate) fn semaphore() {
    let semaphore = Semaphore::new("semaphore", 0);
    for delay in delays() {
        timer::in_next_handler(move || semaphore.up());
        examiner().hasten_tick(delay);
        semaphore.down();
        if semaphore.try_down() {
            fail!("one up allowed two downs");
        }
    }
    msg!("Every up reached its down.");
}

/// A count kept in an atomic needs no interrupts off, so only the timer itself can split its update.
pub(crate) fn count() {
    let (semaphore, balance) = (Semaphore::new("semaphore", 0), Counter::new());
    let give = move || {
        balance.add(1);
        semaphore.up();
    };
    let take = move || balance.add(-i32::from(semaphore.try_down()));
    let give_or_take = move |gives| if gives { give() } else { take() };
    for (thread_gives, handler_gives) in
        [(true, true), (true, false), (false, true), (false, false)]
    {
        for delay in 1..2000 {
            give();
            let start = timer::ticks();
            timer::in_next_handler(move || give_or_take(handler_gives));
            examiner().hasten_tick(delay);
            give_or_take(thread_gives);
            let was_too_late = timer::ticks() == start;
            timer::sleep(1);
            (0..4).for_each(|_| take());
            if balance.get() != 0 {
                fail!(
                    "with a handler using the semaphore too, its count went wrong by {}",
                    -balance.get()
                );
            }
            if was_too_late {
                break;
            }
        }
    }
    msg!("Every up allowed exactly one try-down.");
}

pub(crate) fn lock() {
    let (lock, rival_inside) = (Lock::new("lock"), Counter::new());
    let rival_holds = move || {
        lock.hold(|| {
            rival_inside.set(1);
            timer::sleep(1);
            rival_inside.set(0);
        });
    };
    let contend = |delay| {
        examiner().hasten_tick(delay);
        lock.hold(|| {
            if rival_inside.get() != 0 || !lock.is_held_by_current_thread() {
                fail!("two threads held the lock at once");
            }
        });
    };

    against_rival(rival_holds, contend);
    msg!("A release during acquire always woke the waiter.");
    let rival_arrives = move || {
        timer::sleep(1);
        rival_holds();
    };
    against_rival(rival_arrives, contend);
    msg!("A rival arriving during acquire never shared the lock.");
}

pub(crate) fn condvar() {
    let (lock, condition, posted) = (Lock::new("lock"), Condvar::new("condition"), Counter::new());
    let post = move || {
        timer::sleep(1);
        lock.hold(|| {
            posted.set(1);
            condition.signal(lock);
        });
    };
    against_rival(post, |delay| {
        lock.hold(|| {
            examiner().hasten_tick(delay);
            while posted.get() == 0 {
                condition.wait(lock);
            }
            posted.set(0);
        });
    });
    msg!("Every signal reached its wait.");
}

/// For each delay, starts `rival` in a higher-priority thread and then calls `contend`.
fn against_rival(rival: impl Fn() + Send + 'static, contend: impl Fn(u16)) {
    let (go, done) = (Semaphore::new("go", 0), Semaphore::new("done", 0));
    thread::spawn("rival", random(32..=63), move || {
        for _ in delays() {
            go.down();
            rival();
            done.up();
        }
    });
    for delay in delays() {
        go.up();
        contend(delay);
        done.down();
    }
}
