//! Special functions that a model may call, in U and in B.
//!
//! They give the same bits as the generated kernel, on every CPU.

use super::functions;
use crate::numbers::lane::{Lane, Portable};

/// The error function, erf x = (2/√π) ∫₀ˣ exp(−t²) dt.
///
/// ```
/// # use cidg_core::special as math;
/// // The share of a normal distribution within one standard deviation.
/// let share = math::erf(0.5_f64.sqrt());
/// assert!((share - 0.682_689_492_137_086).abs() < 1e-15);
/// ```
#[must_use]
pub fn erf(x: f64) -> f64 {
    functions::erf(Portable::of(x)).get()
}

/// The Bessel function of the first kind J₀(x), for any real x.
///
/// ```
/// # use cidg_core::special as math;
/// // The axial field of a Lundquist flux rope reverses at the first zero.
/// assert_eq!(math::bessel_j0(0.0), 1.0);
/// assert!(math::bessel_j0(2.404_825_557_695_773).abs() < 1e-15);
/// ```
#[must_use]
pub fn bessel_j0(x: f64) -> f64 {
    functions::bessel(Portable::of(x))[0].get()
}

/// The Bessel function of the first kind J₁(x) = −J₀′(x), for any real x.
///
/// ```
/// # use cidg_core::special as math;
/// assert!((math::bessel_j1(1.0) - 0.440_050_585_744_933_5).abs() < 1e-15);
/// ```
#[must_use]
pub fn bessel_j1(x: f64) -> f64 {
    functions::bessel(Portable::of(x))[1].get()
}

/// The complete elliptic integral of the first kind, K(m) = ∫ dθ / √(1 − m sin² θ) from 0 to π/2.
///
/// The argument is the parameter **m = k²**, as in SciPy, not the modulus k. It may be negative.
/// K(1) is infinite, and m > 1 gives NaN.
///
/// ```
/// # use cidg_core::special as math;
/// let k: f64 = 0.5;
/// assert!((math::elliptic_k(k * k) - 1.685_750_354_812_596).abs() < 1e-15);
/// ```
#[must_use]
pub fn elliptic_k(m: f64) -> f64 {
    functions::elliptic(Portable::of(m))[0].get()
}

/// The complete elliptic integral of the second kind, E(m) = ∫ √(1 − m sin² θ) dθ from 0 to π/2.
///
/// The argument is the parameter **m = k²**, as in SciPy, not the modulus k. It may be negative.
/// E(1) is 1, and m > 1 gives NaN.
///
/// ```
/// # use cidg_core::special as math;
/// // The perimeter of an ellipse with the half-axes 2 and 1.
/// let perimeter = 4.0 * 2.0 * math::elliptic_e(1.0 - 0.25);
/// assert!((perimeter - 9.688_448_220_547_676).abs() < 1e-14);
/// ```
#[must_use]
pub fn elliptic_e(m: f64) -> f64 {
    functions::elliptic(Portable::of(m))[3].get()
}
