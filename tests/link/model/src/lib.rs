//! A model with every kind of parameter, a vector potential, a wall and two ways to panic.

#![forbid(unsafe_code)]

use std::sync::OnceLock;

use cidg::cidg_model;

#[derive(Clone, Copy)]
pub struct Coil {
    pub radius: f64,
    pub height: f64,
}

#[derive(Clone)]
pub struct Mirror {
    pub coils: [Coil; 2],
    pub turns: u32,
    /// U is not defined above this height.
    pub wall: f64,
    /// Whether the model panics when it is read again after the stepper has been made.
    pub fragile: bool,
    read: OnceLock<()>,
}

impl Default for Mirror {
    fn default() -> Self {
        let coils = [-1.0, 1.0].map(|height| Coil { radius: 1.0, height });
        Self { coils, turns: 1, wall: 100.0, fragile: false, read: OnceLock::new() }
    }
}

impl Mirror {
    fn bias(&self) -> f64 {
        assert!(self.coils[0].height < self.coils[1].height, "the coils are in the wrong order");
        assert!(!self.fragile || self.read.set(()).is_ok(), "the model broke");
        0.01
    }
}

#[cidg_model]
impl Mirror {
    pub fn potential(&self, [_, _, z]: [f64; 3]) -> f64 {
        self.bias() * (self.wall - z).sqrt()
    }

    pub fn vector_potential(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let (low, high) = (z - self.coils[0].height, z - self.coils[1].height);
        let sum =
            1.0 / (self.coils[0].radius + low * low) + 1.0 / (self.coils[1].radius + high * high);
        let half = 0.5 * f64::from(self.turns) * sum;
        [-y * half, x * half, 0.0]
    }
}

cidg::export!(
    mirror = Mirror::default(),
    parameters = [coils[0].radius, coils[0].height, coils[1].height, turns, wall, fragile],
    methods = [CidgC, Boris, Lim::<2, 2>, CidgB],
    motions = all,
);
