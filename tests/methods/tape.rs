//! The tape gives the bits of the compiled kernel, with every method and instruction set.

use cidg::__private::{AnyMethod, InstructionSet, OnTape};
use cidg::{Ensemble, Model, State, Stepper};
use cidg_models::Drift;

use crate::ensembles::starts;
use crate::fields::{Coupled, Well};

/// Every state and status as text, which is exact and in which NaN equals itself.
fn outcomes(model: impl Model, method: AnyMethod, h: f64, set: InstructionSet) -> String {
    let stepper = Stepper::new(model, method, h).unwrap().with_instruction_set(set);
    let mut ensemble: Ensemble = starts().into_iter().collect();
    stepper.advance_all(&mut ensemble, 12);
    let alone = |mut state: State| (stepper.advance_counting(&mut state, 12), state);
    let (states, failures): (Vec<_>, Vec<_>) =
        (ensemble.states().collect(), ensemble.failures().collect());
    // Boris is unstable in the steep well at this step, which the tape must match too.
    assert!(failures.len() < 18 || method == AnyMethod::BORIS, "{method}");
    format!("{states:?} {failures:?} {:?}", starts().into_iter().map(alone).collect::<Vec<_>>())
}

fn check(model: impl Model + Copy, h: f64) {
    for set in InstructionSet::for_tests().chain([InstructionSet::BASELINE]) {
        for method in AnyMethod::USUAL {
            let [compiled, tape] =
                [outcomes(model, method, h, set), outcomes(OnTape(model), method, h, set)];
            assert_eq!(compiled, tape, "{method}, {set:?}");
        }
    }
}

#[test]
fn the_tape_has_the_compiled_bits() {
    check(Drift::default(), 0.3);
    check(Drift::default(), 3.0);
    check(Well::of_degree(4), 0.4);
    check(Coupled, 1.0);
}
