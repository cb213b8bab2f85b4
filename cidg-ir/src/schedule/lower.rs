//! Expands powers into products, and shares divisions.

use crate::graph::{Graph, Id, Op, Stage};

/// The `roots` without [`Op::Powi`] and [`Op::RecipOrZero`].
///
/// The quicker 1/√f gives NaN where the plain one is 0 or ∞, and the careful
/// path then takes over. A comparison could swallow that NaN, so `piecewise` models go without.
pub(super) fn lower(graph: &mut Graph, roots: &[Id], piecewise: bool) -> Vec<Id> {
    let reciprocal = |graph: &mut Graph, a: Id| {
        if graph.op(a) != Op::Sqrt || piecewise || graph.facts(a).stage == Stage::Parameters {
            return graph.intern(Op::Recip, &[a]);
        }
        let of_radicand = graph.intern(Op::Recip, &[graph.operand(a)]);
        graph.named_after(of_radicand, a, |name| format!("per_{name}_squared"));
        graph.intern(Op::RecipSqrt, &[a, of_radicand])
    };
    let nodes = graph.reachable(roots, |_| true);
    let images = graph.map(&nodes, |graph, id, operands| {
        let image = match (graph.op(id), operands) {
            (Op::Powi(n), &[a]) => power(graph, a, n),
            (Op::Recip | Op::RecipOrZero, &[a]) => {
                let image = reciprocal(graph, a);
                graph.named_after(image, a, |name| format!("per_{name}"))
            }
            (op, _) => graph.intern(op, operands),
        };
        graph.named_after(image, id, str::to_owned)
    });
    images.all(roots)
}

fn power(graph: &mut Graph, a: Id, n: u32) -> Id {
    let factors = match n {
        1 => return a,
        _ if n.is_multiple_of(2) => [power(graph, a, n / 2); 2],
        _ => [power(graph, a, n - 1), a],
    };
    graph.intern(Op::Mul, &factors)
}
