//! Evaluates polynomials. The tables are constants, so every loop here unrolls.

use crate::numbers::lane::Lane;

/// Σ cₙ xⁿ by Estrin's scheme in blocks of four, for a short chain of dependent operations.
#[inline(always)]
pub fn polynomial<L: Lane>(x: L, c: &[f64]) -> L {
    let square = x * x;
    let fourth = square * square;
    let mut start = (c.len() - 1) / 4 * 4;
    let mut sum = cubic(x, square, &c[start..]);
    while start > 0 {
        start -= 4;
        sum = sum.mul_add(fourth, cubic(x, square, &c[start..]));
    }
    sum
}

/// The first four terms of `c`, or all if there are fewer.
#[inline(always)]
fn cubic<L: Lane>(x: L, square: L, c: &[f64]) -> L {
    if c.len() == 1 {
        return L::of(c[0]);
    }
    let low = x.mul_add(L::of(c[1]), L::of(c[0]));
    match c.len() {
        2 => low,
        3 => square.mul_add(L::of(c[2]), low),
        _ => square.mul_add(x.mul_add(L::of(c[3]), L::of(c[2])), low),
    }
}

/// As [`polynomial`], but adds the two largest terms last, which rounds less.
#[inline(always)]
pub fn careful_polynomial<L: Lane>(x: L, c: &[f64]) -> L {
    polynomial(x, &c[2..]).mul_add(x, L::of(c[1])).mul_add(x, L::of(c[0]))
}

/// p(a) and (p(b) − p(a)) / (b − a), by synthetic division.
#[inline(always)]
pub fn value_and_slope<L: Lane>(a: L, b: L, c: &[f64]) -> [L; 2] {
    let mut n = c.len() - 2;
    let mut slope = L::of(c[n + 1]);
    let mut value = slope.mul_add(a, L::of(c[n]));
    while n > 0 {
        n -= 1;
        slope = slope.mul_add(b, value);
        value = value.mul_add(a, L::of(c[n]));
    }
    [value, slope]
}

/// `scale` · f(x) / x, for an odd f whose `tail` is (f(x) − x) / x³ in x².
#[inline(always)]
pub fn times_ratio<L: Lane>(scale: L, x: L, tail: &[f64]) -> L {
    let square = x * x;
    scale.mul_add(square * polynomial(square, tail), scale)
}
