//! What can be wrong with the description of a table or a run.

/// Why a spline, a species, a start, a source or a tracer could not be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// A number is outside its range.
    #[error("the {quantity} is {value:?}: it must be {expected}")]
    #[non_exhaustive]
    OutOfRange {
        /// What the number stands for.
        quantity: &'static str,
        /// The value that was given.
        value: f64,
        /// The values that are allowed.
        expected: &'static str,
    },

    /// There is no gyration to measure an angle or a period by.
    #[error(
        "there is no {quantity} at {position:?}, where the magnetic field is {field:?}: \
         choose a point where the field is finite and not zero"
    )]
    #[non_exhaustive]
    NoField {
        /// What was asked for.
        quantity: &'static str,
        /// Where it was asked for.
        position: [f64; 3],
        /// B at that point.
        field: [f64; 3],
    },
}

pub(crate) fn require(
    holds: bool,
    quantity: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<f64, SetupError> {
    if holds { Ok(value) } else { Err(SetupError::OutOfRange { quantity, value, expected }) }
}

pub(crate) fn finite(quantity: &'static str, value: f64) -> Result<f64, SetupError> {
    require(value.is_finite(), quantity, value, "finite")
}

pub(crate) fn positive(quantity: &'static str, value: f64) -> Result<f64, SetupError> {
    require(value.is_finite() && value > 0.0, quantity, value, "finite and positive")
}

pub(crate) fn not_negative(quantity: &'static str, value: f64) -> Result<f64, SetupError> {
    require(value.is_finite() && value >= 0.0, quantity, value, "finite and not negative")
}

pub(crate) fn pitch_angle(value: f64) -> Result<f64, SetupError> {
    let holds = (0.0..=std::f64::consts::PI).contains(&value);
    require(holds, "pitch angle", value, "from 0 to π, in radians")
}
