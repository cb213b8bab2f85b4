//! An equilibrium's flux surfaces and limiter, behind a plot in (R, z).

use crate::Equilibrium;
use crate::cli::plot::{Color, Series, contour};

/// The points along each side.
const RESOLUTION: u32 = 161;
const PALE: Color = Color(200, 200, 200);

/// ψₙ on a grid in (R, z), row by row of z. It is NaN behind the limiter.
#[doc(hidden)]
pub struct FluxMap {
    pub axes: [Vec<f64>; 2],
    pub values: Vec<f64>,
}

impl FluxMap {
    pub fn of(equilibrium: &Equilibrium) -> Self {
        let [rs, zs] = equilibrium.extent().map(|[low, high]| -> Vec<f64> {
            (0..RESOLUTION)
                .map(|node| low + (high - low) * f64::from(node) / f64::from(RESOLUTION - 1))
                .collect()
        });
        // Among the coils behind the limiter, ψ takes all values again.
        let flux = |at: [f64; 3]| {
            if equilibrium.clearance(at) > 0.0 { equilibrium.psi_n(at) } else { f64::NAN }
        };
        let values = zs.iter().flat_map(|&z| rs.iter().map(move |&r| flux([r, 0.0, z]))).collect();
        Self { axes: [rs, zs], values }
    }
}

pub(super) fn backdrop(equilibrium: &Equilibrium) -> Vec<Series> {
    let FluxMap { axes: [rs, zs], values } = FluxMap::of(equilibrium);
    let surface = |level: f64| contour([&rs, &zs], &values, level);
    let inner =
        [0.05, 0.2, 0.4, 0.6, 0.8].map(|level| surface(level).color(PALE).label("flux surfaces"));
    let mut series = Vec::from(inner);
    series.push(surface(1.0).color(Color::GREY).label("psi_n = 1"));
    if let corners @ [first, ..] = equilibrium.limiter() {
        let closed = corners.iter().chain([first]).map(|&[r, z]| (r, z));
        series.push(Series::line(closed).color(Color(0, 0, 0)).label("limiter"));
    }
    series
}
