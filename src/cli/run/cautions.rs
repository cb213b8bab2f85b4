//! Warns of a speed, a step, a gyro-radius and a jump at which an orbit cannot be trusted.

use std::f64::consts::TAU;

use super::plan::Plan;
use crate::cli::text::{rounded, triple, warn};
use crate::trace::End;
use crate::{SPEED_OF_LIGHT, State};

/// A guiding centre errs by about this share of its drifts, at this gyro-radius over length scale.
const LARGEST_RADIUS: f64 = 0.1;
/// At this part of the speed of light, the true gyro-period is half a percent longer.
const RELATIVISTIC: f64 = 0.1;
/// At this many radians of gyration in a step, CIDG-C turns 2 % too slowly, and Boris 7 %.
const LONGEST_TURN: f64 = 1.0;
/// The longest adaptive step that is taken at its word, in periods.
const LONGEST_FRACTION: f64 = 0.25;

/// So many particles' ways are searched for a jump in U.
const SEARCHED: usize = 64;

/// The highest value so far, and whose it is.
#[derive(Default)]
struct Record {
    value: f64,
    whose: String,
    /// The value that has been warned of.
    told: f64,
}

impl Record {
    fn raise(&mut self, value: f64, whose: impl FnOnce() -> String) {
        if value > self.value && value.is_finite() {
            (self.value, self.whose) = (value, whose());
        }
    }

    /// The record, if it is beyond `limit` and far beyond what has been told.
    fn news(&mut self, limit: f64) -> Option<(f64, &str)> {
        let is_news = self.value >= limit && self.value > 2.0 * self.told;
        is_news.then(|| {
            self.told = self.value;
            (self.value, &*self.whose)
        })
    }
}

#[derive(Default)]
pub(super) struct Cautions {
    speed: Record,
    turn: Record,
    /// The angle of any other oscillation in a step: of the fields, or in a well.
    phase: Record,
    radius: Record,
    has_met_jump: bool,
}

impl Cautions {
    /// Looks at a state that no step has led to, or that none will follow.
    pub fn note_state(&mut self, plan: &Plan<'_>, particle: usize, state: &State) {
        let whose = || {
            format!("particle {} at ({})", particle + plan.first_number, triple(state.position()))
        };
        self.speed.raise(state.velocity().norm(), whose);
        if plan.fraction.is_none() {
            let step = plan.step_size().abs();
            let rate = if plan.motion().is_centre {
                let (x, time) = (state.position().into(), state.time().unwrap_or(0.0));
                plan.engine.fields().oscillation(x, time, state.velocity().norm())
            } else {
                let gyration = TAU / plan.diagnostics(state).gyro_period();
                self.turn.raise(step * gyration, whose);
                (plan.engine.frequency(state).powi(2) - gyration.powi(2)).sqrt()
            };
            self.phase.raise(step * rate, whose);
        }
    }

    /// Looks at every step of a particle.
    pub fn note_way(&mut self, plan: &Plan<'_>, particle: usize, end: &End) {
        let whose = || format!("particle {} on its way", particle + plan.first_number);
        self.speed.raise(end.top_speed(), whose);
        self.turn.raise(end.largest_turn(), whose);
        self.radius.raise(end.largest_gyro_radius_ratio(), whose);
        let fields = plan.engine.fields();
        if !self.has_met_jump && particle < SEARCHED && fields.field_traits().piecewise {
            let start = plan.starts.get(particle);
            let (earlier, way) =
                (fields.at(start.time()), [start.state(), end.state()].map(|it| it.position()));
            if let Some(warning) = fields.at(end.time()).misread_jump(earlier, way) {
                self.has_met_jump = true;
                warn(warning);
            }
        }
    }

    /// Warns of the worst so far, unless that has been done.
    pub fn tell(&mut self, plan: &Plan<'_>) {
        if plan.charge.is_si()
            && !plan.motion().is_relativistic()
            && let Some((speed, whose)) = self.speed.news(RELATIVISTIC * SPEED_OF_LIGHT)
        {
            warn(format!(
                "{whose} moves at {:.2} times the speed of light, so relativity matters, but the \
                 motion here is non-relativistic: add --relativistic",
                speed / SPEED_OF_LIGHT
            ));
        }
        if let Some((radius, whose)) = self.radius.news(LARGEST_RADIUS) {
            warn(format!(
                "the gyro-radius is {} of the field's length scale for {whose}, which is too large for a \
                 guiding centre: check the result against the full orbit",
                rounded(radius)
            ));
        }
        if let Some((phase, whose)) = self.phase.news(LONGEST_TURN) {
            warn(format!(
                "the step is too long to follow the fields: it is {} of their periods for {whose}; try \
                 --step-size {} or --adaptive",
                rounded(phase / TAU),
                rounded(plan.step_size() * 0.05 * TAU / phase)
            ));
        }
        // Adaptive steps were asked for a turn, and only a field that they have missed is news.
        let asked = plan.fraction.filter(|&fraction| fraction <= LONGEST_FRACTION).unwrap_or(0.0);
        if let Some((turn, whose)) = self.turn.news(LONGEST_TURN.max(4.0 * TAU * asked).next_up()) {
            let advice = match plan.fraction {
                Some(fraction) if fraction > LONGEST_FRACTION => "--gyro-fraction 0.1".to_owned(),
                Some(_) => "a shorter --step-size".to_owned(),
                None => format!(
                    "--step-size {} or --adaptive",
                    rounded(plan.step_size() * 0.05 * TAU / turn)
                ),
            };
            let excess = match plan.motion().is_centre {
                true => format!("field: it is {} of its length scales", rounded(turn)),
                false => format!("gyration: it is {} gyro-periods", rounded(turn / TAU)),
            };
            warn(format!(
                "the step is too long to follow the {excess} for {whose}. The orbit may be wrong even \
                 if the energy is kept; try {advice}",
            ));
        }
    }
}
