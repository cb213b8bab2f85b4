//! Settles the size of the steps, from the flags and the problem's defaults.

use super::starts::Starts;
use crate::State;
use crate::cli::Failure;
use crate::cli::args::StepArgs;
use crate::cli::problem::{Defaults, Step};
use crate::cli::text::{rounded, warn};
use crate::trace::Start;

/// The share of the local period that an adaptive step takes, unless the problem has its own.
const FRACTION: f64 = 0.02;
/// An adaptive run shows its progress in so many parts.
const PARTS: f64 = 100.0;
/// A start is free if its field would turn it by less than this many radians in the whole run.
const FREE: f64 = 0.1;

pub(super) struct Pace {
    /// The step, or the longest one. If each particle has its own, it gives a sign and a unit of progress.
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
        let unit = || match args.until {
            Some(end) => {
                let span = |start: Start| (end - start.time()).abs();
                let is_free = |&start: &Start| frequency(start.state()) * span(start) < FREE;
                let free = starts.survey().filter(is_free).map(span).fold(0.0, f64::max);
                if free > 0.0 {
                    warn(format!(
                        "no field sets the step at a start, so it is {} long, and can leap over \
                         a wall, a section or a field: give the longest step as --step-size",
                        rounded(free / PARTS)
                    ));
                }
                let parts = starts.survey().map(|start| span(start) / PARTS);
                Some(parts.filter(|part| part.is_normal()).reduce(f64::max).unwrap_or(1.0))
            }
            None => {
                let has_field = |start: Start| frequency(start.state()) != 0.0;
                (defaults.start.is_some() && starts.survey().all(has_field)).then_some(1.0)
            }
        };
        if fraction == 0.0 {
            return Err("--gyro-fraction must not be zero".into());
        }
        let advice =
            "nothing bounds the adaptive steps: give the longest as --step-size, or give --until";
        let size = args.step_size.or_else(unit).ok_or(advice)?;
        let step_size = if fraction < 0.0 { -size.abs() } else { size };
        Ok(Self { step_size, fraction: Some(fraction.abs()) })
    }
}
