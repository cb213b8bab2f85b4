//! The numbers that a header's routines start from: settable ones, and fixed ones.

use std::collections::HashMap;

use cidg_core::__private::prelude::Carried;
use cidg_ir::graph::Id;
use cidg_ir::print::Names;

use crate::dialect::{KEYWORDS, RESERVED, literal};

pub struct Parameters {
    /// The scope of a routine, in which each parameter has its local.
    pub scope: Names,
    /// Each one's node, its local, and what that is set to.
    pub locals: Vec<(Id, String, String)>,
    /// The members of the struct, with their defaults.
    pub members: Vec<(String, f64)>,
}

impl Parameters {
    pub fn new(kernel: &dyn Carried, settable: &[Option<String>]) -> Self {
        let definition = kernel.blueprint().definition();
        let scope = Names::without(KEYWORDS.split_whitespace().chain(RESERVED.split_whitespace()));
        let (mut all, mut known) =
            (Self { scope, locals: Vec::new(), members: Vec::new() }, HashMap::new());
        for (index, ((_, id), value)) in
            definition.parameters().into_iter().zip(kernel.parameters()).enumerate()
        {
            let source = match settable.get(index).and_then(Option::as_ref) {
                // The parts of a sum share a parameter that has one name and one value.
                Some(name) => format!(
                    "p->{}",
                    known
                        .entry((name, value.to_bits()))
                        .or_insert_with(|| all.add_member(name, value, settable))
                ),
                None => literal(value),
            };
            all.locals.push((
                id,
                all.scope.fresh(definition.graph.name(id).unwrap_or_default()),
                source,
            ));
        }
        all
    }

    /// The user's name, as far as C allows it.
    fn add_member(&mut self, name: &str, value: f64, all: &[Option<String>]) -> String {
        let plain =
            |c: char| if c.is_ascii() { c.to_string() } else { format!("u{:04x}", u32::from(c)) };
        let others = all.iter().flatten().filter(|&other| other != name);
        let members = others.chain(self.members.iter().map(|(own, _)| own)).map(String::as_str);
        let taken: Vec<_> = KEYWORDS.split_whitespace().chain(["data"]).chain(members).collect();
        let mut member: String = name.chars().map(plain).collect();
        while taken.contains(&&*member) {
            member.push('_');
        }
        self.members.push((member.clone(), value));
        member
    }
}
