//! The `run` command.

mod backdrop;
mod cautions;
mod columns;
mod energy;
mod figures;
mod files;
mod in_memory;
mod pace;
mod plan;
mod recorder;
mod setup;
mod spool;
mod starts;
mod summary;

use std::io::{self, Write};
use std::ops::Range;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

pub use self::backdrop::FluxMap;
use self::files::Files;
pub use self::in_memory::{Table, Traced, Watch};
use self::plan::Plan;
use self::recorder::{Record, Recorder};
pub use self::setup::{Setup, charge};
use self::spool::Spool;
use self::starts::Starts;
use super::args::RunArgs;
use super::catalogue::parameter_values;
use super::problem::AnyProblem;
use super::progress::Progress;
use super::{Failure, formula};
use crate::trace::Tracer;

/// The particles whose orbit and energy error are plotted.
const MAX_PLOTTED: usize = 8;
/// The particles in flight or waiting at one time, without and with events to keep for them.
const BATCH: usize = 1 << 15;
const RECORDED_BATCH: usize = 1 << 10;

pub(super) fn run(problem: &mut dyn AnyProblem, args: &RunArgs) -> Result<(), Failure> {
    let parameters = parameter_values(problem);
    let (problem, outputs) = (&*problem, &args.outputs);
    let files = Files::open(outputs, args.starts.particles.as_deref(), &problem.defaults().paths)?;
    let (uses_stdout, scratch_folder) = (files.uses_stdout(), files.scratch_folder());
    let axes = match &outputs.axes[..] {
        [] => problem.defaults().axes.iter().map(|axes| formula::axes(axes)).collect(),
        axes => Ok(axes.to_vec()),
    };
    let axes = axes.map_err(|error| format!("the model's plot axes are wrong: {error}"))?;
    let setup = Setup::new(problem, args)?;
    let starts = Starts::new(problem, &setup, &args.starts)?;
    let plan = Plan::new(problem, args, setup, starts)?;
    let mut recorder = Recorder::new(&plan, args, files, axes)?;

    let began = Instant::now();
    let name = &problem.defaults().name;
    let progress =
        if outputs.quiet { Progress::hidden() } else { Progress::new(name, plan.work()) };
    let tracer = |every: u64| -> Result<Tracer<'_>, Failure> {
        Ok(plan
            .tracer(problem, args)?
            .with_sampling(every)
            .with_progress(|steps| progress.advance(steps)))
    };
    let count = plan.starts.len();
    let is_plotted = outputs.plot_orbit.is_some() || outputs.plot_energy.is_some();
    let followed = if count == 1 || is_plotted { count.min(MAX_PLOTTED) } else { 0 };
    follow(&plan, &tracer(1)?, 0..followed, &mut recorder)?;
    let spool = Spool::new(scratch_folder, outputs.trajectory.is_some());
    if followed < count {
        // A pool of our own, as the program around us may have set up the global one.
        let pool = ThreadPoolBuilder::new()
            .num_threads(args.steps.threads.map_or(0, usize::from))
            .build()?;
        trace_batches(
            &plan,
            (&tracer(recorder.every())?, &pool),
            followed..count,
            spool,
            &mut recorder,
        )?;
    }
    drop(progress);

    let mut summary = recorder.finish(name)?;
    if !outputs.quiet {
        let sheet = summary.sheet(problem.defaults(), &parameters, began.elapsed());
        let mut stream: Box<dyn Write> =
            if uses_stdout { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        write!(stream, "{sheet}")?;
    }
    summary.verdict()
}

/// Traces particles one by one, and looks at every step.
fn follow(
    plan: &Plan<'_>,
    tracer: &Tracer<'_>,
    particles: Range<usize>,
    recorder: &mut Recorder<'_>,
) -> io::Result<()> {
    for particle in particles {
        let start = plan.starts.get(particle);
        recorder.begin(particle, &start, true);
        let (end, iterations) =
            tracer.trace_counting(start, &mut |event| recorder.follow(event))?;
        recorder.end(&end, Some(iterations))?;
    }
    Ok(())
}

/// Traces particles side by side, and records them in their order.
fn trace_batches(
    plan: &Plan<'_>,
    (tracer, pool): (&Tracer<'_>, &ThreadPool),
    particles: Range<usize>,
    mut spool: Spool,
    recorder: &mut Recorder<'_>,
) -> io::Result<()> {
    let size = if recorder.wants_events() { RECORDED_BATCH } else { BATCH };
    let size = size.max(64 * pool.current_num_threads());
    for first in particles.clone().step_by(size) {
        let batch = first..particles.end.min(first + size);
        let starts: Vec<_> = batch.clone().map(|particle| plan.starts.get(particle)).collect();
        spool.reset(starts.len())?;
        let keep = |index, event: &_| {
            Record::of(plan, event).map_or(Ok(()), |record| spool.push(index, record))
        };
        let ends = pool.install(|| tracer.trace_all_into(starts.iter().copied(), keep))?;
        for (particle, (start, end)) in batch.zip(starts.iter().zip(&ends)) {
            recorder.begin(particle, start, false);
            spool.replay(particle - first, &mut |record| recorder.record(record))?;
            recorder.end(end, None)?;
        }
    }
    Ok(())
}
