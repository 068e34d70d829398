//! 17.14 fixed-point numbers. The kernel keeps off the floating-point unit, so that a thread switch
//! need not save its registers.

use core::ops::{Add, Div, Mul, Sub};

const FRACTION_BITS: u32 = 14;
const ONE: i32 = 1 << FRACTION_BITS;

/// A real number, stored as that number times 2^14.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fixed(i32);

impl Fixed {
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) fn floor(self) -> i32 {
        self.0 >> FRACTION_BITS
    }

    /// 100 times the number, rounded to nearest.
    pub(crate) fn hundredths(self) -> i32 {
        let scaled = i64::from(self.0) * 100;
        // Division truncates toward zero, so the half must point away from zero.
        let half = i64::from(ONE / 2) * scaled.signum();
        ((scaled + half) / i64::from(ONE)) as i32
    }
}

impl From<i32> for Fixed {
    fn from(whole: i32) -> Self {
        Self(whole * ONE)
    }
}

impl Add for Fixed {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Fixed {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul for Fixed {
    type Output = Self;

    /// The product has 28 fraction bits before it is scaled back, so it needs 64 in all.
    fn mul(self, other: Self) -> Self {
        Self((i64::from(self.0) * i64::from(other.0) / i64::from(ONE)) as i32)
    }
}

impl Div for Fixed {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self((i64::from(self.0) * i64::from(ONE) / i64::from(other.0)) as i32)
    }
}

impl Mul<i32> for Fixed {
    type Output = Self;

    fn mul(self, factor: i32) -> Self {
        Self(self.0 * factor)
    }
}

impl Div<i32> for Fixed {
    type Output = Self;

    fn div(self, divisor: i32) -> Self {
        Self(self.0 / divisor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(above: i32, below: i32) -> Fixed {
        Fixed::from(above) / below
    }

    #[test]
    fn floor_goes_down_on_both_sides_of_zero() {
        assert_eq!([ratio(7, 2).floor(), ratio(-7, 2).floor()], [3, -4]);
    }

    #[test]
    fn hundredths_round_to_nearest_on_both_sides_of_zero() {
        let rounded = [1, 2, -1, -2].map(|thirds| ratio(thirds, 3).hundredths());
        assert_eq!(rounded, [33, 67, -33, -67]);
    }

    #[test]
    fn large_numbers_do_not_overflow_on_the_way() {
        let large = Fixed::from(100_000);
        assert_eq!((large * ratio(1, 2)).floor(), 50_000);
        assert_eq!((large / Fixed::from(4)).floor(), 25_000);
        assert_eq!(large.hundredths(), 10_000_000);
    }
}
