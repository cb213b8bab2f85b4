//! Measures a function's derivatives and its round-off noise by sampling it.
//!
//! No fixed tolerance suits every model: a formula that cancels is noisy as written. So a kernel is
//! held to the noise that the function itself shows. A kink or a jump nearby counts as noise.

use nalgebra::{Matrix3, Vector3};

pub(super) type Point = Vector3<f64>;

/// Samples on each side of the centre.
const REACH: i8 = 4;

/// A vector function near a point.
pub(super) struct Probe {
    pub value: Point,
    /// The round-off of each component.
    pub noise: Point,
    /// The part of that which the rounding of the value and of the argument explains.
    floor: Point,
    /// About how much the function changes from one sample to the next.
    change: f64,
    /// The noise, if it is far more than the value's own size explains.
    pub cancellation: f64,
    /// ∂fᵢ/∂xⱼ.
    pub slopes: Matrix3<f64>,
    pub slope_noise: Matrix3<f64>,
}

impl Probe {
    /// Samples `function` along each axis, `spacing` apart. `None` if a sample is not finite.
    pub fn new(function: &dyn Fn(Point) -> Point, at: Point, spacing: Point) -> Option<Self> {
        let value = function(at);
        let (mut slopes, mut roughness) = (Matrix3::zeros(), Matrix3::zeros());
        for axis in 0..3 {
            let offset = Vector3::ith(axis, spacing[axis]);
            let f: Vec<Point> =
                (-REACH..=REACH).map(|i| function(at + f64::from(i) * offset)).collect();
            if !f.iter().flatten().all(|sample| sample.is_finite()) {
                return None;
            }
            let centre = REACH as usize;
            let change = 8.0 * (f[centre + 1] - f[centre - 1]) - (f[centre + 2] - f[centre - 2]);
            slopes.set_column(axis, &(change / (12.0 * spacing[axis])));
            // Fourth differences remove what is smooth, and multiply the noise by about 8.
            let fourth = f
                .windows(5)
                .map(|f| ((f[0] + f[4]) - 4.0 * (f[1] + f[3]) + 6.0 * f[2]).abs() / 8.0);
            roughness.set_column(axis, &fourth.fold(Point::zeros(), |a, b| a.sup(&b)));
        }
        // Rounding the argument is noise too, even where the samples happen not to show it.
        let floor = f64::EPSILON * (value.abs() + slopes.abs() * at.abs());
        let noise = floor + roughness.column_sum();
        let cancellation = if noise.sum() > 1e3 * floor.sum() { noise.max() } else { 0.0 };
        Some(Self {
            value,
            noise,
            floor,
            change: (slopes.abs() * spacing).sum(),
            cancellation,
            slopes,
            slope_noise: noise * spacing.map(f64::recip).transpose(),
        })
    }

    /// The same for a scalar function, which becomes the first component.
    pub fn scalar(function: &dyn Fn(Point) -> f64, at: Point, spacing: Point) -> Option<Self> {
        Self::new(&|at| Vector3::ith(0, function(at)), at, spacing)
    }

    /// The noise of a scalar function, but no more than rounding could be. A kink is not round-off.
    pub fn round_off(&self) -> f64 {
        self.noise.x.min(self.floor.x + 1e-4 * self.change)
    }

    /// The curl, and its noise.
    pub fn curl(&self) -> [Point; 2] {
        let pairs = [(2, 1), (0, 2), (1, 0)];
        let curl = pairs.map(|(i, j)| self.slopes[(i, j)] - self.slopes[(j, i)]);
        [
            curl.into(),
            pairs.map(|(i, j)| self.slope_noise[(i, j)] + self.slope_noise[(j, i)]).into(),
        ]
    }
}

/// About how large the terms of a function are, from probes all over a region.
///
/// That is its median size, unless its noise shows larger terms that cancel, as in the tails of
/// tanh(a) − tanh(b). Far out such a function is exactly zero, and shows no noise of its own.
pub(super) fn size_of_terms(probes: impl Iterator<Item = Probe>) -> f64 {
    let (mut sizes, mut cancelled) = (Vec::new(), 0.0_f64);
    for probe in probes {
        sizes.push(probe.value.amax());
        cancelled = cancelled.max(probe.cancellation / f64::EPSILON);
    }
    sizes.sort_by(f64::total_cmp);
    sizes.last().map_or(0.0, |&largest| sizes[sizes.len() / 2].max(cancelled.min(largest)))
}
