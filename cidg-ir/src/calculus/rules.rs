//! The divided difference [f] = (f(b) − f(a)) / (b − a) of each operation, free of cancellation.
//!
//! These are the rules of differentiation too: on a leg without length they simplify to those.
//! A truth value has no quotient. What stands in its place says where the leg starts on its edge.

use super::{Leg, Purpose};
use crate::graph::{Function, Graph, Id, Op};

/// What a rule needs to know.
pub(super) struct Rule<'a> {
    pub graph: &'a mut Graph,
    pub leg: &'a Leg<'a>,
    /// The quotient of an older node.
    pub of: &'a dyn Fn(Id) -> Id,
}

impl Rule<'_> {
    pub fn quotient(&mut self, id: Id) -> Id {
        let operands = self.graph.operands(id).to_vec();
        let of = self.of;
        match (self.graph.op(id), operands.as_slice()) {
            (Op::Scale(factor), &[f]) => self.graph.scale(factor.get(), of(f)),
            (op @ (Op::Add | Op::Sum), &[f, g]) => self.graph.build(op, &[of(f), of(g)]),
            (Op::Mul, &[f, g]) => self.product(f, g),
            (Op::MulAdd, &[f, g, h]) => {
                let product = self.product(f, g);
                self.graph.add(product, of(h))
            }
            (Op::MulOrZero, &[f, g]) => {
                let first = self.graph.mul_or_zero(of(f), self.ends(g)[1]);
                let second = self.graph.mul_or_zero(self.ends(f)[0], of(g));
                self.graph.sum(first, second)
            }
            (Op::Recip | Op::RecipOrZero, &[f]) => self.reciprocal(id, f),
            (Op::Powi(n), &[f]) => {
                let slope = self.power_slope(self.ends(f), n);
                self.graph.mul(slope, of(f))
            }
            // [√f] = [f] / (√f(a) + √f(b))
            (Op::Sqrt, &[f]) => self.over_sum_of_ends(of(f), id),
            // [∛f] = [f] / (∛f(a)² + ∛f(a) ∛f(b) + ∛f(b)²)
            (Op::Cbrt, &[f]) => {
                let cube_slope = self.power_slope(self.ends(id), 3);
                let slope = self.graph.recip_or_zero(cube_slope);
                self.steep_chain(slope, of(f), f)
            }
            (Op::Hypot, &[f, g]) => {
                let (f_sum, g_sum) = (self.sum_of_ends(f), self.sum_of_ends(g));
                let squares = self.graph.sum_of_products([f_sum, of(f)], [g_sum, of(g)]);
                self.over_sum_of_ends(squares, id)
            }
            (Op::Atan2, &[y, x]) => self.angle(id, y, x),
            (Op::Powf, &[base, exponent]) => self.variable_power(id, base, exponent),
            (Op::Abs, &[f]) => {
                let slope = self.abs_slope(self.ends(f));
                self.graph.mul(slope, of(f))
            }
            (Op::Signum, &[f]) => {
                let [a, b] = self.ends(id);
                let (same, zero) = (self.graph.compare(Op::Equal, a, b), self.graph.zero());
                let (quotient, on_edge) =
                    (self.unless_crossing(same, zero, id), self.graph.equals_zero(self.ends(f)[0]));
                self.unless_resting(on_edge, quotient)
            }
            (Op::Max, &[f, g]) => self.maximum(id, f, g),
            (Op::Select, &[condition, yes, no]) => self.branch(id, condition, [yes, no]),
            (Op::Unless, &[_, f]) => of(f),
            (Op::Less | Op::LessEqual | Op::Equal, &[f, g]) if f != g => {
                // max(g, h) = g holds on a whole side, whose edge is at g = h.
                let [f, g] = match (self.graph.op(f), self.graph.operands(f)) {
                    (Op::Max, &[first, second]) if g == first || g == second => [first, second],
                    _ => [f, g],
                };
                self.graph.compare(Op::Equal, self.ends(f)[0], self.ends(g)[0])
            }
            (Op::And | Op::Or, &[f, g]) => {
                let (f, g) = (self.on_edge(f), self.on_edge(g));
                self.graph.or(f, g)
            }
            (Op::Not, &[f]) => of(f),
            (op @ (Op::Call(_) | Op::Slope(_)), _) if op.results() == 1 => self.result(id, id, 0),
            (Op::Part(part), &[results]) => self.result(id, results, part),
            (Op::Lookup { tap, along: None }, _) => self.table(tap, &operands),
            (Op::Lookup { tap, along: Some(axis) }, _) => self.table_mean(tap, axis, &operands),
            (Op::Total(list), &[first, end, term]) => {
                self.graph.total(list, [first, end], of(term))
            }
            // Several results have a quotient each, at their parts.
            _ => self.graph.zero(),
        }
    }

    pub(super) fn ends(&self, id: Id) -> [Id; 2] {
        [self.leg.start.of(id), self.leg.end.of(id)]
    }

    fn sum_of_ends(&mut self, id: Id) -> Id {
        let [a, b] = self.ends(id);
        self.graph.add(a, b)
    }

    fn on_edge(&mut self, condition: Id) -> Id {
        let edge = (self.of)(condition);
        if self.graph.is_zero(edge) { self.graph.truth(false) } else { edge }
    }

    /// On the edge of a branch, the side that is taken says nothing about the slope: think of
    /// `if r == 0.0 { 0.0 } else { x * r.sin() / r }`. Only two sides that agree leave no doubt.
    fn branch(&mut self, id: Id, condition: Id, [yes, no]: [Id; 2]) -> Id {
        let ([a, b], slopes) = (self.ends(condition), [yes, no].map(self.of));
        let (same, own) = (self.graph.same(a, b), self.graph.select(a, slopes[0], slopes[1]));
        let quotient = self.unless_crossing(same, own, id);
        let [values_agree, slopes_agree] = [[yes, no].map(|side| self.ends(side)[0]), slopes]
            .map(|[yes, no]| self.graph.compare(Op::Equal, yes, no));
        let agree = self.graph.and(values_agree, slopes_agree);
        let (on_edge, differ) = (self.on_edge(condition), self.graph.not(agree));
        let doubt = self.graph.and(on_edge, differ);
        self.unless_resting(doubt, quotient)
    }

    /// Where `condition` holds on a leg without length, in a quotient that moves particles.
    fn resting(&mut self, condition: Id) -> Id {
        if self.leg.purpose == Purpose::Newton {
            return self.graph.truth(false);
        }
        let no_length = self.graph.equals_zero(self.leg.length);
        self.graph.and(no_length, condition)
    }

    fn unless_resting(&mut self, doubt: Id, quotient: Id) -> Id {
        let doubt = self.resting(doubt);
        self.graph.unless(doubt, quotient)
    }

    /// [f·g] = [f]·g(b) + f(a)·[g]
    fn product(&mut self, f: Id, g: Id) -> Id {
        let ([f_a, f_b], [g_a, g_b], [of_f, of_g]) =
            (self.ends(f), self.ends(g), [f, g].map(self.of));
        let graph = &mut *self.graph;
        let closed = graph.sum_of_products([of_f, g_b], [f_a, of_g]);
        if f_a == f_b || g_a == g_b || !(graph.facts(f).exponential && graph.facts(g).exponential) {
            return closed;
        }
        // In eˣ / (1 + eˣ) one factor falls as the other rises. On a long leg f(a)·g(b) then dwarfs the
        // product at both ends, and cancels. The true change does not.
        let [mixed, before, after] =
            [[f_a, g_b], [f_a, g_a], [f_b, g_b]].map(|[f, g]| graph.mul(f, g));
        let sizes = [mixed, before, after].map(|product| graph.abs(product));
        let ends = graph.add(sizes[1], sizes[2]);
        let limit = graph.scale(2.0, ends);
        let (cancels, change) =
            (graph.compare(Op::Less, limit, sizes[0]), graph.sub(after, before));
        let change = graph.div(change, self.leg.length);
        graph.select(cancels, change, closed)
    }

    /// [1/f] = −[f] / (f(a)·f(b))
    fn reciprocal(&mut self, id: Id, f: Id) -> Id {
        let [a, b] = self.ends(id);
        let inner = self.graph.neg((self.of)(f));
        if !self.graph.facts(f).exponential {
            let slope = self.graph.mul(a, b);
            return self.graph.mul(slope, inner);
        }
        // One end at a time, since the product of both underflows long before the result does.
        let half = self.graph.mul(inner, a);
        let closed = self.graph.mul(half, b);
        let (at_start, at_end) = (self.graph.equals_zero(a), self.graph.equals_zero(b));
        let overflowed = self.graph.or(at_start, at_end);
        self.unless_overflowed(overflowed, closed, id)
    }

    /// (bⁿ − aⁿ) / (b − a), by halving n.
    fn power_slope(&mut self, [a, b]: [Id; 2], n: u32) -> Id {
        if a == b || n == 1 {
            let power = self.graph.power(a, n - 1);
            return self.graph.scale(f64::from(n), power);
        }
        if n.is_multiple_of(2) {
            let half = self.power_slope([a, b], n / 2);
            let (a, b) = (self.graph.power(a, n / 2), self.graph.power(b, n / 2));
            let sum = self.graph.sum(a, b);
            self.graph.mul(half, sum)
        } else {
            let lower = self.power_slope([a, b], n - 1);
            let (product, power) = (self.graph.mul(lower, b), self.graph.power(a, n - 1));
            self.graph.sum(product, power)
        }
    }

    fn over_sum_of_ends(&mut self, numerator: Id, root: Id) -> Id {
        let sum = self.sum_of_ends(root);
        let slope = self.graph.recip_or_zero(sum);
        self.steep_chain(slope, numerator, root)
    }

    /// The chain rule for a slope that can be infinite just where `argument` is held constant, as
    /// in `x.max(0.0).sqrt()`.
    pub(super) fn steep_chain(&mut self, slope: Id, inner: Id, argument: Id) -> Id {
        let op = if self.graph.facts(argument).piecewise { Op::MulOrZero } else { Op::Mul };
        self.graph.build(op, &[slope, inner])
    }

    /// The slope of |t| from t = a to t = b, which is 0 where both are 0.
    fn abs_slope(&mut self, [a, b]: [Id; 2]) -> Id {
        let graph = &mut *self.graph;
        let (zero, sum) = (graph.zero(), graph.add(a, b));
        let mut slope = graph.build(Op::Signum, &[sum]);
        if a != b {
            let (a_negative, b_negative) =
                (graph.compare(Op::Less, a, zero), graph.compare(Op::Less, b, zero));
            let (same_side, span) = (graph.same(a_negative, b_negative), graph.sub(b, a));
            let span = graph.abs(span);
            let crossing = graph.div(sum, span);
            slope = graph.select(same_side, slope, crossing);
        }
        let (a_on_kink, b_on_kink) = (graph.equals_zero(a), graph.equals_zero(b));
        let at_kink = graph.and(a_on_kink, b_on_kink);
        graph.select(at_kink, zero, slope)
    }

    /// Across the kink, each branch has the share of the leg that it would have if f − g were
    /// linear. That is exact, and unlike the true change it loses nothing on a short leg.
    fn maximum(&mut self, id: Id, f: Id, g: Id) -> Id {
        let ([f_a, f_b], [g_a, g_b], [max_a, max_b]) = (self.ends(f), self.ends(g), self.ends(id));
        let (of_f, of_g) = ((self.of)(f), (self.of)(g));
        let tie = self.graph.compare(Op::Equal, f_a, g_a);
        let on_kink = self.resting(tie);
        let graph = &mut *self.graph;
        let (on_f_a, on_f_b) =
            (graph.compare(Op::Equal, max_a, f_a), graph.compare(Op::Equal, max_b, f_b));
        let (same, own) = (graph.same(on_f_a, on_f_b), graph.select(on_f_a, of_f, of_g));
        let both = graph.add(of_f, of_g);
        let mean = graph.scale(0.5, both);
        let own = graph.select(on_kink, mean, own);
        if on_f_a == on_f_b {
            return own;
        }
        let (gap_a, gap_b) = (graph.sub(f_a, g_a), graph.sub(f_b, g_b));
        let (gap_a, gap_b) = (graph.abs(gap_a), graph.abs(gap_b));
        let other = graph.select(on_f_a, of_g, of_f);
        let (weighted, span) =
            (graph.sum_of_products([gap_a, own], [gap_b, other]), graph.add(gap_a, gap_b));
        let shared = graph.div(weighted, span);
        let closed = graph.select(same, own, shared);
        // `max` ignores a branch that is NaN, and then only the true change is known.
        let is_number = graph.compare(Op::Equal, shared, shared);
        let holds = graph.or(same, is_number);
        self.unless_crossing(holds, closed, id)
    }

    /// The angle turned is atan(cross / dot) of the two ends, except across the cut or past the pole.
    fn angle(&mut self, id: Id, y: Id, x: Id) -> Id {
        let ([y_a, y_b], [x_a, x_b], [angle_a, angle_b]) =
            (self.ends(y), self.ends(x), self.ends(id));
        let graph = &mut *self.graph;
        let minus_y = graph.neg(y_a);
        let cross = graph.sum_of_products([x_a, (self.of)(y)], [minus_y, (self.of)(x)]);
        let dot = graph.sum_of_products([x_a, x_b], [y_a, y_b]);
        let per_dot = graph.recip_or_zero(dot);
        let rate = graph.mul(cross, per_dot);
        if angle_a == angle_b {
            return rate;
        }
        let (zero, tangent) = (graph.zero(), graph.mul(rate, self.leg.length));
        let turned = graph.call(Function::Atan, 0, tangent);
        let slope = graph.intern(Op::Slope(Function::Atan), &[zero, tangent, zero, turned]);
        let closed = graph.mul(slope, rate);
        let (change, limit) = (graph.sub(angle_b, angle_a), graph.one());
        let change = graph.abs(change);
        let (is_short, avoids_pole) =
            (graph.compare(Op::Less, change, limit), graph.compare(Op::Less, zero, dot));
        let holds = graph.and(is_short, avoids_pole);
        self.unless_crossing(holds, closed, id)
    }

    /// The change of `id` over the leg's length, by subtraction.
    fn true_change(&mut self, id: Id) -> Id {
        let [a, b] = self.ends(id);
        let change = self.graph.sub(b, a);
        self.graph.div(change, self.leg.travel)
    }

    /// `own` where it `holds` or the leg has no length, and the true change of `id` elsewhere.
    fn unless_crossing(&mut self, holds: Id, own: Id, id: Id) -> Id {
        let no_length = self.graph.equals_zero(self.leg.length);
        let (holds, change) = (self.graph.or(holds, no_length), self.true_change(id));
        self.graph.select(holds, own, change)
    }

    /// `closed`, except where it would be 0 · ∞: there one end is flat, and subtraction is exact.
    pub(super) fn unless_overflowed(&mut self, overflowed: Id, closed: Id, id: Id) -> Id {
        let (never, zero) = (self.graph.truth(false), self.graph.zero());
        let change = self.unless_crossing(never, zero, id);
        self.graph.select(overflowed, change, closed)
    }
}
