//! Two registers as one lane type: while one waits for a square root, the other keeps the CPU busy.

use super::{Lane, Mask, impl_arithmetic, impl_binary, inlined};

/// Twice the lanes of `L`.
#[derive(Clone, Copy)]
pub struct Pair<L>(L, L);

/// The mask of a [`Pair`].
#[derive(Clone, Copy)]
pub struct PairMask<L: Lane>(L::Mask, L::Mask);

impl_arithmetic!([L: Lane] Pair<L>, |a, b, op| Self(op(a.0, b.0), op(a.1, b.1)), Self(-a.0, -a.1));
impl_binary!(
    [L: Lane] PairMask<L>, |a, b, op| Self(op(a.0, b.0), op(a.1, b.1)), BitAnd bitand, BitOr bitor
);

impl<L: Lane> std::ops::Not for PairMask<L> {
    type Output = Self;
    inlined! {
        fn not(self) -> Self { Self(!self.0, !self.1) }
    }
}

impl<L: Lane> Mask for PairMask<L> {
    inlined! {
        fn bits(self) -> u32 { self.0.bits() | self.1.bits() << L::WIDTH }
        fn from_bits(bits: u32) -> Self { Self(Mask::from_bits(bits), Mask::from_bits(bits >> L::WIDTH)) }
        fn all(self) -> bool { (self.0 & self.1).all() }
        fn any(self) -> bool { (self.0 | self.1).any() }
    }
}

/// Forwards methods whose operands are all lanes to both halves.
macro_rules! halves {
    ($($method:ident($($operand:ident),*) -> $output:ty = $wrap:ident;)*) => {
        inlined! {
            $(fn $method(self $(, $operand: Self)*) -> $output {
                $wrap(self.0.$method($($operand.0),*), self.1.$method($($operand.1),*))
            })*
        }
    };
}

impl<L: Lane> Lane for Pair<L> {
    type Mask = PairMask<L>;
    const WIDTH: usize = 2 * L::WIDTH;

    halves! {
        mul_add(factor, term) -> Self = Pair;
        sqrt() -> Self = Pair;
        abs() -> Self = Pair;
        round() -> Self = Pair;
        lt(other) -> Self::Mask = PairMask;
        le(other) -> Self::Mask = PairMask;
        eq(other) -> Self::Mask = PairMask;
        and_bits(other) -> Self = Pair;
        xor_bits(other) -> Self = Pair;
        add_bits(other) -> Self = Pair;
    }

    inlined! {
        fn of(value: f64) -> Self { Self(L::of(value), L::of(value)) }
        fn load(values: &[f64]) -> Self { Self(L::load(values), L::load(&values[L::WIDTH..])) }
        fn store(self, values: &mut [f64]) {
            self.0.store(values);
            self.1.store(&mut values[L::WIDTH..]);
        }
        fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
            Self(L::select(mask.0, yes.0, no.0), L::select(mask.1, yes.1, no.1))
        }
        fn shl_bits(self, count: u32) -> Self { Self(self.0.shl_bits(count), self.1.shl_bits(count)) }
        fn shr_bits(self, count: u32) -> Self { Self(self.0.shr_bits(count), self.1.shr_bits(count)) }
        fn outlined<R>(work: impl FnOnce() -> R) -> R { L::outlined(work) }
    }
}
