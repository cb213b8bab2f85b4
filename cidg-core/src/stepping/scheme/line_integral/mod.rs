//! The line-integral methods, which average ∇U along a polynomial path by quadrature.
//!
//! The fast path is a simplified Newton iteration. Its Jacobian holds the rotation exactly, takes
//! the curvature of U at the magnetic nodes only, and is kept for as long as it serves.

// Index loops unroll into straight-line code, where iterator adapters might not inline.
#![allow(clippy::needless_range_loop)]

mod equation;
mod implicit;
mod jacobian;
pub mod quadrature;

use self::equation::{Equation, Forces, Modes, size, velocity_change};
use self::implicit::Path;
use self::jacobian::{Jacobian, Response};
use self::quadrature::Node;
use super::careful::{self, Step};
use super::{Log, Reach, Scheme, norm};
use crate::model::fields::Fields;
use crate::model::kernel::{Kernel, Matrix, Span};
use crate::numbers::lane::{Lane, Mask, Portable};
use crate::stepping::error::Fault;
use crate::stepping::particles::Particles;
use crate::stepping::state::State;

/// A lane that needs more goes to the careful path.
const MAX_ITERATIONS: u64 = 20;
/// The most that the residual after the last update is expected to be. It is far below one ulp,
/// since this error can have the same sign in every step.
const TOLERANCE: f64 = f64::EPSILON / 16384.0;
/// A residual this small may be round-off, which shows no rate of convergence.
const NOISE: f64 = 256.0 * f64::EPSILON;
/// The last update must be this small where it might cross a kink.
const KINK: f64 = 1e-13;
/// A Jacobian is renewed if an iteration gains less than this factor…
const SLOW: f64 = 3e-5;
/// …and the iterate has moved by more than this part of the speed.
const FAR: f64 = 1e-3;
/// The functions of larger kernels are called, not inlined, which keeps compile times short.
const MAX_INLINED_OPERATIONS: usize = 400;

/// A path of degree `S`, with this rule for ∇U.
#[derive(Clone, Copy)]
pub struct LineIntegral<const S: usize>(pub &'static [Node]);

impl<const S: usize> Scheme for LineIntegral<S> {
    fn reach(self) -> Reach {
        Reach::Plain
    }

    #[inline(always)]
    fn fast_step<K: Kernel, L: Lane>(
        self,
        kernel: &K,
        particles: &Particles<L>,
        Span { tau: h, k, .. }: Span<L>,
        log: &mut Log<L>,
    ) -> (Particles<L>, L::Mask) {
        let step = Equation::new(particles.position(), particles.velocity(), h, k);
        // Where no force acts along z, that axis has nothing to solve.
        let (unknown, converged) =
            if const { K::GRADIENT_PATTERN[2] || K::FIELD_PATTERN[0] || K::FIELD_PATTERN[1] } {
                self.solve::<K, L, 3>(kernel, &step, log)
            } else {
                self.solve::<K, L, 2>(kernel, &step, log)
            };
        (particles.moved(h, velocity_change(&unknown)[0], unknown[0]), converged)
    }

    fn careful_step<K: Kernel>(
        self,
        kernel: &K,
        state: &State,
        span: Span<f64>,
        iterations: &mut u64,
    ) -> Result<State, Fault> {
        let step = Step::of_particle(kernel.at(0.0), state, span);
        let path = Path {
            step,
            derivatives: &|position| kernel.derivatives(position, Portable::of(0.0)),
            rule: self.0,
        };
        let unknown = implicit::modes(&careful::solve::<S>(step, &path, iterations)?);
        Ok(Particles::of(state)
            .moved(Portable::of(span.tau), velocity_change(&unknown)[0], unknown[0])
            .state(state.motion))
    }
}

impl<const S: usize> LineIntegral<S> {
    /// Solves for the unknown D, and says which lanes converged. A converged lane is frozen.
    #[inline(always)]
    fn solve<K: Kernel, L: Lane, const AXES: usize>(
        self,
        kernel: &K,
        step: &Equation<L, S>,
        log: &mut Log<L>,
    ) -> (Modes<L, S>, L::Mask) {
        let (forces, zero) = (Generated(kernel), L::of(0.0));
        let nodes = Equation::<L, S>::MAGNETIC_NODES;
        let speed = norm(step.velocity);
        let mut unknown = [[zero; 3]; S];
        let mut jacobian = Jacobian::<L, S, AXES>::identity();
        let (mut previous, mut before) = (zero, zero);
        let mut converged = L::Mask::from_bits(0);
        for iteration in 0..MAX_ITERATIONS {
            log.iterations += 1;
            // The first iterate is too rough to gain from more nodes.
            let first = iteration == 0;
            let at = step.evaluate(&forces, if first { nodes } else { self.0 }, &unknown);
            // Every lane takes this iteration, whatever the others need.
            if iteration == 1 {
                for field in at.fields {
                    log.meet(field);
                }
            }
            let (residual, scale) = (size(&at.residual), speed + size(&unknown));

            let slow = (L::of(SLOW) * previous).lt(residual) & (L::of(FAR) * scale).lt(previous);
            let stale = if first { !converged } else { slow & !converged };
            if stale.any() {
                let mut responses = [Response { field: [zero; 3], stiffness: [[zero; 3]; 3] }; S];
                for i in 0..S {
                    let derivatives = forces.derivatives(step.point(&nodes[i], &at.shifts));
                    responses[i] = Response::new(
                        at.velocities[i],
                        at.fields[i],
                        derivatives,
                        K::FIELD_PATTERN,
                    );
                }
                jacobian.refresh(step, &responses, stale);
            }
            let correction = jacobian.solve(&at.residual);
            for j in 0..S {
                for axis in 0..AXES {
                    let (old, next) = (unknown[j][axis], unknown[j][axis] - correction[j][axis]);
                    unknown[j][axis] =
                        if L::WIDTH == 1 { next } else { L::select(converged, old, next) };
                }
            }

            if !first {
                // Linear convergence leaves residual² / previous after this update.
                let allowed = L::of(TOLERANCE) * scale;
                let mut settled = (residual * residual).lt(allowed * previous);
                if kernel.traits().piecewise {
                    settled = settled & residual.le(L::of(KINK) * scale);
                }
                // Round-off is judged by the rate before it, or must have stopped falling.
                let foreseen = (previous * previous * previous).lt(allowed * (before * before));
                let noise = residual.le(L::of(NOISE) * scale) & (foreseen | previous.le(residual));
                converged = converged | settled | noise;
                if converged.all() {
                    break;
                }
            }
            // A wild iterate says nothing about the rate near the root.
            let scale = speed + size(&unknown);
            (before, previous) = (previous, L::select(residual.lt(scale), residual, scale));
        }
        (unknown, converged)
    }
}

/// A kernel's own functions, on any lanes. They do not depend on time.
struct Generated<'a, K>(&'a K);

impl<K: Kernel> Generated<'_, K> {
    #[inline(always)]
    fn call<L: Lane, R>(function: impl FnOnce() -> R) -> R {
        if const { K::OPERATIONS <= MAX_INLINED_OPERATIONS } {
            function()
        } else {
            L::outlined(function)
        }
    }

    #[inline(always)]
    fn derivatives<L: Lane>(&self, position: [L; 3]) -> (Matrix<L>, Matrix<L>) {
        Self::call::<L, _>(
            #[inline(always)]
            || self.0.derivatives(position, L::of(0.0)),
        )
    }
}

// These do not depend on S, so all degrees share the functions that are not inlined.
impl<K: Kernel, L: Lane> Forces<L> for Generated<'_, K> {
    const GRADIENT_PATTERN: [bool; 3] = K::GRADIENT_PATTERN;
    const FIELD_PATTERN: [bool; 3] = K::FIELD_PATTERN;

    #[inline(always)]
    fn gradient(&self, position: [L; 3]) -> [L; 3] {
        Self::call::<L, _>(
            #[inline(always)]
            || self.0.potential(position, L::of(0.0)).1,
        )
    }

    #[inline(always)]
    fn field(&self, position: [L; 3]) -> [L; 3] {
        Self::call::<L, _>(
            #[inline(always)]
            || self.0.magnetic_field(position, L::of(0.0)),
        )
    }
}
