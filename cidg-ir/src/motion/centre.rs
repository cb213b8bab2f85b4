//! Littlejohn's guiding centre, whose state is its position X, u∥ and the constant μ.
//!
//! With b = B/|B|, s = B*/|B| = b + u∥ ∇×b / k|B| and g = k (∇U − E) + μ ∇|B| / γ + u∥ ∂b/∂t:
//!
//! ```text
//! X′ = (u∥ s / γ + b × g / k|B|) / (b · s)        u∥′ = −s · g / (b · s)
//! ```

use super::{BACKWARD, FORWARD, Motion, Routine, Span, Tree, half, updated};
use crate::calculus::{
    Purpose, Vector, along, by_time, chained, coordinates, cross, curl, difference,
    discrete_gradient, dot, evaluate, gradient_along, inputs, jacobian, name_vector, scaled,
    solve_bordered, substitute,
};
use crate::definition::Fields;
use crate::graph::{AXES, Graph, Id, Stage};

/// The rates of change, the local frequency, and the Newton iterations of both sweeps.
pub(super) fn routines(graph: &mut Graph, fields: &Fields, motion: Motion) -> Vec<Routine> {
    let centre = Centre::new(graph, fields, motion);
    let mut routines = Vec::from(centre.local_routines(graph));
    routines.extend([
        centre.newton(graph, "centre_i", "A Newton iteration whose G walks x, y, z.", FORWARD),
        centre.newton(graph, "centre_ii", "A Newton iteration whose G walks z, y, x.", BACKWARD),
    ]);
    routines
}

/// The arguments of every routine, and the fields at the coordinates.
struct Centre<'a> {
    fields: &'a Fields,
    strength: Id,
    parallel: Id,
    moment: Id,
    span: Span,
}

/// What the equations are made of. In a stage, gradients are discrete ones and the rest are means.
#[derive(Clone, Copy)]
struct Terms {
    direction: Vector,
    /// 1 / k|B|.
    per_turn: Id,
    /// ∇×b / k|B|.
    twist: Vector,
    /// ∂b/∂t.
    swing: Vector,
    /// ∇U − E, and ∇|B|.
    uphill: Vector,
    mirror: Vector,
    parallel: Id,
    per_gamma: Id,
}

/// The right-hand sides, with b · s and g.
struct Rates {
    velocity: Vector,
    acceleration: Id,
    alignment: Id,
    slope: Vector,
}

/// The magnetic field near one point.
struct Geometry {
    field: Vector,
    direction: Vector,
    per_strength: Id,
    /// ∂Bᵢ/∂xⱼ, and ∇|B|.
    shear: [Vector; 3],
    mirror: Vector,
    electric: Vector,
    swing: Vector,
}

impl Terms {
    /// Stand-ins, by which the equations are differentiated once for all models.
    fn unknown(graph: &mut Graph) -> Self {
        let mut vector = |names| inputs(graph, names, Stage::Iteration);
        let [per_turn, parallel, per_gamma] = vector(["per_turn", "mean_u", "per_mean_gamma"]);
        Self {
            direction: vector(["b_x", "b_y", "b_z"]),
            twist: vector(["twist_x", "twist_y", "twist_z"]),
            swing: vector(["swing_x", "swing_y", "swing_z"]),
            uphill: vector(["uphill_x", "uphill_y", "uphill_z"]),
            mirror: vector(["mirror_x", "mirror_y", "mirror_z"]),
            per_turn,
            parallel,
            per_gamma,
        }
    }

    /// Each node beside the same one of `other`.
    fn paired(self, other: Self) -> Vec<(Id, Id)> {
        let [own, other] = [self, other].map(|it| {
            let numbers = [it.per_turn, it.parallel, it.per_gamma];
            [it.direction, it.twist, it.swing, it.uphill, it.mirror, numbers].concat()
        });
        own.into_iter().zip(other).collect()
    }
}

impl<'a> Centre<'a> {
    fn new(graph: &mut Graph, fields: &'a Fields, motion: Motion) -> Self {
        let square = dot(graph, &fields.field, &fields.field);
        let square = graph.named(square, "b_squared");
        let strength = graph.sqrt(square);
        let [parallel, moment] = inputs(graph, ["u_parallel", "mu"], Stage::Start);
        let span = Span::new(graph, motion);
        Self { fields, strength: graph.named(strength, "strength"), parallel, moment, span }
    }

    fn arguments(&self, position: Vector) -> Vec<Tree> {
        vec![
            Tree::vector(position),
            Tree::vector([self.parallel, self.moment]),
            self.span.argument(),
        ]
    }

    /// u∥² + 2 μ |B|, the square of the particle's proper speed.
    fn speed_squared(&self, graph: &mut Graph, parallel: Id, strength: Id) -> Id {
        let twice = graph.scale(2.0, self.moment);
        graph.sum_of_products([parallel, parallel], [twice, strength])
    }

    fn gamma(&self, graph: &mut Graph, parallel: Id, point: Vector, tag: &str) -> Id {
        let strength = evaluate(graph, &[self.strength], point, tag).of(self.strength);
        let square = self.speed_squared(graph, parallel, strength);
        let gamma = self.span.gamma_of_square(graph, square);
        graph.named(gamma, format!("gamma{tag}"))
    }

    fn geometry(&self, graph: &mut Graph, point: Vector, tag: &str) -> Geometry {
        let Fields { field, electric, .. } = *self.fields;
        // Taken at the coordinates, since the point itself can depend on the time.
        let vectors = [field, electric, by_time(graph, field, Purpose::Force)];
        let here =
            evaluate(graph, &[vectors.as_flattened(), &[self.strength]].concat(), point, tag);
        let [field, electric, growth] = vectors.map(|it| it.map(|id| here.of(id)));
        let per_strength = graph.recip(here.of(self.strength));
        let direction = scaled(graph, per_strength, field);
        let direction = name_vector(graph, direction, "unit_", tag);
        let shear = jacobian(graph, field, point, Purpose::Force);
        let mirror = [0, 1, 2].map(|j| dot(graph, &shear.map(|row| row[j]), &direction));
        let mirror = name_vector(graph, mirror, "dstrength_d", tag);
        let mut geometry =
            Geometry { field, direction, per_strength, shear, mirror, electric, swing: field };
        geometry.swing = geometry.turn(graph, growth);
        geometry
    }

    fn terms(
        &self,
        graph: &mut Graph,
        at: &Geometry,
        [gradient, mirror]: [Vector; 2],
        [parallel, gamma]: [Id; 2],
    ) -> Terms {
        let per_turn = graph.div(at.per_strength, self.span.k);
        let per_turn = graph.named(per_turn, "per_turn");
        // ∇×b = (∇×B − ∇|B| × b) / |B|
        let (current, bend) = (curl(graph, at.shear), cross(graph, at.mirror, at.direction));
        let (twist, factor) =
            (difference(graph, current, bend), graph.mul(per_turn, at.per_strength));
        let twist = scaled(graph, factor, twist);
        Terms {
            direction: at.direction,
            per_turn,
            twist: name_vector(graph, twist, "twist_", ""),
            swing: at.swing,
            uphill: difference(graph, gradient, at.electric),
            mirror,
            parallel,
            per_gamma: graph.recip(gamma),
        }
    }

    fn rates(&self, graph: &mut Graph, terms: &Terms) -> Rates {
        let &Terms { direction, parallel, per_gamma, .. } = terms;
        let star = along(graph, direction, parallel, terms.twist);
        let star = name_vector(graph, star, "star_", "");
        let factors = [self.span.k, graph.mul(self.moment, per_gamma), parallel];
        let slope = [0, 1, 2]
            .map(|i| dot(graph, &factors, &[terms.uphill[i], terms.mirror[i], terms.swing[i]]));
        let slope = name_vector(graph, slope, "g_", "");
        let (helicity, one) = (dot(graph, &direction, &terms.twist), graph.one());
        let alignment = graph.mul_add(parallel, helicity, one);
        let alignment = graph.named(alignment, "alignment");
        let per_alignment = graph.recip(alignment);

        let (speed, across) = (graph.mul(parallel, per_gamma), cross(graph, direction, slope));
        let flow =
            [0, 1, 2].map(|i| graph.sum_of_products([speed, star[i]], [terms.per_turn, across[i]]));
        let (velocity, climb) = (scaled(graph, per_alignment, flow), dot(graph, &star, &slope));
        let braking = graph.mul(per_alignment, climb);
        Rates { velocity, acceleration: graph.neg(braking), alignment, slope }
    }

    fn local_routines(&self, graph: &mut Graph) -> [Routine; 2] {
        let point = coordinates(graph);
        let (here, gamma) =
            (self.geometry(graph, point, ""), self.gamma(graph, self.parallel, point, ""));
        let terms =
            self.terms(graph, &here, [self.fields.gradient, here.mirror], [self.parallel, gamma]);
        let Rates { velocity, acceleration, alignment, .. } = self.rates(graph, &terms);
        let speed_squared = self.speed_squared(graph, self.parallel, self.strength);
        let (shear, per_square) = (here.shear.as_flattened(), graph.power(here.per_strength, 2));
        let steepness = dot(graph, shear, shear);
        let steepness = graph.mul(steepness, per_square);

        // Where B has its minimum, only its curvature shows how far the field is uniform.
        let [bowl, well] = [here.mirror, terms.uphill].map(|of| {
            let matrix = jacobian(graph, of, point, Purpose::Newton);
            let square = dot(graph, matrix.as_flattened(), matrix.as_flattened());
            graph.sqrt(square)
        });
        let per_length_squared = graph.mul_add(bowl, here.per_strength, steepness);
        let (drift, slowing) = (dot(graph, &velocity, &velocity), graph.power(terms.per_gamma, 2));
        let (pace, k) = (graph.mul_add(speed_squared, slowing, drift), graph.abs(self.span.k));
        let (response, tempo) = (graph.mul(k, terms.per_gamma), self.fields.tempo(graph, drift));
        let frequency = graph.sum_of_products([pace, per_length_squared], [response, well]);
        let frequency = graph.sum(frequency, tempo);

        let vectors = [("velocity", velocity), ("field", here.field)]
            .map(|(name, it)| (name, Tree::vector(it)));
        let numbers = [
            ("acceleration", acceleration),
            ("alignment", alignment),
            ("gamma", gamma),
            ("speed_squared", speed_squared),
            ("steepness", steepness),
        ];
        let fields = vectors.into_iter().chain(numbers.map(|(name, id)| (name, Tree::Leaf(id))));
        let routine = |name, summary, result| Routine {
            name,
            summary,
            arguments: self.arguments(point),
            unknown: None,
            result,
        };
        [
            routine(
                "rates",
                "How the centre moves where it is.",
                Tree::Struct("Rates", fields.collect()),
            ),
            routine("frequency_squared", "How fast that changes.", Tree::Leaf(frequency)),
        ]
    }

    /// The unknowns are p, the mean velocity times the old γ, and half the change of u∥.
    ///
    /// The Jacobian leaves out how ∇×b varies, which is of the order of the gyro-radius and would
    /// double its cost. The energy is kept with any ∇×b, so its error still falls quadratically.
    fn newton(
        &self,
        graph: &mut Graph,
        name: &'static str,
        summary: &'static str,
        order: [usize; 3],
    ) -> Routine {
        let start = inputs(graph, ["x0", "y0", "z0"], Stage::Start);
        let unknown @ [px, py, pz, change] =
            inputs(graph, ["px", "py", "pz", "du"], Stage::Iteration);
        let old_gamma = self.gamma(graph, self.parallel, start, "_000");
        let flight = graph.div(self.span.tau, old_gamma);
        let (half_flight, half_tau) = (half(graph, flight), half(graph, self.span.tau));
        let [middle, end] = [(half_flight, "_mid"), (flight, "1")].map(|(time, tag)| {
            let point = along(graph, start, time, [px, py, pz]);
            name_vector(graph, point, "", tag)
        });

        let at = self.geometry(graph, middle, "_mid");
        let gradients = [self.fields.potential, self.strength]
            .map(|of| discrete_gradient(graph, of, [start, end], order));
        let (mean, two) = (graph.add(self.parallel, change), graph.constant(2.0));
        let last = graph.mul_add(two, change, self.parallel);
        let new_gamma = self.gamma(graph, last, end, "_111");
        let both = graph.add(old_gamma, new_gamma);
        let mean_gamma = graph.scale(0.5, both);
        let mut slopes = gradients;
        if self.fields.may_jump(graph) {
            let way = Some(scaled(graph, flight, [px, py, pz]));
            slopes[0] = gradient_along(graph, self.fields.potential, [start, end], way, order);
        }
        let terms = self.terms(graph, &at, slopes, [mean, mean_gamma]);

        let stand_ins = Terms::unknown(graph);
        let Rates { velocity, acceleration, slope, .. } = self.rates(graph, &stand_ins);
        let [x, y, z] = scaled(graph, old_gamma, velocity);
        let image = [x, y, z, graph.mul(half_tau, acceleration)];
        let (zero, one) = (graph.zero(), graph.one());
        let mut roots = [&image[..], &slope].concat();
        for (j, &variable) in unknown.iter().enumerate() {
            let label = |name: &str| format!("d{name}_d{}", AXES.get(j).unwrap_or(&"u"));
            let by = |graph: &mut Graph, of: Vector, seed: (Id, Id)| {
                let derivatives = chained(graph, &of, &[seed], Purpose::Newton, label);
                [0, 1, 2].map(|axis| derivatives[axis])
            };
            let [per_gamma, parallel, _] =
                by(graph, [terms.per_gamma, mean, zero], (variable, one));
            let none = [zero; 3];
            let mut seeds = Terms {
                direction: none,
                per_turn: zero,
                twist: none,
                swing: none,
                uphill: none,
                mirror: none,
                parallel,
                per_gamma,
            };
            if j < 3 {
                let [electric, swing] =
                    [at.electric, at.swing].map(|of| by(graph, of, (middle[j], half_flight)));
                let [gradient, mirror] = gradients.map(|of| {
                    let curvature = by(graph, of, (end[j], one));
                    scaled(graph, flight, curvature)
                });
                let turn = at.turn(graph, at.shear.map(|row| row[j]));
                let loss = [half_flight, terms.per_turn, at.per_strength]
                    .into_iter()
                    .fold(at.mirror[j], |a, b| graph.mul(a, b));
                let (direction, uphill) =
                    (scaled(graph, half_flight, turn), difference(graph, gradient, electric));
                seeds =
                    Terms { direction, per_turn: graph.neg(loss), swing, uphill, mirror, ..seeds };
            }
            let mut seeds = stand_ins.paired(seeds);
            seeds.retain(|&(_, rate)| !graph.is_zero(rate));
            roots.extend(chained(graph, &image, &seeds, Purpose::Newton, label));
        }
        let values = substitute(graph, &roots, &stand_ins.paired(terms));
        let (image, slope, columns) =
            (&values[..4], [values[4], values[5], values[6]], &values[7..]);

        let mut less = |own: Id, other: Id| {
            let other = graph.neg(other);
            graph.sum(own, other)
        };
        let residual = [0, 1, 2, 3].map(|i| less(unknown[i], image[i]));
        let matrix = [0, 1, 2, 3].map(|i| {
            [0, 1, 2, 3].map(|j| less(if i == j { one } else { zero }, columns[4 * j + i]))
        });
        let correction = solve_bordered(graph, matrix, residual);
        let next = [0, 1, 2, 3].map(|i| updated(graph, unknown[i], correction[i]));
        let [gx, gy, gz] = scaled(graph, half_flight, slope);
        let weights = [gx, gy, gz, graph.mul(mean, terms.per_gamma)];
        let fields = vec![
            ("residual", Tree::vector(residual)),
            ("jacobian", Tree::matrix(matrix)),
            ("next", Tree::vector(next)),
            ("trend", Tree::vector([zero; 4])),
            ("field", Tree::vector(at.field)),
            ("flight", Tree::Leaf(flight)),
            ("swell", Tree::Leaf(zero)),
        ];
        let result = Tree::Tuple(vec![Tree::Struct("CentreNewton", fields), Tree::vector(weights)]);
        Routine {
            name,
            summary,
            arguments: self.arguments(start),
            unknown: Some(Tree::vector(unknown)),
            result,
        }
    }
}

impl Geometry {
    /// The change of b that goes with a small `change` of B.
    fn turn(&self, graph: &mut Graph, change: Vector) -> Vector {
        let growth = dot(graph, &self.direction, &change);
        let lengthening = scaled(graph, growth, self.direction);
        let across = difference(graph, change, lengthening);
        scaled(graph, self.per_strength, across)
    }
}
