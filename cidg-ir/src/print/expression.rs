//! The expression for one operation, with the parentheses that it needs.

use super::Dialect;
use crate::graph::Op;

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Choice,
    Or,
    And,
    Relation,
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

    pub fn number(dialect: &dyn Dialect, value: f64) -> Self {
        Self {
            negative: value.is_sign_negative() && !value.is_nan(),
            ..Self::atom(dialect.number(value.abs()))
        }
    }

    pub fn call(function: &str, operands: &[Self]) -> Self {
        let arguments: Vec<String> = operands.iter().map(Self::whole).collect();
        Self::atom(format!("{function}({})", arguments.join(", ")))
    }

    pub fn quotient(a: &Self, b: &Self) -> Self {
        Self::product(a, '/', b)
    }

    pub fn relation(a: &Self, operator: &str, b: &Self) -> Self {
        Self::logical(a, operator, b, Precedence::Relation)
    }

    /// C's `?:`.
    pub fn choice(parts: [&Self; 3]) -> Self {
        let [condition, yes, no] = parts.map(|part| part.within(Precedence::Or));
        Self::binary(format!("{condition} ? {yes} : {no}"), Precedence::Choice)
    }

    /// The expression for `op`. Leaves and parts are the caller's to print.
    pub fn operation(dialect: &dyn Dialect, op: Op, operands: &[Self]) -> Self {
        let [and, or] = dialect.connectives();
        match (op, operands) {
            (Op::Scale(factor), [a]) if factor.get() == -1.0 => {
                Self { negative: !a.negative, ..a.clone() }
            }
            (Op::Scale(factor), [a]) => {
                Self::operation(dialect, Op::Mul, &[Self::number(dialect, factor.get()), a.clone()])
            }
            (Op::Add | Op::Sum, [a, b]) => {
                let (a, b) = if a.negative && !b.negative { (b, a) } else { (a, b) };
                let operator = if b.negative { '-' } else { '+' };
                let text = format!(
                    "{} {operator} {}",
                    a.within(Precedence::Sum),
                    b.unsigned(Precedence::Product)
                );
                Self::binary(text, Precedence::Sum)
            }
            (Op::Mul, [a, b]) => Self::product(a, '*', b),
            (Op::And, [a, b]) => Self::logical(a, and, b, Precedence::And),
            (Op::Or, [a, b]) => Self::logical(a, or, b, Precedence::Or),
            (Op::Not, [a]) => {
                Self::binary(format!("!{}", a.within(Precedence::Atom)), Precedence::Prefix)
            }
            _ => dialect.call(op, operands),
        }
    }

    fn product(a: &Self, operator: char, b: &Self) -> Self {
        let text = format!(
            "{} {operator} {}",
            a.unsigned(Precedence::Product),
            b.unsigned(Precedence::Prefix)
        );
        Self { negative: a.negative != b.negative, ..Self::binary(text, Precedence::Product) }
    }

    fn binary(magnitude: String, precedence: Precedence) -> Self {
        Self { magnitude, precedence, negative: false }
    }

    fn logical(a: &Self, operator: &str, b: &Self, precedence: Precedence) -> Self {
        let text =
            format!("{} {operator} {}", a.within(Precedence::Sum), b.within(Precedence::Sum));
        Self::binary(text, precedence)
    }

    pub fn len(&self) -> usize {
        self.magnitude.len()
    }

    /// The expression on its own.
    pub fn whole(&self) -> String {
        self.within(Precedence::Choice)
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
