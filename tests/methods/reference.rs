//! Every method against its definition, which was evaluated in high precision.

use cidg::__private::{AnyMethod, InstructionSet};
use cidg::{Model, State, Stepper};
use cidg_models::{Drift, Quartic, Tokamak};
use serde_json::Value;

use crate::fields::{Coupled, after};

fn state(numbers: &Value) -> State {
    let [x, y, z, vx, vy, vz]: [f64; 6] = serde_json::from_value(numbers.clone()).unwrap();
    State::new([x, y, z], [vx, vy, vz])
}

fn check(name: &str, model: impl Model + Copy) {
    let problems: Vec<Value> = serde_json::from_str(include_str!("../data/steps.json")).unwrap();
    let problem = problems.iter().find(|problem| problem["name"] == name).unwrap();
    let ends = problem["ends"].as_array().unwrap();
    assert_eq!(ends.len(), 16);
    for end in ends {
        let method: AnyMethod = end["method"].as_str().unwrap().parse().unwrap();
        let stepper = Stepper::new(model, method, problem["h"].as_f64().unwrap()).unwrap();
        let stepper =
            stepper.with_charge_to_mass(problem["charge_to_mass"].as_f64().unwrap()).unwrap();
        let (steps, expected) = (end["steps"].as_u64().unwrap(), state(&end["end"]));
        // The baseline takes every step on the careful path.
        for instructions in [InstructionSet::best(), InstructionSet::BASELINE] {
            let stepper = stepper.clone().with_instruction_set(instructions);
            let got = after(&stepper, state(&problem["start"]), steps);
            for (got, expected) in
                [(got.position(), expected.position()), (got.velocity(), expected.velocity())]
            {
                let error = (got - expected).norm() / expected.norm();
                assert!(error < 1e-12, "{method}, {steps} steps, {instructions:?}: {error:e}");
            }
        }
    }
}

#[test]
fn drift() {
    check("drift", Drift::default());
}

#[test]
fn quartic() {
    check("quartic", Quartic);
}

#[test]
fn banana() {
    check("banana", Tokamak);
}

#[test]
fn transit() {
    check("transit", Tokamak);
}

#[test]
fn coupled() {
    check("coupled", Coupled);
}
