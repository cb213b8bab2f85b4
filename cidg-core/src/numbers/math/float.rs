//! Small tools on the floating-point format.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::numbers::lane::{Lane, Mask};

/// Adding this rounds to an integer, and leaves that integer in the lowest bits.
pub const ROUNDER: f64 = 1.5 * TWO_TO_52;
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// The smaller and the larger. If they are unordered, they are returned as they came.
#[inline(always)]
pub fn sorted<L: Lane>(a: L, b: L) -> [L; 2] {
    let swap = b.lt(a);
    [L::select(swap, b, a), L::select(swap, a, b)]
}

/// min(x, limit), which keeps a NaN.
#[inline(always)]
pub fn at_most<L: Lane>(x: L, limit: f64) -> L {
    L::select(L::of(limit).lt(x), L::of(limit), x)
}

/// max(x, limit), which keeps a NaN.
#[inline(always)]
pub fn at_least<L: Lane>(x: L, limit: f64) -> L {
    L::select(x.lt(L::of(limit)), L::of(limit), x)
}

/// Where |x| ≤ `limit`.
#[inline(always)]
pub fn within<L: Lane>(x: L, limit: f64) -> L::Mask {
    x.abs().le(L::of(limit))
}

/// Where `low` ≤ x ≤ `high`.
#[inline(always)]
pub fn between<L: Lane>(x: L, low: f64, high: f64) -> L::Mask {
    L::of(low).le(x) & x.le(L::of(high))
}

/// Where x is positive, and neither subnormal nor infinite.
#[inline(always)]
pub fn is_positive_normal<L: Lane>(x: L) -> L::Mask {
    between(x, f64::MIN_POSITIVE, f64::MAX)
}

/// Where the sign bit is set.
#[inline(always)]
pub fn has_sign_bit<L: Lane>(x: L) -> L::Mask {
    L::of(1.0).copysign(x).lt(L::of(0.0))
}

/// x, negated where `sign` has its sign bit set.
#[inline(always)]
pub fn flip_sign<L: Lane>(x: L, sign: L) -> L {
    x.xor_bits(sign.and_bits(L::of(-0.0)))
}

/// (a + b) / 2, without overflow.
#[inline(always)]
pub fn mean<L: Lane>(a: L, b: L) -> L {
    b.mul_add(L::of(0.5), a * L::of(0.5))
}

/// b − a, but 0 between equal infinities too.
#[inline(always)]
pub fn leg<L: Lane>(a: L, b: L) -> L {
    L::select(a.eq(b), L::of(0.0), b - a)
}

/// (`at_b` − `at_a`) / (b − a), without overflow of either difference.
#[inline(always)]
pub fn plain_quotient<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    let fits = (at_b - at_a).is_finite() & (b - a).is_finite();
    let scale = L::select(fits, L::of(1.0), L::of(0.5));
    (at_b * scale - at_a * scale) / (b * scale - a * scale)
}

/// `slope`, but NaN where the function has no value at an end.
#[inline(always)]
pub fn where_defined<L: Lane>(slope: L, at_a: L, at_b: L) -> L {
    L::select(at_a.eq(at_a) & at_b.eq(at_b), slope, L::of(f64::NAN))
}

/// 2ᵏ, from k + [`ROUNDER`], for −1022 ≤ k ≤ 1023.
#[inline(always)]
pub fn two_to<L: Lane>(shifted: L) -> L {
    shifted.shl_bits(52).add_bits(L::of(1.0))
}

/// m and k with x = m 2ᵏ and √½ ≤ m < √2, for finite x > 0.
#[inline(always)]
pub fn split<L: Lane>(x: L) -> [L; 2] {
    let subnormal = x.lt(L::of(f64::MIN_POSITIVE));
    if !subnormal.any() {
        return split_normal(x);
    }
    let [m, k] = split_normal(L::select(subnormal, x * L::of(TWO_TO_52), x));
    [m, L::select(subnormal, k - L::of(52.0), k)]
}

/// [`split`] of a normal number.
#[inline(always)]
pub fn split_normal<L: Lane>(x: L) -> [L; 2] {
    // Adding the distance from √½ to 1 carries into the exponent exactly where m would reach √2.
    let carried = x.add_bits(L::of(f64::from_bits(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits())));
    let fraction = carried.and_bits(L::of(f64::from_bits((1 << 52) - 1)));
    let k = carried.shr_bits(52).xor_bits(L::of(TWO_TO_52)) - L::of(TWO_TO_52 + 1023.0);
    [fraction.add_bits(L::of(FRAC_1_SQRT_2)), k]
}
