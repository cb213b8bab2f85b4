//! The paper's four problems, and ways to watch a run.

use std::sync::LazyLock;

use cidg::__private::{AnyMethod, Engine, Run, energy};
use cidg::cli::__private::plot::Envelope;
use cidg::cli::__private::{AnyProblem, Launch, Step};
use cidg::nalgebra::Vector3;
use cidg::{Ensemble, Error, State};

use super::Lab;
use crate::command::problems;

pub const LIM_2_1: AnyMethod = AnyMethod::lim::<2, 1>();
pub const LIM_2_2: AnyMethod = AnyMethod::lim::<2, 2>();
/// The methods that the paper compares, with both readings of its LIM(2,2).
pub const RIVALS: [AnyMethod; 5] =
    [AnyMethod::BORIS, AnyMethod::BDLI, LIM_2_1, LIM_2_2, AnyMethod::CIDG_C];
/// For reference orbits: order 6, with ∇U integrated to round-off.
pub const REFERENCE: AnyMethod = AnyMethod::lim::<8, 3>();
/// A relative energy error below this, after millions of steps, is round-off.
pub const ROUND_OFF: f64 = 1e-11;
/// How often a run reports its progress.
const REPORTS: u64 = 50;

/// A stepper of one of the problems.
pub struct Stepper {
    problem: Box<dyn AnyProblem>,
    engine: Engine,
}

impl Stepper {
    pub fn advance(&self, state: &mut State, steps: u64) -> Result<(), Error> {
        self.engine.advance(&Run { steps, ..self.engine.run }, state, None).map(drop)
    }

    /// Fails if any particle has.
    pub fn advance_all(&self, ensemble: &mut Ensemble, steps: u64) -> Result<(), Error> {
        self.engine.advance_all(&Run { steps, ..self.engine.run }, ensemble);
        ensemble.failures().next().map_or(Ok(()), |(_, error)| Err(error))
    }

    pub fn energy(&self, state: &State) -> f64 {
        energy(self.problem.written(), self.engine.fields(), self.engine.run.charge_to_mass, state)
    }
}

/// A problem of `cidg run`, whose defaults are the paper's start, step and length.
#[derive(Clone)]
pub struct Problem {
    pub source: fn() -> Box<dyn AnyProblem>,
    pub name: String,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub h: f64,
    pub steps: u64,
}

pub static DRIFT: LazyLock<Problem> =
    LazyLock::new(|| Problem::new(|| Box::new(problems::drift())));
pub static QUARTIC: LazyLock<Problem> =
    LazyLock::new(|| Problem::new(|| Box::new(problems::quartic())));
pub static BANANA: LazyLock<Problem> =
    LazyLock::new(|| Problem::new(|| Box::new(problems::banana())));
pub static TRANSIT: LazyLock<Problem> =
    LazyLock::new(|| Problem::new(|| Box::new(problems::transit())));

impl Problem {
    fn new(source: fn() -> Box<dyn AnyProblem>) -> Self {
        let problem = source();
        let defaults = problem.defaults();
        let (Some((position, Launch::Velocity(velocity))), Step::Size(h)) =
            (defaults.start, defaults.step)
        else {
            unreachable!("the paper gives a velocity and a step")
        };
        Self { source, name: defaults.name.clone(), position, velocity, h, steps: defaults.steps }
    }

    pub fn stepper(&self, method: AnyMethod, h: f64) -> Result<Stepper, Error> {
        let problem = (self.source)();
        Ok(Stepper { engine: problem.engine(method, Run::new(h, 1.0)?)?, problem })
    }

    pub fn start(&self) -> State {
        State::new(self.position, self.velocity)
    }

    /// Sixteen starts, each 0.1% faster than the last: few enough to stay on one thread.
    pub fn neighbours(&self) -> Ensemble {
        let faster = |n: u8| self.velocity.map(|v| v * (1.0 + 1e-3 * f64::from(n)));
        (0..16).map(|n| State::new(self.position, faster(n))).collect()
    }

    /// The state after a time, in so many steps.
    pub fn end(&self, method: AnyMethod, time: f64, steps: u64) -> Result<State, Error> {
        let mut state = self.start();
        self.stepper(method, time / steps as f64)?.advance(&mut state, steps)?;
        Ok(state)
    }

    /// Shows `observe` the time and state after every step, and returns the energy's error. The
    /// run is one of `runs` in its experiment.
    pub fn watch(
        &self,
        lab: &Lab,
        runs: usize,
        method: AnyMethod,
        observe: &mut dyn FnMut(f64, &State),
    ) -> Result<Deviation, Error> {
        let (stepper, steps) = (self.stepper(method, self.h)?, lab.length(self.steps));
        let mut state = self.start();
        let mut energy = Deviation::new(stepper.energy(&state));
        for report in 0..REPORTS {
            for step in steps * report / REPORTS..steps * (report + 1) / REPORTS {
                stepper.advance(&mut state, 1)?;
                let time = (step + 1) as f64 * self.h;
                energy.push(time, stepper.energy(&state));
                observe(time, &state);
            }
            lab.done(REPORTS * runs as u64);
        }
        Ok(energy)
    }
}

/// The relative error of an invariant over time.
pub struct Deviation {
    initial: f64,
    envelope: Envelope,
}

impl Deviation {
    pub fn new(initial: f64) -> Self {
        Self { initial, envelope: Envelope::new(512) }
    }

    pub fn push(&mut self, time: f64, value: f64) {
        self.envelope.push(time, relative_error(value, self.initial));
    }

    /// The largest error in each stretch of time.
    pub fn peaks(&self) -> Vec<(f64, f64)> {
        self.envelope.peaks()
    }

    pub fn largest(&self) -> f64 {
        largest(&self.peaks())
    }

    /// The largest error of the run over that of its first tenth: 1 if bounded, 10 if it drifts.
    pub fn growth(&self) -> f64 {
        let peaks = self.peaks();
        largest(&peaks) / largest(&peaks[..peaks.len() / 10])
    }
}

pub fn relative_error(value: f64, exact: f64) -> f64 {
    ((value - exact) / exact).abs()
}

fn largest(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|point| point.1).fold(0.0, f64::max)
}

/// The least and the greatest of some values.
#[derive(Clone, Copy)]
pub struct Range(pub f64, pub f64);

impl Range {
    pub const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    pub fn include(&mut self, value: f64) {
        *self = Self(self.0.min(value), self.1.max(value));
    }

    /// How far the ends are from those of `other`, over its length.
    pub fn mismatch(self, other: Self) -> f64 {
        (self.0 - other.0).abs().max((self.1 - other.1).abs()) / (other.1 - other.0)
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{:.4}, {:.4}]", self.0, self.1)
    }
}
