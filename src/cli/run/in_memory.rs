//! A run whose starts and tables are in memory. The Python package has its steps, columns and warnings from here.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::BATCH;
use super::columns::{event_columns, first_values, last_columns, last_values, push_event};
use super::energy::Baseline;
use super::plan::Plan;
use super::recorder::Record;
use super::setup::Setup;
use super::starts::Starts;
use super::summary::{Summary, status};
use crate::State;
use crate::cli::Failure;
use crate::cli::args::RunArgs;
use crate::cli::motion::columns;
use crate::cli::problem::AnyProblem;
use crate::cli::text::{gather_warnings, warn};
use crate::trace::{End, Event};

/// What another thread sees of some work, and how it ends that.
#[derive(Default)]
#[doc(hidden)]
pub struct Watch {
    pub done: AtomicU64,
    pub total: AtomicU64,
    pub interrupt: AtomicBool,
}

/// Rows of numbers. The columns `particle` and `section` hold the bits of integers.
#[derive(Default)]
#[doc(hidden)]
pub struct Table {
    pub columns: Vec<&'static str>,
    pub numbers: Vec<f64>,
}

#[derive(Default)]
#[doc(hidden)]
pub struct Traced {
    /// The columns of a file of ends, but for the status.
    pub ends: Table,
    /// Each particle's status as a place in `words`, or −1 if it was left out.
    pub statuses: Vec<i32>,
    pub words: Vec<String>,
    /// The samples, and the crossings.
    pub events: [Table; 2],
    pub warnings: Vec<String>,
}

impl Setup {
    /// Traces the `starts` that move on the current rayon pool, and tells `on_end` of each.
    pub fn trace(
        &self,
        (problem, args): (&dyn AnyProblem, &RunArgs),
        (starts, moves): (Vec<State>, &[bool]),
        watch: &Watch,
        on_end: &mut dyn FnMut(usize, &End),
    ) -> Result<Traced, Failure> {
        let (traced, warnings) = gather_warnings(|| {
            let mut plan = Plan::new(problem, args, self.clone(), Starts::Given(starts))?;
            plan.first_number = 0;
            trace(&plan, (problem, args), moves, watch, on_end)
        });
        Ok(Traced { warnings, ..traced? })
    }
}

fn trace(
    plan: &Plan<'_>,
    (problem, args): (&dyn AnyProblem, &RunArgs),
    moves: &[bool],
    watch: &Watch,
    on_end: &mut dyn FnMut(usize, &End),
) -> Result<Traced, Failure> {
    let outputs = &args.outputs;
    let wants_samples =
        outputs.every.is_some() || outputs.interval.is_some() || outputs.times.is_some();
    watch.total.store(plan.work(), Ordering::Relaxed);
    let tracer = (plan.tracer(problem, args)?.with_sampling(outputs.every.unwrap_or(0)))
        .with_progress(|steps| _ = watch.done.fetch_add(steps, Ordering::Relaxed))
        .with_interrupt(&watch.interrupt);
    let (mut summary, mut traced) = (Summary::new(plan, false), Traced::default());
    let reals = event_columns(plan, outputs.diagnostics);
    traced.ends.columns =
        [columns(plan.motion()), &["time", "energy_error"], &last_columns(plan)].concat();
    traced.events[0].columns = [&["particle"], &reals[..]].concat();
    traced.events[1].columns = [&["particle", "section"], &reals[..]].concat();

    for first in (0..moves.len()).step_by(BATCH) {
        let batch = first..moves.len().min(first + BATCH);
        let flying: Vec<usize> = batch.clone().filter(|&particle| moves[particle]).collect();
        let starts = || flying.iter().map(|&particle| plan.starts.get(particle));
        let baselines: Vec<_> =
            starts().map(|start| Baseline::of(plan, &plan.admitted(start))).collect();
        let logs: Vec<Mutex<[Vec<f64>; 2]>> = flying.iter().map(|_| Mutex::default()).collect();
        let keep = |index: usize, event: &Event| {
            let Some(record) =
                Record::of(plan, event).filter(|it| wants_samples || it.section.is_some())
            else {
                return Ok(());
            };
            let mut log = logs[index].lock().unwrap_or_else(PoisonError::into_inner);
            let numbers = &mut log[usize::from(record.section.is_some())];
            numbers.try_reserve(reals.len() + 2)?;
            numbers.extend(
                [flying[index]]
                    .into_iter()
                    .chain(record.section)
                    .map(|count| f64::from_bits(count as u64)),
            );
            push_event(plan, &baselines[index], &record, outputs.diagnostics, numbers);
            io::Result::Ok(())
        };
        let ends = tracer.trace_all_into(starts(), keep)?;
        for log in logs {
            let log = log.into_inner().unwrap_or_else(PoisonError::into_inner);
            traced
                .events
                .iter_mut()
                .zip(log)
                .try_for_each(|(table, numbers)| table.append(numbers))?;
        }
        let mut results = ends.iter().zip(&baselines);
        for particle in batch {
            let Some((end, baseline)) = moves[particle].then(|| results.next()).flatten() else {
                let start = plan.starts.get(particle);
                traced.add_end(plan, (&start.state(), start.time()), f64::NAN, None);
                continue;
            };
            let error = baseline.error(plan, &end.state(), end.top_proper_speed());
            summary.add(particle, end, error, None);
            traced.add_end(
                plan,
                (&end.state(), end.time()),
                error,
                Some(&status(plan, end.reason())),
            );
            on_end(particle, end);
        }
    }
    summary.verdict().unwrap_or_else(warn);
    Ok(traced)
}

impl Table {
    fn append(&mut self, numbers: Vec<f64>) -> io::Result<()> {
        if self.numbers.is_empty() {
            self.numbers = numbers;
        } else {
            self.numbers.try_reserve(numbers.len())?;
            self.numbers.extend(numbers);
        }
        Ok(())
    }
}

impl Traced {
    fn add_end(
        &mut self,
        plan: &Plan<'_>,
        (state, time): (&State, f64),
        error: f64,
        word: Option<&str>,
    ) {
        let state = plan.state_of(&plan.row_of(state, time));
        self.ends.numbers.extend(
            first_values(plan, &state).chain([time, error]).chain(last_values(plan, &state)),
        );
        let place = word.map(|word| {
            self.words.iter().position(|known| known == word).unwrap_or_else(|| {
                self.words.push(word.to_owned());
                self.words.len() - 1
            })
        });
        self.statuses.push(place.map_or(-1, |place| place as i32));
    }
}
