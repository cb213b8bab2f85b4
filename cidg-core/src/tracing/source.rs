//! Seeded random starts.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::Vector3;

use crate::model::Model;
use crate::model::fields::Fields;
use crate::model::setup::{self, SetupError};
use crate::stepping::motion::Motion;
use crate::stepping::state::State;
use crate::tracing::gyration::{Frame, length};
use crate::tracing::random::Random;

/// An endless, numbered supply of random starts. They are at the origin unless told otherwise.
///
/// Particle `i` depends only on the source, its seed and `i`: it is the same on every platform and
/// in every release, and a larger ensemble begins with the particles of a smaller one.
/// [`Species`](crate::Species) makes sources from energies in eV.
#[derive(Clone)]
#[must_use]
pub struct Source {
    speeds: Speeds,
    /// The lowest corner of the box of positions, and its edges.
    corner: [f64; 3],
    edges: [f64; 3],
    drift: Vector3<f64>,
    aim: Aim,
    seed: u64,
    motion: Motion,
    time: Option<f64>,
}

/// Where the velocities point.
#[derive(Clone)]
enum Aim {
    Anywhere,
    Along(Vector3<f64>),
    Pitched(f64, Arc<dyn Fields>),
}

#[derive(Clone, Copy, Debug)]
enum Speeds {
    /// The size of γv.
    Fixed(f64),
    Thermal(f64),
}

impl Source {
    /// Particles of one speed, in all directions alike.
    ///
    /// # Errors
    /// If the speed is negative or not finite.
    pub fn mono_energetic(speed: f64) -> Result<Self, SetupError> {
        Ok(Self::new(Speeds::Fixed(setup::not_negative("speed", speed)?)))
    }

    /// Particles whose velocity components are normal, with standard deviation √(kT/m).
    ///
    /// # Errors
    /// If that is negative or not finite.
    pub fn maxwellian(thermal_speed: f64) -> Result<Self, SetupError> {
        Ok(Self::new(Speeds::Thermal(setup::not_negative("thermal speed", thermal_speed)?)))
    }

    fn new(speeds: Speeds) -> Self {
        let (corner, edges) = ([0.0; 3], [0.0; 3]);
        Self {
            speeds,
            corner,
            edges,
            drift: Vector3::zeros(),
            aim: Aim::Anywhere,
            seed: 0,
            motion: Motion::default(),
            time: None,
        }
    }

    /// Particles of one size of γv.
    #[doc(hidden)]
    pub fn of_proper_speed(
        proper_speed: f64,
        Motion { slowness, .. }: Motion,
    ) -> Result<Self, SetupError> {
        Ok(Self {
            motion: Motion { slowness, ..Motion::default() },
            ..Self::mono_energetic(proper_speed)?
        })
    }

    /// Makes the particles relativistic. A Maxwellian becomes the Maxwell–Jüttner distribution of the
    /// same kT, and a drift becomes a Lorentz boost.
    ///
    /// # Errors
    /// If the speed of light is not positive and finite, or not above the particles' one speed.
    pub fn with_relativity(self, light_speed: f64) -> Result<Self, SetupError> {
        let motion = Motion::default().with_light_speed(light_speed);
        self.in_motion(motion.map_err(|_| light_speed_error(light_speed, "finite and positive"))?)
    }

    /// The same with the speed of light of a motion.
    #[doc(hidden)]
    pub fn in_motion(self, motion: Motion) -> Result<Self, SetupError> {
        let refusal = |expected| light_speed_error(motion.slowness.recip(), expected);
        let speeds = match self.speeds {
            Speeds::Fixed(speed) => {
                let state =
                    State { motion: self.motion, ..State::new([0.0; 3], [speed, 0.0, 0.0]) };
                Speeds::Fixed(
                    motion
                        .admit(&state)
                        .map_err(|_| refusal("above the particles' speed, and set only once"))?
                        .numbers[3],
                )
            }
            Speeds::Thermal(spread) if spread * motion.slowness <= 1e50 => self.speeds,
            Speeds::Thermal(_) => return Err(refusal("within 50 powers of ten of √(kT/m)")),
        };
        Ok(Self { speeds, motion, ..self })
    }

    /// Starts every particle at `time`, which is also when a pitch angle is measured.
    pub fn with_time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Chooses other particles. The seed is 0 unless set.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Starts every particle at one point.
    pub fn with_position(self, position: impl Into<Vector3<f64>>) -> Self {
        Self { corner: position.into().into(), edges: [0.0; 3], ..self }
    }

    /// Spreads the particles evenly over a box, given by its ranges of x, y and z.
    ///
    /// # Errors
    /// If a range runs backward or is not finite.
    pub fn with_region(mut self, region: [RangeInclusive<f64>; 3]) -> Result<Self, SetupError> {
        for (axis, range) in region.iter().enumerate() {
            self.corner[axis] = *range.start();
            self.edges[axis] = setup::not_negative("region's width", range.end() - range.start())?;
        }
        Ok(self)
    }

    /// Adds a common velocity to every particle. With relativity it must be below that of light.
    pub fn with_drift(self, velocity: impl Into<Vector3<f64>>) -> Self {
        Self { drift: velocity.into(), ..self }
    }

    /// Turns every velocity along `direction`, whose length plays no part: a beam.
    ///
    /// # Errors
    /// If the direction is zero or not finite.
    pub fn with_direction(self, direction: impl Into<Vector3<f64>>) -> Result<Self, SetupError> {
        let direction = direction.into();
        let size = length(direction);
        setup::require(
            size > 0.0 && size.is_finite(),
            "length of the direction",
            size,
            "finite and not zero",
        )?;
        Ok(Self { aim: Aim::Along(direction / size), ..self })
    }

    /// Turns every velocity to `pitch_angle` radians from the local B, at a random gyro-phase.
    ///
    /// These velocities repeat only to round-off, as B does. Where B is zero they are NaN, and the
    /// particle fails at its start.
    ///
    /// # Errors
    /// If the angle is not in 0..=π.
    pub fn with_pitch_angle(
        self,
        model: &impl Model,
        pitch_angle: f64,
    ) -> Result<Self, SetupError> {
        let fields: Arc<dyn Fields> = Arc::new(model.cidg_kernel());
        Ok(Self { aim: Aim::Pitched(setup::pitch_angle(pitch_angle)?, fields), ..self })
    }

    /// Particle number `index`.
    pub fn state(&self, index: usize) -> State {
        let mut random = Random::new(self.seed, index as u64);
        let position: [f64; 3] =
            std::array::from_fn(|axis| self.corner[axis] + self.edges[axis] * random.uniform());
        let mut velocity = match self.speeds {
            Speeds::Fixed(speed) => speed * random.on_sphere(),
            Speeds::Thermal(spread) if self.motion.is_relativistic() => {
                let energy =
                    spread * spread * random.juttner((spread * self.motion.slowness).powi(2));
                self.motion.proper_speed(energy) * random.on_sphere()
            }
            Speeds::Thermal(spread) => {
                let ([x, y], [z, _]) = (random.normal_pair(), random.normal_pair());
                spread * Vector3::new(x, y, z)
            }
        };
        if let Aim::Along(direction) = self.aim {
            velocity = velocity.norm() * direction;
        } else if let Aim::Pitched(angle, fields) = &self.aim {
            let (point, square) = random.in_disc();
            let phase = point.map(|coordinate| coordinate / square.sqrt());
            let frame = Frame::along(
                fields.at(self.time.unwrap_or(0.0)).magnetic_field_at(position).into(),
                position.into(),
                "",
            );
            velocity = velocity.norm()
                * frame.map_or(Vector3::repeat(f64::NAN), |frame| frame.direction(*angle, phase));
        }
        let state = if !self.motion.is_relativistic() {
            State::new(position, velocity + self.drift)
        } else if let Some(boosted) = self.boosted(velocity, &mut random) {
            State { motion: self.motion, ..State::new(position, boosted) }
        } else {
            // A relativistic stepper says what is wrong with this.
            State::new(position, self.drift)
        };
        self.time.map_or(state, |time| state.with_time(time))
    }

    /// A proper velocity of the drifting frame as it is seen from ours, unless that is as fast as light.
    fn boosted(&self, mut u: Vector3<f64>, random: &mut Random) -> Option<Vector3<f64>> {
        let Some(direction) = self.drift.try_normalize(0.0) else { return Some(u) };
        let drift = self.motion.admit(&State::new([0.0; 3], self.drift)).ok()?.proper_velocity()?;
        let [gamma, boost] = [u, drift].map(|proper| self.motion.gamma(proper.norm()));
        // At one time of ours, more particles are met that move with the drift than against it. Turning
        // some round gives them that weight (Zenitani, 2015).
        let deficit = -u.dot(&self.drift) * self.motion.slowness.powi(2) / gamma;
        if matches!(self.aim, Aim::Anywhere) && random.uniform() < deficit {
            u -= 2.0 * u.dot(&direction) * direction;
        }
        Some(u + (boost - 1.0) * u.dot(&direction) * direction + gamma * drift)
    }

    /// The first `count` particles, to trace or to collect into an [`Ensemble`](crate::Ensemble).
    pub fn states(&self, count: usize) -> impl ExactSizeIterator<Item = State> + '_ {
        (0..count).map(|index| self.state(index))
    }
}

fn light_speed_error(value: f64, expected: &'static str) -> SetupError {
    SetupError::OutOfRange { quantity: "speed of light", value, expected }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("speeds", &self.speeds)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
