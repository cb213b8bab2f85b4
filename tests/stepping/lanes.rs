//! A particle's bits do not depend on how it is computed.

use cidg::__private::InstructionSet;
use cidg::method::{Boris, CidgC, CidgII};
use cidg::{Ensemble, Error, Method, State, Stepper};

use crate::{PLANET, Planet, advanced, distance, orbit};

/// Orbits from round to nearly radial, so that lanes take different numbers of iterations, and
/// some need the careful path or fail.
fn starts(count: usize) -> Vec<State> {
    let start = |i: usize| {
        State::new(orbit().position(), orbit().velocity() * (1.0 - (i as f64 * 0.618).fract()))
    };
    (0..count).map(start).collect()
}

fn alone<S: Method>(
    stepper: &Stepper<Planet, S>,
    starts: &[State],
    steps: u64,
) -> Vec<(State, Result<(), Error>)> {
    let advance = |&(mut state): &State| {
        let status = stepper.advance(&mut state, steps);
        (state, status)
    };
    starts.iter().map(advance).collect()
}

fn together<S: Method>(
    stepper: &Stepper<Planet, S>,
    starts: &[State],
    steps: u64,
) -> Vec<(State, Result<(), Error>)> {
    let mut ensemble: Ensemble = starts.iter().copied().collect();
    stepper.advance_all(&mut ensemble, steps);
    (0..ensemble.len()).map(|i| (ensemble.state(i), ensemble.status(i))).collect()
}

fn assert_identical(method: impl Method) {
    let stepper = Stepper::new(Planet { moment: 0.01, ..PLANET }, method, 0.1).unwrap();
    let (starts, steps) = (starts(131), 150);
    let expected = alone(&stepper, &starts, steps);
    for instruction_set in InstructionSet::for_tests() {
        let stepper = stepper.clone().with_instruction_set(instruction_set);
        assert_eq!(alone(&stepper, &starts, steps), expected);
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for size in [0, 1, 2, 7, 16, 17, 131] {
                let found = pool.install(|| together(&stepper, &starts[..size], steps));
                assert_eq!(
                    found,
                    expected[..size],
                    "{size} on {threads} threads, {instruction_set:?}"
                );
            }
        }
    }
}

#[test]
fn a_particle_is_bit_identical_alone_and_in_any_ensemble() {
    assert_identical(CidgC);
    assert_identical(CidgII);
    assert_identical(Boris);
}

#[test]
fn the_split_into_calls_does_not_matter() {
    let stepper = Stepper::new(PLANET, CidgC, 0.05).unwrap();
    let (mut state, mut ensemble) = (orbit(), Ensemble::from_iter([orbit()]));
    for steps in [1, 0, 7, 92] {
        (0..steps).for_each(|_| stepper.step(&mut state).unwrap());
        stepper.advance_all(&mut ensemble, steps);
    }
    assert_eq!([state, ensemble.state(0)], [advanced(&stepper, orbit(), 100); 2]);
}

#[test]
fn a_cpu_without_fma_agrees_to_round_off() {
    let stepper = Stepper::new(PLANET, CidgC, 0.05).unwrap();
    let baseline = stepper.clone().with_instruction_set(InstructionSet::BASELINE);
    let found = together(&baseline, &[orbit(); 3], 100)[2].0;
    assert_eq!(found, advanced(&baseline, orbit(), 100));
    assert!(distance(&found, &advanced(&stepper, orbit(), 100)) < 1e-13);
}

#[test]
fn failing_particles_leave_the_others_alone() {
    let stepper = Stepper::new(PLANET, CidgC, 0.01).unwrap();
    let mut starts: Vec<State> = (0..1000)
        .map(|i| State::new(orbit().position(), orbit().velocity() * (1.0 + 1e-4 * f64::from(i))))
        .collect();
    let clean = together(&stepper, &starts, 20);
    starts[0] = State::new([1.0, f64::NAN, 0.0], [0.0; 3]);
    starts[501] = State::new([0.0; 3], [1.0; 3]);
    let mut ensemble: Ensemble = starts.iter().copied().collect();
    stepper.advance_all(&mut ensemble, 15);
    stepper.advance_all(&mut ensemble, 5);

    assert_eq!(ensemble.failures().map(|(index, _)| index).collect::<Vec<_>>(), [0, 501]);
    assert!(matches!(ensemble.status(0), Err(Error::NonFiniteStart { .. })));
    assert!(matches!(ensemble.status(501), Err(Error::SingularStart { .. })));
    assert_eq!(ensemble.state(501), starts[501]);
    assert!((1..1000).filter(|&i| i != 501).all(|i| ensemble.state(i) == clean[i].0));

    ensemble.set_state(501, orbit());
    stepper.advance_all(&mut ensemble, 20);
    assert_eq!((ensemble.state(501), ensemble.status(501)), clean[0]);
}
