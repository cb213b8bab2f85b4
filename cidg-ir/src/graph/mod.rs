//! The expression graph: an arena in which equal expressions are one node.
//!
//! Operands are always older than their users, so the order of the ids is a topological order and
//! no pass needs to recurse.

mod build;
mod data;
mod functions;
mod op;
mod polar;

use std::collections::{HashMap, HashSet};

pub use data::{Batch, Tap, Weight};
pub use functions::{Function, Growth, Spelling};
pub use op::{Number, Op, Parameter, Stage};

/// The names of the axes, and of all coordinates.
pub const AXES: [&str; 3] = ["x", "y", "z"];
pub const COORDINATES: [&str; 4] = ["x", "y", "z", "t"];
/// The number of the coordinate that is the time.
pub const TIME: usize = 3;

/// From here on a power makes as sharp an edge as an exponential does.
const STEEP_POWER: u32 = 16;

/// A node of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    /// The node's place in its graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What is known about a node from its form alone.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// The earliest stage at which it can be computed.
    pub stage: Stage,
    /// Bit `i` is set if it depends on [`Op::Coordinate`] `i`.
    pub axes: u8,
    /// It is never negative.
    pub non_negative: bool,
    /// It has a kink or a jump, and may be constant over a whole region.
    pub piecewise: bool,
    /// It holds an exponential, so it overflows or underflows at ordinary positions.
    pub exponential: bool,
    /// The innermost list on whose row it depends. A list has a higher number than any around it.
    pub list: Option<u32>,
}

impl Facts {
    /// [`axes`](Self::axes) without the time.
    pub fn spatial_axes(self) -> u8 {
        self.axes & !(1 << TIME)
    }

    pub fn is_timed(self) -> bool {
        self.axes != self.spatial_axes()
    }
}

#[derive(Clone)]
struct Node {
    op: Op,
    operands: Vec<Id>,
    facts: Facts,
    name: Option<String>,
    origin: Id,
}

/// The arena. Its constructors are in `build`.
#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    index: HashMap<(Op, Vec<Id>), Id>,
    /// The origin of new nodes, while one is being derived from.
    deriving: Option<Id>,
    batches: Vec<Batch>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn op(&self, id: Id) -> Op {
        self.node(id).op
    }

    pub fn operands(&self, id: Id) -> &[Id] {
        &self.node(id).operands
    }

    /// The first operand.
    pub fn operand(&self, id: Id) -> Id {
        self.operands(id)[0]
    }

    pub fn facts(&self, id: Id) -> Facts {
        self.node(id).facts
    }

    /// The node that this one was derived from, in the end: mostly an operation of the user's.
    pub fn origin(&self, id: Id) -> Id {
        self.node(id).origin
    }

    /// Runs `derive`, whose new nodes share the origin of `source`.
    pub fn derived_from(&mut self, source: Id, derive: impl FnOnce(&mut Self) -> Id) -> Id {
        let origin = self.deriving.unwrap_or(self.origin(source));
        let outer = self.deriving.replace(origin);
        let derived = derive(self);
        self.deriving = outer;
        derived
    }

    pub fn name(&self, id: Id) -> Option<&str> {
        self.node(id).name.as_deref()
    }

    /// Suggests a name for the node in the printed code. The first suggestion stands.
    pub fn named(&mut self, id: Id, name: impl Into<String>) -> Id {
        let node = &mut self.nodes[id.index()];
        if node.name.is_none() && !node.operands.is_empty() {
            node.name = Some(name.into());
        }
        id
    }

    /// Replaces the node's name.
    pub fn rename(&mut self, id: Id, name: String) {
        self.nodes[id.index()].name = Some(name);
    }

    /// Names `id` after `source`, if that has a name.
    pub fn named_after(&mut self, id: Id, source: Id, name: impl FnOnce(&str) -> String) -> Id {
        match self.name(source).map(name) {
            Some(name) => self.named(id, name),
            None => id,
        }
    }

    /// The value of a constant.
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.op(id) {
            Op::Constant(number) => Some(number.get()),
            _ => None,
        }
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == Some(0.0)
    }

    /// The node for exactly this operation, without simplification.
    ///
    /// Commutative operands keep the order in which they first came, so that two terms of the same
    /// form are computed alike and cancel exactly where a field is symmetric.
    pub fn intern(&mut self, op: Op, operands: &[Id]) -> Id {
        let mut key = operands.to_vec();
        if matches!(op, Op::Add | Op::Sum | Op::Mul | Op::MulAdd | Op::And | Op::Or | Op::Equal) {
            key[..2].sort_unstable();
        }
        let next = Id(self.nodes.len() as u32);
        let id = *self.index.entry((op, key)).or_insert(next);
        if id == next {
            let facts = self.infer(op, operands);
            let origin = self.deriving.unwrap_or(id);
            self.nodes.push(Node { op, operands: operands.to_vec(), facts, name: None, origin });
        }
        id
    }

    fn infer(&self, op: Op, operands: &[Id]) -> Facts {
        let mut facts = Facts { non_negative: true, ..Facts::default() };
        for &operand in operands {
            let other = self.facts(operand);
            facts.stage = facts.stage.max(other.stage);
            facts.axes |= other.axes;
            facts.non_negative &= other.non_negative;
            facts.piecewise |= other.piecewise;
            facts.exponential |= other.exponential;
            facts.list = facts.list.max(other.list);
        }
        facts.non_negative = match op {
            Op::Constant(number) => number.get() >= 0.0,
            Op::Scale(factor) => facts.non_negative && factor.get() > 0.0,
            Op::Mul if operands[0] == operands[1] => true,
            Op::Add | Op::Sum | Op::Mul | Op::MulAdd | Op::Recip => facts.non_negative,
            Op::Powi(n) => facts.non_negative || n % 2 == 0,
            Op::Sqrt | Op::Abs | Op::Hypot | Op::Call(Function::Exp | Function::Exp2) => true,
            Op::Part(1) => self.op(operands[0]) == Op::Call(Function::SinhCosh),
            Op::Powf => self.facts(operands[0]).non_negative,
            _ => false,
        };
        match op {
            Op::Coordinate(axis) => (facts.stage, facts.axes) = (Stage::Start, 1 << axis),
            Op::Input(_, stage) => facts.stage = stage,
            Op::Call(Function::Power) => {
                facts.exponential |=
                    self.value(operands[1]).is_some_and(|e| e.abs() >= STEEP_POWER.into());
            }
            Op::Call(function) => facts.exponential = function.growth() == Growth::Exponential,
            Op::Powf | Op::Powi(STEEP_POWER..) => facts.exponential = true,
            Op::Unless => {
                facts = Facts { stage: facts.stage, list: facts.list, ..self.facts(operands[1]) }
            }
            Op::Element { list, .. } => (facts.stage, facts.list) = (Stage::Start, Some(list)),
            Op::Lookup { .. } | Op::Batch { .. } => facts.stage = facts.stage.max(Stage::Start),
            Op::Total(_) => {
                facts.stage = facts.stage.max(Stage::Start);
                // In a nested list, the first row is an element of the list around it.
                facts.list = self.facts(operands[0]).list;
            }
            Op::Abs | Op::Signum | Op::Max => facts.piecewise |= facts.stage > Stage::Parameters,
            // Only numbers are stored with the parameters.
            Op::Truth(_) => facts.stage = Stage::Start,
            Op::Less | Op::LessEqual | Op::Equal => {
                facts.piecewise |= facts.stage > Stage::Parameters;
                facts.stage = facts.stage.max(Stage::Start);
            }
            _ => {}
        }
        facts
    }

    /// Every node that `roots` need, operands first. Nodes for which `descend` is false are leaves.
    pub fn reachable(&self, roots: &[Id], descend: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = HashSet::new();
        let mut found = Vec::new();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                if descend(id) {
                    pending.extend(self.operands(id));
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// Gives each of `nodes`, in order, an image made from the images of its operands. An operand
    /// that is not among the nodes is its own image.
    pub fn map(
        &mut self,
        nodes: &[Id],
        mut image: impl FnMut(&mut Self, Id, &[Id]) -> Id,
    ) -> Images {
        let mut images = Images(HashMap::with_capacity(nodes.len()));
        for &id in nodes {
            let operands = images.all(self.operands(id));
            let new = self.derived_from(id, |graph| image(graph, id, &operands));
            images.0.insert(id, new);
        }
        images
    }
}

/// The result of [`Graph::map`].
#[derive(Default)]
pub struct Images(HashMap<Id, Id>);

impl Images {
    pub fn of(&self, id: Id) -> Id {
        self.0.get(&id).copied().unwrap_or(id)
    }

    pub fn all(&self, ids: &[Id]) -> Vec<Id> {
        ids.iter().map(|&id| self.of(id)).collect()
    }
}
