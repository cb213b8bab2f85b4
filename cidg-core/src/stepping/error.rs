//! What can go wrong, and what to try.

/// Why a stepper could not be made, or a particle could not go on.
///
/// After an error the particle's state is that of its last good step.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The step size is zero, infinite or NaN.
    #[error("the step size is {step_size}: give a finite, nonzero step (negative to run backward)")]
    #[non_exhaustive]
    InvalidStepSize {
        /// The value that was given.
        step_size: f64,
    },

    /// q/m is infinite or NaN.
    #[error("the charge-to-mass ratio is {charge_to_mass}: give a finite one (is the mass zero?)")]
    #[non_exhaustive]
    InvalidChargeToMass {
        /// The value that was given.
        charge_to_mass: f64,
    },

    /// The position or the velocity is infinite or NaN.
    #[error(
        "the start is not finite (position {position:?}, velocity {velocity:?}): \
         check the initial conditions"
    )]
    #[non_exhaustive]
    NonFiniteStart {
        /// The position that was given.
        position: [f64; 3],
        /// The velocity that was given.
        velocity: [f64; 3],
    },

    /// The particle starts where U or B is infinite or NaN.
    #[error(
        "the {quantity} is not finite at the start {position:?}: the particle is on a singularity \
         or outside the model's domain; move it, or check the model's parameters"
    )]
    #[non_exhaustive]
    SingularStart {
        /// What is not finite, such as "potential" or "magnetic field".
        quantity: &'static str,
        /// Where the particle is.
        position: [f64; 3],
    },

    /// A step ran into values that are infinite or NaN.
    #[error(
        "step {} from {position:?} met a field or a result that is not finite: the particle is \
         near a singularity or leaves the model's domain; try a step shorter than {step_size:?}{}",
        completed_steps + 1,
        axis_advice(position)
    )]
    #[non_exhaustive]
    NonFiniteStep {
        /// The steps that the call took before this one.
        completed_steps: u64,
        /// Where the step began.
        position: [f64; 3],
        /// The step size.
        step_size: f64,
    },

    /// A step's implicit equation could not be solved to round-off.
    #[error(
        "step {} from {position:?} did not converge: the field changes too much within the step, \
         or U jumps higher than the particle can climb, which takes a reflecting wall; \
         try a step shorter than {step_size:?}{}",
        completed_steps + 1,
        axis_advice(position)
    )]
    #[non_exhaustive]
    NoConvergence {
        /// The steps that the call took before this one.
        completed_steps: u64,
        /// Where the step began.
        position: [f64; 3],
        /// The step size.
        step_size: f64,
    },

    /// The speed of light is not a positive number of a sensible size.
    #[error("the speed of light is {light_speed:?}: give a positive one, in the model's units")]
    #[non_exhaustive]
    InvalidLightSpeed {
        /// The value that was given.
        light_speed: f64,
    },

    /// A relativistic particle was given a velocity that none can have.
    #[error(
        "the speed {speed:?} is not below that of light, {:?}: give a lower one, or else the \
         proper velocity γv or the kinetic energy", *light_speed as f32
    )]
    #[non_exhaustive]
    FasterThanLight {
        /// The speed that was given.
        speed: f64,
        /// The speed of light.
        light_speed: f64,
    },

    /// The fields depend on time and the state has none, or its time is not finite.
    #[error("the state has no finite time, which fields that depend on time need: use `with_time`")]
    UnknownTime,

    /// The state holds what this stepper's equations have no place for.
    #[error("the state is {state}, but the stepper's motion is another: {advice}")]
    #[non_exhaustive]
    OtherMotion {
        /// What the state is.
        state: &'static str,
        /// How to make a stepper for it.
        advice: &'static str,
    },

    /// The method does not solve these equations.
    #[error("{method} cannot step {subject}: use a CIDG method, such as cidg-c")]
    #[non_exhaustive]
    UnsuitableMethod {
        /// The method or its family.
        method: &'static str,
        /// What it was asked to step.
        subject: &'static str,
    },

    /// The equations of a guiding centre do not hold at the start, or within a step.
    #[error("no guiding centre can go on from {position:?}: {cause}; trace the full orbit instead")]
    #[non_exhaustive]
    NoGuidingCentre {
        /// The steps that the call took before this one.
        completed_steps: u64,
        /// The last place at which there was one, or the start.
        position: [f64; 3],
        /// Why there is none.
        cause: &'static str,
    },

    /// The particle starts where a table has no values, or is within a step of such a place.
    #[error(
        "the particle is outside a table at {position:?}, or leaves it within a step: nothing is \
         extrapolated, so give a larger table, or a wall before its edge"
    )]
    #[non_exhaustive]
    OutsideTable {
        /// The steps that the call took before this one.
        completed_steps: u64,
        /// Where the particle is.
        position: [f64; 3],
    },
}

/// A hint for a particle that is next to an axis.
fn axis_advice(position: &[f64; 3]) -> &'static str {
    let mut sizes = position.map(f64::abs);
    sizes.sort_by(f64::total_cmp);
    if sizes[1] < 1e-6 * sizes[2] {
        ". This is next to an axis: if the model has a polar angle, write it with atan2, not acos"
    } else {
        ""
    }
}

impl Error {
    /// How many steps the failed call took before it stopped.
    pub fn completed_steps(&self) -> u64 {
        match self {
            Self::NonFiniteStep { completed_steps, .. }
            | Self::NoConvergence { completed_steps, .. }
            | Self::OutsideTable { completed_steps, .. }
            | Self::NoGuidingCentre { completed_steps, .. } => *completed_steps,
            _ => 0,
        }
    }

    /// The same error, counted from the start of a longer run that has completed so many `steps`.
    #[doc(hidden)]
    #[must_use]
    pub fn after(mut self, steps: u64) -> Self {
        if let Self::NonFiniteStep { completed_steps, .. }
        | Self::NoConvergence { completed_steps, .. }
        | Self::OutsideTable { completed_steps, .. }
        | Self::NoGuidingCentre { completed_steps, .. } = &mut self
        {
            *completed_steps = steps;
        }
        self
    }
}

/// Why the careful path gave up on a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// See [`Error::NonFiniteStep`].
    NotFinite,
    /// See [`Error::NoConvergence`].
    NoConvergence,
    /// See [`Error::NoGuidingCentre`].
    NoCentre(&'static str),
    /// See [`Error::OutsideTable`].
    Outside,
}

impl Fault {
    pub(crate) fn at(self, completed_steps: u64, position: [f64; 3], step_size: f64) -> Error {
        match self {
            Self::NotFinite => Error::NonFiniteStep { completed_steps, position, step_size },
            Self::NoConvergence => Error::NoConvergence { completed_steps, position, step_size },
            Self::NoCentre(cause) => Error::NoGuidingCentre { completed_steps, position, cause },
            Self::Outside => Error::OutsideTable { completed_steps, position },
        }
    }
}
