//! The chain rule for the functions that the run time evaluates.

use super::rules::Rule;
use super::{Purpose, slopes};
use crate::graph::{Function, Growth, Id, Op};

impl Rule<'_> {
    /// The rule for `id`, which is one result of a run-time function or of its slope.
    pub(super) fn result(&mut self, id: Id, results: Id, part: usize) -> Id {
        let argument = self.graph.operand(results);
        match self.graph.op(results) {
            Op::Call(function) => {
                let mut quotient = self.call(id, function, results, part);
                // A slope between two points knows the domain by itself.
                if let (Growth::Bounded(low, high), [a, b]) =
                    (function.growth(), self.ends(results))
                    && a == b
                {
                    quotient = self.within([low, high], argument, quotient);
                }
                quotient
            }
            // Slopes appear in quotients only, and those are only ever differentiated.
            Op::Slope(function) => {
                let [inner, other] = [argument, self.graph.operands(results)[1]].map(self.of);
                let [by_a, by_b] = slopes::slope_derivatives(self.graph, function, part, results);
                self.graph.sum_of_products([by_a, inner], [by_b, other])
            }
            _ => self.graph.zero(),
        }
    }

    fn call(&mut self, id: Id, function: Function, call: Id, part: usize) -> Id {
        let (argument, calls) = (self.graph.operand(call), self.ends(call));
        let (facts, ends, inner) =
            (self.graph.facts(argument), self.ends(argument), (self.of)(argument));
        match function {
            Function::Ln => return self.logarithm(argument, ends, calls),
            Function::Ln1p if facts.exponential => {
                let one = self.graph.one();
                let sums = ends.map(|end| self.graph.add(one, end));
                return self.logarithm(argument, sums, calls);
            }
            Function::Power if part == 0 && facts.exponential && facts.non_negative => {
                return self.power_of_exponential(id, call);
            }
            _ => {}
        }
        let slope = slopes::slope(self.graph, function, part, calls);
        let closed = match function.growth() {
            Growth::Steep => self.steep_chain(slope, inner, argument),
            _ => self.graph.mul(slope, inner),
        };
        if !facts.exponential {
            return closed;
        }
        // The asinh of ∞ has no slope either, but is not flat.
        let (value, infinity) = (self.ends(id)[0], self.graph.constant(f64::INFINITY));
        let (size, has_no_slope) = (self.graph.abs(value), self.graph.equals_zero(slope));
        let is_finite = self.graph.compare(Op::Less, size, infinity);
        let overflowed = self.graph.and(has_no_slope, is_finite);
        self.unless_overflowed(overflowed, closed, id)
    }

    /// The ratio b / a of two `ends`, and the quotient of `f` over a.
    ///
    /// The slopes of a logarithm or a power underflow where its argument is a huge exponential. In
    /// these terms they are near 1.
    fn relative(&mut self, f: Id, [a, b]: [Id; 2]) -> [Id; 2] {
        let per_a = self.graph.recip(a);
        let ratio = if a == b { self.graph.one() } else { self.graph.mul(b, per_a) };
        [ratio, self.graph.mul((self.of)(f), per_a)]
    }

    /// The quotient of the logarithm of `ends`, which change as `f` does and have these `values`.
    fn logarithm(&mut self, f: Id, ends: [Id; 2], values @ [at_a, at_b]: [Id; 2]) -> Id {
        if !self.graph.facts(f).exponential {
            let slope = slopes::slope(self.graph, Function::Ln, 0, values);
            return self.graph.mul(slope, (self.of)(f));
        }
        let ([ratio, growth], one) = (self.relative(f, ends), self.graph.one());
        if ratio == one {
            return growth;
        }
        let slope = self.graph.intern(Op::Slope(Function::Ln), &[one, ratio, at_a, at_b]);
        self.graph.mul(slope, growth)
    }

    fn power_of_exponential(&mut self, id: Id, call: Id) -> Id {
        let (&[base, exponent], [at_a, at_b]) = (self.graph.operands(call), self.ends(id)) else {
            unreachable!("a power has a base and an exponent")
        };
        let [ratio, growth] = self.relative(base, self.ends(base));
        let graph = &mut *self.graph;
        let calls = [graph.one(), ratio]
            .map(|end| graph.intern(Op::Call(Function::Power), &[end, exponent]));
        let slope =
            if at_a == at_b { exponent } else { slopes::slope(graph, Function::Power, 0, calls) };
        let relative = graph.mul(slope, growth);
        let closed = graph.mul(at_a, relative);
        let [at_start, at_end] = [at_a, at_b].map(|value| graph.equals_zero(value));
        let is_flat = graph.or(at_start, at_end);
        self.unless_overflowed(is_flat, closed, id)
    }

    /// fᵍ = exp(g ln f), with the more accurate values of the power itself.
    pub(super) fn variable_power(&mut self, id: Id, base: Id, exponent: Id) -> Id {
        let ([f_a, f_b], [g_a, g_b], [at_a, at_b]) =
            (self.ends(base), self.ends(exponent), self.ends(id));
        let [ln_a, ln_b] = [f_a, f_b].map(|end| self.graph.call(Function::Ln, 0, end));
        let of_ln = self.logarithm(base, [f_a, f_b], [ln_a, ln_b]);
        let graph = &mut *self.graph;
        let inner = graph.sum_of_products([(self.of)(exponent), ln_b], [g_a, of_ln]);
        if at_a == at_b {
            return graph.mul(at_a, inner);
        }
        let (a, b) = (graph.mul(g_a, ln_a), graph.mul(g_b, ln_b));
        let slope = graph.intern(Op::Slope(Function::Exp), &[a, b, at_a, at_b]);
        graph.mul(slope, inner)
    }

    /// `derivative` where `argument` is within the bounds.
    fn within(&mut self, [low, high]: [f64; 2], argument: Id, derivative: Id) -> Id {
        if self.leg.purpose == Purpose::Newton {
            return derivative;
        }
        let (x, graph) = (self.leg.start.of(argument), &mut *self.graph);
        let mut outside = graph.truth(false);
        if low.is_finite() && !(low <= 0.0 && graph.facts(x).non_negative) {
            let low = graph.constant(low);
            outside = graph.compare(Op::Less, x, low);
        }
        if high.is_finite() {
            let high = graph.constant(high);
            let above = graph.compare(Op::Less, high, x);
            outside = graph.or(outside, above);
        }
        graph.unless(outside, derivative)
    }
}
