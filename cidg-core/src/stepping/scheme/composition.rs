//! A sequence of CIDG-I and CIDG-II steps.

use super::careful::{self, Step};
use super::stage::Stage;
use super::{BorisScheme, Log, Scheme, newton};
use crate::model::kernel::{Kernel, Sweep, newton_at, with_iteration};
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::state::{Particles, State};

/// The sweep of each stage, and its length as a fraction of the step.
///
/// A stage takes B at its midpoint, or else at Boris's point.
#[derive(Clone, Copy)]
pub struct Composition<const AT_BORIS_POINT: bool>(pub &'static [(Sweep, f64)]);

impl<const AT_BORIS_POINT: bool> Scheme for Composition<AT_BORIS_POINT> {
    #[inline(always)]
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        h: L,
        k: L,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask) {
        let mut particles = *particles;
        let mut converged = L::Mask::from_bits(u32::MAX);
        if AT_BORIS_POINT && (K::KEEPS_SPEED || kernel.keeps_speed()) {
            // Without a force from U, a stage is a Boris step.
            for &(_, fraction) in self.0 {
                particles =
                    BorisScheme.fast_step(kernel, &particles, h * L::of(fraction), k, log).0;
            }
            return (particles, converged);
        }
        let mut guess = [L::of(0.0); 3];
        for (stage, &(sweep, fraction)) in self.0.iter().enumerate() {
            let tau = h * L::of(fraction);
            let (x, v) = (particles.position(), particles.velocity());
            let (solution, solved) = with_iteration!(kernel: K, AT_BORIS_POINT, sweep, (x, v, tau, k), |iterate| {
                newton::solve(kernel, iterate, v, guess, log)
            });
            particles = if !AT_BORIS_POINT && kernel.keeps_speed() {
                particles.turned(tau, solution.u)
            } else {
                particles.moved(tau, solution.u, solution.u)
            };
            if let Some((_, next)) = self.0.get(stage + 1) {
                guess = solution.extrapolate(next / fraction);
            }
            converged = converged & solved;
        }
        (particles, converged)
    }

    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        h: f64,
        k: f64,
        iterations: &mut u64,
    ) -> Result<State, Fault> {
        let mut state = *state;
        for &(sweep, fraction) in self.0 {
            let (position, velocity, tau) = (state.position(), state.velocity(), h * fraction);
            let step = Step { fields: kernel, position, velocity, tau, k };
            let newton = &|u, tau| {
                newton_at::<AT_BORIS_POINT, K>(
                    kernel,
                    sweep,
                    [position.into(), velocity.into(), u],
                    tau,
                    k,
                )
            };
            let u = careful::solve(
                step,
                &Stage { step, sweep, at_boris_point: AT_BORIS_POINT, newton },
                iterations,
            )?;
            let u = <[f64; 3]>::from(u).map(Portable::of);
            state = Particles::of(&state).moved(Portable::of(tau), u, u).state();
        }
        Ok(state)
    }
}
