use super::Auditor;
use super::violation::*;
use crate::programs::{Spec, log};

fn verdict_on_line(line: &str) -> Result<(), &'static str> {
    let (run, mut auditor) = (log::parse(line).unwrap(), Auditor::new(Spec::Adzuki));
    auditor.audit(run.start, &run.events.unwrap()).map_err(|violation| violation.rule)?;
    assert_eq!(auditor.coverage.audited, auditor.coverage.steps);
    Ok(())
}

/// Audits main creating T1 at 10, then `words`, then main's exit.
fn verdict(words: &str) -> Result<(), &'static str> {
    verdict_on_line(&format!("(t) run 1.0 at 0: 0:c1+10@0 {words} 0:x0"))
}

#[test]
fn donation_is_demanded() {
    let log = |lent| format!("1:a0@10 c2+20 2:a0@20 1:r0@{lent} 2:r0 x0 1:x0@10");
    assert_eq!(verdict(&log(20)), Ok(()));
    assert_eq!(verdict(&log(10)), Err(DONATION));
}

#[test]
fn a_higher_thread_must_preempt_and_an_equal_must_not() {
    assert_eq!(verdict("1:c2+20@10 x0 2:x0@20"), Err(HIGHEST_RUNS));
    assert_eq!(verdict("1:c2+10@10 2:x0@10 1:x0"), Err(TAKE_TURNS));
}

#[test]
fn a_preempted_thread_may_go_before_or_after_its_equal() {
    let start = "1:c2+10@10 c3+20 3:x0@20";
    assert_eq!(verdict(&format!("{start} 1:x0 2:x0@10")), Ok(()));
    assert_eq!(verdict(&format!("{start} 2:x0@10 1:x0")), Ok(()));
}

#[test]
fn a_turn_lasts_four_ticks() {
    let log = |first: u32| format!("1:c2+10@10 k6 .{first} 2:x0@10 1:.{} x0", 6 - first);
    assert_eq!(
        [3, 4, 5].map(|first| verdict(&log(first))),
        [Err(TAKE_TURNS), Ok(()), Err(TURN_LENGTH)]
    );
}

#[test]
fn ticks_with_no_rival_count_and_a_yield_with_none_starts_a_new_turn() {
    let log = |between, rest: u32| {
        format!("1:k2@10 .2 {between} c2+10 k6 .{rest} 2:x0@10 1:.{} x0", 6 - rest)
    };
    assert_eq!([2, 4].map(|rest| verdict(&log("z0", rest))), [Ok(()), Err(TURN_LENGTH)]);
    assert_eq!([2, 4].map(|rest| verdict(&log("y0", rest))), [Err(TAKE_TURNS), Ok(())]);
}

#[test]
fn a_kernel_may_hand_over_one_time_and_not_the_next() {
    let stolen = "1:c2+20@10 2:d0@20 1:p30 u0@30 o0 =1 z1";
    let handed_over = "0:z9 _1 1:u0 o0 =0 x0 2:x0 _8";
    assert_eq!(verdict(&format!("{stolen} {handed_over}")), Ok(()));
}

#[test]
fn a_woken_waiter_may_count_as_holder_or_waiter_but_a_blocked_one_surely_lends() {
    let log = |while_woken, once_blocked| {
        format!("1:a0@10 c2+20 2:a0@20 1:p30@20 r0@30 a0 p5 r0@{while_woken} {once_blocked}")
    };
    assert_eq!(verdict(&log(20, "2:r0 x0 1:x0@5")), Ok(()));
    assert_eq!(verdict(&log(5, "2:r0 x0 1:x0@5")), Err(DONATION));
}

#[test]
fn one_that_keeps_its_place_gets_no_new_turn() {
    let start = "1:c2+10@10 k3 .3 c3+20 3:x0@20 1:k2 .1";
    assert_eq!(verdict(&format!("{start} 2:x0@10 1:.1 x0")), Ok(()));
    assert_eq!(verdict(&format!("{start} .1 x0 2:x0@10")), Err(TURN_LENGTH));
}

#[test]
fn waking_early_late_or_unbidden_is_refused() {
    assert_eq!(verdict("1:z2@10 0:z5 _1 1:x0"), Err(ON_TIME));
    assert_eq!(verdict("1:z2@10 0:z5 _3 1:x0"), Err(PROGRESS));
    assert_eq!(verdict("1:d0@10 x0"), Err(WAKE_ORDER));
}

#[test]
fn a_count_may_be_handed_over_or_stolen_but_not_both() {
    let start = "1:c2+20@10 2:d0@20 1:p30 u0@30 o0";
    assert_eq!(verdict(&format!("{start} =0 x0 2:x0")), Ok(()));
    assert_eq!(verdict(&format!("{start} =1 x0 0:u0 2:x0")), Ok(()));
    assert_eq!(verdict(&format!("{start} =1 x0 2:x0")), Err(WAKE_ORDER));
}

#[test]
fn a_tick_inside_a_call_falls_before_or_after_it() {
    let log = |rival, own| {
        format!("1:c2+20@10 2:z1@20 1:t0 ! 2:t0 ={rival} z1 1:={own} z5 0:z9 _1 2:x0 _4 1:x0 _4")
    };
    assert_eq!([verdict(&log(1, 0)), verdict(&log(0, 1))], [Ok(()), Ok(())]);
    assert_eq!([verdict(&log(1, 1)), verdict(&log(0, 0))], [Err(TRIES), Err(TRIES)]);
}

#[test]
fn the_advanced_schedulers_numbers_are_exact_where_the_arithmetic_is() {
    let after = |ticks, reading| {
        verdict_on_line(&format!("(t) run 1.0 at 0: 0:k{ticks}@31,0,0,0 .{ticks} x0@{reading}"))
    };
    assert_eq!(after(5, "62,500,0,0"), Ok(()));
    assert_eq!(after(5, "61,500,0,0"), Err(FORMULA));
    assert_eq!(after(100, "62,322,2,0"), Ok(()));
    assert_eq!(after(100, "61,419,2,0"), Err(RECENT_CPU));
    assert_eq!(after(100, "62,322,1,0"), Err(LOAD));
}

#[test]
fn an_older_checkouts_log_is_read_too() {
    let log = |tick| {
        format!(
            "(t) program 1: 0,0,0,c1,10 1,10,0,t0 1,10,0,z1 0,0,0,f0 0,0,0,z2 1,10,{tick},x0 0,0,2,x0"
        )
    };
    assert_eq!([1, 2].map(|tick| verdict_on_line(&log(tick))), [Ok(()), Err(PROGRESS)]);
}

#[test]
fn pintos_leaves_more_choices_but_not_all() {
    let for_pintos = |words: &str| {
        let run = log::parse(&format!("(t) run 1.0 at 0: 0:c1+10@0 {words} 0:x0")).unwrap();
        Auditor::new(Spec::Pintos)
            .audit(run.start, &run.events.unwrap())
            .map_err(|violation| violation.rule)
    };
    let equal_preempts = "1:c2+10@10 2:x0@10 1:x0";
    let last_waiter_first = "1:c2+20@10 2:d0@20 1:c3+20 3:d0@20 1:u0 3:x0 1:u0 2:x0 1:x0";
    for words in [equal_preempts, last_waiter_first] {
        assert!(verdict(words).is_err());
        assert_eq!(for_pintos(words), Ok(()));
    }
    assert_eq!(for_pintos("1:c2+20@10 x0 2:x0@20"), Err(HIGHEST_RUNS));
    assert_eq!(for_pintos("1:c2+10@10 y0 x0 2:x0@10"), Err(TAKE_TURNS));
    assert_eq!(for_pintos("1:c2+10@10 k6 .6 x0 2:x0@10"), Err(TURN_LENGTH));
}

/// The rule that is blamed for `words`, what should have happened, and what did.
fn blame(words: &str) -> (&'static str, String) {
    let run = log::parse(&format!("(t) run 1.0 at 0: {words} 0:x0")).unwrap();
    let Blame { rule, expected, actual } =
        Auditor::new(Spec::Adzuki).audit(0, &run.events.unwrap()).unwrap_err().blame;
    (rule, format!("{expected}; {actual}"))
}

#[test]
fn a_wrong_choice_is_blamed_on_the_priority_that_led_to_it() {
    let kept = blame("0:c1+10@0 1:a0@10 c2+40 2:c3+20@40 a0 1:r0@40 2:r0 x0 1:x0 3:x0@20");
    let words =
        "T1 has priority 10, and T3 (priority 20) runs; T1 ran, and the kernel gave it priority 40";
    assert_eq!(kept, (DONATION, words.into()));
    let never_lent = blame("0:c1+10@0 1:a0@10 c2+40 2:c3+20@40 a0 3:x0@20 1:r0 2:r0 x0 1:x0");
    let words = "T1 runs, with priority 40; T3 ran. When T1 did, the kernel gave it priority 10";
    assert_eq!(never_lent, (DONATION, words.into()));
}

#[test]
fn a_signal_that_goes_astray_is_blamed_and_not_what_follows_from_it() {
    let waiting = "0:c1+10@0 1:c2+20@10 2:a0@20 w0 1:c3+30 3:a0@30 w0 1:a0 s0";
    let (rule, words) = blame(&format!("{waiting} r0@20 2:r0 x0 1:x0@10"));
    assert_eq!(rule, WAKE_ORDER);
    assert_eq!(
        words,
        "T1's \"signal condition A\" wakes T3 (priority 30); it woke T2 (priority 20)"
    );
    let (_, words) = blame(&format!("{waiting} r0 x0 0:z1 _1"));
    assert!(
        words.ends_with("wakes T3 (priority 30); the processor went idle before T3 ran"),
        "{words}"
    );
}
