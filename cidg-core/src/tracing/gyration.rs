//! Velocities measured against the local magnetic field: starts by pitch angle, and diagnostics.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use crate::model::fields::Fields;
use crate::model::setup::{self, SetupError};
use crate::model::{Model, Written};
use crate::stepping::method::Method;
use crate::stepping::state::State;
use crate::stepping::stepper::{Stepper, energy, kinetic_energy};

/// The length of a vector, without overflow or underflow, and the same on every platform.
pub(crate) fn length(vector: Vector3<f64>) -> f64 {
    let largest = vector.amax();
    if largest > 0.0 { largest * (vector / largest).norm() } else { vector.norm() }
}

/// A right-handed frame whose third axis is along B.
pub(crate) struct Frame {
    axes: [Vector3<f64>; 3],
    pub strength: f64,
}

impl Frame {
    /// The frame of `field`. The other arguments go into the error.
    pub fn along(
        field: Vector3<f64>,
        position: Vector3<f64>,
        quantity: &'static str,
    ) -> Result<Self, SetupError> {
        let strength = length(field);
        if !(strength > 0.0 && strength.is_finite()) {
            let (position, field) = (position.into(), field.into());
            return Err(SetupError::NoField { quantity, position, field });
        }
        let along = field / strength;
        let reference = if along.x.abs() <= 0.9 { Vector3::x() } else { Vector3::y() };
        let first = (reference - along * along.dot(&reference)).normalize();
        Ok(Self { axes: [first, along.cross(&first), along], strength })
    }

    /// The unit vector at `pitch_angle` to B, whose part across B points along the unit `phase`.
    pub fn direction(&self, pitch_angle: f64, phase: [f64; 2]) -> Vector3<f64> {
        let (across, along) = pitch_angle.sin_cos();
        across * (phase[0] * self.axes[0] + phase[1] * self.axes[1]) + along * self.axes[2]
    }
}

impl State {
    /// A particle whose velocity makes `pitch_angle` radians with `magnetic_field`.
    ///
    /// At `gyro_phase` 0 its part across the field is as near to +x as can be (to +y, if the field
    /// is within 25.8° of the x axis). The phase turns it about the field by the right-hand rule.
    ///
    /// # Errors
    /// If the field is zero or not finite, the speed negative, or the angle not in 0..=π.
    pub fn from_pitch_angle(
        position: impl Into<Vector3<f64>>,
        magnetic_field: impl Into<Vector3<f64>>,
        speed: f64,
        pitch_angle: f64,
        gyro_phase: f64,
    ) -> Result<Self, SetupError> {
        let position = position.into();
        let speed = setup::not_negative("speed", speed)?;
        let pitch_angle = setup::pitch_angle(pitch_angle)?;
        let (sin, cos) = setup::finite("gyro-phase", gyro_phase)?.sin_cos();
        let frame = Frame::along(magnetic_field.into(), position, "pitch angle")?;
        Ok(Self::new(position, speed * frame.direction(pitch_angle, [cos, sin])))
    }
}

/// What a state means in its local field, from [`Stepper::diagnostics`].
///
/// Energies and the magnetic moment are per unit mass. Velocities are taken as they are, with no
/// E × B drift removed. A quantity that has no meaning, as where B is zero, is NaN or infinite.
#[derive(Clone, Copy, Debug)]
pub struct Diagnostics {
    centre: Vector3<f64>,
    /// The parts of γv along and across B.
    parallel: f64,
    perpendicular: f64,
    gamma: f64,
    energy: f64,
    kinetic_energy: f64,
    strength: f64,
    charge_to_mass: f64,
}

impl Diagnostics {
    /// For a stepper without its types, and a state in its motion.
    #[doc(hidden)]
    pub fn new(
        model: &dyn Written,
        fields: &dyn Fields,
        charge_to_mass: f64,
        state: &State,
    ) -> Self {
        let field =
            Vector3::from(fields.at(state.clock[0]).magnetic_field_at(state.position().into()));
        let (strength, held) = (length(field), state.vector([3, 4, 5]));
        let (direction, mut centre) = (field / strength, state.position());
        let (parallel, perpendicular) = match state.gyration() {
            Some((parallel, moment)) => (parallel, (2.0 * moment * strength).sqrt()),
            None => {
                centre += held.cross(&direction) / (charge_to_mass * strength);
                (held.dot(&direction), length(held.cross(&direction)))
            }
        };
        let proper_speed =
            if state.motion.is_centre { parallel.hypot(perpendicular) } else { length(held) };
        Self {
            centre,
            parallel,
            perpendicular,
            gamma: state.motion.gamma(proper_speed),
            energy: energy(model, fields, charge_to_mass, state),
            kinetic_energy: kinetic_energy(fields, state),
            strength,
            charge_to_mass,
        }
    }

    /// The kinetic energy and (q/m) U. The CIDG methods keep it in a static U and B.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// |v|²/2, or (γ − 1) c² with relativity.
    pub fn kinetic_energy(&self) -> f64 {
        self.kinetic_energy
    }

    /// The Lorentz factor γ, which is 1 without relativity.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// |B|.
    pub fn field_strength(&self) -> f64 {
        self.strength
    }

    /// The velocity along B, with its sign.
    pub fn parallel_velocity(&self) -> f64 {
        self.parallel / self.gamma
    }

    /// The speed across B.
    pub fn perpendicular_speed(&self) -> f64 {
        self.perpendicular / self.gamma
    }

    /// μ = (γv⊥)² / 2|B|, the first adiabatic invariant to lowest order.
    pub fn magnetic_moment(&self) -> f64 {
        0.5 * self.perpendicular.powi(2) / self.strength
    }

    /// The angle between v and B in radians, from 0 to π.
    pub fn pitch_angle(&self) -> f64 {
        let (across, along) = (self.perpendicular, self.parallel);
        if across == 0.0 && along == 0.0 { f64::NAN } else { across.atan2(along) }
    }

    /// The time of one gyration, 2πγ / |(q/m) B|.
    pub fn gyro_period(&self) -> f64 {
        TAU * self.gamma / (self.charge_to_mass * self.strength).abs()
    }

    /// The radius of the gyration, γv⊥ / |(q/m) B|.
    pub fn gyro_radius(&self) -> f64 {
        self.perpendicular / (self.charge_to_mass * self.strength).abs()
    }

    /// The centre of the gyration, x + γv × B / ((q/m) B²).
    #[doc(alias = "guiding_center")]
    pub fn guiding_centre(&self) -> Vector3<f64> {
        self.centre
    }
}

impl<M: Model, S: Method> Stepper<M, S> {
    /// B at a point, as the steps see it: the curl of A, if the model gives a vector potential.
    /// One that depends on time is taken at time 0.
    pub fn magnetic_field(&self, position: impl Into<Vector3<f64>>) -> Vector3<f64> {
        self.kernel.at(0.0).magnetic_field_at(position.into().into()).into()
    }

    /// The energy, magnetic moment, pitch angle, guiding centre and more of a state.
    ///
    /// They are NaN for a state that [`convert`](Self::convert) refuses.
    pub fn diagnostics(&self, state: &State) -> Diagnostics {
        let state = self.convert(state).unwrap_or(State::new([f64::NAN; 3], [f64::NAN; 3]));
        Diagnostics::new(self.model(), &self.kernel, self.charge_to_mass(), &state)
    }
}
