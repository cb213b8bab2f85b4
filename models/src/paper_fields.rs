//! The fields of the three experiments in the CIDG paper (Li, Jiang and Li, arXiv 2403.17322).

use cidg::cidg_model;

/// A particle gyrates and drifts around the z axis in U = `strength` / R and B = (0, 0, R).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift {
    /// The potential at R = 1. The paper has 0.01.
    pub strength: f64,
}

impl Default for Drift {
    fn default() -> Self {
        Self { strength: 0.01 }
    }
}

#[cidg_model(compile = [relativistic])]
impl Drift {
    /// U at a position.
    pub fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
        self.strength / (x * x + y * y).sqrt()
    }

    /// B at a position.
    pub fn magnetic_field(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
        let r = (x * x + y * y).sqrt();
        [0.0, 0.0, r]
    }
}

/// A quartic well with B = (0, 0, R), in which the energy drifts under Boris.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quartic;

#[cidg_model(compile = [relativistic])]
impl Quartic {
    /// U at a position.
    pub fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        x.powi(3) - y.powi(3) + x.powi(4) / 5.0 + y.powi(4) + z.powi(4)
    }

    /// B at a position.
    pub fn magnetic_field(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
        let r = (x * x + y * y).sqrt();
        [0.0, 0.0, r]
    }
}

/// An axisymmetric tokamak with major radius 1, field 1 on its axis and safety factor 2.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tokamak;

#[cidg_model(compile = [relativistic, guiding_centre])]
impl Tokamak {
    /// B at a position.
    pub fn magnetic_field(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let r2 = x * x + y * y;
        let r = r2.sqrt();
        [-(2.0 * y + x * z) / (2.0 * r2), (2.0 * x - y * z) / (2.0 * r2), (r - 1.0) / (2.0 * r)]
    }
}
