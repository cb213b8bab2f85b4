//! Settles what a run does, from the flags and the problem's defaults.

use super::starts::{Starts, row_of};
use crate::__private::{AnyMethod, Engine, Length, Run, Written, energy};
use crate::cli::Failure;
use crate::cli::args::{MAX_COUNT, RunArgs, SpeciesArgs, SurfaceArgs};
use crate::cli::formula::Sheet;
use crate::cli::problem::{AnyProblem, Charge, Step};
use crate::cli::text::exact;
use crate::trace::Tracer;
use crate::{Diagnostics, Species, State};

pub(super) struct Plan<'a> {
    pub model: &'a (dyn Written + Sync),
    pub engine: Engine,
    pub method: AnyMethod,
    pub charge: Charge,
    pub length: Length,
    pub starts: Starts,
    /// The names of the walls, in the tracer's order.
    pub walls: Vec<String>,
    /// The tracer's sections, each with the number of the flag that it is a part of.
    pub sheets: Vec<(usize, &'a Sheet)>,
}

impl<'a> Plan<'a> {
    pub fn new(problem: &'a dyn AnyProblem, args: &'a RunArgs) -> Result<Self, Failure> {
        let (defaults, steps, model) = (problem.defaults(), &args.steps, problem.written());
        let charge = charge(defaults.charge, &args.species)?;
        // Starts and steps may depend on the fields, which do not depend on the step.
        let mut engine = problem.engine(steps.method, Run::new(1.0, charge.to_mass())?);
        let starts = Starts::new(problem, engine.fields(), charge, &args.starts)?;
        let fields =
            |state: State| Diagnostics::new(model, engine.fields(), charge.to_mass(), &state);
        let mut states = starts.survey().map(|start| start.state());
        let step_size = match (steps.step_size, steps.gyro_fraction, defaults.step) {
            (Some(size), ..) | (None, None, Step::Size(size)) => size,
            (None, Some(fraction), _) => fraction * shortest_period(&fields, &mut states)?,
            // A particle's result must not depend on the others in its file.
            (None, None, Step::GyroFraction(fraction)) => match defaults.start {
                Some((position, _)) => {
                    let own = State::new(position, [0.0; 3]);
                    fraction * shortest_period(&fields, &mut [own].into_iter())?
                }
                None => fraction * shortest_period(&fields, &mut states)?,
            },
        };
        drop(states);
        engine.run = Run::new(step_size, charge.to_mass())?;
        let length = match steps.until {
            Some(time) => check_end_time(time, step_size, &starts).map(|()| Length::Until(time))?,
            None => Length::Steps(steps.steps.unwrap_or(defaults.steps)),
        };
        let own_walls = defaults.walls.iter().filter(|_| !args.surfaces.no_model_walls);
        let SurfaceArgs { wall, reflect, section, .. } = &args.surfaces;
        let walls =
            own_walls.chain(wall.iter().chain(reflect).map(|wall| &wall.text)).cloned().collect();
        let sheets = (section.iter().enumerate())
            .flat_map(|(number, section)| section.sheets.iter().map(move |sheet| (number, sheet)))
            .collect();
        Ok(Self { model, engine, method: steps.method, charge, length, starts, walls, sheets })
    }

    pub fn tracer(&self, problem: &'a dyn AnyProblem, surfaces: &'a SurfaceArgs) -> Tracer<'a> {
        let mut tracer = Tracer::new(self.engine.clone(), self.length);
        if !surfaces.no_model_walls {
            tracer = problem.add_walls(tracer);
        }
        for wall in &surfaces.wall {
            tracer = tracer.with_wall(|position| wall.at_position(position));
        }
        for wall in &surfaces.reflect {
            tracer = tracer.with_reflecting_wall(|position| wall.at_position(position));
        }
        for &(_, sheet) in &self.sheets {
            tracer = tracer
                .with_state_section(|state| sheet.value(&row_of(state, 0.0)), sheet.direction);
        }
        tracer
    }

    pub fn step_size(&self) -> f64 {
        self.engine.run.step_size
    }

    pub fn energy(&self, state: &State) -> f64 {
        energy(self.model, self.charge.to_mass(), state)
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

fn charge(own: Charge, args: &SpeciesArgs) -> Result<Charge, Failure> {
    let own_species = if let Charge::Species(species) = own { Some(species) } else { None };
    let base = args.species.or(own_species);
    if let Some(ratio) = args.charge_to_mass {
        let scaled = base.map(|base| Species::new(base.mass(), ratio * base.mass())).transpose()?;
        return Ok(scaled.map_or(Charge::Ratio(ratio), Charge::Species));
    }
    if args.mass.is_some_and(|mass| mass <= 0.0) {
        return Err("--mass must be positive".into());
    }
    let mass = args.mass.map(|mass| mass * Species::ATOMIC_MASS_UNIT);
    let charge = args.charge.map(|charge| charge * Species::ELEMENTARY_CHARGE);
    match (mass.or(base.map(Species::mass)), charge.or(base.map(Species::charge))) {
        (Some(mass), Some(charge)) => Ok(Charge::Species(Species::new(mass, charge)?)),
        (None, None) => Ok(own),
        _ => Err("this model has no species: give --mass and --charge together if it is in SI \
                  units, and else --charge-to-mass"
            .into()),
    }
}

fn shortest_period(
    fields: &dyn Fn(State) -> Diagnostics,
    states: &mut dyn Iterator<Item = State>,
) -> Result<f64, Failure> {
    let periods = states.map(|state| fields(state).gyro_period());
    let advice = "there is no gyro-period at the start to take the step from, since B or the \
                  charge is zero there, or B is not finite: give --step-size";
    Ok(periods.filter(|period| period.is_normal()).reduce(f64::min).ok_or(advice)?)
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
