//! The tape's arithmetic: chains of operations, each of which hands its result to the next.
//!
//! An interpreter's time goes into loads and stores, and a chain needs none between its links.

use crate::numbers::lane::Lane;
use crate::numbers::operation::{load, store};
use crate::numbers::support::{recip, recip_sqrt};

/// What is done to the value t so far, with further operands a and b. Each ± is a word of the code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    /// t ± a.
    Add,
    /// t·a.
    Mul,
    /// ±t·a ± b, rounded once.
    Factor,
    /// ±a·b ± t, rounded once.
    Term,
    Neg,
    Recip,
    Sqrt,
    /// With the root as t.
    RecipSqrt,
}

impl Link {
    pub const fn operands(self) -> usize {
        match self {
            Self::Neg | Self::Recip | Self::Sqrt => 0,
            Self::Add | Self::Mul | Self::RecipSqrt => 1,
            Self::Factor | Self::Term => 2,
        }
    }

    pub const fn signs(self) -> usize {
        match self {
            Self::Add => 1,
            Self::Factor | Self::Term => 2,
            _ => 0,
        }
    }

    /// Takes its operands and signs off the front of `places` and `signs`.
    #[inline(always)]
    fn apply<L: Lane>(self, t: L, registers: &[f64], [places, signs]: &mut [&[u32]; 2]) -> L {
        let (own, minus) = (*places, *signs);
        (*places, *signs) = (&own[self.operands()..], &minus[self.signs()..]);
        macro_rules! operand {
            ($index:literal) => {
                load::<L>(registers, own[$index])
            };
        }
        match self {
            Self::Add => t + signed(operand!(0), minus[0]),
            Self::Mul => t * operand!(0),
            Self::Factor => t.mul_add(signed(operand!(0), minus[0]), signed(operand!(1), minus[1])),
            Self::Term => signed(operand!(0), minus[0]).mul_add(operand!(1), signed(t, minus[1])),
            Self::Neg => -t,
            Self::Recip => recip(t),
            Self::Sqrt => t.sqrt(),
            Self::RecipSqrt => recip_sqrt(t, operand!(0)),
        }
    }
}

/// `value`, negated if `minus` is 1.
#[inline(always)]
fn signed<L: Lane>(value: L, minus: u32) -> L {
    value.xor_bits(L::of(f64::from_bits(u64::from(minus) << 63)))
}

macro_rules! chains {
    ($($name:ident: $($link:ident)+,)*) => {
        /// A sequence of links that has a loop of its own.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Chain {
            $($name),*
        }

        impl Chain {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The chain with these links, if there is one.
            pub fn of(links: &[Link]) -> Option<Self> {
                match links {
                    $([$(Link::$link),+] => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub fn links(self) -> &'static [Link] {
                match self {
                    $(Self::$name => &[$(Link::$link),+],)*
                }
            }

            /// Performs a run of instructions. The `words` of each are its signs, and the registers of
            /// its operands and of its result.
            #[inline(always)]
            pub fn run<L: Lane>(self, mut words: &[u32], registers: &mut [f64]) {
                match self {
                    $(Self::$name => {
                        const SIGNS: usize = 0 $(+ Link::$link.signs())+;
                        const LENGTH: usize = SIGNS + 2 $(+ Link::$link.operands())+;
                        while let Some((own, later)) = words.split_first_chunk::<LENGTH>() {
                            let rest = &mut [&own[SIGNS + 1..], own];
                            let value: L = load(registers, own[SIGNS]);
                            $(let value = Link::$link.apply(value, registers, rest);)+
                            store(registers, own[LENGTH - 1], value);
                            words = later;
                        }
                    })*
                }
            }
        }
    };
}

// Each further chain saves some loads, but shortens the runs of the others. A chain is reached link
// by link, so its beginning must be listed too.
chains! {
    Add: Add,
    Mul: Mul,
    Factor: Factor,
    Neg: Neg,
    Recip: Recip,
    Sqrt: Sqrt,
    RecipSqrt: RecipSqrt,
    AddAdd: Add Add,
    AddMul: Add Mul,
    AddFactor: Add Factor,
    AddTerm: Add Term,
    MulAdd: Mul Add,
    MulMul: Mul Mul,
    MulFactor: Mul Factor,
    MulTerm: Mul Term,
    FactorAdd: Factor Add,
    FactorMul: Factor Mul,
    FactorFactor: Factor Factor,
    FactorTerm: Factor Term,
    MulTermTerm: Mul Term Term,
    MulTermFactor: Mul Term Factor,
    MulTermMul: Mul Term Mul,
    MulMulTerm: Mul Mul Term,
    FactorTermTerm: Factor Term Term,
    MulTermTermFactor: Mul Term Term Factor,
}
