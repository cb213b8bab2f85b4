//! Random formulas, with an evaluator of their own: dual numbers that carry a rounding bound.

use std::fmt;
use std::ops::{Add, Mul};

use proptest::prelude::*;

/// A value and a bound on its rounding error.
#[derive(Clone, Copy, Debug)]
pub struct Rounded {
    pub value: f64,
    pub error: f64,
}

impl Rounded {
    fn new(value: f64, inherited: f64) -> Self {
        Self { value, error: inherited + f64::EPSILON * value.abs() }
    }

    /// The bound comes from the function's change across the argument's own bound.
    fn map(self, function: fn(f64) -> f64) -> Self {
        let value = function(self.value);
        let changes =
            [-1.0, 1.0].map(|side| (function(self.value + side * self.error) - value).abs());
        Self::new(value, changes[0].max(changes[1]) + f64::EPSILON * value.abs())
    }
}

impl Add for Rounded {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.error + other.error)
    }
}

impl Mul for Rounded {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.value * other.value,
            self.error * other.value.abs() + other.error * self.value.abs(),
        )
    }
}

/// A formula with `#` for the argument, the function and its derivative.
type Function = (&'static str, fn(f64) -> f64, fn(f64) -> f64);

const SMOOTH: [Function; 15] = [
    ("(-#)", |t| -t, |_| -1.0),
    ("(#^2)", |t| t * t, |t| 2.0 * t),
    ("(#^3)", |t| t.powi(3), |t| 3.0 * t * t),
    ("recip(1.0 + #^2)", |t| 1.0 / (1.0 + t * t), |t| -2.0 * t / (1.0 + t * t).powi(2)),
    ("sqrt(1.0 + #^2)", |t| t.hypot(1.0), |t| t / t.hypot(1.0)),
    ("(1.0 / hypot(#, 1.0))", |t| 1.0 / t.hypot(1.0), |t| -t / t.hypot(1.0).powi(3)),
    (
        "cbrt(2.0 + sin(#))",
        |t| (2.0 + t.sin()).cbrt(),
        |t| t.cos() / (3.0 * (2.0 + t.sin()).cbrt().powi(2)),
    ),
    ("((1.0 + #^2)^-0.3)", |t| (1.0 + t * t).powf(-0.3), |t| -0.6 * t * (1.0 + t * t).powf(-1.3)),
    ("exp(cos(#))", |t| t.cos().exp(), |t| -t.sin() * t.cos().exp()),
    ("ln_1p(#^2)", |t| (t * t).ln_1p(), |t| 2.0 * t / (1.0 + t * t)),
    ("sin(#)", f64::sin, f64::cos),
    ("tanh(#)", f64::tanh, |t| t.cosh().powi(-2)),
    ("atan(#)", f64::atan, |t| 1.0 / (1.0 + t * t)),
    ("asinh(#)", f64::asinh, |t| 1.0 / t.hypot(1.0)),
    ("atan2(#, 2.0)", |t| t.atan2(2.0), |t| 2.0 / (4.0 + t * t)),
];

const PIECEWISE: [Function; 4] = [
    ("abs(# - 0.25)", |t| (t - 0.25).abs(), |t| (t - 0.25).signum()),
    ("max(#, 0.125)", |t| t.max(0.125), |t| f64::from(t > 0.125)),
    ("atan2(#, -2.0)", |t| t.atan2(-2.0), |t| -2.0 / (4.0 + t * t)),
    (
        "if(# < 0.375, # * #, 1.0)",
        |t| if t < 0.375 { t * t } else { 1.0 },
        |t| 2.0 * t * f64::from(t < 0.375),
    ),
];

#[derive(Clone, Debug)]
pub enum Formula {
    /// A multiple of a coordinate, plus a constant.
    Linear(f64, usize, f64),
    Sum(Box<Self>, Box<Self>),
    Product(Box<Self>, Box<Self>),
    Applied(Function, Box<Self>),
}

pub fn any(piecewise: bool) -> impl Strategy<Value = Formula> {
    let functions = [&SMOOTH[..], if piecewise { &PIECEWISE } else { &[] }].concat();
    let leaf = (prop_oneof![Just(1.0), -2.0..2.0], 0..3_usize, prop_oneof![Just(0.0), -1.0..1.0]);
    let leaf = leaf.prop_map(|(factor, axis, shift)| Formula::Linear(factor, axis, shift));
    leaf.prop_recursive(5, 24, 2, move |inner| {
        let operand = inner.prop_map(Box::new);
        prop_oneof![
            (operand.clone(), operand.clone()).prop_map(|(a, b)| Formula::Sum(a, b)),
            (operand.clone(), operand.clone()).prop_map(|(a, b)| Formula::Product(a, b)),
            (prop::sample::select(functions.clone()), operand)
                .prop_map(|(f, a)| Formula::Applied(f, a)),
        ]
    })
}

impl Formula {
    /// The value at a point, and the derivative along an axis.
    pub fn at(&self, point: [f64; 3], axis: usize) -> (Rounded, Rounded) {
        let exact = |value| Rounded { value, error: 0.0 };
        match self {
            Self::Linear(factor, own, shift) => {
                let slope = Rounded::new(factor * f64::from(*own == axis), 0.0);
                (exact(*factor) * exact(point[*own]) + exact(*shift), slope)
            }
            Self::Sum(a, b) => {
                let (a, b) = (a.at(point, axis), b.at(point, axis));
                (a.0 + b.0, a.1 + b.1)
            }
            Self::Product(a, b) => {
                let (a, b) = (a.at(point, axis), b.at(point, axis));
                (a.0 * b.0, a.1 * b.0 + a.0 * b.1)
            }
            Self::Applied((_, function, derivative), a) => {
                let a = a.at(point, axis);
                (a.0.map(*function), a.0.map(*derivative) * a.1)
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Linear(factor, axis, shift) => {
                write!(f, "({factor:?} * {} + {shift:?})", ["x", "y", "z"][*axis])
            }
            Self::Sum(a, b) => write!(f, "({a} + {b})"),
            Self::Product(a, b) => write!(f, "({a} * {b})"),
            Self::Applied((text, ..), a) => f.write_str(&text.replace('#', &a.to_string())),
        }
    }
}
