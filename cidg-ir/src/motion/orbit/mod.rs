//! The full orbit: x′ = v/γ and v′ = k (v/γ × B + E − ∇U).
//!
//! With relativity `v` is the proper velocity. Without it γ is the constant 1, which the graph drops.

mod relativity;
mod rotation;

use self::relativity::Swell;
use self::rotation::Rotation;
use super::{BACKWARD, FORWARD, Motion, Routine, Span, Tree, half, updated};
use crate::calculus::{
    Purpose, Vector, along, cross, difference, discrete_gradient, dot, dot_solution, evaluate,
    gradient_along, inputs, jacobian, name_vector, scaled, solve, sum, unit,
};
use crate::definition::Fields;
use crate::graph::{AXES, Graph, Id, Stage};

/// A kind of CIDG stage.
struct Kind {
    name: &'static str,
    summary: &'static str,
    /// The order in which G walks the axes.
    order: [usize; 3],
    /// Whether B is taken where Boris takes it, and so is known before the iteration.
    at_boris_point: bool,
}

const KINDS: [Kind; 4] = [
    Kind {
        name: "cidg_i",
        summary: "A Newton iteration of CIDG-I, whose G walks x, y, z.",
        order: FORWARD,
        at_boris_point: false,
    },
    Kind {
        name: "cidg_ii",
        summary: "A Newton iteration of CIDG-II, whose G walks z, y, x.",
        order: BACKWARD,
        at_boris_point: false,
    },
    Kind {
        name: "cidg_b_i",
        summary: "CIDG-I with B at Boris's point, for CIDG-B.",
        order: FORWARD,
        at_boris_point: true,
    },
    Kind {
        name: "cidg_b_ii",
        summary: "CIDG-II with B at Boris's point, for CIDG-B.",
        order: BACKWARD,
        at_boris_point: true,
    },
];

/// The Boris kick, and the Newton iterations of the CIDG stages.
pub(super) fn routines(graph: &mut Graph, fields: &Fields, motion: Motion) -> Vec<Routine> {
    let (step, is_separable) = (Step::new(graph, motion), fields.is_separable(graph));
    let gamma_changes = motion.changes_orbits_gamma(graph, fields);
    let mut routines = vec![step.boris(graph, fields)];
    let kinds = KINDS.iter().filter(|kind| kind.order == FORWARD || !is_separable);
    routines.extend(kinds.map(|kind| step.newton(graph, fields, kind, gamma_changes)));
    routines
}

/// The arguments of a step of length τ, and what all methods derive from them.
#[derive(Clone, Copy)]
struct Step {
    position: Vector,
    velocity: Vector,
    span: Span,
    /// k τ / 2, which turns a force into half a change of velocity.
    kick: Id,
    gamma: Id,
    coasting: Pace,
}

/// What follows from Γ, the mean γ of a stage.
#[derive(Clone, Copy)]
struct Pace {
    per_gamma: Id,
    /// τ/Γ, which turns a proper velocity into a distance, and half of it.
    flight: Id,
    half_flight: Id,
    /// By how much that exceeds the flight at the old γ.
    gain: Id,
    /// The derivatives of ln Γ by the unknown.
    growth: Vector,
}

impl Pace {
    fn steady(graph: &mut Graph, tau: Id, per_gamma: Id) -> Self {
        let half_tau = half(graph, tau);
        let [flight, half_flight] = [tau, half_tau].map(|time| graph.mul(time, per_gamma));
        Self {
            per_gamma,
            flight: graph.named(flight, "flight0"),
            half_flight: graph.named(half_flight, "half_flight0"),
            gain: graph.zero(),
            growth: [graph.zero(); 3],
        }
    }
}

impl Step {
    fn new(graph: &mut Graph, motion: Motion) -> Self {
        let span = Span::new(graph, motion);
        let half_tau = half(graph, span.tau);
        let kick = graph.mul(span.k, half_tau);
        let position = inputs(graph, ["x0", "y0", "z0"], Stage::Start);
        let velocity = inputs(graph, ["vx", "vy", "vz"], Stage::Start);
        graph.named(half_tau, "half_tau");
        let gamma = span.gamma(graph, velocity);
        let per_gamma = graph.recip(gamma);
        let coasting = Pace::steady(graph, span.tau, per_gamma);
        let (kick, gamma) = (graph.named(kick, "kick"), graph.named(gamma, "gamma0"));
        Self { position, velocity, span, kick, gamma, coasting }
    }

    fn arguments(&self) -> Vec<Tree> {
        vec![Tree::vector(self.position), Tree::vector(self.velocity), self.span.argument()]
    }

    /// The midpoint of the step if there were no force.
    fn free_midpoint(&self, graph: &mut Graph) -> Vector {
        let point = along(graph, self.position, self.coasting.half_flight, self.velocity);
        name_vector(graph, point, "", "_mid_free")
    }

    /// x + τ w/Γ, with w = v + u.
    ///
    /// A product with a decimal τ is near a tie too often, and the error of τ breaks every tie the
    /// same way. G would then be taken a little ahead of the particle, which acts as friction. So
    /// x + τ v enters together with its own rounding error.
    fn end_point(&self, graph: &mut Graph, [u, w]: [Vector; 2], gain: Id) -> Vector {
        let tau = self.coasting.flight;
        let end = [0, 1, 2].map(|axis| {
            let (start, velocity, name) = (self.position[axis], self.velocity[axis], AXES[axis]);
            let free = graph.mul_add(tau, velocity, start);
            let free = graph.named(free, format!("{name}1_free"));
            let back = graph.sub(start, free);
            let error = graph.mul_add(tau, velocity, back);
            let error = graph.named(error, format!("{name}1_error"));
            let deflection = graph.mul_add(tau, u[axis], error);
            let deflection = graph.mul_add(gain, w[axis], deflection);
            graph.add(free, deflection)
        });
        name_vector(graph, end, "", "1")
    }

    /// With t = (k τ / 2γ) B, this solves u − u × t = f = v × t + (k τ / 2) (E − ∇U) in closed form.
    fn boris(
        &self,
        graph: &mut Graph,
        &Fields { gradient, field, electric, .. }: &Fields,
    ) -> Routine {
        let middle = self.free_midpoint(graph);
        let at_middle = evaluate(graph, &[gradient, field, electric].concat(), middle, "_mid");
        let [gradient, field, electric] =
            [gradient, field, electric].map(|it| it.map(|id| at_middle.of(id)));
        let t = scaled(graph, self.kick, field);
        let (minus_kick, uphill) = (graph.neg(self.kick), difference(graph, gradient, electric));
        let push = scaled(graph, minus_kick, uphill);
        let push = name_vector(graph, push, "push_", "");

        let pushed = sum(graph, self.velocity, push);
        let gamma = self.span.gamma(graph, pushed);
        let per_gamma = graph.recip(gamma);
        let t = scaled(graph, per_gamma, t);
        let t = name_vector(graph, t, "t", "");
        let turn = cross(graph, pushed, t);
        let turn = name_vector(graph, turn, "turn_", "");
        let second_turn = cross(graph, turn, t);
        let rotation = sum(graph, turn, second_turn);
        let (square, one) = (dot(graph, &t, &t), graph.one());
        let norm = graph.sum(one, square);
        let factor = graph.recip(norm);
        let factor = graph.named(factor, "cayley");
        let rotation = scaled(graph, factor, rotation);
        let change = sum(graph, push, rotation);
        Routine {
            name: "boris",
            summary: "Half the change of velocity in a Boris step, and the B that it meets.",
            arguments: self.arguments(),
            unknown: None,
            result: Tree::Tuple(vec![
                Tree::vector(name_vector(graph, change, "half_dv", "")),
                Tree::vector(field),
            ]),
        }
    }

    /// F(u) = u − (k τ / 2) (w/Γ × B + E − G) with w = v + u, its Jacobian, and the Newton update.
    fn newton(
        mut self,
        graph: &mut Graph,
        model: &Fields,
        kind: &Kind,
        gamma_changes: bool,
    ) -> Routine {
        let &Kind { name, summary, at_boris_point, .. } = kind;
        let u = inputs(graph, ["ux", "uy", "uz"], Stage::Iteration);
        let (has_growth, swells) =
            (gamma_changes && at_boris_point, gamma_changes && !at_boris_point);
        if swells {
            // The stage before knows γ₀ long before a root could give it.
            self.coasting = Pace::steady(graph, self.span.tau, self.span.per_gamma);
        }
        let pace = if has_growth { self.pace(graph, u) } else { self.coasting };
        let mut equation = self.equation(graph, model, kind, u, pace);
        let mut swell = Swell::none(graph);
        if has_growth {
            self.add_growth(graph, &mut equation, pace);
        } else if swells {
            swell = self.add_swell(graph, &mut equation);
        }
        let columns = [0, 1, 2].map(|j| {
            let unit = unit(graph, j);
            let column = total(graph, unit, &equation.effects[j]);
            name_vector(graph, column, "j", AXES[j])
        });
        let matrix = [0, 1, 2].map(|i| columns.map(|column| column[i]));
        // σ joins the diagonal early, where it delays nothing, and the reported J is that without it.
        let mut jacobian = matrix;
        for (i, row) in jacobian.iter_mut().enumerate() {
            row[i] = graph.sub(row[i], swell.value);
        }

        let residual = name_vector(graph, equation.residual, "f", "");
        let (correction, excess) = swell.solve(graph, matrix, residual);
        let turned = solve(graph, matrix, u);
        let trend = [0, 1, 2].map(|axis| {
            let ([numerator, factor], minus_u) = (turned[axis], graph.neg(u[axis]));
            graph.mul_add(numerator, factor, minus_u)
        });
        let next = [0, 1, 2].map(|axis| updated(graph, u[axis], correction[axis]));
        let shrinkage = dot_solution(graph, pace.growth, correction);
        let (flight, less) =
            (graph.mul_add(pace.flight, shrinkage, pace.flight), graph.neg(excess));
        let fields = vec![
            ("residual", Tree::vector(residual)),
            ("jacobian", Tree::matrix(jacobian)),
            ("next", Tree::vector(name_vector(graph, next, "next_", ""))),
            ("trend", Tree::vector(name_vector(graph, trend, "trend_", ""))),
            ("field", Tree::vector(equation.field)),
            ("flight", Tree::Leaf(flight)),
            ("swell", Tree::Leaf(graph.sum(swell.value, less))),
        ];
        Routine {
            name,
            summary,
            arguments: self.arguments(),
            unknown: Some(Tree::vector(u)),
            result: Tree::Struct("Newton", fields),
        }
    }

    fn equation(
        &self,
        graph: &mut Graph,
        model: &Fields,
        kind: &Kind,
        u: Vector,
        pace: Pace,
    ) -> Equation {
        let &Kind { order, at_boris_point, .. } = kind;
        // w comes first: fusing kick · u into kick · v would bias the rotation along u.
        let w = [0, 1, 2].map(|axis| graph.add(self.velocity[axis], u[axis]));
        let w = name_vector(graph, w, "w", "");

        let (middle, half_gain) = (self.free_midpoint(graph), graph.scale(0.5, pace.gain));
        let middle = match at_boris_point {
            true => along(graph, middle, half_gain, self.velocity),
            false => along(graph, middle, self.coasting.half_flight, u),
        };
        let middle = name_vector(graph, middle, "", "_mid");
        let end = self.end_point(graph, [u, w], pace.gain);
        let at_middle = evaluate(graph, &[model.field, model.electric].concat(), middle, "_mid");
        let [field, electric] =
            [model.field, model.electric].map(|it| it.map(|id| at_middle.of(id)));
        let mut gradient = discrete_gradient(graph, model.potential, [self.position, end], order);
        let [shear, strain] = [field, electric].map(|of| match at_boris_point {
            true => [[graph.zero(); 3]; 3],
            false => jacobian(graph, of, middle, Purpose::Newton),
        });
        let curvature = jacobian(graph, gradient, end, Purpose::Newton);
        if model.may_jump(graph) {
            let way = Some(scaled(graph, pace.flight, w));
            gradient = gradient_along(graph, model.potential, [self.position, end], way, order);
        }

        let turning = graph.mul(self.kick, pace.per_gamma);
        let kicked = scaled(graph, turning, w);
        let kicked = name_vector(graph, kicked, "kick_w", "");
        let uphill = difference(graph, gradient, electric);
        let rotation = Rotation::new(graph, turning, field, shear);
        let (turn, push) = (rotation.of(graph, w), scaled(graph, self.kick, uphill));
        let force = sum(graph, turn, push);
        let residual = sum(graph, u, force);

        let lever = scaled(graph, pace.half_flight, kicked);
        let lever = name_vector(graph, lever, "lever_", "");
        let stiffness = graph.mul(self.kick, pace.flight);
        let give = graph.scale(-0.5, stiffness);
        let effects = [0, 1, 2].map(|j| {
            let unit = unit(graph, j);
            vec![
                rotation.of(graph, unit),
                cross(graph, shear.map(|row| row[j]), lever),
                scaled(graph, stiffness, curvature.map(|row| row[j])),
                scaled(graph, give, strain.map(|row| row[j])),
            ]
        });
        Equation { residual, effects, w, end, kicked, field, electric, uphill, curvature, strain }
    }
}

/// The equation of a stage at a fixed Γ, and the parts of it that a changing one needs.
struct Equation {
    residual: Vector,
    /// The terms of each column of J − 1.
    effects: [Vec<Vector>; 3],
    w: Vector,
    end: Vector,
    /// (k τ / 2Γ) w.
    kicked: Vector,
    field: Vector,
    electric: Vector,
    /// G − E.
    uphill: Vector,
    /// The derivatives of G by the end point, and of E by the place.
    curvature: [Vector; 3],
    strain: [Vector; 3],
}

fn total(graph: &mut Graph, first: Vector, terms: &[Vector]) -> Vector {
    terms.iter().fold(first, |a, &b| sum(graph, a, b))
}
