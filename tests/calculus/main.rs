//! Properties of the compiler's output, on random formulas.

mod formula;

use cidg_core::__private::prelude::Span;
use cidg_core::__private::{Fields, Generated, Sweep, Tape, newton_at};
use cidg_fields::ModelFile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use formula::{Formula, Rounded};

fn compile(potential: &Formula) -> Tape {
    let text = format!("potential = '{potential}'\nmagnetic_field = ['y * z', 'x', '1 + x * y']");
    text.parse::<ModelFile>().unwrap().cidg_kernel()
}

fn point() -> impl Strategy<Value = [f64; 3]> {
    [-1.0..1.0, -1.0..1.0, -1.0..1.0]
}

fn moved(from: [f64; 3], by: f64, direction: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| from[i] + by * direction[i])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_discrete_gradient_gives_the_change_of_the_potential(
        u in formula::any(true), from in point(), direction in point(), digits in 0..17,
    ) {
        let to = moved(from, 0.1_f64.powi(digits), direction);
        let gradient = compile(&u).at(0.0).discrete_gradient_at(from, to);
        let work: f64 = (0..3).map(|i| gradient[i] * (to[i] - from[i])).sum();
        let corners = [from, [to[0], from[1], from[2]], [to[0], to[1], from[2]], to].map(|at| u.at(at, 0).0);
        let noise: f64 = corners.iter().map(|corner| corner.error).sum();
        prop_assert!((work - (corners[3].value - corners[0].value)).abs() <= 8.0 * noise, "{u}: {work} {corners:?}");
    }

    #[test]
    fn a_leg_without_length_gives_the_derivative(u in formula::any(true), at in point()) {
        let compiled = compile(&u);
        let (quotients, plain) = (compiled.at(0.0).discrete_gradient_at(at, at), compiled.at(0.0).potential_at(at).1);
        for axis in 0..3 {
            let Rounded { value, error } = u.at(at, axis).1;
            for found in [quotients[axis], plain[axis]] {
                prop_assert!((found - value).abs() <= 8.0 * error, "{u}: {found} {value} ± {error}");
            }
        }
    }

    #[test]
    fn the_jacobian_is_the_derivative_of_the_residual(
        u in formula::any(false), x in point(), v in point(), digits in 0..12,
    ) {
        let (compiled, v) = (compile(&u), v.map(|v| v * 0.1_f64.powi(digits)));
        for (sweep, newton_at) in [Sweep::Forward, Sweep::Backward].into_iter().flat_map(|sweep| {
            [newton_at::<false, Tape>, newton_at::<true, Tape>].map(|newton| (sweep, newton))
        }) {
            let newton = |unknown: [f64; 3]| newton_at(&compiled, sweep, [x, v, unknown], Span::new(0.2, -1.5, 0.0, 0.0));
            let here = newton([0.0; 3]);
            let scale = here.jacobian.as_flattened().iter().chain(&here.residual).fold(1.0_f64, |largest, entry| largest.max(entry.abs()));
            for (j, direction) in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].into_iter().enumerate() {
                let [ahead, behind] = [1e-5, -1e-5].map(|by| newton(moved([0.0; 3], by, direction)).residual);
                for i in 0..3 {
                    let (found, expected) = (here.jacobian[i][j], (ahead[i] - behind[i]) / 2e-5);
                    prop_assert!((found - expected).abs() <= 1e-8 * scale, "{u}: {sweep:?} {i} {j}: {found} {expected}");
                }
            }
        }
    }
}
