//! Settles the size of the steps, from the flags and the problem's defaults.

use std::f64::consts::TAU;
use std::iter::once;

use super::starts::Starts;
use crate::__private::{Engine, FEWEST_STEPS, Motion, Written};
use crate::cli::Failure;
use crate::cli::args::StepArgs;
use crate::cli::problem::{Defaults, Step};
use crate::cli::text::{rounded, warn};
use crate::trace::Start;
use crate::{Diagnostics, Error, State};

/// The share of the local period that a step takes, unless the problem has its own.
const FRACTION: f64 = 0.02;
/// The most steps that guiding centres take by default, in a problem that is meant for particles.
const CENTRE_STEPS: u64 = 10_000;
/// A start is free if its field would turn it by less than this many radians in the whole run.
const FREE: f64 = 0.1;

pub(super) struct Pace {
    /// The step, or the longest one. If each particle has its own, it gives a sign and a unit of progress.
    pub step_size: f64,
    /// The share of the local period, if the steps adapt.
    pub fraction: Option<f64>,
}

/// A start as the first step finds it.
pub(super) fn admitted(engine: &Engine, start: Start) -> Result<State, Error> {
    engine.admit(&engine.run, &start.state().with_time(start.time()))
}

/// The problem's own step, unless that is meant for the other of particle and guiding centre.
fn default_step(defaults: &Defaults, motion: Motion) -> Step {
    if motion.is_centre == defaults.follows_centres {
        defaults.step
    } else {
        Step::GyroFraction(FRACTION)
    }
}

pub(super) fn default_steps(defaults: &Defaults, motion: Motion) -> u64 {
    if motion.is_centre && !defaults.follows_centres {
        defaults.steps.min(CENTRE_STEPS)
    } else {
        defaults.steps
    }
}

/// The period of a centre's motion, or else the shorter of the gyration's and the fields' own.
fn period((model, engine): (&dyn Written, &Engine), state: &State) -> f64 {
    if engine.run.motion.is_centre {
        return TAU / engine.frequency(state);
    }
    let oscillation = engine.fields().oscillation(
        state.position().into(),
        state.time().unwrap_or(0.0),
        state.velocity().norm(),
    );
    Diagnostics::new(model, engine.fields(), engine.run.charge_to_mass, state)
        .gyro_period()
        .min(TAU / oscillation)
}

impl Pace {
    pub fn fixed(
        args: &StepArgs,
        defaults: &Defaults,
        starts: &Starts,
        model @ (_, engine): (&dyn Written, &Engine),
    ) -> Result<Self, Failure> {
        let motion = engine.run.motion;
        let shortest = |starts: &mut dyn Iterator<Item = Start>| {
            let periods =
                starts.filter_map(|start| Some(period(model, &admitted(engine, start).ok()?)));
            periods.filter(|period| period.is_normal()).reduce(f64::min)
        };
        // At any speed, a slow particle has the same gyro-period.
        let own_start = defaults.start.filter(|_| !motion.is_centre && !motion.is_relativistic());
        let step_size =
            match (args.step_size, args.gyro_fraction, default_step(defaults, motion), own_start) {
                (Some(size), ..) | (None, None, Step::Size(size), _) => Some(size),
                // A particle's result must not depend on the others in its file.
                (None, None, Step::GyroFraction(fraction), Some((position, _))) => {
                    shortest(&mut once(State::new(position, [0.0; 3]).into()))
                        .map(|period| fraction * period)
                }
                (None, Some(fraction), ..) | (None, None, Step::GyroFraction(fraction), None) => {
                    shortest(&mut starts.survey()).map(|period| fraction * period)
                }
            };
        let advice = || {
            match starts.survey().find_map(|start| admitted(engine, start).err()) {
            Some(error) => error.to_string(),
            None if motion.is_centre => "the fields have no length scale at the start to take the step from: give --step-size".to_owned(),
            None => "there is no gyro-period at the start to take the step from, since B or the \
                     charge is zero there, or B is not finite: give --step-size".to_owned(),
        }
        };
        Ok(Self { step_size: step_size.ok_or_else(advice)?, fraction: None })
    }

    pub fn adaptive(
        args: &StepArgs,
        defaults: &Defaults,
        starts: &Starts,
        engine: &Engine,
    ) -> Result<Self, Failure> {
        // A start that fails does so at any step.
        let frequency =
            |start| admitted(engine, start).map_or(f64::NAN, |state| engine.frequency(&state));
        let own = if let Step::GyroFraction(fraction) = default_step(defaults, engine.run.motion) {
            fraction
        } else {
            FRACTION
        };
        let fraction = args.gyro_fraction.unwrap_or(own);
        let unit = || match args.until {
            Some(end) => {
                let span = |start: Start| (end - start.time()).abs();
                let is_free = |&start: &Start| frequency(start) * span(start) < FREE;
                let free = starts.survey().filter(is_free).map(span).fold(0.0, f64::max);
                if free > 0.0 {
                    warn(format!(
                        "no field sets the step at a start, so it is {} long, and can leap over \
                         a wall, a section or a field: give the longest step as --step-size",
                        rounded(free / FEWEST_STEPS)
                    ));
                }
                let parts = starts.survey().map(|start| span(start) / FEWEST_STEPS);
                Some(parts.filter(|part| part.is_normal()).reduce(f64::max).unwrap_or(1.0))
            }
            None => {
                let has_field = |start: Start| frequency(start) != 0.0;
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
