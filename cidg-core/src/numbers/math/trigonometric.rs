//! Sine, cosine and tangent.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::float::{ROUNDER, flip_sign, has_sign_bit, plain_quotient, within};
use super::polynomial::{polynomial, times_ratio};
use super::tables::{COS, SIN, TAN};
use crate::numbers::lane::{Lane, Mask};

/// π/2 as a sum of three numbers.
pub const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];
/// The largest angle that those three reduce accurately.
const LARGEST_REDUCED: f64 = 1e12;

/// [sin x, cos x].
#[inline(always)]
pub fn sin_cos<L: Lane>(x: L) -> [L; 2] {
    outlined!({
        // |x| = k π/2 + r + rest.
        let size = x.abs();
        let shifted = size.mul_add(L::of(FRAC_2_PI), L::of(ROUNDER));
        let k = shifted - L::of(ROUNDER);
        let exact = k.mul_add(L::of(-QUARTER_TURN[0]), size);
        let excess = k * L::of(QUARTER_TURN[1]);
        let excess_rest = k.mul_add(L::of(QUARTER_TURN[1]), -excess);
        let r = exact - excess;
        let rest = ((exact - r) - excess) - k.mul_add(L::of(QUARTER_TURN[2]), excess_rest);

        let square = r * r;
        let parabola = square.mul_add(L::of(-0.5), L::of(1.0));
        let lost = (r * L::of(-0.5)).mul_add(r, L::of(1.0) - parabola);
        let sin = r + (square * r).mul_add(polynomial(square, SIN), rest * parabola);
        let cos =
            parabola + (square * square).mul_add(polynomial(square, COS), r.mul_add(-rest, lost));

        let (odd, far_half) = (shifted.shl_bits(63), shifted.shl_bits(62));
        let swap = has_sign_bit(odd);
        let values = [
            flip_sign(L::select(swap, cos, sin), far_half.xor_bits(x)),
            flip_sign(L::select(swap, sin, cos), far_half.xor_bits(odd)),
        ];
        let huge = L::of(LARGEST_REDUCED).lt(size);
        if !huge.any() {
            return values;
        }
        // Their reduction needs hundreds of digits of π.
        let [sin, cos] = x.library_sin_cos();
        [L::select(huge, sin, values[0]), L::select(huge, cos, values[1])]
    })
}

/// The tangent.
#[inline(always)]
pub fn tan<L: Lane>(x: L) -> L {
    let [sin, cos] = sin_cos(x);
    sin / cos
}

/// The slopes of sin and cos: the mean derivative at the ends times tan(δ/2) / (δ/2), δ = b − a.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sin_cos_slope<L: Lane>(a: L, b: L, at_a: [L; 2], at_b: [L; 2]) -> [L; 2] {
    let half = (b - a) * L::of(0.5);
    let sin = times_ratio((at_a[1] + at_b[1]) * L::of(0.5), half, TAN);
    let cos = times_ratio((at_a[0] + at_b[0]) * L::of(-0.5), half, TAN);
    let short = within(half, 0.5);
    if short.all() {
        return [sin, cos];
    }
    outlined!([
        L::select(short, sin, plain_quotient(a, b, at_a[0], at_b[0])),
        L::select(short, cos, plain_quotient(a, b, at_a[1], at_b[1])),
    ])
}

/// The slope of tan: (1 + tan a tan b) tan(δ) / δ, with δ = b − a. It holds across a pole too.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tan_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    let slope = times_ratio(at_a.mul_add(at_b, L::of(1.0)), b - a, TAN);
    let short = within(b - a, 0.5);
    if short.all() {
        return slope;
    }
    outlined!(L::select(short, slope, plain_quotient(a, b, at_a, at_b)))
}
