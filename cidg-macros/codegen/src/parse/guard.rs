//! Lets the host program skip what the parameters alone rule out, as in
//! `if x > 0.0 && i < self.terms.len() { self.terms[i] }`.

use std::collections::HashMap;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use super::interpreter::Interpreter;
use crate::graph::{Id, Op, Parameter};

/// A condition of more parts than this counts as undecided.
const MAX_PARTS: usize = 64;

/// A condition of the host program, and the number of its parts.
type Test = Option<(TokenStream, usize)>;

impl Interpreter<'_> {
    /// The condition that the host program has passed this point.
    pub(super) fn flag(&mut self) -> Id {
        let slot = self.host.flag();
        let flag = self.reading(slot);
        let is_unset = self.graph.equals_zero(flag);
        self.graph.not(is_unset)
    }

    /// A host condition under which `condition` has the given value at every position, if there is one.
    pub(super) fn certainly(&self, condition: Id, value: bool) -> Option<TokenStream> {
        let is_logic = |id| matches!(self.graph.op(id), Op::And | Op::Or | Op::Not);
        // For each node: when it is certainly false, and when certainly true.
        let mut tests: HashMap<Id, [Test; 2]> = HashMap::new();
        for id in self.graph.reachable(&[condition], is_logic) {
            let of = |operand: usize, value: usize| {
                tests[&self.graph.operands(id)[operand]][value].clone()
            };
            let test = match self.graph.op(id) {
                Op::Not => [of(0, 1), of(0, 0)],
                Op::And => [either(of(0, 0), of(1, 0)), both(of(0, 1), of(1, 1))],
                Op::Or => [both(of(0, 0), of(1, 0)), either(of(0, 1), of(1, 1))],
                Op::Equal => match self.host.parameter(self.graph.op(self.graph.operand(id))) {
                    Some(Parameter { slot, .. }) => {
                        let flag = self.host.flags().get(&slot);
                        [flag.map(|flag| (quote!(#flag), 1)), flag.map(|flag| (quote!(!#flag), 1))]
                    }
                    _ => [None, None],
                },
                _ => [None, None],
            };
            tests.insert(id, test);
        }
        tests[&condition][usize::from(value)].clone().map(|(test, _)| test)
    }

    /// After a `return`, takes the host program out of every block in which that was certain.
    pub(super) fn leave_in_host(&mut self) {
        let (mut certain, mut exits) = (quote!(true), Vec::new());
        for depth in (0..self.frame.conditions.len()).rev() {
            let condition = &self.frame.conditions[depth];
            if !condition.in_host {
                let Some(test) = self.certainly(condition.holds, true) else { break };
                certain = quote!(#certain && #test);
            }
            exits.push((depth.checked_sub(1), certain.clone()));
        }
        for (side, certain) in exits.into_iter().rev() {
            let label = match side {
                Some(side) if self.frame.conditions[side].in_host => continue,
                Some(side) => &mut self.frame.conditions[side].exit,
                None => &mut self.frame.exit,
            };
            let host = &mut self.host;
            let label = label.get_or_insert_with(|| {
                Lifetime::new(
                    &format!("'{}", host.fresh(&format_ident!("returned"))),
                    Span::call_site(),
                )
            });
            let is_unconditional = certain.clone().into_iter().count() == 1;
            host.code(if is_unconditional {
                quote!(break #label;)
            } else {
                quote!(if #certain { break #label; })
            });
            if is_unconditional {
                break;
            }
        }
    }
}

fn both(a: Test, b: Test) -> Test {
    let ((a, n), (b, m)) = (a?, b?);
    (n + m <= MAX_PARTS).then(|| (quote!((#a && #b)), n + m))
}

fn either(a: Test, b: Test) -> Test {
    match (a, b) {
        (Some((a, n)), Some((b, m))) if n + m <= MAX_PARTS => Some((quote!((#a || #b)), n + m)),
        (a, b) => a.or(b),
    }
}
