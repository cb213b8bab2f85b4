//! Ordinary inputs that break code generators.

use cidg::__private::prelude::Span;
use cidg::__private::{Fields, Generated, Sweep, newton_at};
use cidg::method::CidgC;
use cidg::{Model, State, Stepper, cidg_model};

use crate::{assert_verifies, potential};

/// The largest change of the energy in a run, and the last state.
fn run(model: impl Model, h: f64, mut state: State, steps: u64) -> (f64, State) {
    let stepper = Stepper::new(model, CidgC, h).unwrap();
    let (start, mut worst) = (stepper.energy(&state), 0.0_f64);
    for _ in 0..steps {
        stepper.step(&mut state).unwrap();
        let change = (stepper.energy(&state) - start).abs();
        assert!(change.is_finite());
        worst = worst.max(change);
    }
    (worst, state)
}

/// The value, ∂U/∂x, the quotient on the leg along x, and ∂Fₓ/∂uₓ of a step along that leg.
fn along_x(model: &impl Model, from: f64, to: f64) -> [f64; 4] {
    let (kernel, start) = (model.cidg_kernel(), [from, 0.0, 0.0]);
    let (value, gradient) = kernel.at(0.0).potential_at(start);
    let newton = newton_at::<false, _>(
        &kernel,
        Sweep::Forward,
        [start, [to - from, 0.0, 0.0], [0.0; 3]],
        Span::new(1.0, 1.0, 0.0, 0.0),
    );
    [value, gradient[0], model.discrete_gradient(start, [to, 0.0, 0.0]).x, newton.jacobian[0][0]]
}

#[test]
fn no_parentheses_are_lost() {
    potential!(Product, |x, y, _| (y - 2.0) * (x - 1.0));
    potential!(Difference, |a, b, c| a - (b - c));
    potential!(Quotient, |a, b, c| a / (b * c));
    potential!(Negated, |x, y, z| -x.powi(2) - -(y - z) * -(x + z));
    let at = [3.0, 8.0, 0.5];
    assert_eq!(Product.cidg_kernel().at(0.0).potential_at(at), (12.0, [6.0, 2.0, 0.0]));
    assert_eq!(Difference.cidg_kernel().at(0.0).potential_at(at), (-4.5, [1.0, -1.0, 1.0]));
    assert_eq!(Quotient.cidg_kernel().at(0.0).potential_at(at), (0.75, [0.25, -0.093_75, -1.5]));
    assert_eq!(Negated.cidg_kernel().at(0.0).potential_at(at), (-35.25, [-13.5, -3.5, -4.0]));
}

#[test]
fn whole_powers_are_exact_at_zero_and_below() {
    struct Given(f64);

    #[cidg_model]
    impl Given {
        fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
            x.powf(self.0)
        }
    }
    potential!(Cube, |x, _, _| x.powi(3));
    potential!(Square, |x, _, _| x.powf(2.0));
    assert_eq!(along_x(&Cube, 0.0, 0.0), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(along_x(&Cube, -2.0, 1.0), [-8.0, 12.0, 3.0, 1.0]);
    assert_eq!(along_x(&Square, 0.0, 0.0), [0.0, 0.0, 0.0, 1.5]);
    assert_eq!(along_x(&Square, -2.0, -1.0), [4.0, -4.0, -3.0, 1.5]);
    assert_eq!(along_x(&Given(2.0), 0.0, 0.0), [0.0, 0.0, 0.0, 1.5]);
    assert_eq!(along_x(&Given(2.0), -2.0, 1.0), [4.0, -4.0, -1.0, 1.5]);
}

#[test]
fn an_untaken_branch_leaks_no_nan() {
    potential!(Hertz, |x, _, _| if x > 0.0 { x.powf(1.5) } else { 0.0 });
    potential!(Clipped, |x, _, _| x.max(0.0).sqrt() + x.max(0.0).powf(0.3) + x.sqrt().max(0.0));
    assert_eq!(along_x(&Hertz, -2.0, -1.0), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(along_x(&Clipped, -2.0, -1.0), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(along_x(&Hertz, -4.0, 4.0)[2], 1.0);
    let (error, end) = run(Hertz, 0.01, State::new([-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]), 500);
    assert!(error < 1e-15 && end.velocity().x < 0.0, "{error} {end:?}");
}

#[test]
fn a_particle_follows_an_axis_on_which_the_field_has_no_derivative() {
    struct Axial;

    #[cidg_model]
    impl Axial {
        fn magnetic_field(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
            [0.0, 0.0, (x * x + y * y).sqrt()]
        }
    }
    let (_, end) = run(Axial, 0.125, State::new([0.0; 3], [0.0, 0.0, 1.0]), 100);
    assert_eq!(end, State::new([0.0, 0.0, 12.5], [0.0, 0.0, 1.0]));
}

#[test]
fn the_square_of_a_radius_is_smooth_on_the_axis() {
    potential!(ByRadius, |x, y, _| {
        let r = (x * x + y * y).sqrt();
        r * r
    });
    potential!(Disguised, |x, y, _| x.hypot(y) * (x * x + y * y).sqrt());
    potential!(Plain, |x, y, _| x * x + y * y);
    for velocity in [[0.3, 0.1, 0.2], [0.0, 0.3, 0.0], [0.0, 0.0, 1.0]] {
        let start = State::new([0.0; 3], velocity);
        let expected = run(Plain, 0.1, start, 100).1;
        assert_eq!(run(ByRadius, 0.1, start, 100).1, expected);
        assert!(
            (run(Disguised, 0.1, start, 100).1.position() - expected.position()).norm() < 1e-14
        );
    }
}

#[test]
fn far_tails_are_finite() {
    potential!(Bell, |x, _, _| (-x * x).exp());
    potential!(Step, |x, _, _| x.tanh());
    potential!(Sheet, |x, _, _| 1.0 / x.cosh().powi(2));
    potential!(Fermi, |x, _, _| 1.0 / (1.0 + x.exp()));
    potential!(Logistic, |x, _, _| x.exp() / (1.0 + x.exp()));
    assert_eq!(along_x(&Bell, 40.0, 40.5), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(along_x(&Step, 400.0, 401.0), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(along_x(&Step, -400.0, 400.0)[..3], [-1.0, 0.0, 0.0025]);
    assert_eq!(along_x(&Sheet, 800.0, 801.0)[..3], [0.0; 3]);
    assert_eq!(along_x(&Fermi, 800.0, 801.0)[..3], [0.0; 3]);
    assert_eq!(along_x(&Fermi, -200.0, 800.0)[2], -1e-3);
    assert!(along_x(&Logistic, 400.0, 400.001)[1..3].iter().all(|slope| slope.abs() < 1e-15));
}

#[test]
fn crossing_the_cut_of_atan2_keeps_the_energy() {
    potential!(Ripple, |x, y, _| (3.0 * y.atan2(x)).cos() + x * x + y * y);
    potential!(Bare, |x, y, _| (3.0 * y.atan2(x)).cos());
    let (error, end) = run(Bare, 0.01, State::new([-2.0, 0.3, 0.0], [0.0, -3.0, 0.0]), 50);
    assert!(error < 1e-14 && end.position().y < -0.5, "{error} {end:?}");
    // This one circles the origin about 40 times.
    let (error, _) = run(Ripple, 0.01, State::new([-3.0, 0.3, 0.0], [0.0, -4.3, 0.0]), 20_000);
    assert!(error < 1e-13, "{error}");
}

#[test]
fn crossing_a_kink_keeps_the_energy() {
    potential!(Wedge, |x, _, _| x.abs());
    potential!(Branched, |x, _, _| if x < 0.0 { -x } else { x });
    potential!(Largest, |x, _, _| x.max(-x));
    // About 700 crossings.
    let start = State::new([1.0, 0.0, 0.0], [0.1, 0.0, 0.0]);
    for (error, _) in [
        run(Wedge, 0.1, start, 20_000),
        run(Branched, 0.1, start, 20_000),
        run(Largest, 0.1, start, 20_000),
    ] {
        assert!(error < 1e-14, "{error}");
    }
}

#[test]
#[allow(non_snake_case, non_upper_case_globals, dead_code)]
fn a_users_names_may_shadow_ours() {
    struct State;
    struct Result;
    struct L;
    const tau: f64 = 0.5;
    const kick: f64 = 2.0;
    fn sqrt(value: f64) -> f64 {
        value + 1.0
    }
    struct Newton {
        derive: f64,
        r#type: f64,
    }

    #[cidg_model]
    impl Newton {
        fn potential(&self, [x, h, t0]: [f64; 3]) -> f64 {
            let x = x * 2.0;
            let (fma, x0, ux, k) = (x * h, h + t0, t0 * x, x - t0);
            let (Lane, r#fn, λ, select) = (fma * x0, ux * k, k + h, fma - ux);
            let outcome = sqrt(self.derive) * self.r#type;
            Lane * Lane + r#fn * r#fn + λ * λ * tau + select * select * kick + outcome * x
        }
    }
    assert_verifies(&Newton { derive: 0.3, r#type: 0.7 });
}

/// Two mirror images cancel exactly in the user's code, and so they must in the kernel.
#[test]
fn a_plane_of_symmetry_is_never_left() {
    struct Pair(f64);

    #[cidg_model]
    impl Pair {
        fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
            let r2 = x * x + y * y;
            -0.7 / (r2 + (z - self.0).powi(2)).sqrt() - 0.7 / (r2 + (z + self.0).powi(2)).sqrt()
        }

        fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
            let mut b = [0.0; 3];
            for side in [-1.0, 1.0] {
                let dz = z - side * self.0;
                let r2 = x * x + y * y + dz * dz;
                b[0] += 3.0 * x * dz / r2.powf(2.5);
                b[1] += 3.0 * y * dz / r2.powf(2.5);
                b[2] += (3.0 * dz * dz - r2) / r2.powf(2.5);
            }
            b
        }
    }
    let (_, end) = run(Pair(0.9), 0.05, State::new([0.7, 0.2, 0.0], [0.1, 0.4, 0.0]), 2000);
    assert_eq!([end.position().z, end.velocity().z], [0.0; 2]);
}
