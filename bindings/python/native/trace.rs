//! Starts from a source, and runs to an end time or a wall. Both are those of the command line.

use cidg::__private::Motion;
use cidg::cli::__private::{RunArgs, StartArgs, Table, Traced, Watch};
use cidg::trace::{End, Reason};
use cidg_fields::formula;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::failure::{invalid, of_run, with_keywords};
use crate::particles::{Casualty, Form, Particles, form_of};
use crate::stepper::Stepper;

/// The statuses that only a trace gives, as `cidg.Status` has them.
const HIT_WALL: i32 = 200;
const BEHIND_WALL: i32 = 201;
const UNDEFINED_WALL: i32 = 202;
const STUCK: i32 = 203;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Launch {
    position: Option<[f64; 3]>,
    energy: Option<f64>,
    direction: Option<[f64; 3]>,
    pitch: Option<f64>,
    gyro_phase: Option<f64>,
    count: Option<u64>,
    temperature: Option<f64>,
    region: Option<[[f64; 2]; 3]>,
    drift: Option<[f64; 3]>,
    seed: Option<u64>,
    time: f64,
}

impl Launch {
    /// Fills `particles`, of which there are as many as were asked for, and returns their form.
    pub fn fill(self, stepper: &Stepper, mut particles: Particles<'_>) -> PyResult<Form> {
        let Self {
            position,
            energy,
            direction,
            pitch,
            gyro_phase,
            count,
            temperature,
            region,
            drift,
            seed,
            time,
        } = self;
        let (region, start_time) =
            (region.map(|ranges| ranges.map(|[low, high]| low..=high)), Some(time));
        let args = StartArgs {
            position,
            energy,
            direction,
            pitch,
            gyro_phase,
            count,
            temperature,
            region,
            drift,
            seed,
            start_time,
            ..StartArgs::default()
        };
        let setup = stepper.setup()?;
        let motion = Motion { slowness: setup.engine.run.motion.slowness, ..Motion::default() };
        particles.form = form_of(motion);
        for (index, state) in setup.launch(&*stepper.problem()?, &args).map_err(of_run)?.enumerate()
        {
            particles.set(index, motion.admit(&state).map_err(invalid)?.with_time(time));
        }
        Ok(particles.form)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Course {
    until: Option<f64>,
    steps: Option<u64>,
    walls: Vec<String>,
    reflect: Vec<String>,
    model_walls: bool,
    sections: Vec<String>,
    every: Option<u64>,
    interval: Option<f64>,
    times: Option<Vec<f64>>,
    diagnostics: bool,
}

fn parsed<T>(texts: &[String], parse: fn(&str) -> Result<T, String>) -> PyResult<Vec<T>> {
    texts.iter().map(|text| parse(text).map_err(invalid)).collect()
}

impl Course {
    fn apply(self, mut args: RunArgs) -> PyResult<RunArgs> {
        let RunArgs { steps, surfaces, outputs, .. } = &mut args;
        (steps.until, steps.steps) = (self.until, self.steps);
        (surfaces.wall, surfaces.reflect) =
            (parsed(&self.walls, formula::wall)?, parsed(&self.reflect, formula::wall)?);
        (surfaces.section, surfaces.no_model_walls) =
            (parsed(&self.sections, formula::section)?, !self.model_walls);
        (outputs.every, outputs.interval, outputs.times, outputs.diagnostics) =
            (self.every, self.interval, self.times, self.diagnostics);
        Ok(args)
    }

    /// Leaves the ends in `particles`.
    pub fn run(
        self,
        stepper: &Stepper,
        mut particles: Particles<'_>,
        watch: &Watch,
    ) -> PyResult<(Traced, Casualty)> {
        let (args, setup) = (self.apply(stepper.args()?)?, stepper.setup()?);
        particles.check_form(setup.engine.run.motion)?;
        let starts = (0..particles.len()).map(|index| particles.state(index, true)).collect();
        let moves: Vec<bool> = (0..particles.len()).map(|index| particles.moves(index)).collect();
        // This is for those that stay. The tracer finds the others' failures itself.
        let statuses = particles.batch.status.to_vec();
        if moves.contains(&false) {
            particles.admit(&setup.engine)?;
            particles.batch.status.copy_from_slice(&statuses);
        }
        particles.form = form_of(setup.engine.run.motion);
        let mut first = None;
        let on_end = &mut |index: usize, end: &End| {
            particles.set(index, end.state());
            particles.clocks[index] = [end.time(), 0.0];
            particles.batch.steps_taken[index] += end.steps() as i64;
            let (status, has_failed) = match end.reason() {
                // The edge of a table is a wall of sorts.
                Reason::Failed(error @ cidg::Error::OutsideTable { .. }) => {
                    return particles.fail(index, error, &mut None);
                }
                Reason::Failed(error) => return particles.fail(index, error, &mut first),
                Reason::Wall(_) => (HIT_WALL, false),
                Reason::BehindWall(_) => (BEHIND_WALL, false),
                Reason::UndefinedWall(_) => (UNDEFINED_WALL, true),
                Reason::Stuck(_) => (STUCK, true),
                _ => (0, false),
            };
            particles.batch.status[index] = status;
            if has_failed {
                first.get_or_insert_with(|| (index, end.reason().to_string()));
            }
        };
        let traced = setup
            .trace((&*stepper.problem()?, &args), (starts, &moves), watch, on_end)
            .map_err(of_run)?;
        Ok((traced, first))
    }
}

type Columns<'py> = (Vec<&'static str>, Bound<'py, PyArray1<f64>>);

#[derive(IntoPyObject)]
pub struct Outcome<'py> {
    ends: Columns<'py>,
    samples: Columns<'py>,
    crossings: Columns<'py>,
    statuses: Bound<'py, PyArray1<i32>>,
    words: Vec<String>,
    warnings: Vec<String>,
    casualty: Casualty,
}

impl<'py> Outcome<'py> {
    pub fn new(
        py: Python<'py>,
        (Traced { ends, statuses, words, events, warnings }, casualty): (Traced, Casualty),
    ) -> Self {
        let columns = |Table { columns, numbers }| (columns, numbers.into_pyarray(py));
        let ([samples, crossings], warnings) =
            (events.map(columns), warnings.iter().map(|it| with_keywords(it)).collect());
        Self {
            ends: columns(ends),
            samples,
            crossings,
            statuses: statuses.into_pyarray(py),
            words,
            warnings,
            casualty,
        }
    }
}
