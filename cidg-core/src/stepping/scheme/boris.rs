//! Half a drift, the Boris kick, half a drift.

use nalgebra::{Matrix3, Vector3};

use super::{Log, Scheme};
use crate::model::fields::Fields;
use crate::model::kernel::Kernel;
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::state::{Particles, State};

/// The explicit Boris step, with position and velocity at the same time.
#[derive(Clone, Copy)]
pub struct BorisScheme;

impl Scheme for BorisScheme {
    const IS_CHEAP: bool = true;

    #[inline(always)]
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        h: L,
        k: L,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask) {
        let (u, field) = kernel.boris(particles.position(), particles.velocity(), h, k);
        log.meet(field);
        (particles.moved(h, u, u), Mask::from_bits(u32::MAX))
    }

    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        h: f64,
        k: f64,
        _iterations: &mut u64,
    ) -> Result<State, Fault> {
        let (particle, tau) = (Particles::of(state), Portable::of(h));
        let (mut u, _) =
            kernel.boris(particle.position(), particle.velocity(), tau, Portable::of(k));
        if !(u[0] + u[1] + u[2]).is_finite() {
            u = kick(kernel, state, h, k).ok_or(Fault::NotFinite)?.map(Portable::of);
        }
        Ok(particle.moved(tau, u, u).state())
    }
}

/// Solves u + (k h / 2) (B × (v + u) + ∇U) = 0, for a point where the closed forms need completing.
fn kick(fields: &dyn Fields, state: &State, h: f64, k: f64) -> Option<[f64; 3]> {
    let middle = (state.position() + 0.5 * h * state.velocity()).into();
    let turn = 0.5 * k * h * Vector3::from(fields.magnetic_field_at(middle)).cross_matrix();
    let push = -0.5 * k * h * Vector3::from(fields.potential_at(middle).1);
    (Matrix3::identity() + turn).lu().solve(&(push - turn * state.velocity())).map(Into::into)
}
