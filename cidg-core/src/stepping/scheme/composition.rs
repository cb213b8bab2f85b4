//! A sequence of CIDG-I and CIDG-II steps.

use super::careful::{self, Step};
use super::stage::Stage;
use super::{Log, Reach, Scheme, boris, jump, newton, norm};
use crate::model::fields::Fields;
use crate::model::kernel::{Kernel, Span, Sweep, Traits, newton_at, with_iteration};
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::numbers::support::{recip, recip_sqrt};
use crate::stepping::error::Fault;
use crate::stepping::particles::Particles;
use crate::stepping::state::State;

/// The sweep of each stage, and its length as a fraction of the step.
///
/// A stage takes B at its midpoint, or else at Boris's point.
#[derive(Clone, Copy)]
pub struct Composition<const AT_BORIS_POINT: bool>(pub &'static [(Sweep, f64)]);

impl<const AT_BORIS_POINT: bool> Scheme for Composition<AT_BORIS_POINT> {
    fn reach(self) -> Reach {
        Reach::Centres { stages: self.0, at_boris_point: AT_BORIS_POINT }
    }

    #[inline(always)]
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        mut span: Span<L>,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask) {
        let (mut particles, mut done) = (*particles, 0.0);
        let traits = kernel.traits().of_stage(AT_BORIS_POINT);
        let mut converged = L::Mask::from_bits(u32::MAX);
        if AT_BORIS_POINT
            && (const { matches!(K::TRAITS, Some(Traits { keeps_speed: true, .. })) }
                || traits.keeps_speed)
        {
            // Without a force that does work, a stage is a Boris step.
            for &(_, fraction) in self.0 {
                particles = boris::stage(kernel, &particles, span.stage(done, fraction), log);
                done += fraction;
            }
            return (particles, converged);
        }
        let mut guess = [L::of(0.0); 3];
        if traits.swells {
            let square = span.gamma_squared(particles.velocity());
            span.per_gamma = recip_sqrt(square.sqrt(), recip(square));
        }
        for (index, &(sweep, fraction)) in self.0.iter().enumerate() {
            let stage = span.stage(done, fraction);
            let (x, v) = (particles.position(), particles.velocity());
            let (solution, solved) = with_iteration!(kernel: K, AT_BORIS_POINT, sweep, (x, v, stage), |iterate| {
                newton::solve::<K, L, 3>(traits, iterate, norm(v), guess, log)
            });
            let flight = if traits.relativistic { solution.flight } else { stage.tau };
            particles = if !AT_BORIS_POINT && traits.keeps_speed {
                particles.turned(flight, solution.u)
            } else if traits.swells {
                converged = converged & L::of(newton::LEAST_SWELL).lt(solution.swell);
                let mut kick = solution.u;
                for (kick, v) in kick.iter_mut().zip(v) {
                    *kick = solution.swell.mul_add(v + *kick, *kick);
                }
                particles.moved(flight, solution.u, kick)
            } else {
                particles.moved(flight, solution.u, solution.u)
            };
            if const { !matches!(K::TRAITS, Some(Traits { may_jump: false, .. })) }
                && traits.may_jump
            {
                converged = converged
                    & !jump::meets(
                        #[inline(always)]
                        |at| kernel.potential(at, stage.time),
                        [x, particles.position()],
                    );
            }
            if let Some((_, next)) = self.0.get(index + 1) {
                guess = solution.extrapolate(next / fraction);
                if traits.swells {
                    span.per_gamma =
                        span.per_gamma / L::of(2.0).mul_add(solution.swell, L::of(1.0));
                }
            }
            (converged, done) = (converged & solved, done + fraction);
        }
        (particles, converged)
    }

    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        span: Span<f64>,
        iterations: &mut u64,
    ) -> Result<State, Fault> {
        let (mut state, mut done) = (*state, 0.0);
        for &(sweep, fraction) in self.0 {
            let span = span.lanes::<Portable>().stage(done, fraction).get();
            state = jump::in_parts(kernel, &state, span, &mut |state, span| {
                let step = Step::of_particle(kernel.at(span.time), state, span);
                let iterate = &|[v, u]: [[f64; 3]; 2], span| {
                    newton_at::<AT_BORIS_POINT, K>(
                        kernel,
                        sweep,
                        [step.position.into(), v, u],
                        span,
                    )
                };
                let swells = kernel.traits().of_stage(AT_BORIS_POINT).swells;
                let stage = Stage { step, sweep, at_boris_point: AT_BORIS_POINT, swells, iterate };
                let u = careful::solve(step, &stage, iterations)?;
                let (flight, u) =
                    (span.tau / stage.mean_gamma(&u), <[f64; 3]>::from(u).map(Portable::of));
                Ok(Particles::of(state).moved(Portable::of(flight), u, u).state(state.motion))
            })?;
            done += fraction;
        }
        Ok(state)
    }
}
