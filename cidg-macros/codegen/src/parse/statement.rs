//! Blocks, `let` and assignments.

use quote::{ToTokens, quote};
use syn::{BinOp, Block, Expr, Item, Local, Pat, Stmt, parse_quote};

use super::flow::{Flow, fail};
use super::interpreter::Interpreter;
use super::syntax::{identifier, member_index, unparenthesised};
use super::value::Value;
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
}
