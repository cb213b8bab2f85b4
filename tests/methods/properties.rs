//! Order, energy and symmetry.

use cidg::__private::AnyMethod;
use cidg::method::Lim;
use cidg::nalgebra::{DVector, Vector3};
use cidg::{Ensemble, Method, Model, State, Stepper};
use cidg_models::{Drift, Quartic, Tokamak};

use crate::fields::{
    AT_BORIS_POINT, Coupled, LINE_INTEGRALS, Well, after, distance, energy_error, methods, start,
};

const TIME: f64 = 4.0;

/// The end of the `Coupled` orbit by classical Runge–Kutta, with ∇U worked out on paper.
fn exact_end() -> State {
    type Phase = [Vector3<f64>; 2];
    let slope = |[p, v]: Phase| -> Phase {
        let (phase, damping) = (p.x * p.y + p.z, (-0.3 * p.z * p.z).exp());
        let gradient = phase.cos() * damping * Vector3::new(p.y, p.x, 1.0)
            + Vector3::new(2.0 * p.x / (2.0 + p.x * p.x), 0.0, -0.6 * p.z * phase.sin() * damping);
        let field = Vector3::new(0.3 * p.z.tanh(), 0.2 * p.x.cos(), 1.0 + 0.1 * p.y);
        [v, v.cross(&field) - gradient]
    };
    let moved = |z: Phase, h: f64, by: Phase| [z[0] + h * by[0], z[1] + h * by[1]];
    let (steps, mut z) = (8000, [start().position(), start().velocity()]);
    let h = TIME / f64::from(steps);
    for _ in 0..steps {
        let a = slope(z);
        let b = slope(moved(z, h / 2.0, a));
        let c = slope(moved(z, h / 2.0, b));
        let d = slope(moved(z, h, c));
        z = moved(z, h / 6.0, [0, 1].map(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]));
    }
    State::new(z[0], z[1])
}

fn assert_order(method: impl Method, steps: u64, expected: f64) {
    let exact = exact_end();
    let error = |steps: u64| {
        let stepper = Stepper::new(Coupled, method, TIME / steps as f64).unwrap();
        distance(&after(&stepper, start(), steps), &exact)
    };
    let order = (error(steps) / error(2 * steps)).log2();
    assert!((order - expected).abs() < 0.15, "{method} has order {order}");
}

#[test]
fn orders() {
    assert_order(AnyMethod::BDLI, 64, 2.0);
    assert_order(AnyMethod::lim::<1, 1>(), 64, 2.0);
    assert_order(AnyMethod::lim::<2, 1>(), 64, 2.0);
    assert_order(AnyMethod::lim::<2, 2>(), 32, 4.0);
    assert_order(AnyMethod::lim::<4, 2>(), 32, 4.0);
    assert_order(AnyMethod::lim::<3, 3>(), 16, 6.0);
    assert_order(AnyMethod::lim::<16, 3>(), 16, 6.0);
    assert_order(Lim::<8, 4>, 10, 8.0);
    assert_order(AnyMethod::CIDG_C4, 32, 4.0);
    assert_order(AnyMethod::CIDG_C6, 12, 6.0);
    assert_order(AnyMethod::CIDG_B, 64, 2.0);
    assert_order(AnyMethod::CIDG_B4, 32, 4.0);
    assert_order(AnyMethod::CIDG_B6, 12, 6.0);
}

#[test]
fn line_integrals_keep_a_polynomial_energy_up_to_their_degree_and_no_further() {
    let limits = [
        ("bdli", 6),
        ("lim-1-1", 2),
        ("lim-2-1", 4),
        ("lim-3-1", 6),
        ("lim-2-2", 2),
        ("lim-4-2", 4),
        ("lim-3-3", 2),
        ("lim-6-3", 4),
    ];
    for (name, degree) in limits {
        let error = |degree| {
            let method: AnyMethod = name.parse().unwrap();
            energy_error(&Stepper::new(Well::of_degree(degree), method, 0.6).unwrap(), start(), 300)
        };
        assert!(error(degree) < 2e-14, "{name}: {:e}", error(degree));
        assert!(error(degree + 2) > 1e-12, "{name}: {:e}", error(degree + 2));
    }
}

#[test]
fn compositions_and_fine_quadrature_keep_any_energy() {
    let others = [AnyMethod::CIDG_C4, AnyMethod::CIDG_C6, AnyMethod::lim::<16, 2>()];
    for method in others.into_iter().chain(AT_BORIS_POINT) {
        // Later the orbit is so far out that rounding x y alone costs more than this.
        let error = energy_error(&Stepper::new(Coupled, method, 0.3).unwrap(), start(), 500);
        assert!(error < 2e-14, "{method}: {error:e}");
    }
}

#[test]
fn boris_loses_the_energy_that_the_others_keep() {
    let start = State::new([0.0, 1.0, 0.1], [0.09, 0.55, 0.3]);
    let error = |method| energy_error(&Stepper::new(Quartic, method, 0.05).unwrap(), start, 20_000);
    assert!(error(AnyMethod::BORIS) > 0.1);
    for method in methods().chain([AnyMethod::CIDG_I, AnyMethod::CIDG_II, AnyMethod::CIDG_C]) {
        assert!(error(method) < 1e-12, "{method}: {:e}", error(method));
    }
}

/// Round-off has no preferred sign, so it averages out over particles. A decimal step and weights
/// such as 5/18 are what can give it one.
#[test]
fn rounding_leaves_no_drift() {
    fn check(stepper: &Stepper<impl Model, AnyMethod>, position: [f64; 3], velocity: [f64; 3]) {
        let start = |n: u8| State::new(position, velocity.map(|v| v * (1.0 + 1e-3 * f64::from(n))));
        let mut ensemble: Ensemble = (0..64).map(start).collect();
        stepper.advance_all(&mut ensemble, 60_000);
        assert_eq!(ensemble.failures().len(), 0);
        let change = |(end, n)| stepper.energy(&end) - stepper.energy(&start(n));
        let changes = DVector::from_iterator(64, ensemble.states().zip(0..).map(change));
        let standard_errors = changes.mean() / (changes.variance() / 64.0).sqrt();
        assert!(standard_errors.abs() < 4.0, "{stepper:?}: {standard_errors}");
    }
    let stepper = Stepper::new(Quartic, AnyMethod::BDLI, 0.02).unwrap();
    check(&stepper, [0.0, 1.0, 0.1], [0.09, 0.55, 0.3]);
    for method in [AnyMethod::lim::<2, 2>(), AnyMethod::lim::<3, 3>()] {
        check(&Stepper::new(Tokamak, method, 0.3).unwrap(), [1.05, 0.0, 0.0], [0.0, 1e-3, 2e-3]);
    }
}

/// A bias of a hundredth of an ulp in each step would add up to 4e-13.
#[test]
fn the_solver_leaves_no_drift() {
    let start = State::new([0.0, 1.0, 0.0], [0.1, 0.01, 0.0]);
    for method in [AnyMethod::lim::<6, 1>(), AnyMethod::lim::<8, 2>(), AnyMethod::lim::<8, 3>()] {
        let stepper = Stepper::new(Drift::default(), method, 0.3).unwrap();
        let error = stepper.energy(&after(&stepper, start, 200_000)) / stepper.energy(&start) - 1.0;
        assert!(error.abs() < 4e-14, "{method}: {error:e}");
    }
}

#[test]
fn steps_backward_undo_steps_forward() {
    for method in methods() {
        let go = |h: f64, from| after(&Stepper::new(Coupled, method, h).unwrap(), from, 40);
        let there = go(0.2, start());
        assert!(distance(&there, &start()) > 0.1);
        assert!(distance(&go(-0.2, there), &start()) < 1e-13, "{method}");
    }
}

/// A wrong Jacobian gives the same orbit, only slowly.
#[test]
fn line_integrals_converge_in_a_few_iterations() {
    for method in LINE_INTEGRALS {
        let stepper = Stepper::new(Coupled, method, 0.1).unwrap();
        let iterations = stepper.advance_counting(&mut start(), 100).unwrap();
        assert!(iterations <= 500, "{method}: {iterations}");
    }
}

#[test]
fn cidg_b_does_not_iterate_where_the_potential_is_constant() {
    let stepper = Stepper::new(Tokamak, AnyMethod::CIDG_B, 0.3).unwrap();
    let mut state = State::new([1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]);
    assert!(stepper.advance_counting(&mut state, 100).unwrap() <= 200);
}

/// The midpoint lies inside the gyration and feels too little of ∇B. Boris's point does not.
#[test]
fn cidg_b_has_the_guiding_centre_of_a_fine_step() {
    let centre = |method, steps: u64| {
        let stepper = Stepper::new(Tokamak, method, 6000.0 / steps as f64).unwrap();
        let end = after(&stepper, State::new([1.05, 0.0, 0.0], [0.0, 4.816e-4, 2.059e-3]), steps);
        let field = Vector3::from(Tokamak.magnetic_field(end.position().into()));
        end.position() + end.velocity().cross(&field) / field.norm_squared()
    };
    let exact = centre(AnyMethod::lim::<3, 3>(), 60_000);
    let [b, c] =
        [AnyMethod::CIDG_B, AnyMethod::CIDG_C].map(|it| (centre(it, 19_099) - exact).norm());
    assert!(b < 2e-5 && c > 1e-3, "{b:e}, {c:e}");
}
