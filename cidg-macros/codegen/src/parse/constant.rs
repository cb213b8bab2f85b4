//! Evaluates what is known at compile time: literals, and arithmetic on them.
//!
//! Loop bounds, indices and exponents must be known so, and a literal zero simplifies the kernel.

use syn::{Expr, Lit, Type, UnOp};

use super::interpreter::Interpreter;
use super::syntax::{
    identifier, is_f64, left_spine, member_index, type_name, ungrouped, unparenthesised,
};
use super::value::{Shape, Value, integer};
use crate::graph::Op;

impl Interpreter<'_> {
    /// The value of an expression that needs no host code and adds nothing but constants to the graph.
    pub(super) fn known(&mut self, expression: &Expr) -> Option<Value> {
        match unparenthesised(expression) {
            Expr::Lit(literal) => self.literal(&literal.lit),
            path @ Expr::Path(full) => match identifier(path) {
                Some(name) => Some(self.frame.variables[self.frame.find(name)?].value.clone()),
                None => self.associated_constant(full),
            },
            Expr::Unary(unary) => {
                let operand = self.constant(&unary.expr)?;
                if matches!(unary.op, UnOp::Not(_)) && !matches!(operand, Value::Truth(_)) {
                    return None;
                }
                self.unary(unary.op, &operand, unary).ok()
            }
            Expr::Binary(binary) => {
                let (first, spine) = left_spine(binary);
                spine.into_iter().try_fold(self.constant(first)?, |left, binary| {
                    let right = self.constant(&binary.right)?;
                    self.binary(binary.op, &left, &right, binary).ok()
                })
            }
            Expr::Cast(cast) => match (self.constant(&cast.expr)?, type_name(&cast.ty)?.as_str()) {
                (Value::Integer(value, _), "f64") => {
                    Some(Value::Number(self.graph.constant(value as f64)))
                }
                (Value::Integer(value, _), name) => integer(value, name),
                (number @ Value::Number(_), "f64") => Some(number),
                _ => None,
            },
            Expr::Index(indexing) => {
                let Value::Integer(index, _) = self.constant(&indexing.index)? else { return None };
                self.known_element(&indexing.expr, usize::try_from(index).ok()?)
            }
            Expr::Field(field) => self.known_element(&field.base, member_index(&field.member)?),
            Expr::Array(array) => self.known_list(Shape::Array, array.elems.iter()),
            Expr::Tuple(tuple) => self.known_list(Shape::Tuple, tuple.elems.iter()),
            Expr::MethodCall(call) if call.method == "len" => {
                match self.known(&call.receiver)?.peeled() {
                    Value::List(_, items) => integer(items.len() as i128, "usize"),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// A known number, integer or truth value.
    pub(super) fn constant(&mut self, expression: &Expr) -> Option<Value> {
        let value = self.known(expression)?.peeled().clone();
        match value {
            Value::Integer(..) => Some(value),
            Value::Number(_) | Value::Truth(_) if !self.is_dependent(&value) => Some(value),
            _ => None,
        }
    }

    fn literal(&mut self, literal: &Lit) -> Option<Value> {
        let digits = match literal {
            Lit::Bool(truth) => return Some(Value::Truth(self.graph.truth(truth.value))),
            Lit::Int(int) if int.suffix() != "f64" => {
                return integer(int.base10_parse().ok()?, int.suffix());
            }
            Lit::Int(int) => int.base10_digits(),
            Lit::Float(float) if matches!(float.suffix(), "" | "f64") => float.base10_digits(),
            _ => return None,
        };
        Some(Value::Number(self.graph.constant(digits.parse().ok()?)))
    }

    fn known_element(&mut self, list: &Expr, index: usize) -> Option<Value> {
        let list = self.known(list)?;
        let Value::List(_, items) = list.peeled() else { return None };
        items.get(index).cloned()
    }

    fn known_list<'e>(
        &mut self,
        shape: Shape,
        items: impl Iterator<Item = &'e Expr>,
    ) -> Option<Value> {
        Some(Value::list(shape, items.map(|item| self.known(item)).collect::<Option<Vec<_>>>()?))
    }

    /// The name of an item of this block, in a path such as `Self::name`.
    pub(super) fn member_name(&self, path: &syn::ExprPath) -> Option<String> {
        let segments: Vec<_> = path.path.segments.iter().collect();
        let ([owner, name], None) = (segments.as_slice(), &path.qself) else { return None };
        let is_own =
            owner.ident == "Self" || (owner.ident == self.type_name && owner.arguments.is_none());
        is_own.then(|| name.ident.to_string())
    }

    fn associated_constant(&mut self, path: &syn::ExprPath) -> Option<Value> {
        let name = self.member_name(path)?;
        let constant = *self.constants.get(&name)?;
        if let Some(known) = self.known_constants.get(&name) {
            return known.clone();
        }
        // A constant that refers to itself finds this entry.
        self.known_constants.insert(name.clone(), None);
        let caller = std::mem::take(&mut self.frame);
        let value = self.metered(path, |this| Ok(this.known(&constant.expr))).ok().flatten();
        self.frame = caller;
        let value = value.and_then(|value| self.typed(&value, &constant.ty));
        self.known_constants.insert(name, value.clone());
        value
    }

    /// A known value as one of type `ty`, unless only rustc can tell what that makes of it.
    pub(super) fn typed(&self, value: &Value, ty: &Type) -> Option<Value> {
        match (value, ungrouped(ty)) {
            _ if self.is_dependent(value) => Some(value.clone()),
            (_, Type::Infer(_)) => Some(value.clone()),
            (Value::Integer(value, _), _) => integer(*value, &type_name(ty)?),
            (Value::Truth(id), _) if matches!(self.graph.op(*id), Op::Truth(_)) => {
                Some(value.clone())
            }
            (Value::Number(_), _) if is_f64(ty) => Some(value.clone()),
            (Value::Borrowed(inner), Type::Reference(reference)) => {
                self.typed(inner, &reference.elem).map(Value::borrow)
            }
            (Value::List(Shape::Vector, _), _) => Some(value.clone()),
            (Value::List(shape, items), Type::Array(_) | Type::Tuple(_)) => {
                let element = |(i, item): (usize, &Value)| match (item, ungrouped(ty)) {
                    (Value::Host(_), Type::Array(array)) if is_f64(&array.elem) => {
                        Some(item.clone())
                    }
                    (_, Type::Array(array)) => self.typed(item, &array.elem),
                    (_, Type::Tuple(tuple)) => self.typed(item, tuple.elems.iter().nth(i)?),
                    _ => None,
                };
                Some(Value::list(
                    *shape,
                    items.iter().enumerate().map(element).collect::<Option<Vec<_>>>()?,
                ))
            }
            _ => None,
        }
    }
}
