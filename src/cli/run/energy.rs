//! A particle's energy, and its relative error.

use nalgebra::Vector3;

use super::plan::Plan;
use crate::__private::{energy, kinetic_energy, potential_round_off};
use crate::State;
use crate::cli::problem::Charge;

/// Beyond this, an error is compared with the larger numbers that the energy has passed through.
const SUSPECT: f64 = 1e-12;

fn per_mass(plan: &Plan<'_>, state: &State) -> f64 {
    energy(plan.model, plan.engine.fields(), plan.charge.to_mass(), state)
}

/// The energy in the unit of `--energy`.
pub(super) fn in_users_unit(plan: &Plan<'_>, state: &State) -> f64 {
    match plan.charge {
        Charge::Species(species) => species.electronvolts(per_mass(plan, state)),
        Charge::Ratio(_) => per_mass(plan, state),
    }
}

/// A particle's start, its energy, and the size of that energy's two terms together.
#[derive(Default)]
pub(super) struct Baseline {
    position: Vector3<f64>,
    energy: f64,
    size: f64,
}

impl Baseline {
    pub fn of(plan: &Plan<'_>, state: &State) -> Self {
        let (energy, kinetic) =
            (per_mass(plan, state), kinetic_energy(plan.engine.fields(), state));
        Self { position: state.position(), energy, size: kinetic + (energy - kinetic).abs() }
    }

    /// |H/H₀ − 1| where the potential energy is positive, unless the change is only the rounding of
    /// something larger. It is NaN where the energy is no constant, and `top_speed` is that of γv.
    pub fn error(&self, plan: &Plan<'_>, state: &State, top_speed: f64) -> f64 {
        if !plan.is_conservative {
            return f64::NAN;
        }
        let change = (per_mass(plan, state) - self.energy).abs();
        if change == 0.0 {
            return 0.0;
        }
        let error = change / if self.size > 0.0 { self.size } else { Self::of(plan, state).size };
        if error <= SUSPECT || error.is_nan() {
            return error;
        }
        // What an error has added to the speed must not excuse that error.
        let on_the_way = error
            .min(change / (plan.motion().kinetic_energy(top_speed * top_speed) - change).max(0.0));
        if on_the_way <= SUSPECT {
            return on_the_way;
        } else if !plan.method.keeps_energy() {
            return error;
        }
        // U may be the small difference of large terms, as 1 − cos x is.
        let reach = (state.position() - self.position)
            .amax()
            .max(top_speed / plan.motion().gamma(top_speed) * plan.step_at(state));
        let round_off = [self.position, state.position()]
            .map(|at| potential_round_off(plan.model, at, reach).unwrap_or(0.0));
        on_the_way.min(
            change * f64::EPSILON / (plan.charge.to_mass().abs() * (round_off[0] + round_off[1])),
        )
    }
}
