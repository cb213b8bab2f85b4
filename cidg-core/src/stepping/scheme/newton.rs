//! Newton's iteration on the fast path.
//!
//! A step changes the energy by 2 w · F, so the iteration is judged by its residual F, relative to
//! the speed. An error far below one ulp still matters: unlike round-off it can have the same sign
//! in every step, and then it adds up to a drift.

use super::{Log, jump, norm};
use crate::model::kernel::{Newton, Routines, Traits};
use crate::numbers::lane::{Lane, Mask};

/// A lane that needs more goes to the careful path.
const MAX_ITERATIONS: u64 = 8;
/// The most that the residual after the last update is expected to be.
const TOLERANCE: f64 = f64::EPSILON / 8192.0;
/// The same where the step then restores the speed, so that the residual cannot touch the energy.
const TOLERANCE_AT_FIXED_SPEED: f64 = f64::EPSILON / 16.0;
/// The diagonal of J holds the stiffness of U too, so it overstates the curvature of F.
const OVERSTATEMENT: f64 = 8.0;
/// A residual this small is round-off, which shows no rate of convergence.
const NOISE: f64 = 256.0 * f64::EPSILON;
/// The last update must be this small where it might cross a kink, which no estimate foresees.
const KINK: f64 = 1e-10;
/// At this σ a stage halves γ. Below it the root loses digits, as it nears a second one with γ < 0.
pub(super) const LEAST_SWELL: f64 = -0.25;

/// Those by name, for the same iteration in C.
pub const LIMITS: [(&str, f64); 10] = [
    ("MAX_ITERATIONS", MAX_ITERATIONS as f64),
    ("TOLERANCE_AT_FIXED_SPEED", TOLERANCE_AT_FIXED_SPEED),
    ("TOLERANCE", TOLERANCE),
    ("OVERSTATEMENT", OVERSTATEMENT),
    ("NOISE", NOISE),
    ("KINK", KINK),
    ("LEAST_SWELL", LEAST_SWELL),
    ("BEND", jump::BEND),
    ("DOUBT", jump::DOUBT),
    ("MAX_SPLITS", jump::MAX_SPLITS as f64),
];

/// The unknown of a stage, with its [`Newton::trend`], [`Newton::flight`] and [`Newton::swell`].
#[derive(Clone, Copy)]
pub(super) struct Solution<L, const N: usize> {
    pub u: [L; N],
    trend: [L; N],
    pub flight: L,
    pub swell: L,
}

impl<L: Lane> Solution<L, 3> {
    /// The first guess for the next stage, which is `ratio` times as long. It saves an iteration.
    #[inline(always)]
    pub fn extrapolate(&self, ratio: f64) -> [L; 3] {
        let mut guess = self.u;
        for (guess, &trend) in guess.iter_mut().zip(&self.trend) {
            *guess = L::of(ratio * (1.0 + ratio)).mul_add(trend, L::of(ratio) * *guess);
        }
        guess
    }
}

/// Iterates from `guess`, and says which lanes converged.
///
/// A converged lane is frozen, so its result does not depend on how long the others take.
#[inline(always)]
pub(super) fn solve<K: Routines, L: Lane, const N: usize>(
    traits: Traits,
    iterate: impl Fn([L; N]) -> Newton<L, N>,
    speed: L,
    guess: [L; N],
    log: &mut Log<L>,
) -> (Solution<L, N>, L::Mask) {
    let mut solution =
        Solution { u: guess, trend: [L::of(0.0); N], flight: L::of(0.0), swell: L::of(0.0) };
    let mut previous = L::of(0.0);
    let mut converged = L::Mask::from_bits(0);
    // A copy of its own lets the first iteration drop all that only a last one needs.
    let first = if K::SMALL_CODE { 2 } else { 1 };
    if K::SMALL_CODE {
        let newton = iterate(guess);
        (solution.u, previous) = (newton.next, norm(newton.residual));
        log.iterations += 1;
    }
    for count in first..=MAX_ITERATIONS {
        let newton = iterate(solution.u);
        log.iterations += 1;
        let residual = norm(newton.residual);
        if count == 1 {
            // One residual shows no rate of convergence.
            (solution.u, previous) = (newton.next, residual);
            continue;
        }
        // Every lane takes this iteration, whatever the others need.
        if count == 2 {
            log.meet(newton.field);
        }
        let settled = is_settled(&newton, [residual, previous, speed], traits);
        if L::WIDTH == 1 || count == 2 {
            solution = Solution {
                u: newton.next,
                trend: newton.trend,
                flight: newton.flight,
                swell: newton.swell,
            };
        } else {
            solution.flight = L::select(converged, solution.flight, newton.flight);
            solution.swell = L::select(converged, solution.swell, newton.swell);
            for i in 0..N {
                solution.u[i] = L::select(converged, solution.u[i], newton.next[i]);
                solution.trend[i] = L::select(converged, solution.trend[i], newton.trend[i]);
            }
        }
        converged = converged | settled;
        if converged.all() {
            break;
        }
        previous = residual;
    }
    (solution, converged)
}

/// Whether the update of this iteration leaves a residual that is negligible beside `speed`.
///
/// That residual is C · `residual`², where C is the curvature of F. Two estimates of C must agree
/// to stop, as each vanishes by chance at some phase of the gyration.
#[inline(always)]
fn is_settled<L: Lane, const N: usize>(
    newton: &Newton<L, N>,
    [residual, previous, speed]: [L; 3],
    Traits { piecewise, keeps_speed, swells, .. }: Traits,
) -> L::Mask {
    let tolerance = if keeps_speed { TOLERANCE_AT_FIXED_SPEED } else { TOLERANCE };
    let (square, limit) = (residual * residual, L::of(tolerance) * speed);
    // C = residual / previous², unless the previous iterate was too wild to tell.
    let previous = L::select(previous.lt(speed), previous, speed);
    let by_rate = (square * residual).lt(limit * (previous * previous));
    // The rotation adds nothing to the diagonal of J, so what is there beside 1 is about C · speed.
    let mut diagonal = newton.residual;
    for (i, entry) in diagonal.iter_mut().enumerate() {
        *entry = newton.jacobian[i][i] - L::of(1.0);
    }
    let mut variation = norm(diagonal);
    if swells {
        // σ bends F by its product with itself and with the rotation.
        let [first, second] = [newton.jacobian[0], newton.jacobian[1]];
        let others = norm([newton.swell, first[1], first[2], second[2]]);
        variation = newton.swell.abs().mul_add(others, variation);
    }
    let mut settled = by_rate & (square * variation).lt(L::of(OVERSTATEMENT) * limit * speed);
    if piecewise {
        settled = settled & residual.le(L::of(KINK) * speed);
    }
    settled | residual.le(L::of(NOISE) * speed)
}
