//! `for` loops and iterators. A loop whose length the macro can see is unrolled.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Expr, ExprClosure, ExprForLoop, ExprMethodCall, ExprRange, RangeLimits, parse_quote};

use super::flow::{Flow, Stop, fail};
use super::interpreter::Interpreter;
use super::limits::MAX_WORK;
use super::syntax::unparenthesised;
use super::value::{Shape, Value};
use super::variables;

/// What a loop runs over.
enum Sequence {
    Known(Vec<Value>),
    /// An iterator of the host program.
    Host(Expr),
}

impl Interpreter<'_> {
    pub(super) fn for_loop(&mut self, for_loop: &ExprForLoop) -> Flow<Value> {
        match self.sequence(&for_loop.expr)? {
            Sequence::Known(items) => self.unroll(for_loop, items),
            Sequence::Host(items) => self.sum_over_rows(for_loop, &items),
        }
        .map(|()| Value::unit())
    }

    fn unroll(&mut self, for_loop: &ExprForLoop, items: Vec<Value>) -> Flow<()> {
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
            Err(Stop::Break | Stop::Continue) => Ok(()),
            outcome => outcome,
        }
    }

    pub(super) fn leave_loop(&mut self, how: Stop, at: &Expr) -> Flow<Value> {
        match self.frame.loop_depth {
            Some(depth) if depth == self.frame.conditions.len() => Err(how),
            Some(_) => fail(
                at,
                "`break` and `continue` may depend on the loop variable only: put the rest of the body in an `if`",
            ),
            None => fail(
                at,
                "a loop over a list takes every item whole: `.filter(…)` the list, or use an `if`",
            ),
        }
    }

    /// `.sum()` or `.fold(…)` of an iterator, as the loop that it stands for.
    pub(super) fn fold(&mut self, call: &ExprMethodCall) -> Flow<Option<Value>> {
        let [total, item] = ["cidg_sum", "cidg_item"]
            .map(|name| format_ident!("{name}", span = call.method.span()));
        let callee = |function: &Expr| {
            if matches!(function, Expr::Path(_)) { quote!(#function) } else { quote!((#function)) }
        };
        // Called on an item of the host program, a closure's argument would have no known type.
        let applied = |function: &Expr, argument: TokenStream| match function {
            Expr::Closure(ExprClosure { inputs, body, .. })
                if inputs.len() == 1 && !jumps(body) =>
            {
                let input = &inputs[0];
                quote!(({ let #input = #argument; #body }))
            }
            _ => {
                let function = callee(function);
                quote!(#function(#argument))
            }
        };
        let (first, mut body) =
            match (call.method.to_string().as_str(), &Vec::from_iter(&call.args)[..]) {
                ("sum", []) if is_iterator(&call.receiver) => {
                    (quote!(0.0), quote!(#total += #item;))
                }
                ("fold", [first, function]) if is_iterator(&call.receiver) => {
                    let function = callee(function);
                    (quote!(#first), quote!(#total = #function(#total, #item);))
                }
                _ => return Ok(None),
            };
        let mut source = unparenthesised(&call.receiver);
        while let (Expr::MethodCall(adapter), false) = (source, self.is_independent(source)) {
            body = match (adapter.method.to_string().as_str(), adapter.args.first()) {
                ("map", Some(function)) => {
                    let mapped = applied(function, quote!(#item));
                    quote!(let #item = #mapped; #body)
                }
                ("filter", Some(function)) => {
                    let holds = applied(function, quote!(&#item));
                    quote!(if #holds { #body })
                }
                _ => break,
            };
            source = unparenthesised(&adapter.receiver);
        }
        self.block(
            &parse_quote!({ let mut #total = #first; for #item in (#source) { #body } #total }),
        )
        .map(Some)
    }

    fn sequence(&mut self, expression: &Expr) -> Flow<Sequence> {
        match unparenthesised(expression) {
            Expr::Range(range) => self.range(range),
            Expr::MethodCall(call) if has_method(expression, &["iter", "into_iter"]) => {
                self.adapted(call)
            }
            other => match &self.evaluate(other)? {
                Value::List(_, items) => Ok(Sequence::Known(items.to_vec())),
                borrowed @ Value::Borrowed(_) if borrowed.is_list() => {
                    let items = self.elements(borrowed, other)?.1;
                    Ok(Sequence::Known(items.into_iter().map(Value::borrow).collect()))
                }
                Value::Host(items) => Ok(Sequence::Host(Expr::clone(items))),
                _ => fail(other, LENGTH),
            },
        }
    }

    fn range(&mut self, range: &ExprRange) -> Flow<Sequence> {
        let (Some(start), Some(end)) = (&range.start, &range.end) else {
            return fail(
                range,
                "a loop that involves the position must end: give both ends, as in `for i in 0..4`",
            );
        };
        let (Some(Value::Integer(start, a)), Some(Value::Integer(end, b))) =
            (self.constant(start), self.constant(end))
        else {
            return self
                .in_host(&Expr::Range(range.clone()))
                .map_or_else(|| fail(range, LENGTH), Ok);
        };
        let end = end.saturating_add(i128::from(matches!(range.limits, RangeLimits::Closed(_))));
        self.spend(end.saturating_sub(start).clamp(0, 1 + MAX_WORK as i128) as usize, range)?;
        Ok(Sequence::Known(
            (start..end).map(|i| Value::Integer(i, if a.is_empty() { b } else { a })).collect(),
        ))
    }

    fn in_host(&self, items: &Expr) -> Option<Sequence> {
        self.is_independent(items).then(|| Sequence::Host(self.renamed(items)))
    }

    /// An iterator that a method makes of another, or of a list.
    fn adapted(&mut self, call: &ExprMethodCall) -> Flow<Sequence> {
        let refusal = || {
            let message = format!(
                "cidg cannot follow the position through this `{}`: use it in the loop's body, or in `.map(…).sum()`",
                call.method
            );
            fail(&call.method, message)
        };
        let mut items = match self.metered(call, |this| this.sequence(&call.receiver))? {
            Sequence::Known(items) => items,
            Sequence::Host(receiver)
                if call.args.iter().all(|argument| self.is_independent(argument)) =>
            {
                let (receiver, args) =
                    (parse_quote!((#receiver)), call.args.iter().map(|it| self.renamed(it)));
                return Ok(Sequence::Host(Expr::MethodCall(ExprMethodCall {
                    receiver,
                    args: args.collect(),
                    ..call.clone()
                })));
            }
            Sequence::Host(_) => return refusal(),
        };
        let pair = |pair: (Value, Value)| Value::list(Shape::Tuple, <[Value; 2]>::from(pair));
        let whole = || Expr::MethodCall(call.clone());
        match (call.method.to_string().as_str(), call.args.first().map(|step| self.constant(step)))
        {
            ("into_iter", None) => {}
            ("iter", None) => items = items.into_iter().map(Value::borrow).collect(),
            ("copied" | "cloned", None) => {
                items = items.iter().map(|item| item.peeled().clone()).collect()
            }
            ("rev", None) => items.reverse(),
            ("enumerate", None) => {
                items = (0..).map(|i| Value::Integer(i, "usize")).zip(items).map(pair).collect()
            }
            ("step_by", Some(Some(Value::Integer(step @ 1..=0xffff, _)))) => {
                items = items.into_iter().step_by(step as usize).collect();
            }
            ("zip", Some(_)) if !self.is_independent(&whole()) => {
                match self.sequence(&call.args[0])? {
                    Sequence::Known(others) => {
                        items = items.into_iter().zip(others).map(pair).collect()
                    }
                    Sequence::Host(_) => return refusal(),
                }
            }
            _ => return self.in_host(&whole()).map_or_else(refusal, Ok),
        }
        Ok(Sequence::Known(items))
    }
}

const LENGTH: &str =
    "the length of a loop cannot depend on position: loop over all, and put the body in an `if`";

fn jumps(body: &Expr) -> bool {
    variables::visit(&mut body.clone(), &mut |_| None).jumps
}

/// Whether this is a chain of methods that can end in a sum over its items.
fn is_iterator(expression: &Expr) -> bool {
    has_method(expression, &["iter", "into_iter", "map"])
}

/// Whether a chain of methods has one of these, or begins with a range.
fn has_method(mut expression: &Expr, names: &[&str]) -> bool {
    while let Expr::MethodCall(call) = unparenthesised(expression) {
        if names.iter().any(|name| call.method == name) {
            return true;
        }
        expression = &call.receiver;
    }
    matches!(unparenthesised(expression), Expr::Range(_))
}
