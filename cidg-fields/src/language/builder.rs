//! The growing list of nodes: it resolves names, checks types and folds constants.

use std::collections::HashMap;

use super::function::Function;
use super::{FLUX, Index, MAX_OPERATIONS, Node, Program, Scope, advice, built_in_meaning};
use crate::fault::{Fault, Span, fail};

/// A node, and the text that it stands for.
#[derive(Clone)]
pub struct Operand {
    pub index: Index,
    pub span: Span,
}

/// A [`Node::Compare`] as it was written.
#[derive(Clone)]
pub struct Comparison {
    pub index: Index,
    pub sides: [Operand; 2],
}

pub struct Builder {
    scope: Scope,
    nodes: Vec<Node>,
    /// The value of each node that depends on nothing.
    constants: Vec<Option<f64>>,
    operations: usize,
    /// The names that have nodes.
    names: HashMap<String, Index>,
    /// A parameter gets its node at its first use, as it does in Rust.
    slots: HashMap<String, usize>,
    pub comparisons: Vec<Comparison>,
}

impl Builder {
    pub fn new(scope: Scope) -> Self {
        Self {
            scope,
            nodes: Vec::new(),
            constants: Vec::new(),
            operations: 0,
            names: HashMap::new(),
            slots: HashMap::new(),
            comparisons: Vec::new(),
        }
    }

    pub fn declare_parameter(&mut self, name: &str, slot: usize) {
        self.slots.insert(name.to_owned(), slot);
    }

    pub fn is_parameter(&self, name: &str) -> bool {
        self.slots.contains_key(name)
    }

    pub fn define(&mut self, name: &str, index: Index) {
        self.names.insert(name.to_owned(), index);
    }

    pub fn node(&self, index: Index) -> Node {
        self.nodes[index]
    }

    pub fn constant(&self, index: Index) -> Option<f64> {
        self.constants[index]
    }

    pub fn push(&mut self, mut node: Node) -> Index {
        let is_constant = !matches!(node, Node::Variable(_) | Node::Parameter(_))
            && node.operands_mut().iter().all(|&operand| self.constants[operand].is_some());
        let of = |operand: Index| self.constants[operand].unwrap_or(f64::NAN);
        let constant = is_constant.then(|| node.value(of, &[0.0; _], &[]));
        self.operations += usize::from(!is_constant);
        self.constants.push(constant);
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// [`push`](Self::push) for what the user wrote at `span`.
    pub(super) fn written(&mut self, node: Node, span: Span) -> Result<Operand, Fault> {
        let index = self.push(node);
        if self.operations > MAX_OPERATIONS {
            return fail(&span, format!("cidg takes at most {MAX_OPERATIONS} operations in all"));
        }
        match self.constant(index) {
            Some(value) if self.scope == Scope::Field && !value.is_finite() => {
                fail(&span, format!("this is {value}, which is not a finite number"))
            }
            _ => Ok(Operand { index, span }),
        }
    }

    pub fn number(&self, operand: &Operand) -> Result<Index, Fault> {
        if self.node(operand.index).is_condition() {
            let message = "this is a condition, but a number is needed: write if(condition, 1, 0)";
            return fail(&operand.span, message);
        }
        Ok(operand.index)
    }

    pub(super) fn condition(&self, operand: &Operand) -> Result<Index, Fault> {
        if !self.node(operand.index).is_condition() {
            let message = "this is a number, but a condition is needed: compare it, as in x > 0";
            return fail(&operand.span, message);
        }
        Ok(operand.index)
    }

    pub(super) fn name(&mut self, name: &str, span: Span) -> Result<Operand, Fault> {
        if let Some(&index) = self.names.get(name) {
            return Ok(Operand { index, span });
        }
        let objection = self.scope.objection(name).filter(|_| !self.is_parameter(name));
        if let Some((meaning, objection)) = built_in_meaning(name).zip(objection) {
            return fail(&span, format!("`{name}` is {meaning}, but {objection}"));
        }
        let parameter = self.slots.get(name).copied().map(|slot| self.push(Node::Parameter(slot)));
        let Some(index) = parameter.or_else(|| self.built_in(name)) else {
            return fail(&span, self.unknown(name));
        };
        self.define(name, index);
        Ok(Operand { index, span })
    }

    fn unknown(&self, name: &str) -> String {
        let built_in: Vec<&str> = self.scope.names().collect();
        let mut otherwise = format!("use numbers, functions and {}", built_in.join(", "));
        if self.scope == Scope::Field {
            otherwise += ", or add it to [parameters] or [definitions]";
        }
        let own = self.names.keys().chain(self.slots.keys()).map(String::as_str);
        advice::unknown_name(name, own.chain(built_in), &otherwise)
    }

    /// Refuses a name before a bracket that is not that of a function.
    pub(super) fn check_callable(&self, name: &str, span: &Span) -> Result<(), Fault> {
        if super::function::names().any(|function| function == name) {
            return Ok(());
        }
        let is_own = self.names.contains_key(name) || self.is_parameter(name);
        if is_own || built_in_meaning(name).is_some() {
            return fail(span, "this is not a function: to multiply, write * before the bracket");
        }
        fail(span, advice::unknown_function(name))
    }

    pub(super) fn call(
        &mut self,
        name: &str,
        given: &[Operand],
        span: Span,
    ) -> Result<Operand, Fault> {
        let node = match (name, given) {
            ("if", [condition, yes, no]) => {
                Node::If([self.condition(condition)?, self.number(yes)?, self.number(no)?])
            }
            ("if", _) => {
                return fail(&span, advice::arguments(name, &["condition", "a", "b"], given.len()));
            }
            ("powi", [base, exponent]) => Node::Powi(self.number(base)?, self.whole(exponent)?),
            ("powi", _) => return fail(&span, advice::arguments(name, &["x", "n"], given.len())),
            _ => self.table_call(name, given, &span)?,
        };
        self.written(node, span)
    }

    fn table_call(&mut self, name: &str, given: &[Operand], span: &Span) -> Result<Node, Fault> {
        let Some(function) = Function::find(name) else {
            return fail(span, advice::unknown_function(name));
        };
        let mut arguments =
            given.iter().map(|operand| self.number(operand)).collect::<Result<Vec<_>, _>>()?;
        match (name, &arguments[..]) {
            ("min" | "max", &[first, ref middle @ .., last]) => {
                let so_far =
                    middle.iter().fold(first, |a, &b| self.push(call_node(function, &[a, b])));
                arguments = vec![so_far, last];
            }
            ("clamp", &[_, low, high])
                if self.constant(low).zip(self.constant(high)).is_some_and(|(a, b)| a > b) =>
            {
                return fail(span, "the bounds are out of order: write clamp(x, low, high)");
            }
            _ => {}
        }
        if arguments.len() != function.spelling.arguments.len() {
            return fail(span, advice::arguments(name, function.spelling.arguments, given.len()));
        }
        Ok(call_node(function, &arguments))
    }

    /// A call that the language itself makes.
    pub(super) fn own_call(&mut self, name: &str, arguments: &[Index]) -> Index {
        self.push(call_node(Function::find(name).expect("it is in the table"), arguments))
    }

    fn whole(&self, exponent: &Operand) -> Result<i32, Fault> {
        match self.constant(self.number(exponent)?) {
            Some(value) if f64::from(value as i32) == value => Ok(value as i32),
            _ => fail(
                &exponent.span,
                "`powi` needs a fixed whole number: write x^y for other powers",
            ),
        }
    }

    /// A node, or its value if it is constant.
    fn folded(&self, index: Index) -> Node {
        match self.constant(index) {
            Some(value) if self.node(index).is_condition() => Node::Truth(value != 0.0),
            Some(value) => Node::Number(value),
            None => self.node(index),
        }
    }

    /// The nodes that `results` need, in order, with constants folded.
    pub(super) fn needed(&self, results: &[Index]) -> Vec<(Index, Node)> {
        let (mut is_needed, mut found) = (vec![false; self.nodes.len()], Vec::new());
        results.iter().for_each(|&index| is_needed[index] = true);
        for index in (0..self.nodes.len()).rev() {
            if is_needed[index] {
                let mut node = self.folded(index);
                node.operands_mut().iter().for_each(|&operand| is_needed[operand] = true);
                found.push((index, node));
            }
        }
        found.reverse();
        found
    }

    pub fn depends_on_position(&self, index: Index) -> bool {
        self.needed(&[index]).iter().any(|(_, node)| matches!(node, Node::Variable(0..=2 | FLUX)))
    }

    pub fn program<const N: usize>(&self, results: [Index; N]) -> Program<N> {
        let (mut places, mut nodes) = (vec![0; self.nodes.len()], Vec::new());
        for (index, mut node) in self.needed(&results) {
            node.operands_mut().iter_mut().for_each(|operand| *operand = places[*operand]);
            places[index] = nodes.len();
            nodes.push(node);
        }
        let reads_flux = nodes.iter().any(|node| matches!(node, Node::Variable(FLUX)));
        Program { nodes, reads_flux, results: results.map(|index| places[index]) }
    }
}

fn call_node(function: Function, arguments: &[Index]) -> Node {
    Node::Call(
        function,
        std::array::from_fn(|place| *arguments.get(place).unwrap_or(&arguments[0])),
    )
}
