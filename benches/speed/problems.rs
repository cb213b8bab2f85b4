//! The paper's problems, and one that is full of transcendental functions.

use std::f64::consts::PI;

use cidg::{State, cidg_model};
use cidg_models::{Drift, Quartic, Tokamak};

#[derive(Clone, Copy)]
pub struct Problem<M> {
    pub name: &'static str,
    pub model: M,
    pub start: State,
    pub step_size: f64,
}

fn problem<M>(name: &'static str, model: M, start: [[f64; 3]; 2], step_size: f64) -> Problem<M> {
    Problem { name, model, start: State::new(start[0], start[1]), step_size }
}

pub fn drift() -> Problem<Drift> {
    problem("drift", Drift::default(), [[0.0, 1.0, 0.0], [0.1, 0.01, 0.0]], PI / 10.0)
}

pub fn quartic() -> Problem<Quartic> {
    problem("quartic", Quartic, [[0.0, 1.0, 0.1], [0.09, 0.55, 0.3]], 0.01)
}

pub fn banana() -> Problem<Tokamak> {
    problem("banana", Tokamak, [[1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]], PI / 10.0)
}

/// A well, so that the particle stays where the functions are far from constant.
#[derive(Clone, Copy)]
pub struct Rippled;

#[cidg_model(compile = [relativistic])]
impl Rippled {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        0.2 * (x * y + z).sin() * (-0.3 * z * z).exp() + (2.0 + x * x + y * y + z * z).ln()
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [0.3 * z.tanh(), 0.2 * x.cos(), (2.0 + y * y).powf(0.3) + 0.1 * y.atan2(3.0 + x)]
    }
}

pub fn transcendental() -> Problem<Rippled> {
    problem("transcendental", Rippled, [[0.3, -0.2, 0.5], [0.4, 0.1, -0.3]], 0.1)
}
