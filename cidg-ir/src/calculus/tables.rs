//! The chain rule for a table, one argument at a time:
//! [f(g, h)] = f[g(a), g(b); h(a)] · [g] + f[g(b); h(a), h(b)] · [h].

use super::rules::Rule;
use crate::graph::{Id, Tap, Weight};

impl Rule<'_> {
    pub(super) fn table(&mut self, tap: Tap, operands: &[Id]) -> Id {
        let mut corner: Vec<Id> = operands.iter().map(|&id| self.ends(id)[0]).collect();
        let mut quotient = self.graph.zero();
        for (axis, &argument) in operands[1..].iter().enumerate() {
            let ([start, end], inner) = (self.ends(argument), (self.of)(argument));
            if !self.graph.is_zero(inner) {
                let slope = if start == end {
                    self.graph.lookup(tap.by(axis), None, &corner)
                } else {
                    self.graph.lookup(
                        tap.by(axis),
                        Some(axis as u8),
                        &[&corner, &[end][..]].concat(),
                    )
                };
                let term = self.graph.mul(slope, inner);
                quotient = self.graph.sum(quotient, term);
            }
            corner[1 + axis] = end;
        }
        quotient
    }

    /// Means appear in quotients only, and those are only ever differentiated, once.
    pub(super) fn table_mean(&mut self, tap: Tap, along: u8, operands: &[Id]) -> Id {
        let (leg, last) = (usize::from(along), operands.len() - 2);
        let mut derivative = self.graph.zero();
        for (place, &argument) in operands[1..].iter().enumerate() {
            let by_argument = match place {
                _ if place == last => tap.by(leg).weighted(Weight::End),
                _ if place == leg => tap.by(leg).weighted(Weight::Start),
                axis => tap.by(axis),
            };
            let slope = self.graph.lookup(by_argument, Some(along), operands);
            let term = self.graph.mul(slope, (self.of)(argument));
            derivative = self.graph.sum(derivative, term);
        }
        derivative
    }
}
