//! The paper's experiments at full length, and beyond.

use std::f64::consts::PI;

use cidg::method::{Boris, CidgB, CidgC};
use cidg::{Method, Model, State, Stepper};
use cidg_models::{Drift, Quartic, Tokamak};

struct Run {
    /// The largest |H/H₀ − 1| over all steps.
    energy_error: f64,
    radius: [f64; 2],
    height: f64,
}

fn run(model: impl Model, method: impl Method, h: f64, mut state: State, steps: u64) -> Run {
    let stepper = Stepper::new(model, method, h).unwrap();
    let energy = stepper.energy(&state);
    let mut run = Run { energy_error: 0.0, radius: [f64::INFINITY, 0.0], height: 0.0 };
    for _ in 0..steps {
        stepper.step(&mut state).unwrap();
        let radius = state.position().xy().norm();
        run.energy_error = run.energy_error.max((stepper.energy(&state) / energy - 1.0).abs());
        run.radius = [run.radius[0].min(radius), run.radius[1].max(radius)];
        run.height = run.height.max(state.position().z.abs());
    }
    println!(
        "{}, {method}, {steps} steps: energy error {:.1e}",
        std::any::type_name_of_val(stepper.model()),
        run.energy_error
    );
    run
}

/// The expected values have four decimals.
#[track_caller]
fn assert_rounds_to(found: &[f64], expected: &[f64]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 0.5e-4), "{found:?}");
}

fn drift_start() -> State {
    State::new([0.0, 1.0, 0.0], [0.1, 0.01, 0.0])
}

#[test]
fn drift() {
    let run = run(Drift::default(), CidgC, PI / 10.0, drift_start(), 500_000);
    assert!(run.energy_error <= 2e-14);
    assert_rounds_to(&run.radius, &[0.8062, 1.0006]);
}

/// The error walks by about 1e-17 a step, so a look at every hundredth misses no peak that matters.
fn drift_for_a_hundred_million_steps(method: impl Method) {
    let stepper = Stepper::new(Drift::default(), method, PI / 10.0).unwrap();
    let (mut state, mut error) = (drift_start(), 0.0_f64);
    let energy = stepper.energy(&state);
    for _ in 0..1_000_000 {
        stepper.advance(&mut state, 100).unwrap();
        error = error.max((stepper.energy(&state) / energy - 1.0).abs());
    }
    println!("drift, {method}, 1e8 steps: energy error {error:.1e}");
    assert!(error <= 4e-13);
}

#[test]
fn cidg_c_for_a_hundred_million_steps() {
    drift_for_a_hundred_million_steps(CidgC);
}

#[test]
fn quartic() {
    let start = State::new([0.0, 1.0, 0.1], [0.09, 0.55, 0.3]);
    let exact = run(Quartic, CidgC, 0.01, start, 3_000_000);
    assert!(exact.energy_error <= 1e-11);
    assert_rounds_to(&[exact.height], &[0.4608]);
    assert!(run(Quartic, Boris, 0.01, start, 3_000_000).energy_error > 0.01);
}

#[test]
fn banana_and_transit() {
    for (speed, extents) in
        [(4.816e-4, [0.9794, 1.0879, 0.0786]), (2.0 * 4.816e-4, [0.9367, 1.05, 0.0563])]
    {
        let run = run(
            Tokamak,
            CidgC,
            PI / 10.0,
            State::new([1.05, 0.0, 0.0], [0.0, speed, 2.059e-3]),
            500_000,
        );
        assert!(run.energy_error <= 4e-14);
        assert_rounds_to(&[run.radius[0], run.radius[1], run.height], &extents);
    }
}

#[test]
fn cidg_b_has_the_same_bounds() {
    let tokamak = |speed| State::new([1.05, 0.0, 0.0], [0.0, speed, 2.059e-3]);
    let quartic = State::new([0.0, 1.0, 0.1], [0.09, 0.55, 0.3]);
    assert!(run(Drift::default(), CidgB, PI / 10.0, drift_start(), 500_000).energy_error <= 2e-14);
    assert!(run(Quartic, CidgB, 0.01, quartic, 3_000_000).energy_error <= 1e-11);
    for speed in [4.816e-4, 9.632e-4] {
        assert!(run(Tokamak, CidgB, PI / 10.0, tokamak(speed), 500_000).energy_error <= 4e-14);
    }
}

#[test]
fn cidg_b_for_a_hundred_million_steps() {
    drift_for_a_hundred_million_steps(CidgB);
}

/// A drift of 1e-19 a step hides in one particle's random walk, but not in the mean of many.
/// Decimal steps are the hard case, since their rounding errors correlate.
#[test]
fn the_energy_error_has_no_bias() {
    fn bias(model: impl Model, method: impl Method, h: f64, start: State) -> f64 {
        let errors = crate::energy_errors(model, method, h, start, 500_000);
        errors.iter().sum::<f64>() / (32.0 * 500_000.0)
    }
    fn check(method: impl Method) {
        // Here H is a sixtieth of its terms, so the noise is that much larger.
        let quartic = bias(Quartic, method, 0.1, State::new([0.0, 1.0, 0.1], [0.09, 0.55, 0.3]));
        assert!(quartic.abs() < 5e-18, "{method}: {quartic}");
        let transit = State::new([1.05, 0.0, 0.0], [0.0, 9.632e-4, 2.059e-3]);
        let biases = [0.1, 0.3, PI / 10.0, 0.4].map(|h| {
            [bias(Drift::default(), method, h, drift_start()), bias(Tokamak, method, h, transit)]
        });
        let is_small = |bias: &f64| bias.abs() < 1.5e-20;
        assert!(biases.as_flattened().iter().all(is_small), "{method}: {biases:?}");
    }
    check(CidgC);
    check(CidgB);
}

/// Undamped Newton blows up here. Whatever steps are returned must have the right energy.
#[test]
fn steps_of_five_gyrations() {
    let stepper = Stepper::new(Drift::default(), CidgC, 30.0).unwrap();
    let mut state = drift_start();
    let outcome = stepper.advance(&mut state, 5000);
    assert!(
        (stepper.energy(&state) / stepper.energy(&drift_start()) - 1.0).abs() < 1e-12,
        "{outcome:?}"
    );
    assert_ne!(state, drift_start());
}
