//! Jumps in U, and kinks in A.

use cidg::trace::{Reason, Tracer};
use cidg::{Ensemble, Error, State, cidg_model, method::CidgC};

use crate::{FileStepper, after, stepper};

const TERRACE: &str = "potential = 'if(x > 0.3, 1, 0)'\nmagnetic_field = [1, 0, 0]";
const METHODS: [&str; 5] = ["cidg-c", "cidg-c4", "cidg-c6", "cidg-b", "cidg-b4"];

/// B is along x, so the speed along x beyond the jump follows from the energy alone.
fn assert_crossed(stepper: &FileStepper, end: &State, speed: f64) {
    let expected = (speed * speed - 2.0 * stepper.charge_to_mass()).sqrt();
    let error = (end.velocity().x / expected - 1.0).abs();
    assert!(end.position().x > 0.3 && error < 1e-13, "{stepper:?}, {speed}: {end:?}, {error:e}");
}

fn along_x(stepper: &FileStepper, speed: f64) -> State {
    stepper.convert(&State::new([0.0; 3], [speed, 0.0, 0.0]).with_time(0.0)).unwrap()
}

#[test]
fn a_step_that_lands_on_a_jump_keeps_the_energy() {
    let timed = format!("{TERRACE}\nelectric_field = [0, 0, '1e-30 * t']");
    for (method, step_size) in METHODS.into_iter().flat_map(|it| [(it, 0.1), (it, 0.05)]) {
        let orbit = stepper(TERRACE, method, step_size, -1.0);
        let centre = orbit.clone().with_guiding_centre().ok();
        for stepper in [orbit, stepper(&timed, method, step_size, -1.0)].into_iter().chain(centre) {
            for speed in [0.5, 1.0, 2.0, 3.0] {
                assert_crossed(&stepper, &after(&stepper, along_x(&stepper, speed), 20), speed);
            }
        }
    }
}

#[test]
fn every_particle_that_has_the_energy_climbs_a_jump() {
    let orbits = METHODS.map(|method| stepper(TERRACE, method, 0.1, 1.0));
    let centres = orbits.clone().into_iter().filter_map(|it| it.with_guiding_centre().ok());
    for stepper in orbits.into_iter().chain(centres) {
        let speeds = (0..150).map(|i| 1.42 + 0.007 * f64::from(i));
        let mut ensemble: Ensemble = speeds.clone().map(|it| along_x(&stepper, it)).collect();
        stepper.advance_all(&mut ensemble, 20);
        for (index, speed) in speeds.enumerate() {
            let alone = after(&stepper, along_x(&stepper, speed), 20);
            assert_crossed(&stepper, &alone, speed);
            assert_eq!(ensemble.state(index), alone);
        }
    }
}

#[test]
fn a_force_along_a_jump_does_not_hide_it() {
    for (method, slope) in METHODS.into_iter().flat_map(|it| [(it, "50 * y^2"), (it, "5 * y")]) {
        let stepper =
            stepper(&format!("potential = 'if(x > 0.3, 1, 0) + {slope}'"), method, 0.02, 1.0);
        for speed in (0..100).map(|i| 1.42 + 0.007 * f64::from(i)) {
            let end = after(&stepper, State::new([0.0; 3], [speed, 10.0, 0.0]), 30);
            assert_crossed(&stepper, &end, speed);
        }
    }
}

#[test]
fn a_jump_may_be_spelt_in_any_way() {
    for potential in
        ["if(max(x - 0.3, 0) = 0, 0, 1)", "signum(x - 0.3) / 2", "copysign(0.5, x - 0.3)"]
    {
        let stepper = stepper(&format!("potential = '{potential}'"), "cidg-c", 0.1, -1.0);
        assert_crossed(&stepper, &after(&stepper, along_x(&stepper, 1.0), 20), 1.0);
    }
}

#[test]
fn a_particle_that_lacks_the_energy_stops_before_the_jump() {
    let stepper = stepper(TERRACE, "cidg-c", 0.1, 1.0);
    let mut state = along_x(&stepper, 1.3);
    assert!(matches!(stepper.advance(&mut state, 20), Err(Error::NoConvergence { .. })));
    assert!(state.position().x < 0.3 && state.velocity().x == 1.3, "{state:?}");
}

#[test]
fn adaptive_steps_keep_the_energy_over_a_jump() {
    for charge_to_mass in [1.0, -1.0] {
        let stepper = stepper(TERRACE, "cidg-c", 0.1, charge_to_mass);
        let tracer = Tracer::until(&stepper, 2.0).unwrap().with_adaptive_steps(0.02).unwrap();
        for speed in (0..20).map(|i| 1.5 + 0.1 * f64::from(i)) {
            let end = tracer.trace(along_x(&stepper, speed));
            assert_eq!(end.reason(), Reason::Finished, "{speed}");
            assert_crossed(&stepper, &end.state(), speed);
        }
    }
}

#[derive(Clone, Copy)]
struct Terrace;

#[cidg_model]
impl Terrace {
    fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
        if x > 0.3 { -1.0 } else { 0.0 }
    }

    fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
        [1.0, 0.0, 0.0]
    }
}

#[test]
fn a_compiled_step_that_lands_on_a_jump_keeps_the_energy() {
    let stepper = cidg::Stepper::new(Terrace, CidgC, 0.1).unwrap();
    for speed in [0.5, 1.0, 2.0, 3.0] {
        let mut state = State::new([0.0; 3], [speed, 0.0, 0.0]);
        stepper.advance(&mut state, 20).unwrap();
        assert!(
            (state.velocity().x / (speed * speed + 2.0).sqrt() - 1.0).abs() < 1e-13,
            "{state:?}"
        );
    }
}

#[test]
fn a_centre_drifts_alike_however_a_kink_in_a_is_spelt() {
    let end = |term: &str, x: f64| {
        let model = format!("vector_potential = ['-y', 0, '{term}']");
        let stepper = stepper(&model, "cidg-c", 0.1, 20.0).with_guiding_centre().unwrap();
        let start = stepper.convert(&State::new([x, 0.0, 0.0], [0.1, 0.2, 0.3])).unwrap();
        after(&stepper, start, 20).position()
    };
    for term in ["max(x, 0)^2", "min(-x, 0)^2", "clamp(x, 0, 9)^2", "abs(max(0, x))^2"] {
        for (x, side) in [(0.5, "x^2"), (-0.5, "0")] {
            assert!((end(term, x) - end(side, x)).norm() < 1e-14, "{term} at {x}");
        }
    }
}
