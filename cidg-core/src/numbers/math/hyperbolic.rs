//! The hyperbolic functions and their inverses.

use std::f64::consts::LN_2;

use super::exponential::{MODERATE, Reduced, saturate};
use super::float::{
    ROUNDER, at_least, leg, mean, plain_quotient, sorted, two_to, where_defined, within,
};
use super::logarithm::ln_1p;
use super::polynomial::{polynomial, times_ratio};
use super::tables::{ATANH, COSH, SINH, TANH};
use crate::numbers::lane::{Lane, Mask};

/// Beyond this, x² ± 1 is x², and may overflow.
const HUGE: f64 = 1e150;

/// [sinh x, cosh x].
#[inline(always)]
pub fn sinh_cosh<L: Lane>(x: L) -> [L; 2] {
    outlined!({
        let moderate = within(x, MODERATE);
        let [sinh, cosh] = if moderate.all() {
            sinh_cosh_reduced(Reduced::new(x.abs()))
        } else {
            // Set a factor aside, so that only a result that is too large overflows.
            let aside = L::select(moderate, L::of(0.0), L::of(128.0));
            let reduced = Reduced::new(saturate(x.abs()));
            let [sinh, cosh] =
                sinh_cosh_reduced(Reduced { shifted: reduced.shifted - aside, ..reduced });
            let factor = two_to(aside + L::of(ROUNDER));
            [sinh * factor, cosh * factor]
        };
        [sinh.copysign(x), cosh]
    })
}

/// The addition formulas for k ln 2 + r, which need no division.
#[inline(always)]
fn sinh_cosh_reduced<L: Lane>(Reduced { shifted, head, rest }: Reduced<L>) -> [L; 2] {
    let up = two_to(shifted - L::of(1.0));
    let down = two_to(L::of(2.0 * ROUNDER) - (shifted + L::of(1.0)));
    let (sinh_k, cosh_k) = (up - down, up + down);
    let r = head + rest;
    let square = r * r;
    let odd = (square * r).mul_add(polynomial(square, SINH), rest);
    let even = square * polynomial(square, COSH);
    [
        cosh_k.mul_add(head, sinh_k) + cosh_k.mul_add(odd, sinh_k * even),
        cosh_k + sinh_k.mul_add(head, sinh_k.mul_add(odd, cosh_k * even)),
    ]
}

/// [tanh x, sech² x].
#[inline(always)]
pub fn tanh_sech2<L: Lane>(x: L) -> [L; 2] {
    outlined!({
        let (one, exponent) = (L::of(1.0), x.abs() * L::of(-2.0));
        let reduced = Reduced::new(at_least(exponent, -MODERATE));
        let (growth, scale) = (reduced.growth(), two_to(reduced.shifted));
        let tanh = growth.mul_add(-scale, one - scale) / growth.mul_add(scale, one + scale);
        // sech² x = exp(−2|x|) (1 + tanh |x|)².
        let decay = growth.mul_add(scale, scale);
        let mut sech2 = decay.mul_add(tanh.mul_add(tanh, tanh + tanh), decay);
        let tiny = exponent.lt(L::of(-MODERATE));
        if tiny.any() {
            let reduced = Reduced::new(saturate(exponent));
            let fourfold = Reduced { shifted: reduced.shifted + L::of(2.0), ..reduced };
            sech2 = L::select(tiny, fourfold.extreme(), sech2);
        }
        [tanh.copysign(x), sech2]
    })
}

/// √(x² + `offset`), for an offset of ±1, without overflow.
#[inline(always)]
fn root<L: Lane>(x: L, offset: f64) -> L {
    L::select(within(x, HUGE), x.mul_add(x, L::of(offset)).sqrt(), x.abs())
}

/// ln(1 + `excess`), or ln 2x where x is too large for that.
#[inline(always)]
fn area<L: Lane>(x: L, excess: L) -> L {
    let ordinary = x.le(L::of(HUGE));
    ln_1p(L::select(ordinary, excess, x)) + L::select(ordinary, L::of(0.0), L::of(LN_2))
}

/// The inverse hyperbolic sine.
#[inline(always)]
pub fn asinh<L: Lane>(x: L) -> L {
    outlined!({
        let size = x.abs();
        area(size, size.mul_add(size / (L::of(1.0) + root(x, 1.0)), size)).copysign(x)
    })
}

/// The inverse hyperbolic cosine.
#[inline(always)]
pub fn acosh<L: Lane>(x: L) -> L {
    outlined!({
        let value = area(x, (x - L::of(1.0)) + root(x, -1.0));
        L::select(x.lt(L::of(1.0)), L::of(f64::NAN), value)
    })
}

/// The inverse hyperbolic tangent.
#[inline(always)]
pub fn atanh<L: Lane>(x: L) -> L {
    outlined!({
        let (size, twice) = (x.abs(), x.abs() + x.abs());
        let ratio = twice / (L::of(1.0) - size);
        // The first form damps the rounding of the ratio.
        let excess = L::select(within(x, 0.5), ratio.mul_add(size, twice), ratio);
        (ln_1p(excess) * L::of(0.5)).copysign(x)
    })
}

/// The slopes of sinh and cosh: the mean derivative at the ends times tanh(δ/2) / (δ/2), δ = b − a.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sinh_cosh_slope<L: Lane>(a: L, b: L, at_a: [L; 2], at_b: [L; 2]) -> [L; 2] {
    let half = (b - a) * L::of(0.5);
    let means = [mean(at_a[1], at_b[1]), mean(at_a[0], at_b[0])];
    let slopes = [times_ratio(means[0], half, TANH), times_ratio(means[1], half, TANH)];
    let finite = means[0].is_finite();
    let short = within(half, 0.5) & finite;
    if short.all() {
        return slopes;
    }
    outlined!({
        let sinh = L::select(finite, plain_quotient(a, b, at_a[0], at_b[0]), means[0]);
        let cosh = L::select(finite, plain_quotient(a, b, at_a[1], at_b[1]), means[1]);
        [L::select(short, slopes[0], sinh), L::select(short, slopes[1], cosh)]
    })
}

/// The slope of tanh: (1 − tanh a tanh b) tanh(δ) / δ, with δ = b − a.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tanh_sech2_slope<L: Lane>(a: L, b: L, at_a: [L; 2], at_b: [L; 2]) -> L {
    let (length, change) = (leg(a, b), at_b[0] - at_a[0]);
    // 1 − tanh a tanh b, as a sum of positive terms.
    let factor = change.mul_add(change, at_a[1] + at_b[1]) * L::of(0.5);
    let (short, slope) = (within(length, 0.5), times_ratio(factor, length, TANH));
    if short.all() {
        return slope;
    }
    outlined!({
        let ratio = plain_quotient(a, b, L::of(0.0), tanh_sech2(length)[0]);
        L::select(short, slope, factor * ratio)
    })
}

/// The slope of ln(x + √(x² + `offset`)). Half its change has the tanh (b − a) / (sum of roots).
#[inline(always)]
fn area_slope<L: Lane>([a, b, at_a, at_b]: [L; 4], offset: f64) -> L {
    let (root_a, root_b) = (root(a, offset), root(b, offset));
    let inverse = L::of(1.0) / mean(root_a, root_b);
    let tangent = (b - a) * L::of(0.5) * inverse;
    let (short, slope) = (within(tangent, 0.25), times_ratio(inverse, tangent, ATANH));
    if short.all() {
        return slope;
    }
    let length = (b - a).abs();
    let lower = sorted(mean(a.abs(), root_a), mean(b.abs(), root_b))[0];
    let excess = length * L::of(0.5) / lower * mean(a, b).abs().mul_add(inverse, L::of(1.0));
    let cancels = (at_b - at_a).abs().lt((at_a + at_b).abs() * L::of(0.5));
    let long = L::select(cancels, ln_1p(excess) / length, plain_quotient(a, b, at_a, at_b));
    L::select(short, slope, L::select(a.eq(b) | inverse.eq(L::of(0.0)), inverse, long))
}

/// The slope of asinh.
#[inline(always)]
pub fn asinh_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    outlined!(where_defined(area_slope([a, b, at_a, at_b], 1.0), at_a, at_b))
}

/// The slope of acosh.
#[inline(always)]
pub fn acosh_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    outlined!(where_defined(area_slope([a, b, at_a, at_b], -1.0), at_a, at_b))
}

/// The slope of atanh, whose change has the tanh (b − a) / (1 − ab).
#[inline(always)]
pub fn atanh_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    outlined!({
        let one = L::of(1.0);
        let inverse = one / a.mul_add(-b, one);
        let tangent = (b - a) * inverse;
        let (short, mut slope) = (within(tangent, 0.25), times_ratio(inverse, tangent, ATANH));
        if !short.all() {
            let [low, high] = sorted(a, b);
            let twice = (high - low) * L::of(2.0);
            let long = ln_1p(twice / ((one - high) * (one + low))) / twice;
            slope = L::select(short, slope, L::select(a.eq(b), inverse, long));
        }
        where_defined(slope, at_a, at_b)
    })
}
