//! The dynamics of a guiding centre.

use nalgebra::Vector3;

use super::block::{BLOCK, Block};
use super::driver::Run;
use super::dynamics::{Dynamics, Trial};
use super::error::{Error, Fault};
use super::motion::Motion;
use super::orbit::check_start;
use super::particles::Particles;
use super::peaks::{Gauge, Reading};
use super::scheme::centre::{PlainCentre, careful_stages, fast_stages};
use super::state::State;
use crate::model::fields::Fields;
use crate::model::kernel::{CentreKernel, Rates, Span, Sweep};
use crate::numbers::lane::{Lane, OnLanes, Portable};
use crate::numbers::support::{max, squared};

/// A step that fails is blamed on B* if b · B* / |B| is down to this…
const MISALIGNED: f64 = 0.5;
/// …and on B if the gyro-radius is at least this share of the field's length scale.
const NEAR_NULL: f64 = 0.5;

const NO_FIELD: &str = "B vanishes there, or reverses within the step";
const NO_ALIGNMENT: &str = "b · B* vanishes there, as the field lines twist within a gyro-radius";

const TOO_FAST: &str = "its drift across B reaches the speed of light, as where E exceeds c B";

/// A guiding centre's kernel, the model's fields, and the stages of a method.
pub struct Centre<'a, C> {
    pub kernel: &'a C,
    pub fields: &'a dyn Fields,
    pub stages: &'static [(Sweep, f64)],
}

impl<C> Copy for Centre<'_, C> {}

impl<C> Clone for Centre<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: CentreKernel> Centre<'_, C> {
    /// A function of its own, as each step needs it twice.
    #[inline(always)]
    fn rates<L: Lane>(self, particles: &Particles<L>, span: Span<L>) -> Rates<L> {
        let (position, gyration) = (particles.position(), particles.gyration());
        L::outlined(
            #[inline(always)]
            || self.kernel.rates(position, gyration, span),
        )
    }
}

impl<C: CentreKernel> Dynamics for Centre<'_, C> {
    const IS_SMALL: bool = C::SMALL;
    const IS_SMALL_CODE: bool = C::SMALL_CODE;
    const IS_CHEAP: bool = false;

    fn fields(&self) -> &dyn Fields {
        self.fields
    }

    #[inline(always)]
    fn is_timed(self) -> bool {
        self.kernel.traits().timed
    }

    #[inline(always)]
    fn is_regular<L: Lane>(self, particles: &Particles<L>, span: Span<L>) -> L::Mask {
        let here = self.rates(particles, span);
        is_sound(&here, &here, span)
            & particles.is_finite()
            & span.time.is_finite()
            & L::of(0.0).le(particles.gyration()[1])
    }

    fn check_start(self, state: &State, span: Span<f64>) -> Result<(), Error> {
        settle(self.kernel, self.fields, state, span).map(drop)
    }

    #[inline(always)]
    fn fast_step<L: Lane>(
        self,
        particles: &Particles<L>,
        span: Span<L>,
        _is_gauged: bool,
    ) -> Trial<L> {
        let (before, mut iterations) = (self.rates(particles, span), 0);
        let (mut moved, converged) = fast_stages(
            (self.kernel, self.fields),
            self.stages,
            particles,
            &before,
            span,
            &mut iterations,
        );
        let after = self.rates(&moved, Span { time: span.time + span.tau, ..span });
        moved.set_centre_velocity(after.velocity);
        Trial {
            moved,
            converged: converged & is_sound(&before, &after, span),
            iterations,
            reading: reading(&before, after.field, span),
        }
    }

    fn careful_step(
        self,
        state: &State,
        span: Span<f64>,
        gauge: Option<&mut Gauge<'_>>,
        iterations: &mut u64,
    ) -> Result<State, Fault> {
        careful_step((self.kernel, self.fields), self.stages, state, span, gauge, iterations)
    }

    fn frequencies(self, run: &Run, block: &Block, count: usize) -> [f64; BLOCK] {
        let work = || Frequencies { kernel: self.kernel, run, block, count };
        let mut frequencies =
            run.instruction_set.on_vector(work()).unwrap_or_else(|| work().run::<Portable>());
        for (slot, frequency) in frequencies.iter_mut().enumerate().take(count) {
            if !frequency.is_finite() {
                let state = block.state(slot, run.motion);
                *frequency =
                    (self.kernel as &dyn PlainCentre).frequency(&state, run.span(state.clock[0]));
            }
        }
        frequencies
    }
}

/// Whether the equations hold at the end of a step, and B has not reversed on the way.
#[inline(always)]
fn is_sound<L: Lane>(before: &Rates<L>, after: &Rates<L>, span: Span<L>) -> L::Mask {
    let ([x, y, z], [ax, ay, az], [bx, by, bz]) = (after.velocity, before.field, after.field);
    let agreement = az.mul_add(bz, ay.mul_add(by, ax * bx));
    (x + y + z + after.acceleration).is_finite()
        & L::of(0.0).lt(after.alignment)
        & L::of(0.0).lt(agreement)
        & !outruns_light(after, span)
}

/// Only the part across B counts: along it a runaway's speed is c to within its drift.
#[inline(always)]
fn outruns_light<L: Lane>(rates: &Rates<L>, span: Span<L>) -> L::Mask {
    let ([x, y, z], [bx, by, bz]) = (rates.velocity, rates.field);
    let across = squared([y * bz - z * by, z * bx - x * bz, x * by - y * bx]);
    squared(rates.field).lt(span.slowness * span.slowness * across)
}

/// A step can leap over all that varies, and then only the `last` B shows it.
#[inline(always)]
fn reading<L: Lane>(rates: &Rates<L>, last: [L; 3], span: Span<L>) -> Reading<L> {
    let flight = span.tau * span.tau * squared(rates.velocity);
    let radius = rates.speed_squared / (span.k * span.k * squared(rates.field));
    let change =
        squared([last[0] - rates.field[0], last[1] - rates.field[1], last[2] - rates.field[2]]);
    Reading {
        turn: max(flight * rates.steepness, change / squared(rates.field)),
        speed: rates.speed_squared,
        radius: Some(radius * rates.steepness),
    }
}

fn careful_step(
    (kernel, fields): (&dyn PlainCentre, &dyn Fields),
    stages: &[(Sweep, f64)],
    state: &State,
    span: Span<f64>,
    gauge: Option<&mut Gauge<'_>>,
    iterations: &mut u64,
) -> Result<State, Fault> {
    let before = kernel.rates_at(state, span);
    let radius = reading(&before, before.field, span.lanes()).radius;
    let blame = |fault| match (before.alignment.get(), radius.map_or(0.0, |it| it.get().sqrt())) {
        (alignment, _) if alignment <= MISALIGNED => Fault::NoCentre(NO_ALIGNMENT),
        (_, radius) if radius >= NEAR_NULL => Fault::NoCentre(NO_FIELD),
        _ => fault,
    };
    let ahead = fields
        .at(span.time + span.tau)
        .magnetic_field_at((state.position() + span.tau * state.velocity()).into());
    let is_reversed = |field: [f64; 3]| {
        Vector3::from(field).dot(&Vector3::from(before.field.map(Portable::get))) <= 0.0
    };
    let moved =
        careful_stages((kernel, fields), stages, state, span, iterations).map_err(|fault| {
            if is_reversed(ahead) { Fault::NoCentre(NO_FIELD) } else { blame(fault) }
        })?;
    let after = kernel.rates_at(&moved, Span { time: span.time + span.tau, ..span });
    if !is_sound(&before, &after, span.lanes()) {
        return Err(if is_reversed(after.field.map(Portable::get)) {
            Fault::NoCentre(NO_FIELD)
        } else if after.alignment.get() <= 0.0 {
            Fault::NoCentre(NO_ALIGNMENT)
        } else if outruns_light(&after, span.lanes()) {
            Fault::NoCentre(TOO_FAST)
        } else {
            blame(Fault::NotFinite)
        });
    }
    if let Some(gauge) = gauge {
        gauge.note(true, reading(&before, after.field, span.lanes()));
    }
    Ok(with_velocity(&moved, &after))
}

fn with_velocity(centre: &State, rates: &Rates<Portable>) -> State {
    let mut particles = Particles::of(centre);
    particles.set_centre_velocity(rates.velocity);
    particles.state(centre.motion)
}

/// The guiding centre that `state` is or has, with its velocity.
///
/// A particle's centre is x + u × B / kB², to first order. μ is taken with |B| there, so that the
/// kinetic energy is the particle's.
pub(super) fn settle(
    kernel: &dyn PlainCentre,
    fields: &dyn Fields,
    state: &State,
    span: Span<f64>,
) -> Result<State, Error> {
    let fields = fields.at(span.time);
    let refusal =
        |state: &State, cause| Fault::NoCentre(cause).at(0, state.position().into(), span.tau);
    let field_at = |state: &State| {
        check_start(fields, state)?;
        let field = Vector3::from(fields.magnetic_field_at(state.position().into()));
        if field.norm_squared().is_normal() {
            Ok(field)
        } else {
            Err(refusal(state, "B vanishes there"))
        }
    };
    let (field, mut centre) = (field_at(state)?, *state);
    if span.k == 0.0 {
        return Err(refusal(state, "the particle has no charge"));
    }
    if let Some(u) = state.proper_velocity() {
        let position = state.position() + u.cross(&field) / (span.k * field.norm_squared());
        let strength = field_at(&State::new(position, u))?.norm();
        let (direction, motion) = (field.normalize(), Motion { is_centre: true, ..state.motion });
        let moment = 0.5 * u.cross(&direction).norm_squared() / strength;
        centre = State {
            clock: state.clock,
            motion,
            ..State::guiding_centre(position, u.dot(&direction), moment)
        };
    }
    let rates = kernel.rates_at(&centre, span);
    if centre.numbers[4] < 0.0 {
        Err(refusal(&centre, "the magnetic moment is negative"))
    } else if rates.alignment.get() <= 0.0 {
        Err(refusal(&centre, NO_ALIGNMENT))
    } else if outruns_light(&rates, span.lanes()) {
        Err(refusal(&centre, TOO_FAST))
    } else if !is_sound(&rates, &rates, span.lanes()) {
        Err(Error::SingularStart {
            quantity: "gradient of a field",
            position: centre.position().into(),
        })
    } else {
        Ok(with_velocity(&centre, &rates))
    }
}

/// X″, from the rates a moment later.
pub(super) fn acceleration(
    kernel: &dyn PlainCentre,
    state: &State,
    span: Span<f64>,
) -> Vector3<f64> {
    let rates = kernel.rates_at(state, span);
    let moment = Portable::of(1e-6 / kernel.frequency(state, span).max(span.tau.abs().recip()));
    let [x, y, z] = rates.velocity;
    let later = Particles::of(state)
        .drifted(moment, [x, y, z, Portable::of(0.5) * moment * rates.acceleration]);
    let later = kernel
        .rates_at(&later.state(state.motion), Span { time: span.time + moment.get(), ..span });
    Vector3::from_fn(|axis, _| ((later.velocity[axis] - rates.velocity[axis]) / moment).get())
}

struct Frequencies<'a, C> {
    kernel: &'a C,
    run: &'a Run,
    block: &'a Block,
    count: usize,
}

impl<C: CentreKernel> OnLanes for Frequencies<'_, C> {
    type Output = [f64; BLOCK];
    const PAIRED: bool = C::SMALL;

    #[inline]
    fn run<L: Lane>(self) -> Self::Output {
        let Self { kernel, run, block, count } = self;
        L::outlined(
            #[inline(always)]
            || {
                let mut results = [0.0; BLOCK];
                for first in (0..count).step_by(L::WIDTH) {
                    let centres = block.load::<L>(first);
                    let span = Span { time: centres.clock[0], ..run.span(0.0).lanes() };
                    let square =
                        kernel.frequency_squared(centres.position(), centres.gyration(), span);
                    square.sqrt().store(&mut results[first..]);
                }
                results
            },
        )
    }
}
