//! A model's mathematics before scheduling, short enough to review.

mod notation;

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use self::notation::Term;
use crate::calculus::{discrete_gradient, ends};
use crate::definition::{Definition, Magnetism};
use crate::graph::{AXES, Graph, Id, Op};
use crate::kernel::Kernel;
use crate::schedule::{Cost, count_uses};

/// A shared term up to this long is repeated. Any term beyond the other length gets a line of its own.
const REPEATED: usize = 24;
const LONGEST: usize = 90;

const QUOTIENTS: &str = "\
The quotients of U, from (x0, y0, z0) to (x1, y1, z1) along x, then y, then z.
# a_100 is a at (x1, y0, z0), a_qx its quotient on the leg along x, and f[a, b] the slope of f.";

/// U, B and each quotient in the user's names, and the operation counts of `kernel`.
///
/// `origins` says how the parameters are computed. If it is empty, they are only listed.
pub fn outline(definition: &Definition, kernel: &Kernel, origins: &str) -> String {
    let mut page = Page::default();
    let mut named = definition.clone();
    let parameters: Vec<Id> = definition.parameters().into_iter().map(|(_, id)| id).collect();
    if !parameters.is_empty() {
        let names: Vec<String> =
            parameters.iter().map(|&id| page.bind(&mut named.graph, id)).collect();
        page.heading("Parameters");
        if origins.is_empty() {
            names.chunks(6).for_each(|names| page.line(&names.join(", ")));
        }
        origins.lines().for_each(|line| page.line(line));
    }
    page.section(&mut named.graph, "Potential", "U", &[definition.potential]);
    let Magnetism { field, vector_potential } = definition.magnetism;
    if vector_potential.is_none() || !field.iter().all(|&id| named.graph.is_zero(id)) {
        page.section(&mut named.graph, "Magnetic field", "B", &field);
    }
    if let Some(vector_potential) = vector_potential {
        page.section(&mut named.graph, "Vector potential", "A", &vector_potential);
    }
    if !definition.electric_field.iter().all(|&id| named.graph.is_zero(id)) {
        page.section(
            &mut named.graph,
            "Electric field, beside −∇U",
            "E",
            &definition.electric_field,
        );
    }

    // What is derived takes its names from those that the page has just settled.
    let (mut graph, fields) = named.fields();
    if definition.has_vector_potential() {
        page.section(&mut graph, "The magnetic field, with the curl of A", "B", &fields.field);
    }
    if fields.electric != definition.electric_field {
        page.section(&mut graph, "The electric field, with −∂A/∂t", "E", &fields.electric);
    }
    if graph.facts(fields.potential).spatial_axes() != 0 {
        let ends = ends(&mut graph);
        let gradient = discrete_gradient(&mut graph, fields.potential, ends, [0, 1, 2]);
        for id in graph.reachable(&gradient, |_| true) {
            if let Some(name) = graph.name(id).filter(|name| page.is_at_corner(name)) {
                page.terms.insert(id, Term::atom(name));
            }
        }
        page.section(&mut graph, QUOTIENTS, "G", &gradient);
    }
    page.heading("Operations after scheduling");
    for routine in &kernel.routines {
        page.line(&format!(
            "{:<18} {}",
            routine.name,
            Cost::sentences(&kernel.graph, routine).join(" ")
        ));
    }
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
    /// How later lines refer to each node that has been dealt with.
    terms: HashMap<Id, Term>,
    /// The names in use, each with the last number that was appended to it.
    names: HashMap<String, usize>,
}

impl Page {
    fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "{line}");
    }

    fn heading(&mut self, title: &str) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        self.line(&format!("{gap}# {title}"));
    }

    /// Whether this is a name from the page, with the tag of a corner.
    fn is_at_corner(&self, name: &str) -> bool {
        name.rsplit_once('_').is_some_and(|(stem, tag)| {
            self.names.contains_key(stem) && ["000", "100", "110", "111"].contains(&tag)
        })
    }

    /// Gives the node a name of its own, by which later lines know it.
    fn bind(&mut self, graph: &mut Graph, id: Id) -> String {
        let stem = graph.name(id).filter(|name| !name.is_empty()).unwrap_or("t").to_owned();
        let mut name = stem.clone();
        while self.names.contains_key(&name) || AXES.contains(&&*name) || name == "t" {
            let count = self.names.entry(stem.clone()).or_insert(usize::from(stem != "t"));
            *count += 1;
            name = if stem == "t" { format!("t{count}") } else { format!("{stem}_{count}") };
        }
        self.names.insert(name.clone(), 1);
        graph.rename(id, name.clone());
        self.terms.insert(id, Term::atom(&name));
        name
    }

    /// The lines that lead to `roots`, which are `symbol` or its components.
    fn section(&mut self, graph: &mut Graph, title: &str, symbol: &str, roots: &[Id]) {
        self.heading(title);
        let mut nodes = graph.reachable(roots, |id| !self.terms.contains_key(&id));
        nodes.retain(|id| !self.terms.contains_key(id));
        let (uses, roots_alone): (_, HashSet<Id>) =
            (count_uses(graph, &nodes, roots), roots.iter().copied().collect());
        for id in nodes {
            let term = Term::of(graph, id, &|id| self.terms[&id].clone());
            let is_hidden = graph.op(id).results() > 1
                || matches!(graph.op(id), Op::Slope(_)) && uses[&id] == 1;
            let is_last = roots_alone.contains(&id) && uses[&id] == 1;
            let is_long = term.len() > if uses[&id] > 1 { REPEATED } else { LONGEST };
            if is_hidden || is_last || !(is_long || graph.name(id).is_some()) {
                self.terms.insert(id, term);
            } else {
                let name = self.bind(graph, id);
                self.line(&format!("{name} = {term}"));
            }
        }
        for (root, axis) in roots.iter().zip(AXES) {
            let axis = if roots.len() == 1 { "" } else { axis };
            self.line(&format!("{symbol}{axis} = {}", self.terms[root]));
        }
    }
}
