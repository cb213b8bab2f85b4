//! Chooses the size of an adaptive step, and takes back one that missed something.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use crate::stepping::state::State;

/// A step that is further than this factor from the wanted one no longer sets the next.
const MAX_RINGING: f64 = 2.0;
/// A step that meets this many times what it was chosen for is taken back.
const MAX_OVERSHOOT: f64 = 4.0;
/// How far a step is shortened at a jump in U, which surprises every step…
const FINEST: f64 = 1e-9;
/// …and after a failure, each of which takes long.
const FINEST_RETRY: f64 = 1e-3;
/// A particle's own longest step is so many times its first…
const GROWTH: f64 = 1000.0;
/// …but its run has at least so many steps, and at most a thousand times more of that length.
pub const FEWEST_STEPS: f64 = 100.0;

/// What the user asks of adaptive steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Adaptivity {
    /// The share of the local period that a step takes.
    pub fraction: f64,
    /// Whether each particle has its own longest step, in place of the stepper's.
    pub has_own_longest: bool,
}

/// What the choice looks at in a state.
#[derive(Clone, Copy, Default)]
pub(super) struct Waypoint {
    pub frequency: f64,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
}

impl Waypoint {
    #[inline]
    pub fn new(state: &State, frequency: f64) -> Self {
        Self { frequency, position: state.position(), velocity: state.velocity() }
    }
}

pub(super) struct Control {
    /// The angle of the local motion that a step is to take.
    angle: f64,
    longest: f64,
    /// The step that suits the present state, and the length of the next.
    wanted: f64,
    pub size: f64,
    /// Whether a longer try of the next step had a solution.
    pub was_solved: bool,
    /// Where the particle goes on from, and its mean acceleration in the last step.
    pub start: Waypoint,
    pub acceleration: Vector3<f64>,
}

impl Control {
    /// The run's `span` is infinite if its steps are counted.
    pub fn new(asked: Adaptivity, step_size: f64, span: f64, start: Waypoint) -> Self {
        let angle = TAU * asked.fraction;
        let [least, most] = [1e-3 / FEWEST_STEPS, 1.0 / FEWEST_STEPS].map(|share| share * span);
        let own = GROWTH * angle / start.frequency;
        let own = if span.is_finite() { own.max(least).min(most) } else { own };
        let longest = if asked.has_own_longest && own.is_normal() { own } else { step_size.abs() };
        let acceleration = Vector3::zeros();
        let control =
            Self { angle, longest, wanted: 0.0, size: 0.0, was_solved: false, start, acceleration };
        let wanted = control.wanted(start.frequency);
        Self { wanted, size: wanted, ..control }
    }

    #[inline]
    fn wanted(&self, frequency: f64) -> f64 {
        let excess = frequency * self.longest / self.angle;
        let smooth = self.longest / excess.mul_add(excess, 1.0).sqrt();
        if smooth > 0.0 { smooth } else { self.angle / frequency }
    }

    /// Whether a `step` may have this `end`. One as short as `floor` hardly moves the clock.
    ///
    /// Its ends do not show a magnet or a barrier that it has entered and left. But on a smooth way,
    /// the changes of velocity and position follow from the last acceleration, as far as the angle allows.
    #[inline]
    pub fn accepts(&self, step: f64, end: Waypoint, floor: f64) -> bool {
        let (start, expected) = (self.start, step * self.acceleration);
        let detour = end.position - start.position - 0.5 * step * (start.velocity + end.velocity);
        let detour = (detour.amax() - 4.0 * f64::EPSILON * end.position.amax()) / step.abs();
        let surprise = (end.velocity - start.velocity - expected).amax().max(detour);
        let speed = start.velocity.amax().max(end.velocity.amax());
        let allowed = MAX_OVERSHOOT * self.angle * (self.angle * speed + expected.amax());
        let is_surprising = surprise > allowed && step.abs() > floor.max(FINEST * self.wanted);
        step.abs() * end.frequency <= MAX_OVERSHOOT * self.angle && !is_surprising
    }

    /// Whether a step that failed is worth a shorter try. One that ends just past a jump in U has no
    /// solution, though longer and shorter ones do.
    pub fn retries(&self, step: f64) -> bool {
        self.was_solved || step.abs() > FINEST_RETRY * self.wanted
    }

    /// Chooses the next step, after one that was accepted.
    ///
    /// The wanted size is the geometric mean of the steps before and after a state. The rule reads
    /// the same backward, so adiabatic invariants do not drift. Only a sudden change restarts it.
    #[inline]
    pub fn advance(&mut self, step: f64, end: Waypoint) {
        self.acceleration = (end.velocity - self.start.velocity) * step.recip();
        (self.start, self.wanted) = (end, self.wanted(end.frequency));
        self.was_solved = false;
        let ratio = self.wanted / step.abs();
        let is_smooth = (MAX_RINGING.recip()..=MAX_RINGING).contains(&ratio);
        self.size = if is_smooth { (self.wanted * ratio).min(self.longest) } else { self.wanted };
    }
}
