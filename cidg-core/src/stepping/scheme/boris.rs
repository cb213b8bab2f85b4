//! Half a drift, the Boris kick, half a drift.

use nalgebra::{Matrix3, Vector3};

use super::{Log, Reach, Scheme};
use crate::model::fields::{Fields, FieldsAt};
use crate::model::kernel::{Kernel, Span, Traits};
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::particles::Particles;
use crate::stepping::state::State;

/// The explicit Boris step, with position and velocity at the same time.
#[derive(Clone, Copy)]
pub struct BorisScheme;

impl Scheme for BorisScheme {
    const IS_CHEAP: bool = true;

    fn reach(self) -> Reach {
        Reach::Orbits
    }

    #[inline(always)]
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        span: Span<L>,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask) {
        (stage(kernel, particles, span.stage(0.0, 1.0), log), Mask::from_bits(u32::MAX))
    }

    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        span: Span<f64>,
        _iterations: &mut u64,
    ) -> Result<State, Fault> {
        let (particle, span) = (Particles::of(state), span.lanes::<Portable>().stage(0.0, 1.0));
        let (mut u, _) = kernel.boris(particle.position(), particle.velocity(), span);
        if !(u[0] + u[1] + u[2]).is_finite() {
            u = kick(kernel.at(span.time.get()), state, span.get())
                .ok_or(Fault::NotFinite)?
                .map(Portable::of);
        }
        Ok(moved(kernel.traits(), &particle, span, u).state(state.motion))
    }
}

/// A Boris step, whose `span` has the time of its middle.
#[inline(always)]
pub(super) fn stage<K: Kernel, L: Lane>(
    kernel: &K,
    particles: &Particles<L>,
    span: Span<L>,
    log: &mut Log<L>,
) -> Particles<L> {
    let (u, field) = kernel.boris(particles.position(), particles.velocity(), span);
    log.meet(field);
    moved(kernel.traits(), particles, span, u)
}

/// Adds 2 `u` to the velocity, between two half drifts that each have their own γ.
#[inline(always)]
fn moved<L: Lane>(
    traits: Traits,
    particles: &Particles<L>,
    span: Span<L>,
    u: [L; 3],
) -> Particles<L> {
    let (mut flight, mut drift, mut end) = (span.tau, u, particles.velocity());
    if traits.relativistic {
        flight = span.tau / span.gamma(end);
        if !traits.keeps_speed {
            for (end, u) in end.iter_mut().zip(u) {
                *end = L::of(2.0).mul_add(u, *end);
            }
            let second = span.tau / span.gamma(end);
            flight = L::of(0.5) * (flight + second);
            let share = second / flight;
            drift = [share * u[0], share * u[1], share * u[2]];
        }
    }
    particles.moved(flight, drift, u)
}

/// Solves u + (k h / 2) (B × (v + u)/γ + ∇U − E) = 0, for a point where the closed forms need completing.
fn kick(
    fields: FieldsAt<'_>,
    state: &State,
    Span { tau: h, k, .. }: Span<f64>,
) -> Option<[f64; 3]> {
    let (middle, held) =
        ((state.position() + 0.5 * h * state.velocity()).into(), state.vector([3, 4, 5]));
    let push = -0.5 * k * h * Vector3::from(fields.uphill_at(middle));
    let gamma = state.motion.gamma((held + push).norm());
    let turn = 0.5 * k * h / gamma * Vector3::from(fields.magnetic_field_at(middle)).cross_matrix();
    (Matrix3::identity() + turn).lu().solve(&(push - turn * held)).map(Into::into)
}
