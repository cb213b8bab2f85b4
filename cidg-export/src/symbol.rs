//! A lane type that computes nothing, and notes what is done to it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use cidg_core::__private::prelude::{Lane, Mask};
use cidg_ir::graph::{Number, Op};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Argument(usize),
    /// What the graph has too.
    Op(Op),
    Quotient,
    /// A function of `math.h`.
    Library(&'static str),
    /// An operator of C on the bits of two numbers, or on those of one and a count.
    Bits(&'static str, Option<u32>),
}

/// A number or a truth value, by its place in the thread's [`Notes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(pub usize);

#[derive(Default)]
pub struct Notes {
    pub nodes: Vec<(Kind, Vec<Symbol>)>,
    places: HashMap<(Kind, Vec<Symbol>), Symbol>,
    /// What has been assumed of masks, while every short cut is taken. Otherwise none is.
    pub assumed: Option<Vec<(Symbol, bool)>>,
}

thread_local! {
    pub static NOTES: RefCell<Notes> = RefCell::default();
}

impl Symbol {
    pub fn new(kind: Kind, operands: &[Self]) -> Self {
        NOTES.with_borrow_mut(|Notes { nodes, places, .. }| {
            *places.entry((kind, operands.to_vec())).or_insert_with(|| {
                nodes.push((kind, operands.to_vec()));
                Self(nodes.len() - 1)
            })
        })
    }

    fn op(op: Op, operands: &[Self]) -> Self {
        Self::new(Kind::Op(op), operands)
    }

    /// A branch on a whole mask only skips work, so either answer is right if the work is then done.
    fn answer(self, skipping: bool) -> bool {
        NOTES.with_borrow_mut(|notes| {
            let Some(assumed) = &mut notes.assumed else { return !skipping };
            assumed.iter().find(|(mask, _)| *mask == self).map(|&(_, holds)| holds).unwrap_or_else(
                || {
                    assumed.push((self, skipping));
                    skipping
                },
            )
        })
    }
}

macro_rules! operators {
    ($($name:ident $method:ident($a:ident $(, $b:ident)?) = $value:expr;)*) => {$(
        impl $name for Symbol {
            type Output = Self;

            fn $method($a $(, $b: Self)?) -> Self {
                $value
            }
        }
    )*};
}

operators! {
    Add add(self, other) = Self::op(Op::Add, &[self, other]);
    Sub sub(self, other) = Self::op(Op::Add, &[self, other.neg()]);
    Mul mul(self, other) = Self::op(Op::Mul, &[self, other]);
    Div div(self, other) = Self::new(Kind::Quotient, &[self, other]);
    Neg neg(self) = Self::op(Op::Scale(Number::new(-1.0)), &[self]);
    BitAnd bitand(self, other) = Self::op(Op::And, &[self, other]);
    BitOr bitor(self, other) = Self::op(Op::Or, &[self, other]);
    Not not(self) = Self::op(Op::Not, &[self]);
}

impl Mask for Symbol {
    fn bits(self) -> u32 {
        unreachable!("the maths never takes a mask apart")
    }

    fn from_bits(bits: u32) -> Self {
        Self::op(Op::Truth(bits & 1 == 1), &[])
    }

    fn all(self) -> bool {
        self.answer(true)
    }

    fn any(self) -> bool {
        self.answer(false)
    }
}

macro_rules! methods {
    ($($method:ident($($operand:ident),*) = $kind:expr;)*) => {$(
        fn $method(self $(, $operand: Self)*) -> Self {
            Self::new($kind, &[self $(, $operand)*])
        }
    )*};
}

impl Lane for Symbol {
    type Mask = Self;
    const WIDTH: usize = 1;

    methods! {
        mul_add(factor, term) = Kind::Op(Op::MulAdd);
        sqrt() = Kind::Op(Op::Sqrt);
        abs() = Kind::Op(Op::Abs);
        round() = Kind::Library("rint");
        copysign(sign) = Kind::Library("copysign");
        lt(other) = Kind::Op(Op::Less);
        le(other) = Kind::Op(Op::LessEqual);
        eq(other) = Kind::Op(Op::Equal);
        and_bits(other) = Kind::Bits("&", None);
        xor_bits(other) = Kind::Bits("^", None);
        add_bits(other) = Kind::Bits("+", None);
    }

    fn of(value: f64) -> Self {
        Self::op(Op::Constant(Number::new(value)), &[])
    }

    /// A register holds the symbol's place.
    fn load(values: &[f64]) -> Self {
        Self(values[0] as usize)
    }

    fn store(self, values: &mut [f64]) {
        values[0] = self.0 as f64;
    }

    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self::op(Op::Select, &[mask, yes, no])
    }

    fn shl_bits(self, count: u32) -> Self {
        Self::new(Kind::Bits("<<", Some(count)), &[self])
    }

    fn shr_bits(self, count: u32) -> Self {
        Self::new(Kind::Bits(">>", Some(count)), &[self])
    }

    fn outlined<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    fn library_sin_cos(self) -> [Self; 2] {
        ["sin", "cos"].map(|function| Self::new(Kind::Library(function), &[self]))
    }
}
