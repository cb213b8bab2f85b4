//! Formulas that are finite although a part of them, or of their slopes, overflows.

use cidg::__private::{Fields, Generated, OnTape, verify_portable};
use cidg::method::{Boris, CidgC};
use cidg::{Error, Method, Model, State, Stepper, cidg_model};

use crate::potential;

const WIDTH: f64 = 1e-3;

potential!(Logistic, |_, _, z| 100.0 / (1.0 + (-z / WIDTH).exp()));
potential!(Softplus, |_, _, z| WIDTH * (-z / WIDTH).exp().ln_1p());

/// Flies down from z = `from` at a speed of 1 and for the time `span`, in steps of a tenth of a width.
fn fly(model: impl Model, method: impl Method, from: f64, span: f64) -> Result<State, Error> {
    let mut state = State::new([0.0, 0.0, from], [0.0, 0.0, -1.0]);
    let steps = (10.0 * span / WIDTH).round() as u64;
    Stepper::new(model, method, 0.1 * WIDTH)?.advance(&mut state, steps).map(|()| state)
}

#[track_caller]
fn assert_flies_freely(model: impl Model + Copy, span: f64) {
    for end in [fly(OnTape(model), CidgC, -0.05, span), fly(OnTape(model), Boris, -0.05, span)] {
        let end = end.unwrap();
        assert!((end.velocity().z + 1.0).abs() < 1e-11, "{end:?}");
        assert!((end.position().z + 0.05 + span).abs() < 1e-11, "{end:?}");
    }
    let report = verify_portable(&model, [-1.0..=1.0, -1.0..=1.0, -0.05 - span..=-0.05]);
    assert!(report.passed(), "{report}");
}

#[test]
fn a_particle_far_from_an_edge_flies_freely() {
    potential!(Enge, |_, _, z| {
        let s = -z / (4.0 * WIDTH);
        1.0 / (1.0 + (0.3 + 3.0 * s + 0.1 * s * s + 0.02 * s.powi(3)).exp())
    });
    potential!(Sech, |_, _, z| 3.0 / (z / WIDTH).cosh().powi(2));
    potential!(Product, |_, _, z| 3.0 / ((z / WIDTH).cosh() * (z / WIDTH).cosh() + 1.0));
    potential!(Decimal, |_, _, z| 1.0 / (1.0 + 10.0_f64.powf(-z / WIDTH)));
    potential!(Root, |_, _, z| (1.0 + (-z / WIDTH).exp()).powf(-0.8));
    potential!(Gompertz, |_, _, z| (-(-z / WIDTH).exp()).exp());
    potential!(Gudermann, |_, _, z| (z / WIDTH).sinh().atan());
    potential!(Mish, |_, _, z| (-z / WIDTH).exp().ln_1p().tanh());
    potential!(Planck, |_, _, z| z / (-z / WIDTH).exp_m1());
    potential!(Window, |_, _, z| 1.0 / (1.0 + (z / WIDTH).powi(120)));
    potential!(Ratio, |_, _, z| (-z / WIDTH).exp() / (1.0 + (-z / WIDTH).exp()));
    assert_flies_freely(Logistic, 0.95);
    assert_flies_freely(Enge, 0.95);
    assert_flies_freely(Sech, 0.95);
    assert_flies_freely(Product, 0.95);
    assert_flies_freely(Decimal, 0.95);
    assert_flies_freely(Root, 0.95);
    assert_flies_freely(Gompertz, 0.95);
    assert_flies_freely(Gudermann, 0.95);
    assert_flies_freely(Mish, 0.95);
    assert_flies_freely(Planck, 0.95);
    assert_flies_freely(Window, 0.95);
    // This one is ∞/∞ beyond 709.78 widths.
    assert_flies_freely(Ratio, 0.6595);
    assert_eq!(fly(Logistic, CidgC, -0.05, 0.95), fly(OnTape(Logistic), CidgC, -0.05, 0.95));
}

#[test]
fn one_step_over_a_whole_edge_keeps_the_energy() {
    potential!(Mish, |_, _, z| 0.1 * (-z / WIDTH).exp().ln_1p().tanh());
    potential!(Ratio, |_, _, z| 0.1 * (-z / WIDTH).exp() / (1.0 + (-z / WIDTH).exp()));
    potential!(Tanh, |_, _, z| -0.05 * (z / WIDTH).sinh() / (z / WIDTH).cosh());
    potential!(Hill, |_, _, z| 0.1 * (1.0 - z).powi(400) / (1.0 + (1.0 - z).powi(400)));
    // Each rises by 0.1.
    fn check(model: impl Model + Copy, from: f64, step: f64) {
        for direction in [1.0, -1.0] {
            let stepper = Stepper::new(OnTape(model), CidgC, step).unwrap();
            let mut state = State::new([0.0, 0.0, direction * from], [0.0, 0.0, -direction]);
            stepper.step(&mut state).unwrap();
            let expected = (1.0 - 0.2 * direction).sqrt();
            assert!((state.velocity().z.abs() - expected).abs() < 1e-15, "{state:?}");
        }
    }
    check(Mish, 0.5, 5.0);
    check(Ratio, 0.1, 0.5);
    check(Tanh, 0.1, 0.5);
    check(Hill, 0.2, 0.6);
}

#[test]
fn the_force_is_right_up_to_where_the_function_ends_and_the_step_fails_there() {
    for widths in [50.0, 702.0, 705.0, 709.7] {
        let at = [0.0, 0.0, -widths * WIDTH];
        assert!(
            (Softplus.cidg_kernel().at(0.0).potential_at(at).1[2] + 1.0).abs() < 4e-15,
            "{widths}"
        );
        let quotient = Softplus.discrete_gradient(at, [0.0, 0.0, at[2] + 1e-9]).z;
        assert!((quotient + 1.0).abs() < 4e-15, "{widths}: {quotient}");
    }
    // The slope of 1 stops this particle only after 1,000 widths.
    let start = || State::new([0.0, 0.0, -0.5], [0.0, 0.0, -1.0]);
    let (mut exact, mut explicit) = (start(), start());
    assert!(
        Stepper::new(OnTape(Softplus), CidgC, 1e-3).unwrap().advance(&mut exact, 1000).is_err()
    );
    assert!(
        Stepper::new(OnTape(Softplus), Boris, 1e-3).unwrap().advance(&mut explicit, 1000).is_err()
    );
    for end in [exact, explicit] {
        let (z, speed) = (end.position().z, end.velocity().z);
        assert!(
            (-0.711..-0.708).contains(&z) && (0.5 * speed * speed - z - 1.0).abs() < 1e-12,
            "{end:?}"
        );
    }
}

#[test]
fn the_curl_of_a_potential_that_has_overflowed_is_no_field_of_zero() {
    #[derive(Clone, Copy)]
    struct Sheet;

    #[cidg_model]
    impl Sheet {
        fn vector_potential(&self, [_, _, z]: [f64; 3]) -> [f64; 3] {
            [0.0, -WIDTH * (z / WIDTH).cosh().ln(), 0.0]
        }
    }
    let stepper = Stepper::new(OnTape(Sheet), CidgC, 1e-3).unwrap();
    for widths in [30.0, 705.0, 710.0] {
        assert!(
            (stepper.magnetic_field([0.0, 0.0, widths * WIDTH]).x - 1.0).abs() < 4e-15,
            "{widths}"
        );
    }
    let error = stepper.step(&mut State::new([0.0, 0.0, 720.0 * WIDTH], [0.0, 1.0, 0.0]));
    assert!(matches!(error, Err(Error::SingularStart { .. })), "{error:?}");
}

#[test]
fn a_profile_that_grows_linearly_has_its_slope_far_out() {
    potential!(Area, |_, _, z| WIDTH * (-z / WIDTH).exp().asinh());
    potential!(Root, |_, _, z| 10.0 * WIDTH * (1.0 + (-z / WIDTH).exp()).powf(0.1).ln());
    for z in [-0.05, -0.4, -0.705] {
        let at = [0.0, 0.0, z];
        for slope in [
            Area.cidg_kernel().at(0.0).potential_at(at).1[2],
            Root.cidg_kernel().at(0.0).potential_at(at).1[2],
        ] {
            assert!((slope + 1.0).abs() < 4e-15, "{z}: {slope}");
        }
    }
    let region = || [-1.0..=1.0, -1.0..=1.0, -0.709..=0.7];
    for report in [verify_portable(&Softplus, region()), verify_portable(&Root, region())] {
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn a_logarithm_has_no_force_outside_its_domain() {
    potential!(Line, |_, _, z| 1e-6 * z.ln());
    potential!(Area, |_, _, z| 1e-6 * (z - 1.0).atanh());
    potential!(Above, |_, _, z| 1e-6 * (1.0 + 1e5 * z).acosh());
    assert!(fly(OnTape(Line), Boris, 0.01, 0.02).is_err());
    assert!(fly(OnTape(Area), Boris, 0.01, 0.02).is_err());
    assert!(fly(OnTape(Above), Boris, 0.01, 0.02).is_err());
}
