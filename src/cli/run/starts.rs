//! The particles of a run: from a file, drawn at random, or a single one.

use nalgebra::Vector3;

use super::setup::Setup;
use crate::__private::{Engine, FieldsAt, Motion};
use crate::cli::Failure;
use crate::cli::args::StartArgs;
use crate::cli::motion::{row_of, state_of};
use crate::cli::particles::{self, Kind, Options, Row};
use crate::cli::problem::{AnyProblem, Charge, Launch};
use crate::cli::text::{rounded, warn};
use crate::trace::Start;
use crate::{Error, SetupError, Source, State};

/// So many particles stand for a random ensemble, before the run.
const SURVEYED: usize = 10_000;

const AIM: &str = "give --direction X,Y,Z too, or --pitch for an angle to B";

pub(super) enum Starts {
    /// Rows, and what their numbers stand for.
    Listed(Vec<Row>, Motion),
    Drawn(Source, usize),
    /// States with their times and carries.
    Given(Vec<State>),
}

impl Starts {
    pub fn new(
        problem: &dyn AnyProblem,
        Setup { engine, charge }: &Setup,
        args: &StartArgs,
    ) -> Result<Self, Failure> {
        let starts = Self::unchecked(problem, engine, *charge, args)?;
        for (index, start) in starts.survey().enumerate() {
            let (whose, state) = (index + 1, start.state().with_time(start.time()));
            if let Err(Error::FasterThanLight { speed, .. }) = engine.run.motion.admit(&state) {
                let advice = match args {
                    StartArgs { particles: Some(_), .. } => "give γv in the columns ux, uy, uz",
                    StartArgs { drift: Some(_), .. } => "give a lower --drift",
                    _ => {
                        "give --energy with --direction or --pitch, or γv as ux, uy, uz in --particles"
                    }
                };
                let ratio = rounded(speed * engine.run.motion.slowness);
                return Err(format!(
                    "particle {whose} has {ratio} times the speed of light: {advice}"
                )
                .into());
            } else if state.magnetic_moment().is_some_and(|moment| moment < 0.0) {
                return Err(format!("the magnetic_moment of particle {whose} is negative").into());
            }
        }
        Ok(starts)
    }

    fn unchecked(
        problem: &dyn AnyProblem,
        engine: &Engine,
        charge: Charge,
        args: &StartArgs,
    ) -> Result<Self, Failure> {
        let (motion, time) = (engine.run.motion, args.start_time.unwrap_or(0.0));
        let proper = Motion { slowness: motion.slowness, ..Motion::default() };
        if let Some(path) = &args.particles {
            let table = particles::read(
                path,
                Options { decimal: args.decimal, si: charge.is_si(), motion },
            )?;
            table.warnings.iter().for_each(|text| warn(format!("{}: {text}", path.display())));
            let held = match table.kind {
                Kind::ProperStarts => proper,
                Kind::Centres => Motion { is_centre: true, ..proper },
                Kind::Starts | Kind::Points => Motion::default(),
            };
            return Ok(Self::Listed(table.rows, held));
        }
        let request =
            Request { problem, fields: engine.fields().at(time), charge, motion: proper, args };
        let is_random = args.count.is_some()
            || args.temperature.is_some()
            || args.region.is_some()
            || args.drift.is_some()
            || args.seed.is_some();
        if !is_random {
            let state = request.single()?;
            return Ok(Self::Listed(vec![row_of(&state, time, state.motion())], state.motion()));
        }
        let starts =
            Self::Drawn(request.source()?.with_time(time), args.count.unwrap_or(1).try_into()?);
        if let Some(start) = starts.survey().find(|s| !s.state().velocity().sum().is_finite()) {
            // This names the point at which there is no field to measure the pitch by.
            request.pitched(start.state().position(), 0.0, 0.0)?;
        }
        Ok(starts)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Listed(rows, _) => rows.len(),
            Self::Drawn(_, count) => *count,
            Self::Given(states) => states.len(),
        }
    }

    pub fn get(&self, index: usize) -> Start {
        match self {
            Self::Listed(rows, motion) => {
                let state = state_of(&rows[index], *motion);
                // The reader lets only finite times through.
                Start::new(state, rows[index][6]).unwrap_or(state.into())
            }
            Self::Drawn(source, _) => source.state(index).into(),
            Self::Given(states) => states[index].into(),
        }
    }

    /// All starts of a file, or the first of a random ensemble.
    pub fn survey(&self) -> impl Iterator<Item = Start> + '_ {
        let limit = if matches!(self, Self::Drawn(..)) { SURVEYED } else { usize::MAX };
        (0..self.len().min(limit)).map(|index| self.get(index))
    }
}

/// Flags, with the problem's own start for what they leave open.
struct Request<'a> {
    problem: &'a dyn AnyProblem,
    fields: FieldsAt<'a>,
    charge: Charge,
    /// That of a particle with the run's speed of light. Every speed below is the size of γv.
    motion: Motion,
    args: &'a StartArgs,
}

impl Request<'_> {
    fn launch(&self) -> Option<Launch> {
        self.problem.defaults().start.map(|(_, launch)| launch)
    }

    fn position(&self) -> Result<Vector3<f64>, Failure> {
        let own = self.problem.defaults().start.map(|(position, _)| position);
        let advice = "this model has no start of its own: give --position or --particles";
        Ok(self.args.position.map(Vector3::from).or(own).ok_or(advice)?)
    }

    fn speed_at(&self, energy: f64, motion: Motion) -> Result<f64, SetupError> {
        match self.charge {
            Charge::Species(species) => species.proper_speed(energy, motion),
            Charge::Ratio(_) => Ok(motion.proper_speed(energy)),
        }
    }

    fn state(&self, position: Vector3<f64>, u: Vector3<f64>) -> State {
        state_of(&[position.x, position.y, position.z, u.x, u.y, u.z, 0.0], self.motion)
    }

    fn speed(&self) -> Result<f64, Failure> {
        match (self.args.energy, self.launch()) {
            (Some(energy), _) | (None, Some(Launch::Energy { energy, .. })) => {
                Ok(self.speed_at(energy, self.motion)?)
            }
            (None, Some(Launch::Velocity(velocity))) => Ok(self
                .motion
                .admit(&State::new([0.0; 3], velocity))?
                .proper_velocity()
                .unwrap_or(velocity)
                .norm()),
            (None, None) => Err("give --velocity, --energy or --temperature too".into()),
        }
    }

    fn pitched(&self, position: Vector3<f64>, speed: f64, angle: f64) -> Result<State, Failure> {
        let phase = self.args.gyro_phase.unwrap_or(0.0).to_radians();
        let field = self.fields.magnetic_field_at(position.into());
        let state = State::from_pitch_angle(position, field, speed, angle, phase);
        state.map(|state| self.state(position, state.velocity())).map_err(|error| match error {
            SetupError::NoField { .. } => format!("{error}, or give --direction").into(),
            other => other.into(),
        })
    }

    fn single(&self) -> Result<State, Failure> {
        let (args, position) = (self.args, self.position()?);
        if let Some(velocity) = args.velocity {
            return Ok(State::new(position, velocity));
        }
        let speed = self.speed()?;
        if let Some(direction) = args.direction.map(Vector3::from) {
            return Ok(self.state(position, speed * (direction / direction.amax()).normalize()));
        }
        match (args.pitch.map(f64::to_radians), self.launch()) {
            (Some(pitch_angle), _) | (None, Some(Launch::Energy { pitch_angle, .. })) => {
                self.pitched(position, speed, pitch_angle)
            }
            (None, Some(Launch::Velocity(own))) if args.gyro_phase.is_none() => match args.energy {
                None => Ok(State::new(position, own)),
                Some(_) if own.norm() > 0.0 => Ok(self.state(position, speed * own.normalize())),
                Some(_) => Err(AIM.into()),
            },
            _ if speed == 0.0 => Ok(State::new(position, [0.0; 3])),
            _ => Err(AIM.into()),
        }
    }

    fn source(&self) -> Result<Source, Failure> {
        let args = self.args;
        let mut source = match args.temperature {
            Some(temperature) => {
                let slow =
                    Source::maxwellian(self.speed_at(0.5 * temperature, Motion::default())?)?;
                if self.motion.is_relativistic() { slow.in_motion(self.motion)? } else { slow }
            }
            None => Source::of_proper_speed(self.speed()?, self.motion)?,
        };
        source = match &args.region {
            Some(region) => source.with_region(region.clone())?,
            None => source.with_position(self.position()?),
        };
        if let Some(direction) = args.direction {
            source = source.with_direction(direction)?;
        }
        if let Some(degrees) = args.pitch {
            source = self.problem.pitched(source, degrees.to_radians())?;
        }
        Ok(source.with_drift(args.drift.unwrap_or_default()).with_seed(args.seed.unwrap_or(0)))
    }
}
