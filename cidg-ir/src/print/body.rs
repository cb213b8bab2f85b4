//! Turns a routine's nodes into statements, and folds single-use values into their users.

use std::collections::{HashMap, HashSet};

use super::{Dialect, Loop, Names, Text};
use crate::graph::{AXES, Batch, Graph, Id, Op, Stage, TIME};
use crate::schedule::{count_uses, order};

/// An operand is folded into its user only while that stays this short.
const MAX_EXPRESSION_WIDTH: usize = 64;

/// About the operations that the code around a lookup takes.
const LOOKUP: usize = 10;

/// Gives a name to a value, or to some of several.
pub struct Statement {
    pub op: Op,
    pub stage: Stage,
    /// The name of the node itself, unless only its parts are read.
    pub whole: Option<String>,
    /// The names of its results, if it has several.
    pub parts: Vec<Option<String>>,
    pub value: String,
    pub reads: Vec<String>,
    pub operations: usize,
}

impl Statement {
    pub fn defines(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().chain([&self.whole]).flatten().map(String::as_str)
    }
}

/// A value as its users refer to it.
#[derive(Clone)]
pub struct Reference {
    pub text: Text,
    /// The variables in the text.
    pub reads: Vec<String>,
    operations: usize,
}

impl Reference {
    fn leaf(text: Text, reads: Vec<String>) -> Self {
        Self { text, reads, operations: 0 }
    }

    fn variable(name: &str) -> Self {
        Self::leaf(Text::atom(name), vec![name.to_owned()])
    }
}

/// The statements that compute some nodes.
pub struct Body<'a> {
    graph: &'a Graph,
    dialect: &'a dyn Dialect,
    names: Names,
    /// Temporaries are numbered within their owner, so a change to one term renames nothing elsewhere.
    owners: HashMap<Id, &'a str>,
    temporaries: HashMap<&'a str, usize>,
    /// The results that are read, of nodes that have several.
    parts: HashMap<(Id, usize), Id>,
    pub references: HashMap<Id, Reference>,
    pub statements: Vec<Statement>,
}

impl<'a> Body<'a> {
    /// `stored` gives the name of each node that is already there.
    pub fn new(
        (dialect, names): (&'a dyn Dialect, Names),
        graph: &'a Graph,
        roots: &[Id],
        stored: &dyn Fn(Id) -> Option<&'a str>,
    ) -> Self {
        Self::within(graph, roots, stored, (dialect, names, HashMap::new()))
    }

    /// The same for a loop's body, which sees the names and the `outer` values of the code around it.
    fn within(
        graph: &'a Graph,
        roots: &[Id],
        stored: &dyn Fn(Id) -> Option<&'a str>,
        (dialect, names, outer): (&'a dyn Dialect, Names, HashMap<Id, Reference>),
    ) -> Self {
        let is_leaf = |id: Id| {
            graph.operands(id).is_empty() || stored(id).is_some() || outer.contains_key(&id)
        };
        let mut body = Self {
            graph,
            dialect,
            names,
            owners: owners(graph, roots, &is_leaf),
            temporaries: HashMap::new(),
            parts: HashMap::new(),
            references: HashMap::new(),
            statements: Vec::new(),
        };
        let (leaves, order): (Vec<Id>, Vec<Id>) =
            order(graph, roots, &is_leaf).into_iter().partition(|&id| is_leaf(id));
        for id in leaves {
            let reference = outer.get(&id).cloned().unwrap_or_else(|| body.leaf(id, stored(id)));
            body.references.insert(id, reference);
        }

        let uses = count_uses(graph, &order, roots);
        let mut bound: HashSet<Id> = roots.iter().copied().collect();
        let mut passed_whole = HashSet::new();
        for &id in &order {
            for &operand in graph.operands(id) {
                if let Op::Part(part) = graph.op(id) {
                    body.parts.insert((operand, part), id);
                } else if graph.op(operand).results() > 1 {
                    passed_whole.insert(operand);
                } else if graph.facts(operand).stage < graph.facts(id).stage
                    || graph.batch(id).is_some()
                {
                    bound.insert(operand);
                }
            }
        }
        for &id in &order {
            if matches!(graph.op(id), Op::Part(_)) {
                continue;
            }
            let batch = graph.batch(id);
            let reference = match batch {
                Some(batch) => body.batch(id, batch),
                None => body.expression(id),
            };
            let is_wanted =
                uses[&id] > 1 || bound.contains(&id) || graph.name(id).is_some() || batch.is_some();
            if graph.op(id).results() > 1 {
                body.bind_parts(id, reference, passed_whole.contains(&id));
            } else if is_wanted && reference.operations > 0 {
                body.bind(id, reference);
            } else {
                body.references.insert(id, reference);
            }
        }
        body
    }

    fn leaf(&mut self, id: Id, field: Option<&str>) -> Reference {
        let text = match (self.graph.op(id), field) {
            (Op::Coordinate(TIME), _) => {
                self.names.reserve("time");
                return Reference::variable("time");
            }
            (Op::Coordinate(axis), _) => return Reference::variable(AXES[axis]),
            (Op::Input(name, _), _) => {
                self.names.reserve(name);
                return Reference::variable(name);
            }
            (Op::Constant(value), _) => Text::number(self.dialect, value.get()),
            (op, name) => Text::atom(self.dialect.leaf(op, name.unwrap_or_default())),
        };
        Reference::leaf(text, Vec::new())
    }

    fn expression(&mut self, id: Id) -> Reference {
        let operands = self.graph.operands(id);
        loop {
            let parts: Vec<&Reference> = operands.iter().map(|id| &self.references[id]).collect();
            let texts: Vec<Text> = parts.iter().map(|part| part.text.clone()).collect();
            let text = Text::operation(self.dialect, self.graph.op(id), &texts);
            let widest = (0..parts.len())
                .filter(|&i| parts[i].operations > 0)
                .max_by_key(|&i| texts[i].len());
            match widest {
                Some(i) if text.len() > MAX_EXPRESSION_WIDTH => {
                    self.bind(operands[i], parts[i].clone())
                }
                _ => {
                    let own = usize::from(!matches!(self.graph.op(id), Op::Scale(_)));
                    return Reference {
                        text,
                        reads: parts.iter().flat_map(|part| part.reads.clone()).collect(),
                        operations: own + parts.iter().map(|part| part.operations).sum::<usize>(),
                    };
                }
            }
        }
    }

    fn batch(&self, id: Id, batch: &Batch) -> Reference {
        let operands = self.graph.operands(id);
        let texts = |ids: &[Id], body: &Self| {
            ids.iter().map(|id| body.references[id].text.whole()).collect::<Vec<_>>()
        };
        let (text, operations) = match *batch {
            Batch::Lookups { along, ref taps } => {
                (self.dialect.look_up(&texts(operands, self), along, taps), LOOKUP)
            }
            Batch::Totals { list, ref terms } => {
                let outer =
                    operands[2..].iter().map(|id| (*id, self.references[id].clone())).collect();
                let body = Self::within(
                    self.graph,
                    terms,
                    &|_| None,
                    (self.dialect, self.names.clone(), outer),
                );
                let reads_row = terms.iter().any(|&id| self.graph.is_in_loop(id, list));
                let (rows, statements) = (&texts(&operands[..2], self), &body.statements);
                let text = self.dialect.total(&Loop {
                    list,
                    rows,
                    reads_row,
                    statements,
                    terms: &texts(terms, &body),
                });
                (text, 1 + statements.iter().map(|it| it.operations).sum::<usize>())
            }
        };
        let reads = operands.iter().flat_map(|id| self.references[id].reads.clone()).collect();
        Reference { text: Text::atom(text), reads, operations }
    }

    fn fresh_name(&mut self, id: Id) -> String {
        if let Some(name) = self.graph.name(id) {
            return self.names.fresh(name);
        }
        let owner = self.owners[&id];
        let count = self.temporaries.entry(owner).or_default();
        *count += 1;
        self.names.fresh(&format!("{owner}_t{count}"))
    }

    /// Gives the node a variable, by which its users know it from now on.
    fn declare(&mut self, id: Id) -> String {
        let name = self.fresh_name(id);
        self.references.insert(id, Reference::variable(&name));
        name
    }

    fn push(
        &mut self,
        id: Id,
        whole: Option<String>,
        parts: Vec<Option<String>>,
        value: Reference,
    ) {
        let (op, stage, Reference { text, reads, operations }) =
            (self.graph.op(id), self.graph.facts(id).stage, value);
        self.statements.push(Statement {
            op,
            stage,
            whole,
            parts,
            value: text.whole(),
            reads,
            operations,
        });
    }

    fn bind(&mut self, id: Id, value: Reference) {
        let name = self.declare(id);
        self.push(id, Some(name), Vec::new(), value);
    }

    fn bind_parts(&mut self, id: Id, value: Reference, passed_whole: bool) {
        let parts = (0..self.graph.op(id).results())
            .map(|part| self.parts.get(&(id, part)).copied().map(|part| self.declare(part)))
            .collect();
        let whole = passed_whole.then(|| self.declare(id));
        self.push(id, whole, parts, value);
    }
}

/// For each node, the name of its nearest user that has one.
fn owners<'a>(
    graph: &'a Graph,
    roots: &[Id],
    is_leaf: &dyn Fn(Id) -> bool,
) -> HashMap<Id, &'a str> {
    let mut owners = HashMap::new();
    let mut pending: Vec<(Id, &str)> = roots.iter().rev().map(|&id| (id, "result")).collect();
    while let Some((id, owner)) = pending.pop() {
        let owner = graph.name(id).unwrap_or(owner);
        if !owners.contains_key(&id) && !is_leaf(id) {
            owners.insert(id, owner);
            pending.extend(graph.operands(id).iter().rev().map(|&id| (id, owner)));
        }
    }
    owners
}
