//! The operations of the graph. Their quotients and derivatives are in `calculus::rules`.

use super::{Function, Tap};

/// An `f64` that compares and hashes by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number(u64);

impl Number {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// How often a value is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    /// Once for a stepper.
    #[default]
    Parameters,
    /// Once for a step.
    Start,
    /// In every Newton iteration.
    Iteration,
}

/// A number that a front end computes without the position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter {
    /// The expression that gives it.
    pub slot: usize,
    /// The component, if the expression is used as a vector.
    pub axis: Option<usize>,
}

/// What a node computes from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(Number),
    Truth(bool),
    Parameter(Parameter),
    /// A coordinate of the point at which the user's functions are written, or its time.
    Coordinate(usize),
    /// An argument of a generated function.
    Input(&'static str, Stage),
    /// A number in the current row of a list.
    Element {
        list: u32,
        column: u32,
    },

    /// The operand times a constant. Negation is a scale of −1.
    Scale(Number),
    /// A sum that the user wrote, or its derivative. It is never regrouped, and not fused where it
    /// may cancel: terms that cancel exactly in the user's code must do so in the kernel.
    Add,
    /// A sum that the compiler made, and may regroup.
    Sum,
    Mul,
    /// a·b + c, rounded once.
    MulAdd,
    /// A product that is 0 wherever its second factor is, even if the first is not finite.
    MulOrZero,
    Recip,
    /// 1/a in a slope that is 0/0 where a is 0, as at the tip of a cone. A kernel divides all the
    /// same, and the run time looks closer at what is not finite. Its last resort is 0.
    RecipOrZero,
    /// A power of at least 2.
    Powi(u32),
    Sqrt,
    Cbrt,
    Hypot,
    Atan2,
    /// A power whose exponent depends on position.
    Powf,
    Abs,
    Signum,
    Max,

    /// A function of the first operand. Further operands do not depend on position.
    Call(Function),
    /// The function's divided difference. Operands: both ends, the calls at them, then any others.
    Slope(Function),
    /// The derivatives of a slope by its two ends.
    SlopeDerivatives,
    /// A spline at a point. Operands: the table's number, then the point. If it is a mean `along` an
    /// axis, the other end on that axis follows.
    Lookup {
        tap: Tap,
        along: Option<u8>,
    },
    /// A sum over some rows of a list. Operands: the first row, the one after the last, and the term.
    Total(u32),
    /// One of several results.
    Part(usize),

    Less,
    LessEqual,
    Equal,
    And,
    Or,
    Not,
    Select,
    /// The second operand, but NaN where the first holds: there it may be wrong, and the run time
    /// looks closer.
    Unless,

    /// After scheduling: 1/√f from √f and 1/f, which the CPU computes side by side.
    RecipSqrt,
    /// After scheduling: lookups or totals that share their work.
    Batch {
        index: u32,
        results: u32,
    },
}

impl Op {
    /// Whether the result is a truth value, and not a number.
    pub fn is_truth(self) -> bool {
        use Op::*;
        matches!(self, Truth(_) | Less | LessEqual | Equal | And | Or | Not)
    }

    /// The name of the run time's function for it.
    pub fn function(self) -> &'static str {
        match self {
            Self::Call(function) => function.names()[0],
            Self::Slope(function) => function.names()[1],
            Self::MulAdd => "fma",
            Self::MulOrZero => "mul_or_zero",
            Self::Recip => "recip",
            Self::RecipSqrt => "recip_sqrt",
            Self::Sqrt => "sqrt",
            Self::Cbrt => "cbrt",
            Self::Hypot => "hypot",
            Self::Atan2 => "atan2",
            Self::Powf => "powf",
            Self::Abs => "abs",
            Self::Signum => "signum",
            Self::Max => "max",
            Self::SlopeDerivatives => "slope_derivatives",
            Self::Select => "select",
            Self::Unless => "unless",
            _ => unreachable!("{self:?} is a leaf, an operator, or gone after scheduling"),
        }
    }

    /// How many results the operation has. Several are read through [`Op::Part`].
    pub fn results(self) -> usize {
        match self {
            Self::Call(function) => function.values(),
            Self::Slope(function) => function.sloped().len(),
            Self::SlopeDerivatives => 2,
            Self::Batch { results, .. } => results as usize,
            _ => 1,
        }
    }
}
