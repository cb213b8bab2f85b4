//! Fields that depend on time, against known answers.

use std::f64::consts::{PI, TAU};

use cidg::trace::{Direction, Reason, Start, Tracer};
use cidg::{Ensemble, Error, State, Stepper};
use cidg_fields::ModelFile;

use crate::{after, assert_close, crossings, events, stepper};

/// x″ = sin t, so from rest at time 0, x = t − sin t.
const SHAKEN: [&str; 3] = [
    "electric_field = ['sin(t)', 0, 0]",
    "potential = '-x * sin(t)'",
    "vector_potential = ['cos(t)', 0, 0]",
];

fn at_rest() -> State {
    State::new([0.0; 3], [0.0; 3])
}

#[test]
fn every_way_to_write_a_field_has_the_order_of_its_method() {
    for model in SHAKEN {
        for (method, order) in
            [("boris", 2), ("cidg-c", 2), ("cidg-b", 2), ("cidg-c4", 4), ("cidg-b6", 6)]
        {
            let [coarse, fine] = [10, 20].map(|steps| {
                let end = after(
                    &stepper(model, method, 5.0 / steps as f64, 1.0),
                    at_rest().with_time(0.0),
                    steps,
                );
                assert_eq!(end.time(), Some(5.0));
                (end.position().x - (5.0 - 5.0_f64.sin())).abs()
            });
            assert_close((coarse / fine).log2(), f64::from(order), 0.05);
        }
    }
}

#[test]
fn a_paul_trap_is_stable_up_to_mathieus_edge() {
    // Half the trace of the map over one period passes −1 at the edge.
    let half_trace = |q: f64| {
        let trap = stepper(
            &format!("potential = '{q} * cos(2*t) * (0.5 * (x^2 + y^2) - z^2)'"),
            "cidg-c4",
            PI / 100.0,
            1.0,
        );
        after(&trap, State::new([0.0, 0.0, 1.0], [0.0; 3]).with_time(0.0), 100).position().z
    };
    let (below, above) = (half_trace(0.908), half_trace(0.9081));
    let edge = 0.908 + 1e-4 * (below + 1.0) / (below - above);
    println!("edge: {edge:.7}");
    assert_close(edge, 0.908_046_3, 1e-6);
}

#[test]
fn betatron_acceleration_keeps_the_magnetic_moment() {
    let model = "vector_potential = ['-0.5 * y * (1 + t/1000)', '0.5 * x * (1 + t/1000)', 0]";
    let slow = stepper(model, "cidg-b", 0.02, 1.0);
    let relativistic = slow.clone().with_relativity(1.25).unwrap();
    for stepper in [slow, relativistic] {
        let start = State::new([0.0, 1.0, 0.0], [1.0, 0.0, 0.0]).with_time(0.0);
        let end = after(&stepper, start, 150_000);
        let [before, now] = [start, end].map(|state| stepper.diagnostics(&state));
        println!("μ: {:.1e}", now.magnetic_moment() / before.magnetic_moment() - 1.0);
        assert_close(now.field_strength(), 4.0, 1e-15);
        assert_close(now.magnetic_moment(), before.magnetic_moment(), 2e-3);
    }
    // A centre moves in with the flux.
    let centre = stepper(model, "cidg-c4", 30.0, 1.0).with_guiding_centre().unwrap();
    let end = after(&centre, State::guiding_centre([2.0, 0.0, 0.0], 0.0, 0.1).with_time(0.0), 100);
    assert_close(end.position().x, 1.0, 1e-8);
    assert_close(centre.energy(&end), 0.4, 1e-15);
}

#[test]
fn no_call_steps_without_the_time() {
    let shaken = stepper(SHAKEN[0], "cidg-c", 0.1, 1.0);
    for mut state in [at_rest(), at_rest().with_time(f64::INFINITY)] {
        assert_eq!(shaken.step(&mut state), Err(Error::UnknownTime));
    }
    assert!(shaken.energy(&at_rest()).is_nan());
    let mut ensemble: Ensemble = [at_rest(), at_rest().with_time(1.0)].into_iter().collect();
    shaken.advance_all(&mut ensemble, 10);
    assert_eq!(
        (ensemble.status(0), ensemble.state(1).time()),
        (Err(Error::UnknownTime), Some(2.0))
    );
    // A static model cannot advance the time, so it must not leave a stale one.
    assert_eq!(
        after(&stepper("potential = 'x'", "cidg-c", 0.1, 1.0), ensemble.state(1), 1).time(),
        None
    );
    for model in [SHAKEN[1], "electric_field = [1, 0, 0]"] {
        let refusal = Stepper::new(
            model.parse::<ModelFile>().unwrap(),
            cidg::__private::AnyMethod::BDLI,
            0.1,
        );
        assert!(matches!(refusal, Err(Error::UnsuitableMethod { .. })));
    }
}

#[test]
fn the_time_gathers_no_round_off_and_calls_may_be_split() {
    let shaken = stepper(SHAKEN[0], "boris", 0.1, 1.0);
    let start = at_rest().with_time(0.0);
    let end = after(&shaken, start, 1_000_000);
    assert_eq!(end.time(), Some(1e6 * 0.1));
    assert_eq!((0..4).fold(start, |state, _| after(&shaken, state, 250_000)), end);
}

#[test]
fn each_particle_has_its_own_time_at_walls_sections_and_samples() {
    let shaken = stepper(SHAKEN[2], "cidg-c6", 0.1, 1.0);
    let exact = |start: f64, t: f64| (t - start) * start.cos() - t.sin() + start.sin();
    let tracer = Tracer::until(&shaken, 50.0).unwrap().with_wall(|[x, ..]| 7.0 - x.abs());
    let starts: Vec<Start> =
        (0..20).map(|i| Start::new(at_rest(), 0.05 * f64::from(i)).unwrap()).collect();
    for (start, end) in starts.iter().zip(tracer.trace_all(starts.clone())) {
        assert_eq!((end.reason(), end), (Reason::Wall(0), tracer.trace(*start)));
        assert_close(exact(start.time(), end.time()), 7.0, 1e-10);
    }
    let tracer =
        Tracer::until(&shaken, 8.0).unwrap().with_section(|[x, ..]| x - PI, Direction::Rising);
    assert_close(crossings(&tracer, at_rest())[0].time(), PI, 1e-10);
    for sample in &events(&tracer.with_sample_interval(0.77).unwrap(), starts[9])[1..] {
        assert_close(sample.state().position().x, exact(0.45, sample.time()), 1e-9);
    }
}

#[test]
fn adaptive_steps_follow_an_oscillation() {
    let shaken = stepper(SHAKEN[0], "cidg-c4", 1e3, 1.0);
    let tracer = Tracer::until(&shaken, 10.0 * TAU).unwrap().with_adaptive_steps(0.02).unwrap();
    let end = tracer.trace(State::new([0.0; 3], [1.0, 0.0, 0.0]));
    assert_close(end.steps() as f64, 500.0, 0.05);
    assert_close(end.state().position().x, 20.0 * TAU, 1e-6);
}

#[test]
fn a_field_may_be_switched_at_the_middle_of_a_stage() {
    // E is −1 until t = 1, where ∂A/∂t has no value and the mean of both sides is taken.
    let ramp = stepper("vector_potential = ['if(t < 1, t, 1)', 0, 0]", "boris", 2.0, 1.0);
    assert_close(after(&ramp, at_rest().with_time(0.0), 2).velocity().x, -1.0, 1e-15);
}
