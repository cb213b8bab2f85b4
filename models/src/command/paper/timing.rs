//! The paper's table of run times.

use std::time::Instant;

use cidg::__private::{AnyMethod, InstructionSet};
use cidg::Error;

use super::chart::name;
use super::page::Table;
use super::problem::{DRIFT, LIM_2_1, LIM_2_2};
use super::{Claim, Lab};

const STEPS: u64 = 20_000;
const ROUNDS: u64 = 9;
/// Each method, with its seconds in the paper.
const METHODS: [(AnyMethod, Option<f64>); 7] = [
    (AnyMethod::BORIS, Some(3.047)),
    (AnyMethod::CIDG_C, Some(75.531)),
    (AnyMethod::BDLI, Some(91.656)),
    (LIM_2_2, Some(48.438)),
    (LIM_2_1, None),
    (AnyMethod::CIDG_C4, None),
    (AnyMethod::CIDG_C6, None),
];

/// Seconds for each step of a particle, in the order of [`METHODS`].
pub struct Timing {
    steps: u64,
    alone: [f64; METHODS.len()],
    in_ensemble: [f64; METHODS.len()],
}

/// The time of a run that is repeated, as the sum of the best times of its slices.
///
/// A slice is short enough for some repeat of it to have had the core to itself.
#[derive(Clone, Default)]
pub struct Stopwatch {
    best: Vec<f64>,
}

impl Stopwatch {
    /// Times one repeat of `steps` steps, `slice` at a time.
    pub fn repeat(
        &mut self,
        steps: u64,
        slice: u64,
        advance: &mut dyn FnMut(u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.best.resize(steps.div_ceil(slice) as usize, f64::INFINITY);
        for (best, index) in self.best.iter_mut().zip(0..) {
            let started = Instant::now();
            advance(slice.min(steps - index * slice))?;
            *best = best.min(started.elapsed().as_secs_f64());
        }
        Ok(())
    }

    pub fn seconds(&self) -> f64 {
        self.best.iter().sum()
    }
}

pub fn run(lab: &Lab) -> Result<Timing, Error> {
    let steps = lab.length(STEPS);
    let mut watches = METHODS.map(|_| [Stopwatch::default(), Stopwatch::default()]);
    // The methods take turns, so that a busy moment cannot slow every round of one.
    for _ in 0..ROUNDS {
        for ((method, _), [alone, together]) in METHODS.into_iter().zip(&mut watches) {
            let stepper = DRIFT.stepper(method, DRIFT.h)?;
            let (mut state, mut ensemble) = (DRIFT.start(), DRIFT.neighbours());
            alone.repeat(steps, 500, &mut |steps| stepper.advance(&mut state, steps))?;
            together
                .repeat(steps / 4, 125, &mut |steps| stepper.advance_all(&mut ensemble, steps))?;
        }
        lab.done(ROUNDS);
    }
    let particle_steps = (steps / 4) as f64 * DRIFT.neighbours().len() as f64;
    Ok(Timing {
        steps,
        alone: watches.each_ref().map(|watch| watch[0].seconds() / steps as f64),
        in_ensemble: watches.each_ref().map(|watch| watch[1].seconds() / particle_steps),
    })
}

impl Timing {
    pub fn table(&self) -> Table {
        let row = |(index, (method, published)): (usize, (AnyMethod, Option<f64>))| {
            let ratio =
                published.zip(METHODS[0].1).map(|(own, boris)| format!("{:.1}", own / boris));
            vec![
                name(method),
                format!("{:.0}", 1e9 * self.alone[index]),
                format!("{:.1}", self.alone[index] / self.alone[0]),
                ratio.unwrap_or_default(),
                format!("{:.1}", 1e9 * self.in_ensemble[index]),
                format!("{:.1}", self.in_ensemble[index] / self.in_ensemble[0]),
            ]
        };
        Table {
            caption: format!(
                "{} steps of drift on one thread ({}). Each time is a sum over short slices of the run, each \
                 at its best of {ROUNDS} repeats, so no whole run need have been as fast. The ensemble has 16 \
                 particles, and its times are for each of them.",
                self.steps,
                InstructionSet::best().name()
            ),
            header: &[
                "method",
                "ns/step",
                "× Boris",
                "paper × Boris",
                "ensemble ns/step",
                "ensemble × Boris",
            ],
            rows: METHODS.into_iter().enumerate().map(row).collect(),
        }
    }

    pub fn claims(&self) -> [Claim; 3] {
        let [boris, cidg, bdli, lim_2_2, lim_2_1, ..] = self.alone;
        let next = cidg.min(bdli).min(lim_2_2).min(lim_2_1);
        let lim_against = |statement, other: f64| Claim {
            statement,
            measured: format!(
                "LIM(2,1) is {:.2} times as fast, and LIM(2,2) {:.2} times",
                other / lim_2_1,
                other / lim_2_2
            ),
            holds: lim_2_1 < other,
        };
        [
            Claim {
                statement: "Boris takes the least time",
                measured: format!("the next method takes {:.1} times as long", next / boris),
                holds: boris < next,
            },
            lim_against("LIM, read as LIM(2,1), is faster than CIDG-C (paper: 1.56 times)", cidg),
            lim_against("LIM, read as LIM(2,1), is faster than BDLI (paper: 1.89 times)", bdli),
        ]
    }
}
