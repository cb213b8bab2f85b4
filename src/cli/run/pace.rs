//! Settles the size of the steps, from the flags and the problem's defaults.

use std::f64::consts::TAU;

use super::starts::Starts;
use crate::State;
use crate::cli::Failure;
use crate::cli::args::StepArgs;
use crate::cli::problem::{Defaults, Launch, Step};

/// The share of the local period that an adaptive step takes, unless the problem has its own.
const FRACTION: f64 = 0.02;
/// Unless told otherwise, adaptive steps grow to so many times their size at the start…
const GROWTH: f64 = 1000.0;
/// …and a run to an end time has at least so many.
const FEWEST_STEPS: f64 = 100.0;

pub(super) struct Pace {
    /// The step, or the longest one.
    pub step_size: f64,
    /// The share of the local period, if the steps adapt.
    pub fraction: Option<f64>,
}

/// The shortest of the periods at some states, if any has one.
fn shortest(states: impl Iterator<Item = State>, period: impl Fn(State) -> f64) -> Option<f64> {
    states.map(period).filter(|period| period.is_normal()).reduce(f64::min)
}

impl Pace {
    pub fn fixed(
        args: &StepArgs,
        defaults: &Defaults,
        starts: &Starts,
        gyro_period: impl Fn(State) -> f64,
    ) -> Result<Self, Failure> {
        let surveyed = starts.survey().map(|start| start.state());
        let step_size = match (args.step_size, args.gyro_fraction, defaults.step, defaults.start) {
            (Some(size), ..) | (None, None, Step::Size(size), _) => Some(size),
            // A particle's result must not depend on the others in its file.
            (None, None, Step::GyroFraction(fraction), Some((position, _))) => {
                shortest([State::new(position, [0.0; 3])].into_iter(), gyro_period)
                    .map(|period| fraction * period)
            }
            (None, Some(fraction), ..) | (None, None, Step::GyroFraction(fraction), None) => {
                shortest(surveyed, gyro_period).map(|period| fraction * period)
            }
        };
        let advice = "there is no gyro-period at the start to take the step from, since B or the \
                      charge is zero there, or B is not finite: give --step-size";
        Ok(Self { step_size: step_size.ok_or(advice)?, fraction: None })
    }

    pub fn adaptive(
        args: &StepArgs,
        defaults: &Defaults,
        starts: &Starts,
        frequency: impl Fn(State) -> f64,
    ) -> Result<Self, Failure> {
        let own =
            if let Step::GyroFraction(fraction) = defaults.step { fraction } else { FRACTION };
        let fraction = args.gyro_fraction.unwrap_or(own);
        let longest = || {
            // The problem's own start comes first, for the same reason as with fixed steps.
            let own = defaults.start.map(|(position, launch)| match launch {
                Launch::Velocity(velocity) => State::new(position, velocity),
                Launch::Energy { .. } => State::new(position, [0.0; 3]),
            });
            let period = |state| TAU / frequency(state);
            let period = shortest(own.into_iter(), period)
                .or_else(|| shortest(starts.survey().map(|start| start.state()), period));
            let span = args.until.and_then(|end| {
                starts.survey().map(|start| (end - start.time()).abs()).reduce(f64::max)
            });
            let limits = [
                period.map(|period| GROWTH * fraction.abs() * period),
                span.map(|span| span / FEWEST_STEPS),
            ];
            limits.into_iter().flatten().filter(|limit| *limit > 0.0).reduce(f64::min)
        };
        if fraction == 0.0 {
            return Err("--gyro-fraction must not be zero".into());
        }
        let advice =
            "there is no field at the start to take a step from: give the longest as --step-size";
        let size = args.step_size.or_else(longest).ok_or(advice)?;
        let step_size = if fraction < 0.0 { -size.abs() } else { size };
        Ok(Self { step_size, fraction: Some(fraction.abs()) })
    }
}
