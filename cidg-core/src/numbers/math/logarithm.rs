//! ln x and ln(1 + x).

use std::f64::consts::LN_2;

use super::exponential::LN_2_REST;
use super::float::{is_positive_normal, mean, sorted, split, split_normal, where_defined, within};
use super::polynomial::{polynomial, times_ratio};
use super::tables::{ATANH, LN, LN_EXTENDED};
use crate::numbers::lane::{Lane, Mask};

/// The leading bits of ln 2, few enough that their product with any binary exponent is exact.
const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() & !0xfff);
const LN_2_TAIL: f64 = (LN_2 - LN_2_HEAD) + LN_2_REST;

/// ln(m 2ᵏ) + `rest`, for a tiny `rest`.
#[inline(always)]
fn ln_of_parts<L: Lane>([m, k]: [L; 2], rest: L) -> L {
    let f = m - L::of(1.0);
    let whole = k * L::of(LN_2_HEAD);
    let head = whole + f;
    let rest = k.mul_add(L::of(LN_2_TAIL), rest) + ((whole - head) + f);
    head + (f * f).mul_add(polynomial(f, LN), rest)
}

/// `value` where x is positive and finite, elsewhere the logarithm's limit or NaN.
#[inline(always)]
fn or_limit<L: Lane>(x: L, value: L) -> L {
    let outside = L::select(x.eq(L::of(0.0)), L::of(f64::NEG_INFINITY), L::of(f64::NAN));
    L::select(L::of(0.0).lt(x), L::select(x.is_finite(), value, x), outside)
}

/// ln x + `rest`, for a tiny `rest`.
#[inline(always)]
fn ln_plus<L: Lane>(x: L, rest: L) -> L {
    if is_positive_normal(x).all() {
        return ln_of_parts(split_normal(x), rest);
    }
    or_limit(x, ln_of_parts(split(x), rest))
}

/// The natural logarithm.
#[inline(always)]
pub fn ln<L: Lane>(x: L) -> L {
    outlined!(ln_plus(x, L::of(-0.0)))
}

/// ln(1 + x).
#[inline(always)]
pub fn ln_1p<L: Lane>(x: L) -> L {
    outlined!({
        let sum = L::of(1.0) + x;
        let value = ln_plus(sum, (x - (sum - L::of(1.0))) / sum);
        L::select(x.eq(L::of(0.0)), x, value)
    })
}

/// ln x as a sum of two numbers, to about 64 bits: a power multiplies its error by up to 700.
#[inline(always)]
pub fn ln_extended<L: Lane>(x: L) -> [L; 2] {
    const TWO_THIRDS: [f64; 2] = [2.0 / 3.0, f64::EPSILON / 6.0];
    let one = L::of(1.0);
    let [m, k] = split(x);

    // ln m = 2 atanh s = 2s + 2s³/3 + …, with s = (m − 1) / (m + 1).
    let (above, below) = (m - one, m + one);
    let inverse = one / below;
    let s = above * inverse;
    let s_rest = s.mul_add((below - one) - m, s.mul_add(-below, above)) * inverse;
    let square = s * s;
    let cube = square * s;
    let cube_rest = s.mul_add(s, -square).mul_add(s, square.mul_add(s, -cube));
    let third = cube * L::of(TWO_THIRDS[0]);
    let third_rest = cube.mul_add(L::of(TWO_THIRDS[0]), -third)
        + cube_rest.mul_add(L::of(TWO_THIRDS[0]), cube * L::of(TWO_THIRDS[1]));

    let (first, whole) = (s + s, k * L::of(LN_2_HEAD));
    let fraction = first + third;
    let head = whole + fraction;
    let roundings = ((first - fraction) + third) + ((whole - head) + fraction);
    let derivative = square.mul_add(square + one, one) * L::of(2.0);
    let rests = s_rest.mul_add(derivative, k.mul_add(L::of(LN_2_TAIL), third_rest)) + roundings;
    let tail = (cube * square).mul_add(polynomial(square, LN_EXTENDED), rests);
    let sum = head + tail;
    let rest = (head - sum) + tail;
    [if is_positive_normal(x).all() { sum } else { or_limit(x, sum) }, rest]
}

/// |ln(b / a)|, for a and b that are not negative and not close.
#[inline(always)]
pub fn ln_of_ratio<L: Lane>(a: L, b: L) -> L {
    let [low, high] = sorted(a.abs(), b.abs());
    let ratio = high / low;
    let fits = ratio.is_finite();
    if fits.all() { ln(ratio) } else { L::select(fits, ln(ratio), ln(high) - ln(low)) }
}

/// The slope of ln x where a and b are not negative. ln(b / a) is 2 atanh((b − a) / (b + a)).
#[inline(always)]
pub fn ln_slope_inside<L: Lane>(a: L, b: L) -> L {
    let inverse = L::of(1.0) / mean(a, b);
    let s = (b - a) * L::of(0.5) * inverse;
    let (short, slope) = (within(s, 0.25), times_ratio(inverse, s, ATANH));
    if short.all() {
        return slope;
    }
    outlined!({
        let long = ln_of_ratio(a, b) / (b - a).abs();
        L::select(short, slope, L::select(a.eq(b) | inverse.eq(L::of(0.0)), inverse.abs(), long))
    })
}

/// The slope of ln x.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ln_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    where_defined(ln_slope_inside(a, b), at_a, at_b)
}

/// The slope of ln(1 + x). It is well conditioned in 1 + a and 1 + b, so they may be rounded.
#[inline(always)]
pub fn ln_1p_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    ln_slope(L::of(1.0) + a, L::of(1.0) + b, at_a, at_b)
}
