//! A loop whose length only the run time knows.
//!
//! The host program runs it, and stores what the body reads as the rows of a list. The body itself is
//! read once, and what it adds to each variable becomes a sum over those rows.

use std::collections::{HashMap, HashSet};

use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Expr, ExprForLoop, parse_quote};

use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::syntax::{assigning, identifier, unparenthesised};
use super::value::Value;
use crate::graph::{Id, Op};

/// A loop, and the nodes that stand for its variables as a pass through it finds them.
struct Rows {
    list: u32,
    range: [Id; 2],
    stand_ins: Vec<Id>,
}

/// The first of the columns that no list has.
const STAND_INS: u32 = 1 << 31;

/// One component of a leaf, if that stands for a loop's variable.
pub(super) fn component_of_stand_in(leaf: Op, axis: usize) -> Option<Op> {
    let Op::Element { list, column: column @ STAND_INS.. } = leaf else { return None };
    column.is_multiple_of(4).then_some(Op::Element { list, column: column + 1 + axis as u32 })
}

impl Interpreter<'_> {
    pub(super) fn sum_over_rows(&mut self, for_loop: &ExprForLoop, items: &Expr) -> Flow<()> {
        let list = self.host.new_list();
        let mut rows = Rows {
            list,
            range: [self.count_rows(list, parse_quote!(first_row)); 2],
            stand_ins: Vec::new(),
        };
        let mut targets = Targets(Vec::new());
        targets.visit_block(&for_loop.body);
        let mut olds = HashMap::new();
        for index in targets.0.iter().filter_map(|name| self.frame.find(name)).collect::<Vec<_>>() {
            let variable = self.frame.variables[index].clone();
            if variable.mutable && !olds.contains_key(&index) {
                let stand_in = self.stand_in(&variable.value, &mut rows);
                self.frame.assign(index, stand_in.map_or_else(|| not_a_sum(&variable.name), Ok)?);
                olds.insert(index, variable.value);
            }
        }

        let (before, mark, returns) =
            (self.frame.mutable_variables(), self.host.mark(), self.frame.returns.len());
        let outer = self.frame.loop_depth.take();
        if before.iter().any(|(_, variable)| variable.writable.is_some()) {
            // A pass may change what was read before the loop.
            self.host.forget();
        }
        self.host.begin_row(list);
        let pattern = self.scoped(|this| {
            let pattern = this.bind_in_host(&for_loop.pat, false);
            let value = this.block(&for_loop.body)?;
            this.discard(&value, &for_loop.body).map(|()| pattern)
        });
        if self.frame.returns.len() > returns {
            return fail(
                &for_loop.expr,
                "a loop over a list cannot `return`: put what it adds in an `if`",
            );
        }
        self.host.end_row();
        // A body that always panics is no reason to skip what follows: the list may be empty.
        let pattern = pattern.or_else(|stop| match stop {
            Stop::Diverged => fail(&for_loop.body, "this loop's body never comes to its end"),
            other => Err(other),
        })?;
        self.host.enclose(mark, quote!(for #pattern in (#items)));
        self.frame.loop_depth = outer;
        rows.range[1] = self.count_rows(list, parse_quote!(end_row));

        for (index, entering) in before {
            let leaving = self.frame.variables[index].clone();
            let value = match olds.get(&index) {
                Some(old) => {
                    self.summed(old, [&entering.value, &leaving.value], &rows, &entering.name)?
                }
                None if leaving.version == entering.version => continue,
                None => return not_a_sum(&entering.name),
            };
            let value = self.pinned(&value, &entering.name);
            self.frame.assign(index, value);
        }
        Ok(())
    }

    fn count_rows(&mut self, list: u32, label: Expr) -> Id {
        let slot = self.host.own_slot(parse_quote!(cidg_compiled.data.rows(#list)));
        self.host.relabel(slot, &label);
        self.reading(slot)
    }

    /// A value of the same shape that stands for any.
    fn stand_in(&mut self, value: &Value, rows: &mut Rows) -> Option<Value> {
        match value.peeled() {
            Value::Number(_) | Value::Host(_) => {
                // The three after it are its components, if it turns out to be a vector.
                let first = rows.stand_ins.len();
                let columns = (first..first + 4).map(|index| STAND_INS + index as u32);
                rows.stand_ins.extend(
                    columns.map(|column| {
                        self.graph.intern(Op::Element { list: rows.list, column }, &[])
                    }),
                );
                Some(Value::Number(rows.stand_ins[first]))
            }
            Value::List(shape, items) if !items.is_empty() => {
                let items = items.iter().map(|item| self.stand_in(item, rows));
                Some(Value::list(*shape, items.collect::<Option<Vec<_>>>()?))
            }
            _ => None,
        }
    }

    /// The `old` value, and all that the passes add to it.
    fn summed(
        &mut self,
        old: &Value,
        pass: [&Value; 2],
        rows: &Rows,
        name: &dyn ToTokens,
    ) -> Flow<Value> {
        match pass.map(Value::peeled) {
            [&Value::Number(entering), &Value::Number(leaving)] => {
                let Some(term) = self.increment(entering, leaving, rows) else {
                    return not_a_sum(name);
                };
                let (old, total) =
                    (self.number(old, name)?, self.graph.total(rows.list, rows.range, term));
                Ok(Value::Number(self.graph.add(old, total)))
            }
            // What was taken for a number may have turned out to be a vector.
            [entering, Value::List(shape, leaving)] => {
                let (olds, entering) =
                    (self.elements(old, name)?.1, self.elements(entering, name)?.1);
                let items = (olds.iter().zip(&entering).zip(leaving.iter())).map(
                    |((old, entering), leaving)| self.summed(old, [entering, leaving], rows, name),
                );
                Ok(Value::list(*shape, items.collect::<Flow<Vec<_>>>()?))
            }
            _ => not_a_sum(name),
        }
    }

    /// What one pass adds, if it only adds, and that does not depend on the passes before it.
    fn increment(&mut self, entering: Id, leaving: Id, rows: &Rows) -> Option<Id> {
        let graph = &mut self.graph;
        let mut tainted: HashSet<Id> = rows.stand_ins.iter().copied().collect();
        let mut increments = HashMap::from([(entering, graph.zero())]);
        for id in graph.reachable(&[leaving], |id| id > rows.stand_ins[0]) {
            let mut operands = graph.operands(id).to_vec();
            let carriers: Vec<usize> =
                (0..operands.len()).filter(|&i| tainted.contains(&operands[i])).collect();
            tainted.extend(carriers.first().map(|_| id));
            let adds = matches!(
                (graph.op(id), &carriers[..]),
                (Op::Add, [_]) | (Op::MulAdd, [2]) | (Op::Select, [1, 2])
            );
            if adds && carriers.iter().all(|&i| increments.contains_key(&operands[i])) {
                carriers.iter().for_each(|&i| operands[i] = increments[&operands[i]]);
                increments.insert(id, graph.build(graph.op(id), &operands));
            }
        }
        increments.get(&leaving).copied()
    }
}

fn not_a_sum<T>(name: &dyn ToTokens) -> Flow<T> {
    let message = "a loop over a list can only add to this variable, as in `u += …`, and cannot read it: \
        count with `.enumerate()`, or for anything else loop over literal bounds, as in `for i in 0..4`";
    fail(name, message)
}

/// The variables that some code assigns to, wholly or in part.
struct Targets(Vec<proc_macro2::Ident>);

impl Targets {
    fn place(&mut self, place: &Expr) {
        match unparenthesised(place) {
            Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Field(syn::ExprField { base, .. }) => self.place(base),
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().for_each(|element| self.place(element));
            }
            other => self.0.extend(identifier(other).cloned()),
        }
    }
}

impl Visit<'_> for Targets {
    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Assign(assignment) => self.place(&assignment.left),
            Expr::Binary(binary) if assigning(binary.op).is_some() => self.place(&binary.left),
            _ => {}
        }
        visit::visit_expr(self, expression);
    }
}
