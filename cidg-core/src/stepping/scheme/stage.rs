//! The equation of one CIDG stage, off the fast path.

use nalgebra::{Matrix3, Vector3};

use super::careful::{Form, Implicit, Step};
use crate::model::kernel::{Newton, Span, Sweep};
use crate::stepping::motion::Motion;

type Vector = Vector3<f64>;

/// F(u) = u + (k τ / 2) (B × w + G − E), with w = (v + u)/Γ.
pub(super) struct Stage<'a> {
    pub step: Step<'a>,
    pub sweep: Sweep,
    pub at_boris_point: bool,
    /// Whether the kernel's unknown is not u, as [`Newton::swell`] explains.
    pub swells: bool,
    /// The kernel's iteration, for a velocity and an unknown.
    pub iterate: &'a dyn Fn([[f64; 3]; 2], Span<f64>) -> Newton<f64>,
}

impl Stage<'_> {
    /// Γ.
    pub fn mean_gamma(&self, u: &Vector) -> f64 {
        let Step { velocity, span, gamma, .. } = self.step;
        let motion = Motion { slowness: span.slowness, ..Motion::default() };
        0.5 * (gamma + motion.gamma((velocity + 2.0 * u).norm()))
    }

    /// F, its Jacobian, and the B in it.
    ///
    /// The unknown that swells is quicker, but has a second root and suits no large change of γ. So here
    /// the kernel is asked about a slow particle of Γ times the mass, whose equation is F/Γ = 0.
    fn closed_forms(&self, form: &Form<1>, u: &Vector) -> (Vector, Matrix3<f64>, Vector) {
        let (velocity, span) = (self.step.velocity, Span { tau: form.tau, ..self.step.span });
        let mass = if self.swells { self.mean_gamma(u) } else { 1.0 };
        let asked = Span {
            k: span.k / mass,
            slowness: if self.swells { 0.0 } else { span.slowness },
            ..span
        };
        let newton = (self.iterate)([(velocity / mass).into(), (u / mass).into()], asked);
        let mut jacobian = Matrix3::from(newton.jacobian).transpose();
        if self.swells {
            let growth = span.slowness.powi(2) / (mass * (2.0 * mass - self.step.gamma))
                * (velocity + 2.0 * u);
            jacobian -= (jacobian - Matrix3::identity()) * (velocity + u) * growth.transpose();
        }
        (mass * Vector::from(newton.residual), jacobian, newton.field.into())
    }

    /// Where B and E are taken.
    fn middle(&self, form: &Form<1>, u: &Vector) -> [f64; 3] {
        let Step { position, velocity, .. } = self.step;
        let flight = form.tau / self.mean_gamma(u);
        (position + 0.5 * flight * if self.at_boris_point { velocity } else { velocity + u }).into()
    }

    fn field(&self, form: &Form<1>, u: &Vector) -> Vector {
        form.frozen
            .unwrap_or_else(|| self.step.fields.magnetic_field_at(self.middle(form, u)).into())
    }

    /// The matrix of u ↦ (k τ / 2γ) B × u.
    fn turn(&self, form: &Form<1>, field: Vector) -> Matrix3<f64> {
        0.5 * self.step.span.k * form.tau / self.step.gamma * field.cross_matrix()
    }
}

impl Implicit<1> for Stage<'_> {
    fn residual(&self, form: &Form<1>, u: &Vector) -> Vector {
        if form.frozen.is_none() {
            let (residual, ..) = self.closed_forms(form, u);
            if residual.sum().is_finite() {
                return residual;
            }
        }
        let (Step { fields, position, span, .. }, w) = (self.step, self.weights(form, u));
        let (start, end) = (position.into(), (position + form.tau * w).into());
        let gradient = Vector::from(match self.sweep {
            Sweep::Forward => fields.discrete_gradient_at(start, end),
            Sweep::Backward => fields.discrete_gradient_at(end, start),
        });
        let uphill = gradient - Vector::from(fields.electric_field_at(self.middle(form, u)));
        u + 0.5 * span.k * form.tau * (self.field(form, u).cross(&w) + uphill)
    }

    /// Entries of J that are not finite, as on an axis, lose the fields' derivatives.
    fn correction(&self, form: &Form<1>, u: &Vector, residual: &Vector) -> Vector {
        let mut jacobian = Matrix3::repeat(f64::NAN);
        if form.has_slopes {
            let field;
            (_, jacobian, field) = self.closed_forms(form, u);
            if let Some(frozen) = form.frozen {
                jacobian += self.turn(form, frozen - field);
            }
        }
        if !jacobian.sum().is_finite() {
            let rotation = Matrix3::identity() + self.turn(form, self.field(form, u));
            jacobian = jacobian.zip_map(&rotation, |j, r| if j.is_finite() { j } else { r });
        }
        jacobian.lu().solve(residual).unwrap_or(*residual)
    }

    fn weights(&self, _form: &Form<1>, u: &Vector) -> Vector {
        (self.step.velocity + u) / self.mean_gamma(u)
    }

    fn fields(&self, u: &Vector) -> Vector {
        self.field(&Form { tau: self.step.span.tau, frozen: None, has_slopes: true }, u)
    }
}
