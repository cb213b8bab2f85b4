//! A particle's time, and the size of its next step.

use std::f64::consts::TAU;

/// A step that is further than this factor from the wanted one no longer sets the next.
const MAX_RINGING: f64 = 2.0;
/// A step that ends where this many times shorter ones are wanted is taken back.
const MAX_OVERSHOOT: f64 = 4.0;

/// How long a run is.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Length {
    /// So many steps.
    Steps(u64),
    /// Up to this time, which is finite.
    Until(f64),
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
    /// The angle of the local motion that a step is to take.
    angle: f64,
    /// The length of the next step, unless the end is nearer.
    size: f64,
    /// The length of the steps so far, and what rounding has taken from that sum.
    elapsed: [f64; 2],
    has_arrived: bool,
}

impl Clock {
    /// Adaptive steps take a `fraction` of the local period, and need [`begin`](Self::begin) first.
    pub fn new(start: f64, length: Length, step_size: f64, fraction: Option<f64>) -> Self {
        let (nominal, end, (whole, remainder)) = match length {
            Length::Steps(steps) if fraction.is_some() => {
                (step_size, step_size * f64::INFINITY, (steps, 0.0))
            }
            Length::Steps(steps) => {
                (step_size, (steps as f64).mul_add(step_size, start), (steps, 0.0))
            }
            Length::Until(end) => {
                let nominal = if start > end { -step_size.abs() } else { step_size.abs() };
                (nominal, end, divide(start, end, nominal))
            }
        };
        let pace = fraction.map_or(Pace::Fixed { remainder }, |fraction| {
            let (angle, size) = (TAU * fraction, nominal.abs());
            Pace::Adaptive(Adaptive { angle, size, elapsed: [0.0; 2], has_arrived: start == end })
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
                adaptive.size.min(self.rest(adaptive)).copysign(self.nominal)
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
                self.rest(adaptive) <= adaptive.size
            }
            _ => self.steps + 1 >= self.whole,
        }
    }

    /// The step that suits a state with this frequency. It is never longer than the stepper's.
    fn wanted(&self, adaptive: &Adaptive, frequency: f64) -> f64 {
        let excess = frequency * self.nominal / adaptive.angle;
        let smooth = self.nominal.abs() / excess.mul_add(excess, 1.0).sqrt();
        if smooth > 0.0 { smooth } else { adaptive.angle / frequency }
    }

    /// Chooses the first step, from the frequency at the start.
    pub fn begin(&mut self, frequency: f64) {
        self.resize(|clock, adaptive| clock.wanted(adaptive, frequency));
    }

    /// Whether the next step may end at a state with this frequency.
    #[inline]
    pub fn accepts(&self, frequency: f64) -> bool {
        match &self.pace {
            Pace::Fixed { .. } => true,
            Pace::Adaptive(adaptive) => {
                self.step().abs() * frequency <= MAX_OVERSHOOT * adaptive.angle
            }
        }
    }

    /// Makes the next step shorter, after it was not accepted.
    pub fn halve(&mut self) {
        self.resize(|clock, _| 0.5 * clock.step().abs());
    }

    /// Whether the steps have become too short to move the clock, as in a fall into a singularity.
    #[inline]
    pub fn has_stalled(&self) -> bool {
        matches!(&self.pace, Pace::Adaptive(it) if it.size <= f64::EPSILON * it.elapsed[0])
    }

    /// Books whole steps, after which the state has this frequency.
    ///
    /// The wanted size is the geometric mean of the steps before and after that state. The rule reads
    /// the same backward, so adiabatic invariants do not drift. Only a sudden change restarts it.
    #[inline]
    pub fn advance(&mut self, steps: u64, frequency: f64) {
        let (length, is_last) = (self.step().abs(), self.is_last());
        self.steps += steps;
        self.resize(|clock, adaptive| {
            let wanted = clock.wanted(adaptive, frequency);
            let ratio = wanted / length;
            let is_smooth = (MAX_RINGING.recip()..=MAX_RINGING).contains(&ratio);
            if is_smooth { (wanted * ratio).min(clock.nominal.abs()) } else { wanted }
        });
        if let Pace::Adaptive(Adaptive { elapsed: [sum, carry], has_arrived, .. }) = &mut self.pace
        {
            let (before, increment) = (*sum, length + *carry);
            *sum += increment;
            (*carry, *has_arrived) = (increment - (*sum - before), is_last);
        }
    }

    #[inline]
    fn resize(&mut self, size: impl FnOnce(&Self, &Adaptive) -> f64) {
        let Pace::Adaptive(adaptive) = &self.pace else { return };
        let size = size(self, adaptive);
        if let Pace::Adaptive(adaptive) = &mut self.pace {
            adaptive.size = size;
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
