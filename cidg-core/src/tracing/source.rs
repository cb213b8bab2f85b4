//! Seeded random starts.
//!
//! A seed must give the same particles for ever. So the generator is spelt out here, and uses only
//! operations that IEEE 754 defines to the bit. A test pins its output.

use std::f64::consts::{LN_2, SQRT_2};
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::Vector3;

use crate::model::Model;
use crate::model::fields::Fields;
use crate::stepping::state::State;
use crate::tracing::gyration::{Frame, length};
use crate::tracing::setup::{self, SetupError};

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
}

/// Where the velocities point.
#[derive(Clone)]
enum Aim {
    Anywhere,
    Along(Vector3<f64>),
    Pitched(f64, Arc<dyn Fields + Send>),
}

#[derive(Clone, Copy, Debug)]
enum Speeds {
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
        Self { speeds, corner, edges, drift: Vector3::zeros(), aim: Aim::Anywhere, seed: 0 }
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

    /// Adds a common velocity to every particle.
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
        let fields: Arc<dyn Fields + Send> = Arc::new(model.cidg_kernel());
        Ok(Self { aim: Aim::Pitched(setup::pitch_angle(pitch_angle)?, fields), ..self })
    }

    /// Particle number `index`.
    pub fn state(&self, index: usize) -> State {
        let mut random = Random::new(self.seed, index as u64);
        let position: [f64; 3] =
            std::array::from_fn(|axis| self.corner[axis] + self.edges[axis] * random.uniform());
        let mut velocity = match self.speeds {
            Speeds::Fixed(speed) => speed * random.on_sphere(),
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
            let frame =
                Frame::along(fields.magnetic_field_at(position).into(), position.into(), "");
            velocity = velocity.norm()
                * frame.map_or(Vector3::repeat(f64::NAN), |frame| frame.direction(*angle, phase));
        }
        State::new(position, velocity + self.drift)
    }

    /// The first `count` particles, to trace or to collect into an [`Ensemble`](crate::Ensemble).
    pub fn states(&self, count: usize) -> impl ExactSizeIterator<Item = State> + '_ {
        (0..count).map(|index| self.state(index))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("speeds", &self.speeds)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// SplitMix64, started at a hash of the seed and the particle's number.
struct Random(u64);

impl Random {
    fn new(seed: u64, index: u64) -> Self {
        Self(Self(Self(seed).bits() ^ index).bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Uniform on [0, 1).
    fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A point of the unit disc other than its centre, and its squared radius.
    fn in_disc(&mut self) -> ([f64; 2], f64) {
        loop {
            let (a, b) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = a * a + b * b;
            if square > 0.0 && square < 1.0 {
                return ([a, b], square);
            }
        }
    }

    /// Marsaglia's map from the disc to the sphere.
    fn on_sphere(&mut self) -> Vector3<f64> {
        let ([a, b], square) = self.in_disc();
        let factor = 2.0 * (1.0 - square).sqrt();
        Vector3::new(a * factor, b * factor, 1.0 - 2.0 * square)
    }

    /// Marsaglia's polar method.
    fn normal_pair(&mut self) -> [f64; 2] {
        let (point, square) = self.in_disc();
        let factor = (-2.0 * portable_ln(square) / square).sqrt();
        point.map(|coordinate| coordinate * factor)
    }
}

/// The logarithm of a number in (0, 1], by the series of 2 artanh. `f64::ln` varies by platform.
fn portable_ln(mut x: f64) -> f64 {
    let mut doublings = 0.0;
    while x < 0.5 * SQRT_2 {
        x *= 2.0;
        doublings += 1.0;
    }
    let t = (x - 1.0) / (x + 1.0);
    let series = (0..11).rev().fold(0.0, |sum, n| sum * (t * t) + 1.0 / f64::from(2 * n + 1));
    2.0 * t * series - doublings * LN_2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_splitmix64() {
        let mut random = Random(0);
        assert_eq!([random.bits(), random.bits()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }

    #[test]
    fn the_logarithm_is_right_to_round_off() {
        let mut random = Random(1);
        for power in 1..2000 {
            let x = random.uniform().powi(power % 9 + 1);
            assert!((portable_ln(x) / x.ln() - 1.0).abs() <= 4.0 * f64::EPSILON, "{x}");
        }
    }
}
