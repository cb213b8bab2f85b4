//! Ordinary inputs that break particle pushers.

use std::f64::consts::PI;

use cidg::method::{Boris, CidgC};
use cidg::nalgebra::Vector3;
use cidg::{Error, State, Stepper, cidg_model};

use crate::{PLANET, Planet, Simple, advanced, distance, orbit};

#[test]
fn a_constant_force_gives_the_exact_parabola() {
    let stepper = Stepper::new(Simple { slope: 1.0, ..Simple::default() }, CidgC, 0.1).unwrap();
    let end = advanced(&stepper, State::new([0.0, 0.0, 1.0], [0.5, 0.0, 2.0]), 100);
    assert!(distance(&end, &State::new([5.0, 0.0, -29.0], [0.5, 0.0, -8.0])) < 1e-14, "{end:?}");
}

#[test]
fn a_particle_at_rest_oscillates_or_stays() {
    let stepper = Stepper::new(Simple { well: 1.0, ..Simple::default() }, CidgC, 1e-3).unwrap();
    // Half the period of x'' = −4x³ from x = 1 is K(1/2) = 1.854.
    let opposite = advanced(&stepper, State::new([1.0, 0.0, 0.0], [0.0; 3]), 1854);
    assert!((opposite.position().x + 1.0).abs() < 1e-7, "{opposite:?}");
    let rest = State::new([0.0; 3], [0.0; 3]);
    assert_eq!(advanced(&stepper, rest, 100), rest);
}

#[test]
fn motion_in_a_plane_stays_in_it() {
    let end = advanced(
        &Stepper::new(PLANET, CidgC, 0.05).unwrap(),
        State::new([1.0, 0.3, 0.0], [-0.2, 0.8, 0.0]),
        5000,
    );
    assert_eq!([end.position().z, end.velocity().z], [0.0; 2]);
    let stepper = Stepper::new(Simple { well: 1.0, field: 2.0, slope: 0.0 }, CidgC, 0.05).unwrap();
    assert_eq!(
        advanced(&stepper, State::new([1.0, 0.3, 0.7], [-0.2, 0.8, 0.0]), 5000).position().z,
        0.7
    );
}

#[test]
fn the_charge_sets_the_sense_of_rotation() {
    let stepper =
        Stepper::new(Simple { field: 1.0, ..Simple::default() }, CidgC, PI / 1000.0).unwrap();
    for (charge_to_mass, expected) in
        [(1.0, [0.0, -2.0, 0.0]), (-1.0, [0.0, 2.0, 0.0]), (0.0, [PI, 0.0, 0.0])]
    {
        let stepper = stepper.clone().with_charge_to_mass(charge_to_mass).unwrap();
        let end = advanced(&stepper, State::new([0.0; 3], [1.0, 0.0, 0.0]), 1000);
        assert!((end.position() - Vector3::from(expected)).norm() < 1e-6, "{end:?}");
    }
}

/// Compares a run in SI with one in units of `length` and `time`.
fn assert_scales<M: cidg::Model>(
    si: Stepper<M, CidgC>,
    scaled: M,
    start: State,
    [length, time]: [f64; 2],
) {
    let to_scale =
        |state: State| State::new(state.position() / length, state.velocity() * time / length);
    let scaled = Stepper::new(scaled, CidgC, si.step_size() / time).unwrap();
    let (found, expected) =
        (to_scale(advanced(&si, start, 2000)), advanced(&scaled, to_scale(start), 2000));
    assert!(
        distance(&found, &expected) < 1e-12 * distance(&expected, &State::new([0.0; 3], [0.0; 3])),
        "{found:?} {expected:?}"
    );
}

#[test]
fn si_units_give_the_scaled_result() {
    let (electron, length, time) = (-1.758_820_008_38e11, 1e-5, 1e-11);
    let tesla = Simple { slope: 1e4, well: -1e19, field: 1.0 };
    let si = Stepper::new(tesla, CidgC, 1e-13).unwrap().with_charge_to_mass(electron).unwrap();
    let force = electron * time * time / length;
    let scaled = Simple {
        slope: tesla.slope * force,
        well: tesla.well * force * length.powi(3),
        field: electron * time,
    };
    assert_scales(si, scaled, State::new([1e-5, 0.0, 0.0], [1e6, 0.0, 2e5]), [length, time]);

    let (proton, radius) = (9.578_833_143e7, 6.371e6_f64);
    let earth = Planet { charge: 1e10, moment: -3.07e-5 * radius.powi(3) };
    let si = Stepper::new(earth, CidgC, 2e-3).unwrap().with_charge_to_mass(proton).unwrap();
    let scaled = Planet {
        charge: proton * earth.charge / radius.powi(3),
        moment: proton * earth.moment / radius.powi(3),
    };
    assert_scales(si, scaled, State::new([4.0 * radius, 0.0, 0.0], [0.0, 1e7, 1e7]), [radius, 1.0]);
}

#[test]
fn a_near_miss_keeps_the_energy_or_fails_at_the_last_good_step() {
    let stepper = Stepper::new(Planet { charge: -1.0, moment: 0.0 }, CidgC, 0.1).unwrap();
    for i in 0..300 {
        let start = State::new([1.0, 0.2, 0.1], [-0.5, -0.1 + 0.97_f64.powi(i), -0.05]);
        let (mut state, mut deepest) = (start, 1.0_f64);
        let mut at_once = start;
        let outcome = stepper.advance(&mut at_once, 100);
        for _ in 0..outcome.map_or_else(|error| error.completed_steps(), |()| 100) {
            stepper.step(&mut state).unwrap();
            deepest = deepest.max(1.0 / state.position().norm());
            let error = (stepper.energy(&state) - stepper.energy(&start)).abs();
            assert!(error < 1e-13 * deepest, "{error} for {i}");
        }
        assert_eq!(state, at_once);
    }
}

#[test]
fn a_step_without_a_solution_is_an_error() {
    struct Cliff;

    #[cidg_model]
    impl Cliff {
        fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
            if x > 1.0 { 1.0 } else { 0.0 }
        }
    }
    let stepper = Stepper::new(Cliff, CidgC, 0.125).unwrap();
    let mut slow = State::new([0.01, 0.0, 0.0], [1.0, 0.0, 0.0]);
    let error = stepper.advance(&mut slow, 100).unwrap_err();
    assert!(matches!(error, Error::NoConvergence { completed_steps: 7, .. }), "{error}");
    assert!(
        error.to_string().contains("step 8 from [0.885, 0.0, 0.0] did not converge"),
        "{error}"
    );
    assert_eq!(slow.position().x, 0.885);

    let fast = advanced(&stepper, State::new([0.01, 0.0, 0.0], [3.0, 0.0, 0.0]), 100);
    assert!((fast.velocity().x - 7.0_f64.sqrt()).abs() < 1e-14, "{fast:?}");
}

#[test]
fn bad_input_is_named() {
    for h in [0.0, -0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let error = Stepper::new(PLANET, CidgC, h).unwrap_err();
        assert!(
            matches!(error, Error::InvalidStepSize { .. })
                && error.to_string().contains(&format!("step size is {h}"))
        );
    }
    let stepper = Stepper::new(PLANET, CidgC, 0.1).unwrap();
    assert!(matches!(
        stepper.clone().with_charge_to_mass(f64::NAN),
        Err(Error::InvalidChargeToMass { .. })
    ));

    let mut singular = State::new([0.0; 3], [1.0, 0.0, 0.0]);
    let message = stepper.step(&mut singular).unwrap_err().to_string();
    assert!(message.contains("potential is not finite at the start [0.0, 0.0, 0.0]"), "{message}");
    // Boris never evaluates the fields at the start, and must still refuse it.
    let boris = Stepper::new(PLANET, Boris, 0.1).unwrap();
    assert!(matches!(boris.step(&mut singular), Err(Error::SingularStart { .. })));
    let tokamak = Stepper::new(cidg_models::Tokamak, CidgC, 0.1).unwrap();
    assert!(
        tokamak
            .step(&mut singular)
            .unwrap_err()
            .to_string()
            .contains("magnetic field is not finite")
    );
    assert_eq!(singular, State::new([0.0; 3], [1.0, 0.0, 0.0]));

    let mut infinite = State::new(orbit().position(), [0.0, f64::INFINITY, 0.0]);
    assert!(matches!(stepper.step(&mut infinite), Err(Error::NonFiniteStart { .. })));
}

#[test]
fn a_runaway_is_an_error_and_not_an_infinity() {
    let stepper = Stepper::new(Simple { well: -1.0, ..Simple::default() }, Boris, 0.1).unwrap();
    let mut state = State::new([1.0, 0.0, 0.0], [0.0; 3]);
    assert!(matches!(stepper.advance(&mut state, 1000), Err(Error::NonFiniteStep { .. })));
    assert!(state.position().x.is_finite() && state.position().x > 1.0);
}

/// The force is noisy beside the speed here, as x has few digits left for the oscillation.
#[test]
fn a_tiny_oscillation_far_from_the_origin_converges() {
    struct Far;

    #[cidg_model]
    impl Far {
        fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
            0.5 * (x - 1000.0).powi(2)
        }
    }
    let stepper = Stepper::new(Far, CidgC, 0.5).unwrap();
    for amplitude in [1e-3, 1e-6, 1e-9, 1e-12] {
        let end = advanced(&stepper, State::new([1000.0, 0.0, 0.0], [amplitude, 0.0, 0.0]), 2000);
        let found = (end.position().x - 1000.0).hypot(end.velocity().x);
        assert!(
            (found - amplitude).abs() < 10.0 * 1000.0 * f64::EPSILON,
            "{found} for {amplitude}"
        );
    }
}

/// The largest energy error of 32 particles, none of which may fail.
fn worst_of_many(model: impl cidg::Model, h: f64, start: State, steps: u64) -> f64 {
    crate::energy_errors(model, cidg::method::CidgC, h, start, steps)
        .into_iter()
        .fold(0.0, |worst, error| worst.max(error.abs()))
}

#[test]
fn a_step_of_many_gyrations_keeps_the_speed() {
    for h in [3.0, 5.0, 6.0, 30.0] {
        let error = worst_of_many(
            cidg_models::Tokamak,
            h,
            State::new([1.05, 0.0, 0.0], [2e-3, 1e-4, 1e-3]),
            2000,
        );
        assert!(error < 1e-12, "{error} at h = {h}");
    }
}

#[test]
fn particles_pass_a_hard_edge_of_the_field() {
    struct Reversed;

    #[cidg_model]
    impl Reversed {
        fn magnetic_field(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
            [0.0, 0.0, if x > 0.0 { 1.0 + 0.1 * y.sin() } else { -1.0 }]
        }
    }
    assert!(
        worst_of_many(Reversed, 0.1, State::new([0.3, 0.0, 0.0], [0.6, -0.8, 0.1]), 50_000) < 1e-13
    );
}

#[test]
fn a_root_in_a_sliver_beside_a_kink_is_found() {
    struct Gutter;

    #[cidg_model]
    impl Gutter {
        fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
            0.5 * x * x + y.abs()
        }

        fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
            [0.0, 0.0, 0.5]
        }
    }
    assert!(
        worst_of_many(Gutter, 0.5, State::new([1.3, 0.0, 0.1], [0.0, 0.3, 0.1]), 300_000) < 1e-12
    );
}
