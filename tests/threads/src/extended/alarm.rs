//! What sleep must and must not do.

use crate::harness::prelude::*;

pub(crate) fn blocks() {
    let ran = Counter::new();
    thread::spawn("low", 30, move || ran.set(1));
    let (idle_before, switches_before) = (examiner().idle_ticks(), examiner().switches());
    timer::sleep(50);
    let idle = examiner().idle_ticks() - idle_before;
    let switches = examiner().switches() - switches_before;

    if ran.get() == 0 {
        fail!("a lower-priority thread never ran while main slept");
    }
    if idle < 45 {
        fail!("the processor halted for only {idle} of the 50 ticks that main slept");
    }
    if switches > 10 {
        fail!("one sleep of 50 ticks took {switches} thread switches");
    }
    msg!("Main slept, a lower thread ran, and then the processor halted.");
}

pub(crate) fn exact() {
    for duration in [0, -1, 1, 2, 3, 5, 8] {
        let start = timer::next_tick();
        timer::sleep(duration);
        msg!("Sleeping for {duration} took {} ticks.", timer::ticks() - start);
    }
}

pub(crate) fn preempt() {
    thread::spawn("sleeper", 40, || {
        // Six lengths, so that some wake-ups fall in the middle of main's time slice.
        for duration in 1..=6 {
            let due = timer::next_tick() + duration;
            timer::sleep(duration);
            msg!(
                "After sleeping for {duration}, the sleeper ran {} ticks late.",
                timer::ticks() - due
            );
        }
    });
    timer::spin_until(timer::ticks() + 70);
    msg!("Main has stopped spinning.");
}
