//! Compiles a definition for an equation of motion.

use crate::calculus::{Purpose, coordinates, discrete_gradient, ends, jacobian};
use crate::definition::{Definition, Fields};
use crate::graph::{Graph, Id, Op, Stage};
use crate::motion::{Motion, Routine, Tree};
use crate::schedule::{Cost, schedule};

/// A model's scheduled routines, and what the run time may assume about them.
pub struct Kernel {
    /// The nodes of the definition have the same ids here.
    pub graph: Graph,
    pub routines: Vec<Routine>,
    pub piecewise: bool,
    pub separable: bool,
    pub keeps_speed: bool,
    pub gradient_pattern: [bool; 3],
    pub field_pattern: [bool; 3],
}

impl Kernel {
    pub fn new(definition: &Definition, motion: &dyn Motion) -> Self {
        let (mut graph, fields) = definition.fields();
        let Fields { potential, gradient, field } = fields;
        let mut routines = field_routines(&mut graph, &fields);
        routines.extend(motion.routines(&mut graph, &fields));
        let piecewise = field.iter().chain([&potential]).any(|&id| graph.facts(id).piecewise);
        routines.iter_mut().for_each(|routine| schedule(&mut graph, routine, piecewise));
        Self {
            routines,
            piecewise,
            separable: fields.is_separable(&graph),
            keeps_speed: graph.facts(potential).axes == 0,
            gradient_pattern: gradient.map(|id| !graph.is_zero(id)),
            field_pattern: field.map(|id| !graph.is_zero(id)),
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

/// The routines that every motion has.
fn field_routines(
    graph: &mut Graph,
    &Fields { potential, gradient, field }: &Fields,
) -> Vec<Routine> {
    let point = coordinates(graph);
    let derivatives =
        [gradient, field].map(|of| Tree::matrix(jacobian(graph, of, point, Purpose::Newton)));
    let at_point = |name, summary, result| Routine {
        name,
        summary,
        arguments: vec![Tree::vector(point)],
        unknown: None,
        result,
    };
    let ends = ends(graph);
    vec![
        at_point(
            "potential",
            "U and its gradient.",
            Tree::Tuple(vec![Tree::Leaf(potential), Tree::vector(gradient)]),
        ),
        at_point("magnetic_field", "B.", Tree::vector(field)),
        at_point(
            "derivatives",
            "The second derivatives of U, and the first of B.",
            Tree::Tuple(derivatives.into()),
        ),
        Routine {
            name: "discrete_gradient",
            summary: "G, which walks from (x0, y0, z0) to (x1, y1, z1) along x, y, z.",
            arguments: ends.map(Tree::vector).into(),
            unknown: None,
            result: Tree::vector(discrete_gradient(graph, potential, ends, [0, 1, 2])),
        },
    ]
}
