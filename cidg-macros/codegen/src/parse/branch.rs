//! `if`, `match`, `&&`, `||` and `return`.
//!
//! The kernel computes every side of a branch and selects. The host program runs only the sides
//! that the parameters leave possible, since a condition may be what keeps an index in range.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, ExprIf, ExprMatch, ExprReturn, Pat};

use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::scope::Condition;
use super::syntax::unparenthesised;
use super::value::{Value, Variable};
use crate::graph::{Id, Op};

/// How one side of a branch is entered.
enum Guard {
    /// Where this holds.
    Position(Id),
    /// When the host program enters a block with this in front.
    Host(TokenStream),
}

/// One side of a branch that ran to its end.
struct Side {
    holds: Id,
    value: Value,
    /// The outer variables that it changed, by index.
    changes: Vec<(usize, Value)>,
}

type Body<'b, 'a> = &'b mut dyn FnMut(&mut Interpreter<'a>) -> Flow<Value>;

impl<'a> Interpreter<'a> {
    pub(super) fn if_else(&mut self, branch: &ExprIf) -> Flow<Value> {
        let mut yes = |this: &mut Self| this.block(&branch.then_branch);
        let mut no = |this: &mut Self| match &branch.else_branch {
            Some((_, otherwise)) => this.evaluate(otherwise),
            None => Ok(Value::unit()),
        };
        let Expr::Let(binding) = unparenthesised(&branch.cond) else {
            let condition = self.evaluate(&branch.cond)?;
            return self.choose(&condition, &mut yes, &mut no, &branch.cond);
        };
        let subject = self.subject(&binding.expr)?;
        let first = self.scoped(|this| {
            let pattern = this.bind_in_host(&binding.pat, true);
            this.side(Guard::Host(quote!(if let #pattern = (#subject))), &mut yes)
        })?;
        let second = self.side(Guard::Host(quote!(else)), &mut no)?;
        self.join(vec![first, second], &branch.cond)
    }

    pub(super) fn short_circuit(&mut self, left: &Value, binary: &ExprBinary) -> Flow<Value> {
        let is_or = matches!(binary.op, BinOp::Or(_));
        let constant = |holds| move |this: &mut Self| Ok(Value::Truth(this.graph.truth(holds)));
        let mut decided = constant(is_or);
        let mut undecided = |this: &mut Self| {
            // Branching on a parameter leaves a flag, by which the host program can skip code.
            match this.evaluate(&binary.right)? {
                right @ Value::Host(_) => {
                    this.choose(&right, &mut constant(true), &mut constant(false), binary)
                }
                right => Ok(right),
            }
        };
        if is_or {
            self.choose(left, &mut decided, &mut undecided, binary)
        } else {
            self.choose(left, &mut undecided, &mut decided, binary)
        }
    }

    pub(super) fn match_parameter(&mut self, choice: &ExprMatch) -> Flow<Value> {
        let subject = self.subject(&choice.expr)?;
        let mark = self.host.mark();
        let mut sides = Vec::new();
        for arm in &choice.arms {
            sides.push(self.scoped(|this| {
                let pattern = this.bind_in_host(&arm.pat, true);
                if let Pat::Guard(guarded) = &arm.pat {
                    this.subject(&guarded.guard)?;
                }
                this.side(Guard::Host(quote!(#pattern =>)), &mut |this| this.evaluate(&arm.body))
            })?);
        }
        self.host.enclose(mark, quote!(match (#subject)));
        self.join(sides, &choice.expr)
    }

    /// `let pattern = value else { otherwise };`
    pub(super) fn let_else(&mut self, pattern: &Pat, value: &Value, otherwise: &Expr) -> Flow<()> {
        let (Some(value), true) =
            (self.to_host(value), self.frame.conditions.iter().all(|c| c.in_host))
        else {
            return fail(pattern, "`let … else` cannot involve the position: write `if`");
        };
        // The `else` block must not see the new variables, and the pattern comes first.
        let outer = self.frame.variables.len();
        let renamed = self.bind_in_host(pattern, true);
        let bound = self.frame.variables[outer..].to_vec();
        self.frame.truncate(outer);
        self.side(Guard::Host(quote!(let #renamed = (#value) else)), &mut |this| {
            this.evaluate(otherwise)
        })?;
        self.host.code(quote!(;));
        bound.into_iter().for_each(|variable| {
            self.frame.declare(&variable.name, variable.value, variable.mutable)
        });
        Ok(())
    }

    /// What a pattern is matched against.
    fn subject(&mut self, expression: &Expr) -> Flow<Expr> {
        let mentions = self.mentions(expression);
        if !mentions.is_independent() {
            return fail(
                expression,
                "patterns can match parameters only: branch on the position with `if a < b`",
            );
        }
        Ok(self.renamed(expression))
    }

    /// Runs `body` in a block of the host program, which keeps its items to itself.
    pub(super) fn host_scope(
        &mut self,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        let (mark, before) = (self.host.mark(), self.frame.mutable_variables());
        self.host.forget();
        let result = self.scoped(body).map(|value| self.settled(&value));
        for (index, value) in self.changes(&before) {
            self.frame.assign(index, value);
        }
        self.host.enclose(mark, TokenStream::new());
        result
    }

    fn choose(
        &mut self,
        condition: &Value,
        yes: Body<'_, 'a>,
        no: Body<'_, 'a>,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let guards = if let Value::Host(condition) = condition {
            [Guard::Host(quote!(if (#condition))), Guard::Host(quote!(else))]
        } else {
            let holds = self.truth(condition, at)?;
            if let Op::Truth(holds) = self.graph.op(holds) {
                return if holds { yes(self) } else { no(self) };
            }
            [Guard::Position(holds), Guard::Position(self.graph.not(holds))]
        };
        let [first, second] = guards;
        let sides = vec![self.side(first, yes)?, self.side(second, no)?];
        self.join(sides, at)
    }

    /// Runs one side, and puts the outer variables back as they were. `None` if it diverged.
    fn side(&mut self, guard: Guard, body: Body<'_, 'a>) -> Flow<Option<Side>> {
        let (mark, before) = (self.host.mark(), self.frame.mutable_variables());
        let (holds, in_host) = match guard {
            Guard::Position(holds) => (holds, false),
            Guard::Host(_) => (self.flag(), true),
        };
        self.frame.conditions.push(Condition { holds, in_host, exit: None });
        self.uncertain_branches += usize::from(!in_host);
        let result = body(self);
        self.uncertain_branches -= usize::from(!in_host);
        let exit = self.frame.conditions.pop().and_then(|condition| condition.exit);

        let side = match result {
            Ok(value) => {
                Some(Side { holds, value: self.settled(&value), changes: self.changes(&before) })
            }
            Err(Stop::Diverged) => None,
            Err(stop) => return Err(stop),
        };
        for (index, variable) in before {
            self.frame.variables[index] = variable;
        }
        if let Some(label) = exit {
            self.host.enclose(mark, quote!(#label:));
        }
        let head = match guard {
            Guard::Host(head) => Some(head),
            Guard::Position(holds) => {
                self.certainly(holds, false).map(|ruled_out| quote!(if !#ruled_out))
            }
        };
        if let Some(head) = head {
            self.host.enclose(mark, head);
        }
        Ok(side)
    }

    /// The variables that differ from `before`, with values that outlive the current host block.
    fn changes(&mut self, before: &[(usize, Variable)]) -> Vec<(usize, Value)> {
        let mut changes = Vec::new();
        for (index, old) in before {
            let Variable { version, value, .. } = self.frame.variables[*index].clone();
            if version != old.version {
                changes.push((*index, self.settled(&value)));
            }
        }
        changes
    }

    /// Merges the values and the variables of sides that exclude each other.
    fn join(&mut self, sides: Vec<Option<Side>>, at: &dyn ToTokens) -> Flow<Value> {
        let sides: Vec<Side> = sides.into_iter().flatten().collect();
        let mut changed: Vec<usize> =
            sides.iter().flat_map(|side| &side.changes).map(|change| change.0).collect();
        changed.sort_unstable();
        changed.dedup();
        for index in changed {
            let Variable { value: old, name, .. } = self.frame.variables[index].clone();
            let cases = sides.iter().filter_map(|side| {
                match side.changes.iter().find(|change| change.0 == index) {
                    Some((_, new)) => Some((side.holds, new.clone())),
                    // A variable that has no value yet is not read on this side.
                    None => (!old.is_unit()).then(|| (side.holds, old.clone())),
                }
            });
            let value = self.first_that_holds(cases.collect(), at)?;
            let value = self.pinned(&value, &name);
            self.frame.assign(index, value);
        }
        if sides.iter().any(|side| side.value.is_unit()) {
            return Ok(Value::unit());
        }
        self.first_that_holds(sides.into_iter().map(|side| (side.holds, side.value)).collect(), at)
    }

    /// The value of the first case whose condition holds, or else of the last.
    pub(super) fn first_that_holds(
        &mut self,
        mut cases: Vec<(Id, Value)>,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let (_, last) = cases.pop().ok_or(Stop::Diverged)?;
        cases
            .iter()
            .rev()
            .try_fold(last, |rest, (holds, value)| self.merged(*holds, value, &rest, at))
    }

    pub(super) fn early_return(&mut self, exit: &ExprReturn) -> Flow<Value> {
        let value = exit.expr.as_ref().map_or(Ok(Value::unit()), |value| self.evaluate(value))?;
        let value = self.settled(&value);
        let conditions = self.frame.conditions.clone();
        let holds = conditions
            .iter()
            .fold(self.graph.truth(true), |all, condition| self.graph.and(all, condition.holds));
        self.frame.returns.push((holds, value));
        self.frame.may_have_returned |= conditions.iter().any(|condition| !condition.in_host);
        self.leave_in_host();
        Err(Stop::Diverged)
    }
}
