//! The small operations that generated code is written in.

use crate::numbers::lane::{Lane, Mask};

/// `a * b + c`, rounded once.
#[inline(always)]
pub fn fma<L: Lane>(a: L, b: L, c: L) -> L {
    a.mul_add(b, c)
}

/// The square root.
#[inline(always)]
pub fn sqrt<L: Lane>(x: L) -> L {
    x.sqrt()
}

/// The absolute value.
#[inline(always)]
pub fn abs<L: Lane>(x: L) -> L {
    x.abs()
}

/// The square of a vector's length.
#[inline(always)]
pub(crate) fn squared<L: Lane>([x, y, z]: [L; 3]) -> L {
    z.mul_add(z, y.mul_add(y, x * x))
}

/// 1 / x.
#[inline(always)]
pub fn recip<L: Lane>(x: L) -> L {
    L::of(1.0) / x
}

/// `value`, but NaN where `doubt` holds. That sends the step to the careful path, which looks closer.
#[inline(always)]
pub fn unless<L: Lane>(doubt: L::Mask, value: L) -> L {
    L::select(doubt, L::of(f64::NAN), value)
}

/// 1 / √f. The fast path forms it from √f and 1 / f, which the CPU computes side by side.
#[inline(always)]
pub fn recip_sqrt<L: Lane>(root: L, recip_radicand: L) -> L {
    if L::CAREFUL { recip(root) } else { root * recip_radicand }
}

/// a·b, but 0 wherever b is, even if a is not finite.
#[inline(always)]
pub fn mul_or_zero<L: Lane>(a: L, b: L) -> L {
    L::select(b.eq(L::of(0.0)), L::of(0.0), a * b)
}

/// The larger number, ignoring a NaN, as `f64::max`.
#[inline(always)]
pub fn max<L: Lane>(a: L, b: L) -> L {
    L::select(a.lt(b) | !a.eq(a), b, a)
}

/// The same truth value in every lane.
#[inline(always)]
pub fn always<L: Lane>(value: bool) -> L::Mask {
    Mask::from_bits(if value { u32::MAX } else { 0 })
}

/// ±1 by the sign bit, and NaN for NaN, as `f64::signum`.
#[inline(always)]
pub fn signum<L: Lane>(x: L) -> L {
    L::select(x.eq(x), L::of(1.0).copysign(x), x)
}

/// `yes` where `mask` is true, `no` elsewhere. The other value has no effect, even if it is NaN.
#[inline(always)]
pub fn select<L: Lane>(mask: L::Mask, yes: L, no: L) -> L {
    L::select(mask, yes, no)
}

/// The derivatives of `slope` = (f(b) − f(a)) / (b − a) by `a` and by `b`, from the first and second
/// derivatives of f at both ends.
///
/// They are good to about ten digits, which is plenty for a Jacobian.
#[inline(always)]
pub fn slope_derivatives<L: Lane>(
    a: L,
    b: L,
    slope: L,
    first_a: L,
    first_b: L,
    second_a: L,
    second_b: L,
) -> [L; 2] {
    let (rise_a, rise_b) = (slope - first_a, first_b - slope);
    // Where the rises have lost five digits, a linear f'' is as good as they are.
    let long = (L::of(1e-5) * slope.abs()).lt(rise_a.abs() + rise_b.abs()) & !a.eq(b);
    let per_length = recip(b - a);
    let shared = (second_a + second_b) * L::of(1.0 / 6.0);
    [
        L::select(long, rise_a * per_length, fma(second_a, L::of(1.0 / 6.0), shared)),
        L::select(long, rise_b * per_length, fma(second_b, L::of(1.0 / 6.0), shared)),
    ]
}
