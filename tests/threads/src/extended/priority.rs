//! Who runs, and who wakes, when priorities are equal or have changed.

use crate::harness::prelude::*;

pub(crate) fn equal() {
    let (semaphore, lock) = (Semaphore::new("semaphore", 0), Lock::new("lock"));
    let keeps_running = |after: &str| {
        msg!("Main keeps running after {after}.");
        thread::yield_now();
    };
    lock.acquire();
    thread::spawn("peer", 31, move || {
        msg!("Peer starts.");
        semaphore.down();
        msg!("Peer has downed the semaphore.");
        lock.hold(|| msg!("Peer has the lock."));
        thread::yield_now();
        msg!("Peer ends.");
    });
    keeps_running("creating an equal");
    semaphore.up();
    keeps_running("waking an equal from a semaphore");
    lock.release();
    keeps_running("releasing a lock to an equal");
    thread::set_priority(32);
    thread::set_priority(31);
    keeps_running("lowering itself to an equal's priority");
}

pub(crate) fn slice() {
    const TURNS: usize = 6;
    let (runner, turn_starts, done) = (Counter::new(), Log::new(), Semaphore::new("done", 0));
    let end = timer::ticks() + 60;
    for id in [1, 2] {
        thread::spawn(&format!("spinner {id}"), 30, move || {
            let mut now = timer::ticks();
            while now < end {
                if runner.get() != id {
                    runner.set(id);
                    turn_starts.push(now);
                }
                now = timer::spin_past(now);
            }
            done.up();
        });
    }
    done.down();
    done.down();

    // The first turn began in mid-tick.
    let starts = turn_starts.take();
    for turn in starts.windows(2).skip(1).take(TURNS) {
        msg!("A spinner ran for {} ticks, then gave way.", turn[1] - turn[0]);
    }
}

pub(crate) fn fifo_waiters() {
    let (semaphore, lock) = (Semaphore::new("semaphore", 0), Lock::new("lock"));
    let condition = Condvar::new("condition");

    queue_three(move |id| {
        semaphore.down();
        msg!("Waiter {id} is past the semaphore.");
    });
    (0..3).for_each(|_| semaphore.up());

    lock.hold(|| queue_three(move |id| lock.hold(|| msg!("Waiter {id} has the lock."))));

    queue_three(move |id| {
        lock.hold(|| condition.wait(lock));
        msg!("Waiter {id} was signalled.");
    });
    (0..3).for_each(|_| lock.hold(|| condition.signal(lock)));
}

fn queue_three(wait: impl Fn(i32) + Copy + Send + 'static) {
    for id in 1..=3 {
        thread::spawn(&format!("waiter {id}"), 32, move || wait(id));
        // Main may have been lent the waiter's priority, and then would not give way to it.
        timer::sleep(2);
    }
}

pub(crate) fn broadcast() {
    let (lock, condition) = (Lock::new("lock"), Condvar::new("condition"));
    for (name, priority) in [("a", 33), ("b", 35), ("c", 33), ("d", 34), ("e", 35), ("f", 33)] {
        thread::spawn(name, priority, move || {
            lock.hold(|| {
                condition.wait(lock);
                msg!("Thread {name}, priority {priority}, woke up.");
            });
        });
    }
    thread::set_priority(40);
    lock.hold(|| condition.broadcast(lock));
    msg!("Main has broadcast, and now steps down.");
    thread::set_priority(31);
    msg!("All six should have woken.");
}

pub(crate) fn condvar_preempt() {
    let (lock, condition) = (Lock::new("lock"), Condvar::new("condition"));
    let wakers: [fn(Condvar, Lock); 2] = [Condvar::signal, Condvar::broadcast];
    for (verb, wake) in ["signal", "broadcast"].into_iter().zip(wakers) {
        thread::spawn("waiter", 40, move || lock.hold(|| condition.wait(lock)));
        lock.hold(|| {
            wake(condition, lock);
            expect_priority(
                &format!("After a {verb}, the woken thread wants the lock, so main"),
                40,
            );
        });
    }
}

pub(crate) fn condvar_boosted() {
    let (lock, condition) = (Lock::new("lock"), Condvar::new("condition"));
    let wait = move |name| {
        lock.hold(|| {
            condition.wait(lock);
            msg!("Thread {name} woke up.");
        });
    };
    queue_boosted_waiter(wait);
    for _ in 0..2 {
        lock.hold(|| condition.signal(lock));
    }
}

pub(crate) fn lock_boosted() {
    let lock = Lock::new("lock");
    lock.hold(|| {
        queue_boosted_waiter(move |name| lock.hold(|| msg!("Thread {name} got the lock.")))
    });
}

/// Has two threads call `wait`, then lends the lower one a priority above the other's.
fn queue_boosted_waiter(wait: impl Fn(&'static str) + Copy + Send + 'static) {
    let side_lock = Lock::new("side");
    thread::spawn("low", 32, move || side_lock.hold(|| wait("low")));
    thread::spawn("medium", 34, move || wait("medium"));
    thread::spawn("high", 36, move || side_lock.hold(|| {}));
    msg!("Low (32) and medium (34) are waiting, and low has been lent 36.");
}
