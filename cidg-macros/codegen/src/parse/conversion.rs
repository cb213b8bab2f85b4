//! How one kind of value serves as another.

use proc_macro2::{Literal, Span};
use quote::ToTokens;
use syn::{Expr, LitInt, parse_quote};

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::rows::component_of_stand_in;
use super::syntax::borrowed;
use super::value::{Shape, Value};
use crate::graph::{Id, Op, Parameter};

impl Interpreter<'_> {
    /// Whether only the kernel can compute the value.
    pub(super) fn is_dependent(&self, value: &Value) -> bool {
        match value.peeled() {
            Value::Number(id) | Value::Truth(id) => {
                !matches!(self.graph.op(*id), Op::Constant(_) | Op::Truth(_))
            }
            Value::List(_, items) => items.iter().any(|item| self.is_dependent(item)),
            Value::Closure(_) => true,
            _ => false,
        }
    }

    /// The value as an expression of the host program, unless it is dependent.
    pub(super) fn to_host(&self, value: &Value) -> Option<Expr> {
        Some(match value {
            Value::Host(expression) => Expr::clone(expression),
            Value::Closure(_) => return None,
            Value::Borrowed(inner) => borrowed(self.to_host(inner)?),
            Value::Integer(value, suffix) => {
                let magnitude =
                    LitInt::new(&format!("{}{suffix}", value.unsigned_abs()), Span::call_site());
                if *value < 0 { parse_quote!((-#magnitude)) } else { parse_quote!(#magnitude) }
            }
            Value::Number(id) | Value::Truth(id) => match self.graph.op(*id) {
                Op::Truth(value) => parse_quote!(#value),
                Op::Constant(value) if value.get().is_finite() => {
                    let magnitude = Literal::f64_suffixed(value.get().abs());
                    if value.get().is_sign_negative() {
                        parse_quote!((-#magnitude))
                    } else {
                        parse_quote!(#magnitude)
                    }
                }
                Op::Constant(value) if value.get().is_nan() => parse_quote!(f64::NAN),
                Op::Constant(value) if value.get() > 0.0 => parse_quote!(f64::INFINITY),
                Op::Constant(_) => parse_quote!(f64::NEG_INFINITY),
                _ => return None,
            },
            Value::List(shape, items) => {
                let items =
                    items.iter().map(|item| self.to_host(item)).collect::<Option<Vec<_>>>()?;
                match shape {
                    Shape::Array => parse_quote!([#(#items),*]),
                    Shape::Tuple => parse_quote!((#(#items,)*)),
                    Shape::Vector => parse_quote!(cidg_kernel::Vector3::new(#(#items),*)),
                }
            }
        })
    }

    /// The node that reads a host expression.
    pub(super) fn parameter(&mut self, expression: &Expr) -> Id {
        let slot = self.host.slot(expression);
        self.reading(slot)
    }

    /// The node that reads a slot.
    pub(super) fn reading(&mut self, slot: usize) -> Id {
        self.graph.intern(self.host.leaf(Parameter { slot, axis: None }), &[])
    }

    pub(super) fn number(&mut self, value: &Value, at: &dyn ToTokens) -> Flow<Id> {
        match value.peeled() {
            Value::Number(id) => Ok(*id),
            Value::Host(expression) => Ok(self.parameter(expression)),
            Value::Integer(..) => fail(
                at,
                "this needs an `f64`, not an integer: write `2.0` for `2`, or add `as f64`",
            ),
            _ => fail(at, "this needs an `f64`"),
        }
    }

    pub(super) fn truth(&mut self, value: &Value, at: &dyn ToTokens) -> Flow<Id> {
        match value.peeled() {
            Value::Truth(id) => Ok(*id),
            // The host program passes a `bool` as 0 or 1.
            Value::Host(_) | Value::Number(_) => {
                let number = self.number(value, at)?;
                let is_false = self.graph.equals_zero(number);
                Ok(self.graph.not(is_false))
            }
            _ => fail(at, "this needs a `bool`"),
        }
    }

    /// The components of a value that is used as a vector.
    ///
    /// A macro sees no types, so `self.axis * z` is first taken for a number. Its use as a vector
    /// shows that a factor is one, and then each factor is read by component, a number being the
    /// same in all three.
    pub(super) fn vector(&mut self, value: &Value, at: &dyn ToTokens) -> Flow<[Id; 3]> {
        if let Value::List(_, items) = value.peeled() {
            let [x, y, z] = items.as_slice() else {
                return fail(at, "this needs three components");
            };
            return Ok([self.number(x, at)?, self.number(y, at)?, self.number(z, at)?]);
        }
        let number = self.number(value, at)?;
        let is_linear = |id| {
            matches!(
                self.graph.op(id),
                Op::Scale(_) | Op::Add | Op::Mul | Op::Select | Op::Total(_)
            )
        };
        let nodes = self.graph.reachable(&[number], is_linear);
        Ok([0, 1, 2].map(|axis| {
            let images = self.graph.map(&nodes, |graph, id, operands| match graph.op(id) {
                Op::Total(list) => {
                    graph.total(list, [0, 1].map(|end| graph.operands(id)[end]), operands[2])
                }
                op @ (Op::Scale(_) | Op::Add | Op::Mul | Op::Select) => graph.build(op, operands),
                leaf => match self.host.parameter(leaf) {
                    Some(Parameter { slot, axis: None }) => {
                        graph.intern(self.host.leaf(Parameter { slot, axis: Some(axis) }), &[])
                    }
                    _ => component_of_stand_in(leaf, axis).map_or(id, |own| graph.intern(own, &[])),
                },
            });
            images.of(number)
        }))
    }

    /// The same value with its host expressions evaluated here, so that it can leave their scope.
    pub(super) fn settled(&mut self, value: &Value) -> Value {
        match value.peeled() {
            Value::Host(expression) => Value::Number(self.parameter(expression)),
            Value::List(shape, items) => {
                Value::list(*shape, items.iter().map(|item| self.settled(item)))
            }
            other => other.clone(),
        }
    }

    /// `yes` where `condition` holds and `no` elsewhere.
    pub(super) fn merged(
        &mut self,
        condition: Id,
        yes: &Value,
        no: &Value,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        match (yes.peeled(), no.peeled()) {
            (Value::List(shape, yes), Value::List(_, no)) if yes.len() == no.len() => {
                let items =
                    yes.iter().zip(no.iter()).map(|(yes, no)| self.merged(condition, yes, no, at));
                Ok(Value::list(*shape, items.collect::<Flow<Vec<_>>>()?))
            }
            (Value::List(shape, _), _) | (_, Value::List(shape, _)) => {
                let (yes, no) = (self.vector(yes, at)?, self.vector(no, at)?);
                let components =
                    [0, 1, 2].map(|i| Value::Number(self.graph.select(condition, yes[i], no[i])));
                Ok(Value::list(*shape, components))
            }
            (Value::Integer(a, _), Value::Integer(b, _)) if a == b => Ok(yes.clone()),
            (Value::Integer(..), _) | (_, Value::Integer(..)) => fail(
                at,
                "a branch that involves the position cannot choose an integer: choose it in an `if` of its own, or use `f64` values",
            ),
            (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                let (yes, no) = (self.truth(yes, at)?, self.truth(no, at)?);
                Ok(Value::Truth(self.graph.select_truth(condition, yes, no)))
            }
            _ => {
                let (yes, no) = (self.number(yes, at)?, self.number(no, at)?);
                Ok(Value::Number(self.graph.select(condition, yes, no)))
            }
        }
    }
}
