//! Random numbers for sources.
//!
//! A seed must give the same particles for ever. So the generator is spelt out here, and uses only
//! operations that IEEE 754 defines to the bit. A test pins its output.

use std::f64::consts::{LN_2, PI, SQRT_2};

use nalgebra::Vector3;

/// SplitMix64, started at a hash of the seed and the particle's number.
pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: u64, index: u64) -> Self {
        Self(Self(Self(seed).bits() ^ index).bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A point of the unit disc other than its centre, and its squared radius.
    pub fn in_disc(&mut self) -> ([f64; 2], f64) {
        loop {
            let (a, b) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = a * a + b * b;
            if square > 0.0 && square < 1.0 {
                return ([a, b], square);
            }
        }
    }

    /// Marsaglia's map from the disc to the sphere.
    pub fn on_sphere(&mut self) -> Vector3<f64> {
        let ([a, b], square) = self.in_disc();
        let factor = 2.0 * (1.0 - square).sqrt();
        Vector3::new(a * factor, b * factor, 1.0 - 2.0 * square)
    }

    /// Marsaglia's polar method.
    pub fn normal_pair(&mut self) -> [f64; 2] {
        let (point, square) = self.in_disc();
        let factor = (-2.0 * portable_ln(square) / square).sqrt();
        point.map(|coordinate| coordinate * factor)
    }

    /// A kinetic energy over kT from the Maxwell–Jüttner distribution, where `heat` is kT/mc².
    ///
    /// With y = √(heat x/2) its density is √x (1 + heat x) √(1 + y²) e⁻ˣ. Putting 1 + y for the root
    /// gives a sum of four gamma distributions, of which at least 70 % is kept (Canfield and others, 1987).
    pub fn juttner(&mut self, heat: f64) -> f64 {
        let (root, gamma_of_three_halves) = ((0.5 * heat).sqrt(), 0.5 * PI.sqrt());
        let weights =
            [gamma_of_three_halves, root, 1.5 * heat * gamma_of_three_halves, 2.0 * heat * root];
        loop {
            let mut ticket = self.uniform() * weights.iter().sum::<f64>();
            let later = weights[..3].iter().take_while(|&&weight| {
                ticket -= weight;
                ticket >= 0.0
            });
            let degrees = 3 + later.count();
            let normals = [(); 3].map(|()| self.normal_pair());
            let x = 0.5 * normals.as_flattened()[..degrees].iter().map(|z| z * z).sum::<f64>();
            let y = root * x.sqrt();
            if self.uniform() * (1.0 + y) <= (1.0 + y * y).sqrt() {
                return x;
            }
        }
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
