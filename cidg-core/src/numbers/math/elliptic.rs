//! The complete elliptic integrals K and E of the parameter m = k².
//!
//! For m ≥ 0, each has the form P(y) − Q(y) ln y in y = 1 − m. For m < 0, the imaginary-modulus
//! transformation leads back there: K(y) = K(1/y) / √y and E(y) = E(1/y) √y.

use super::float::{at_least, at_most, sorted, where_defined};
use super::logarithm::{ln, ln_slope_inside};
use super::polynomial::{careful_polynomial, value_and_slope};
use super::tables::{
    B_LOG, B_PLAIN, D_LOG, D_PLAIN, E_LOG, E_PLAIN, G_LOG, G_PLAIN, K_LOG, K_PLAIN,
};
use crate::numbers::lane::{Lane, Mask};

/// P(y) − Q(y) ln y.
#[inline(always)]
fn logarithmic<L: Lane>(y: L, ln_y: L, plain: &[f64], log: &[f64]) -> L {
    careful_polynomial(y, log).mul_add(-ln_y, careful_polynomial(y, plain))
}

/// [K, K′, K″, E, E′, E″].
#[inline(always)]
pub fn elliptic<L: Lane>(m: L) -> [L; 6] {
    outlined!({
        let (zero, one) = (L::of(0.0), L::of(1.0));
        let complement = one - m;
        let (inverse, negative) = (one / complement, m.lt(zero));
        let y = if negative.any() { L::select(negative, inverse, complement) } else { complement };

        // All six are sums of positive multiples of the associated integrals B, D and G.
        let ln_y = ln(y);
        let mut b = logarithmic(y, ln_y, B_PLAIN, B_LOG);
        let mut d = logarithmic(y, ln_y, D_PLAIN, D_LOG);
        let mut g = logarithmic(y, ln_y, G_PLAIN, G_LOG);
        let mut e = y.mul_add(d, b);
        let mut c = y * (d - g);
        if negative.any() {
            let root = L::select(negative, complement.sqrt(), one);
            c = L::select(negative, d - g, c) / root;
            (b, d) = (L::select(negative, d, b) / root, L::select(negative, b, d) / root);
            (g, e) = (g / root, e * root);
        }
        let quarter = inverse * L::of(0.25);
        let mut values = [
            b + d,
            b * inverse * L::of(0.5),
            (b + b + c) * quarter * inverse,
            e,
            d * L::of(-0.5),
            -g * quarter,
        ];
        let edge = y.eq(zero);
        if edge.any() {
            const INF: f64 = f64::INFINITY;
            let limits = [[INF, 0.0], [INF, 0.0], [INF, 0.0], [1.0, INF], [-INF, 0.0], [-INF, 0.0]];
            for n in 0..6 {
                let limit = L::select(negative, L::of(limits[n][1]), L::of(limits[n][0]));
                values[n] = L::select(edge, limit, values[n]);
            }
        }
        values
    })
}

/// K and E at `high`, and their slopes by y, for 0 ≤ `low` ≤ `high` ≤ 1.
#[inline(always)]
fn by_complement<L: Lane>(low: L, high: L) -> [[L; 2]; 2] {
    outlined!({
        let (ln_high, ln_slope) = (ln(high), ln_slope_inside(low, high));
        // E's logarithm has a factor y, which wins at y = 0.
        let damped = L::select(low.eq(L::of(0.0)), L::of(0.0), ln_slope);
        [
            logarithmic_slope([low, high, ln_high, ln_slope], K_PLAIN, K_LOG),
            logarithmic_slope([low, high, ln_high, damped], E_PLAIN, E_LOG),
        ]
    })
}

/// The value at `high` and the slope of P(y) − Q(y) ln y.
#[inline(always)]
fn logarithmic_slope<L: Lane>(ends: [L; 4], plain: &[f64], log: &[f64]) -> [L; 2] {
    let [low, high, ln_high, ln_slope] = ends;
    let [p_high, p_slope] = value_and_slope(high, low, plain);
    let [q_low, q_slope] = value_and_slope(low, high, log);
    [
        q_slope.mul_add(high - low, q_low).mul_add(-ln_high, p_high),
        q_slope.mul_add(-ln_high, q_low.mul_add(-ln_slope, p_slope)),
    ]
}

/// The slopes of K and E for `low` ≤ `high` ≤ 0.
#[inline(always)]
fn negative_slopes<L: Lane>(low: L, high: L) -> [L; 2] {
    let one = L::of(1.0);
    let (far, near) = (one - low, one - high);
    let (z_far, z_near) = (one / far, one / near);
    let [[k, k_slope], [e, e_slope]] =
        by_complement(at_least(z_far, f64::MIN_POSITIVE), at_least(z_near, f64::MIN_POSITIVE));
    let (root_far, root_near) = (far.sqrt(), near.sqrt());
    let root_slope = one / (root_far + root_near);
    let slopes = [
        (k_slope * z_far).mul_add(z_near, k * root_slope / root_near) / root_far,
        e.mul_add(-root_slope, e_slope * z_near / root_far),
    ];
    let finite = far.is_finite();
    [L::select(finite, slopes[0], L::of(0.0)), L::select(finite, slopes[1], L::of(0.0))]
}

/// The slopes of K and E.
#[inline(always)]
pub fn elliptic_slope<L: Lane>(a: L, b: L, at_a: [L; 6], at_b: [L; 6]) -> [L; 2] {
    outlined!({
        let (zero, one) = (L::of(0.0), L::of(1.0));
        let [low, high] = sorted(a, b);
        let (below, above) = (low.lt(zero), !high.lt(zero));
        let (mut k, mut e) = (zero, zero);
        if above.any() {
            let [[_, k_slope], [_, e_slope]] =
                by_complement(one - at_least(high, 0.0), one - at_least(low, 0.0));
            (k, e) = (-k_slope, -e_slope);
        }
        if below.any() {
            // A leg across 0 takes the mean of its two parts, by their lengths.
            let [k_below, e_below] = negative_slopes(low, at_most(high, 0.0));
            let (upper, lower) = (high / (high - low), at_most(low / (low - high), 1.0));
            let lower = L::select(low.is_finite(), lower, one);
            k = L::select(below, L::select(above, k.mul_add(upper, k_below * lower), k_below), k);
            e = L::select(below, L::select(above, e.mul_add(upper, e_below * lower), e_below), e);
        }
        let singular = high.eq(one);
        let k = L::select(singular, L::of(f64::INFINITY), k);
        [where_defined(k, at_a[0], at_b[0]), where_defined(e, at_a[0], at_b[0])]
    })
}
