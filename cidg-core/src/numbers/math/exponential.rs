//! eˣ, 2ˣ and eˣ − 1.

use std::f64::consts::{LN_2, LOG2_E};

use super::float::{ROUNDER, at_least, at_most, leg, mean, plain_quotient, two_to, within};
use super::polynomial::{polynomial, times_ratio};
use super::tables::{EXP, TANH};
use crate::numbers::lane::{Lane, Mask};

/// ln 2 − [`LN_2`].
pub const LN_2_REST: f64 = 2.3190468138462996e-17;
/// Up to this |x|, eˣ is far from both ends of the range.
pub const MODERATE: f64 = 700.0;
/// From this |x| on, eˣ is 0 or ∞.
const SATURATED: f64 = 760.0;

/// An argument as k ln 2 + `head` + `rest`, with |`head`| ≤ ln √2 and a tiny `rest`.
#[derive(Clone, Copy)]
pub struct Reduced<L> {
    /// k + [`ROUNDER`].
    pub shifted: L,
    pub head: L,
    pub rest: L,
}

impl<L: Lane> Reduced<L> {
    #[inline(always)]
    pub fn new(x: L) -> Self {
        let shifted = x.mul_add(L::of(LOG2_E), L::of(ROUNDER));
        let k = shifted - L::of(ROUNDER);
        Self { shifted, head: k.mul_add(L::of(-LN_2), x), rest: k * L::of(-LN_2_REST) }
    }

    /// exp(`head` + `rest`) − 1.
    #[inline(always)]
    pub fn growth(self) -> L {
        let r = self.head + self.rest;
        self.head + (r * r).mul_add(polynomial(r, EXP), self.rest)
    }

    /// The exponential, where 2ᵏ is a normal number.
    #[inline(always)]
    fn moderate(self) -> L {
        let scale = two_to(self.shifted);
        self.growth().mul_add(scale, scale)
    }

    /// The exponential, scaled in two stages so that it underflows gradually and overflows late.
    #[inline(always)]
    pub fn extreme(self) -> L {
        let half = (self.shifted - L::of(ROUNDER)).mul_add(L::of(0.5), L::of(ROUNDER));
        let other_half = self.shifted - (half - L::of(ROUNDER));
        (self.growth() + L::of(1.0)) * two_to(half) * two_to(other_half)
    }
}

/// Clamps an exponent to where eˣ still changes.
#[inline(always)]
pub fn saturate<L: Lane>(x: L) -> L {
    at_least(at_most(x, SATURATED), -SATURATED)
}

/// exp(`x` + `rest`), where `rest` is of the size of x's last digit.
#[inline(always)]
pub fn exp_of_sum<L: Lane>(x: L, rest: L) -> L {
    if within(x, MODERATE).all() {
        let reduced = Reduced::new(x);
        return Reduced { rest: reduced.rest + rest, ..reduced }.moderate();
    }
    let reduced = Reduced::new(saturate(x));
    let rest = L::select(within(x, SATURATED), rest, L::of(0.0));
    Reduced { rest: reduced.rest + rest, ..reduced }.extreme()
}

/// eˣ.
#[inline(always)]
pub fn exp<L: Lane>(x: L) -> L {
    // Adding −0 changes nothing, so the compiler drops it.
    outlined!(exp_of_sum(x, L::of(-0.0)))
}

/// 2ˣ.
#[inline(always)]
pub fn exp2<L: Lane>(x: L) -> L {
    outlined!({
        if within(x, 1000.0).all() {
            return reduce_binary(x).moderate();
        }
        reduce_binary(at_least(at_most(x, 1100.0), -1100.0)).extreme()
    })
}

/// Reduces x ln 2.
#[inline(always)]
fn reduce_binary<L: Lane>(x: L) -> Reduced<L> {
    let shifted = x + L::of(ROUNDER);
    let fraction = x - (shifted - L::of(ROUNDER));
    let head = fraction * L::of(LN_2);
    let rest = fraction.mul_add(L::of(LN_2_REST), fraction.mul_add(L::of(LN_2), -head));
    Reduced { shifted, head, rest }
}

/// eˣ − 1.
#[inline(always)]
pub fn exp_m1<L: Lane>(x: L) -> L {
    outlined!({
        let reduced = Reduced::new(at_least(x, -MODERATE));
        let scale = two_to(reduced.shifted);
        let value = reduced.growth().mul_add(scale, scale - L::of(1.0)).copysign(x);
        let large = L::of(MODERATE).lt(x);
        if large.any() { L::select(large, exp(x), value) } else { value }
    })
}

/// The slope of eˣ. With δ = b − a, it is the mean of the ends times tanh(δ/2) / (δ/2).
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn exp_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    let half = leg(a, b) * L::of(0.5);
    let slope = times_ratio(mean(at_a, at_b), half, TANH);
    or_steep(within(half, 0.5) & slope.is_finite(), slope, [a, b, at_a, at_b])
}

/// The slope of 2ˣ.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn exp2_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    let half = leg(a, b) * L::of(0.5 * LN_2);
    let middle = mean(at_a, at_b);
    let slope = times_ratio(middle.mul_add(L::of(LN_2), middle * L::of(LN_2_REST)), half, TANH);
    or_steep(within(half, 0.5) & slope.is_finite(), slope, [a, b, at_a, at_b])
}

/// `slope` on `short` legs, elsewhere the plain quotient of an exponential, or ∞ if it overflowed.
#[inline(always)]
fn or_steep<L: Lane>(short: L::Mask, slope: L, [a, b, at_a, at_b]: [L; 4]) -> L {
    if short.all() {
        return slope;
    }
    outlined!({
        let long = plain_quotient(a, b, at_a, at_b);
        L::select(short, slope, L::select(at_a.is_finite() & at_b.is_finite(), long, at_a + at_b))
    })
}
