use std::sync::Mutex;

use cidg::Source;
use cidg::trace::{Direction, Reason};

use super::*;

/// Particles that finish, hit, start behind a wall and fail, with clocks on both sides of the end.
fn mixed_starts() -> Vec<Start> {
    let source = Source::maxwellian(0.15).unwrap().with_region([0.5..=1.4, -0.3..=0.3, 0.0..=0.0]);
    let mut states: Vec<State> = source.unwrap().states(150).collect();
    states[17] = at_rest(0.0);
    states[40] = at_rest(f64::NAN);
    states
        .into_iter()
        .zip(0..)
        .map(|(state, i)| Start::new(state, f64::from(i % 7) * 11.1).unwrap())
        .collect()
}

#[test]
fn a_particle_has_the_same_bits_alone_and_in_any_ensemble() {
    let (stepper, starts) = (drift(0.3), mixed_starts());
    let plain = || Tracer::until(&stepper, 50.0).unwrap().with_sampling(13);
    let walled = plain()
        .with_wall(|[x, y, _]| 1.3 - x.hypot(y))
        .with_section(|[_, y, _]| y, Direction::Rising);
    let adaptive = plain()
        .with_wall(|[x, y, _]| 1.3 - x.hypot(y))
        .with_section(|[_, y, _]| y, Direction::Rising)
        .with_adaptive_steps(0.04)
        .and_then(|tracer| tracer.with_sample_interval(7.0))
        .unwrap();
    for tracer in [plain(), walled, adaptive] {
        // NaN is not equal to itself, and `Debug` leaves out the carries: compare both ways.
        let alone: Vec<_> = starts.iter().map(|&start| record(&tracer, start)).collect();
        for (threads, count) in [(1, 150), (3, 150), (2, 5), (4, 1), (2, 0)] {
            let events = Mutex::new(vec![Vec::new(); count]);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let ends = pool.install(|| {
                tracer.trace_all_into(starts[..count].to_vec(), |particle, event| {
                    events.lock().unwrap()[particle].push(*event);
                    Ok(())
                })
            });
            let together: Vec<_> =
                events.into_inner().unwrap().into_iter().zip(ends.unwrap()).collect();
            assert_eq!(format!("{together:?}"), format!("{:?}", &alone[..count]));
            assert!((0..count).all(|i| i == 40 || together[i] == alone[i]));
        }
    }
}

#[test]
fn each_particle_has_its_own_reason() {
    let stepper = drift(0.3);
    let tracer = Tracer::for_steps(&stepper, 200).with_wall(|[x, y, _]| 1.3 - x.hypot(y));
    let ends = tracer.trace_all(mixed_starts());
    let failed = (0..150).filter(|&i| matches!(ends[i].reason(), Reason::Failed(_)));
    assert_eq!(failed.collect::<Vec<_>>(), [17, 40]);
    for reason in [Reason::Finished, Reason::Wall(0), Reason::BehindWall(0)] {
        assert!(ends.iter().filter(|end| end.reason() == reason).count() > 10, "{reason}");
    }
}

#[test]
fn a_failure_within_a_long_stride_has_its_own_step_and_time() {
    let stepper = Stepper::new(HalfSpace, CidgC, 1e-4).unwrap();
    let starts = [1.0, 0.5, 100.0, 2.0, 0.1, 90.0].map(at_rest);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let ends = pool.install(|| Tracer::for_steps(&stepper, 15_000).trace_all(starts));
    for (mut state, end) in starts.into_iter().zip(ends) {
        let outcome = stepper.advance(&mut state, 15_000);
        assert_eq!(end.reason(), outcome.map_or_else(Reason::Failed, |()| Reason::Finished));
        assert_eq!(end.steps(), outcome.map_or_else(|error| error.completed_steps(), |()| 15_000));
        assert_eq!(end.state(), state);
    }
}
