//! The tracer, species, sources and diagnostics, against exact solutions.

mod adaptive;
mod bounces;
mod clock;
mod ensembles;
mod sections;
mod species;
mod walls;

use cidg::method::CidgC;
use cidg::trace::{End, Event, Start, Tracer};
use cidg::{State, Stepper, cidg_model};
use cidg_models::Drift;

/// U = slope · z and B = (0, 0, field).
#[derive(Clone, Copy)]
struct Uniform {
    slope: f64,
    field: f64,
}

#[cidg_model]
impl Uniform {
    fn potential(&self, [_, _, z]: [f64; 3]) -> f64 {
        self.slope * z
    }

    fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
        [0.0, 0.0, self.field]
    }
}

/// A potential that does not exist below z = 0.
#[derive(Clone, Copy)]
struct HalfSpace;

#[cidg_model]
impl HalfSpace {
    fn potential(&self, [_, _, z]: [f64; 3]) -> f64 {
        z * z.sqrt()
    }
}

fn uniform(slope: f64, field: f64, h: f64) -> Stepper<Uniform, CidgC> {
    Stepper::new(Uniform { slope, field }, CidgC, h).unwrap()
}

fn drift(h: f64) -> Stepper<Drift, CidgC> {
    Stepper::new(Drift::default(), CidgC, h).unwrap()
}

fn drift_start() -> State {
    State::new([0.0, 1.0, 0.0], [0.1, 0.01, 0.0])
}

fn at_rest(z: f64) -> State {
    State::new([0.0, 0.0, z], [0.0; 3])
}

fn record(tracer: &Tracer, start: impl Into<Start>) -> (Vec<Event>, End) {
    let mut events = Vec::new();
    let end = tracer.trace_into(start, |event| {
        events.push(*event);
        Ok(())
    });
    (events, end.unwrap())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:e} is not {expected:e}");
}
