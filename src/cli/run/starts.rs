//! The particles of a run: from a file, drawn at random, or a single one.

use nalgebra::Vector3;

use crate::__private::Fields;
use crate::cli::Failure;
use crate::cli::args::StartArgs;
use crate::cli::particles::{self, Options, Row};
use crate::cli::problem::{AnyProblem, Charge, Launch};
use crate::cli::text::warn;
use crate::trace::Start;
use crate::{SetupError, Source, State};

/// So many particles stand for a random ensemble, before the run.
const SURVEYED: usize = 10_000;

const AIM: &str = "give --direction X,Y,Z too, or --pitch for an angle to B";

pub(super) enum Starts {
    Listed(Vec<Row>),
    Drawn(Source, usize),
}

pub(super) fn row_of(state: &State, time: f64) -> Row {
    let (x, v) = (state.position(), state.velocity());
    [x.x, x.y, x.z, v.x, v.y, v.z, time]
}

pub(super) fn state_of(&[x, y, z, vx, vy, vz, _]: &Row) -> State {
    State::new([x, y, z], [vx, vy, vz])
}

impl Starts {
    pub fn new(
        problem: &dyn AnyProblem,
        fields: &dyn Fields,
        charge: Charge,
        args: &StartArgs,
    ) -> Result<Self, Failure> {
        if let Some(path) = &args.particles {
            let table =
                particles::read(path, Options { decimal: args.decimal, si: charge.is_si() })?;
            table.warnings.iter().for_each(|text| warn(format!("{}: {text}", path.display())));
            return Ok(Self::Listed(table.rows));
        }
        let request = Request { problem, fields, charge, args };
        let is_random = args.count.is_some()
            || args.temperature.is_some()
            || args.region.is_some()
            || args.drift.is_some()
            || args.seed.is_some();
        if !is_random {
            return Ok(Self::Listed(vec![row_of(&request.single()?, 0.0)]));
        }
        let starts = Self::Drawn(request.source()?, args.count.unwrap_or(1).try_into()?);
        if let Some(start) = starts.survey().find(|s| !s.state().velocity().sum().is_finite()) {
            // This names the point at which there is no field to measure the pitch by.
            request.pitched(start.state().position(), 0.0, 0.0)?;
        }
        Ok(starts)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Listed(rows) => rows.len(),
            Self::Drawn(_, count) => *count,
        }
    }

    pub fn get(&self, index: usize) -> Start {
        match self {
            Self::Listed(rows) => {
                let state = state_of(&rows[index]);
                // The reader lets only finite times through.
                Start::new(state, rows[index][6]).unwrap_or(state.into())
            }
            Self::Drawn(source, _) => source.state(index).into(),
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
    fields: &'a dyn Fields,
    charge: Charge,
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

    fn speed_at(&self, energy: f64) -> Result<f64, SetupError> {
        match self.charge {
            Charge::Species(species) => species.speed(energy),
            Charge::Ratio(_) => Ok((2.0 * energy).sqrt()),
        }
    }

    fn speed(&self) -> Result<f64, Failure> {
        match (self.args.energy, self.launch()) {
            (Some(energy), _) | (None, Some(Launch::Energy { energy, .. })) => {
                Ok(self.speed_at(energy)?)
            }
            (None, Some(Launch::Velocity(velocity))) => Ok(velocity.norm()),
            (None, None) => Err("give --velocity, --energy or --temperature too".into()),
        }
    }

    fn pitched(&self, position: Vector3<f64>, speed: f64, angle: f64) -> Result<State, Failure> {
        let phase = self.args.gyro_phase.unwrap_or(0.0).to_radians();
        let field = self.fields.magnetic_field_at(position.into());
        State::from_pitch_angle(position, field, speed, angle, phase).map_err(|error| match error {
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
            return Ok(State::new(position, speed * (direction / direction.amax()).normalize()));
        }
        match (args.pitch.map(f64::to_radians), self.launch()) {
            (Some(pitch_angle), _) | (None, Some(Launch::Energy { pitch_angle, .. })) => {
                self.pitched(position, speed, pitch_angle)
            }
            (None, Some(Launch::Velocity(own))) if args.gyro_phase.is_none() => match args.energy {
                None => Ok(State::new(position, own)),
                Some(_) if own.norm() > 0.0 => Ok(State::new(position, speed * own.normalize())),
                Some(_) => Err(AIM.into()),
            },
            _ if speed == 0.0 => Ok(State::new(position, [0.0; 3])),
            _ => Err(AIM.into()),
        }
    }

    fn source(&self) -> Result<Source, Failure> {
        let args = self.args;
        let mut source = match args.temperature {
            Some(temperature) => Source::maxwellian(self.speed_at(0.5 * temperature)?)?,
            None => Source::mono_energetic(self.speed()?)?,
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
