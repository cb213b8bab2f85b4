//! The operations on data that only the run time has: tables, and lists of any length.

use super::{Graph, Id, Op};

/// The highest derivative of a table that is not zero.
const DEGREE: u8 = 3;

/// How a mean over a leg weights its points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Weight {
    #[default]
    Even,
    /// From 1 at the start to 0 at the end, as in the derivative of a mean by that start.
    Start,
    /// The reverse.
    End,
}

/// One number that a table gives: a derivative of one of its components.
///
/// A divided difference is the mean of a derivative over a leg, so it is one of these too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tap {
    /// How often it is differentiated along each axis.
    pub orders: [u8; 3],
    pub weight: Weight,
    pub component: u8,
}

impl Tap {
    /// A component itself.
    pub const fn of(component: u8) -> Self {
        Self { orders: [0; 3], weight: Weight::Even, component }
    }

    /// Its derivative along an axis.
    #[must_use]
    pub const fn by(mut self, axis: usize) -> Self {
        self.orders[axis] += 1;
        self
    }

    /// The same in a weighted mean.
    #[must_use]
    pub const fn weighted(self, weight: Weight) -> Self {
        Self { weight, ..self }
    }
}

/// Work that a back end does in one go. See [`Op::Batch`].
#[derive(Clone)]
pub enum Batch {
    /// Several [`Op::Lookup`]s at one place, in the order of their taps.
    Lookups { along: Option<u8>, taps: Vec<Tap> },
    /// Several [`Op::Total`]s in one loop. The operands are the first row and the end, and then all
    /// that the terms read from outside the loop.
    Totals { list: u32, terms: Vec<Id> },
}

impl Graph {
    /// See [`Op::Lookup`].
    pub fn lookup(&mut self, tap: Tap, along: Option<u8>, operands: &[Id]) -> Id {
        if tap.orders.iter().any(|&order| order > DEGREE) {
            return self.zero();
        }
        self.intern(Op::Lookup { tap, along }, operands)
    }

    /// See [`Op::Total`].
    pub fn total(&mut self, list: u32, [first, end]: [Id; 2], term: Id) -> Id {
        if self.is_zero(term) { term } else { self.intern(Op::Total(list), &[first, end, term]) }
    }

    /// What an [`Op::Batch`] does.
    pub fn batch(&self, id: Id) -> Option<&Batch> {
        let Op::Batch { index, .. } = self.op(id) else { return None };
        self.batches.get(index as usize)
    }

    pub(crate) fn add_batch(&mut self, batch: Batch, operands: &[Id]) -> Id {
        let results = match &batch {
            Batch::Lookups { taps, .. } => taps.len(),
            Batch::Totals { terms, .. } => terms.len(),
        };
        let op = Op::Batch { index: self.batches.len() as u32, results: results as u32 };
        self.batches.push(batch);
        self.intern(op, operands)
    }

    /// Whether a node is computed for each row of this list.
    pub fn is_in_loop(&self, id: Id, list: u32) -> bool {
        self.facts(id).list == Some(list)
    }
}
