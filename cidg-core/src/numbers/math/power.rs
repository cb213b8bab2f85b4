//! Powers and roots.

use super::exponential::exp_of_sum;
use super::float::{
    ROUNDER, between, flip_sign, mean, plain_quotient, sorted, split, two_to, within,
};
use super::logarithm::{ln_extended, ln_of_ratio};
use super::polynomial::{polynomial, times_ratio};
use super::tables::{ATANH, INVERSE_CBRT, TANH};
use crate::numbers::lane::{Lane, Mask};

/// xᵉ, as `f64::powf`.
#[inline(always)]
pub fn powf<L: Lane>(x: L, e: L) -> L {
    outlined!({
        let [ln, ln_rest] = ln_extended(x.abs());
        let exponent = e * ln;
        let size = exp_of_sum(exponent, e.mul_add(ln_rest, e.mul_add(ln, -exponent)));
        let (zero, one) = (L::of(0.0), L::of(1.0));
        if (zero.lt(x) & exponent.is_finite()).all() {
            return size;
        }
        let size = L::select(e.eq(zero) | x.abs().eq(one), one, size);
        let (whole, half) = (e.round().eq(e), e * L::of(0.5));
        let signed = L::select(whole & !half.round().eq(half), flip_sign(size, x), size);
        L::select(x.lt(zero) & x.is_finite() & !whole, L::of(f64::NAN), signed)
    })
}

/// Where a power has underflowed or overflowed.
#[inline(always)]
fn is_out_of_range<L: Lane>(x: L) -> L::Mask {
    x.abs().lt(L::of(f64::MIN_POSITIVE)) | L::of(f64::MAX).lt(x.abs())
}

/// xᵉ and its first two derivatives. At x = 0, a derivative that is infinite is given as 0.
#[inline(always)]
pub fn power<L: Lane>(x: L, e: L) -> [L; 3] {
    outlined!({
        let (zero, one) = (L::of(0.0), L::of(1.0));
        let (inverse, lowered) = (one / x, e - one);
        let value = powf(x, e);
        let first = e * inverse * value;
        let second = lowered * inverse * first;
        let ordinary = between(x.abs(), 1e-150, 1e150) & between(value.abs(), 1e-150, 1e150);
        if ordinary.all() {
            return [value, first, second];
        }
        // A lower power can be in range where the higher one is not.
        let once = L::select(is_out_of_range(value), powf(x, lowered), value / x);
        let twice = L::select(is_out_of_range(once), powf(x, lowered - one), once / x);
        let origin = x.eq(zero);
        let no_first = e.eq(zero) | origin & e.lt(one);
        let no_second = e.eq(zero) | e.eq(one) | origin & e.lt(L::of(2.0));
        [
            value,
            L::select(ordinary, first, L::select(no_first, zero, e * once)),
            L::select(ordinary, second, L::select(no_second, zero, e * lowered * twice)),
        ]
    })
}

/// The slope of xᵉ. With s = (b − a) / (b + a), its change is (aᵉ + bᵉ) tanh(e atanh s).
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn power_slope<L: Lane>(a: L, b: L, at_a: [L; 3], at_b: [L; 3], e: L) -> L {
    let half = L::of(0.5);
    let s = (b - a) * half / mean(a, b);
    let stretch = (s * s) * polynomial(s * s, ATANH);
    let angle = (e * s).mul_add(stretch, e * s);
    // e (aᵉ + bᵉ) / (a + b), from the derivatives: they are in range wherever the slope is.
    let middle = ((at_b[1] - at_a[1]) * half).mul_add(s, mean(at_a[1], at_b[1]));
    let slope = times_ratio(middle.mul_add(stretch, middle), angle, TANH);
    let short = within(s, 0.25) & within(angle, 0.5) & middle.is_finite();
    if short.all() {
        return slope;
    }

    outlined!(L::select(short, slope, long_power_slope([a, b, s, e], at_a, at_b)))
}

/// The slope of xᵉ where s, or e atanh s, is too large for a polynomial.
#[inline(always)]
fn long_power_slope<L: Lane>([a, b, s, e]: [L; 4], at_a: [L; 3], at_b: [L; 3]) -> L {
    let half = L::of(0.5);
    let mut long = plain_quotient(a, b, at_a[0], at_b[0]);
    let out_of_range = is_out_of_range(at_a[0].abs() + at_b[0].abs()) & half.lt(e);
    if out_of_range.any() {
        let rescued = (b / (b - a) * at_b[1] - a / (b - a) * at_a[1]) / e;
        let steepest = mean(at_a[1], at_b[1]);
        long = L::select(out_of_range, L::select(steepest.is_finite(), rescued, steepest), long);
    }
    // A small exponent makes the ends cancel even on a long leg.
    let gentle = !within(s, 0.25) & within(s, 1.0) & within(e, 2.0) & !out_of_range;
    if gentle.any() {
        let angle = e * half * ln_of_ratio(a, b);
        let change = times_ratio((at_a[0] + at_b[0]) * angle, angle, TANH);
        let same_side = L::of(0.0).lt(flip_sign(a, b));
        let slope = change / flip_sign((b - a).abs(), a);
        long = L::select(gentle & same_side & within(angle, 0.5), slope, long);
    }
    L::select(a.eq(b), at_a[1], long)
}

/// The cube root.
#[inline(always)]
pub fn cbrt<L: Lane>(x: L) -> L {
    const CBRT_2: f64 = 1.2599210498948732;
    outlined!({
        // |x| = reduced · 8^third, with reduced = m 2^left and left = −1, 0 or 1.
        let (zero, one) = (L::of(0.0), L::of(1.0));
        let [m, k] = split(x.abs());
        let third = k.mul_add(L::of(1.0 / 3.0), L::of(ROUNDER));
        let left = (third - L::of(ROUNDER)).mul_add(L::of(-3.0), k);
        let reduced = m * two_to(left + L::of(ROUNDER));
        let factor = L::select(left.lt(zero), L::of(CBRT_2), L::of(1.0 / CBRT_2));
        let inverse = polynomial(m - one, INVERSE_CBRT) * L::select(left.eq(zero), one, factor);

        // Two corrections without a division, the second from an exact residual.
        let inverse_square = inverse * inverse;
        let rough = reduced * inverse_square;
        let root = (rough * L::of(2.0 / 3.0)).mul_add(rough.mul_add(-inverse, one), rough);
        let square = root * root;
        let residual = root.mul_add(-root, square).mul_add(root, square.mul_add(-root, reduced));
        let root = residual.mul_add(inverse_square * L::of(1.0 / 3.0), root);
        L::select(x.is_finite() & !x.eq(zero), root * two_to(third).copysign(x), x)
    })
}

/// √(x² + y²), without spurious overflow or underflow.
#[inline(always)]
pub fn hypot<L: Lane>(x: L, y: L) -> L {
    const LARGE: f64 = f64::from_bits((1023 + 600) << 52);
    outlined!({
        let [low, high] = sorted(x.abs(), y.abs());
        let sum = high.mul_add(high, low * low);
        let ordinary = between(sum, 1e-280, f64::MAX);
        if ordinary.all() {
            return sum.sqrt();
        }
        let scale = L::select(sum.lt(L::of(1.0)), L::of(LARGE), L::of(1.0 / LARGE));
        let scale = L::select(ordinary, L::of(1.0), scale);
        let (small, large) = (low * scale, high * scale);
        let infinity = L::of(f64::INFINITY);
        let value = large.mul_add(large, small * small).sqrt() / scale;
        L::select(low.eq(infinity) | high.eq(infinity), infinity, value)
    })
}
