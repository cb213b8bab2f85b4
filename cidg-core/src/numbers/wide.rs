//! Numbers with the digits of an `f64` and an exponent that does not run out.

use std::ops::{Add, Mul};

/// `fraction` · 2^`exponent`. Zeros, infinities and NaN have the exponent 0.
#[derive(Clone, Copy)]
pub struct Wide {
    fraction: f64,
    exponent: i32,
}

impl Wide {
    pub fn new(value: f64) -> Self {
        Self::scaled(value, 0)
    }

    fn scaled(value: f64, exponent: i32) -> Self {
        if value == 0.0 || !value.is_finite() {
            return Self { fraction: value, exponent: 0 };
        }
        let (fraction, own) = libm::frexp(value);
        // Far beyond any `f64`, and far from overflow in a sum of two.
        Self { fraction, exponent: (own + exponent).clamp(-1 << 28, 1 << 28) }
    }

    /// The nearest `f64`, which may be 0 or infinite.
    pub fn get(self) -> f64 {
        libm::scalbn(self.fraction, self.exponent)
    }

    pub fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    pub fn recip(self) -> Self {
        Self::scaled(self.fraction.recip(), -self.exponent)
    }

    pub fn sqrt(self) -> Self {
        let odd = self.exponent & 1;
        Self::scaled((self.fraction * f64::from(1 + odd)).sqrt(), (self.exponent - odd) / 2)
    }

    pub fn powi(self, exponent: u32) -> Self {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(Self::new(1.0), |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }
}

impl Mul for Wide {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl)]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.fraction * other.fraction, self.exponent + other.exponent)
    }
}

impl Add for Wide {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl)]
    fn add(self, other: Self) -> Self {
        let exponents = [self, other].map(|term| (!term.is_zero()).then_some(term.exponent));
        let common = exponents[0].max(exponents[1]).unwrap_or(0);
        let [a, b] = [self, other].map(|term| libm::scalbn(term.fraction, term.exponent - common));
        Self::scaled(a + b, common)
    }
}
