//! Compiles a definition for an equation of motion.

use crate::definition::Definition;
use crate::graph::{Graph, Id, Op, Stage};
use crate::motion::{Motion, Routine};
use crate::schedule::{Cost, schedule};

/// A model's scheduled routines, and what the run time may assume about them.
pub struct Kernel {
    /// The nodes of the definition have the same ids here.
    pub graph: Graph,
    pub routines: Vec<Routine>,
    pub motion: Motion,
    pub timed: bool,
    pub electric: bool,
    pub piecewise: bool,
    pub may_jump: bool,
    pub separable: bool,
    pub keeps_speed: bool,
    pub swells: bool,
    pub gradient_pattern: [bool; 3],
    pub field_pattern: [bool; 3],
}

impl Kernel {
    pub fn new(definition: &Definition, motion: Motion) -> Self {
        let (mut graph, fields) = definition.fields();
        let mut routines = motion.routines(&mut graph, &fields);
        let piecewise = fields.roots().iter().any(|&id| graph.facts(id).piecewise);
        routines.iter_mut().for_each(|routine| schedule(&mut graph, routine, piecewise));
        Self {
            routines,
            motion,
            timed: fields.roots().iter().any(|&id| graph.facts(id).is_timed()),
            electric: fields.has_electric_field(&graph),
            piecewise,
            may_jump: fields.may_jump(&graph),
            separable: fields.is_separable(&graph),
            keeps_speed: fields.keeps_speed(&graph),
            swells: motion.changes_orbits_gamma(&graph, &fields),
            gradient_pattern: fields.gradient.map(|id| !graph.is_zero(id)),
            field_pattern: fields.field.map(|id| !graph.is_zero(id)),
            graph,
        }
    }

    /// The most operations in one Newton iteration.
    pub fn operations(&self) -> usize {
        let iteration = |routine| Cost::of(&self.graph, routine, Stage::Iteration).total();
        self.routines.iter().map(iteration).max().unwrap_or(0)
    }

    /// Whether a node is computed once for a stepper, and kept. Only single numbers are, and a sign
    /// costs nothing.
    pub fn is_stored(&self, id: Id) -> bool {
        let op = self.graph.op(id);
        self.graph.facts(id).stage == Stage::Parameters
            && op.results() == 1
            && !matches!(op, Op::Scale(_))
    }

    /// The stored nodes that the routines read.
    pub fn stored(&self) -> Vec<Id> {
        let roots: Vec<Id> =
            self.routines.iter().flat_map(|routine| routine.result.ids()).collect();
        let mut stored = self.graph.reachable(&roots, |id| !self.is_stored(id));
        stored.retain(|&id| self.is_stored(id));
        stored
    }
}
