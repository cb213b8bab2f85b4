//! Steps that follow the field.

use std::f64::consts::{PI, TAU};

use cidg::Method;
use cidg::method::{CidgB, CidgC4};
use cidg::nalgebra::Vector3;
use cidg::trace::{Direction, Reason};

use super::*;

/// A point mass, a dipole and a cusp at the origin, and a uniform field beyond x = 100.
#[derive(Clone, Copy, Default)]
struct Centre {
    mass: f64,
    moment: f64,
    cusp: f64,
    beyond: f64,
    /// Keeps the first two finite at the origin.
    core: f64,
}

#[cidg_model]
impl Centre {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        -self.mass / (x * x + y * y + z * z + self.core).sqrt()
    }

    fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let r2 = x * x + y * y + z * z + self.core;
        let scale = self.moment / (r2 * r2 * r2.sqrt());
        let beyond = if x > 100.0 { self.beyond } else { 0.0 };
        [
            (self.cusp - 3.0 * z * scale) * x,
            (self.cusp - 3.0 * z * scale) * y,
            (r2 - 3.0 * z * z) * scale - 2.0 * self.cusp * z + beyond,
        ]
    }
}

fn adaptive<S: Method>(stepper: &Stepper<Centre, S>, end: f64, steps_a_turn: f64) -> Tracer<'_> {
    Tracer::until(stepper, end).unwrap().with_adaptive_steps(steps_a_turn.recip()).unwrap()
}

/// The strongest field of each half bounce in a dipole, with a pitch of 8° and a gyro-radius of
/// 1/200 of the distance.
fn mirror_fields(method: impl Method, steps_a_turn: f64, bounces: f64) -> Vec<f64> {
    let (dipole, speed) = (Centre { moment: 1.0, ..Centre::default() }, 5e-3);
    let (sin, cos) = 8_f64.to_radians().sin_cos();
    let stepper = Stepper::new(dipole, method, 100.0).unwrap();
    let tracer = adaptive(&stepper, bounces * 5.0 / speed, steps_a_turn).with_sampling(1);
    let (mut fields, mut is_north) = (vec![0.0], true);
    let start = State::new([1.0, 0.0, 0.0], [speed * sin, 0.0, speed * cos]);
    let end = tracer.trace_into(start, |event| {
        let (position, velocity) = (event.state().position(), event.state().velocity());
        let at = |position: Vector3<f64>| Vector3::from(dipole.magnetic_field(position.into()));
        let centre = position + velocity.cross(&at(position)) / at(position).norm_squared();
        if (centre.z > 0.0) != is_north && centre.z.abs() > 0.1 {
            is_north = !is_north;
            fields.push(0.0);
        }
        let strongest = fields.last_mut().unwrap();
        *strongest = at(centre).norm().max(*strongest);
        Ok(())
    });
    let end = end.unwrap();
    assert_eq!(end.reason(), Reason::Finished);
    assert_near(end.state().velocity().norm() / speed, 1.0, 1e-12);
    fields.pop();
    fields
}

fn assert_steady(name: &str, fields: &[f64]) {
    assert!(fields.len() > 2000, "{}", fields.len());
    let change = fields.iter().map(|it| (it / fields[0] - 1.0).abs()).fold(0.0, f64::max);
    println!("{name}: the mirror field is {:.3}, and changes by {change:.1e}", fields[0]);
    assert!(change < 1e-3, "{change:e}");
}

#[test]
fn the_mirror_field_stays_for_a_thousand_bounces_with_cidg_c() {
    assert_steady("cidg-c", &mirror_fields(CidgC, 10.0, 1100.0));
}

#[test]
fn the_mirror_field_stays_for_a_thousand_bounces_with_cidg_b() {
    assert_steady("cidg-b", &mirror_fields(CidgB, 5.0, 1100.0));
}

#[test]
fn a_launch_from_the_null_of_a_cusp_matches_a_fine_fixed_step() {
    let cusp = Centre { cusp: 1.0, core: 1.0, ..Centre::default() };
    let start = State::new([0.0; 3], [0.6, 0.1, 0.5]);
    let fine = Stepper::new(cusp, CidgC4, 1e-3).unwrap();
    let expected = Tracer::until(&fine, 12.0).unwrap().trace(start).state();
    let stepper = Stepper::new(cusp, CidgC4, 1e3).unwrap();
    let end = adaptive(&stepper, 12.0, 50.0).trace(start);
    let error = (end.state().position() - expected.position()).norm();
    println!("cusp: error {error:.1e} in {} steps", end.steps());
    assert!(error < 1e-5 && end.steps() < 500, "{error:e} in {}", end.steps());
}

/// With a semi-major axis of 1 the orbit is back at its start after 2π.
#[test]
fn an_eccentric_kepler_orbit_needs_a_tenth_of_the_steps() {
    let sun = Centre { mass: 1.0, ..Centre::default() };
    let start = State::new([1.99, 0.0, 0.0], [0.0, (0.01_f64 / 1.99).sqrt(), 0.0]);
    let error = |end: End| (end.state().position() - start.position()).norm();
    let stepper = Stepper::new(sun, CidgC, 1.0).unwrap();
    let end = adaptive(&stepper, TAU, 1000.0).trace(start);
    assert_near(stepper.energy(&end.state()), -0.5, 1e-13);
    let fixed = Stepper::new(sun, CidgC, TAU / (10 * end.steps()) as f64).unwrap();
    let fixed = Tracer::until(&fixed, TAU).unwrap().trace(start);
    println!(
        "Kepler: {:.1e} in {} steps, {:.1e} in ten times as many",
        error(end),
        end.steps(),
        error(fixed)
    );
    assert!(error(end) < 1e-3 && error(end) < error(fixed));
}

#[test]
fn without_a_field_the_step_is_the_longest_and_a_hard_edge_is_not_leapt_over() {
    let magnet = Centre { beyond: 50.0, core: 1.0, ..Centre::default() };
    let stepper = Stepper::new(magnet, CidgC, 7.0).unwrap();
    let start = State::new([0.0; 3], [1.0, 0.0, 0.0]);
    assert_eq!(adaptive(&stepper, 70.0, 100.0).trace(start).steps(), 10);
    // Half a circle of radius 1/50 turns the particle back.
    let end = adaptive(&stepper, 200.0 + PI / 50.0, 400.0).trace(start);
    // The step over each edge may miss up to 4 and 8 times the square of a step's angle.
    let angle = TAU / 400.0;
    assert_near(end.state().velocity().y, 0.0, 12.0 * angle * angle);
    assert_near(end.state().position().x, 0.0, 1e-3);
    assert!(end.steps() < 500, "{}", end.steps());
}

#[test]
fn a_fall_into_a_singularity_fails_and_does_not_hang() {
    let stepper = Stepper::new(Centre { mass: 1.0, ..Centre::default() }, CidgC, 1.0).unwrap();
    let end = adaptive(&stepper, 10.0, 50.0).trace(State::new([1.0, 0.0, 0.0], [0.0; 3]));
    assert!(matches!(end.reason(), Reason::Failed(_)));
    assert_near(end.time(), PI / 8_f64.sqrt(), 1e-2);
}

/// Along B the motion is a free fall, which the method has exactly.
#[test]
fn walls_sections_samples_and_the_end_are_at_their_times() {
    let stepper = uniform(1.0, 3.0, 10.0);
    let start = State::new([0.0, 0.0, 8.0], [1.0, 0.0, 0.0]);
    let tracer = |end| Tracer::until(&stepper, end).unwrap().with_adaptive_steps(0.05).unwrap();
    for sign in [1.0, -1.0] {
        let end = tracer(sign * 1.234).trace(start);
        assert_eq!((end.time(), end.steps()), (sign * 1.234, 12));
        let tracer = (tracer(sign * 9.0).with_wall(|[_, _, z]| z))
            .with_section(|[_, _, z]| z - 6.0, Direction::Both)
            .with_sample_times([sign * 0.7, sign * 5.0])
            .and_then(|tracer| tracer.with_sample_interval(1.5))
            .unwrap();
        let (events, end) = record(&tracer, start);
        assert_eq!((end.reason(), events.len()), (Reason::Wall(0), 6));
        for (event, time) in events.iter().zip([0.0, 0.7, 1.5, 2.0, 3.0, 4.0]) {
            assert_near(event.time(), sign * time, 1e-13);
            assert_near(event.state().position().z, 8.0 - 0.5 * time * time, 1e-13);
        }
    }
}

#[test]
fn a_fraction_or_a_time_that_makes_no_sense_is_refused() {
    let stepper = uniform(0.0, 1.0, 1.0);
    let tracer = || Tracer::for_steps(&stepper, 5);
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(tracer().with_adaptive_steps(bad).is_err());
        assert!(tracer().with_sample_interval(bad).is_err());
    }
    assert!(tracer().with_sample_times([1.0, f64::NAN]).is_err());
}
