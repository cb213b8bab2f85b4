//! The dynamics of a full orbit.

use nalgebra::Vector3;

use super::block::{BLOCK, Block};
use super::driver::Run;
use super::dynamics::{Dynamics, Trial};
use super::error::{Error, Fault};
use super::particles::Particles;
use super::peaks::{Gauge, Reading};
use super::scheme::{Log, Scheme};
use super::state::State;
use crate::model::fields::{Fields, FieldsAt};
use crate::model::kernel::{Kernel, Matrix, Span};
use crate::numbers::lane::{Lane, OnLanes, Portable};
use crate::numbers::support::{recip, squared};

/// A kernel, and the scheme that steps it.
pub struct Orbit<'a, K, S>(pub &'a K, pub S);

impl<K, S: Copy> Copy for Orbit<'_, K, S> {}

impl<K, S: Copy> Clone for Orbit<'_, K, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: Kernel, S: Scheme> Dynamics for Orbit<'_, K, S> {
    const IS_SMALL: bool = K::SMALL;
    const IS_SMALL_CODE: bool = K::SMALL_CODE;
    const IS_CHEAP: bool = S::IS_CHEAP && K::SMALL_CODE;

    fn fields(&self) -> &dyn Fields {
        self.0
    }

    #[inline(always)]
    fn is_timed(self) -> bool {
        self.0.traits().timed
    }

    #[inline(always)]
    fn is_regular<L: Lane>(self, particles: &Particles<L>, span: Span<L>) -> L::Mask {
        let (potential, _) = self.0.potential(particles.position(), span.time);
        let [bx, by, bz] = self.0.magnetic_field(particles.position(), span.time);
        let mut sum = potential + bx + (by + bz);
        if self.0.traits().electric {
            let [ex, ey, ez] = self.0.electric_field(particles.position(), span.time);
            sum = sum + (ex + ey + ez);
        }
        if self.is_timed() {
            sum = sum + span.time;
        }
        sum.is_finite() & particles.is_finite()
    }

    fn check_start(self, state: &State, span: Span<f64>) -> Result<(), Error> {
        check_start(self.0.at(span.time), state)
    }

    #[inline(always)]
    fn fast_step<L: Lane>(
        self,
        particles: &Particles<L>,
        span: Span<L>,
        is_gauged: bool,
    ) -> Trial<L> {
        let mut log = Log { iterations: 0, field_squared: is_gauged.then_some(L::of(0.0)) };
        let (moved, converged) = self.1.fast_step(self.0, particles, span, &mut log);
        let field_squared = log.field_squared.unwrap_or(L::of(0.0));
        let reading =
            reading(particles.velocity(), field_squared, span, self.0.traits().relativistic);
        Trial { moved, converged, iterations: log.iterations, reading }
    }

    fn careful_step(
        self,
        state: &State,
        span: Span<f64>,
        gauge: Option<&mut Gauge<'_>>,
        iterations: &mut u64,
    ) -> Result<State, Fault> {
        let moved = self.1.careful_step(self.0, state, span, iterations)?;
        if let Some(gauge) = gauge.filter(|_| moved.is_finite()) {
            note_careful_step(self.0, gauge, [state, &moved], span);
        }
        Ok(moved)
    }

    fn frequencies(self, run: &Run, block: &Block, count: usize) -> [f64; BLOCK] {
        frequencies(self.0, run, block, count)
    }
}

#[inline(always)]
fn reading<L: Lane>(
    velocity: [L; 3],
    field_squared: L,
    span: Span<L>,
    is_relativistic: bool,
) -> Reading<L> {
    let (kh, speed) = (span.k * span.tau, squared(velocity));
    let mut turn = kh * kh * field_squared;
    if is_relativistic {
        turn = turn / (span.slowness * span.slowness).mul_add(speed, L::of(1.0));
    }
    Reading { turn, speed, radius: None }
}

/// Takes B about where the stages of a step meet it, and where it turned the particle back.
fn note_careful_step(
    fields: &dyn Fields,
    gauge: &mut Gauge<'_>,
    [before, after]: [&State; 2],
    span: Span<f64>,
) {
    let ways = [after.position() - before.position(), span.tau * before.velocity()];
    let (fields, velocity) =
        (fields.at(span.time + 0.5 * span.tau), Particles::of(before).velocity());
    for offset in ways.iter().flat_map(|way| [0.25, 0.5, 0.75].map(|share| share * way)) {
        let field = fields.magnetic_field_at((before.position() + offset).into()).map(Portable::of);
        gauge.note(
            true,
            reading(velocity, squared(field), span.lanes(), before.motion.is_relativistic()),
        );
    }
}

/// Names what is wrong with the numbers of a start or with the fields there, if anything is.
#[cold]
pub(super) fn check_start(fields: FieldsAt<'_>, state: &State) -> Result<(), Error> {
    let position: [f64; 3] = state.position().into();
    let singular = |quantity| Err(Error::SingularStart { quantity, position });
    let is_finite = |vector: [f64; 3]| vector.iter().all(|component| component.is_finite());
    if !state.clock[0].is_finite() {
        Err(Error::UnknownTime)
    } else if !state.is_finite() {
        Err(Error::NonFiniteStart { position, velocity: state.vector([3, 4, 5]).into() })
    } else if fields.is_outside_table(position) {
        Err(Error::OutsideTable { completed_steps: 0, position })
    } else if !fields.potential_at(position).0.is_finite() {
        singular("potential")
    } else if !is_finite(fields.magnetic_field_at(position)) {
        singular("magnetic field")
    } else if !is_finite(fields.electric_field_at(position)) {
        singular("electric field")
    } else {
        Ok(())
    }
}

/// v′ of a particle.
pub(super) fn acceleration(fields: &dyn Fields, k: f64, state: &State) -> Vector3<f64> {
    let (fields, position, velocity) =
        (fields.at(state.clock[0]), state.position().into(), state.velocity());
    let turn = velocity.cross(&Vector3::from(fields.magnetic_field_at(position)));
    let (force, beta) =
        (k * (turn - Vector3::from(fields.uphill_at(position))), state.motion.slowness * velocity);
    (force - beta.dot(&force) * beta) / state.motion.gamma(state.vector([3, 4, 5]).norm())
}

/// ω² = |k B|² + |k| |v| ‖∇B‖ + |k| ‖∇(∇U − E)‖ + Ω², where k is q/γm.
///
/// The second term is the meandering through a null of B, the third the oscillation in a well, and
/// the last that of the fields. What has no value, as on an axis, is left out.
fn frequencies<K: Kernel>(kernel: &K, run: &Run, block: &Block, count: usize) -> [f64; BLOCK] {
    let work = || Frequencies { kernel, run, block, count };
    let [mut frequencies, slopes] =
        run.instruction_set.on_vector(work()).unwrap_or_else(|| work().run::<Portable>());
    for slot in 0..count {
        if !frequencies[slot].is_finite() {
            let state = block.state(slot, run.motion);
            let k = run.charge_to_mass / run.motion.gamma(state.vector([3, 4, 5]).norm());
            let field = kernel.at(state.clock[0]).magnetic_field_at(state.position().into());
            let turning = field.iter().map(|b| (k * b).powi(2)).filter(|it| it.is_finite());
            frequencies[slot] = (turning.sum::<f64>() + slopes[slot]).sqrt();
        }
    }
    frequencies
}

struct Frequencies<'a, K> {
    kernel: &'a K,
    run: &'a Run,
    block: &'a Block,
    count: usize,
}

impl<K: Kernel> OnLanes for Frequencies<'_, K> {
    /// ω, and the part of ω² that does not come from B itself.
    type Output = [[f64; BLOCK]; 2];
    /// The lanes of the steps, so that the functions which both call are compiled once.
    const PAIRED: bool = K::SMALL;

    #[inline]
    fn run<L: Lane>(self) -> Self::Output {
        let Self { kernel, run, block, count } = self;
        L::outlined(
            #[inline(always)]
            || {
                let mut results = [[0.0; BLOCK]; 2];
                for first in (0..count).step_by(L::WIDTH) {
                    let particles = block.load::<L>(first);
                    let (position, time) = (particles.position(), particles.clock[0]);
                    let (mut k, mut speed) =
                        (L::of(run.charge_to_mass.abs()), squared(particles.velocity()));
                    if kernel.traits().relativistic {
                        let per_gamma = recip(run.span(0.0).lanes().gamma(particles.velocity()));
                        (k, speed) = (k * per_gamma, speed * (per_gamma * per_gamma));
                    }
                    let (curvature, shear) = kernel.derivatives(position, time);
                    let mut slopes = k * ((speed * size(shear)).sqrt() + size(curvature).sqrt());
                    if kernel.traits().timed {
                        slopes = slopes + kernel.tempo(position, time, speed);
                    }
                    let slopes = L::select(slopes.is_finite(), slopes, L::of(0.0));
                    let square =
                        (k * k).mul_add(squared(kernel.magnetic_field(position, time)), slopes);
                    square.sqrt().store(&mut results[0][first..]);
                    slopes.store(&mut results[1][first..]);
                }
                results
            },
        )
    }
}

/// The sum of the squares of the finite entries.
#[inline(always)]
fn size<L: Lane>(matrix: Matrix<L>) -> L {
    let mut sum = L::of(0.0);
    for &entry in matrix.as_flattened() {
        sum = L::select(entry.is_finite(), entry.mul_add(entry, sum), sum);
    }
    sum
}
