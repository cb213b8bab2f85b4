//! Tables: what they interpolate, and their quotients.

use std::f64::consts::TAU;

use cidg::method::{Boris, CidgB, CidgC};
use cidg::nalgebra::Vector3;
use cidg::{Axis, Ensemble, Error, Method, Model, Spline, State, Stepper, Sum, cidg_model};

use crate::assert_verifies;

fn uneven(count: u8) -> Axis {
    Axis::new((0..count).map(|n| 3.0 * (f64::from(n) / f64::from(count - 1)).powf(1.5) - 1.5))
}

fn cubic([x, y, z]: [f64; 3]) -> f64 {
    (1.0 + x - 2.0 * x.powi(3)) * (y.powi(3) - y + 0.5) * (2.0 + z * z - z.powi(3)) + x * y
}

fn points() -> impl Iterator<Item = [f64; 3]> {
    let mut random = fastrand::Rng::with_seed(14);
    (0..2000).map(move |_| [(); 3].map(|()| 3.0 * random.f64() - 1.5))
}

#[test]
fn a_cubic_is_exact_on_any_grid() {
    let spline = Spline::sampled([uneven(9), Axis::even(-1.5..=1.5, 4), uneven(5)], cubic).unwrap();
    assert!(points().all(|at| (spline.at(at) - cubic(at)).abs() < 1e-12));
    let short = Spline::sampled([uneven(3), uneven(2)], |[x, y]| x * x * y).unwrap();
    let [by_x, by_y] = short.gradient([0.3, 0.7]);
    assert!((by_x - 0.42).abs() < 1e-14 && (by_y - 0.09).abs() < 1e-14);
    assert!(spline.at([1.5, -1.5, 1.5]).is_finite() && spline.at([1.500_001, 0.0, 0.0]).is_nan());
}

#[test]
fn only_the_cells_beside_a_hole_are_lost() {
    let is_hole =
        |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z) < 0.3 || (x, y, z) == (0.75, 0.75, -0.75);
    let axes = [(); 3].map(|()| Axis::new((-12..=12).map(|n| f64::from(n) / 8.0)));
    let spline =
        Spline::sampled(axes, |at| if is_hole(at) { f64::NAN } else { cubic(at) }).unwrap();
    for at in points().chain([[0.8, 0.7, -0.7], [0.0; 3]]) {
        let corner = |n: usize| {
            [0, 1, 2].map(|axis| ((8.0 * at[axis]).floor() + (n >> axis & 1) as f64) / 8.0)
        };
        if (0..8).map(corner).any(is_hole) {
            assert!(spline.at(at).is_nan(), "{at:?}");
        } else {
            assert!((spline.at(at) - cubic(at)).abs() < 1e-11, "{at:?}");
        }
    }
    assert!(
        spline.at([0.625, 0.75, -0.75]).is_finite(),
        "a face belongs to the cell that has values"
    );
}

#[test]
fn a_periodic_axis_has_no_seam() {
    let open = Axis::even(1.0..=1.0 + TAU * 63.0 / 64.0, 64);
    for axis in [open, Axis::even(1.0..=1.0 + TAU, 65)] {
        let spline = Spline::sampled([axis.with_period(TAU)], |[x]| x.sin()).unwrap();
        // The error of a cubic spline is h⁴/384 where no end disturbs it.
        assert!(points().all(|[x, ..]| (spline.at([9.0 * x]) - (9.0 * x).sin()).abs() < 2.5e-7));
    }
}

#[test]
fn a_wrong_table_is_refused() {
    let refusal =
        |axis, values: &[f64]| Spline::new([axis], values.iter().copied()).unwrap_err().to_string();
    let three = || Axis::even(0.0..=1.0, 3);
    for (message, cause) in [
        (refusal(three(), &[1.0, 2.0]), "number of values is 2"),
        (refusal(three(), &[1.0; 4]), "number of values is 4"),
        (refusal(three(), &[1.0, f64::INFINITY, 1.0]), "finite or NaN"),
        (refusal(three(), &[1.0, f64::NAN, 1.0]), "every corner"),
        (refusal(three().with_period(1.0), &[1.0, 2.0, 3.0]), "the same as there"),
        (refusal(three().with_period(0.5), &[1.0; 3]), "period"),
        (refusal(Axis::new([0.0, 2.0, 1.0]), &[1.0; 3]), "above the one before"),
        (refusal(Axis::even(0.0..=1.0, usize::MAX), &[]), "at most"),
        (refusal(Axis::new([]), &[]), "at least 2"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

#[derive(Clone)]
struct Tables {
    profile: Spline<1>,
    flux: Spline<2>,
    bumps: Vec<Spline<3>>,
    shear: Spline<3, [f64; 3]>,
}

#[cidg_model]
impl Tables {
    fn potential(&self, position: Vector3<f64>) -> f64 {
        let (radius, angle) = (position.x.hypot(position.y), position.y.atan2(position.x));
        let bumps: f64 = self.bumps.iter().map(|bump| bump.at([radius, angle, position.z])).sum();
        self.profile.at([self.flux.at([radius, position.z])]) + radius.powi(4) * bumps
    }

    fn vector_potential(&self, position: Vector3<f64>) -> Vector3<f64> {
        let [by_x, by_y] = self.flux.gradient([position.x, position.y]);
        self.shear.vector_at(position) + Vector3::new(by_y, 0.0, by_x)
    }
}

fn tables() -> Tables {
    let around = Axis::even(0.0..=TAU / 3.0, 7).with_period(TAU / 3.0);
    let bump =
        Spline::sampled([uneven(6), around, uneven(7)], |[r, phi, z]| (3.0 * phi + z).cos() * r)
            .unwrap();
    let vectors = (0..125).map(|n| [1.0, 2.0, 3.0].map(|k| (k * f64::from(n)).sin()));
    Tables {
        profile: Spline::sampled([uneven(8)], |[psi]| psi.exp()).unwrap(),
        flux: Spline::sampled([uneven(12), uneven(9)], |[r, z]| (r * r + z).sin()).unwrap(),
        bumps: vec![bump.clone(), bump],
        shear: Spline::of_vectors([(); 3].map(|()| uneven(5)), vectors).unwrap(),
    }
}

#[test]
fn tables_go_anywhere_in_a_model() {
    assert_verifies(&tables());
    assert_verifies(&Sum(
        Well(Spline::sampled([uneven(5), uneven(4)], |[x, y]| x * y).unwrap()),
        tables(),
    ));
}

fn assert_same_bits<M: Model, S: Method>(stepper: &Stepper<M, S>, starts: &[State]) {
    let mut ensemble: Ensemble = starts.iter().copied().collect();
    stepper.advance_all(&mut ensemble, 25);
    assert!((1..starts.len()).contains(&ensemble.failures().len()));
    for (index, mut state) in starts.iter().copied().enumerate() {
        assert_eq!(stepper.advance(&mut state, 25).is_ok(), ensemble.status(index).is_ok());
        assert_eq!(state, ensemble.state(index));
    }
}

#[test]
fn an_ensemble_reads_what_each_particle_reads_alone() {
    let holed = |[x, y]: [f64; 2]| if x.hypot(y) < 0.2 { f64::NAN } else { (x * y).sin() };
    let well = Well(Spline::sampled([uneven(20), uneven(17)], holed).unwrap());
    let starts: Vec<State> = points()
        .zip(points().skip(1))
        .take(37)
        .map(|(x, v)| State::new(x.map(|x| 0.7 * x), v))
        .collect();
    assert_same_bits(&Stepper::new(tables(), CidgC, 0.02).unwrap(), &starts);
    assert_same_bits(&Stepper::new(Sum(well.clone(), tables()), CidgB, 0.02).unwrap(), &starts);
    assert_same_bits(&Stepper::new(well, Boris, 0.02).unwrap(), &starts);
}

#[derive(Clone)]
struct Well(Spline<2>);

#[cidg_model]
impl Well {
    fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
        self.0.at([x, y])
    }

    fn magnetic_field(&self, _position: [f64; 3]) -> [f64; 3] {
        [0.0, 0.0, 0.7]
    }
}

#[test]
fn a_quotient_loses_no_digits_on_any_leg() {
    let well =
        Well(Spline::sampled([Axis::even(-2.0..=2.0, 41), uneven(4)], |[x, _]| x.powi(3)).unwrap());
    for length in (0..17).map(|power| 0.1_f64.powi(power)) {
        // Each of these legs crosses the knot at 1.
        let (a, b) = (1.0 - 0.7 * length, 1.0 + 0.3 * length);
        let found = well.discrete_gradient([a, 0.0, 0.0], [b, 0.0, 0.0]).x;
        assert!((found / (a * a + a * b + b * b) - 1.0).abs() < 1e-14, "{length:e}: {found}");
    }
}

#[test]
fn the_energy_is_kept_across_cells_and_a_particle_stops_at_the_edge() {
    let bumpy = |[x, y]: [f64; 2]| x * x + y * y + 0.05 * (7.0 * x).sin() * (5.0 * y).cos();
    let well = Well(Spline::sampled([uneven(40), Axis::even(-1.5..=1.5, 33)], bumpy).unwrap());
    let stepper = Stepper::new(well, CidgC, 0.03).unwrap();
    let mut state = State::new([0.6, 0.1, 0.0], [0.2, 0.9, 0.0]);
    let (energy, mut largest) = (stepper.energy(&state), 0.0_f64);
    for _ in 0..1000 {
        stepper.advance(&mut state, 10_000).unwrap();
        largest = largest.max((stepper.energy(&state) / energy - 1.0).abs());
    }
    println!("the largest energy error in 1e7 steps through a table: {largest:.1e}");
    assert!(largest < 1e-12, "{largest:e}");

    let mut fast = State::new([0.0; 3], [5.0, 0.0, 0.0]);
    let error = stepper.advance(&mut fast, 100).unwrap_err();
    assert!(matches!(error, Error::OutsideTable { .. }) && error.completed_steps() > 5, "{error}");
    assert!((1.35..1.5).contains(&fast.position().x));
    let error = stepper.advance(&mut State::new([2.0, 0.0, 0.0], [0.0; 3]), 1).unwrap_err();
    assert!(matches!(error, Error::OutsideTable { completed_steps: 0, .. }));
}

#[test]
fn a_graph_and_its_data_pass_from_one_build_to_another() {
    use cidg::__private::prelude::{Blueprint, Carried, Data};
    use cidg::__private::{Fields, Tape};

    // As libraries of ABI version 2 write it: U = p sin(x) + s(y), with a spline s.
    let graph = "8 9 9 9 9 9 9\ncoordinate 0:\ncoordinate 1:\nparameter 3:p\nsin_cos 0 0:\npart 0 3:\nmul 0 2 4:\
        \nparameter 7:s\nlookup 0 6 1:\nadd 0 5 7:\nconstant 0:";
    let blueprint = Blueprint::decode([graph.to_owned(), String::new()]).unwrap();
    assert_eq!(blueprint.encode()[0], graph);
    let mut data = Data::default();
    data.spline(&Spline::sampled([Axis::new([0.0, 0.4, 1.0, 1.5, 2.0])], |[y]| y.powi(3)).unwrap());
    data.push(0, &[1.0, 2.0]);
    let numbers = data.flatten();
    assert_eq!(
        numbers[..15],
        [1.0, 1.0, 4.0, 94.0, 1.0, 1.0, 1.0, 0.0, 0.0, 11.0, 0.0, 0.0, 83.0, 90.0, 90.0]
    );
    let tape = Tape::new(&blueprint, vec![2.0, 0.0], Data::unflatten(&numbers).unwrap());
    assert!(
        (tape.at(0.0).potential_at([0.5, 1.2, 0.0]).0 - (2.0 * 0.5_f64.sin() + 1.728)).abs()
            < 1e-14
    );
    assert_eq!(tape.data().flatten(), numbers);
}
