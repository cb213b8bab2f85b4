//! From nodes to the compiler's graph, by the constructors that the Rust front end uses.

use std::collections::HashMap;

use cidg_ir::graph::{Graph, Id, Op, Parameter};

use super::program::{FLUX, TIME};
use super::{Builder, Index, Node, Relation};

/// The graph's node for each node that `results` need. Only a model with a `flux` can read ψₙ.
pub fn lower(
    builder: &Builder,
    results: &[Index],
    flux: Option<Id>,
    graph: &mut Graph,
) -> HashMap<Index, Id> {
    // The order of a graph's nodes decides how it rounds, and in Rust the coordinates come first.
    let coordinates = cidg_ir::calculus::coordinates(graph);
    let mut ids = HashMap::new();
    for (index, node) in builder.needed(results) {
        let of = |operand: Index| ids[&operand];
        let id = match node {
            Node::Number(value) => graph.constant(value),
            Node::Truth(value) => graph.truth(value),
            Node::Variable(TIME) => cidg_ir::calculus::time(graph),
            Node::Variable(FLUX) => flux.unwrap_or_else(|| graph.constant(f64::NAN)),
            Node::Variable(axis) => coordinates[axis],
            Node::Parameter(slot) => {
                graph.intern(Op::Parameter(Parameter { slot, axis: None }), &[])
            }
            Node::Negate(a) => graph.neg(of(a)),
            Node::Add([a, b]) => graph.add(of(a), of(b)),
            Node::Subtract([a, b]) => graph.sub(of(a), of(b)),
            Node::Multiply([a, b]) => graph.mul(of(a), of(b)),
            Node::Divide([a, b]) => graph.div(of(a), of(b)),
            Node::Power([a, b]) => graph.powf(of(a), of(b)),
            Node::Powi(a, exponent) => graph.powi(of(a), exponent),
            Node::Call(function, arguments) => {
                let count = function.spelling.arguments.len();
                (function.spelling.build)(graph, &arguments.map(of)[..count])
            }
            Node::If([condition, yes, no]) => graph.select(of(condition), of(yes), of(no)),
            Node::Compare(relation, [a, b]) => match relation {
                Relation::Less => graph.compare(Op::Less, of(a), of(b)),
                Relation::LessEqual => graph.compare(Op::LessEqual, of(a), of(b)),
                Relation::Greater => graph.compare(Op::Less, of(b), of(a)),
                Relation::GreaterEqual => graph.compare(Op::LessEqual, of(b), of(a)),
                Relation::Equal => graph.compare(Op::Equal, of(a), of(b)),
            },
            Node::And([a, b]) => graph.and(of(a), of(b)),
            Node::Or([a, b]) => graph.or(of(a), of(b)),
            Node::Not(a) => graph.not(of(a)),
            Node::Geometry(..) => unreachable!("no formula spells it"),
        };
        ids.insert(index, id);
    }
    ids
}
