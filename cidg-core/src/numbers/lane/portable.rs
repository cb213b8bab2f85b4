//! A plain `f64` as a lane type.

use super::{Lane, Mask, impl_arithmetic, inlined};

/// One number on any CPU: the lane type of everything off the fast path.
///
/// Where the build's target has no FMA instruction, `mul_add` calls the C library.
#[derive(Clone, Copy)]
pub struct Portable(f64);

impl Portable {
    /// The number itself.
    #[inline(always)]
    pub fn get(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn of_bits(bits: u64) -> Self {
        Self::of(f64::from_bits(bits))
    }
}

impl Mask for bool {
    inlined! {
        fn bits(self) -> u32 { u32::from(self) }
        fn from_bits(bits: u32) -> Self { bits & 1 == 1 }
        fn all(self) -> bool { self }
        fn any(self) -> bool { self }
    }
}

impl_arithmetic!([] Portable, |a, b, op| Self::of(op(a.0, b.0)), Self::of(-a.0));

impl Lane for Portable {
    type Mask = bool;
    const WIDTH: usize = 1;
    const CAREFUL: bool = true;

    inlined! {
        fn of(value: f64) -> Self { Self(value) }
        fn load(values: &[f64]) -> Self { Self::of(values[0]) }
        fn store(self, values: &mut [f64]) { values[0] = self.0; }
        fn mul_add(self, factor: Self, term: Self) -> Self { Self::of(self.0.mul_add(factor.0, term.0)) }
        fn sqrt(self) -> Self { Self::of(self.0.sqrt()) }
        fn abs(self) -> Self { Self::of(self.0.abs()) }
        fn round(self) -> Self { Self::of(self.0.round_ties_even()) }
        fn lt(self, other: Self) -> bool { self.0 < other.0 }
        fn le(self, other: Self) -> bool { self.0 <= other.0 }
        fn eq(self, other: Self) -> bool { self.0 == other.0 }
        fn select(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
        fn and_bits(self, other: Self) -> Self { Self::of_bits(self.0.to_bits() & other.0.to_bits()) }
        fn xor_bits(self, other: Self) -> Self { Self::of_bits(self.0.to_bits() ^ other.0.to_bits()) }
        fn add_bits(self, other: Self) -> Self {
            Self::of_bits(self.0.to_bits().wrapping_add(other.0.to_bits()))
        }
        fn shl_bits(self, count: u32) -> Self { Self::of_bits(self.0.to_bits() << count) }
        fn shr_bits(self, count: u32) -> Self { Self::of_bits(self.0.to_bits() >> count) }
    }

    #[inline(never)]
    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
