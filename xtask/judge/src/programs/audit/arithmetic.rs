//! How far honest 17.14 arithmetic can stray from the advanced scheduler's formulas.
//!
//! A kernel may order the operations of a formula as it likes, and round each in any direction. So each
//! bound here is the most that some such order gives. Values are in units of 2^-14.

use super::interval::Interval;

pub(super) const ONE: i64 = 1 << 14;

fn down(numerator: i64, denominator: i64) -> i64 {
    numerator.div_euclid(denominator)
}

fn up(numerator: i64, denominator: i64) -> i64 {
    -down(-numerator, denominator)
}

/// The extremes come from rounding a constant before it is used, or from dividing by 60 first.
pub(super) fn next_load(load: Interval, ready: i64) -> Interval {
    let least_kept = 59 * down(ONE, 60);
    let most_kept = up(ONE * ONE, down(60 * ONE, 59));
    Interval {
        low: down(load.low * least_kept, ONE).min(down(load.low, 60) * 59) + ready * down(ONE, 60),
        high: up(load.high * most_kept, ONE).max(up(load.high, 60) * 59) + ready * up(ONE, 60),
    }
}

pub(super) fn decayed(recent_cpu: Interval, load: Interval, nice: i64) -> Interval {
    // A quotient that is rounded first is out by up to a unit, which twice the load then multiplies.
    let slack = if load.high == 0 { 0 } else { 1 + up(2 * load.high, ONE) };
    let least = (down(2 * load.low * ONE, 2 * load.low + ONE) - slack).max(0);
    let most = up(2 * load.high * ONE, 2 * load.high + ONE) + slack;
    Interval {
        low: down((recent_cpu.low * least).min(recent_cpu.low * most), ONE) - slack + nice * ONE,
        high: up((recent_cpu.high * least).max(recent_cpu.high * most), ONE) + slack + nice * ONE,
    }
}

pub(super) fn priority(recent_cpu: Interval, nice: i64) -> Interval {
    let level = |quarter: i64| down((63 - 2 * nice) * ONE - quarter, ONE).clamp(0, 63);
    Interval { low: level(up(recent_cpu.high, 4)), high: level(down(recent_cpu.low, 4)) }
}

/// The values that round to this many hundredths. A tie may go either way.
pub(super) fn from_hundredths(hundredths: i64) -> Interval {
    Interval {
        low: up((2 * hundredths - 1) * ONE, 200),
        high: down((2 * hundredths + 1) * ONE, 200),
    }
}

pub(super) fn in_hundredths(value: Interval) -> Interval {
    Interval {
        low: up(200 * value.low - ONE, 2 * ONE),
        high: down(200 * value.high + ONE, 2 * ONE),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn holds(interval: Interval, value: i64) -> bool {
        interval.overlap(Interval::exactly(value)).is_some()
    }

    #[test]
    fn whole_numbers_leave_no_doubt() {
        assert_eq!(priority(Interval::exactly(4 * ONE), 0), Interval::exactly(62));
        assert_eq!(priority(Interval::exactly(5 * ONE), 2), Interval::exactly(57));
        assert_eq!(priority(Interval::exactly(-5 * ONE), 2), Interval::exactly(60));
        assert_eq!(in_hundredths(from_hundredths(-310)), Interval::exactly(-310));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn every_honest_order_of_operations_is_within_bounds(
            load in 0..200 * ONE, ready in 0..250i64, cpu in -3000 * ONE..3000 * ONE, nice in -20..=20i64,
        ) {
            let nearest = |a: i64, b: i64| down(2 * a + b, 2 * b);
            for divide in [|a, b| a / b, down, up, nearest] as [fn(i64, i64) -> i64; 4] {
                let keep = divide(59 * ONE, 60);
                let loads = [
                    divide(59 * load + ready * ONE, 60),
                    divide(59 * load, 60) + divide(ready * ONE, 60),
                    divide(divide(59 * ONE, 60) * load, ONE) + divide(ONE, 60) * ready,
                    load + divide(ready * ONE - load, 60),
                    load - divide(load, 60) + divide(ready * ONE, 60),
                    divide(load, 60) * 59 + divide(ready * ONE, 60),
                    divide(keep * load, ONE) + (ONE - keep) * ready,
                    load + divide((ready * ONE - load) * divide(ONE, 60), ONE),
                    divide((59 * load + ready * ONE) * down(ONE, 60), ONE),
                    divide(load * ONE, divide(60 * ONE, 59)) + divide(ready * ONE, 60),
                ];
                for value in loads {
                    prop_assert!(holds(next_load(Interval::exactly(load), ready), value));
                }
                let divisor = 2 * load + ONE;
                let reciprocal = divide(ONE * ONE, divisor);
                let products = [
                    divide(divide(2 * load * ONE, divisor) * cpu, ONE),
                    divide(2 * load * cpu, divisor),
                    divide(divide(2 * load * cpu, ONE) * ONE, divisor),
                    divide(divide(cpu * ONE, divisor) * 2 * load, ONE),
                    cpu - divide(cpu * ONE, divisor),
                    divide(divide(2 * load * reciprocal, ONE) * cpu, ONE),
                    divide(divide(cpu * reciprocal, ONE) * 2 * load, ONE),
                    divide((ONE - reciprocal) * cpu, ONE),
                ];
                for value in products {
                    let bounds = decayed(Interval::exactly(cpu), Interval::exactly(load), nice);
                    prop_assert!(holds(bounds, value + nice * ONE));
                    prop_assert!(bounds.high - bounds.low < ONE / 16 + cpu.abs() / 20);
                }
            }
        }
    }
}
