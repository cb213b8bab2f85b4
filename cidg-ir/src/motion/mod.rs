//! Equations of motion. Each turns a model's fields into the routines that step it.

mod orbit;

pub use orbit::FullOrbit;

use crate::calculus::Vector;
use crate::definition::Fields;
use crate::graph::{Graph, Id};

/// An equation of motion. Nothing else in the compiler knows what a particle's state is.
pub trait Motion {
    /// The routines that the schemes call for a step.
    fn routines(&self, graph: &mut Graph, fields: &Fields) -> Vec<Routine>;
}

/// The shape of a routine's arguments or results.
#[derive(Clone)]
pub enum Tree {
    Leaf(Id),
    Array(Vec<Tree>),
    Tuple(Vec<Tree>),
    Struct(&'static str, Vec<(&'static str, Tree)>),
}

impl Tree {
    pub fn vector(vector: Vector) -> Self {
        Self::Array(vector.map(Self::Leaf).into())
    }

    pub fn matrix(rows: [Vector; 3]) -> Self {
        Self::Array(rows.map(Self::vector).into())
    }

    /// The leaves, in order.
    pub fn leaves(&mut self) -> Vec<&mut Id> {
        match self {
            Self::Leaf(id) => vec![id],
            Self::Array(items) | Self::Tuple(items) => {
                items.iter_mut().flat_map(Self::leaves).collect()
            }
            Self::Struct(_, fields) => {
                fields.iter_mut().flat_map(|(_, tree)| tree.leaves()).collect()
            }
        }
    }

    /// The nodes at the leaves, in order.
    pub fn ids(&self) -> Vec<Id> {
        self.clone().leaves().into_iter().map(|id| *id).collect()
    }
}

/// One function of a kernel.
pub struct Routine {
    pub name: &'static str,
    pub summary: &'static str,
    pub arguments: Vec<Tree>,
    /// The argument of the iteration that the routine returns, if it returns one.
    pub unknown: Option<Tree>,
    pub result: Tree,
}
