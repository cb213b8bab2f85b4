//! The Rust expression for one operation, with the parentheses that it needs.

use crate::graph::Op;

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// A printed expression. Its sign is kept apart, so that `a + -b` can become `a - b`.
#[derive(Clone)]
pub struct Text {
    magnitude: String,
    precedence: Precedence,
    negative: bool,
}

impl Text {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { magnitude: text.into(), precedence: Precedence::Atom, negative: false }
    }

    pub fn number(value: f64) -> Self {
        let literal = match value.abs() {
            f64::INFINITY => "f64::INFINITY".to_owned(),
            magnitude if magnitude.is_nan() => "f64::NAN".to_owned(),
            magnitude => format!("{magnitude:?}"),
        };
        Self {
            negative: value.is_sign_negative() && !value.is_nan(),
            ..Self::atom(format!("L::of({literal})"))
        }
    }

    /// The expression for `op`. Leaves and parts are the caller's to print.
    pub fn operation(op: Op, operands: &[Self]) -> Self {
        let function = match (op, operands) {
            (Op::Scale(factor), [a]) if factor.get() == -1.0 => {
                return Self { negative: !a.negative, ..a.clone() };
            }
            (Op::Scale(factor), [a]) => {
                return Self::operation(Op::Mul, &[Self::number(factor.get()), a.clone()]);
            }
            (Op::Add | Op::Sum, [a, b]) => {
                let (a, b) = if a.negative && !b.negative { (b, a) } else { (a, b) };
                let operator = if b.negative { '-' } else { '+' };
                let text = format!(
                    "{} {operator} {}",
                    a.within(Precedence::Sum),
                    b.unsigned(Precedence::Product)
                );
                return Self::binary(text, Precedence::Sum);
            }
            (Op::Mul, [a, b]) => {
                let text = format!(
                    "{} * {}",
                    a.unsigned(Precedence::Product),
                    b.unsigned(Precedence::Prefix)
                );
                return Self {
                    negative: a.negative != b.negative,
                    ..Self::binary(text, Precedence::Product)
                };
            }
            (Op::And, [a, b]) => return Self::logical(a, '&', b, Precedence::And),
            (Op::Or, [a, b]) => return Self::logical(a, '|', b, Precedence::Or),
            (Op::Not, [a]) => {
                return Self::binary(
                    format!("!{}", a.within(Precedence::Atom)),
                    Precedence::Prefix,
                );
            }
            (Op::Slope(function), _) => function.names()[1],
            (Op::Call(function), _) => function.names()[0],
            _ => function_name(op),
        };
        let arguments: Vec<String> = operands.iter().map(Self::whole).collect();
        Self::atom(format!("{function}({})", arguments.join(", ")))
    }

    fn binary(magnitude: String, precedence: Precedence) -> Self {
        Self { magnitude, precedence, negative: false }
    }

    fn logical(a: &Self, operator: char, b: &Self, precedence: Precedence) -> Self {
        let text =
            format!("{} {operator} {}", a.within(Precedence::Sum), b.within(Precedence::Sum));
        Self::binary(text, precedence)
    }

    pub fn len(&self) -> usize {
        self.magnitude.len()
    }

    /// The expression on its own.
    pub fn whole(&self) -> String {
        self.within(Precedence::Or)
    }

    /// The expression where it must bind at least as tightly as `context`.
    fn within(&self, context: Precedence) -> String {
        // −a·b reads as (−a)·b, which has the same value.
        if self.negative {
            format!("-{}", self.unsigned(Precedence::Product))
        } else {
            self.unsigned(context)
        }
    }

    fn unsigned(&self, context: Precedence) -> String {
        if self.precedence < context {
            format!("({})", self.magnitude)
        } else {
            self.magnitude.clone()
        }
    }
}

fn function_name(op: Op) -> &'static str {
    match op {
        Op::MulAdd => "fma",
        Op::MulOrZero => "mul_or_zero",
        Op::Recip => "recip",
        Op::RecipSqrt => "recip_sqrt",
        Op::Sqrt => "sqrt",
        Op::Cbrt => "cbrt",
        Op::Hypot => "hypot",
        Op::Atan2 => "atan2",
        Op::Powf => "powf",
        Op::Abs => "abs",
        Op::Signum => "signum",
        Op::Max => "max",
        Op::SlopeDerivatives => "slope_derivatives",
        Op::Less => "L::lt",
        Op::LessEqual => "L::le",
        Op::Equal => "L::eq",
        Op::Select => "select",
        Op::Unless => "unless",
        _ => unreachable!("{op:?} is a leaf, an operator, or gone after scheduling"),
    }
}
