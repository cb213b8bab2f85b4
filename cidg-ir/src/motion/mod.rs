//! Equations of motion. Each turns a model's fields into the routines that step it.

mod centre;
mod fields;
mod orbit;

use crate::calculus::{Vector, dot, inputs, time};
use crate::definition::Fields;
use crate::graph::{Graph, Id, Op, Stage};

/// The orders in which a discrete gradient walks the axes.
const FORWARD: [usize; 3] = [0, 1, 2];
const BACKWARD: [usize; 3] = [2, 1, 0];

/// An equation of motion. Nothing else in the compiler knows what a particle's state is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Motion {
    pub is_relativistic: bool,
    /// Whether it moves the guiding centre, and not the particle.
    pub is_centre: bool,
}

impl Motion {
    /// Whether it is a full orbit whose γ these fields change.
    pub(crate) fn changes_orbits_gamma(self, graph: &Graph, fields: &Fields) -> bool {
        self.is_relativistic && !self.is_centre && !fields.keeps_speed(graph)
    }

    /// The routines that the schemes call for a step.
    pub(crate) fn routines(self, graph: &mut Graph, fields: &Fields) -> Vec<Routine> {
        if self.is_centre {
            return centre::routines(graph, fields, self);
        }
        let mut routines = fields::routines(graph, fields);
        routines.extend(orbit::routines(graph, fields, self));
        routines
    }
}

/// The argument that describes a stage of length τ, whose fields are all taken at one time.
#[derive(Clone, Copy)]
struct Span {
    tau: Id,
    k: Id,
    time: Id,
    /// 1/c.
    slowness: Id,
    /// 1/γ₀, which only a stage that swells is given.
    per_gamma: Id,
    is_relativistic: bool,
}

impl Span {
    fn new(graph: &mut Graph, Motion { is_relativistic, .. }: Motion) -> Self {
        let [tau, k, slowness, per_gamma] =
            inputs(graph, ["tau", "k", "slowness", "per_gamma"], Stage::Start);
        Self { tau, k, time: time(graph), slowness, per_gamma, is_relativistic }
    }

    fn argument(&self) -> Tree {
        let Self { tau, k, time, slowness, per_gamma, .. } = *self;
        let fields = [
            ("tau", tau),
            ("k", k),
            ("time", time),
            ("slowness", slowness),
            ("per_gamma", per_gamma),
        ];
        Tree::Struct("Span", fields.map(|(name, id)| (name, Tree::Leaf(id))).into())
    }

    /// 1/c², which is 0 without relativity.
    fn per_c_squared(&self, graph: &mut Graph) -> Id {
        let square =
            if self.is_relativistic { graph.power(self.slowness, 2) } else { graph.zero() };
        graph.named(square, "per_c_squared")
    }

    /// γ = √(1 + `square` / c²).
    fn gamma_of_square(&self, graph: &mut Graph, square: Id) -> Id {
        let (factor, one) = (self.per_c_squared(graph), graph.one());
        let excess = graph.mul(factor, square);
        let radicand = graph.sum(one, excess);
        graph.sqrt(radicand)
    }

    /// γ at the proper velocity `u`.
    fn gamma(&self, graph: &mut Graph, u: Vector) -> Id {
        if !self.is_relativistic {
            return graph.one();
        }
        let square = dot(graph, &u, &u);
        self.gamma_of_square(graph, square)
    }
}

/// Half of a node. It is not simplified, or the ½ would wander off into every product.
fn half(graph: &mut Graph, whole: Id) -> Id {
    let half = graph.constant(0.5);
    graph.intern(Op::Mul, &[half, whole])
}

/// An iterate less its correction, which is a numerator and a factor.
fn updated(graph: &mut Graph, iterate: Id, [numerator, factor]: [Id; 2]) -> Id {
    let numerator = graph.neg(numerator);
    graph.mul_add(numerator, factor, iterate)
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
    pub fn vector<const N: usize>(vector: [Id; N]) -> Self {
        Self::Array(vector.map(Self::Leaf).into())
    }

    pub fn matrix<const N: usize>(rows: [[Id; N]; N]) -> Self {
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
