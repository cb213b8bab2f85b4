//! What is checked.

use std::any::Any;

use super::probe::Point;
use crate::model::Written;
use crate::model::fields::Fields;
use crate::model::kernel::{Kernel, Matrix, Newton, Sweep, newton_at};
use crate::model::tape::Tape;
use crate::numbers::lane::{Lane, Portable};
use crate::stepping::state::State;

/// A sweep, and whether B is taken at Boris's point.
pub(super) type Stage = (Sweep, bool);

pub(super) const STAGES: [Stage; 4] = [
    (Sweep::Forward, false),
    (Sweep::Backward, false),
    (Sweep::Forward, true),
    (Sweep::Backward, true),
];

/// A model as written and as generated, in plain numbers, so that the checks are compiled once.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub written: &'a dyn Written,
    pub kernel: &'a dyn Routines,
}

impl Subject<'_> {
    pub fn written_potential(&self, at: Point) -> f64 {
        self.written.potential_as_written(at.into())
    }

    pub fn written_field(&self, at: Point) -> Point {
        self.written.magnetism_as_written(at.into()).field.into()
    }

    pub fn written_vector_potential(&self, at: Point) -> Option<Point> {
        self.written.magnetism_as_written(at.into()).vector_potential.map(Point::from)
    }
}

/// A kernel's routines.
pub(super) trait Routines: Fields {
    fn derivatives(&self, at: Point) -> [Matrix<f64>; 2];
    fn boris(&self, state: &State, tau: f64, k: f64) -> Point;
    fn newton(&self, stage: Stage, state: &State, u: Point, tau: f64, k: f64) -> Newton<f64>;
    /// The same model on the tape, unless this is that.
    fn tape(&self) -> Option<Tape>;
}

fn lanes(point: Point) -> [Portable; 3] {
    <[f64; 3]>::from(point).map(Portable::of)
}

impl<K: Kernel> Routines for K {
    fn derivatives(&self, at: Point) -> [Matrix<f64>; 2] {
        let matrices: [_; 2] = Kernel::derivatives(self, lanes(at)).into();
        matrices.map(|matrix| matrix.map(|row| row.map(Portable::get)))
    }

    fn boris(&self, state: &State, tau: f64, k: f64) -> Point {
        let (x, v) = (lanes(state.position()), lanes(state.velocity()));
        Kernel::boris(self, x, v, Portable::of(tau), Portable::of(k)).0.map(Portable::get).into()
    }

    fn newton(
        &self,
        (sweep, at_boris_point): Stage,
        state: &State,
        u: Point,
        tau: f64,
        k: f64,
    ) -> Newton<f64> {
        let newton = if at_boris_point { newton_at::<true, K> } else { newton_at::<false, K> };
        newton(self, sweep, [state.position(), state.velocity(), u].map(Into::into), tau, k)
    }

    fn tape(&self) -> Option<Tape> {
        (!(self as &dyn Any).is::<Tape>()).then(|| Tape::of(self))
    }
}

/// Every number that the routines give for one step.
pub(super) fn all_results(
    kernel: &dyn Routines,
    state: &State,
    u: Point,
    tau: f64,
    k: f64,
) -> Vec<f64> {
    let (at, to) = (state.position(), state.position() + tau * state.velocity());
    let (potential, gradient) = kernel.potential_at(at.into());
    let mut vectors = vec![[potential; 3], gradient, kernel.magnetic_field_at(at.into())];
    vectors.extend([
        kernel.discrete_gradient_at(at.into(), to.into()),
        kernel.boris(state, tau, k).into(),
    ]);
    vectors.extend(kernel.derivatives(at).as_flattened());
    for stage in STAGES {
        let Newton { residual, jacobian, next, trend, field } =
            kernel.newton(stage, state, u, tau, k);
        vectors.extend([residual, next, trend, field].iter().chain(&jacobian));
    }
    vectors.concat()
}
