//! The full orbit of a slow particle in static fields: x′ = v and v′ = k (v × B − ∇U).

use super::{Motion, Routine, Tree};
use crate::calculus::{
    Purpose, Vector, cross, discrete_gradient, dot, evaluate, inputs, jacobian, name_vector, solve,
    unit,
};
use crate::definition::Fields;
use crate::graph::{AXES, Graph, Id, Op, Stage};

/// Its routines are the Boris kick, and the Newton iterations of the CIDG stages.
pub struct FullOrbit;

/// A kind of CIDG stage.
struct Kind {
    name: &'static str,
    summary: &'static str,
    /// The order in which G walks the axes.
    order: [usize; 3],
    /// Whether B is taken where Boris takes it, and so is known before the iteration.
    at_boris_point: bool,
}

const FORWARD: [usize; 3] = [0, 1, 2];
const BACKWARD: [usize; 3] = [2, 1, 0];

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

impl Motion for FullOrbit {
    fn routines(&self, graph: &mut Graph, fields: &Fields) -> Vec<Routine> {
        let (step, is_separable) = (Step::new(graph), fields.is_separable(graph));
        let mut routines = vec![step.boris(graph, fields.gradient, fields.field)];
        let kinds = KINDS.iter().filter(|kind| kind.order == FORWARD || !is_separable);
        routines.extend(kinds.map(|kind| step.newton(graph, fields, kind)));
        routines
    }
}

fn scaled(graph: &mut Graph, factor: Id, vector: Vector) -> Vector {
    vector.map(|component| graph.mul(factor, component))
}

fn sum(graph: &mut Graph, a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| graph.sum(a[axis], b[axis]))
}

/// `from` + `factor` · `direction`, rounded once.
fn along(graph: &mut Graph, from: Vector, factor: Id, direction: Vector) -> Vector {
    [0, 1, 2].map(|axis| graph.mul_add(factor, direction[axis], from[axis]))
}

/// The arguments of a step of length τ, and what all methods derive from them.
struct Step {
    position: Vector,
    velocity: Vector,
    tau: Id,
    k: Id,
    half_tau: Id,
    /// k τ / 2, which turns a force into half a change of velocity.
    kick: Id,
}

impl Step {
    fn new(graph: &mut Graph) -> Self {
        let [tau, k] = inputs(graph, ["tau", "k"], Stage::Start);
        let half = graph.constant(0.5);
        // Not simplified, or the ½ would wander off into every product.
        let half_tau = graph.intern(Op::Mul, &[half, tau]);
        let kick = graph.mul(k, half_tau);
        Self {
            position: inputs(graph, ["x0", "y0", "z0"], Stage::Start),
            velocity: inputs(graph, ["vx", "vy", "vz"], Stage::Start),
            tau,
            k,
            half_tau: graph.named(half_tau, "half_tau"),
            kick: graph.named(kick, "kick"),
        }
    }

    fn arguments(&self) -> Vec<Tree> {
        vec![
            Tree::vector(self.position),
            Tree::vector(self.velocity),
            Tree::Leaf(self.tau),
            Tree::Leaf(self.k),
        ]
    }

    /// The midpoint of the step if there were no force.
    fn free_midpoint(&self, graph: &mut Graph) -> Vector {
        let point = along(graph, self.position, self.half_tau, self.velocity);
        name_vector(graph, point, "", "_mid_free")
    }

    /// x + τ (v + u).
    ///
    /// A product with a decimal τ is near a tie too often, and the error of τ breaks every tie the
    /// same way. G would then be taken a little ahead of the particle, which acts as friction. So
    /// x + τ v enters together with its own rounding error.
    fn end_point(&self, graph: &mut Graph, u: Vector) -> Vector {
        let end = [0, 1, 2].map(|axis| {
            let (start, velocity, name) = (self.position[axis], self.velocity[axis], AXES[axis]);
            let free = graph.mul_add(self.tau, velocity, start);
            let free = graph.named(free, format!("{name}1_free"));
            let back = graph.sub(start, free);
            let error = graph.mul_add(self.tau, velocity, back);
            let error = graph.named(error, format!("{name}1_error"));
            let deflection = graph.mul_add(self.tau, u[axis], error);
            graph.add(free, deflection)
        });
        name_vector(graph, end, "", "1")
    }

    /// With t = (k τ / 2) B, this solves u − u × t = f = v × t − (k τ / 2) ∇U in closed form.
    fn boris(&self, graph: &mut Graph, gradient: Vector, field: Vector) -> Routine {
        let middle = self.free_midpoint(graph);
        let at_middle = evaluate(graph, &[gradient, field].concat(), middle, "_mid");
        let field = field.map(|id| at_middle.of(id));
        let t = scaled(graph, self.kick, field);
        let t = name_vector(graph, t, "t", "");
        let minus_kick = graph.neg(self.kick);
        let push = scaled(graph, minus_kick, gradient.map(|id| at_middle.of(id)));
        let push = name_vector(graph, push, "push_", "");

        let pushed = sum(graph, self.velocity, push);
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

    /// F(u) = u − (k τ / 2) (w × B − G) with w = v + u, its Jacobian, and the Newton update.
    fn newton(&self, graph: &mut Graph, model: &Fields, kind: &Kind) -> Routine {
        let &Kind { name, summary, order, at_boris_point } = kind;
        let u = inputs(graph, ["ux", "uy", "uz"], Stage::Iteration);
        let free_flight = self.free_midpoint(graph);
        let middle =
            if at_boris_point { free_flight } else { along(graph, free_flight, self.half_tau, u) };
        let middle = name_vector(graph, middle, "", "_mid");
        let end = self.end_point(graph, u);
        let at_middle = evaluate(graph, &model.field, middle, "_mid");
        let field = model.field.map(|id| at_middle.of(id));
        let gradient = discrete_gradient(graph, model.potential, [self.position, end], order);
        let shear = if at_boris_point {
            [[graph.zero(); 3]; 3]
        } else {
            jacobian(graph, field, middle, Purpose::Newton)
        };
        let curvature = jacobian(graph, gradient, end, Purpose::Newton);

        // w comes first: fusing kick · u into kick · v would bias the rotation along u.
        let w = [0, 1, 2].map(|axis| graph.add(self.velocity[axis], u[axis]));
        let w = name_vector(graph, w, "w", "");
        let kicked = scaled(graph, self.kick, w);
        let kicked = name_vector(graph, kicked, "kick_w", "");
        let (turn, push) = (cross(graph, field, kicked), scaled(graph, self.kick, gradient));
        let force = sum(graph, turn, push);
        let residual = sum(graph, u, force);
        let residual = name_vector(graph, residual, "f", "");

        let lever = scaled(graph, self.half_tau, kicked);
        let lever = name_vector(graph, lever, "lever_", "");
        let stiffness = graph.mul(self.kick, self.tau);
        let columns = [0, 1, 2].map(|j| {
            let unit = unit(graph, j);
            let kicked_unit = scaled(graph, self.kick, unit);
            let rotation = cross(graph, field, kicked_unit);
            let shearing = cross(graph, shear.map(|row| row[j]), lever);
            let bending = scaled(graph, stiffness, curvature.map(|row| row[j]));
            let column =
                [rotation, shearing, bending].into_iter().fold(unit, |a, b| sum(graph, a, b));
            name_vector(graph, column, "j", AXES[j])
        });
        let matrix = [0, 1, 2].map(|i| columns.map(|column| column[i]));
        let (correction, turned) = (solve(graph, matrix, residual), solve(graph, matrix, u));
        let trend = [0, 1, 2].map(|axis| {
            let ([numerator, factor], minus_u) = (turned[axis], graph.neg(u[axis]));
            graph.mul_add(numerator, factor, minus_u)
        });
        let next = [0, 1, 2].map(|axis| {
            let [numerator, factor] = correction[axis];
            let numerator = graph.neg(numerator);
            graph.mul_add(numerator, factor, u[axis])
        });
        let fields = vec![
            ("residual", Tree::vector(residual)),
            ("jacobian", Tree::matrix(matrix)),
            ("next", Tree::vector(name_vector(graph, next, "next_", ""))),
            ("trend", Tree::vector(name_vector(graph, trend, "trend_", ""))),
            ("field", Tree::vector(field)),
        ];
        Routine {
            name,
            summary,
            arguments: self.arguments(),
            unknown: Some(Tree::vector(u)),
            result: Tree::Struct("Newton", fields),
        }
    }
}
