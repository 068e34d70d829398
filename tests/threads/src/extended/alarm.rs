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
    sleep_in_company();
    msg!("Main slept, a lower thread ran, and then the processor halted.");
}

/// A sleep that yields and halts in a loop looks like blocking, until others are there to yield to.
fn sleep_in_company() {
    for name in ["second sleeper", "third sleeper"] {
        thread::spawn(name, 31, || timer::sleep(44));
    }
    timer::sleep(2);
    let before = examiner().switches();
    timer::sleep(40);
    let switches = examiner().switches() - before;
    if switches > 10 {
        fail!("while three threads slept for 40 ticks, there were {switches} thread switches");
    }
    timer::sleep(5);
}

pub(crate) fn exact() {
    for duration in [0, -1, 1, 2, 3, 5, 8] {
        let start = timer::next_tick();
        timer::sleep(duration);
        msg!("Sleeping for {duration} took {} ticks.", timer::ticks() - start);
    }
    let (duration, start) = (random(9..=300).into(), timer::ticks());
    timer::sleep(duration);
    if timer::ticks() - start != duration {
        fail!("a sleep of {duration} ticks took {}", timer::ticks() - start);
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

pub(crate) fn extremes() {
    examiner().tick_only_when_idle();
    timer::sleep(random(1..=9).into());
    for duration in [Ticks::MIN, Ticks::MIN + 1, i32::MIN.into(), -(1 << 32) + 3] {
        let start = timer::ticks();
        timer::sleep(duration);
        if timer::ticks() != start {
            fail!("a sleep of {duration} took {} ticks", timer::ticks() - start);
        }
    }
    msg!("The most negative sleeps returned at once.");

    let little = || Ticks::from(random(1..=9));
    let past_each_width = [16, 31, 32, 62].map(|bits| (1 << bits) + little());
    for duration in past_each_width.into_iter().chain([Ticks::MAX, Ticks::MAX - 1, i32::MAX.into()])
    {
        thread::spawn("sleeper", 31, move || {
            timer::sleep(duration);
            fail!("a sleep of {duration} ticks ended early");
        });
    }
    for duration in [little(), 256 + little(), 1024 + little(), 4096 + little()] {
        let start = timer::ticks();
        timer::sleep(duration);
        if timer::ticks() - start != duration {
            fail!("beside the longest sleeps, one of {duration} took {}", timer::ticks() - start);
        }
    }
    msg!("The longest sleeps neither ended nor held up the others.");
}
