//! A SIMD register as a lane type, on `fearless_simd`.

use fearless_simd::prelude::*;
use fearless_simd::{f64x2, mask64x2};

use super::{Lane, Mask, impl_arithmetic, impl_binary, inlined};

/// An instruction set whose token can be made on demand, so that constants need no context.
///
/// Only `dispatch` names the implementing types, and only after it has detected them.
pub trait Detected: Simd + 'static {
    /// The proof that the CPU has this instruction set.
    fn proof() -> Self;
}

macro_rules! impl_detected {
    ($token:ty) => {
        impl Detected for $token {
            #[inline(always)]
            #[allow(unsafe_code, unused_unsafe)]
            fn proof() -> Self {
                // SAFETY: this module is private, and `dispatch` hands out its lane types only for
                // an `InstructionSet` that was detected on this CPU.
                unsafe { Self::assume_supported() }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
impl_detected!(fearless_simd::Avx2);
#[cfg(target_arch = "x86_64")]
impl_detected!(fearless_simd::Avx512);
#[cfg(target_arch = "aarch64")]
impl_detected!(fearless_simd::Neon);

/// Runs `work` as a function of its own, compiled for `S`.
#[inline(never)]
fn outlined<S: Detected, R>(work: impl FnOnce() -> R) -> R {
    S::proof().vectorize(work)
}

/// Defines a lane type on a register of `S`. The braces hold what differs between them.
macro_rules! register {
    ($(#[$doc:meta])* $name:ident($numbers:ty), $mask_name:ident($mask:ty), {$($own:tt)*}) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<S: Detected>($numbers);

        /// The result of a comparison.
        #[derive(Clone, Copy)]
        pub struct $mask_name<S: Detected>($mask);

        impl_arithmetic!([S: Detected] $name<S>, |a, b, op| Self(op(a.0, b.0)), Self(-a.0));
        impl_binary!([S: Detected] $mask_name<S>, |a, b, op| Self(op(a.0, b.0)), BitAnd bitand, BitOr bitor);

        impl<S: Detected> std::ops::Not for $mask_name<S> {
            type Output = Self;
            inlined! {
                fn not(self) -> Self { Self(!self.0) }
            }
        }

        impl<S: Detected> Lane for $name<S> {
            type Mask = $mask_name<S>;
            $($own)*

            inlined! {
                fn of(value: f64) -> Self { Self(<$numbers>::splat(S::proof(), value)) }
                fn mul_add(self, factor: Self, term: Self) -> Self { Self(self.0.mul_add_precise(factor.0, term.0)) }
                fn sqrt(self) -> Self { Self(self.0.sqrt()) }
                fn abs(self) -> Self { Self(self.0.abs()) }
                fn round(self) -> Self { Self(self.0.round_ties_even()) }
                fn lt(self, other: Self) -> Self::Mask { $mask_name(self.0.simd_lt(other.0)) }
                fn le(self, other: Self) -> Self::Mask { $mask_name(self.0.simd_le(other.0)) }
                fn eq(self, other: Self) -> Self::Mask { $mask_name(self.0.simd_eq(other.0)) }
                fn select(mask: Self::Mask, yes: Self, no: Self) -> Self { Self(mask.0.select(yes.0, no.0)) }
                fn and_bits(self, other: Self) -> Self { Self(<$numbers>::from_bits(self.0.to_bits() & other.0.to_bits())) }
                fn xor_bits(self, other: Self) -> Self { Self(<$numbers>::from_bits(self.0.to_bits() ^ other.0.to_bits())) }
                fn add_bits(self, other: Self) -> Self { Self(<$numbers>::from_bits(self.0.to_bits() + other.0.to_bits())) }
                fn shl_bits(self, count: u32) -> Self { Self(<$numbers>::from_bits(self.0.to_bits() << count)) }
                fn shr_bits(self, count: u32) -> Self { Self(<$numbers>::from_bits(self.0.to_bits() >> count)) }
                fn outlined<R>(work: impl FnOnce() -> R) -> R { outlined::<S, R>(work) }
            }
        }
    };
}

register! {
    /// The widest register of `S`.
    Vector(S::f64s), VectorMask(S::mask64s), {
        const WIDTH: usize = S::f64s::LEN;
        inlined! {
            fn load(values: &[f64]) -> Self { Self(S::f64s::from_slice(S::proof(), &values[..Self::WIDTH])) }
            fn store(self, values: &mut [f64]) { self.0.store_slice(&mut values[..Self::WIDTH]); }
        }
    }
}

impl<S: Detected> Mask for VectorMask<S> {
    inlined! {
        fn bits(self) -> u32 { self.0.to_bitmask() as u32 }
        fn from_bits(bits: u32) -> Self { Self(S::mask64s::from_bitmask(S::proof(), bits.into())) }
        fn all(self) -> bool { self.0.all_true() }
        fn any(self) -> bool { self.0.any_true() }
    }
}

register! {
    /// One number, in both halves of the narrowest register of `S`.
    ///
    /// That costs no more than a plain `f64`, which LLVM would pack with its neighbours: one
    /// particle's speed is set by latency, and the shuffles would add to it.
    Single(f64x2<S>), SingleMask(mask64x2<S>), {
        const WIDTH: usize = 1;
        inlined! {
            fn load(values: &[f64]) -> Self { Self::of(values[0]) }
            fn store(self, values: &mut [f64]) { values[0] = self.0[0]; }
        }
    }
}

impl<S: Detected> Mask for SingleMask<S> {
    inlined! {
        fn bits(self) -> u32 { u32::from(self.all()) }
        fn from_bits(bits: u32) -> Self { Self(mask64x2::splat(S::proof(), bits & 1 == 1)) }
        fn all(self) -> bool { self.0.any_true() }
        fn any(self) -> bool { self.0.any_true() }
    }
}
