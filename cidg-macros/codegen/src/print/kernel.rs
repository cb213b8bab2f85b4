//! Prints a kernel: the struct of its parameters, and its functions.

use std::collections::{HashMap, HashSet};

use super::{dialect, routine};
use crate::graph::{Graph, Id, Op, Parameter};
use cidg_ir::print::{Names, Page};
use cidg_ir::{Definition, Kernel};

/// The fields of a kernel's struct.
pub(super) struct Fields {
    /// What the user's code computes, with the field for each.
    pub given: Vec<(Parameter, String)>,
    /// What the kernel's own code derives from those, once for a stepper.
    derived: Vec<Id>,
    names: HashMap<Id, String>,
    /// Whether there is a field `data` too, with tables and lists.
    pub has_data: bool,
}

impl Fields {
    pub fn new(definition: &Definition, kernel: &Kernel) -> Self {
        let graph = &kernel.graph;
        let mut derived = kernel.stored();
        derived.retain(|&id| !graph.operands(id).is_empty());
        let mut scope = Names::default();
        let has_data = definition.has_data();
        if has_data {
            scope.reserve("data");
        }
        let mut fields = Self { given: Vec::new(), derived, names: HashMap::new(), has_data };
        for (parameter, id) in definition.parameters() {
            let name = scope.fresh(graph.name(id).unwrap_or_default());
            fields.given.push((parameter, name.clone()));
            fields.names.insert(id, name);
        }
        for &id in &fields.derived {
            let sources = graph.reachable(&[id], |_| true);
            let source = sources.iter().find_map(|source| fields.names.get(source));
            let is_reciprocal = graph.op(id) == Op::Recip && sources.len() == 2;
            let prefix = if is_reciprocal { "per" } else { "from" };
            let name = format!("{prefix}_{}", source.map_or("constants", String::as_str));
            fields.names.insert(id, scope.fresh(&name));
        }
        fields
    }

    pub fn has_derived(&self) -> bool {
        !self.derived.is_empty()
    }
}

pub(super) fn print(kernel: &Kernel, fields: &Fields) -> String {
    let graph = &kernel.graph;
    let mut page = Page::default();
    page.line(if fields.has_data {
        "#[derive(Clone, Default)]"
    } else {
        "#[derive(Clone, Copy, Default)]"
    });
    page.open("pub struct Compiled {");
    fields.given.iter().for_each(|(_, name)| page.line(format!("pub {name}: f64,")));
    fields.derived.iter().for_each(|id| page.line(format!("{}: f64,", fields.names[id])));
    if fields.has_data {
        page.line("pub data: Data,");
    }
    page.close("}");
    if fields.has_derived() {
        print_derive(&mut page, graph, fields);
    }

    page.line("");
    page.open("impl Routines for Compiled {");
    page.line(format!("const OPERATIONS: usize = {};", kernel.operations()));
    page.open("const TRAITS: Option<Traits> = Some(Traits {");
    let traits = [
        ("piecewise", kernel.piecewise),
        ("may_jump", kernel.may_jump),
        ("keeps_speed", kernel.keeps_speed),
        ("swells", kernel.swells),
        ("timed", kernel.timed),
        ("electric", kernel.electric),
        ("relativistic", kernel.motion.is_relativistic),
    ];
    traits.iter().for_each(|(name, holds)| page.line(format!("{name}: {holds},")));
    page.close("});");
    page.close("}");

    page.line("");
    if kernel.motion.is_centre {
        page.open("impl CentreKernel for Compiled {");
    } else {
        page.open("impl Kernel for Compiled {");
        page.line(format!("const SEPARABLE: bool = {};", kernel.separable));
        page.line(format!("const GRADIENT_PATTERN: [bool; 3] = {:?};", kernel.gradient_pattern));
        page.line(format!("const FIELD_PATTERN: [bool; 3] = {:?};", kernel.field_pattern));
    }
    for routine in &kernel.routines {
        page.line("");
        routine::print(&mut page, graph, routine, &fields.names);
    }
    page.close("}");
    page.text
}

fn print_derive(page: &mut Page, graph: &Graph, fields: &Fields) {
    let given = |id| matches!(graph.op(id), Op::Parameter(_)).then(|| fields.names[&id].as_str());
    let body = dialect::body(graph, &fields.derived, &given);
    let reads = fields.derived.iter().flat_map(|id| &body.references[id].reads);
    let mut read_later: HashSet<&str> = reads.map(String::as_str).collect();
    page.line("");
    page.open("impl Compiled {");
    page.line("// What depends on the parameters alone.");
    page.open("pub fn derive(&mut self) {");
    page.line("type L = Portable;");
    let statements: Vec<_> = body.statements.iter().collect();
    routine::print_pieces(page, &routine::pieces(&statements, &mut read_later));
    for id in &fields.derived {
        page.line(format!(
            "self.{} = {}.get();",
            fields.names[id],
            body.references[id].text.whole()
        ));
    }
    page.close("}");
    page.close("}");
}
