//! Walls that reflect, starts on walls, and walls at which the fields end.

use std::sync::atomic::{AtomicU64, Ordering};

use cidg::__private::OnTape;
use cidg::method::CidgC;
use cidg::trace::{Direction, Reason, Tracer};
use cidg::{Source, State, Stepper, cidg_model};

use crate::{assert_near, at_rest, drift, record, uniform};

#[test]
fn a_ball_bounces_for_ever_in_either_direction_of_time() {
    // It falls for √2, and is back at the top after twice that.
    for (step, end_time) in [(0.1, 2000.0), (7.3, 2000.0), (0.1, -2000.0)] {
        let (stepper, end_time) = (uniform(1.0, 0.0, step), end_time * 2_f64.sqrt());
        let tracer = Tracer::until(&stepper, end_time).unwrap().with_reflecting_wall(|[_, _, z]| z);
        let end = tracer.trace(at_rest(1.0));
        assert_eq!((end.reason(), end.reflections()), (Reason::Finished, 1000));
        assert_near(stepper.energy(&end.state()), 1.0, 1e-12);
        assert_near(end.state().velocity().z, 0.0, 1e-8);
    }
}

#[test]
fn a_round_wall_keeps_the_energy_and_the_angular_momentum() {
    let stepper = uniform(0.0, 0.0, 0.3);
    let ball = |[x, y, z]: [f64; 3]| 1.0 - (x * x + y * y + z * z).sqrt();
    let start = State::new([0.3, 0.1, -0.2], [0.5, 0.9, 0.4]);
    let end = Tracer::for_steps(&stepper, 5000).with_reflecting_wall(ball).trace(start);
    assert!(end.reason() == Reason::Finished && end.reflections() > 500, "{end:?}");
    assert_near(stepper.energy(&end.state()), stepper.energy(&start), 1e-13);
    let momentum = |state: State| state.position().cross(&state.velocity());
    assert_near((momentum(end.state()) - momentum(start)).norm(), 0.0, 1e-8);
}

#[test]
fn particles_in_a_box_are_the_same_alone_and_together_and_leave_by_its_hole() {
    let stepper = drift(0.3);
    let tracer = Tracer::for_steps(&stepper, 1500)
        .with_wall(|[_, _, z]| 8.0 - z)
        .with_reflecting_wall(|[_, _, z]| z + 0.5)
        .with_reflecting_wall(|[x, y, _]| (1.1 - x.abs()).min(1.1 - y.abs()));
    let source = Source::mono_energetic(0.2).unwrap().with_position([0.0, 1.0, 0.0]);
    let ends = tracer.trace_all(source.states(40));
    for (start, end) in source.states(40).zip(&ends) {
        assert_eq!(tracer.trace(start), *end);
        assert!(matches!(end.reason(), Reason::Finished | Reason::Wall(0)), "{end:?}");
        assert!(end.state().position().xy().amax() <= 1.1, "{end:?}");
        assert_near(stepper.energy(&end.state()) / stepper.energy(&start), 1.0, 1e-13);
    }
    assert!(ends.iter().any(|end| end.reason() == Reason::Wall(0) && end.reflections() > 2));
}

#[test]
fn a_particle_that_lies_on_a_reflecting_wall_is_stuck() {
    let stepper = uniform(1.0, 0.0, 0.1);
    let end =
        Tracer::for_steps(&stepper, 10).with_reflecting_wall(|[_, _, z]| z).trace(at_rest(0.0));
    assert_eq!((end.reason(), end.time()), (Reason::Stuck(0), 0.0));
}

#[test]
fn turning_points_are_a_section_and_reflections_are_none() {
    let stepper = uniform(1.0, 0.0, 0.3);
    let tracer = (Tracer::until(&stepper, 6.0).unwrap().with_reflecting_wall(|[_, _, z]| z))
        .with_state_section(|state| state.velocity().z, Direction::Both);
    let (mut events, _) = record(&tracer, at_rest(1.0));
    events.retain(|event| event.section().is_some());
    assert_eq!(events.len(), 2);
    for (event, bounces) in events.iter().zip([1.0, 2.0]) {
        assert_near(event.time(), bounces * 8_f64.sqrt(), 1e-13);
        assert_near(event.state().position().z, 1.0, 1e-14);
    }
}

#[test]
fn a_start_on_a_wall_may_come_back_within_its_first_step() {
    for step in [1e-3, 1.0, 1e4] {
        let stepper = uniform(1.0, 0.0, step);
        let tracer = Tracer::until(&stepper, 1e5).unwrap().with_wall(|[_, _, z]| z);
        let end = tracer.trace(State::new([0.0; 3], [0.0, 0.0, 0.005]));
        assert_eq!(end.reason(), Reason::Wall(0));
        assert_near(end.time(), 0.01, 1e-11);
    }
}

#[test]
fn a_start_that_rounding_puts_behind_a_wall_is_on_it() {
    let stepper = uniform(0.0, 0.0, 0.3);
    let inside = |[x, y, _]: [f64; 3]| 0.49 - (x * x + y * y);
    let tracer = Tracer::for_steps(&stepper, 100).with_wall(inside);
    let points =
        (0..50).map(|n| f64::from(n).sin_cos()).map(|(sin, cos)| [0.7 * cos, 0.7 * sin, 0.0]);
    assert!(points.clone().any(|point| inside(point) < 0.0));
    for point in points {
        let end = tracer.trace(State::new(point, point.map(|x| -x)));
        assert_eq!(end.reason(), Reason::Wall(0));
        assert_near(end.time(), 2.0, 1e-14);
    }
}

#[test]
fn a_wall_at_which_the_potential_ends_is_hit_in_few_steps() {
    #[derive(Clone, Copy)]
    struct Diode {
        exponent: f64,
        cathode: f64,
    }

    #[cidg_model]
    impl Diode {
        fn potential(&self, [_, _, z]: [f64; 3]) -> f64 {
            (z - self.cathode).powf(self.exponent)
        }
    }
    for (exponent, cathode, tolerance) in
        [(4.0 / 3.0, 0.0, 1e-13), (0.5, 0.0, 1e-13), (0.5, 1.0, 1e-7), (4.0 / 3.0, -3.0, 1e-13)]
    {
        let stepper = Stepper::new(OnTape(Diode { exponent, cathode }), CidgC, 0.05).unwrap();
        let looks = AtomicU64::new(0);
        let tracer = Tracer::for_steps(&stepper, 1000).with_wall(|[_, _, z]| {
            looks.fetch_add(1, Ordering::Relaxed);
            z - cathode
        });
        let source = Source::maxwellian(0.5).unwrap().with_position([0.0, 0.0, cathode + 1.0]);
        let ends = tracer.trace_all(source.states(2000));
        for (start, end) in source.states(2000).zip(&ends) {
            assert_eq!(end.reason(), Reason::Wall(0), "{exponent}, {cathode}: {start:?}");
            // On the wall, all the energy is kinetic.
            assert_near(
                0.5 * end.state().velocity().norm_squared(),
                stepper.energy(&start),
                tolerance,
            );
        }
        let searching =
            looks.load(Ordering::Relaxed) - ends.iter().map(|end| end.steps()).sum::<u64>();
        assert!(searching < 300 * 2000, "{exponent}, {cathode}: {searching}");
    }
}

#[test]
fn an_end_knows_the_longest_turn_and_the_top_speed_of_its_way() {
    // The ball is fastest at the floor, and back at the top in the end.
    let stepper = uniform(1.0, 3.0, 0.1);
    let tracer = Tracer::until(&stepper, 8_f64.sqrt()).unwrap().with_reflecting_wall(|[_, _, z]| z);
    for end in tracer.trace_all([at_rest(1.0); 20]) {
        assert_near(end.largest_turn(), 0.3, 1e-15);
        assert_near(end.top_speed(), 2_f64.sqrt(), 1e-14);
    }
}
