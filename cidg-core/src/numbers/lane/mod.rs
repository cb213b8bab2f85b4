//! The number type that kernels are generic over: one `f64`, or several in a SIMD register.
//!
//! Every operation is correctly rounded and `mul_add` is always fused, so a lane's result depends
//! neither on its neighbours nor on the instruction set.

mod dispatch;
mod pair;
mod portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub use dispatch::{InstructionSet, OnLanes};
pub use portable::Portable;

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Bit `i` is lane `i`.
    fn bits(self) -> u32;
    /// The inverse of [`Mask::bits`]. Bits beyond the last lane are ignored.
    fn from_bits(bits: u32) -> Self;
    /// Whether every lane is true.
    fn all(self) -> bool;
    /// Whether some lane is true.
    fn any(self) -> bool;
}

/// [`Lane::WIDTH`] numbers that are computed side by side.
///
/// Code that is generic over lanes must be `#[inline(always)]` or run under [`Lane::outlined`]:
/// anywhere else it is compiled without the instruction set. That rules out `array::map`.
pub trait Lane:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    /// The result of a comparison.
    type Mask: Mask;
    /// The number of lanes.
    const WIDTH: usize;
    /// Whether this is the type of the careful path, which trades no range for speed.
    const CAREFUL: bool = false;

    /// `value` in every lane.
    fn of(value: f64) -> Self;
    /// Reads the first `WIDTH` values.
    fn load(values: &[f64]) -> Self;
    /// Writes the first `WIDTH` values.
    fn store(self, values: &mut [f64]);

    /// `self * factor + term`, rounded once.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The nearest integer, ties to even.
    fn round(self) -> Self;

    /// `self < other`.
    fn lt(self, other: Self) -> Self::Mask;
    /// `self <= other`.
    fn le(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn eq(self, other: Self) -> Self::Mask;
    /// `yes` where `mask` is true, `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The AND of the bit patterns.
    fn and_bits(self, other: Self) -> Self;
    /// The XOR of the bit patterns.
    fn xor_bits(self, other: Self) -> Self;
    /// The wrapping sum of the bit patterns as integers.
    fn add_bits(self, other: Self) -> Self;
    /// The bit pattern shifted left.
    fn shl_bits(self, count: u32) -> Self;
    /// The bit pattern shifted right, filling with zeros.
    fn shr_bits(self, count: u32) -> Self;

    /// Runs `work`, an `#[inline(always)]` closure, as a function of its own that is compiled for
    /// this lane's instruction set. It keeps callers small, and so quick to compile.
    fn outlined<R>(work: impl FnOnce() -> R) -> R;

    /// Where the value is neither infinite nor NaN.
    #[inline(always)]
    fn is_finite(self) -> Self::Mask {
        self.abs().lt(Self::of(f64::INFINITY))
    }

    /// The magnitude of `self` with the sign of `sign`.
    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        self.abs().xor_bits(sign.and_bits(Self::of(-0.0)))
    }

    /// The sine and the cosine from a library, lane by lane.
    #[inline(always)]
    fn library_sin_cos(self) -> [Self; 2] {
        let mut lanes = [[0.0; MAX_WIDTH]; 2];
        self.store(&mut lanes[0]);
        replace_by_sin_cos(&mut lanes, Self::WIDTH);
        [Self::load(&lanes[0]), Self::load(&lanes[1])]
    }
}

#[cold]
fn replace_by_sin_cos([sin, cos]: &mut [[f64; MAX_WIDTH]; 2], lanes: usize) {
    (0..lanes).for_each(|lane| (sin[lane], cos[lane]) = libm::sincos(sin[lane]));
}

/// The most lanes that any lane type has.
pub const MAX_WIDTH: usize = 16;

/// The indices of the set bits of a mask of lanes or slots, in order.
#[inline]
pub fn slots(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

/// Implements the arithmetic operators of a lane type from one expression for each arity.
macro_rules! impl_arithmetic {
    ([$($generics:tt)*] $type:ty, |$a:ident, $b:ident, $op:ident| $binary:expr, $negated:expr) => {
        $crate::numbers::lane::impl_binary!(
            [$($generics)*] $type, |$a, $b, $op| $binary, Add add, Sub sub, Mul mul, Div div
        );
        impl<$($generics)*> std::ops::Neg for $type {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                let $a = self;
                $negated
            }
        }
    };
}

/// Implements binary operators, with `$op` bound to each operator's function in turn.
macro_rules! impl_binary {
    ($generics:tt $type:ty, |$a:ident, $b:ident, $op:ident| $body:expr, $($name:ident $method:ident),+) => {
        $($crate::numbers::lane::impl_binary!(@one $generics $type, $a $b $op $body, $name $method);)+
    };
    (@one [$($generics:tt)*] $type:ty, $a:ident $b:ident $op:ident $body:expr, $name:ident $method:ident) => {
        impl<$($generics)*> std::ops::$name for $type {
            type Output = Self;
            #[inline]
            fn $method(self, $b: Self) -> Self {
                let ($a, $op) = (self, std::ops::$name::$method);
                $body
            }
        }
    };
}

/// Defines lane operations. The optimiser inlines them last, once. With `inline(always)` they would be
/// copied with every function on the way to the outermost, which doubles a kernel's compile time.
macro_rules! inlined {
    ($($method:item)*) => {
        $(#[inline] $method)*
    };
}

use {impl_arithmetic, impl_binary, inlined};
