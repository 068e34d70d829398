//! Priority scheduling, without donation.

use alloc::string::String;

use crate::harness::prelude::*;

pub(crate) fn change() {
    msg!("Creating a high-priority thread 2.");
    thread::spawn("thread 2", 32, || {
        msg!("Thread 2 now lowering priority.");
        thread::set_priority(30);
        msg!("Thread 2 exiting.");
    });
    msg!("Thread 2 should have just lowered its priority.");
    thread::set_priority(29);
    msg!("Thread 2 should have just exited.");
}

pub(crate) fn preempt() {
    thread::spawn("high-priority", 32, || {
        for iteration in 0..5 {
            msg!("Thread high-priority iteration {iteration}");
            thread::yield_now();
        }
        msg!("Thread high-priority done!");
    });
    msg!("The high-priority thread should have already completed.");
}

pub(crate) fn fifo() {
    const THREADS: usize = 16;
    const ITERATIONS: usize = 16;
    msg!("{THREADS} threads will iterate {ITERATIONS} times in the same order each time.");
    msg!("If the order varies then there is a bug.");

    let (lock, turns) = (Lock::new("log"), Log::new());
    thread::set_priority(33);
    for id in 0..THREADS {
        thread::spawn(&format!("{id}"), 32, move || {
            for _ in 0..ITERATIONS {
                lock.hold(|| turns.push(id));
                thread::yield_now();
            }
        });
    }
    thread::set_priority(31);

    for round in turns.take().chunks(THREADS) {
        let ids: String = round.iter().map(|id| format!(" {id}")).collect();
        msg!("iteration:{ids}");
    }
}

pub(crate) fn sema() {
    let semaphore = Semaphore::new("semaphore", 0);
    thread::set_priority(0);
    for i in 0..10 {
        let priority = 30 - (i + 3) % 10;
        thread::spawn(&format!("priority {priority}"), priority, move || {
            semaphore.down();
            msg!("Thread priority {priority} woke up.");
        });
    }
    for _ in 0..10 {
        semaphore.up();
        msg!("Back in main thread.");
    }
}

pub(crate) fn condvar() {
    let (lock, condition) = (Lock::new("lock"), Condvar::new("condition"));
    thread::set_priority(0);
    for i in 0..10 {
        let priority = 30 - (i + 7) % 10;
        thread::spawn(&format!("priority {priority}"), priority, move || {
            msg!("Thread priority {priority} starting.");
            lock.hold(|| {
                condition.wait(lock);
                msg!("Thread priority {priority} woke up.");
            });
        });
    }
    for _ in 0..10 {
        lock.hold(|| {
            msg!("Signaling...");
            condition.signal(lock);
        });
    }
}
