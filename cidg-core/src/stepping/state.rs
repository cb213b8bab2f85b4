//! What a particle or its guiding centre is at one time.

use std::fmt;

use nalgebra::Vector3;

use super::error::Error;
use super::motion::Motion;

/// The numbers that describe a particle: x, v or γv, and the rounding carries of both.
///
/// A guiding centre has u∥ and μ in place of v, and keeps its velocity in the places that are left.
pub const COMPONENTS: usize = 12;
pub(crate) const CENTRE_VELOCITY: [usize; 3] = [5, 10, 11];

/// The position and velocity of one particle, or of its guiding centre, both at the same time.
///
/// A stepper converts a state to its own motion: a velocity to γv, and a particle to its centre.
///
/// A state also keeps what rounding took from each sum, and puts it back in the next step. So go
/// on from the state itself: one rebuilt from its position and velocity is equal only to round-off.
#[derive(Clone, Copy, PartialEq)]
pub struct State {
    pub(crate) numbers: [f64; COMPONENTS],
    /// The time and its carry, or zeros.
    pub(crate) clock: [f64; 2],
    pub(crate) motion: Motion,
}

impl State {
    /// A particle at `position` that moves with `velocity`.
    #[inline]
    pub fn new(position: impl Into<Vector3<f64>>, velocity: impl Into<Vector3<f64>>) -> Self {
        let mut numbers = [0.0; COMPONENTS];
        numbers[..3].copy_from_slice(position.into().as_slice());
        numbers[3..6].copy_from_slice(velocity.into().as_slice());
        Self { numbers, clock: [0.0; 2], motion: Motion::default() }
    }

    /// A particle by its proper velocity γv, which keeps its digits however close to c it is.
    ///
    /// # Errors
    /// If the speed of light is not positive and finite.
    pub fn relativistic(
        position: impl Into<Vector3<f64>>,
        proper_velocity: impl Into<Vector3<f64>>,
        light_speed: f64,
    ) -> Result<Self, Error> {
        let motion = Motion::default().with_light_speed(light_speed)?;
        Ok(Self { motion, ..Self::new(position, proper_velocity) })
    }

    /// A guiding centre, by the part of γv along B and by μ = (γv⊥)² / 2|B|, which is per unit mass.
    ///
    /// A stepper refuses a negative μ. The centre's velocity is 0 until a stepper has seen it.
    #[doc(alias = "guiding_center")]
    pub fn guiding_centre(
        position: impl Into<Vector3<f64>>,
        u_parallel: f64,
        magnetic_moment: f64,
    ) -> Self {
        let motion = Motion { is_centre: true, ..Motion::default() };
        Self { motion, ..Self::new(position, [u_parallel, magnetic_moment, 0.0]) }
    }

    /// The same at `time`. Fields that depend on time need one, and their steps advance it.
    #[must_use]
    pub fn with_time(self, time: f64) -> Self {
        if self.time() == Some(time) {
            return self;
        }
        Self { clock: [time, 0.0], motion: Motion { is_timed: true, ..self.motion }, ..self }
    }

    /// The time, if it has one. A step through static fields drops it.
    #[inline]
    pub fn time(&self) -> Option<f64> {
        self.motion.is_timed.then_some(self.clock[0])
    }

    /// Where the particle or the centre is.
    #[inline]
    pub fn position(&self) -> Vector3<f64> {
        self.vector([0, 1, 2])
    }

    /// How that moves.
    #[inline]
    pub fn velocity(&self) -> Vector3<f64> {
        let held = self.vector([3, 4, 5]);
        if self.motion.is_centre {
            self.vector(CENTRE_VELOCITY)
        } else if self.motion.is_relativistic() {
            held / self.motion.gamma(held.norm())
        } else {
            held
        }
    }

    /// A particle's γv, or its velocity without relativity. A guiding centre has none.
    pub fn proper_velocity(&self) -> Option<Vector3<f64>> {
        (!self.motion.is_centre).then(|| self.vector([3, 4, 5]))
    }

    /// A guiding centre's u∥, as [`guiding_centre`](Self::guiding_centre) takes it. A particle has none.
    pub fn u_parallel(&self) -> Option<f64> {
        self.gyration().map(|(parallel, _)| parallel)
    }

    /// A guiding centre's μ. A particle's is among its [`Diagnostics`](crate::Diagnostics).
    pub fn magnetic_moment(&self) -> Option<f64> {
        self.gyration().map(|(_, moment)| moment)
    }

    #[doc(hidden)]
    pub fn gyration(&self) -> Option<(f64, f64)> {
        self.motion.is_centre.then_some((self.numbers[3], self.numbers[4]))
    }

    /// A state from its [`COMPONENTS`], as a file or a host has kept them.
    #[doc(hidden)]
    pub fn from_numbers(numbers: [f64; COMPONENTS], time: f64, motion: Motion) -> Self {
        Self { numbers, clock: [if motion.is_timed { time } else { 0.0 }, 0.0], motion }
    }

    /// Its [`COMPONENTS`].
    #[doc(hidden)]
    #[inline]
    pub fn numbers(&self) -> [f64; COMPONENTS] {
        self.numbers
    }

    /// Its time with the carry, or zeros.
    #[doc(hidden)]
    pub fn clock(&mut self) -> &mut [f64; 2] {
        &mut self.clock
    }

    /// What those stand for.
    #[doc(hidden)]
    pub fn motion(&self) -> Motion {
        self.motion
    }

    #[inline]
    pub(crate) fn vector(&self, places: [usize; 3]) -> Vector3<f64> {
        places.map(|place| self.numbers[place]).into()
    }

    /// The same with the velocity's part along `normal` reversed, in its carry too. Of a guiding
    /// centre it is the part along B.
    pub(crate) fn mirrored(&self, normal: Vector3<f64>) -> Self {
        let mut mirrored = *self;
        for first in [3, 9] {
            if self.motion.is_centre {
                mirrored.numbers[first] *= -1.0;
                continue;
            }
            let vector = self.vector([first, first + 1, first + 2]);
            let image = vector - 2.0 * vector.dot(&normal) / normal.norm_squared() * normal;
            mirrored.numbers[first..first + 3].copy_from_slice(image.as_slice());
        }
        mirrored
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.numbers.iter().chain(&self.clock).all(|number| number.is_finite())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("State");
        fields.field("position", &&self.numbers[..3]);
        match (self.gyration(), self.motion.is_relativistic()) {
            (Some((u, mu)), _) => fields.field("u_parallel", &u).field("magnetic_moment", &mu),
            (None, true) => fields.field("proper_velocity", &&self.numbers[3..6]),
            (None, false) => fields.field("velocity", &&self.numbers[3..6]),
        };
        if let Some(time) = self.time() {
            fields.field("time", &time);
        }
        fields.finish_non_exhaustive()
    }
}
