//! Relativity, fields that depend on time, and guiding centres.

mod centres;
mod compiled;
mod jumps;
mod reference;
mod relativity;
mod time;

use cidg::__private::AnyMethod;
use cidg::trace::{Event, Reason, Start, Tracer};
use cidg::{Method, Model, State, Stepper};
use cidg_fields::ModelFile;

/// One type for nearly all tests, so that the tape is compiled once.
type FileStepper = Stepper<ModelFile, AnyMethod>;

fn stepper(model: &str, method: &str, step_size: f64, charge_to_mass: f64) -> FileStepper {
    let stepper = Stepper::new(model.parse().unwrap(), method.parse().unwrap(), step_size);
    stepper.unwrap().with_charge_to_mass(charge_to_mass).unwrap()
}

fn after<M: Model, S: Method>(stepper: &Stepper<M, S>, mut state: State, steps: u64) -> State {
    stepper.advance(&mut state, steps).unwrap();
    state
}

fn events(tracer: &Tracer, start: impl Into<Start>) -> Vec<Event> {
    let mut events = Vec::new();
    let end = tracer.trace_into(start, |event| {
        events.push(*event);
        Ok(())
    });
    assert_eq!(end.unwrap().reason(), Reason::Finished);
    events
}

fn crossings(tracer: &Tracer, start: impl Into<Start>) -> Vec<Event> {
    events(tracer, start).into_iter().filter(|event| event.section().is_some()).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error <= relative, "{found:e} is not {expected:e}: off by {error:.1e}");
}
