//! Elementary and special functions on lanes, and their difference quotients.
//!
//! Everything is built from lane operations, so a lane's bits depend neither on its neighbours nor
//! on the instruction set. A branch on a whole mask only skips work that no lane needs.
//!
//! `NAME_slope(a, b, at_a, at_b)` is (f(b) − f(a)) / (b − a) without cancellation, and f′(a) where
//! b = a. It takes what `NAME` returned at both ends. Short legs go through an addition formula and
//! one polynomial; the plain quotient serves only where it is well conditioned.
//!
//! Functions are compiled once for each lane type. Only the short legs of the common slopes are
//! inlined into kernels, since passing their many operands would cost as much as the polynomial.

/// Compiles a function's body once for each lane type `L`, not into every caller.
macro_rules! outlined {
    ($body:expr) => {
        L::outlined(
            #[inline(always)]
            move || $body,
        )
    };
}

mod bessel;
mod elliptic;
mod error_function;
mod exponential;
mod float;
mod hyperbolic;
mod inverse_trigonometric;
mod logarithm;
mod polynomial;
mod power;
pub mod special;
mod tables;
mod trigonometric;

/// What generated kernels call.
pub mod functions {
    pub use super::bessel::{bessel, bessel_slope};
    pub use super::elliptic::{elliptic, elliptic_slope};
    pub use super::error_function::{erf, erf_slope};
    pub use super::exponential::{exp, exp_m1, exp_slope, exp2, exp2_slope};
    pub use super::hyperbolic::{
        acosh, acosh_slope, asinh, asinh_slope, atanh, atanh_slope, sinh_cosh, sinh_cosh_slope,
        tanh_sech2, tanh_sech2_slope,
    };
    pub use super::inverse_trigonometric::{
        acos, acos_slope, asin, asin_slope, atan, atan_slope, atan2,
    };
    pub use super::logarithm::{ln, ln_1p, ln_1p_slope, ln_slope};
    pub use super::power::{cbrt, hypot, power, power_slope, powf};
    pub use super::trigonometric::{sin_cos, sin_cos_slope, tan, tan_slope};
}
