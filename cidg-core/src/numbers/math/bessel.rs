//! The Bessel functions J₀ and J₁.

use super::float::{flip_sign, plain_quotient, within};
use super::polynomial::{careful_polynomial, polynomial, value_and_slope};
use super::tables::{
    J0_FAR_P, J0_FAR_Q, J0_MIDDLE, J0_NEAR, J1_FAR_P, J1_FAR_Q, J1_MIDDLE, J1_NEAR, J2_NEAR,
};
use super::trigonometric::sin_cos;
use crate::numbers::lane::{Lane, Mask};

/// [J₀, J₁, J₁′, J₁″].
#[inline(always)]
pub fn bessel<L: Lane>(x: L) -> [L; 4] {
    outlined!({
        // J₀, J₁, J₁ / x and J₂ / x, which give the derivatives without cancellation.
        let near = within(x, 2.0);
        let mut parts = [x; 4];
        if near.any() {
            let square = x * x;
            let ratio = careful_polynomial(square, J1_NEAR);
            let j0 = careful_polynomial(square, J0_NEAR);
            parts = [j0, x * ratio, ratio, x * polynomial(square, J2_NEAR)];
        }
        if !near.all() {
            let inverse = L::of(1.0) / x;
            let [j0, j1] = beyond_two(x.abs(), inverse.abs());
            let j1 = flip_sign(j1, x);
            let ratio = j1 * inverse;
            parts = [
                L::select(near, parts[0], j0),
                L::select(near, parts[1], j1),
                L::select(near, parts[2], ratio),
                L::select(near, parts[3], (ratio + ratio - j0) * inverse),
            ];
        }
        [parts[0], parts[1], parts[0] - parts[2], parts[3] - parts[1]]
    })
}

/// [J₀, J₁] for x ≥ 2, given 1 / x.
#[inline(always)]
fn beyond_two<L: Lane>(x: L, inverse: L) -> [L; 2] {
    let middle = x.le(L::of(4.0));
    let mut values = [x; 2];
    if middle.any() {
        let offset = x - L::of(3.0);
        values = [careful_polynomial(offset, J0_MIDDLE), careful_polynomial(offset, J1_MIDDLE)];
    }
    if middle.all() {
        return values;
    }
    // Hankel's form, with the phase shifts of π/4 and 3π/4 written out. At ∞ any phase gives 0.
    let [sin, cos] = sin_cos(L::select(x.is_finite(), x, L::of(0.0)));
    let (sum, difference, root) = (sin + cos, sin - cos, x.sqrt());
    let w = inverse.mul_add(inverse, L::of(-1.0 / 32.0));
    let (p0, q0) = (careful_polynomial(w, J0_FAR_P), polynomial(w, J0_FAR_Q) * inverse);
    let (p1, q1) = (careful_polynomial(w, J1_FAR_P), polynomial(w, J1_FAR_Q) * inverse);
    [
        L::select(middle, values[0], p0.mul_add(sum, -q0 * difference) / root),
        L::select(middle, values[1], p1.mul_add(difference, q1 * sum) / root),
    ]
}

/// The slopes of J₀ and J₁ from x to x + `step`, for |x| ≥ 2 and |`step`| ≤ 1.
///
/// Their Taylor series follow from J₀′ = −J₁ and x J₁′ = x J₀ − J₁.
#[inline(always)]
fn taylor_slopes<L: Lane>(x: L, step: L, j0: L, j1: L) -> [L; 2] {
    const TERMS: usize = 19;
    let inverse = L::of(1.0) / x;
    let mut terms = [[j0, j1]; TERMS + 1];
    let mut older = L::of(0.0);
    for n in 0..TERMS {
        let ([u, v], share) = (terms[n], L::of(1.0 / (n + 1) as f64));
        terms[n + 1] = [-v * share, v.mul_add(-inverse, older.mul_add(inverse, u) * share)];
        older = u;
    }
    let mut sums = terms[TERMS];
    for n in 1..TERMS {
        let [u, v] = terms[TERMS - n];
        sums = [sums[0].mul_add(step, u), sums[1].mul_add(step, v)];
    }
    sums
}

/// The slopes of J₀ and J₁.
#[inline(always)]
pub fn bessel_slope<L: Lane>(a: L, b: L, at_a: [L; 4], at_b: [L; 4]) -> [L; 2] {
    outlined!({
        let near = within(a, 2.0) & within(b, 2.0);
        let short = (within(b - a, 1.0) | a.eq(b)) & !near;
        let mut slopes = [a; 2];
        if !(near | short).all() {
            slopes =
                [plain_quotient(a, b, at_a[0], at_b[0]), plain_quotient(a, b, at_a[1], at_b[1])];
        }
        if near.any() {
            let [_, j0] = value_and_slope(a * a, b * b, J0_NEAR);
            let [ratio, change] = value_and_slope(a * a, b * b, J1_NEAR);
            let j1 = (b * (a + b)).mul_add(change, ratio);
            slopes = [L::select(near, j0 * (a + b), slopes[0]), L::select(near, j1, slopes[1])];
        }
        if short.any() {
            // The recurrence is stable from the end that is farther from 0.
            let from_b = a.abs().lt(b.abs());
            let [j0, j1] = taylor_slopes(
                L::select(from_b, b, a),
                L::select(a.eq(b), L::of(0.0), L::select(from_b, a - b, b - a)),
                L::select(from_b, at_b[0], at_a[0]),
                L::select(from_b, at_b[1], at_a[1]),
            );
            slopes = [L::select(short, j0, slopes[0]), L::select(short, j1, slopes[1])];
        }
        slopes
    })
}
