//! The equation of a line-integral step off the fast path, with its exact Jacobian.

use std::cell::Cell;

use super::equation::{Equation, Evaluation, Forces, Modes, velocity_change};
use super::jacobian::{Jacobian, Response};
use super::quadrature::Node;
use crate::model::fields::FieldsAt;
use crate::model::kernel::Matrix;
use crate::numbers::lane::{Lane, Portable};
use crate::stepping::scheme::careful::{Form, Implicit, Step, Vectors};

type Vector = [Portable; 3];

/// A step through any model's fields, with this rule for ∇U.
pub(super) struct Path<'a> {
    pub step: Step<'a>,
    pub derivatives: &'a dyn Fn(Vector) -> (Matrix<Portable>, Matrix<Portable>),
    pub rule: &'a [Node],
}

pub(super) fn modes<const S: usize>(vectors: &Vectors<S>) -> Modes<Portable, S> {
    vectors.data.0.map(|column| column.map(Portable::of))
}

fn vectors<const S: usize>(modes: Modes<Portable, S>) -> Vectors<S> {
    Vectors::from_fn(|axis, mode| modes[mode][axis].get())
}

/// The fields, with what is frozen of B handed out node by node.
struct Source<'a> {
    fields: FieldsAt<'a>,
    frozen: Cell<&'a [[f64; 3]]>,
}

impl Forces<Portable> for Source<'_> {
    const GRADIENT_PATTERN: [bool; 3] = [true; 3];
    const FIELD_PATTERN: [bool; 3] = [true; 3];

    fn gradient(&self, position: Vector) -> Vector {
        self.fields.potential_at(position.map(Portable::get)).1.map(Portable::of)
    }

    fn field(&self, position: Vector) -> Vector {
        let Some((field, later)) = self.frozen.get().split_first() else {
            return self.fields.magnetic_field_at(position.map(Portable::get)).map(Portable::of);
        };
        self.frozen.set(later);
        field.map(Portable::of)
    }
}

impl Path<'_> {
    fn equation<const S: usize>(&self, tau: f64) -> Equation<Portable, S> {
        let Step { position, velocity, span, .. } = self.step;
        let [position, velocity] = [position, velocity].map(|vector| modes(&vector)[0]);
        Equation::new(position, velocity, Portable::of(tau), Portable::of(span.k))
    }

    #[inline(never)]
    fn evaluate<const S: usize>(
        &self,
        form: &Form<S>,
        unknown: &Vectors<S>,
    ) -> Evaluation<Portable, S> {
        let frozen = form.frozen.as_ref().map_or(&[][..], |frozen| &frozen.data.0);
        let source = Source { fields: self.step.fields, frozen: Cell::new(frozen) };
        self.equation(form.tau).evaluate(&source, self.rule, &modes(unknown))
    }
}

impl<const S: usize> Implicit<S> for Path<'_> {
    fn residual(&self, form: &Form<S>, unknown: &Vectors<S>) -> Vectors<S> {
        vectors(self.evaluate(form, unknown).residual)
    }

    fn correction(
        &self,
        form: &Form<S>,
        unknown: &Vectors<S>,
        residual: &Vectors<S>,
    ) -> Vectors<S> {
        let (equation, at) = (self.equation::<S>(form.tau), self.evaluate(form, unknown));
        let (zero, flat) = ([Portable::of(0.0); 3], [[Portable::of(0.0); 3]; 3]);
        let derivatives = |node| {
            if form.has_slopes {
                (self.derivatives)(equation.point(node, &at.shifts))
            } else {
                (flat, flat)
            }
        };
        let electric = (self.rule.iter())
            .map(|node| (node, Response::new(zero, zero, (derivatives(node).0, flat), [false; 3])));
        let magnetic =
            Equation::<Portable, S>::MAGNETIC_NODES.iter().enumerate().map(|(i, node)| {
                let shear = if form.frozen.is_some() { flat } else { derivatives(node).1 };
                (node, Response::new(at.velocities[i], at.fields[i], (flat, shear), [true; 3]))
            });
        let mut jacobian = Jacobian::<Portable, S, 3>::identity();
        for (node, response) in electric.chain(magnetic) {
            jacobian.add(node, &response, equation.h, equation.impulse);
        }
        jacobian.factor();
        vectors(jacobian.solve(&modes(residual)))
    }

    fn weights(&self, _form: &Form<S>, unknown: &Vectors<S>) -> Vectors<S> {
        let mut velocities = vectors(velocity_change(&modes(unknown)));
        velocities.set_column(0, &(velocities.column(0) + self.step.velocity));
        velocities
    }

    fn fields(&self, unknown: &Vectors<S>) -> Vectors<S> {
        let form = Form { tau: self.step.span.tau, frozen: None, has_slopes: true };
        vectors(self.evaluate(&form, unknown).fields)
    }
}
