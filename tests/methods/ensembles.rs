//! A particle's bits and status do not depend on its company.

use cidg::__private::InstructionSet;
use cidg::{Ensemble, Error, Model, State, Stepper};
use cidg_models::Drift;

use crate::fields::{Coupled, Well, methods};

/// Speeds over five decades, so that lanes converge at different times, and some bad starts.
pub fn starts() -> Vec<State> {
    let mut starts: Vec<State> = (0..37)
        .map(|n| {
            let (angle, speed) = (f64::from(n), 10_f64.powf(f64::from(n * 7 % 37) / 7.0 - 4.5));
            let velocity = [speed * (2.0 * angle).sin(), speed * (2.0 * angle).cos(), 0.1 * speed];
            State::new([angle.cos(), angle.sin(), 0.2], velocity)
        })
        .collect();
    starts[5] = State::new([f64::NAN, 1.0, 0.0], [0.0; 3]);
    starts[18] = State::new([0.0; 3], [0.0, 0.0, 0.1]);
    starts[30] = State::new([1.0; 3], [1e300; 3]);
    starts
}

fn check(model: impl Model + Copy, h: f64) {
    for method in methods() {
        let stepper = Stepper::new(model, method, h).unwrap();
        let alone = starts().into_iter().map(|mut state| (stepper.advance(&mut state, 12), state));
        let alone: Vec<_> = alone.collect();
        assert!(matches!(alone[5].0, Err(Error::NonFiniteStart { .. })));
        assert!(alone.iter().filter(|(status, _)| status.is_ok()).count() >= 30, "{method}");

        for instructions in InstructionSet::for_tests() {
            let mut ensemble: Ensemble = starts().into_iter().collect();
            stepper.clone().with_instruction_set(instructions).advance_all(&mut ensemble, 12);
            for (index, expected) in alone.iter().enumerate() {
                // As text, which is exact and in which NaN equals itself.
                let got = (ensemble.status(index), ensemble.state(index));
                assert_eq!(format!("{got:?}"), format!("{expected:?}"), "{method}, {index}");
            }
        }
    }
}

#[test]
fn in_a_plane() {
    check(Drift::default(), 0.3);
    check(Drift::default(), 3.0);
}

#[test]
fn in_space() {
    check(Well::of_degree(4), 0.4);
    check(Coupled, 1.0);
}
