//! What an expression evaluates to.

use std::cell::Cell;
use std::rc::Rc;

use proc_macro2::Ident;
use syn::{Expr, ExprClosure};

use super::syntax::borrowed;
use crate::graph::Id;

/// Advice for a list that seems to have the wrong length.
pub(super) const UNKNOWN_LENGTH: &str = "it takes a parameter that the position chooses or changes for a vector, so write out the elements of any other";

/// The kind of a [`Value::List`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Array,
    Tuple,
    Vector,
}

#[derive(Clone)]
pub(super) enum Value {
    /// An `f64`. If parameters scale it, it may also be a vector: see `Interpreter::vector`.
    Number(Id),
    Truth(Id),
    /// An integer that is known now, and the name of its type, if that is known too.
    Integer(i128, &'static str),
    List(Shape, Rc<Vec<Value>>),
    Borrowed(Rc<Value>),
    /// An expression of the host program, of a type that only rustc knows.
    Host(Rc<Expr>),
    /// One that involves the position.
    Closure(Rc<Closure>),
}

#[derive(Clone)]
pub(super) struct Variable {
    pub name: Ident,
    pub value: Value,
    pub mutable: bool,
    /// Its host variable, if host code may change that in place, and the branches around that.
    pub writable: Option<(Ident, usize)>,
    /// Counts the changes, to tell which variables a branch has touched.
    pub version: usize,
}

pub(super) struct Closure {
    pub syntax: ExprClosure,
    /// The variables around it. Rust lets none that it reads change while it lives.
    pub captured: Vec<Variable>,
    pub is_inlined: Cell<bool>,
}

impl Value {
    pub fn list(shape: Shape, items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(shape, Rc::new(items.into_iter().collect()))
    }

    pub fn unit() -> Self {
        Self::list(Shape::Tuple, [])
    }

    pub fn host(expression: Expr) -> Self {
        Self::Host(Rc::new(expression))
    }

    pub fn of_vector(components: [Id; 3]) -> Self {
        Self::list(Shape::Vector, components.map(Self::Number))
    }

    pub fn borrow(self) -> Self {
        match self {
            Self::Host(expression) => Self::host(borrowed(Expr::clone(&expression))),
            other => Self::Borrowed(Rc::new(other)),
        }
    }

    /// The value behind any references.
    pub fn peeled(&self) -> &Self {
        if let Self::Borrowed(inner) = self { inner.peeled() } else { self }
    }

    /// The number of values in it, counted up to `limit`. Lists share their elements, so a few
    /// lines can make a vast one.
    pub fn size(&self, limit: usize) -> usize {
        let (mut size, mut pending) = (0, vec![self]);
        while let Some(value) = pending.pop().filter(|_| size <= limit) {
            size += 1;
            match value {
                Self::List(_, items) => pending.extend(items.iter()),
                Self::Borrowed(inner) => pending.push(inner),
                _ => {}
            }
        }
        size
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::List(Shape::Tuple, items) if items.is_empty())
    }

    pub fn is_list(&self) -> bool {
        matches!(self.peeled(), Self::List(..))
    }
}

/// The integer types, with the range of each. `usize` is taken as small as it gets in practice.
const INTEGERS: [(&str, i128, i128); 10] = [
    ("u8", 0, u8::MAX as i128),
    ("u16", 0, u16::MAX as i128),
    ("u32", 0, u32::MAX as i128),
    ("u64", 0, u64::MAX as i128),
    ("usize", 0, u32::MAX as i128),
    ("i8", i8::MIN as i128, i8::MAX as i128),
    ("i16", i16::MIN as i128, i16::MAX as i128),
    ("i32", i32::MIN as i128, i32::MAX as i128),
    ("i64", i64::MIN as i128, i64::MAX as i128),
    ("isize", i32::MIN as i128, i32::MAX as i128),
];

/// An integer of the named type, if it fits.
pub(super) fn integer(value: i128, type_name: &str) -> Option<Value> {
    if type_name.is_empty() {
        return Some(Value::Integer(value, ""));
    }
    let &(name, min, max) = INTEGERS.iter().find(|(name, ..)| *name == type_name)?;
    (min..=max).contains(&value).then_some(Value::Integer(value, name))
}
