//! Settles the equations of motion, and how their states stand in tables and formulas.

use super::Failure;
use super::args::MotionArgs;
use super::particles::{CENTRE_COLUMNS, COLUMNS, Row};
use super::problem::Defaults;
use super::text::exact;
use crate::__private::Motion;
use crate::{SPEED_OF_LIGHT, State};

/// The problem's own motion, as the flags change it. The engine adds whether it has a time.
pub(super) fn settle(
    defaults: &Defaults,
    args: &MotionArgs,
    is_si: bool,
) -> Result<Motion, Failure> {
    let is_centre = args.guiding_centre || (defaults.follows_centres && !args.full_orbit);
    let motion = Motion { is_centre, ..Motion::default() };
    match args.light_speed.or(defaults.light_speed) {
        Some(light_speed) => Ok(motion.with_light_speed(light_speed)?),
        None if !args.relativistic => Ok(motion),
        None if is_si => Ok(motion.with_light_speed(SPEED_OF_LIGHT)?),
        None => {
            Err("this model has units of its own: give --light-speed in those, or --species if \
                     it is in SI units"
                .into())
        }
    }
}

/// A line for a summary, unless the motion is a slow particle's.
pub(super) fn describe(is_centre: bool, light_speed: Option<f64>) -> Option<String> {
    let subject = if is_centre { "guiding centre" } else { "full orbit" };
    let relativistic = light_speed.map(|c| format!("relativistic {subject}, c = {}", exact(c)));
    relativistic.or(is_centre.then(|| subject.to_owned()))
}

/// The columns that come first in a table of states.
pub(super) fn columns(motion: Motion) -> &'static [&'static str] {
    if motion.is_centre { &CENTRE_COLUMNS } else { &COLUMNS }
}

/// What `motion` holds of a state, and the time. A start that could not be converted has only its place.
pub(super) fn row_of(state: &State, time: f64, motion: Motion) -> Row {
    let [x, y, z, a, b, c, ..] = state.numbers();
    if state.motion().equations() == motion.equations()
        || (motion.is_centre && state.motion().is_centre)
    {
        [x, y, z, a, b, c, time]
    } else {
        [x, y, z, f64::NAN, f64::NAN, f64::NAN, time]
    }
}

/// The inverse of [`row_of`], without the carries. A guiding centre still lacks its velocity.
pub(super) fn state_of(&[x, y, z, a, b, c, time]: &Row, motion: Motion) -> State {
    State::from_numbers([x, y, z, a, b, c, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], time, motion)
}
