//! The inverse trigonometric functions.

use super::float::{between, flip_sign, has_sign_bit, leg, plain_quotient, sorted, within};
use super::polynomial::{polynomial, times_ratio};
use super::tables::{ASIN, ATAN, ATAN_SHORT};
use super::trigonometric::QUARTER_TURN;
use crate::numbers::lane::{Lane, Mask};

/// `quarters` · π/2 + f(t), for an odd f with the given `tail` and `square` = t², times `factor`.
#[inline(always)]
fn turned<L: Lane>(quarters: L, factor: L, t: L, square: L, tail: &[f64]) -> L {
    let (whole, first) = (quarters * L::of(QUARTER_TURN[0]), factor * t);
    let head = whole + first;
    let rest = quarters.mul_add(L::of(QUARTER_TURN[1]), (whole - head) + first);
    head + (first * square).mul_add(polynomial(square, tail), rest)
}

/// The angle of the point (x, y).
#[inline(always)]
fn angle<L: Lane>(y: L, x: L) -> L {
    let (zero, one) = (L::of(0.0), L::of(1.0));
    let steep = x.abs().lt(y.abs());
    let [mut low, mut high] = sorted(y.abs(), x.abs());
    let ordinary = between(high, f64::from_bits(1), 1e300);
    if !ordinary.all() {
        // Avoid 0/0, ∞/∞ and an overflow of the sum.
        let infinite = low.eq(L::of(f64::INFINITY)) & low.eq(high);
        let scale = L::select(ordinary, one, L::of(0.25));
        low = L::select(infinite, one, low * scale);
        high = L::select(infinite | high.eq(zero), one, high * scale);
    }
    // Near the diagonal, measure from it.
    let diagonal = high.lt(low + low);
    let t = L::select(diagonal, low - high, low) / L::select(diagonal, low + high, high);
    let quarters = L::select(diagonal, L::of(0.5), L::select(steep, one, zero));
    let quarters = L::select(has_sign_bit(x), L::of(2.0) - quarters, quarters);
    let direction = flip_sign(L::select(steep, -one, one), x);
    turned(quarters, direction, t, t * t, ATAN).copysign(y)
}

/// The angle of the point (x, y), in [−π, π].
#[inline(always)]
pub fn atan2<L: Lane>(y: L, x: L) -> L {
    outlined!(angle(y, x))
}

/// The inverse tangent.
#[inline(always)]
pub fn atan<L: Lane>(x: L) -> L {
    outlined!(angle(x, L::of(1.0)))
}

/// Where |x| ≤ ½, and t and t²: there t = |x|, and elsewhere asin |x| = π/2 − 2 asin t.
#[inline(always)]
fn reduce_sine<L: Lane>(x: L) -> (L::Mask, L, L) {
    let small = within(x, 0.5);
    let folded = x.abs().mul_add(L::of(-0.5), L::of(0.5));
    let t = if small.all() { x.abs() } else { L::select(small, x.abs(), folded.sqrt()) };
    (small, t, L::select(small, x * x, folded))
}

/// The inverse sine.
#[inline(always)]
pub fn asin<L: Lane>(x: L) -> L {
    outlined!({
        let (small, t, square) = reduce_sine(x);
        let quarters = L::select(small, L::of(0.0), L::of(1.0));
        turned(quarters, L::select(small, L::of(1.0), L::of(-2.0)), t, square, ASIN).copysign(x)
    })
}

/// The inverse cosine.
#[inline(always)]
pub fn acos<L: Lane>(x: L) -> L {
    outlined!({
        let (small, t, square) = reduce_sine(x);
        let quarters = L::select(small, L::of(1.0), L::of(1.0) - L::of(1.0).copysign(x));
        let factor = flip_sign(L::select(small, L::of(-1.0), L::of(2.0)), x);
        turned(quarters, factor, t, square, ASIN)
    })
}

/// atan2(`rise`, `run`) / `rise`, which is 1 / `run` where nothing rises.
#[inline(always)]
fn angle_per_rise<L: Lane>(rise: L, run: L) -> L {
    let inverse = L::of(1.0) / run;
    let tangent = rise * inverse;
    let slope = times_ratio(inverse, tangent, ATAN_SHORT);
    let short = within(tangent, 0.25) & L::of(0.0).lt(run);
    if short.all() {
        return slope;
    }
    outlined!({
        let long = L::select(rise.eq(L::of(0.0)), inverse, atan2(rise, run) / rise);
        L::select(short, slope, long)
    })
}

/// The slope of atan, whose change is the angle of (1 + ab, b − a).
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn atan_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    let (rise, run) = (leg(a, b), a.mul_add(b, L::of(1.0)));
    let (slope, fits) = (angle_per_rise(rise, run), rise.is_finite() & run.is_finite() | a.eq(b));
    if fits.all() {
        return slope;
    }
    outlined!(L::select(fits, slope, plain_quotient(a, b, at_a, at_b)))
}

/// The slope of asin, half of whose change is the angle of (√(1 − a²) + √(1 − b²), b − a).
#[inline(always)]
pub fn asin_slope<L: Lane>(a: L, b: L, _at_a: L, _at_b: L) -> L {
    outlined!({
        let run = a.mul_add(-a, L::of(1.0)).sqrt() + b.mul_add(-b, L::of(1.0)).sqrt();
        angle_per_rise(b - a, run) * L::of(2.0)
    })
}

/// The slope of acos.
#[inline(always)]
pub fn acos_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    -asin_slope(a, b, at_a, at_b)
}
