//! Newton's iteration off the fast path, for every implicit scheme: damped, from several starts, by
//! continuation, and across a jump in B.

use nalgebra::{SMatrix, Vector3};

use crate::model::fields::FieldsAt;
use crate::model::kernel::Span;
use crate::stepping::error::Fault;
use crate::stepping::state::State;

const MAX_ITERATIONS: usize = 60;
/// Near a kink the root can lie in a sliver as thin as the particle is close to it.
const MAX_HALVINGS: i32 = 52;
const MAX_EDGE_CROSSINGS: usize = 8;
/// The number of ever longer steps by which continuation approaches the full one.
const CONTINUATION_STAGES: u8 = 16;

/// `S` vectors, as columns. In an unknown, the first is half the step's change of velocity.
pub(super) type Vectors<const S: usize> = SMatrix<f64, 3, S>;

/// The step that is to be taken.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub fields: FieldsAt<'a>,
    pub position: Vector3<f64>,
    /// The velocity times γ.
    pub velocity: Vector3<f64>,
    pub span: Span<f64>,
    pub gamma: f64,
    /// The speed that a guiding centre's velocity does not show.
    pub gyration: f64,
}

impl<'a> Step<'a> {
    pub fn of_particle(fields: FieldsAt<'a>, state: &State, span: Span<f64>) -> Self {
        let velocity = state.vector([3, 4, 5]);
        let gamma = state.motion.gamma(velocity.norm());
        Self { fields, position: state.position(), velocity, span, gamma, gyration: 0.0 }
    }
}

/// A form of the step's equation that the solver tries.
#[derive(Clone, Copy)]
pub(super) struct Form<const S: usize> {
    pub tau: f64,
    /// What stands for B at the magnetic nodes, wherever they are.
    pub frozen: Option<Vectors<S>>,
    /// Whether the Jacobian has the fields' derivatives, or only the rotation.
    pub has_slopes: bool,
}

/// A scheme's equation F(u) = 0, in which the energy changes by 2 Σ wⱼ · Fⱼ.
pub(super) trait Implicit<const S: usize> {
    /// F.
    fn residual(&self, form: &Form<S>, unknown: &Vectors<S>) -> Vectors<S>;
    /// J⁻¹ F, which need not be finite.
    fn correction(&self, form: &Form<S>, unknown: &Vectors<S>, residual: &Vectors<S>)
    -> Vectors<S>;
    /// The wⱼ.
    fn weights(&self, form: &Form<S>, unknown: &Vectors<S>) -> Vectors<S>;
    /// The way over its time. For a particle that is the first weight.
    fn mean_velocity(&self, form: &Form<S>, unknown: &Vectors<S>) -> Vector3<f64> {
        self.weights(form, unknown).column(0).into()
    }
    /// B at the magnetic nodes of the full step.
    fn fields(&self, unknown: &Vectors<S>) -> Vectors<S>;
}

/// Solves `equation`, and counts the iterations.
pub(super) fn solve<const S: usize>(
    step: Step<'_>,
    equation: &dyn Implicit<S>,
    iterations: &mut u64,
) -> Result<Vectors<S>, Fault> {
    let mut solver = Solver { step, equation, iterations };
    let full = Form { tau: step.span.tau, frozen: None, has_slopes: true };
    let coasting = Vectors::<S>::zeros();
    // This start stays at the old point, for a first one that overshoots the domain.
    let mut staying = coasting;
    staying.set_column(0, &-step.velocity);
    solver.damped(&full, coasting).or_else(|fault| {
        // Where a formula cancels, its second derivatives are noise long before the force is.
        (solver.damped(&Form { has_slopes: false, ..full }, coasting))
            .or_else(|_| solver.damped(&full, staying))
            .or_else(|_| solver.continued(&full))
            .or_else(|_| solver.across_edge(&full))
            .map_err(|_| fault)
    })
}

#[derive(Clone, Copy)]
struct Iterate<const S: usize> {
    unknown: Vectors<S>,
    residual: Vectors<S>,
}

struct Solver<'a, const S: usize> {
    step: Step<'a>,
    equation: &'a dyn Implicit<S>,
    iterations: &'a mut u64,
}

fn size<const S: usize>(vectors: &Vectors<S>) -> f64 {
    vectors.iter().map(|component| component.abs()).sum()
}

impl<const S: usize> Solver<'_, S> {
    fn damped(&mut self, form: &Form<S>, start: Vectors<S>) -> Result<Vectors<S>, Fault> {
        let mut current = self.evaluate(form, start).ok_or(Fault::NotFinite)?;
        for _ in 0..MAX_ITERATIONS {
            *self.iterations += 1;
            let (correction, residual) = (self.correction(form, &current), size(&current.residual));
            if residual <= 4.0 * f64::EPSILON * self.speed(&current) {
                // A Jacobian that is noise must not spoil a root.
                let polished = self.evaluate(form, current.unknown - correction);
                let is_sound =
                    |it: &Iterate<S>| size(&it.residual) <= 16.0 * f64::EPSILON * self.speed(it);
                return Ok(polished.filter(is_sound).unwrap_or(current).unknown);
            }
            let mut trials = (0..=MAX_HALVINGS)
                .map(|halvings| current.unknown - 0.5_f64.powi(halvings) * correction)
                .take_while(|trial| *trial != current.unknown)
                .map(|trial| self.evaluate(form, trial).filter(|it| size(&it.residual) < residual));
            let whole = trials.next().flatten();
            if whole.is_none() && self.is_shaken(form, &current) {
                return Ok(current.unknown);
            }
            match whole.or_else(|| trials.flatten().next()) {
                Some(better) => current = better,
                None => break,
            }
        }
        self.is_round_off(form, &current).then_some(current.unknown).ok_or(Fault::NoConvergence)
    }

    fn continued(&mut self, full: &Form<S>) -> Result<Vectors<S>, Fault> {
        (1..=CONTINUATION_STAGES).try_fold(Vectors::zeros(), |unknown, stage| {
            let fraction = f64::from(stage) / f64::from(CONTINUATION_STAGES);
            self.damped(&Form { tau: fraction * full.tau, ..*full }, unknown)
        })
    }

    /// Where B jumps, the equation can lack a root: the field of either side puts a node on the
    /// other. The field of one side then serves for the whole step, which keeps the energy as well.
    fn across_edge(&mut self, full: &Form<S>) -> Result<Vectors<S>, Fault> {
        let mut unknown = Vectors::zeros();
        for _ in 0..MAX_EDGE_CROSSINGS {
            let frozen = Some(self.equation.fields(&unknown));
            let solution = self.damped(&Form { frozen, ..*full }, unknown)?;
            if self.field_jumps(unknown, solution) {
                return Ok(solution);
            }
            unknown = solution;
        }
        Err(Fault::NoConvergence)
    }

    /// Whether, at some node, most of the change of B between two iterates happens at a single point.
    fn field_jumps(&self, from: Vectors<S>, to: Vectors<S>) -> bool {
        (0..S).any(|node| {
            let field = |unknown| self.equation.fields(&unknown).column(node).into_owned();
            let change = |from, to| size(&(field(to) - field(from)));
            let least = f64::max(0.5 * change(from, to), 1e-10 * size(&field(from)));
            let (mut from, mut to) = (from, to);
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = 0.5 * (from + to);
                if change(from, middle) > change(middle, to) { to = middle } else { from = middle }
            }
            change(from, to) > least
        })
    }

    /// Whether the particle is so slow that the rounding of U shakes it, as beside a removable
    /// singularity: the residual is noise, and its own kinetic energy is lost in that rounding.
    fn is_shaken(
        &self,
        form: &Form<S>,
        iterate @ Iterate { unknown, residual }: &Iterate<S>,
    ) -> bool {
        let leaps = |share: f64| {
            let nearby = self.equation.residual(form, &(unknown + share * residual));
            size(&(nearby - residual)) > 0.1 * size(residual)
        };
        self.rounding_if_kept(form, iterate)
            .is_some_and(|rounding| size(residual).powi(2) <= rounding)
            && [1e-3, -1e-3, 3e-3].into_iter().any(leaps)
    }

    fn evaluate(&self, form: &Form<S>, unknown: Vectors<S>) -> Option<Iterate<S>> {
        let residual = self.equation.residual(form, &unknown);
        size(&residual).is_finite().then_some(Iterate { unknown, residual })
    }

    fn speed(&self, iterate: &Iterate<S>) -> f64 {
        size(&self.step.velocity) + size(&iterate.unknown) + self.step.gyration
    }

    /// J⁻¹ F, or F where J is singular.
    fn correction(&self, form: &Form<S>, Iterate { unknown, residual }: &Iterate<S>) -> Vectors<S> {
        let correction = self.equation.correction(form, unknown, residual);
        if size(&correction).is_finite() { correction } else { *residual }
    }

    /// Whether a residual that will not shrink is only the noise of evaluating the fields: it must
    /// be small, and it must keep the energy.
    fn is_round_off(&self, form: &Form<S>, iterate: &Iterate<S>) -> bool {
        let (residual, speed) = (size(&iterate.residual), self.speed(iterate));
        let is_at_root = size(&self.correction(form, iterate)) <= 16.0 * f64::EPSILON * speed;
        let moves_nothing =
            residual * form.tau.abs() <= 4.0 * f64::EPSILON * size(&self.step.position);
        (residual <= 1e-6 * speed || moves_nothing || is_at_root)
            && self.rounding_if_kept(form, iterate).is_some()
    }

    /// The rounding of the energy, if the residual changes the energy by no more than that.
    fn rounding_if_kept(&self, form: &Form<S>, iterate: &Iterate<S>) -> Option<f64> {
        let Step { fields, position, span: Span { k, .. }, gamma, .. } = self.step;
        let way = form.tau * self.equation.mean_velocity(form, &iterate.unknown);
        let mut scale = self.speed(iterate).powi(2) / gamma;
        for point in [position, position + way] {
            let (potential, gradient) = fields.potential_at(point.into());
            scale += k.abs() * (potential.abs() + Vector3::from(gradient).abs().dot(&point.abs()));
        }
        let rounding = 16.0 * f64::EPSILON * scale;
        let work = 2.0 * self.equation.weights(form, &iterate.unknown).dot(&iterate.residual).abs();
        (rounding.is_finite() && work <= rounding).then_some(rounding)
    }
}
