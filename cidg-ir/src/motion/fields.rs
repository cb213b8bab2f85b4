//! The routines that give the fields themselves.

use super::{Routine, Tree};
use crate::calculus::{
    Purpose, coordinates, difference, discrete_gradient, ends, inputs, jacobian, time,
};
use crate::definition::Fields;
use crate::graph::{Graph, Stage};

/// Those that would only return zero are left out.
pub(super) fn routines(graph: &mut Graph, fields: &Fields) -> Vec<Routine> {
    let &Fields { potential, gradient, field, electric } = fields;
    let (point, time) = (coordinates(graph), Tree::Leaf(time(graph)));
    let uphill = difference(graph, gradient, electric);
    let derivatives =
        [uphill, field].map(|of| Tree::matrix(jacobian(graph, of, point, Purpose::Newton)));
    let at_point = |name, summary, result| Routine {
        name,
        summary,
        arguments: vec![Tree::vector(point), time.clone()],
        unknown: None,
        result,
    };
    let ends = ends(graph);
    let mut routines = vec![
        at_point(
            "potential",
            "U and its gradient.",
            Tree::Tuple(vec![Tree::Leaf(potential), Tree::vector(gradient)]),
        ),
        at_point("magnetic_field", "B.", Tree::vector(field)),
        at_point(
            "derivatives",
            "The derivatives of ∇U − E and of B.",
            Tree::Tuple(derivatives.into()),
        ),
        Routine {
            name: "discrete_gradient",
            summary: "G, which walks from (x0, y0, z0) to (x1, y1, z1) along x, y, z.",
            arguments: vec![Tree::vector(ends[0]), Tree::vector(ends[1]), time.clone()],
            unknown: None,
            result: Tree::vector(discrete_gradient(graph, potential, ends, [0, 1, 2])),
        },
    ];
    if fields.has_electric_field(graph) {
        routines.push(at_point("electric_field", "E, without −∇U.", Tree::vector(electric)));
    }
    let [speed_squared] = inputs(graph, ["speed_squared"], Stage::Start);
    let tempo = fields.tempo(graph, speed_squared);
    if !graph.is_zero(tempo) {
        let summary = "The square of the fields' highest angular frequency.";
        let mut routine = at_point("tempo", summary, Tree::Leaf(tempo));
        routine.arguments.push(Tree::Leaf(speed_squared));
        routines.push(routine);
    }
    routines
}
