//! The order in which a routine's nodes are computed.

use std::collections::HashSet;

use crate::graph::{Graph, Id, Op};

/// Up to this many nodes, a routine is computed result by result.
const SMALL: usize = 300;

/// The nodes that `roots` need, each after its operands.
pub fn order(graph: &Graph, roots: &[Id], is_leaf: &dyn Fn(Id) -> bool) -> Vec<Id> {
    let mut leading = graph.reachable(roots, |id| !is_leaf(id));
    if leading.len() <= SMALL {
        // A CPU starts the oldest instruction first, and roots and divisions take longest.
        leading.retain(|&id| matches!(graph.op(id), Op::Sqrt | Op::Recip));
    } else {
        // Term by term of the user's formula, so that few values are live at a time.
        leading.sort_by_key(|&id| graph.origin(id));
    }
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    let mut pending: Vec<(Id, bool)> =
        leading.iter().chain(roots).rev().map(|&id| (id, false)).collect();
    while let Some((id, expanded)) = pending.pop() {
        if expanded {
            order.push(id);
        } else if seen.insert(id) {
            pending.push((id, true));
            if !is_leaf(id) {
                pending.extend(graph.operands(id).iter().rev().map(|&id| (id, false)));
            }
        }
    }
    order
}
