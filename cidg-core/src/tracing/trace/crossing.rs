//! Finds where a step meets a surface, by shorter steps of the same method.

use crate::stepping::driver::Run;
use crate::stepping::engine::Engine;
use crate::stepping::error::Error;
use crate::stepping::state::State;

/// Bisection at every third trial exhausts an `f64` within this many.
pub(super) const MAX_TRIALS: u32 = 200;

/// A state, some time after the beginning of a step.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub elapsed: f64,
    pub state: State,
}

impl Point {
    pub fn position(&self) -> [f64; 3] {
        self.state.position().into()
    }

    /// One step of length `tau` later. Unless it `persists`, only the fast path is tried.
    pub fn after(&self, engine: &Engine, tau: f64, persists: bool) -> Result<Self, Error> {
        let (mut state, run) = (
            self.state,
            Run { step_size: tau, steps: 1, check_start: false, persists, ..engine.run },
        );
        engine.advance(&run, &mut state, None)?;
        Ok(Self { elapsed: self.elapsed + tau, state })
    }
}

/// What kept a search from its zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Obstacle {
    FailedStep,
    Undefined,
}

/// Closes in on a zero of `function`, which is not negative at the first of the `sides` and not
/// positive at the second. Both are one step from `origin`.
///
/// Returns such points that are as close as the numbers allow, with their values. This is the
/// Illinois method, guarded by bisection.
pub(super) fn bracket(
    engine: &Engine,
    function: &dyn Fn(&State) -> f64,
    origin: &Point,
    sides: [Point; 2],
) -> Result<[(Point, f64); 2], Obstacle> {
    let length = sides[1].elapsed - origin.elapsed;
    let mut fractions = sides.map(|point| (point.elapsed - origin.elapsed) / length);
    let mut sides = sides.map(|point| (point, function(&point.state)));
    let mut weights = sides.map(|(_, value)| value.abs());
    let (mut last_side, mut earlier_width) = (usize::MAX, 1.0);
    // Equal values on one side say nothing about where the zero is.
    let mut is_flat = false;
    for trial in 1..=MAX_TRIALS {
        if sides[1].1 == 0.0 {
            return Ok([sides[1]; 2]);
        }
        let width = fractions[1] - fractions[0];
        let [near, far] = sides.map(|(point, _)| point.state.numbers);
        let mut pairs = near.into_iter().zip(far).take(6);
        if width <= 2.0 * f64::EPSILON
            || pairs.all(|(a, b)| (a - b).abs() <= f64::EPSILON * a.abs())
        {
            break;
        }
        let mut share = weights[0] / (weights[0] + weights[1]);
        if trial % 3 == 0 {
            if trial > 3 && width > 0.5 * earlier_width {
                share = 0.5;
            }
            earlier_width = width;
        }
        if share.is_nan() || share == 0.0 || is_flat {
            share = 0.5;
        }
        let fraction = fractions[0] + (share * width).clamp(f64::EPSILON, width - f64::EPSILON);
        let point =
            origin.after(engine, fraction * length, true).map_err(|_| Obstacle::FailedStep)?;
        let value = function(&point.state);
        if value.is_nan() {
            return Err(Obstacle::Undefined);
        }
        let side = usize::from(value <= 0.0);
        if side == last_side {
            weights[1 - side] *= 0.5;
        }
        is_flat |= value == sides[side].1;
        (sides[side], fractions[side], weights[side]) = ((point, value), fraction, value.abs());
        last_side = side;
    }
    Ok(sides)
}

/// The crossing of a section that changes sign between two points, or `None` if it only jumps.
pub(super) fn section(
    engine: &Engine,
    function: &dyn Fn(&State) -> f64,
    origin: &Point,
    far: &Point,
) -> Result<Option<Point>, Obstacle> {
    let (first, last) = (function(&origin.state), function(&far.state));
    let oriented = |state: &State| first.signum() * function(state);
    let [(before, above), (after, below)] = bracket(engine, &oriented, origin, [*origin, *far])?;
    let is_jump = above - below > 0.5 * (first - last).abs();
    Ok((!is_jump).then_some(if above < -below { before } else { after }))
}
