//! Operation counts, so that a change of cost shows in review.

use std::fmt;

use crate::graph::{Batch, Graph, Id, Op, Stage};
use crate::motion::Routine;

const KINDS: [&str; 9] = [
    "add",
    "mul",
    "fma",
    "div",
    "sqrt",
    "function",
    "other",
    "lookup",
    "loop (counted for one row)",
];

/// How many operations there are of each kind.
#[derive(Clone, Copy, Default)]
pub struct Cost([usize; KINDS.len()]);

impl Cost {
    /// The operations of a scheduled routine at one stage.
    pub fn of(graph: &Graph, routine: &Routine, stage: Stage) -> Self {
        let mut cost = Self::default();
        for id in graph.reachable(&routine.result.ids(), |id| graph.facts(id).stage >= stage) {
            if graph.facts(id).stage == stage {
                cost.count(graph, id);
            }
        }
        cost
    }

    /// One sentence for each stage of a routine.
    pub fn sentences(graph: &Graph, routine: &Routine) -> Vec<String> {
        let [once, each] = [Stage::Start, Stage::Iteration].map(|at| Self::of(graph, routine, at));
        match routine.unknown {
            Some(_) => vec![format!("Once a step: {once}."), format!("Each iteration: {each}.")],
            None => vec![format!("Cost: {once}.")],
        }
    }

    fn count(&mut self, graph: &Graph, id: Id) {
        if let Some(&Batch::Totals { list, ref terms }) = graph.batch(id) {
            let body = graph.reachable(terms, |id| graph.is_in_loop(id, list));
            let own = body.into_iter().filter(|&id| graph.is_in_loop(id, list));
            own.for_each(|id| self.count(graph, id));
            return self.0[8] += 1;
        }
        let kind = match graph.op(id) {
            _ if graph.operands(id).is_empty() => return,
            Op::Batch { .. } => 7,
            Op::Scale(_) | Op::Part(_) => return,
            Op::Add | Op::Sum => 0,
            Op::Mul | Op::MulOrZero | Op::RecipSqrt => 1,
            Op::MulAdd => 2,
            Op::Recip => 3,
            Op::Sqrt => 4,
            Op::Call(_) | Op::Slope(_) | Op::SlopeDerivatives => 5,
            Op::Cbrt | Op::Hypot | Op::Atan2 | Op::Powf => 5,
            _ => 6,
        };
        self.0[kind] += 1;
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let present = self.0.iter().zip(KINDS).filter(|(count, _)| **count > 0);
        let counts: Vec<String> = present.map(|(count, kind)| format!("{count} {kind}")).collect();
        f.write_str(&if counts.is_empty() { "nothing".to_owned() } else { counts.join(", ") })
    }
}
