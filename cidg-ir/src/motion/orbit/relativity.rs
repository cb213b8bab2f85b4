//! What a changing γ adds to the equation of a stage.
//!
//! Where a force does work, the mean γ of a stage is Γ = (1 + σ) γ₀. An unknown change of velocity gives
//! Γ by a square root, on which all else waits. So a midpoint stage takes the unknown u for which
//! (v + u)/γ₀ is the mean velocity. The fields are then those of a slow particle, σ is their work, and F
//! only gains the term σ (v + u), whose derivative has rank one. Boris's point moves with Γ itself, so
//! there the root stays.

use super::{Equation, Pace, Step, total};
use crate::calculus::{
    Purpose, Vector, along, blocks, chained, cross, difference, dot, dot_block, factors,
    name_vector, scaled, solve, sum, unit,
};
use crate::graph::{Graph, Id};

impl Step {
    /// The pace of a stage in which the velocity changes by 2 u.
    pub(super) fn pace(&self, graph: &mut Graph, u: Vector) -> Pace {
        let two = graph.constant(2.0);
        let end = along(graph, self.velocity, two, u);
        let gamma = self.span.gamma(graph, end);
        let gamma = graph.named(gamma, "gamma1");
        let both = graph.add(self.gamma, gamma);
        let per_both = graph.recip(both);
        let per_gamma = graph.scale(2.0, per_both);
        let (twice, less) = (graph.scale(2.0, self.span.tau), graph.neg(self.coasting.flight));
        let gain = graph.mul_add(twice, per_both, less);
        let (flight, half_flight) =
            (graph.mul(twice, per_both), graph.mul(self.span.tau, per_both));
        let per_c_squared = self.span.per_c_squared(graph);
        let rate = graph.div(per_c_squared, gamma);
        let rate = graph.mul(rate, per_gamma);
        let growth = scaled(graph, rate, end);
        Pace {
            per_gamma,
            flight: graph.named(flight, "flight"),
            half_flight: graph.named(half_flight, "half_flight"),
            gain: graph.named(gain, "flight_gain"),
            growth: name_vector(graph, growth, "growth_", ""),
        }
    }

    /// A larger Γ shrinks w/Γ, and draws Boris's point back.
    pub(super) fn add_growth(&self, graph: &mut Graph, equation: &mut Equation, pace: Pace) {
        let (&mut Equation { w, kicked, field, electric, .. }, zero) =
            (&mut *equation, [graph.zero(); 3]);
        let effects = equation.effects.each_ref().map(|terms| total(graph, zero, terms));
        let shrinking = [0, 1, 2].map(|i| dot(graph, &effects.map(|column| column[i]), &w));
        let (fields, seed) = ([field, electric].concat(), [(pace.gain, pace.flight)]);
        let moved = chained(graph, &fields, &seed, Purpose::Newton, |name| format!("d{name}"));
        let turn = cross(graph, [moved[0], moved[1], moved[2]], kicked);
        let push = scaled(graph, self.kick, [moved[3], moved[4], moved[5]]);
        let drawn = difference(graph, turn, push);
        let shrinking = sum(graph, shrinking, drawn);
        let shrinking = name_vector(graph, shrinking, "shrinking_", "");
        equation.effects = [0, 1, 2].map(|j| {
            let loss = graph.neg(pace.growth[j]);
            vec![effects[j], scaled(graph, loss, shrinking)]
        });
    }

    /// Adds σ w to F, and σ to the diagonal of J.
    pub(super) fn add_swell(&self, graph: &mut Graph, equation: &mut Equation) -> Swell {
        let &mut Equation { w, end, uphill, curvature, strain, .. } = equation;
        let per_c_squared = self.span.per_c_squared(graph);
        let (square, minus_kick) = (graph.power(self.coasting.per_gamma, 2), graph.neg(self.kick));
        let rate = graph.mul(per_c_squared, square);
        let rate = graph.mul(minus_kick, rate);
        let rate = graph.named(rate, "swell_rate");
        let rated = scaled(graph, rate, w);
        let value = dot(graph, &rated, &uphill);
        // The careful path asks about a slow particle, and needs the finite entries of its J.
        let (is_slow, zero) = (graph.equals_zero(rate), graph.zero());
        let value = graph.select(is_slow, zero, value);
        let value = graph.named(value, "swell");
        let added = scaled(graph, value, w);
        equation.residual = sum(graph, equation.residual, added);
        for (j, effects) in equation.effects.iter_mut().enumerate() {
            let unit = unit(graph, j);
            effects.push(scaled(graph, value, unit));
        }

        // σ is `rate` times w · (G − E), and these are the derivatives of that.
        let leg = difference(graph, end, self.position);
        let back = leg.map(|it| graph.scale(-0.5, it));
        let slopes = [0, 1, 2].map(|j| {
            let [stiff, strained] = [(leg, curvature), (back, strain)]
                .map(|(way, slopes)| dot(graph, &way, &slopes.map(|row| row[j])));
            let moved = graph.sum(stiff, strained);
            graph.sum(uphill[j], moved)
        });
        let row = name_vector(graph, slopes, "dwork_du", "");
        Swell { value, rate, w, row }
    }
}

/// σ, whose derivatives add `rate` `w` `row`ᵀ to the Jacobian.
pub(super) struct Swell {
    pub value: Id,
    rate: Id,
    w: Vector,
    row: Vector,
}

impl Swell {
    pub fn none(graph: &mut Graph) -> Self {
        let zero = graph.zero();
        Self { value: zero, rate: zero, w: [zero; 3], row: [zero; 3] }
    }

    /// The correction d of a Newton step, and what that takes off σ. `matrix` is the rest of the Jacobian.
    ///
    /// The whole would have none of its blocks. But with y and z its solutions for F and w, Sherman and
    /// Morrison's formula is d = y − z p/q, where p = `rate` `row` · y and q = 1 + `rate` `row` · z.
    ///
    /// The step takes d off w as well, which adds a term of second order. Where `matrix` is near 1, that is
    /// allowed for by w − 2 F in place of w, and z + F in place of the last z. It saves an iteration.
    pub fn solve(
        &self,
        graph: &mut Graph,
        matrix: [Vector; 3],
        residual: Vector,
    ) -> ([[Id; 2]; 3], Id) {
        let (&Self { rate, w, row, .. }, plain) = (self, solve(graph, matrix, residual));
        if graph.is_zero(rate) {
            return (plain, rate);
        }
        let minus_two = graph.constant(-2.0);
        let column = along(graph, w, minus_two, residual);
        let response = solve(graph, matrix, column);
        // p and q are taken times every determinant, so that no division waits for another. y and z have
        // the same factors.
        let (mut common, mut p, mut q) = (graph.one(), graph.zero(), graph.one());
        for factor in factors(plain) {
            let (determinant, weighted) = (graph.recip(factor), graph.mul(rate, common));
            for (total, solution) in [(&mut p, plain), (&mut q, response)] {
                let part = dot_block(graph, row, solution, factor);
                *total = graph.sum_of_products([*total, determinant], [weighted, part]);
            }
            common = graph.mul(common, determinant);
        }
        let (p, q) = (graph.named(p, "overlap"), graph.named(q, "det_updated"));
        let share = graph.div(p, q);
        let share = graph.named(share, "share");
        let minus_share = graph.neg(share);
        let mut solution = plain;
        for block in blocks(graph, matrix) {
            // Over the determinant this is about 1, but fades with a strong rotation, where F is far from d.
            let diagonal =
                block.iter().fold(graph.one(), |product, &i| graph.mul(product, matrix[i][i]));
            for i in block {
                let ([y, factor], [z, _]) = (plain[i], response[i]);
                let z = graph.mul_add(residual[i], diagonal, z);
                solution[i] = [graph.mul_add(minus_share, z, y), factor];
            }
        }
        (solution, share)
    }
}
