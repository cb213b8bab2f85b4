//! Divided differences and derivatives of the graph, whatever the equation of motion.

mod calls;
mod rules;
mod slopes;
mod solve;
mod tables;
mod vectors;

use std::collections::HashMap;

pub(crate) use solve::{blocks, dot_block, dot_solution, factors, solve, solve_bordered};
pub use vectors::{Vector, along, cross, difference, dot, scaled, sum, unit};

use crate::graph::{AXES, Graph, Id, Images, Op, Stage, TIME};

/// What a derivative is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It moves particles, so where its formula may be wrong it must be NaN.
    Force,
    /// It only steers an iteration.
    Newton,
}

/// Both ends of a leg along one variable. With equal ends, quotients are derivatives.
struct Leg<'a> {
    /// The expression's nodes at the start of the leg.
    start: &'a Images,
    /// The same at its end.
    end: &'a Images,
    length: Id,
    /// What a change over an edge is divided by: the length, or what that was before rounding.
    travel: Id,
    purpose: Purpose,
}

/// The expression `roots` with `point` in place of the coordinates. `tag` marks the nodes' names.
pub fn evaluate(graph: &mut Graph, roots: &[Id], point: Vector, tag: &str) -> Images {
    let nodes = graph.reachable(roots, |_| true);
    graph.map(&nodes, |graph, id, operands| match graph.op(id) {
        Op::Coordinate(axis) if axis != TIME => point[axis],
        op => {
            let image = graph.build(op, operands);
            graph.named_after(image, id, |name| format!("{name}{tag}"))
        }
    })
}

/// The expression `roots` with the second node of each pair in place of the first, which is an input.
pub fn substitute(graph: &mut Graph, roots: &[Id], pairs: &[(Id, Id)]) -> Vec<Id> {
    let oldest = pairs.iter().map(|pair| pair.0).min();
    let mut nodes = graph.reachable(roots, |id| Some(id) > oldest);
    nodes.retain(|&id| Some(id) >= oldest);
    let images =
        graph.map(&nodes, |graph, id, operands| match pairs.iter().find(|pair| pair.0 == id) {
            Some(&(_, value)) => value,
            None if operands == graph.operands(id) => id,
            None => {
                let image = graph.build(graph.op(id), operands);
                graph.named_after(image, id, str::to_owned)
            }
        });
    images.all(roots)
}

/// The divided differences of `roots` over a leg, from those of the `seeds`.
fn quotients(
    graph: &mut Graph,
    roots: &[Id],
    seeds: &[(Id, Id)],
    leg: &Leg<'_>,
    name: impl Fn(&str) -> String,
) -> Vec<Id> {
    let mut known: HashMap<Id, Id> = seeds.iter().copied().collect();
    let (zero, oldest) = (graph.zero(), known.keys().min().copied());
    for id in graph.reachable(roots, |id| Some(id) > oldest) {
        // What is absent from the map does not depend on the seeds.
        if Some(id) > oldest && graph.operands(id).iter().any(|operand| known.contains_key(operand))
        {
            let of = |id: Id| known.get(&id).copied().unwrap_or(zero);
            let quotient =
                graph.derived_from(id, |graph| rules::Rule { graph, leg, of: &of }.quotient(id));
            let is_named = !graph.op(id).is_truth();
            known.insert(
                id,
                if is_named { graph.named_after(quotient, id, &name) } else { quotient },
            );
        }
    }
    roots.iter().map(|root| known.get(root).copied().unwrap_or(zero)).collect()
}

/// The derivatives of `roots` by `variable`, which may be any node.
fn derivatives(
    graph: &mut Graph,
    roots: &[Id],
    variable: Id,
    purpose: Purpose,
    name: impl Fn(&str) -> String,
) -> Vec<Id> {
    let seed = (variable, graph.one());
    chained(graph, roots, &[seed], purpose, name)
}

/// The derivatives of `roots`, where the first node of each seed has the second as its own.
pub fn chained(
    graph: &mut Graph,
    roots: &[Id],
    seeds: &[(Id, Id)],
    purpose: Purpose,
    name: impl Fn(&str) -> String,
) -> Vec<Id> {
    let here = Images::default();
    let length = graph.zero();
    let leg = Leg { start: &here, end: &here, length, travel: length, purpose };
    quotients(graph, roots, seeds, &leg, name)
}

/// The derivatives of `roots` by the time, at a fixed place.
pub fn by_time<const N: usize>(graph: &mut Graph, roots: [Id; N], purpose: Purpose) -> [Id; N] {
    let time = time(graph);
    let rates = derivatives(graph, &roots, time, purpose, |name| format!("d{name}_dt"));
    std::array::from_fn(|root| rates[root])
}

/// The derivatives of `roots` by the components of `point`: `[root][axis]`.
pub fn jacobian<const N: usize>(
    graph: &mut Graph,
    roots: [Id; N],
    point: Vector,
    purpose: Purpose,
) -> [Vector; N] {
    let columns = [0, 1, 2].map(|axis| {
        derivatives(graph, &roots, point[axis], purpose, |name| format!("d{name}_d{}", AXES[axis]))
    });
    std::array::from_fn(|root| [0, 1, 2].map(|axis| columns[axis][root]))
}

/// The point at which the user's functions are written.
pub fn coordinates(graph: &mut Graph) -> Vector {
    [0, 1, 2].map(|axis| graph.intern(Op::Coordinate(axis), &[]))
}

/// The time at which they are written. A routine takes all its fields at one time, so this node is
/// its argument too.
pub fn time(graph: &mut Graph) -> Id {
    graph.intern(Op::Coordinate(TIME), &[])
}

/// The curl of a field with this [`jacobian`].
pub fn curl(graph: &mut Graph, d: [Vector; 3]) -> Vector {
    [(2, 1), (0, 2), (1, 0)].map(|(i, j)| graph.sub(d[i][j], d[j][i]))
}

/// The discrete gradient that walks from `from` to `to` along the axes in `order`.
pub fn discrete_gradient(
    graph: &mut Graph,
    potential: Id,
    ends: [Vector; 2],
    order: [usize; 3],
) -> Vector {
    gradient_along(graph, potential, ends, None, order)
}

/// The same for a particle whose `way` rounds to those ends. Its work over a jump is the jump, even
/// if the way has only a few digits of the position. It has no derivatives by the end.
pub fn gradient_along(
    graph: &mut Graph,
    potential: Id,
    [from, to]: [Vector; 2],
    way: Option<Vector>,
    order: [usize; 3],
) -> Vector {
    let variables = coordinates(graph);
    let (mut corner, mut tag) = (from, ['_', '0', '0', '0']);
    let mut start = evaluate(graph, &[potential], corner, &String::from_iter(tag));
    let mut gradient = from;
    for axis in order {
        (corner[axis], tag[1 + axis]) = (to[axis], '1');
        let end = evaluate(graph, &[potential], corner, &String::from_iter(tag));
        let length = graph.sub(to[axis], from[axis]);
        let length = graph.named(length, format!("leg_{}", AXES[axis]));
        let travel = way.map_or(length, |way| way[axis]);
        let leg = Leg { start: &start, end: &end, length, travel, purpose: Purpose::Force };
        let name = |name: &str| format!("{name}_q{}", AXES[axis]);
        let seed = (variables[axis], graph.one());
        gradient[axis] = quotients(graph, &[potential], &[seed], &leg, name)[0];
        start = end;
    }
    gradient
}

/// The arguments of a routine.
pub fn inputs<const N: usize>(
    graph: &mut Graph,
    names: [&'static str; N],
    stage: Stage,
) -> [Id; N] {
    names.map(|name| graph.intern(Op::Input(name, stage), &[]))
}

/// The two points of a discrete gradient, as arguments.
pub fn ends(graph: &mut Graph) -> [Vector; 2] {
    [["x0", "y0", "z0"], ["x1", "y1", "z1"]].map(|names| inputs(graph, names, Stage::Start))
}

/// Names each component by its axis.
pub fn name_vector(graph: &mut Graph, vector: Vector, prefix: &str, suffix: &str) -> Vector {
    [0, 1, 2].map(|axis| graph.named(vector[axis], format!("{prefix}{}{suffix}", AXES[axis])))
}
