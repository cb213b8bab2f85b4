//! Operators, on numbers, vectors, integers and truth values.

use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, ExprLit, ExprUnary, Lit, UnOp};

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::syntax::{left_spine, unparenthesised};
use super::value::{Value, integer};
use crate::graph::{Id, Op};

/// Advice for a power that is written as in another language.
pub(super) const POWERS: &str =
    "write `x.powi(2)` for an integer exponent, or `x.powf(1.5)` for any other";

/// Refuses `x^2` and `x ** 2`, which Rust reads as an exclusive or and as `x * (*2)`.
///
/// This goes by syntax, since `x^2 + y` is `x ^ (2 + y)`, whose operand has an error of its own.
/// Among parameters, which only rustc knows the types of, `n ^ 2` may be meant as it stands.
pub(super) fn check_power(binary: &ExprBinary, involves_position: bool) -> Flow<()> {
    let is_arithmetic = |operand: &Expr| match unparenthesised(operand) {
        Expr::Binary(inner) => {
            matches!(inner.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_))
        }
        other => starts_with_number(other),
    };
    let is_power = |operand: &Expr| {
        matches!(unparenthesised(operand), Expr::Lit(ExprLit { lit: Lit::Float(_), .. }))
            || (involves_position && is_arithmetic(operand))
    };
    match (binary.op, &*binary.right) {
        (BinOp::BitXor(_), right) if is_power(&binary.left) || is_power(right) => {
            not_a_power(binary.op, "^")
        }
        (BinOp::Mul(first), Expr::Unary(ExprUnary { op: UnOp::Deref(second), expr, .. }))
            if starts_with_number(expr) =>
        {
            not_a_power(quote!(#first #second), "**")
        }
        _ => Ok(()),
    }
}

fn not_a_power<T>(at: impl ToTokens, operator: &str) -> Flow<T> {
    fail(at, format!("`{operator}` is not a power in Rust: {POWERS}"))
}

fn starts_with_number(expression: &Expr) -> bool {
    match unparenthesised(expression) {
        Expr::Lit(ExprLit { lit: Lit::Int(_) | Lit::Float(_), .. }) => true,
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => starts_with_number(expr),
        Expr::Binary(binary) => starts_with_number(left_spine(binary).0),
        _ => false,
    }
}

impl Interpreter<'_> {
    pub(super) fn unary(&mut self, op: UnOp, operand: &Value, at: &dyn ToTokens) -> Flow<Value> {
        match (op, operand.peeled()) {
            (UnOp::Not(_), _) => {
                let truth = self.truth(operand, at)?;
                Ok(Value::Truth(self.graph.not(truth)))
            }
            (UnOp::Neg(_), Value::Integer(value, suffix)) => {
                Ok(Value::Integer(value.saturating_neg(), suffix))
            }
            (UnOp::Neg(_), Value::List(..)) => {
                Ok(Value::of_vector(self.vector(operand, at)?.map(|id| self.graph.neg(id))))
            }
            (UnOp::Neg(_), _) => {
                let number = self.number(operand, at)?;
                Ok(Value::Number(self.graph.neg(number)))
            }
            (_, value) => Ok(value.clone()),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinOp,
        left: &Value,
        right: &Value,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let is_truth = |value: &Value| matches!(value.peeled(), Value::Truth(_));
        if let (&Value::Integer(a, a_type), &Value::Integer(b, b_type)) =
            (left.peeled(), right.peeled())
        {
            let suffix = if a_type.is_empty() { b_type } else { a_type };
            return self
                .integer_operation(op, a, b, suffix)
                .map_or_else(|| fail(at, "cidg cannot evaluate this integer operation"), Ok);
        }
        if is_truth(left) || is_truth(right) {
            let (a, b) = (self.truth(left, at)?, self.truth(right, at)?);
            return self.logic(op, a, b, at).map(Value::Truth);
        }
        if matches!(op, BinOp::BitXor(_)) {
            return not_a_power(at, "^");
        }
        if let (BinOp::Mul(_), Value::Host(factor), true) = (op, left.peeled(), right.is_list())
            && let Some(product) = self.matrix_product(factor, right, at)?
        {
            return Ok(product);
        }
        if left.is_list() || right.is_list() {
            let mut components = |value: &Value| match op {
                BinOp::Mul(_) | BinOp::Div(_) if !value.is_list() => {
                    self.number(value, at).map(|id| [id; 3])
                }
                _ => self.vector(value, at),
            };
            let (a, b) = (components(left)?, components(right)?);
            let mut component = |i: usize| self.arithmetic(op, a[i], b[i], at);
            return Ok(Value::of_vector([component(0)?, component(1)?, component(2)?]));
        }
        let (a, b) = (self.number(left, at)?, self.number(right, at)?);
        let holds = match op {
            BinOp::Lt(_) => self.graph.compare(Op::Less, a, b),
            BinOp::Gt(_) => self.graph.compare(Op::Less, b, a),
            BinOp::Le(_) => self.graph.compare(Op::LessEqual, a, b),
            BinOp::Ge(_) => self.graph.compare(Op::LessEqual, b, a),
            BinOp::Eq(_) | BinOp::Ne(_) => self.graph.compare(Op::Equal, a, b),
            _ => return self.arithmetic(op, a, b, at).map(Value::Number),
        };
        Ok(Value::Truth(if matches!(op, BinOp::Ne(_)) { self.graph.not(holds) } else { holds }))
    }

    fn arithmetic(&mut self, op: BinOp, a: Id, b: Id, at: &dyn ToTokens) -> Flow<Id> {
        Ok(match op {
            BinOp::Add(_) => self.graph.add(a, b),
            BinOp::Sub(_) => self.graph.sub(a, b),
            BinOp::Mul(_) => self.graph.mul(a, b),
            BinOp::Div(_) => self.graph.div(a, b),
            BinOp::Rem(_) => {
                return fail(
                    op,
                    "`%` of the position is not supported: write a periodic field with `sin` and `cos`",
                );
            }
            _ => {
                return fail(
                    at,
                    "this operator is not supported on these values: use `+`, `-`, `*` or `/`, and compare single numbers",
                );
            }
        })
    }

    fn logic(&mut self, op: BinOp, a: Id, b: Id, at: &dyn ToTokens) -> Flow<Id> {
        Ok(match op {
            BinOp::And(_) | BinOp::BitAnd(_) => self.graph.and(a, b),
            BinOp::Or(_) | BinOp::BitOr(_) => self.graph.or(a, b),
            BinOp::Eq(_) => self.graph.same(a, b),
            BinOp::Ne(_) | BinOp::BitXor(_) => {
                let same = self.graph.same(a, b);
                self.graph.not(same)
            }
            _ => return fail(at, "combine conditions with `&&`, `||` and `!`"),
        })
    }

    fn integer_operation(&mut self, op: BinOp, a: i128, b: i128, suffix: &str) -> Option<Value> {
        let holds = match op {
            BinOp::Add(_) => return integer(a.checked_add(b)?, suffix),
            BinOp::Sub(_) => return integer(a.checked_sub(b)?, suffix),
            BinOp::Mul(_) => return integer(a.checked_mul(b)?, suffix),
            BinOp::Div(_) => return integer(a.checked_div(b)?, suffix),
            BinOp::Rem(_) => return integer(a.checked_rem(b)?, suffix),
            BinOp::BitAnd(_) => return integer(a & b, suffix),
            BinOp::Lt(_) => a < b,
            BinOp::Le(_) => a <= b,
            BinOp::Gt(_) => a > b,
            BinOp::Ge(_) => a >= b,
            BinOp::Eq(_) => a == b,
            BinOp::Ne(_) => a != b,
            _ => return None,
        };
        Some(Value::Truth(self.graph.truth(holds)))
    }
}
