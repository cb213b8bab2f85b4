//! Prints one function of a kernel.

use cidg_ir::graph::{Batch, Graph, Id, Op, Stage};
use cidg_ir::motion::{Routine, Tree};
use cidg_ir::print::{Body, Page};
use cidg_ir::schedule::Cost;

use crate::dialect::{self, C, is_maths};
use crate::parameters::Parameters;

/// The kernel's functions so far, and the maths that they call.
#[derive(Default)]
pub struct Routines {
    /// Whether the iterations have a swell.
    pub swells: bool,
    pub page: Page,
    /// Each operation, with the count of numbers in each of its operands.
    pub maths: Vec<(Op, Vec<usize>)>,
}

impl Routines {
    /// An iteration is printed inside its loop, so that what depends on the start alone is computed once.
    pub fn print(&mut self, graph: &Graph, routine: &Routine, parameters: &Parameters) {
        let results = results(routine, self.swells);
        let roots: Vec<Id> = results.iter().map(|(_, id)| *id).collect();
        let stored = |id| {
            parameters.locals.iter().find(|(own, ..)| *own == id).map(|(_, name, _)| name.as_str())
        };
        let body = Body::new((&C, parameters.scope.clone()), graph, &roots, &stored);
        self.note_maths(graph, &roots);

        let page = &mut self.page;
        page.line("");
        page.line(format!("// {}", routine.summary));
        Cost::sentences(graph, routine).iter().for_each(|cost| page.line(format!("// {cost}")));
        let arguments = arguments(routine);
        let mut signature = vec!["const $_parameters *p".to_owned()];
        signature.extend(arguments.iter().map(|(name, tree)| match tree {
            Tree::Array(items) => format!("const double {name}[{}]", items.len()),
            Tree::Leaf(_) => format!("double {name}"),
            _ => format!("$_span_ {name}"),
        }));
        signature.push(match (&routine.unknown, &routine.result) {
            (Some(_), _) => "$_solver_ *solver".to_owned(),
            (None, Tree::Struct(..)) => "$_movement_ *result".to_owned(),
            (None, _) => format!("double result[{}]", results.len()),
        });
        page.open(format!("CIDG_INLINE_ void $_{}_({}) {{", routine.name, signature.join(", ")));
        page.line("(void)p;");
        for (_, local, source) in
            parameters.locals.iter().filter(|(id, ..)| body.references.contains_key(id))
        {
            page.line(format!("const double {local} = {source};"));
        }
        arguments.iter().for_each(|(name, tree)| unpack(page, &body, name, tree));
        let (once, repeated): (Vec<_>, Vec<_>) =
            body.statements.iter().partition(|it| it.stage < Stage::Iteration);
        once.into_iter().for_each(|statement| dialect::print(page, statement));
        if let Some(unknown) = &routine.unknown {
            page.open("do {");
            unpack(page, &body, "solver->u", unknown);
            repeated.into_iter().for_each(|statement| dialect::print(page, statement));
        }
        for (place, id) in &results {
            page.line(format!("{place} = {};", body.references[id].text.whole()));
        }
        if routine.unknown.is_some() {
            page.close("} while ($_goes_on_(solver));");
        }
        page.close("}");
    }

    fn note_maths(&mut self, graph: &Graph, roots: &[Id]) {
        for id in graph.reachable(roots, |_| true) {
            let op = graph.op(id);
            if let Some(Batch::Totals { terms, .. }) = graph.batch(id) {
                self.note_maths(graph, terms);
            } else if is_maths(op)
                && self.maths.iter().all(|(known, _)| known.function() != op.function())
            {
                self.maths.push((
                    op,
                    graph.operands(id).iter().map(|&id| graph.op(id).results()).collect(),
                ));
            }
        }
    }
}

fn arguments(routine: &Routine) -> Vec<(&'static str, &Tree)> {
    let is_leg = routine.name == "discrete_gradient";
    let name = |index, tree: &Tree| match (index, tree) {
        (_, Tree::Leaf(_)) => "time",
        (_, Tree::Struct(..)) => "span",
        (0, _) => {
            if is_leg {
                "from"
            } else {
                "position"
            }
        }
        (_, Tree::Array(items)) if items.len() == 2 => "gyration",
        _ => {
            if is_leg {
                "to"
            } else {
                "velocity"
            }
        }
    };
    routine.arguments.iter().enumerate().map(|(index, tree)| (name(index, tree), tree)).collect()
}

/// Gives the numbers of an argument the names by which the body reads them.
fn unpack(page: &mut Page, body: &Body<'_>, name: &str, tree: &Tree) {
    let sources: Vec<String> = match tree {
        Tree::Struct(_, fields) => {
            fields.iter().map(|(field, _)| format!("{name}.{field}")).collect()
        }
        Tree::Leaf(id) if body.references.contains_key(id) => return,
        _ => (0..tree.ids().len()).map(|index| format!("{name}[{index}]")).collect(),
    };
    let local =
        |(id, source)| Some(format!("{} = {source}", body.references.get(&id)?.text.whole()));
    match &tree.ids().into_iter().zip(sources).filter_map(local).collect::<Vec<_>>()[..] {
        [] => page.line(format!("(void){name};")),
        locals => page.line(format!("const double {};", locals.join(", "))),
    }
}

/// Where each result goes. Of a Jacobian the control needs only the diagonal, and the rotation too if the
/// stage `swells`.
fn results(routine: &Routine, swells: bool) -> Vec<(String, Id)> {
    let target = if routine.unknown.is_some() { "solver" } else { "result" };
    let places = |name: &str, ids: Vec<Id>| -> Vec<_> {
        ids.into_iter().enumerate().map(|(index, id)| (format!("{name}[{index}]"), id)).collect()
    };
    let member = |(name, tree): &(&str, Tree)| match (*name, tree) {
        ("swell", _) if !swells => Vec::new(),
        (_, Tree::Leaf(id)) => vec![(format!("{target}->{name}"), *id)],
        ("jacobian", Tree::Array(rows)) => {
            let (entries, size) = (tree.ids(), rows.len());
            let diagonal =
                places("solver->diagonal", entries.iter().copied().step_by(size + 1).collect());
            let turn = places("solver->turn", vec![entries[1], entries[2], entries[size + 2]]);
            if swells { [diagonal, turn].concat() } else { diagonal }
        }
        _ => places(&format!("{target}->{name}"), tree.ids()),
    };
    let parts = if let Tree::Tuple(items) = &routine.result {
        &items[..]
    } else {
        std::slice::from_ref(&routine.result)
    };
    let [Tree::Struct(_, members), weights @ ..] = parts else {
        return places(target, routine.result.ids());
    };
    members
        .iter()
        .flat_map(member)
        .chain(weights.iter().flat_map(|it| places("solver->weights", it.ids())))
        .collect()
}
