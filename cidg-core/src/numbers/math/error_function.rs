//! The error function.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::exponential::exp_of_sum;
use super::float::{at_most, flip_sign, plain_quotient, sorted, within};
use super::polynomial::{careful_polynomial, polynomial};
use super::tables::{ERF, ERFC};
use crate::numbers::lane::{Lane, Mask};

/// 2/√π − [`FRAC_2_SQRT_PI`].
const FRAC_2_SQRT_PI_REST: f64 = 1.533545961316588e-17;

/// 1 − erf x, for x ≥ ½.
#[inline(always)]
fn erfc<L: Lane>(x: L) -> L {
    outlined!({
        let x = at_most(x, 28.0);
        let square = x * x;
        let front = exp_of_sum(-square, x.mul_add(-x, square)) / x.mul_add(L::of(2.0), L::of(1.0));
        front.mul_add(polynomial((x - L::of(4.0)) / (x + L::of(4.0)), ERFC), front)
    })
}

/// The error function.
#[inline(always)]
pub fn erf<L: Lane>(x: L) -> L {
    outlined!({
        let (near, value) = (within(x, 1.0), x.mul_add(careful_polynomial(x * x, ERF), x));
        if near.all() {
            return value;
        }
        // From 6 on, erf rounds to 1.
        L::select(near, value, (L::of(1.0) - erfc(at_most(x.abs(), 6.0))).copysign(x))
    })
}

/// The mean of exp(m² − x²) over m − h ≤ x ≤ m + h, less 1, for |h| ≤ ¼ and |m h| ≤ ¼.
///
/// It is Σ Hₙ(m) hⁿ / (n + 1)! over even n > 0, with Hermite's polynomials.
#[inline(always)]
fn hermite_series<L: Lane>(m: L, h: L) -> L {
    let (tilt, square) = (m * h * L::of(2.0), h * h);
    let (tilt_square, fourth) = (tilt * tilt, square * square);
    let (mut older, mut term) = (L::of(1.0), square.mul_add(L::of(-2.0), tilt_square));
    let (first, mut sum) = (term, L::of(0.0));
    let (mut n, mut factorial) = (2.0, 6.0);
    for _ in 0..9 {
        let factor = square.mul_add(L::of(-4.0 * n - 2.0), tilt_square);
        let behind = fourth * L::of(-4.0 * n * (n - 1.0)) * older;
        (older, term) = (term, factor.mul_add(term, behind));
        factorial *= (n + 2.0) * (n + 3.0);
        n += 2.0;
        sum = term.mul_add(L::of(1.0 / factorial), sum);
    }
    first.mul_add(L::of(1.0 / 6.0), sum)
}

/// The slope of erf.
#[inline(always)]
pub fn erf_slope<L: Lane>(a: L, b: L, at_a: L, at_b: L) -> L {
    outlined!({
        // The Gaussian magnifies a rounding of the midpoint by 2m², so carry it along.
        let (half_a, half_b) = (a * L::of(0.5), b * L::of(0.5));
        let (m, h) = (half_a + half_b, half_b - half_a);
        let part_b = m - half_a;
        let m_rest = (half_a - (m - part_b)) + (half_b - part_b);
        let square = m * m;
        let gaussian = exp_of_sum(-square, (m + m).mul_add(-m_rest, m.mul_add(-m, square)));
        let rest = hermite_series(m, h).mul_add(L::of(FRAC_2_SQRT_PI), L::of(FRAC_2_SQRT_PI_REST));
        let slope = gaussian.mul_add(L::of(FRAC_2_SQRT_PI), gaussian * rest);
        let short = within(h, 0.25) & within(m * h, 0.25);
        if short.all() {
            return slope;
        }

        let [low, high] = sorted(flip_sign(a, m), flip_sign(b, m));
        let in_tail = L::of(0.5).le(low) & !short;
        let mut long = plain_quotient(a, b, at_a, at_b);
        if in_tail.any() {
            long = L::select(in_tail, (erfc(low) - erfc(high)) / (high - low), long);
        }
        L::select(short, slope, L::select(a.eq(b), L::of(0.0), long))
    })
}
