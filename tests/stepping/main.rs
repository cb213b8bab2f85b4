//! CIDG-I, CIDG-II, CIDG-C and Boris as a user steps them.

mod accuracy;
mod allocation;
mod hard_cases;
mod lanes;
mod long_runs;

use cidg::{Method, Model, State, Stepper, cidg_model};

/// Uniform fields, and a quartic well: with these parameters it covers most of the hard cases.
#[derive(Clone, Copy, Default)]
struct Simple {
    slope: f64,
    well: f64,
    field: f64,
}

#[cidg_model]
impl Simple {
    fn potential(&self, [x, _, z]: [f64; 3]) -> f64 {
        self.slope * z + self.well * x.powi(4)
    }

    fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
        [0.0, 0.0, self.field]
    }
}

/// A point charge and a dipole at the origin. U is not separable, so the two sweeps differ.
#[derive(Clone, Copy)]
struct Planet {
    charge: f64,
    moment: f64,
}

#[cidg_model]
impl Planet {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.charge / (x * x + y * y + z * z).sqrt()
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let r2 = x * x + y * y + z * z;
        let scale = self.moment / r2.powf(2.5);
        [3.0 * x * z * scale, 3.0 * y * z * scale, (3.0 * z * z - r2) * scale]
    }
}

const PLANET: Planet = Planet { charge: -1.0, moment: -0.2 };

fn orbit() -> State {
    State::new([1.0, 0.3, 0.2], [-0.2, 0.8, 0.3])
}

fn advanced<M: Model, S: Method>(stepper: &Stepper<M, S>, mut state: State, steps: u64) -> State {
    stepper.advance(&mut state, steps).unwrap();
    state
}

fn distance(a: &State, b: &State) -> f64 {
    (a.position() - b.position()).norm() + (a.velocity() - b.velocity()).norm()
}

/// H/H₀ − 1 of 32 particles near `start`, none of which may fail.
fn energy_errors(
    model: impl Model,
    method: impl Method,
    h: f64,
    start: State,
    steps: u64,
) -> Vec<f64> {
    let stepper = Stepper::new(model, method, h).unwrap();
    let starts = (0..32)
        .map(|i| State::new(start.position(), start.velocity() * (1.0 + 1.234e-4 * f64::from(i))));
    let mut ensemble: cidg::Ensemble = starts.clone().collect();
    stepper.advance_all(&mut ensemble, steps);
    assert_eq!(ensemble.failures().next(), None);
    starts
        .zip(ensemble.states())
        .map(|(start, end)| stepper.energy(&end) / stepper.energy(&start) - 1.0)
        .collect()
}
