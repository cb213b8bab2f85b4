//! `contains` of a range, as comparisons.

use quote::{ToTokens, format_ident, quote};
use syn::{Expr, ExprMethodCall, ExprRange, RangeLimits, parse_quote};

use super::flow::Flow;
use super::interpreter::Interpreter;
use super::value::Value;
use crate::graph::Op;

impl Interpreter<'_> {
    /// `(start..end).contains(item)`, for a range of any kind that is written in place.
    pub(super) fn range_contains(&mut self, range: &ExprRange, item: &Expr) -> Flow<Value> {
        let mut bound = |bound: Option<&Expr>| bound.map(|it| self.evaluate(it)).transpose();
        let (start, end) = (bound(range.start.as_deref())?, bound(range.end.as_deref())?);
        let item = self.evaluate(item)?;
        if ![&start, &end].into_iter().flatten().chain([&item]).any(|it| self.is_dependent(it)) {
            let [start, end, item] = [start, end, Some(item)]
                .map(|value| self.to_host(&value?).map(|value| quote!((#value))));
            let limits = range.limits;
            return Ok(Value::host(parse_quote!((#start #limits #end).contains(#item))));
        }
        let is_closed = matches!(range.limits, RangeLimits::Closed(_));
        let below = if is_closed { Op::LessEqual } else { Op::Less };
        self.between(start, &item, below, end, range)
    }

    /// The same for a range that is a parameter, whose kind only rustc knows.
    pub(super) fn parameter_contains(
        &mut self,
        range: Value,
        item: &Value,
        call: &ExprMethodCall,
    ) -> Flow<Value> {
        let range = self.pinned(&range.borrow(), &format_ident!("range"));
        let range = self.to_host(&range);
        let sides = [("start", "next_up", "NEG_INFINITY"), ("end", "next_down", "INFINITY")];
        // An excluded bound is the same as the next number inside, included.
        let [start, end] = sides.map(|(side, inward, unbounded)| {
            let [name, inward, unbounded] =
                [side, inward, unbounded].map(|it| format_ident!("{it}"));
            let method = format_ident!("{side}_bound", span = call.method.span());
            let closed = parse_quote!({
                use ::core::ops::RangeBounds as _;
                match (#range).#method().cloned() {
                    ::core::ops::Bound::Included(cidg_bound) => cidg_bound,
                    ::core::ops::Bound::Excluded(cidg_bound) => f64::#inward(cidg_bound),
                    ::core::ops::Bound::Unbounded => f64::#unbounded,
                }
            });
            Some(self.pinned(&Value::host(closed), &name))
        });
        self.between(start, item, Op::LessEqual, end, call)
    }

    /// Whether `item` is at least `start`, and `below` `end`.
    fn between(
        &mut self,
        start: Option<Value>,
        item: &Value,
        below: Op,
        end: Option<Value>,
        at: &dyn ToTokens,
    ) -> Flow<Value> {
        let mut holds = self.graph.truth(true);
        for (low, op, high) in
            [(start.as_ref(), Op::LessEqual, Some(item)), (Some(item), below, end.as_ref())]
        {
            if let (Some(low), Some(high)) = (low, high) {
                let (low, high) = (self.number(low, at)?, self.number(high, at)?);
                let is_ordered = self.graph.compare(op, low, high);
                holds = self.graph.and(holds, is_ordered);
            }
        }
        Ok(Value::Truth(holds))
    }
}
