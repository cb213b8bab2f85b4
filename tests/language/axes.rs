//! Smooth fields in polar or spherical form, or in pieces, on their axes and edges.

use cidg::__private::{Fields, Generated, OnTape, verify_portable};
use cidg::method::{Bdli, Boris, CidgC};
use cidg::nalgebra::Vector3;
use cidg::{Method, Model, State, Stepper, cidg_model};

use crate::{assert_verifies, potential};

potential!(Slope, |x, _, _| x);

fn end(model: impl Model, method: impl Method, mut state: State) -> State {
    Stepper::new(OnTape(model), method, 0.05).unwrap().advance(&mut state, 40).unwrap();
    state
}

/// The same orbits from `position` as in the `plain` form of the field.
#[track_caller]
fn assert_same_orbits(model: impl Model + Copy, plain: impl Model + Copy, position: [f64; 3]) {
    for velocity in [[0.0; 3], [0.0, 0.0, 0.7], [0.0, 0.4, 0.0], [-0.3, 0.0, 0.1]] {
        let start = State::new(position, velocity);
        let pairs = [
            [end(model, CidgC, start), end(plain, CidgC, start)],
            [end(model, Boris, start), end(plain, Boris, start)],
            [end(model, Bdli, start), end(plain, Bdli, start)],
        ];
        for [found, expected] in pairs {
            let distance = (found.position() - expected.position()).norm();
            assert!(distance < 1e-12, "{velocity:?}: {found:?} {expected:?}");
        }
    }
}

#[test]
fn a_uniform_force_in_any_form_acts_on_the_axis() {
    potential!(Polar, |x, y, _| x.hypot(y) * y.atan2(x).cos());
    potential!(Rooted, |x, y, _| (x * x + y * y).sqrt() * y.atan2(x).cos());
    potential!(Shifted, |x, y, _| (x - 0.3).hypot(y + 0.7) * (y + 0.7).atan2(x - 0.3).cos());
    potential!(Spherical, |x, y, z| {
        (x * x + y * y + z * z).sqrt() * x.hypot(y).atan2(z).sin() * y.atan2(x).cos()
    });
    potential!(Guarded, |x, y, _| {
        let r = x.hypot(y);
        if r == 0.0 { 0.0 } else { r * (x / r) }
    });
    potential!(Signed, |x, _, _| x.abs() * x.signum());
    potential!(Halves, |x, _, _| x.max(0.0) + x.min(0.0));
    potential!(Cubed, |x, _, _| x.cbrt().powi(3));
    assert_same_orbits(Polar, Slope, [0.0, 0.0, 0.5]);
    assert_same_orbits(Rooted, Slope, [0.0; 3]);
    assert_same_orbits(Shifted, Slope, [0.3, -0.7, 0.0]);
    assert_same_orbits(Spherical, Slope, [0.0, 0.0, -0.5]);
    assert_same_orbits(Spherical, Slope, [0.0; 3]);
    assert_same_orbits(Guarded, Slope, [0.0; 3]);
    assert_same_orbits(Signed, Slope, [0.0; 3]);
    assert_same_orbits(Halves, Slope, [0.0; 3]);
    assert_same_orbits(Cubed, Slope, [0.0; 3]);
    assert_verifies(&Polar);
    assert_verifies(&Spherical);
    assert_verifies(&Guarded);
    assert_verifies(&Signed);
    assert_verifies(&Halves);
}

#[test]
fn a_uniform_field_in_polar_form_is_there_on_the_axis() {
    #[derive(Clone, Copy)]
    struct Polar {
        is_guarded: bool,
    }
    #[derive(Clone, Copy)]
    struct Uniform;

    #[cidg_model]
    impl Polar {
        fn vector_potential(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
            let r = x.hypot(y);
            let (mut sin, mut cos) = y.atan2(x).sin_cos();
            if self.is_guarded {
                sin = if r > 0.0 { y / r } else { 0.0 };
                cos = if r > 0.0 { x / r } else { 0.0 };
            }
            [-0.5 * r * sin, 0.5 * r * cos, 0.0]
        }
    }
    #[cidg_model]
    impl Uniform {
        fn magnetic_field(&self, _: [f64; 3]) -> [f64; 3] {
            [0.0, 0.0, 1.0]
        }
    }
    for model in [true, false].map(|is_guarded| Polar { is_guarded }) {
        let field = Vector3::from(model.cidg_kernel().at(0.0).magnetic_field_at([0.0, 0.0, 2.0]));
        assert!((field - Vector3::z()).norm() < 1e-15, "{field:?}");
        assert_same_orbits(model, Uniform, [0.0; 3]);
        assert_verifies(&model);
    }
}

#[test]
fn a_tip_has_no_force_and_a_pole_has_no_value() {
    potential!(Cone, |x, y, z| x.hypot(y) * (1.0 + z * z));
    potential!(Cusp, |x, _, _| x.abs().sqrt());
    potential!(Pole, |x, y, _| 1.0 / x.hypot(y));
    let along = end(Cone, CidgC, State::new([0.0; 3], [0.0, 0.0, 1.0]));
    assert_eq!((along.position().xy().norm(), along.velocity()), (0.0, Vector3::z()));
    assert_eq!(Cusp.cidg_kernel().at(0.0).potential_at([0.0; 3]), (0.0, [0.0; 3]));
    assert!(Pole.cidg_kernel().at(0.0).potential_at([0.0; 3]).1[0].is_nan());
}

#[test]
fn a_polar_angle_by_acos_keeps_its_digits_next_to_the_axis() {
    potential!(Colatitude, |x, y, z| {
        let r = (x * x + y * y + z * z).sqrt();
        r * (z / r).acos().sin() * y.atan2(x).cos()
    });
    potential!(Latitude, |x, y, z| {
        let r = x.hypot(y).hypot(z);
        r * (z / r).asin().cos() * y.atan2(x).cos()
    });
    potential!(Axial, |x, y, z| {
        let r = (x * x + y * y + z * z).sqrt();
        r * (x / r).acos().cos()
    });
    for distance in [0.0, 1e-12, 1e-9, 1e-7] {
        assert_same_orbits(Colatitude, Slope, [distance, 0.0, 1.0]);
        assert_same_orbits(Axial, Slope, [5.0, distance, 0.0]);
    }
    assert_same_orbits(Latitude, Slope, [1e-9, 0.0, -1.0]);
}

#[test]
fn a_removable_singularity_lets_a_particle_rest_beside_it() {
    potential!(Cloud, |x, y, z| {
        let r = (x * x + y * y + z * z).sqrt();
        -(if r == 0.0 { std::f64::consts::FRAC_2_SQRT_PI } else { cidg::math::erf(r) / r })
    });
    let stepper = Stepper::new(OnTape(Cloud), CidgC, 0.05).unwrap();
    for distance in [0.0, 1e-14, 1e-11, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5] {
        for direction in [Vector3::x(), Vector3::new(0.6, -0.48, 0.64)] {
            let mut state = State::new(distance * direction, [0.0; 3]);
            let energy = stepper.energy(&state);
            stepper.advance(&mut state, 200).unwrap_or_else(|error| panic!("{distance}: {error}"));
            // The rounding of U is the energy of an amplitude of 2e-8.
            assert!(state.position().norm() < distance + 2e-7, "{distance}: {state:?}");
            assert!((stepper.energy(&state) - energy).abs() < 2e-14, "{distance}: {state:?}");
        }
    }
}

#[test]
fn verify_looks_at_the_axis() {
    // Within the guard the function is flat, and no scattered point is there.
    potential!(Flattened, |x, y, _| if x.hypot(y) < 1e-30 { 0.0 } else { x });
    potential!(Patched, |x, y, _| if x.hypot(y) < 1e-20 { 0.0 } else { x });
    for report in [
        verify_portable(&Flattened, [-1.0..=2.0, -3.0..=1.0, 1.0..=2.0]),
        verify_portable(&Patched, [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0]),
    ] {
        assert!(report.to_string().contains("FAILED grad U"), "{report}");
    }
}

#[test]
fn verify_says_that_the_field_of_a_hard_edge_is_lost() {
    struct Solenoid {
        fringe: f64,
    }

    #[cidg_model]
    impl Solenoid {
        fn vector_potential(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
            let hard = if z.abs() < 0.4 { 1.0 } else { 0.0 };
            let soft = 1.0 / (1.0 + ((z.abs() - 0.4) / self.fringe).exp());
            let profile = if self.fringe > 0.0 { soft } else { hard };
            [-y * profile, x * profile, 0.0]
        }
    }
    for (fringe, is_lost) in [(0.0, true), (0.1, false), (1e-5, false)] {
        let report = verify_portable(&Solenoid { fringe }, [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0]);
        assert_eq!(
            report.to_string().contains("the field of that edge is lost"),
            is_lost,
            "{report}"
        );
    }
}
