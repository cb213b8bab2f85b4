//! Turns a routine's graph into machine operations with a short critical path.

mod batch;
mod cost;
mod lower;
mod order;
mod regroup;

use std::collections::HashMap;

pub use cost::Cost;
pub use order::order;

use crate::graph::{Graph, Id};
use crate::motion::Routine;

/// Rewrites `routine` in the operations that a back end knows.
pub(crate) fn schedule(graph: &mut Graph, routine: &mut Routine, piecewise: bool) {
    let roots = lower::lower(graph, &routine.result.ids(), piecewise);
    let roots = regroup::regroup(graph, &roots);
    let roots = batch::batch(graph, &roots);
    for (leaf, root) in routine.result.leaves().into_iter().zip(roots) {
        *leaf = root;
    }
}

/// How often each of `nodes` is an operand of another, or one of the `roots`.
pub fn count_uses(graph: &Graph, nodes: &[Id], roots: &[Id]) -> HashMap<Id, usize> {
    let mut uses = HashMap::with_capacity(nodes.len());
    for &id in nodes.iter().flat_map(|&id| graph.operands(id)).chain(roots) {
        *uses.entry(id).or_default() += 1;
    }
    uses
}
