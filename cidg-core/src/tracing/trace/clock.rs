//! A particle's time, and the size of its next step.

use nalgebra::Vector3;

use super::control::{Adaptivity, Control, Waypoint};

/// How long a run is.
#[derive(Clone, Copy, Debug)]
pub enum Length {
    /// So many steps.
    Steps(u64),
    /// Up to this time, which is finite.
    Until(f64),
}

impl Length {
    /// When a run from `start` ends. That is not known if adaptive steps are counted, and so infinite.
    pub fn end(self, start: f64, step_size: f64, is_adaptive: bool) -> f64 {
        match self {
            Self::Steps(_) if is_adaptive => step_size * f64::INFINITY,
            Self::Steps(steps) => (steps as f64).mul_add(step_size, start),
            Self::Until(end) => end,
        }
    }
}

pub(super) struct Clock {
    start: f64,
    /// It is infinite if adaptive steps are counted.
    end: f64,
    /// The stepper's step size, with the sign of the run.
    nominal: f64,
    /// The whole steps of that size in the run.
    whole: u64,
    /// The steps that have been booked.
    pub steps: u64,
    pace: Pace,
}

enum Pace {
    /// With the length of a shorter last step, or 0.
    Fixed {
        remainder: f64,
    },
    Adaptive(Adaptive),
}

struct Adaptive {
    control: Control,
    /// The length of the steps so far, and what rounding has taken from that sum.
    elapsed: [f64; 2],
    has_arrived: bool,
}

impl Adaptive {
    #[inline]
    fn book(&mut self, step: f64) {
        let [before, carry] = self.elapsed;
        let increment = step.abs() + carry;
        let sum = before + increment;
        self.elapsed = [sum, increment - (sum - before)];
    }
}

impl Clock {
    pub fn new(
        start: f64,
        length: Length,
        step_size: f64,
        adaptive: Option<(Adaptivity, Waypoint)>,
    ) -> Self {
        let end = length.end(start, step_size, adaptive.is_some());
        let (nominal, (whole, remainder)) = match length {
            Length::Steps(steps) => (step_size, (steps, 0.0)),
            Length::Until(_) => {
                let nominal = if start > end { -step_size.abs() } else { step_size.abs() };
                (nominal, divide(start, end, nominal))
            }
        };
        let pace = adaptive.map_or(Pace::Fixed { remainder }, |(asked, waypoint)| {
            let control = Control::new(asked, nominal, (end - start).abs(), waypoint);
            Pace::Adaptive(Adaptive { control, elapsed: [0.0; 2], has_arrived: start == end })
        });
        Self { start, end, nominal, whole, steps: 0, pace }
    }

    pub fn is_forward(&self) -> bool {
        self.nominal > 0.0
    }

    /// The size of the next step, with its sign.
    #[inline]
    pub fn step(&self) -> f64 {
        match &self.pace {
            Pace::Fixed { remainder } => {
                if self.steps < self.whole {
                    self.nominal
                } else {
                    *remainder
                }
            }
            Pace::Adaptive(adaptive) => {
                adaptive.control.size.min(self.rest(adaptive)).copysign(self.nominal)
            }
        }
    }

    fn rest(&self, adaptive: &Adaptive) -> f64 {
        ((self.end - self.start).abs() - adaptive.elapsed[0]) - adaptive.elapsed[1]
    }

    /// How many steps of that size are certain to follow. At the end there are none.
    #[inline]
    pub fn steps_alike(&self) -> u64 {
        match &self.pace {
            Pace::Fixed { .. } if self.steps < self.whole => self.whole - self.steps,
            Pace::Fixed { remainder } => u64::from(self.steps == self.whole && *remainder != 0.0),
            Pace::Adaptive(_) if self.end.is_infinite() => u64::from(self.steps < self.whole),
            Pace::Adaptive(adaptive) => u64::from(!adaptive.has_arrived),
        }
    }

    /// Whether the next step is the last.
    #[inline]
    pub fn is_last(&self) -> bool {
        match &self.pace {
            Pace::Adaptive(adaptive) if self.end.is_finite() => {
                self.rest(adaptive) <= adaptive.control.size
            }
            _ => self.steps + 1 >= self.whole,
        }
    }

    /// Tells adaptive steps the waypoint and the acceleration at a state that no step has led to.
    pub fn resume(&mut self, at: impl FnOnce() -> (Waypoint, Vector3<f64>)) {
        if let Pace::Adaptive(Adaptive { control, .. }) = &mut self.pace {
            (control.start, control.acceleration) = at();
        }
    }

    /// Whether the rest of the next step may end so, or without an `end`, whether its failure is final.
    #[inline]
    pub fn accepts(&self, elapsed: f64, end: Option<Waypoint>) -> bool {
        let Pace::Adaptive(Adaptive { control, elapsed: [booked, _], .. }) = &self.pace else {
            return true;
        };
        let (rest, floor) = (self.step() - elapsed, 16.0 * f64::EPSILON * booked);
        end.map_or_else(|| !control.retries(rest), |end| control.accepts(rest, end, floor))
    }

    /// Ends a step where it was resumed, as its rest was not accepted. Half of that comes next.
    pub fn cut_short(&mut self, elapsed: f64, was_solved: bool) {
        let rest = self.step() - elapsed;
        let Pace::Adaptive(adaptive) = &mut self.pace else { return };
        if elapsed != 0.0 {
            adaptive.book(elapsed);
            self.steps += 1;
        }
        adaptive.control.size = 0.5 * rest.abs();
        adaptive.control.was_solved |= was_solved;
    }

    /// Whether the steps have become too short to move the clock, as in a fall into a singularity.
    #[inline]
    pub fn has_stalled(&self) -> bool {
        matches!(&self.pace, Pace::Adaptive(it) if it.control.size <= f64::EPSILON * it.elapsed[0])
    }

    /// Books whole steps, which have this end.
    #[inline]
    pub fn advance(&mut self, steps: u64, end: Waypoint) {
        let (step, is_last) = (self.step(), self.is_last());
        self.steps += steps;
        if let Pace::Adaptive(adaptive) = &mut self.pace {
            adaptive.control.advance(step, end);
            adaptive.book(step);
            adaptive.has_arrived = is_last;
        }
    }

    /// The time of the booked steps.
    pub fn time(&self) -> f64 {
        if self.steps_alike() == 0 && self.end.is_finite() {
            self.end
        } else {
            self.time_after(0.0)
        }
    }

    /// The time within the next step, which round-off never carries past the end.
    #[inline]
    pub fn time_after(&self, elapsed: f64) -> f64 {
        let booked = match &self.pace {
            Pace::Fixed { .. } => (self.steps as f64).mul_add(self.nominal, self.start),
            Pace::Adaptive(adaptive) => self.start + adaptive.elapsed[0].copysign(self.nominal),
        };
        if self.is_forward() {
            self.end.min(booked + elapsed)
        } else {
            self.end.max(booked + elapsed)
        }
    }

    /// Whether a time is that of the start or of the end, but for round-off.
    pub fn is_at_an_end(&self, time: f64) -> bool {
        [self.start, self.end]
            .iter()
            .any(|end| (time - end).abs() <= 2.0 * f64::EPSILON * time.abs())
    }

    /// How much of the run is done, and all of it, in steps of the stepper's own size.
    pub fn progress(&self) -> [u64; 2] {
        let done = match &self.pace {
            Pace::Adaptive(adaptive) if self.end.is_finite() => {
                (adaptive.elapsed[0] / self.nominal.abs()) as u64
            }
            _ => self.steps,
        };
        [done.min(self.whole), self.whole]
    }
}

/// The whole steps from `start` to `end`, and the rest. A rest that is only round-off is dropped.
fn divide(start: f64, end: f64, step_size: f64) -> (u64, f64) {
    let span = end - start;
    let rest = |steps: f64| (-steps).mul_add(step_size, span);
    let nearest = (span / step_size).round();
    let round_off = 2.0 * f64::EPSILON * start.abs().max(end.abs());
    if nearest >= 1.0 && rest(nearest).abs() <= round_off {
        return (nearest as u64, 0.0);
    }
    let steps = (span / step_size).floor();
    (steps as u64, rest(steps))
}
