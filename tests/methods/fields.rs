//! The models of these tests. Each costs compile time for every scheme, so they are few.

use cidg::__private::AnyMethod;
use cidg::{Method, Model, State, Stepper, cidg_model};

/// The `coupled` problem of the reference values: no symmetry and no structural zero.
#[derive(Clone, Copy)]
pub struct Coupled;

#[cidg_model]
impl Coupled {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        (x * y + z).sin() * (-0.3 * z * z).exp() + (2.0 + x * x).ln()
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [0.3 * z.tanh(), 0.2 * x.cos(), 1.0 + 0.1 * y]
    }
}

/// A well with a term of each even degree up to 8, in any units.
#[derive(Clone, Copy)]
pub struct Well {
    pub terms: [f64; 4],
    pub field: f64,
    pub length: f64,
}

#[cidg_model]
impl Well {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let s = (x * x + x * y + 2.0 * y * y + z * z) / (self.length * self.length);
        s * (self.terms[0] + s * (self.terms[1] + s * (self.terms[2] + s * self.terms[3])))
    }

    fn magnetic_field(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
        [0.0, 0.0, self.field * (x * x + y * y).sqrt() / self.length]
    }
}

impl Well {
    pub fn of_degree(degree: usize) -> Self {
        let terms = std::array::from_fn(|i| if 2 * i < degree { 0.5 } else { 0.0 });
        Self { terms, field: 1.0, length: 1.0 }
    }
}

pub const LINE_INTEGRALS: [AnyMethod; 4] =
    [AnyMethod::BDLI, AnyMethod::lim::<2, 1>(), AnyMethod::lim::<4, 2>(), AnyMethod::lim::<6, 3>()];

pub const AT_BORIS_POINT: [AnyMethod; 3] =
    [AnyMethod::CIDG_B, AnyMethod::CIDG_B4, AnyMethod::CIDG_B6];

pub fn methods() -> impl Iterator<Item = AnyMethod> {
    LINE_INTEGRALS.into_iter().chain([AnyMethod::CIDG_C4, AnyMethod::CIDG_C6]).chain(AT_BORIS_POINT)
}

pub fn start() -> State {
    State::new([0.3, -0.2, 0.5], [0.4, 0.1, -0.3])
}

pub fn after<M: Model, S: Method>(stepper: &Stepper<M, S>, mut state: State, steps: u64) -> State {
    stepper.advance(&mut state, steps).unwrap_or_else(|error| panic!("{stepper:?}: {error}"));
    state
}

pub fn distance(a: &State, b: &State) -> f64 {
    (a.position() - b.position()).norm() + (a.velocity() - b.velocity()).norm()
}

/// The largest relative energy error in so many steps.
pub fn energy_error<M: Model, S: Method>(
    stepper: &Stepper<M, S>,
    mut state: State,
    steps: u64,
) -> f64 {
    let initial = stepper.energy(&state);
    (0..steps).fold(0.0, |largest, _| {
        state = after(stepper, state, 1);
        f64::max(largest, (stepper.energy(&state) / initial - 1.0).abs())
    })
}
