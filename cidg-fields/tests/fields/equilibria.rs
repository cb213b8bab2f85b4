//! G-EQDSK files that are written from a formula.

use std::f64::consts::TAU;

use cidg_core::method::CidgC;
use cidg_core::trace::{Reason, Tracer};
use cidg_core::{Species, Stepper};
use cidg_fields::{Equilibrium, ModelFile};

use crate::{assert_near, assert_refused, fields, source, written};

const R0: f64 = 1.7;
const EDGE: f64 = 0.5;
/// The poloidal field over the minor radius, and F at the edge.
const SHEAR: f64 = 0.6;
const F: f64 = 3.4;

/// Circles of the flux R A_φ = −SHEAR R0 ρ² / 2, whose current runs anticlockwise, and F falls outward.
/// The file has that flux times `factor`.
pub fn file(factor: f64, size: usize) -> String {
    let psi = |square: f64| factor * -0.5 * SHEAR * R0 * square + 0.3;
    let profile = |of: &dyn Fn(f64) -> f64| {
        (0..size).map(|n| of(n as f64 / (size - 1) as f64)).collect::<Vec<_>>()
    };
    let f = |level: f64| F * (1.1 - 0.1 * level);
    let q = |level: f64| f(level) / (SHEAR * R0 * (R0 * R0 - EDGE * EDGE * level).sqrt());
    let current = TAU * EDGE * EDGE * SHEAR / 1.256_637e-6;
    let mut scalars =
        vec![1.6, 1.6, R0, R0 - 0.8, 0.0, R0, 0.0, psi(0.0), psi(EDGE * EDGE), F / R0, current];
    scalars.resize(20, 0.0);
    let offsets = profile(&|share| 1.6 * share - 0.8);
    let grid =
        offsets.iter().flat_map(|z| offsets.iter().map(move |r| psi(r * r + z * z))).collect();
    let circle = |radius: f64| {
        let angles = (0..=40).map(|n| TAU * f64::from(n) / 40.0);
        block(angles.flat_map(|angle| [R0 + radius * angle.cos(), radius * angle.sin()]).collect())
    };
    let blocks = [scalars, profile(&f), vec![0.0; 3 * size], grid, profile(&q)].map(block).concat();
    format!(
        "  TEST  01/01/2000  #1   3{size:4}{size:4}\n{blocks}   41   41\n{}{}",
        circle(EDGE),
        circle(0.6)
    )
}

/// As Fortran writes 5e16.9, so that a minus sign touches the number before it.
fn block(numbers: Vec<f64>) -> String {
    let text = |number: &f64| {
        let text = format!("{number:.9e}");
        let (mantissa, exponent) = text.split_once('e').unwrap();
        format!("{mantissa:>12}E{:+03}", exponent.parse::<i32>().unwrap())
    };
    numbers.chunks(5).map(|line| line.iter().map(text).collect::<String>() + "\n").collect()
}

/// B at a point with y = 0.
fn exact(r: f64, z: f64) -> [f64; 3] {
    let level = ((r - R0).powi(2) + z * z) / (EDGE * EDGE);
    [SHEAR * R0 * z / r, F * (1.1 - 0.1 * level.min(1.0)) / r, -SHEAR * R0 * (r - R0) / r]
}

#[test]
fn every_convention_gives_the_same_field() {
    for (factor, unit, sign) in
        [(1.0, "Wb/rad", "-1"), (-1.0, "Wb/rad", "+1"), (TAU, "Wb", "-1"), (-TAU, "Wb", "+1")]
    {
        let model = source("geqdsk", file(factor, 65), "").unwrap();
        for (r, z) in [(1.9, 0.1), (1.55, -0.2), (2.4, 0.5)] {
            assert_near(fields(&model, [r, 0.0, z]).2, exact(r, z), 1e-6);
        }
        let notes = model.notes().join("\n");
        assert!(
            notes.contains(&format!("psi_unit = \"{unit}\""))
                && notes.contains(&format!("poloidal_sign = {sign}"))
        );
        assert!(!notes.contains("warning"), "{notes}");
        assert!((model.equilibrium().unwrap().psi_n([0.0, R0 + 0.25, 0.0]) - 0.25).abs() < 1e-8);
    }
}

#[test]
fn each_decision_can_be_overridden() {
    let model =
        source("geqdsk", file(1.0, 33), "psi_unit = 'Wb'\npoloidal_sign = 1\ntoroidal_sign = -1")
            .unwrap();
    let [r, phi, z] = exact(1.8, 0.1);
    assert_near(fields(&model, [1.8, 0.0, 0.1]).2, [-r / TAU, -phi, -z / TAU], 1e-5);
    let refusal = model.equilibrium().unwrap().clone().with_toroidal_sign(0).err().unwrap();
    assert!(refusal.to_string().contains("1 or -1, not 0"));
}

#[test]
fn a_potential_can_be_a_flux_function() {
    let path = written(file(1.0, 33));
    let model: ModelFile =
        format!("potential = '1e3 * psi_n^2'\n[[source]]\ngeqdsk = '{}'", path.display())
            .parse()
            .unwrap();
    let (potential, electric, _) = fields(&model, [R0, 0.0, 0.25]);
    assert!((potential - 62.5).abs() < 1e-5);
    assert_near(electric, [0.0, 0.0, -1e3], 1e-7);
    let stepper = Stepper::new(model, CidgC, 1.0).unwrap().with_guiding_centre().unwrap();
    let report = stepper.verify([1.4..=2.0, -0.2..=0.2, -0.3..=0.3]);
    assert!(report.passed(), "{report}");
}

#[test]
fn a_particle_ends_on_the_limiter() {
    let equilibrium = Equilibrium::open(written(file(1.0, 33))).unwrap();
    let model = source("geqdsk", file(1.0, 33), "").unwrap();
    let start = Species::ALPHA.start(&model, [R0 + 0.45, 0.0, 0.0], 3.5e6, 1.9).unwrap();
    let stepper = Stepper::new(model, CidgC, 2e-9).unwrap().with_species(Species::ALPHA);
    let end =
        Tracer::for_steps(&stepper, 10_000).with_wall(|at| equilibrium.clearance(at)).trace(start);
    let at = end.state().position();
    assert_eq!(end.reason(), Reason::Wall(0));
    // Between the circle of its corners and that of the middles of its sides.
    assert!((0.6 * (TAU / 80.0).cos()..0.6 + 1e-9).contains(&(at.xy().norm() - R0).hypot(at.z)));
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    let whole = file(1.0, 9);
    let read = |text: &str| source("geqdsk", text, "");
    assert_refused(read(&whole[..whole.len() / 3]), &["line ", "cut short"]);
    assert_refused(read(&whole[..whole.len() - 8]), &["line ", "middle of a number"]);
    assert_refused(read(&whole.replacen("   9   9", " 9999 9999", 1)), &["line ", "9999"]);
    assert_refused(read(&whole.replacen("   9   9", "   9   8", 1)), &["line ", "sizes"]);
    assert_refused(
        read(&whole.replacen("3.740000000E+00", "***************", 1)),
        &["line 6, column 2", "in F"],
    );
    assert_refused(read("x,y,z\n"), &["line 1", "two sizes"]);
}

/// The toroidal momentum of a trapped 80 keV deuteron has no drift, and its orbit has the same extent
/// whether it is traced whole or as a guiding centre.
pub fn assert_keeps_momentum(model: &ModelFile, start: [f64; 3]) {
    const SPAN: f64 = 1e-3;
    let (equilibrium, ion) = (model.equilibrium().unwrap(), Species::DEUTERON);
    let (start, k) = (ion.start(model, start, 80e3, 1.2).unwrap(), ion.charge_to_mass());
    let stepper = |step| Stepper::new(model.clone(), CidgC, step).unwrap().with_species(ion);
    let orbit = stepper(2e-9);
    let results = [orbit.clone(), stepper(2e-8).with_guiding_centre().unwrap()].map(|stepper| {
        let (mut momenta, mut radii) = (Vec::new(), Vec::new());
        let tracer =
            Tracer::until(&stepper, SPAN).unwrap().with_sample_interval(SPAN / 2e4).unwrap();
        let end = tracer.trace_into(start, |event| {
            let (state, local) = (event.state(), stepper.diagnostics(&event.state()));
            let (x, field) = (state.position(), stepper.magnetic_field(state.position()));
            let along = state
                .u_parallel()
                .map_or(state.velocity(), |parallel| parallel * field.normalize());
            momenta.push(x.cross(&along).z + k * equilibrium.poloidal_flux(x));
            radii.push(local.guiding_centre().xy().norm());
            Ok(())
        });
        assert_eq!(end.unwrap().reason(), Reason::Finished);
        let mean = |part: &[f64]| part.iter().sum::<f64>() / part.len() as f64;
        let scale = start.position().xy().norm() * start.velocity().norm();
        let drift = (mean(&momenta[15_000..]) - mean(&momenta[..5_000])) / scale;
        let extent = [f64::min, f64::max].map(|pick| radii.iter().copied().reduce(pick).unwrap());
        println!("toroidal momentum drifts by {drift:.1e} of R v; R spans {extent:.4?}");
        assert!(drift.abs() < 2e-5, "{drift:e}");
        extent
    });
    // They differ at the second order in the gyro-radius, and by the first in the pitch of the start.
    let radius = orbit.diagnostics(&start).gyro_radius();
    assert!(
        (0..2).all(|end| (results[0][end] - results[1][end]).abs() < radius),
        "{results:?}, {radius}"
    );
}

#[test]
fn a_fast_ion_keeps_its_toroidal_momentum() {
    assert_keeps_momentum(&source("geqdsk", file(1.0, 65), "").unwrap(), [R0 + 0.3, 0.0, 0.0]);
}

#[test]
fn a_limiter_may_be_padded_or_listed_twice_and_a_flag_may_follow_the_sizes() {
    let plain = file(1.0, 33).replacen("  33  33\n", "  33  33   1\n", 1);
    let (front, outlines) = plain.split_once("   41   41\n").unwrap();
    let limiter = &outlines[outlines.len() / 2..];
    for (count, more) in [(43, "0.0 0.0 0.0 0.0\n"), (82, limiter)] {
        let equilibrium =
            Equilibrium::open(written(format!("{front}   41{count:5}\n{outlines}{more}"))).unwrap();
        assert_eq!(equilibrium.limiter().len(), 41);
        assert!(
            equilibrium.clearance([R0 + 0.55, 0.0, 0.0]) > 0.0
                && equilibrium.clearance([R0 + 0.65, 0.0, 0.0]) < 0.0
        );
    }
}
