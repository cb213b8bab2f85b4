//! A Paul trap.

use std::f64::consts::TAU;

use cidg::cidg_model;

/// An electric quadrupole that oscillates, between a ring and two end caps, in SI units.
///
/// U = (U₀ + V cos Ωt) (x² + y² − 2z²) / 2r₀². Along z that is Mathieu's equation with
/// a = −8 (q/m) U₀ / (r₀Ω)² and q = 4 (q/m) V / (r₀Ω)², which at a = 0 is stable up to q = 0.908.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PaulTrap {
    /// V, the amplitude on the ring, in volts.
    pub voltage: f64,
    /// U₀, the ring's constant voltage, in volts.
    pub bias: f64,
    /// Ω / 2π, in Hz.
    pub frequency: f64,
    /// The ring's radius r₀, in m. The end caps are at z = ±r₀/√2.
    pub radius: f64,
}

impl Default for PaulTrap {
    /// A trap in which protons have q = 0.3.
    fn default() -> Self {
        Self { voltage: 77.0, bias: 0.0, frequency: 1e7, radius: 5e-3 }
    }
}

#[cidg_model]
impl PaulTrap {
    /// U in volts, at a time in seconds.
    pub fn potential(&self, [x, y, z]: [f64; 3], time: f64) -> f64 {
        let ring = self.bias + self.voltage * (TAU * self.frequency * time).cos();
        ring * (x * x + y * y - 2.0 * z * z) / (2.0 * self.radius * self.radius)
    }
}
