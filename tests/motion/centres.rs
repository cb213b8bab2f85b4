//! Guiding centres against full orbits and known periods.

use std::f64::consts::{PI, TAU};

use cidg::trace::{Direction, Reason, Tracer};
use cidg::{Error, State};

use crate::{FileStepper, after, assert_close, crossings, events, stepper};

const DIPOLE: &str = "vector_potential = ['y / r^3', '-x / r^3', 0]";
const TOKAMAK: &str =
    "magnetic_field = ['-(2*y + x*z) / (2*R^2)', '(2*x - y*z) / (2*R^2)', '(R - 1) / (2*R)']";
const BOTTLE: &str = "vector_potential = ['-0.5 * y * (1 + z^2)', '0.5 * x * (1 + z^2)', 0]";

fn centres(model: &str, method: &str, step_size: f64, charge_to_mass: f64) -> FileStepper {
    stepper(model, method, step_size, charge_to_mass).with_guiding_centre().unwrap()
}

fn turning(state: &State) -> f64 {
    state.u_parallel().unwrap()
}

#[test]
fn the_centre_approaches_the_full_orbit_as_the_gyro_radius_shrinks() {
    let start = State::new([1.05, 0.0, 0.0], [0.3, 0.25, 0.5]).with_time(0.0);
    let wobbling = "magnetic_field = ['0.3 * sin(t)', '0.3 * cos(t)', 1]";
    for (model, light_speed) in [(TOKAMAK, None), (TOKAMAK, Some(0.8)), (wobbling, None)] {
        for sign in [1.0, -1.0] {
            let distance = |k: f64| {
                let both = [
                    stepper(model, "cidg-b4", 0.3 / k, sign * k),
                    centres(model, "cidg-c4", 0.05, sign * k),
                ];
                let [orbit, centre] = both.map(|stepper| {
                    let stepper = light_speed
                        .map_or(stepper.clone(), |c| stepper.with_relativity(c).unwrap());
                    let end = Tracer::until(&stepper, 4.0).unwrap().trace(start);
                    stepper.diagnostics(&end.state()).guiding_centre()
                });
                (orbit - centre).norm()
            };
            let [coarse, fine] = [200.0, 1600.0].map(distance);
            println!("{coarse:.1e} {fine:.1e}");
            assert!(fine < 2e-3 && fine < coarse / 5.0, "{model}, {sign}: {coarse:e}, {fine:e}");
        }
    }
}

/// The bounce and drift integrals of a dipole for an equatorial pitch angle, by quadrature.
fn dipole_integrals(pitch: f64) -> [f64; 2] {
    let strength =
        |l: f64| (1.0 + 3.0 * l.sin().powi(2)).sqrt() / l.cos().powi(6) * pitch.sin().powi(2);
    let mirror = (0..60).fold([0.0, 1.5], |[a, b], _| {
        if strength(0.5 * (a + b)) < 1.0 { [0.5 * (a + b), b] } else { [a, 0.5 * (a + b)] }
    })[0];
    let mut sums = [0.0; 2];
    for node in 0..400 {
        let angle = (f64::from(node) + 0.5) * PI / 800.0;
        let (latitude, weight) = (mirror * angle.sin(), mirror * angle.cos() * PI / 800.0);
        let (sin, cos) = latitude.sin_cos();
        let time = weight * cos * ((1.0 + 3.0 * sin * sin) / (1.0 - strength(latitude))).sqrt();
        let drift = cos * cos * (1.0 + sin * sin) / (1.0 + 3.0 * sin * sin).powi(2)
            * (1.0 - 0.5 * strength(latitude));
        sums = [sums[0] + time, sums[1] + time * drift];
    }
    [4.0 * sums[0], 3.0 * sums[1] / sums[0]]
}

#[test]
fn a_dipole_has_its_bounce_and_drift_periods() {
    for (degrees, k, gamma) in [(30.0_f64, 1e5, 1.0), (75.0, -1e5, 1.0), (50.0, -1e6, 5.0_f64)] {
        let mut stepper = centres(DIPOLE, "cidg-c4", 0.04, k);
        if gamma > 1.0 {
            stepper = stepper.with_relativity(gamma / (gamma * gamma - 1.0).sqrt()).unwrap();
        }
        // The speed is 1, as are the radius and B on the equator.
        let (sin, cos) = degrees.to_radians().sin_cos();
        let start =
            State::guiding_centre([1.0, 0.0, 0.0], gamma * cos, 0.5 * (gamma * sin).powi(2));
        let tracer =
            Tracer::until(&stepper, 5.0).unwrap().with_section(|[.., z]| z, Direction::Rising);
        let (bounce, [period, drift]) =
            (crossings(&tracer, start)[0], dipole_integrals(degrees.to_radians()));
        let rate = bounce.state().position().y.asin() / bounce.time();
        println!("{:.1e} {:.1e}", bounce.time() / period - 1.0, -rate * k / (gamma * drift) - 1.0);
        assert_close(bounce.time(), period, 1e-5);
        assert_close(rate, -gamma * drift / k, 1e-5);
    }
}

#[test]
fn the_banana_has_its_range_of_radii() {
    let stepper = centres(TOKAMAK, "cidg-c4", 100.0, 1.0);
    let radial = |state: &State| state.position().xy().dot(&state.velocity().xy());
    let tracer = Tracer::until(&stepper, 1e5).unwrap().with_state_section(radial, Direction::Both);
    let turns = crossings(&tracer, State::new([1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]));
    let radii = || turns.iter().map(|event| event.state().position().xy().norm());
    let range = [radii().fold(2.0, f64::min), radii().fold(0.0, f64::max)];
    println!("{range:.6?}");
    assert_close(range[0], 0.98157, 6e-6);
    assert_close(range[1], 1.08580, 6e-6);
}

#[test]
fn the_energy_is_kept_and_a_run_can_be_reversed() {
    // Each function's derivative needs a quotient of its own in |∇ × A|.
    for shape in [
        "1 + tanh(z)^2",
        "(2 + z^2)^1.3",
        "3 - bessel_j1(z + 1.8)",
        "elliptic_k(0.3 + 0.2*sin(z)^2)",
    ] {
        let shape = shape.replace('z', "(z + 0.1*x)");
        let model = format!(
            "potential = '0.002 * x * y'\nvector_potential = ['-y * ({shape})', 'x * ({shape})', 0]"
        );
        let slow = centres(&model, "cidg-c", 0.1, 50.0);
        for stepper in [slow.clone().with_relativity(0.7).unwrap(), slow.clone()] {
            let start = State::guiding_centre([0.3, 0.1, 0.2], 0.1, 0.1);
            assert_close(
                stepper.energy(&after(&stepper, start, 2000)),
                stepper.energy(&start),
                3e-14,
            );
        }
        let start = State::guiding_centre([0.3, 0.1, 0.2], 0.1, 0.1);
        let back = after(&centres(&model, "cidg-c", -0.1, 50.0), after(&slow, start, 50), 50);
        assert!((back.position() - start.position()).norm() < 1e-12, "{shape}");
    }
}

#[test]
fn a_centre_bounces_on_the_axis_of_a_field_in_polar_form() {
    let polar =
        "vector_potential = ['-y * cos(R) * (1 + z^2) / 2', 'x * cos(R) * (1 + z^2) / 2', 0]";
    for model in [BOTTLE, "magnetic_field = ['-x * z', '-y * z', 'cos(R) + z^2']", polar] {
        // With B = 1 + z², the bounce is harmonic at ω² = 2μ.
        let stepper = centres(model, "cidg-c4", 0.05, 1e3);
        let end =
            Tracer::until(&stepper, 1.0).unwrap().trace(State::guiding_centre([0.0; 3], 0.3, 0.5));
        assert_eq!(end.reason(), Reason::Finished, "{model}");
        assert_close(end.state().position().z, 0.3 * 1.0_f64.sin(), 1e-6);
    }
}

#[test]
fn walls_sections_and_adaptive_steps_work_in_an_ensemble() {
    let stepper = centres(BOTTLE, "cidg-c4", 10.0, 1e3);
    let tracer = || Tracer::until(&stepper, 20.0).unwrap().with_adaptive_steps(0.02).unwrap();
    let starts: Vec<State> = (1..=20)
        .map(|i| State::guiding_centre([1e-3, 0.0, 0.0], 0.1 * f64::from(i), 0.5))
        .collect();
    let walled = tracer().with_wall(|[.., z]| 1.05 - z);
    for (start, end) in starts.iter().zip(walled.trace_all(starts.clone())) {
        assert_eq!(end, walled.trace(*start));
        // The amplitude equals u∥ at the middle.
        let expected = if turning(start) > 1.05 { (1.05 / turning(start)).asin() } else { 20.0 };
        assert_close(end.time(), expected, 1e-4);
    }
    let turns = crossings(&tracer().with_state_section(turning, Direction::Falling), starts[4]);
    assert_close(turns[1].time() - turns[0].time(), TAU, 1e-4);
    let reflecting = tracer().with_reflecting_wall(|[.., z]| 0.25 - z).with_sampling(1);
    let samples = events(&reflecting, starts[4]);
    assert_eq!(reflecting.trace(starts[4]).reflections(), 5);
    assert_close(
        stepper.energy(&samples[samples.len() - 1].state()),
        stepper.energy(&starts[4]),
        1e-14,
    );
}

#[test]
fn a_centre_fails_with_a_reason_where_its_equations_do() {
    let cause = |model: &str, k: f64, start: State| {
        let stepper = centres(model, "cidg-c", 0.01, k);
        match Tracer::for_steps(&stepper, 1000).trace(start).reason() {
            Reason::Failed(error @ Error::NoGuidingCentre { .. }) => {
                (error.to_string(), error.completed_steps())
            }
            other => panic!("{model}: {other}"),
        }
    };
    let (cusp, on_axis) = ("magnetic_field = ['-x', '-y', '2*z']", |z| {
        State::guiding_centre([0.0, 0.0, z], -1.0, 0.0)
    });
    assert!(cause(cusp, 1e4, on_axis(0.0)).0.contains("B vanishes"));
    let (message, steps) = cause(cusp, 1e4, on_axis(1.0037));
    assert!(message.contains("B vanishes") && steps == 100, "{message}, {steps}");
    // b · B* = 1 − u∥/k here, and E∥ raises u∥ to k.
    let twisted = "magnetic_field = ['cos(z)', 'sin(z)', 0]\npotential = '-x'";
    let (message, steps) = cause(twisted, 1.0, State::guiding_centre([0.0; 3], 0.0, 0.1));
    assert!(message.contains("b · B* vanishes") && steps > 50, "{message}, {steps}");
    assert!(cause(BOTTLE, 0.0, on_axis(0.0)).0.contains("no charge"));
    assert!(cause(BOTTLE, 1.0, State::guiding_centre([0.0; 3], 1.0, -1.0)).0.contains("negative"));
    assert!(stepper(BOTTLE, "boris", 0.1, 1.0).with_guiding_centre().is_err());
    assert!(matches!(
        stepper(BOTTLE, "cidg-c", 0.1, 1.0).step(&mut on_axis(0.0)),
        Err(Error::OtherMotion { .. })
    ));
}

#[test]
fn the_gyro_radius_is_noted_against_the_length_scale() {
    // On the equator of a dipole ‖∇B‖ / B = √18 / r.
    let stepper = centres(DIPOLE, "cidg-c", 0.1, 50.0);
    let end =
        Tracer::for_steps(&stepper, 3).trace(State::guiding_centre([1.0, 0.0, 0.0], 0.0, 0.5));
    assert_close(end.largest_gyro_radius_ratio(), 18.0_f64.sqrt() / 50.0, 1e-6);
}
