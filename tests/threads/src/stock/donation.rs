//! Priority donation.

use crate::harness::prelude::*;

pub(crate) fn one() {
    let lock = Lock::new("lock");
    lock.acquire();
    for (name, priority) in [("acquire1", 32), ("acquire2", 33)] {
        spawn_acquirer(name, priority, lock);
        expect_priority("This thread", priority);
    }
    lock.release();
    msg!("acquire2, acquire1 must already have finished, in that order.");
    msg!("This should be the last line before finishing this test.");
}

pub(crate) fn lower() {
    let lock = Lock::new("lock");
    lock.acquire();
    spawn_acquirer("acquire", 41, lock);
    expect_priority("Main thread", 41);
    msg!("Lowering base priority...");
    thread::set_priority(21);
    expect_priority("Main thread", 41);
    lock.release();
    msg!("acquire must already have finished.");
    expect_priority("Main thread", 21);
}

fn spawn_acquirer(name: &'static str, priority: i32, lock: Lock) {
    thread::spawn(name, priority, move || {
        lock.hold(|| msg!("{name}: got the lock"));
        msg!("{name}: done");
    });
}

pub(crate) fn multiple() {
    let (a, b) = hold_two_locks();
    spawn_namesake(a, 32);
    expect_priority("Main thread", 32);
    spawn_namesake(b, 33);
    expect_priority("Main thread", 33);
    for (lock, priority_after) in [(b, 32), (a, 31)] {
        lock.release();
        msg!("Thread {lock} should have just finished.");
        expect_priority("Main thread", priority_after);
    }
}

pub(crate) fn multiple2() {
    let (a, b) = hold_two_locks();
    spawn_namesake(a, 34);
    expect_priority("Main thread", 34);
    thread::spawn("c", 32, || msg!("Thread c finished."));
    spawn_namesake(b, 36);
    expect_priority("Main thread", 36);
    a.release();
    expect_priority("Main thread", 36);
    b.release();
    msg!("Threads b, a, c should have just finished, in that order.");
    expect_priority("Main thread", 31);
}

pub(crate) fn hold_two_locks() -> (Lock, Lock) {
    let (a, b) = (Lock::new("a"), Lock::new("b"));
    a.acquire();
    b.acquire();
    (a, b)
}

/// Creates a thread that is named after the lock it wants.
fn spawn_namesake(lock: Lock, priority: i32) {
    thread::spawn(&format!("{lock}"), priority, move || {
        lock.hold(|| msg!("Thread {lock} acquired lock {lock}."));
        msg!("Thread {lock} finished.");
    });
}

pub(crate) fn nest() {
    let (a, b) = (Lock::new("a"), Lock::new("b"));
    a.acquire();

    thread::spawn("medium", 32, move || {
        b.acquire();
        a.acquire();
        expect_priority("Medium thread", 33);
        msg!("Medium thread got the lock.");
        for lock in [a, b] {
            lock.release();
            thread::yield_now();
        }
        msg!("High thread should have just finished.");
        msg!("Middle thread finished.");
    });
    thread::yield_now();
    expect_priority("Low thread", 32);

    thread::spawn("high", 33, move || {
        b.hold(|| msg!("High thread got the lock."));
        msg!("High thread finished.");
    });
    thread::yield_now();
    expect_priority("Low thread", 33);

    a.release();
    thread::yield_now();
    msg!("Medium thread should just have finished.");
    expect_priority("Low thread", 31);
}

pub(crate) fn sema() {
    let (lock, semaphore) = (Lock::new("lock"), Semaphore::new("semaphore", 0));
    thread::spawn("low", 32, move || {
        lock.hold(|| {
            msg!("Thread L acquired lock.");
            semaphore.down();
            msg!("Thread L downed semaphore.");
        });
        msg!("Thread L finished.");
    });
    thread::spawn("med", 34, move || {
        semaphore.down();
        msg!("Thread M finished.");
    });
    thread::spawn("high", 36, move || {
        lock.hold(|| {
            msg!("Thread H acquired lock.");
            semaphore.up();
        });
        msg!("Thread H finished.");
    });
    semaphore.up();
    msg!("Main thread finished.");
}

pub(crate) fn chain() {
    const DEPTH: usize = 7;
    const TOP_PRIORITY: i32 = 3 * DEPTH as i32;
    let locks: Vec<_> = (0..DEPTH).map(|i| Lock::new(&format!("lock {i}"))).collect();
    thread::set_priority(0);
    locks[0].acquire();
    msg!("main got lock.");

    for i in 1..=DEPTH {
        let (own, wanted, priority) = (locks.get(i).copied(), locks[i - 1], 3 * i as i32);
        thread::spawn(&format!("thread {i}"), priority, move || {
            own.into_iter().for_each(Lock::acquire);
            wanted.hold(|| msg!("thread {i} got lock"));
            let actual = thread::priority();
            msg!("thread {i} should have priority {TOP_PRIORITY}. Actual priority: {actual}");
            own.into_iter().for_each(Lock::release);
            msg!("thread {i} finishing with priority {}.", thread::priority());
        });
        expect_priority("main", priority);
        let name = format!("interloper {i}");
        thread::spawn(&name, priority - 1, move || msg!("interloper {i} finished."));
    }

    locks[0].release();
    msg!("main finishing with priority {}.", thread::priority());
}
