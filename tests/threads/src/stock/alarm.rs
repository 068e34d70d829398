//! The alarm clock.

use crate::harness::prelude::*;

pub(crate) fn single() {
    staggered_sleepers(1);
}

pub(crate) fn multiple() {
    staggered_sleepers(7);
}

fn staggered_sleepers(iterations: Ticks) {
    const THREADS: usize = 5;
    let duration = |id: usize| 10 * (id as Ticks + 1);
    msg!("Creating {THREADS} threads to sleep {iterations} times each.");
    msg!("Thread 0 sleeps 10 ticks each time,");
    msg!("thread 1 sleeps 20 ticks each time, and so on.");
    msg!("If successful, product of iteration count and");
    msg!("sleep duration will appear in nondescending order.");

    let start = timer::ticks() + SECOND;
    let (lock, wake_order) = (Lock::new("log"), Log::new());
    for id in 0..THREADS {
        thread::spawn(&format!("thread {id}"), 31, move || {
            for iteration in 1..=iterations {
                timer::sleep_until(start + iteration * duration(id));
                lock.hold(|| wake_order.push(id));
            }
        });
    }
    timer::sleep_until(start + iterations * duration(THREADS - 1) + SECOND);

    let (mut wakes, mut latest) = ([0; THREADS], 0);
    for id in wake_order.take() {
        wakes[id] += 1;
        let (duration, iteration) = (duration(id), wakes[id]);
        let product = duration * iteration;
        msg!("thread {id}: duration={duration}, iteration={iteration}, product={product}");
        if product < latest {
            fail!("thread {id} woke up out of order ({latest} > {product})!");
        }
        latest = product;
    }
    if let Some(id) = wakes.iter().position(|&count| count != iterations) {
        fail!("thread {id} woke up {} times instead of {iterations}", wakes[id]);
    }
}

pub(crate) fn simultaneous() {
    const THREADS: usize = 3;
    const ITERATIONS: Ticks = 5;
    msg!("Creating {THREADS} threads to sleep {ITERATIONS} times each.");
    msg!("Each thread sleeps 10 ticks each time.");
    msg!("Within an iteration, all threads should wake up on the same tick.");

    let start = timer::ticks() + SECOND;
    let wake_times = Log::new();
    for id in 0..THREADS {
        thread::spawn(&format!("thread {id}"), 31, move || {
            // Start on a fresh tick, so that none falls between reading the time and sleeping.
            timer::sleep(1);
            for iteration in 1..=ITERATIONS {
                timer::sleep_until(start + 10 * iteration);
                wake_times.push(timer::ticks());
                thread::yield_now();
            }
        });
    }
    timer::sleep_until(start + 10 * ITERATIONS + SECOND);

    let mut previous = start;
    for (place, time) in wake_times.take().into_iter().enumerate() {
        let (iteration, id, gap) = (place / THREADS, place % THREADS, time - previous);
        match place {
            0 => msg!("iteration 0, thread 0: woke up after {gap} ticks"),
            _ => msg!("iteration {iteration}, thread {id}: woke up {gap} ticks later"),
        }
        previous = time;
    }
}

pub(crate) fn priority() {
    let wake_time = timer::ticks() + 5 * SECOND;
    let done = Semaphore::new("done", 0);
    for i in 0..10 {
        let priority = 30 - (i + 5) % 10;
        thread::spawn(&format!("priority {priority}"), priority, move || {
            timer::next_tick();
            timer::sleep_until(wake_time);
            msg!("Thread priority {priority} woke up.");
            done.up();
        });
    }
    thread::set_priority(0);
    (0..10).for_each(|_| done.down());
}

pub(crate) fn zero() {
    timer::sleep(0);
    msg!("PASS");
}

pub(crate) fn negative() {
    timer::sleep(-100);
    msg!("PASS");
}
