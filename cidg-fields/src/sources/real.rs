//! The numbers that a source's formulas are written in, once: plain ones, and nodes of a graph.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use cidg_core::__private::Table;
use cidg_core::__private::prelude::Data;
use cidg_ir::graph::{Function, Graph, Id, Op, Tap};

pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// A number of the same kind as this one.
    fn constant(self, value: f64) -> Self;
    /// Suggests what the outline calls it.
    fn named(self, _name: &str) -> Self {
        self
    }
    fn sqrt(self) -> Self;
    fn atanh(self) -> Self;
    fn atan2(self, x: Self) -> Self;
    fn look_up<const N: usize>(table: &Table, point: &[Self], taps: [Tap; N]) -> [Self; N];
    /// The sum of a vector over `rows`.
    fn total<const W: usize>(
        self,
        rows: &[[f64; W]],
        term: impl Fn([Self; W]) -> [Self; 3],
    ) -> [Self; 3];
}

pub fn add<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [0, 1, 2].map(|axis| a[axis] + b[axis])
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }

    fn sqrt(self) -> Self {
        self.sqrt()
    }

    fn atanh(self) -> Self {
        self.atanh()
    }

    fn atan2(self, x: Self) -> Self {
        self.atan2(x)
    }

    fn look_up<const N: usize>(table: &Table, point: &[Self], taps: [Tap; N]) -> [Self; N] {
        table.at(point, &taps)
    }

    fn total<const W: usize>(
        self,
        rows: &[[f64; W]],
        term: impl Fn([Self; W]) -> [Self; 3],
    ) -> [Self; 3] {
        rows.iter().copied().map(term).fold([0.0; 3], add)
    }
}

/// A model while it is being put together.
#[derive(Default)]
pub struct Draft {
    pub graph: RefCell<Graph>,
    pub data: RefCell<Data>,
}

impl Draft {
    pub fn symbol(&self, build: impl FnOnce(&mut Graph) -> Id) -> Symbol<'_> {
        Symbol { id: build(&mut self.graph.borrow_mut()), draft: self }
    }

    pub fn position(&self) -> [Symbol<'_>; 3] {
        [0, 1, 2].map(|axis| self.symbol(|graph| graph.intern(Op::Coordinate(axis), &[])))
    }
}

#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub id: Id,
    draft: &'a Draft,
}

impl Symbol<'_> {
    pub fn is_timed(self) -> bool {
        self.draft.graph.borrow().facts(self.id).is_timed()
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Symbol<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.draft.symbol(|graph| graph.$method(self.id, other.id))
            }
        }

        impl $name<f64> for Symbol<'_> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Symbol<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Real for Symbol<'_> {
    fn constant(self, value: f64) -> Self {
        self.draft.symbol(|graph| graph.constant(value))
    }

    fn named(self, name: &str) -> Self {
        self.draft.symbol(|graph| graph.named(self.id, name))
    }

    fn sqrt(self) -> Self {
        self.draft.symbol(|graph| graph.sqrt(self.id))
    }

    fn atanh(self) -> Self {
        self.draft.symbol(|graph| graph.call(Function::Atanh, 0, self.id))
    }

    fn atan2(self, x: Self) -> Self {
        self.draft.symbol(|graph| graph.build(Op::Atan2, &[self.id, x.id]))
    }

    fn look_up<const N: usize>(table: &Table, point: &[Self], taps: [Tap; N]) -> [Self; N] {
        let draft = point[0].draft;
        let number = point[0].constant(draft.data.borrow_mut().table(table));
        let operands: Vec<Id> = [&number].into_iter().chain(point).map(|it| it.id).collect();
        taps.map(|tap| draft.symbol(|graph| graph.lookup(tap, None, &operands)))
    }

    fn total<const W: usize>(
        self,
        rows: &[[f64; W]],
        term: impl Fn([Self; W]) -> [Self; 3],
    ) -> [Self; 3] {
        if rows.is_empty() {
            return [self.constant(0.0); 3];
        }
        let list = self.draft.data.borrow().counts()[1] as u32;
        rows.iter().for_each(|row| self.draft.data.borrow_mut().push(list, row));
        let element = |column: usize| Op::Element { list, column: column as u32 };
        let row = std::array::from_fn(|column| {
            self.draft.symbol(|graph| graph.intern(element(column), &[]))
        });
        let range = [0.0, rows.len() as f64].map(|end| self.constant(end).id);
        term(row).map(|term| self.draft.symbol(|graph| graph.total(list, range, term.id)))
    }
}
