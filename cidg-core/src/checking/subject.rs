//! What is checked.

use super::probe::{Point, Probe};
use crate::model::Written;
use crate::model::blueprint::Derived;
use crate::model::fields::{Fields, FieldsAt};
use crate::model::kernel::{Kernel, Matrix, Newton, Span, Sweep, newton_at};
use crate::model::tape::Tape;
use crate::numbers::lane::{Lane, Portable};
use crate::stepping::motion::Motion;

/// A sweep, and whether B is taken at Boris's point.
pub(super) type Stage = (Sweep, bool);

pub(super) const STAGES: [Stage; 4] = [
    (Sweep::Forward, false),
    (Sweep::Backward, false),
    (Sweep::Forward, true),
    (Sweep::Backward, true),
];

/// A position, and a velocity times γ.
pub(super) type Particle = [Point; 2];

/// A model as written and as generated, in plain numbers, so that the checks are compiled once.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub written: &'a dyn Written,
    pub kernel: &'a dyn PlainOrbit,
    pub time: f64,
}

impl<'a> Subject<'a> {
    pub fn written_potential(self, at: Point) -> f64 {
        self.written.potential_as_written(at.into(), self.time)
    }

    pub fn written_field(self, at: Point) -> Point {
        self.written.magnetism_as_written(at.into(), self.time).field.into()
    }

    pub fn written_vector_potential(self, at: Point) -> Option<Point> {
        self.written.magnetism_as_written(at.into(), self.time).vector_potential.map(Point::from)
    }

    pub fn written_electric_field(self, at: Point) -> Point {
        self.written.electric_field_as_written(at.into(), self.time).into()
    }

    pub fn fields(self) -> FieldsAt<'a> {
        self.kernel.at(self.time)
    }

    /// A function near a point. Its noise holds the rounding of the time too.
    pub fn probe(
        self,
        function: &dyn Fn(Self, Point) -> Point,
        at: Point,
        spacing: Point,
    ) -> Option<Probe> {
        let mut probe = Probe::new(&|at| function(self, at), at, spacing)?;
        if self.time != 0.0 {
            probe.noise += self.in_time(function, at)?.noise;
        }
        Some(probe)
    }

    /// A function near this time, which stands in for x.
    pub fn in_time(self, function: &dyn Fn(Self, Point) -> Point, at: Point) -> Option<Probe> {
        let spacing = Point::repeat(1e-6 * self.time.abs());
        Probe::new(
            &|time| function(Self { time: time.x, ..self }, at),
            Point::ith(0, self.time),
            spacing,
        )
    }
}

/// A kernel's routines.
pub(super) trait PlainOrbit: Fields {
    fn derivatives(&self, at: Point, time: f64) -> [Matrix<f64>; 2];
    fn boris(&self, particle: Particle, span: Span<f64>) -> Point;
    fn newton(&self, stage: Stage, particle: Particle, u: Point, span: Span<f64>) -> Newton<f64>;
    /// The same model on the tape, unless this is that.
    fn tape(&self) -> Option<Tape>;
}

fn lanes(point: Point) -> [Portable; 3] {
    <[f64; 3]>::from(point).map(Portable::of)
}

impl<K: Kernel> PlainOrbit for K {
    fn derivatives(&self, at: Point, time: f64) -> [Matrix<f64>; 2] {
        let matrices: [_; 2] = Kernel::derivatives(self, lanes(at), Portable::of(time)).into();
        matrices.map(|matrix| matrix.map(|row| row.map(Portable::get)))
    }

    fn boris(&self, [x, v]: Particle, span: Span<f64>) -> Point {
        Kernel::boris(self, lanes(x), lanes(v), span.lanes()).0.map(Portable::get).into()
    }

    fn newton(
        &self,
        (sweep, at_boris_point): Stage,
        [x, v]: Particle,
        u: Point,
        span: Span<f64>,
    ) -> Newton<f64> {
        let newton = if at_boris_point { newton_at::<true, K> } else { newton_at::<false, K> };
        newton(self, sweep, [x, v, u].map(Into::into), span)
    }

    fn tape(&self) -> Option<Tape> {
        let motion =
            |is_relativistic| cidg_ir::motion::Motion { is_relativistic, is_centre: false };
        K::TRAITS.map(|traits| Tape::derived(self, motion(traits.relativistic)))
    }
}

/// γ at a proper velocity.
pub(super) fn gamma(Span { slowness, .. }: Span<f64>, u: Point) -> f64 {
    Motion { slowness, ..Motion::default() }.gamma(u.norm())
}

/// Every number that the routines give for one step.
pub(super) fn all_results(
    kernel: &dyn PlainOrbit,
    particle @ [at, velocity]: Particle,
    u: Point,
    span: Span<f64>,
) -> Vec<f64> {
    let (fields, to) = (kernel.at(span.time), at + span.tau * velocity);
    let (potential, gradient) = fields.potential_at(at.into());
    let mut vectors = vec![
        [potential, kernel.oscillation(at.into(), span.time, velocity.norm()), 0.0],
        gradient,
        fields.magnetic_field_at(at.into()),
        fields.electric_field_at(at.into()),
        fields.discrete_gradient_at(at.into(), to.into()),
        kernel.boris(particle, span).into(),
    ];
    vectors.extend(kernel.derivatives(at, span.time).as_flattened());
    for stage in STAGES {
        let Newton { residual, jacobian, next, trend, field, flight, swell } =
            kernel.newton(stage, particle, u, span);
        vectors
            .extend([residual, next, trend, field, [flight, swell, 0.0]].iter().chain(&jacobian));
    }
    vectors.concat()
}
