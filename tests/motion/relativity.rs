//! Relativistic particles against exact solutions.

use std::f64::consts::TAU;

use cidg::nalgebra::Vector3;
use cidg::trace::{Reason, Tracer};
use cidg::{Ensemble, Error, SPEED_OF_LIGHT, Source, Species, State};

use crate::{FileStepper, after, assert_close, events, stepper};

const UNIFORM: &str = "magnetic_field = [0, 0, 1]";
const COUPLED: &str = r#"
    potential = "sin(x*y + z) * exp(-0.3*z^2) + ln(2 + x^2 + y^2 + z^2)"
    magnetic_field = ["0.3*tanh(z)", "0.2*cos(x)", "1 + 0.1*y"]"#;

/// With c = 1 and q/m = 1.
fn natural(model: &str, method: &str, step_size: f64) -> FileStepper {
    stepper(model, method, step_size, 1.0).with_relativity(1.0).unwrap()
}

fn at_origin(u: [f64; 3]) -> State {
    State::relativistic([0.0; 3], u, 1.0).unwrap().with_time(0.0)
}

#[test]
fn a_force_free_particle_goes_straight() {
    let u = 1e5_f64;
    let v = u / u.hypot(1.0);
    for electric in [format!("potential = '-{v} * y'"), format!("electric_field = [0, {v}, 0]")] {
        let model = format!("{UNIFORM}\n{electric}");
        let deflection = |method| {
            let end = after(&natural(&model, method, 100.0), at_origin([u, 0.0, 0.0]), 10_000);
            (end.position().y / end.position().x).abs()
        };
        println!("y/x: {:.1e}", deflection("cidg-c"));
        assert!(deflection("cidg-c") < 1e-14 && deflection("cidg-b") < 1e-14);
        // Boris is known to fail here.
        assert!(deflection("boris") > 1e-7);
    }
}

#[test]
fn motion_in_a_uniform_electric_field_is_hyperbolic() {
    let error = |method| {
        let end = after(&natural("potential = '-2 * x'", method, 0.05), at_origin([0.0; 3]), 200);
        assert_close(end.proper_velocity().unwrap().x, 20.0, 1e-14);
        (end.position().x / ((20.0_f64.hypot(1.0) - 1.0) / 2.0) - 1.0).abs()
    };
    // The energy fixes the place, so a method that keeps it is exact.
    assert!(error("cidg-c") < 1e-14 && error("cidg-b") < 1e-14);
    assert!((1e-6..1e-3).contains(&error("boris")));
}

#[test]
fn one_step_may_change_gamma_by_any_factor() {
    for method in ["cidg-i", "cidg-c", "cidg-b"] {
        for from in [0.0_f64, -0.5, -30.0, -1e4, -1.3e9] {
            for kick in [0.1, 0.49, 0.7, 0.999, 0.999_999_9, 1.0, 1.5, 2.0, 3.0, 10.0, 1e3]
                .map(|share| share * (1.0 - from))
            {
                let end = after(
                    &natural("potential = '-x'", method, kick),
                    at_origin([from, 0.0, 0.0]),
                    1,
                );
                let (to, scale) = (from + kick, 1e-14 * (kick - from));
                let errors = [
                    end.proper_velocity().unwrap().x - to,
                    end.position().x - (to.hypot(1.0) - from.hypot(1.0)),
                ];
                assert!(
                    errors.iter().all(|error| error.abs() < scale),
                    "{method}, {from}, {kick}: {errors:?}"
                );
            }
        }
    }
}

fn iterations(stepper: FileStepper, mut start: State, steps: u64) -> u64 {
    stepper.advance_counting(&mut start, steps).unwrap()
}

#[test]
fn a_stage_takes_as_few_iterations_as_a_slow_one() {
    // The Jacobians have one block, two, three that are equal, and three in a triangle.
    for model in [
        "potential = 'x^4 + y^4 + z^4 + x*y*z'\nmagnetic_field = [0, 0, 'sqrt(x^2 + y^2 + 1)']",
        "potential = 'x^4 + y^4 + z^4'\nmagnetic_field = [0, 0, 'sqrt(x^2 + y^2 + 1)']",
        "potential = '0.5 * (x^2 + y^2 + z^2)'",
        "potential = 'x^4 + y^4 + z^4'\nelectric_field = ['0.1 * y', '0.1 * z', 0]",
    ] {
        let start = State::new([0.0, 0.8, 0.1], [0.1, 0.4, 0.3]).with_time(0.0);
        let [slow, fast] = [stepper(model, "cidg-c", 0.01, 1.0), natural(model, "cidg-c", 0.01)]
            .map(|stepper| iterations(stepper, start, 5000));
        assert!(fast <= slow + slow / 50, "{model}: {fast} against {slow}");
    }
}

#[test]
fn on_an_axis_the_safeguard_keeps_the_stiffness_along_it() {
    let model = "potential = '5000*z^2 + hypot(x, y) * cos(atan2(y, x))^2'";
    let start = State::new([0.0, 0.0, 0.005], [0.0, 0.0, 0.3]);
    let [slow, fast] = [stepper(model, "cidg-c", 1.0, 1.0), natural(model, "cidg-c", 1.0)]
        .map(|stepper| iterations(stepper, start, 200));
    assert!(fast <= 2 * slow, "{fast} against {slow}");
}

#[test]
fn a_uniform_oblique_field_does_no_work_on_average() {
    // Rounding k τ B in two ways would cost 3e-17 at every step.
    let model = "potential = '0.5 * z^2'\nmagnetic_field = [0.3, -0.5, 1]";
    for method in ["cidg-c", "cidg-b"] {
        let slow = stepper(model, method, 0.2, 30.0);
        for stepper in [slow.clone().with_relativity(10.0).unwrap(), slow] {
            let start = after(&stepper, State::new([0.0, 0.0, 1.0], [0.5, 0.0, 0.0]), 1);
            let end = after(&stepper, start, 100_000);
            assert_close(stepper.energy(&end), stepper.energy(&start), 4e-13);
        }
    }
}

#[test]
fn crossed_fields_leave_no_drift_of_the_energy() {
    let crossed = natural(&format!("{UNIFORM}\npotential = '-0.3 * y'"), "cidg-c", 0.5);
    let start = at_origin([1.5, 0.4, 0.2]);
    assert_close(crossed.energy(&after(&crossed, start, 1_000_000)), crossed.energy(&start), 1e-12);
}

#[test]
fn an_electron_in_a_plane_wave_follows_its_phase() {
    let wave = stepper("vector_potential = ['3 * sin(t - z)', 0, 0]", "cidg-c6", 0.05, -1.0);
    let wave = wave.with_relativity(1.0).unwrap();
    let samples =
        events(&Tracer::until(&wave, 100.0).unwrap().with_sampling(7), at_origin([0.0; 3]));
    let mut largest = 0.0_f64;
    for sample in &samples {
        let (x, u) = (sample.state().position(), sample.state().proper_velocity().unwrap());
        let phase = sample.time() - x.z;
        let expected = [
            3.0 * (1.0 - phase.cos()),
            2.25 * (phase - 0.5 * (2.0 * phase).sin()),
            3.0 * phase.sin(),
            4.5 * phase.sin().powi(2),
        ];
        largest = [x.x, x.z, u.x, u.z]
            .iter()
            .zip(expected)
            .fold(largest, |e, (a, b)| e.max((a - b).abs()));
    }
    println!("largest error: {largest:.1e}");
    assert!(samples.len() > 200 && largest < 1e-7, "{largest:e}");
}

#[test]
fn the_gyration_slows_by_gamma_and_keeps_its_digits() {
    for u in [1.0_f64, 1e9] {
        let period = TAU * u.hypot(1.0);
        for method in ["cidg-c6", "cidg-b6"] {
            let stepper = natural(UNIFORM, method, period / 200.0);
            assert_close(
                stepper.diagnostics(&at_origin([u, 0.0, 0.0])).gyro_period(),
                period,
                1e-15,
            );
            let half_way = after(&stepper, at_origin([u, 0.0, 0.0]), 100);
            assert_close(half_way.position().y, -2.0 * u, 1e-12);
            assert_close(half_way.proper_velocity().unwrap().norm(), u, 1e-14);
        }
    }
}

#[test]
fn nothing_cancels_at_a_walking_pace() {
    let start = State::new([0.3, -0.2, 0.5], [0.4, 0.1, -0.3]);
    let slow = stepper(COUPLED, "cidg-c", 0.1, 1.0);
    let fast = slow.clone().with_relativity(SPEED_OF_LIGHT).unwrap();
    assert_close(fast.energy(&start), slow.energy(&start), 1e-15);
    assert!(
        (after(&fast, start, 50).position() - after(&slow, start, 50).position()).norm() < 1e-13
    );
    let proton = Species::PROTON;
    assert_close(proton.relativistic().speed(1e-8).unwrap(), proton.speed(1e-8).unwrap(), 1e-15);
}

#[test]
fn the_energy_is_kept_and_a_run_can_be_reversed() {
    let start = State::relativistic([0.3, -0.2, 0.5], [0.8, 0.1, -0.6], 1.0).unwrap();
    for method in ["cidg-c", "cidg-b", "cidg-c4"] {
        let forth = natural(COUPLED, method, 0.1);
        assert_close(forth.energy(&after(&forth, start, 20_000)), forth.energy(&start), 1e-13);
        let back = after(&natural(COUPLED, method, -0.1), after(&forth, start, 50), 50);
        assert!((back.position() - start.position()).norm() < 1e-12, "{method}");
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let stepper = natural(UNIFORM, "cidg-c", 0.1);
    let mut ensemble: Ensemble =
        [0.6, 1.0, 2.0].map(|v| State::new([0.0; 3], [v, 0.0, 0.0])).into_iter().collect();
    stepper.advance_all(&mut ensemble, 3);
    assert_close(ensemble.state(0).proper_velocity().unwrap().norm(), 0.75, 1e-15);
    assert_close(ensemble.state(0).velocity().norm(), 0.6, 1e-15);
    for index in [1, 2] {
        assert!(
            ensemble.status(index).unwrap_err().to_string().contains("γv or the kinetic energy")
        );
    }
    let slow = crate::stepper(UNIFORM, "cidg-c", 0.1, 1.0);
    for other in [slow.clone(), slow.clone().with_relativity(2.0).unwrap()] {
        assert!(matches!(other.step(&mut ensemble.state(0)), Err(Error::OtherMotion { .. })));
        other.advance_all(&mut ensemble, 1);
        assert!(matches!(ensemble.status(0), Err(Error::OtherMotion { .. })));
    }
    for c in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(slow.clone().with_relativity(c), Err(Error::InvalidLightSpeed { .. })));
    }
    let line_integral = crate::stepper(UNIFORM, "bdli", 0.1, 1.0).with_relativity(1.0);
    assert!(matches!(line_integral, Err(Error::UnsuitableMethod { .. })));
}

#[test]
fn walls_and_adaptive_steps_see_the_true_velocity() {
    let free = natural("potential = '0'", "cidg-c", 0.7);
    let tracer = Tracer::until(&free, 100.0)
        .unwrap()
        .with_reflecting_wall(|[x, ..]| 3.0 - x)
        .with_wall(|[x, ..]| x + 2.0);
    let end = tracer.trace(at_origin([0.75, 0.0, 0.0]));
    assert_eq!((end.reason(), end.reflections()), (Reason::Wall(1), 1));
    assert_close(end.time(), 8.0 / 0.6, 1e-14);
    assert_close(end.top_speed(), 0.6, 1e-15);

    let circling = natural(UNIFORM, "cidg-b", 1e9);
    let tracer = Tracer::until(&circling, 1e3 * TAU).unwrap().with_adaptive_steps(0.02).unwrap();
    assert_close(tracer.trace(at_origin([1e3, 0.0, 0.0])).steps() as f64, 50.0, 0.03);
}

fn mean(source: &Source, of: impl Fn(Vector3<f64>) -> f64) -> f64 {
    source.states(100_000).map(|state| of(state.proper_velocity().unwrap())).sum::<f64>() / 1e5
}

#[test]
fn a_hot_source_is_maxwell_juttner() {
    // ⟨γ⟩ = K₃(1/θ) / K₂(1/θ) − θ, and the ideal gas law gives ⟨u v⟩ = θ along each axis.
    for (theta, gamma) in [(0.01_f64, 1.015_185_6), (1.0, 3.370_441_2), (100.0, 300.005)] {
        let source = Source::maxwellian(theta.sqrt()).unwrap().with_relativity(1.0).unwrap();
        assert_close(mean(&source, |u| u.norm().hypot(1.0) - 1.0), gamma - 1.0, 0.01);
        assert_close(mean(&source, |u| u.x * u.x / u.norm().hypot(1.0)), theta, 0.015);
        // Only with the right weights do the particles drift as their frame does.
        assert_close(
            mean(&source.with_drift([0.0, 0.6, 0.0]), |u| u.y / u.norm().hypot(1.0)),
            0.6,
            0.01,
        );
    }
    let electron =
        Species::ELECTRON.relativistic().mono_energetic(510_998.950_69).unwrap().state(0);
    assert_close(electron.velocity().norm(), 0.75_f64.sqrt() * SPEED_OF_LIGHT, 1e-10);
    assert!(Source::mono_energetic(1.0).unwrap().with_relativity(1.0).is_err());
}
