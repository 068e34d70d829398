//! Threads come and go, and memory runs out.

use machine::context::MAX_THREADS;

use crate::harness::prelude::*;

pub(crate) fn reap() {
    const BATCH: i32 = 10;
    let finished = Counter::new();
    for batch in 0..100 {
        // A batch runs back to back, so a dying thread often gives way to one that has never run.
        thread::set_priority(33);
        for id in 0..BATCH {
            let body = move || {
                finished.add(1);
                if id % 2 == 0 {
                    thread::exit();
                }
            };
            if !thread::try_spawn("brief", 32, body) {
                fail!("no memory for another thread after {} had exited", batch * BATCH);
            }
        }
        thread::set_priority(31);
        if finished.get() != (batch + 1) * BATCH {
            fail!("main ran while higher-priority threads had yet to finish");
        }
    }
    msg!("{} threads have come and gone.", finished.get());
}

pub(crate) fn limit() {
    let (gate, finished) = (Semaphore::new("gate", 0), Counter::new());
    let parked = move || {
        gate.down();
        finished.add(1);
    };
    let created = (0..=MAX_THREADS).take_while(|_| thread::try_spawn("parked", 32, parked)).count();
    if !(100..MAX_THREADS).contains(&created) {
        fail!("{created} threads were created, but the machine has {MAX_THREADS} stacks");
    }
    msg!("With no stack left, creating a thread returned an error.");

    (0..created).for_each(|_| gate.up());
    if finished.get() as usize != created {
        fail!("only {} of {created} woken threads have run", finished.get());
    }
    thread::spawn("last", 32, || msg!("After they exited, there was room again."));
}
