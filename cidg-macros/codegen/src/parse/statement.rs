//! Blocks, `let`, assignments and loops.

use quote::{ToTokens, quote};
use syn::{BinOp, Block, Expr, ExprForLoop, Item, Local, Pat, RangeLimits, Stmt, parse_quote};

use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::limits::MAX_WORK;
use super::syntax::{identifier, last_two_segments, member_index, unparenthesised};
use super::value::{Shape, Value};
use super::variables;

impl Interpreter<'_> {
    pub(super) fn block(&mut self, block: &Block) -> Flow<Value> {
        let is_host_item = |statement: &Stmt| matches!(statement, Stmt::Item(item) if !matches!(item, Item::Const(_)));
        if block.stmts.iter().any(is_host_item) {
            // Items cannot be renamed, so they need a scope in the host program too.
            return self.host_scope(|this| this.statements(block));
        }
        self.scoped(|this| this.statements(block))
    }

    /// Runs `body`, and ends the scope of the variables that it declares.
    pub(super) fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let outer = self.frame.variables.len();
        let result = body(self);
        self.frame.truncate(outer);
        result
    }

    fn statements(&mut self, block: &Block) -> Flow<Value> {
        self.items(block)?;
        let mut value = Value::unit();
        for (i, statement) in block.stmts.iter().enumerate() {
            let (expression, is_result) = match statement {
                Stmt::Item(_) => continue,
                Stmt::Local(local) => {
                    self.local(local)?;
                    continue;
                }
                Stmt::Expr(expression, semicolon) => (expression, semicolon.is_none()),
                Stmt::Macro(call) => {
                    let expression = syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() };
                    (&Expr::Macro(expression), call.semi_token.is_none())
                }
            };
            let result = self.evaluate(expression)?;
            if is_result && i + 1 == block.stmts.len() {
                value = result;
            } else {
                self.discard(&result, expression)?;
            }
        }
        Ok(value)
    }

    /// Runs a host expression whose value nobody reads: it is there for its effect.
    pub(super) fn discard(&mut self, value: &Value, at: &dyn ToTokens) -> Flow<()> {
        match value {
            Value::Host(code) if identifier(code).is_none() => {
                if self.uncertain_branches > 0 {
                    return fail(
                        at,
                        "a kernel cannot do this at some positions only: move it out of the branch",
                    );
                }
                self.host.effect(quote!(#code;));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Items are visible in their whole block, whatever their order.
    fn items(&mut self, block: &Block) -> Flow<()> {
        let mut constants = Vec::new();
        for statement in &block.stmts {
            match statement {
                Stmt::Item(Item::Const(constant)) => constants.push(constant),
                Stmt::Item(item) => self.host.code(item.to_token_stream()),
                _ => {}
            }
        }
        while !constants.is_empty() {
            let waits = |constant: &&syn::ItemConst| {
                let mut waits = false;
                variables::visit(&mut Expr::clone(&constant.expr), &mut |name| {
                    waits |= constants.iter().any(|other| other.ident == *name);
                    None
                });
                waits
            };
            let next = constants.iter().position(|constant| !waits(constant)).unwrap_or(0);
            let constant = constants.remove(next);
            let (name, value) = (&constant.ident, self.evaluate(&constant.expr)?);
            self.bind(&parse_quote!(#name), Some(&constant.ty), &value)?;
        }
        Ok(())
    }

    fn local(&mut self, local: &Local) -> Flow<()> {
        let Some(init) = &local.init else {
            // `let a;` is assigned later, in each branch that goes on to read it.
            let pattern = if let Pat::Type(typed) = &local.pat { &typed.pat } else { &local.pat };
            let Pat::Ident(binding) = pattern else {
                return fail(
                    pattern,
                    "give these variables their values here, or declare each in a `let` of its own",
                );
            };
            self.frame.declare(&binding.ident, Value::unit(), true);
            return Ok(());
        };
        let value = self.evaluate(&init.expr)?;
        match &init.diverge {
            Some((_, otherwise)) => self.let_else(&local.pat, &value, otherwise),
            None => self.bind(&local.pat, None, &value),
        }
    }

    /// `place = right`, or `place op= right`.
    pub(super) fn assign(&mut self, place: &Expr, op: Option<BinOp>, right: &Expr) -> Flow<Value> {
        let mut value = self.evaluate(right)?;
        if let Some(op) = op {
            let old = self.evaluate(place)?;
            value = self.binary(op, &old, &value, place)?;
        }
        self.store(place, &value)?;
        Ok(Value::unit())
    }

    fn store(&mut self, place: &Expr, value: &Value) -> Flow<()> {
        let (whole, index) = match unparenthesised(place) {
            Expr::Infer(_) => return Ok(()),
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                let value = self.pinned(value, &parse_quote!(element));
                let (_, items) = self.elements(&value, place)?;
                if items.len() != elems.len()
                    || elems.iter().any(|element| matches!(element, Expr::Range(_)))
                {
                    return fail(place, format!("name all {} elements here", items.len()));
                }
                return elems
                    .iter()
                    .zip(&items)
                    .try_for_each(|(place, item)| self.store(place, item));
            }
            Expr::Field(field) => (&field.base, member_index(&field.member)),
            Expr::Index(indexing) => match self.constant(&indexing.index) {
                Some(Value::Integer(index, _)) => (&indexing.expr, usize::try_from(index).ok()),
                _ => {
                    return fail(
                        &indexing.index,
                        "the index of an assignment must be a literal or a loop variable",
                    );
                }
            },
            other => {
                let variable =
                    identifier(other).and_then(|name| Some((name, self.frame.find(name)?)));
                let Some((name, index)) =
                    variable.filter(|&(_, index)| self.frame.variables[index].mutable)
                else {
                    return fail(
                        place,
                        "cidg can assign this only to a `let mut` variable of this function, or to an element of one",
                    );
                };
                let value = self.pinned(value, name);
                self.frame.assign(index, value);
                return Ok(());
            }
        };
        let old = self.evaluate(whole)?;
        let (shape, mut items) = self.elements(&old, whole)?;
        let Some(item) = index.and_then(|index| items.get_mut(index)) else {
            return fail(
                place,
                "a value that depends on position can go only into an element of an array, a tuple or a vector",
            );
        };
        *item = value.clone();
        self.store(whole, &Value::list(shape, items))
    }

    pub(super) fn unroll(&mut self, for_loop: &ExprForLoop) -> Flow<Value> {
        let items = self.sequence(&for_loop.expr)?;
        let outer = self.frame.loop_depth.replace(self.frame.conditions.len());
        let mut outcome = Ok(());
        for item in items {
            outcome = self.scoped(|this| {
                this.spend(1, &for_loop.expr)?;
                this.bind(&for_loop.pat, None, &item)?;
                let value = this.block(&for_loop.body)?;
                this.discard(&value, &for_loop.body)
            });
            if !matches!(outcome, Ok(()) | Err(Stop::Continue)) {
                break;
            }
        }
        self.frame.loop_depth = outer;
        match outcome {
            Ok(()) | Err(Stop::Break | Stop::Continue) => Ok(Value::unit()),
            Err(stop) => Err(stop),
        }
    }

    pub(super) fn leave_loop(&mut self, how: Stop, at: &Expr) -> Flow<Value> {
        if self.frame.loop_depth == Some(self.frame.conditions.len()) {
            return Err(how);
        }
        fail(
            at,
            "`break` and `continue` may depend on the loop variable only: put the rest of the body in an `if`",
        )
    }

    /// The values that a `for` loop takes.
    fn sequence(&mut self, expression: &Expr) -> Flow<Vec<Value>> {
        match unparenthesised(expression) {
            Expr::Range(range) => {
                let (Some(start), Some(end)) = (&range.start, &range.end) else {
                    return fail(
                        range,
                        format!("{UNROLLED}: give both ends, as in `for i in 0..4`"),
                    );
                };
                let ((start, a), (end, b)) = (self.loop_bound(start)?, self.loop_bound(end)?);
                let end =
                    end.saturating_add(i128::from(matches!(range.limits, RangeLimits::Closed(_))));
                self.spend(
                    end.saturating_sub(start).clamp(0, 1 + MAX_WORK as i128) as usize,
                    range,
                )?;
                Ok((start..end)
                    .map(|i| Value::Integer(i, if a.is_empty() { b } else { a }))
                    .collect())
            }
            Expr::MethodCall(call) if is_iterator(expression) => {
                let mut items = self.metered(call, |this| this.sequence(&call.receiver))?;
                match (
                    call.method.to_string().as_str(),
                    call.args.first().map(|step| self.constant(step)),
                ) {
                    ("into_iter", None) => {}
                    ("iter", None) => items = items.into_iter().map(Value::borrow).collect(),
                    ("rev", None) => items.reverse(),
                    ("enumerate", None) => {
                        let pairs =
                            (0..).zip(items).map(|(i, item)| [Value::Integer(i, "usize"), item]);
                        items = pairs.map(|pair| Value::list(Shape::Tuple, pair)).collect();
                    }
                    ("step_by", Some(Some(Value::Integer(step @ 1..=0xffff, _)))) => {
                        items = items.into_iter().step_by(step as usize).collect();
                    }
                    (name, _) => {
                        let message = format!(
                            "{UNROLLED}, and cannot unroll this `{name}`: write `for i in 0..4`, with literal bounds, and index with `i`"
                        );
                        return fail(&call.method, message);
                    }
                }
                Ok(items)
            }
            other => match &self.evaluate(other)? {
                Value::List(_, items) => Ok(items.to_vec()),
                borrowed @ Value::Borrowed(_) if borrowed.is_list() => {
                    Ok(self.elements(borrowed, other)?.1.into_iter().map(Value::borrow).collect())
                }
                _ => unknown_length(other),
            },
        }
    }

    /// One end of a loop's range, and the name of its type.
    fn loop_bound(&mut self, bound: &Expr) -> Flow<(i128, &'static str)> {
        if let Some(Value::Integer(value, suffix)) = self.constant(bound) {
            return Ok((value, suffix));
        }
        // In `N + 1`, it is `N` that cannot be seen.
        let mut unseen = unparenthesised(bound);
        while let Expr::Binary(binary) = unseen {
            let is_known = self.constant(&binary.right).is_some();
            unseen = unparenthesised(if is_known { &binary.left } else { &binary.right });
        }
        let text = unseen.to_token_stream();
        let is_variable = identifier(unseen).is_some_and(|name| self.frame.find(name).is_some());
        let advice = match (unseen, last_two_segments(unseen)) {
            _ if !self.is_independent(unseen) => {
                return fail(bound, format!("{UNROLLED}: its bounds cannot depend on position"));
            }
            (Expr::Path(path), Some((_, name))) if !is_variable => {
                let verb = if self.member_name(path).is_some() { "define it as" } else { "add" };
                format!(
                    "write the number itself, or {verb} `const {name}: usize = 4;` (with its value for 4) in this `impl` block and write `Self::{name}`"
                )
            }
            _ => format!(
                "write the number itself, as in `for i in 0..4`; if it varies, loop to its largest value and put the body in `if i < {}`",
                bound.to_token_stream()
            ),
        };
        fail(unseen, format!("{UNROLLED}, and a macro cannot see the value of `{text}`: {advice}"))
    }
}

/// Why a loop needs a length that the macro can see.
const UNROLLED: &str = "cidg unrolls a loop that involves the position";

/// Whether this is a range, `list.iter()` or a chain of methods on one, rather than a list.
fn is_iterator(mut expression: &Expr) -> bool {
    while let Expr::MethodCall(call) = unparenthesised(expression) {
        if call.method == "iter" || call.method == "into_iter" {
            return true;
        }
        expression = &call.receiver;
    }
    matches!(unparenthesised(expression), Expr::Range(_))
}

fn unknown_length<T>(mut list: &Expr) -> Flow<T> {
    while let Expr::Reference(reference) = list {
        list = &reference.expr;
    }
    let text = list.to_token_stream();
    let message = format!(
        "{UNROLLED}, and a macro cannot see the length of `{text}`: write `for i in 0..4` (with that length for 4) and use `{text}[i]`"
    );
    fail(list, message)
}
