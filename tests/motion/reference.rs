//! Every motion against its definition, which was evaluated in high precision.

use cidg::__private::InstructionSet;
use cidg::State;
use cidg::nalgebra::Vector3;
use serde_json::Value;

use crate::{after, stepper};

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

#[test]
fn all_cases_match_on_both_paths() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/motion.json")).unwrap();
    let (mut compared, mut largest) = (0, 0.0_f64);
    for case in &cases {
        let parts = case["model"].as_object().unwrap().iter();
        let model: String = parts.map(|(key, formulas)| format!("{key} = {formulas}\n")).collect();
        let (light_speed, start) = (case["light_speed"].as_f64(), numbers(&case["start"]));
        let (position, rest) = (Vector3::from_row_slice(&start[..3]), &start[3..]);
        let start = match (rest, light_speed) {
            (&[parallel, moment], _) => State::guiding_centre(position, parallel, moment),
            (_, Some(c)) => {
                State::relativistic(position, Vector3::from_row_slice(rest), c).unwrap()
            }
            (_, None) => State::new(position, Vector3::from_row_slice(rest)),
        };
        for end in case["ends"].as_array().unwrap() {
            let (method, h, k) =
                (end["method"].as_str().unwrap(), &case["h"], &case["charge_to_mass"]);
            let mut stepper = stepper(&model, method, h.as_f64().unwrap(), k.as_f64().unwrap());
            if let Some(c) = light_speed {
                stepper = stepper.with_relativity(c).unwrap();
            }
            if start.u_parallel().is_some() {
                stepper = stepper.with_guiding_centre().unwrap();
            }
            // The baseline takes every step on the careful path.
            for instructions in [InstructionSet::best(), InstructionSet::BASELINE] {
                let stepper = stepper.clone().with_instruction_set(instructions);
                let got = after(&stepper, start.with_time(0.0), end["steps"].as_u64().unwrap());
                let rest = got
                    .u_parallel()
                    .zip(got.magnetic_moment())
                    .map(|(u, mu)| Vector3::new(u, mu, 0.0))
                    .or(got.proper_velocity());
                let mut expected = numbers(&end["end"]);
                expected.resize(6, 0.0);
                for (got, expected) in
                    [got.position(), rest.unwrap()].into_iter().zip(expected.chunks(3))
                {
                    let expected = Vector3::from_row_slice(expected);
                    let error = (got - expected).norm() / expected.norm();
                    assert!(error < 1e-12, "{}, {end}, {instructions:?}: {error:e}", case["name"]);
                    largest = largest.max(error);
                }
                compared += 1;
            }
        }
    }
    println!("largest error: {largest:.1e}");
    assert_eq!(compared, 2 * (5 * 6 + 2 * 2));
}
