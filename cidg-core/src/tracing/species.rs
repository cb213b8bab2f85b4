//! Kinds of particle in SI units, and the starts and steps that follow from them.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use crate::model::Model;
use crate::model::fields::Fields;
use crate::model::setup::{SetupError, finite, not_negative, require};
use crate::stepping::method::Method;
use crate::stepping::motion::{Motion, SPEED_OF_LIGHT};
use crate::stepping::state::State;
use crate::stepping::stepper::Stepper;
use crate::tracing::gyration::Frame;
use crate::tracing::source::Source;

/// A mass and a charge in SI units, for models whose U is in volts, B in tesla and x in metres.
///
/// The constants are those of CODATA 2022. Its formulas are those of a slow particle, unless it is made
/// [`relativistic`](Self::relativistic). Fields that depend on time are taken at time 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Species {
    mass: f64,
    charge: f64,
    is_relativistic: bool,
}

impl Species {
    /// The elementary charge in coulombs, which is also one electronvolt in joules.
    pub const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
    /// The atomic mass unit in kilograms.
    pub const ATOMIC_MASS_UNIT: f64 = 1.660_539_068_92e-27;

    /// The electron.
    pub const ELECTRON: Self = Self::known(9.109_383_713_9e-31, -1.0);
    /// The positron.
    pub const POSITRON: Self = Self::known(Self::ELECTRON.mass, 1.0);
    /// The proton.
    pub const PROTON: Self = Self::known(1.672_621_925_95e-27, 1.0);
    /// The nucleus of deuterium.
    pub const DEUTERON: Self = Self::known(3.343_583_776_8e-27, 1.0);
    /// The nucleus of tritium.
    pub const TRITON: Self = Self::known(5.007_356_751_2e-27, 1.0);
    /// The nucleus of helium-4.
    pub const ALPHA: Self = Self::known(6.644_657_345_0e-27, 2.0);

    const fn known(mass: f64, charge_number: f64) -> Self {
        Self { mass, charge: charge_number * Self::ELEMENTARY_CHARGE, is_relativistic: false }
    }

    /// Any particle, by its mass in kilograms and its charge in coulombs.
    ///
    /// # Errors
    /// If the mass is not positive, or a number is not finite.
    pub fn new(mass: f64, charge: f64) -> Result<Self, SetupError> {
        require(mass > 0.0 && mass.is_finite(), "mass", mass, "finite and positive")?;
        finite("charge", charge)?;
        finite("charge-to-mass ratio", charge / mass)?;
        Ok(Self { mass, charge, is_relativistic: false })
    }

    /// The same, whose speeds, starts and sources follow relativity. They are for a stepper
    /// [`with_relativity`](Stepper::with_relativity), which no other accepts.
    #[must_use]
    pub const fn relativistic(self) -> Self {
        Self { is_relativistic: true, ..self }
    }

    fn motion(self) -> Motion {
        Motion {
            slowness: if self.is_relativistic { SPEED_OF_LIGHT.recip() } else { 0.0 },
            ..Motion::default()
        }
    }

    /// The size of γv at a kinetic energy in eV, in a motion with any speed of light.
    #[doc(hidden)]
    pub fn proper_speed(self, energy_ev: f64, motion: Motion) -> Result<f64, SetupError> {
        let joules = not_negative("energy", energy_ev)? * Self::ELEMENTARY_CHARGE;
        finite("speed", motion.proper_speed(joules / self.mass))
    }

    /// The mass in kilograms.
    pub fn mass(self) -> f64 {
        self.mass
    }

    /// The charge in coulombs.
    pub fn charge(self) -> f64 {
        self.charge
    }

    /// q/m in coulombs per kilogram.
    pub fn charge_to_mass(self) -> f64 {
        self.charge / self.mass
    }

    /// The speed in m/s at a kinetic energy in eV.
    ///
    /// # Errors
    /// If the energy is negative or not finite.
    pub fn speed(self, energy_ev: f64) -> Result<f64, SetupError> {
        self.proper_speed(energy_ev, self.motion())
            .map(|proper| proper / self.motion().gamma(proper))
    }

    /// An energy per unit mass, such as [`Stepper::energy`], in eV.
    pub fn electronvolts(self, energy_per_mass: f64) -> f64 {
        energy_per_mass * (self.mass / Self::ELEMENTARY_CHARGE)
    }

    /// The time of one gyration at `position`, in seconds. A fiftieth of it is a good first step.
    /// A relativistic particle takes γ times as long: see [`Diagnostics`](crate::Diagnostics).
    ///
    /// # Errors
    /// If B is zero or not finite there, or the particle has no charge.
    pub fn gyro_period(
        self,
        model: &impl Model,
        position: impl Into<Vector3<f64>>,
    ) -> Result<f64, SetupError> {
        require(self.charge != 0.0, "charge", self.charge, "nonzero for a gyro-period")?;
        let position = position.into();
        let field = model.cidg_kernel().at(0.0).magnetic_field_at(position.into());
        let strength = Frame::along(field.into(), position, "gyro-period")?.strength;
        Ok(TAU / (self.charge_to_mass().abs() * strength))
    }

    /// A particle with a kinetic energy in eV, at `pitch_angle` radians to the local B.
    ///
    /// Its gyro-phase is 0: [`State::from_pitch_angle`] takes any.
    ///
    /// # Errors
    /// If the energy is negative, the angle is not in 0..=π, or B is zero or not finite there.
    pub fn start(
        self,
        model: &impl Model,
        position: impl Into<Vector3<f64>>,
        energy_ev: f64,
        pitch_angle: f64,
    ) -> Result<State, SetupError> {
        let position = position.into();
        let field = model.cidg_kernel().at(0.0).magnetic_field_at(position.into());
        let (motion, proper_speed) = (self.motion(), self.proper_speed(energy_ev, self.motion())?);
        State::from_pitch_angle(position, field, proper_speed, pitch_angle, 0.0)
            .map(|state| State { motion, ..state })
    }

    /// A source of particles of one kinetic energy in eV, in all directions alike.
    ///
    /// # Errors
    /// If the energy is negative or not finite.
    pub fn mono_energetic(self, energy_ev: f64) -> Result<Source, SetupError> {
        Source::of_proper_speed(self.proper_speed(energy_ev, self.motion())?, self.motion())
    }

    /// A Maxwellian source with kT in eV, so that the mean kinetic energy is 3/2 of that. With
    /// relativity it is a Maxwell–Jüttner source.
    ///
    /// # Errors
    /// If the temperature is negative or not finite.
    pub fn maxwellian(self, temperature_ev: f64) -> Result<Source, SetupError> {
        let half = 0.5 * not_negative("temperature", temperature_ev)?;
        let source = Source::maxwellian(self.proper_speed(half, Motion::default())?)?;
        if self.is_relativistic { source.with_relativity(SPEED_OF_LIGHT) } else { Ok(source) }
    }
}

impl<M: Model, S: Method> Stepper<M, S> {
    /// Sets q/m to that of `species`, for a model in SI units.
    #[must_use]
    pub fn with_species(mut self, species: Species) -> Self {
        self.run.charge_to_mass = species.charge_to_mass();
        self
    }
}
