//! Corners of the one rule of donation: a thread's priority is always the highest of its base and
//! the priorities of the threads waiting on its locks.

use crate::harness::prelude::*;
use crate::stock::donation::hold_two_locks;

fn spawn_donor(name: &'static str, priority: i32, lock: Lock) {
    thread::spawn(name, priority, move || lock.hold(|| msg!("Thread {name} got lock {lock}.")));
}

pub(crate) fn none() {
    Lock::new("a").hold(|| {
        thread::spawn("bystander", 25, || msg!("The bystander, at 25, runs."));
        thread::set_priority(20);
        expect_priority("Holding a lock that nobody wants, main", 20);
    });
    expect_priority("After the release, main", 20);
}

pub(crate) fn try_acquire() {
    let lock = Lock::new("a");
    for _ in 0..2 {
        if !lock.try_acquire() {
            fail!("try-acquire failed on a free lock");
        }
        spawn_donor("high", 40, lock);
        expect_priority("Main", 40);
        lock.release();
        expect_priority("Main", 31);
    }
}

pub(crate) fn handover() {
    let lock = Lock::new("a");
    lock.hold(|| {
        spawn_donor("medium", 33, lock);
        thread::spawn("high", 35, move || {
            lock.hold(|| {
                thread::set_priority(32);
                expect_priority("With medium still waiting, the new holder", 33);
            });
            expect_priority("After its release, it", 32);
        });
    });
    expect_priority("Main", 31);
}

pub(crate) fn stale() {
    let (a, b) = (Lock::new("a"), Lock::new("b"));
    a.acquire();
    spawn_donor("high", 40, a);
    b.acquire();
    expect_priority("Taking b while lent 40, main", 40);
    a.release();
    expect_priority("Holding only b, main", 31);
    b.release();
    expect_priority("Holding nothing, main", 31);
}

pub(crate) fn raise() {
    let lock = Lock::new("a");
    lock.hold(|| {
        spawn_donor("donor", 35, lock);
        thread::set_priority(45);
        expect_priority("With base 45 and a donor at 35, main", 45);
        thread::set_priority(20);
        expect_priority("With base 20 and a donor at 35, main", 35);
        thread::set_priority(45);
    });
    expect_priority("After the release, main", 45);
    thread::set_priority(31);
}

pub(crate) fn restore() {
    let (a, b) = hold_two_locks();
    for base in [31, 25] {
        spawn_donor("high", 40, b);
        thread::set_priority(base);
        b.release();
        expect_priority("Still holding a, which nobody wants, main", base);
        b.acquire();
    }
    b.release();
    a.release();
}

pub(crate) fn hidden() {
    let (a, b) = hold_two_locks();
    spawn_donor("high", 40, a);
    spawn_donor("medium", 35, b);
    timer::sleep(2);
    a.release();
    expect_priority("With high gone and medium waiting, main", 35);
    b.release();

    a.hold(|| {
        spawn_donor("low", 25, a);
        timer::sleep(2);
        thread::set_priority(10);
        expect_priority("With base 10 and low waiting, main", 25);
    });
}

pub(crate) fn blocked() {
    let (lock, semaphore) = (Lock::new("a"), Semaphore::new("semaphore", 0));
    thread::spawn("sleeper", 32, move || {
        lock.hold(|| {
            let start = timer::next_tick();
            timer::sleep(10);
            msg!("The holder slept for {} of its 10 ticks.", timer::ticks() - start);
            expect_priority("On waking, it", 40);
        });
    });
    spawn_donor("high", 40, lock);
    timer::sleep(20);

    thread::spawn("waiter", 32, move || {
        lock.hold(|| {
            semaphore.down();
            expect_priority("Past the semaphore, the holder", 40);
        });
    });
    spawn_donor("high", 40, lock);
    msg!("Main ups the semaphore.");
    semaphore.up();
}

pub(crate) fn ready() {
    let lock = Lock::new("a");
    thread::spawn("holder", 32, move || {
        lock.hold(|| {
            thread::set_priority(10);
            expect_priority("The holder runs first, and", 31);
        });
    });
    thread::spawn("bystander", 20, || msg!("The bystander, at 20, runs last."));
    lock.hold(|| msg!("Main got the lock."));
    thread::set_priority(0);
}

pub(crate) fn gap() {
    let (a, b) = (Lock::new("a"), Lock::new("b"));
    a.acquire();
    thread::spawn("low", 33, move || b.hold(|| a.hold(|| expect_priority("Low", 50))));
    thread::spawn("medium", 35, move || a.hold(|| expect_priority("Medium", 50)));
    thread::set_priority(50);
    // Medium is woken but has not run, so the chain from b leads to a lock in transit.
    a.release();
    b.hold(|| msg!("Main got lock b."));
    thread::set_priority(31);
}

pub(crate) fn deep() {
    const DEPTH: i32 = 48;
    let (first, finished) = (Lock::new("lock 0"), Counter::new());
    thread::set_priority(0);
    first.acquire();
    let mut wanted = first;
    for priority in 1..=DEPTH {
        let own = Lock::new(&format!("lock {priority}"));
        thread::spawn(&format!("link {priority}"), priority, move || {
            own.hold(|| wanted.hold(|| finished.add(1)));
        });
        if thread::priority() != priority {
            expect_priority(&format!("At the end of a chain of {priority}, main"), priority);
            fail!("the donation did not reach the end of the chain");
        }
        wanted = own;
    }
    expect_priority(&format!("At the end of a chain of {DEPTH}, main"), DEPTH);
    first.release();
    msg!("{} threads have finished.", finished.get());
}
