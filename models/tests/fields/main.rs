//! Each model against known physics, its own functions and its snapshot.

mod devices;
mod space;

use cidg::__private::OnTape;
use cidg::method::CidgC;
use cidg::trace::{Direction, Event, Tracer};
use cidg::{Model, Source, Species, State, Stepper};
use cidg_models::{
    CurrentLoops, Dipole, HarrisSheet, Mirror, PaulTrap, PenningTrap, Shock, Solovev,
};

const PROTON: Species = Species::PROTON;

/// A stepper for protons that takes so many steps for each gyration at `position`.
fn stepper<M: Model>(model: M, position: [f64; 3], steps: f64) -> Stepper<M, CidgC> {
    let period = PROTON.gyro_period(&model, position).unwrap();
    Stepper::new(model, CidgC, period / steps).unwrap().with_species(PROTON)
}

fn events(tracer: Tracer, start: State) -> Vec<Event> {
    let mut events = Vec::new();
    let end = tracer.trace_into(start, |event| {
        events.push(*event);
        Ok(())
    });
    assert_eq!(end.unwrap().reason(), cidg::trace::Reason::Finished);
    events
}

/// The upward crossings of the plane z = 0.
fn bounces(tracer: Tracer, start: State) -> Vec<Event> {
    let mut events = events(tracer.with_section(|[_, _, z]| z, Direction::Rising), start);
    events.retain(|event| event.section().is_some());
    events
}

fn mean_interval(events: &[Event]) -> f64 {
    (events[events.len() - 1].time() - events[0].time()) / (events.len() - 1) as f64
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error <= relative, "{found:e} is not {expected:e}: off by {error:.1e}");
}

/// The outline is what is reviewed. The generated code is snapshotted for the paper's fields.
#[test]
fn outlines() {
    insta::assert_snapshot!("penning", PenningTrap::default().outline());
    insta::assert_snapshot!("paul", PaulTrap::default().outline());
    insta::assert_snapshot!("mirror", Mirror::default().outline());
    insta::assert_snapshot!("dipole", Dipole::default().outline());
    insta::assert_snapshot!("harris", HarrisSheet::default().outline());
    insta::assert_snapshot!("shock", Shock::default().outline());
    insta::assert_snapshot!("solovev", Solovev::default().outline());
    insta::assert_snapshot!("loops", CurrentLoops::default().outline());
    assert!(CurrentLoops::default().outline().lines().count() < 200);
}

/// Protons from a box of this size around `position`, alone and in lanes.
fn assert_same_on_tape<M: Model + Copy>(model: M, position: [f64; 3], size: f64) {
    let h = PROTON.gyro_period(&model, position).unwrap() / 30.0;
    let region = position.map(|x| x - size..=x + size);
    let source = Source::maxwellian(0.01 * size / h).unwrap().with_region(region).unwrap();
    let compiled = Stepper::new(model, CidgC, h).unwrap().with_species(PROTON);
    let tape = Stepper::new(OnTape(model), CidgC, h).unwrap().with_species(PROTON);
    let tracers = [Tracer::for_steps(&compiled, 200), Tracer::for_steps(&tape, 200)];
    let [compiled, tape] =
        tracers.map(|tracer| (tracer.trace(source.state(0)), tracer.trace_all(source.states(40))));
    assert_eq!(compiled.0.steps(), 200);
    assert_eq!(compiled, tape, "{}", std::any::type_name::<M>());
}

#[test]
fn the_tape_has_the_compiled_bits() {
    assert_same_on_tape(PenningTrap { c4: 0.2, ..PenningTrap::default() }, [2e-3, 0.0, 1e-3], 1e-4);
    assert_same_on_tape(Mirror::default(), [0.0; 3], 0.1);
    assert_same_on_tape(Dipole::default(), [2.5e7, 0.0, 0.0], 1e6);
    assert_same_on_tape(HarrisSheet::default(), [0.0, 0.0, 2e6], 1e6);
    assert_same_on_tape(Shock::default(), [-1e4, 0.0, 0.0], 1e4);
    assert_same_on_tape(Solovev::default(), [2.0, 0.0, 0.0], 0.1);
    assert_same_on_tape(CurrentLoops::default(), [0.15, 0.0, 0.0], 0.1);
}
