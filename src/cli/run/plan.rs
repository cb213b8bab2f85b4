//! Settles what a run does, from the flags and the problem's defaults.

use super::pace::{self, Pace};
use super::setup::Setup;
use super::starts::Starts;
use crate::__private::{AnyMethod, Engine, Length, Motion, Written};
use crate::cli::Failure;
use crate::cli::args::{MAX_COUNT, RunArgs, SurfaceArgs};
use crate::cli::formula::{Formula, Sheet, Variables};
use crate::cli::motion;
use crate::cli::particles::Row;
use crate::cli::problem::{AnyProblem, Charge};
use crate::cli::text::{exact, warn};
use crate::trace::{Start, Tracer};
use crate::{Diagnostics, Equilibrium, SPEED_OF_LIGHT, State};

pub(super) struct Plan<'a> {
    pub model: &'a (dyn Written + Sync),
    pub engine: Engine,
    pub method: AnyMethod,
    pub charge: Charge,
    /// As it was given, for the summary.
    pub light_speed: Option<f64>,
    pub length: Length,
    /// The share of the local period, if the steps adapt.
    pub fraction: Option<f64>,
    /// The step or the longest one, unless each particle has its own.
    pub common_step: Option<f64>,
    pub starts: Starts,
    /// What messages call the first of them.
    pub first_number: usize,
    /// The names of the walls, in the tracer's order.
    pub walls: Vec<String>,
    /// The tracer's sections, each with the number of the flag that it is a part of.
    pub sheets: Vec<(usize, &'a Sheet)>,
    /// Whether some formula needs u∥, which costs a particle an evaluation of B.
    reads_parallel: bool,
    /// Whether one needs ψₙ, which likewise costs a lookup.
    reads_flux: bool,
    pub equilibrium: Option<&'a Equilibrium>,
    /// Whether the true motion keeps the energy.
    pub is_conservative: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        problem: &'a dyn AnyProblem,
        args: &'a RunArgs,
        Setup { mut engine, charge }: Setup,
        starts: Starts,
    ) -> Result<Self, Failure> {
        let (defaults, steps, model) = (problem.defaults(), &args.steps, problem.written());
        let motion = engine.run.motion;
        if motion.is_centre && engine.fields().blueprint().definition().lacks_induction() {
            warn(
                "B changes in time without an induced E, but a guiding centre keeps μ as if there were one: give a vector_potential",
            );
        }
        let Pace { step_size, fraction } = if steps.adaptive {
            Pace::adaptive(steps, defaults, &starts, &engine)?
        } else {
            Pace::fixed(steps, defaults, &starts, (model, &engine))?
        };
        engine.run = engine.run.with(step_size, charge.to_mass())?;
        let length = match steps.until {
            Some(time) => check_end_time(time, step_size, &starts).map(|()| Length::Until(time))?,
            None => Length::Steps(steps.steps.unwrap_or(pace::default_steps(defaults, motion))),
        };
        let mut times = args.outputs.times.iter().flatten();
        let span =
            |start: Start| [start.time(), length.end(start.time(), step_size, fraction.is_some())];
        let is_passed = |time: f64| {
            starts.survey().map(span).any(|[a, b]| (a.min(b)..=a.max(b)).contains(&time))
        };
        if let Some(&time) = times.find(|&&time| !is_passed(time)) {
            warn(format!(
                "--times has {}, which lies outside the run and gets no row",
                exact(time)
            ));
        }
        let own_walls = defaults.walls.iter().filter(|_| !args.surfaces.no_model_walls);
        let SurfaceArgs { wall, reflect, section, .. } = &args.surfaces;
        let walls = own_walls
            .chain(wall.iter().chain(reflect).map(|wall| &wall.clearance.text))
            .cloned()
            .collect();
        let sheets = (section.iter().enumerate())
            .flat_map(|(number, section)| section.sheets.iter().map(move |sheet| (number, sheet)))
            .collect();
        let axes = args.outputs.axes.iter().chain(&args.outputs.section_axes).flatten();
        let formulas =
            section.iter().map(|it| &it.text).chain(axes.map(|it| &it.text)).chain(&defaults.axes);
        let is_read = |name| formulas.clone().any(|text| text.contains(name));
        let is_in_wall =
            wall.iter().chain(reflect).any(|wall| wall.clearance.text.contains("psi_n"));
        if defaults.equilibrium.is_none() && (is_in_wall || is_read("psi_n")) {
            return Err(
                "psi_n needs a model file with an equilibrium: a [[source]] with `geqdsk`".into()
            );
        }
        if defaults.has_sources && !charge.is_si() && args.species.charge_to_mass.is_none() {
            warn(
                "tables of fields are mostly in SI units, but q/m is 1 and energies are not in eV: \
                 give --species, or else --charge-to-mass",
            );
        }
        let traits = engine.fields().field_traits();
        Ok(Self {
            is_conservative: !(traits.timed || traits.electric),
            reads_parallel: is_read("u_parallel"),
            reads_flux: is_read("psi_n"),
            equilibrium: defaults.equilibrium.as_ref(),
            light_speed: motion.is_relativistic().then(|| {
                args.motion.light_speed.or(defaults.light_speed).unwrap_or(SPEED_OF_LIGHT)
            }),
            model,
            engine,
            method: steps.method,
            charge,
            length,
            fraction,
            common_step: if steps.adaptive { steps.step_size } else { Some(step_size) },
            starts,
            first_number: 1,
            walls,
            sheets,
        })
    }

    pub fn tracer(
        &'a self,
        problem: &'a dyn AnyProblem,
        args: &'a RunArgs,
    ) -> Result<Tracer<'a>, Failure> {
        let RunArgs { surfaces, outputs, .. } = args;
        let mut tracer = Tracer::new(self.engine.clone(), self.length)
            .with_sample_times(outputs.times.iter().flatten().copied())?;
        if let Some(interval) = outputs.interval {
            let first =
                self.starts.survey().next().map(|start| self.step_at(&self.admitted(start)));
            let step = first.filter(|&step| step > 0.0).unwrap_or(self.step_size().abs());
            if interval < 1e-6 * step {
                return Err("--interval is less than a millionth of the step".into());
            }
            tracer = tracer.with_sample_interval(interval)?;
        }
        if let Some(fraction) = self.fraction {
            tracer = tracer.with_adaptive_steps(fraction)?;
        }
        if self.common_step.is_none() {
            tracer = tracer.with_own_longest_steps();
        }
        if !surfaces.no_model_walls {
            tracer = problem.add_walls(tracer);
        }
        for wall in &surfaces.wall {
            tracer =
                tracer.with_wall(|position| wall.clearance.at_position(position, self.equilibrium));
        }
        for wall in &surfaces.reflect {
            let boxed = |formula: &'a Formula| {
                Box::new(|position| formula.at_position(position, self.equilibrium)) as _
            };
            tracer = tracer.with_reflecting_faces(
                boxed(&wall.clearance),
                wall.faces.iter().map(boxed).collect(),
            );
        }
        for &(_, sheet) in &self.sheets {
            tracer = tracer.with_state_section(
                |state| sheet.value(&self.variables(state, 0.0)),
                sheet.direction,
            );
        }
        Ok(tracer)
    }

    pub fn step_size(&self) -> f64 {
        self.engine.run.step_size
    }

    /// About the length of a step from this state.
    pub fn step_at(&self, state: &State) -> f64 {
        let adaptive = self
            .fraction
            .map(|fraction| std::f64::consts::TAU * fraction / self.engine.frequency(state));
        let limits = adaptive.into_iter().chain(self.common_step.map(f64::abs));
        limits.filter(|limit| limit.is_finite()).reduce(f64::min).unwrap_or(0.0)
    }

    pub fn motion(&self) -> Motion {
        self.engine.run.motion
    }

    /// A start as the first step finds it, or as it is if it fails there.
    pub fn admitted(&self, start: Start) -> State {
        pace::admitted(&self.engine, start).unwrap_or(start.state())
    }

    pub fn row_of(&self, state: &State, time: f64) -> Row {
        motion::row_of(state, time, self.motion())
    }

    pub fn state_of(&self, row: &Row) -> State {
        motion::state_of(row, self.motion())
    }

    /// What formulas know of a state.
    #[inline]
    pub fn variables(&self, state: &State, time: f64) -> Variables {
        let (x, v) = (state.position(), state.velocity());
        let of_particle = || {
            let local = self.reads_parallel.then(|| self.diagnostics(state));
            local.map_or(0.0, |local| local.gamma() * local.parallel_velocity())
        };
        [
            x.x,
            x.y,
            x.z,
            v.x,
            v.y,
            v.z,
            time,
            state.u_parallel().unwrap_or_else(of_particle),
            self.equilibrium.filter(|_| self.reads_flux).map_or(0.0, |it| it.psi_n(x)),
        ]
    }

    pub fn diagnostics(&self, state: &State) -> Diagnostics {
        Diagnostics::new(self.model, self.engine.fields(), self.charge.to_mass(), state)
    }

    /// About how many steps all particles take together, if none stops early.
    pub fn work(&self) -> u64 {
        let each = match self.length {
            Length::Steps(steps) => steps as f64,
            Length::Until(time) => {
                let spans = self.starts.survey().map(|start| (time - start.time()).abs());
                let (sum, count) = spans.fold((0.0, 0.0), |(sum, n), span| (sum + span, n + 1.0));
                sum / count / self.step_size().abs()
            }
        };
        (each * self.starts.len() as f64) as u64
    }
}

fn check_end_time(time: f64, step_size: f64, starts: &Starts) -> Result<(), Failure> {
    let (until, step) = (exact(time), exact(step_size));
    for span in starts.survey().map(|start| time - start.time()) {
        if step_size < 0.0 && span > 0.0 {
            let message = format!(
                "a step of {step} runs backward, but --until {until} lies after the start: change \
                 the sign of one"
            );
            return Err(message.into());
        }
        if (span / step_size).abs() > MAX_COUNT {
            return Err(format!("--until {until} is over 9e15 steps of {step} away").into());
        }
    }
    Ok(())
}
