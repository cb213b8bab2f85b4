//! Gathers the lookups at one place into one call, and the sums over one list into one loop.

use std::collections::HashMap;

use crate::graph::{Batch, Graph, Id, Op, Stage};

/// What the members of a batch have in common.
#[derive(PartialEq, Eq, Hash)]
enum Bond {
    Place(Option<u8>, Vec<Id>),
    /// The list, its rows, the stage and the depth.
    Loop(u32, [Id; 2], Stage, usize),
}

/// The `roots` with an [`Op::Batch`] for each [`Op::Lookup`] and [`Op::Total`].
pub(super) fn batch(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    let mut nodes = graph.reachable(roots, |_| true);
    // Totals that wait for equally many others cannot wait for each other.
    let mut depths: HashMap<Id, usize> = HashMap::with_capacity(nodes.len());
    let is_total = |id| matches!(graph.op(id), Op::Total(_));
    for &id in &nodes {
        let inner = graph.operands(id).iter().map(|operand| depths[operand]).max().unwrap_or(0);
        depths.insert(id, inner + usize::from(is_total(id)));
    }
    nodes.sort_by_key(|&id| (depths[&id], !is_total(id)));
    let bond = |graph: &Graph, id: Id| match (graph.op(id), graph.operands(id)) {
        (Op::Lookup { along, .. }, place) => Some(Bond::Place(along, place.to_vec())),
        (Op::Total(list), &[first, end, _]) => {
            Some(Bond::Loop(list, [first, end], graph.facts(id).stage, depths[&id]))
        }
        _ => None,
    };
    let mut groups: HashMap<Bond, Vec<Id>> = HashMap::new();
    for &id in &nodes {
        bond(graph, id).into_iter().for_each(|bond| groups.entry(bond).or_default().push(id));
    }
    if groups.is_empty() {
        return roots.to_vec();
    }

    let mut images: HashMap<Id, Id> = HashMap::with_capacity(nodes.len());
    for id in nodes {
        if images.contains_key(&id) {
            continue;
        }
        let operands: Vec<Id> = graph.operands(id).iter().map(|id| images[id]).collect();
        let mut members = bond(graph, id).and_then(|bond| groups.remove(&bond)).unwrap_or(vec![id]);
        let whole = graph.derived_from(id, |graph| match graph.op(id) {
            Op::Lookup { along, .. } => lookups(graph, along, &mut members, &operands),
            Op::Total(list) => {
                let terms = members.iter().map(|&id| images[&graph.operands(id)[2]]).collect();
                totals(graph, list, &operands[..2], terms)
            }
            op => graph.intern(op, &operands),
        });
        for (part, member) in members.into_iter().enumerate() {
            let image = if graph.batch(whole).is_some() { graph.part(whole, part) } else { whole };
            images.insert(member, graph.named_after(image, member, str::to_owned));
        }
    }
    roots.iter().map(|root| images[root]).collect()
}

/// Sorts the `members` too, since neighbouring taps share their sums.
fn lookups(graph: &mut Graph, along: Option<u8>, members: &mut [Id], place: &[Id]) -> Id {
    let tap = |id: &Id| if let Op::Lookup { tap, .. } = graph.op(*id) { Some(tap) } else { None };
    members.sort_by_key(tap);
    let taps = members.iter().filter_map(tap).collect();
    graph.add_batch(Batch::Lookups { along, taps }, place)
}

fn totals(graph: &mut Graph, list: u32, rows: &[Id], terms: Vec<Id>) -> Id {
    let mut outside = graph.reachable(&terms, |id| graph.is_in_loop(id, list));
    outside.retain(|&id| !graph.is_in_loop(id, list) && graph.value(id).is_none());
    graph.add_batch(Batch::Totals { list, terms }, &[rows, &outside].concat())
}
