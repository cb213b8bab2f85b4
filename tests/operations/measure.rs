//! Measures a generated kernel against the oracle, in ulps.

use std::f64::consts::FRAC_2_PI;

use cidg::__private::prelude::{Kernel, Lane};
use cidg::__private::{Fields, Portable};
use cidg::Model;
use fastrand::Rng;

use crate::oracle::{Real, real, rounded, with_derivatives};

/// Where arguments are drawn from.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    /// Evenly between two numbers.
    Even(f64, f64),
    /// Evenly in the logarithm, between two powers of ten.
    Decades(i32, i32),
    /// The same, with either sign.
    Signed(i32, i32),
    /// From the first number towards the second, at distances down to one ulp.
    Edge(f64, f64),
    /// The whole numbers between two.
    Whole(i32, i32),
}

impl Range {
    fn draw(self, random: &mut Rng) -> f64 {
        match self {
            Self::Even(low, high) => low + (high - low) * random.f64(),
            Self::Decades(low, high) => {
                10_f64.powf(Self::Even(low.into(), high.into()).draw(random))
            }
            Self::Signed(low, high) => {
                Self::Decades(low, high).draw(random).copysign(random.f64() - 0.5)
            }
            Self::Edge(edge, inside) => edge + (inside - edge) * Self::Decades(-15, 0).draw(random),
            Self::Whole(low, high) => random.i32(low..=high).into(),
        }
    }

    fn holds(self, x: f64) -> bool {
        match self {
            Self::Even(low, high) => low < x && x < high,
            Self::Decades(low, high) => Self::Even(low.into(), high.into()).holds(x.log10()),
            Self::Signed(low, high) => Self::Decades(low, high).holds(x.abs()),
            Self::Edge(edge, inside) => Self::Even(edge.min(inside), edge.max(inside)).holds(x),
            Self::Whole(..) => false,
        }
    }
}

/// The least and the greatest number in some ranges, in words.
pub fn extent(ranges: &[Range]) -> String {
    let ten_to = |power: i32| format!("1e{power}").parse::<f64>().unwrap();
    let ends = ranges.iter().flat_map(|&range| match range {
        Range::Even(a, b) | Range::Edge(a, b) => [a, b],
        Range::Decades(low, high) => [ten_to(low), ten_to(high)],
        Range::Signed(_, high) => [-ten_to(high), ten_to(high)],
        Range::Whole(low, high) => [low.into(), high.into()],
    });
    let short = |x: f64| if x.abs() < 1e4 { format!("{x}") } else { format!("{x:e}") };
    let (Some(low), Some(high)) = (ends.clone().reduce(f64::min), ends.reduce(f64::max)) else {
        return String::new();
    };
    let whole = if matches!(ranges, [Range::Whole(..)]) { ", whole" } else { "" };
    format!("{} to {}{whole}", short(low), short(high)).replace('-', "−")
}

/// Whose ulps an error is counted in.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// Those of the true result.
    Relative,
    /// The quotient passes through zero: at least those of f′ at the start, and on a leg longer
    /// than 1 of the values over its length.
    Turning,
    /// The same, and at least those of a Bessel function's envelope.
    Envelope,
}

/// What a kernel computes for U(x, y) on a leg along x.
pub struct Computed {
    at_start: [f64; 3],
    quotient: f64,
}

pub fn compute<M: Model>(model: &M, [a, b]: [f64; 2], y: f64) -> Computed {
    let (kernel, start) = (model.cidg_kernel(), [a, y, 0.0]);
    let (value, gradient) = kernel.at(0.0).potential_at(start);
    let second = kernel.derivatives(start.map(Portable::of), Portable::of(0.0)).0[0][0].get();
    let quotient = model.discrete_gradient(start, [b, y, 0.0]).x;
    Computed { at_start: [value, gradient[0], second], quotient }
}

/// One row of the table.
pub struct Operation {
    pub text: &'static str,
    pub kernel: fn([f64; 2], f64) -> Computed,
    pub oracle: fn(Real, Real) -> Real,
    pub x: &'static [Range],
    pub y: &'static [Range],
    pub scale: Scale,
    /// In ulps, in the order of [`RESULTS`].
    pub tolerances: [u32; 4],
}

const RESULTS: [&str; 4] = ["value", "derivative", "second derivative", "quotient"];

/// The largest error of each result with its inputs, and the quotient's mean error on short legs.
#[derive(Default)]
pub struct Errors {
    pub worst: [(f64, [f64; 3]); 4],
    pub bias: f64,
}

/// The error in ulps of the truth or of `floor`, whichever is larger. Positive is away from 0.
fn ulps(found: f64, truth: &Real, floor: f64) -> f64 {
    let size = rounded(truth).abs().max(floor);
    if !(found.is_finite() && size.is_finite()) {
        return if found == rounded(truth) { 0.0 } else { f64::INFINITY };
    }
    rounded(&((real(found) - truth) / real(size.next_up() - size))) * rounded(truth).signum()
}

impl Operation {
    fn envelope(&self, x: f64) -> f64 {
        let applies = self.scale == Scale::Envelope && x.abs() > 1.0;
        if applies { (FRAC_2_PI / x.abs().max(2.0)).sqrt() } else { 0.0 }
    }

    /// Legs from `a`: none, one ulp, short, of order one, of the order of `a`, and to anywhere.
    fn ends(&self, a: f64, random: &mut Rng) -> Vec<f64> {
        let mut ends = vec![
            a,
            if random.bool() { a.next_up() } else { a.next_down() },
            a + a * Range::Signed(-15, -1).draw(random),
            a + Range::Even(-1.5, 1.5).draw(random),
            a * Range::Even(0.3, 2.0).draw(random),
            self.x[random.usize(..self.x.len())].draw(random),
        ];
        ends.retain(|&b| self.x.iter().any(|range| range.holds(b)));
        ends
    }

    pub fn measure(&self, points: usize) -> Errors {
        let (mut random, mut errors, mut short_legs) = (Rng::with_seed(3), Errors::default(), 0);
        for point in 0..points {
            let a = self.x[point % self.x.len()].draw(&mut random);
            let y = random.choice(self.y).map_or(0.0, |range| range.draw(&mut random));
            let f = |x: Real| (self.oracle)(x, real(y));
            let truth = with_derivatives(f, a);
            let [value, first, _] = truth.each_ref().map(|x| rounded(x).abs());
            let mut record = |result: usize, b: f64, error: f64| {
                if error.abs() > errors.worst[result].0 {
                    errors.worst[result] = (error.abs(), [a, b, y]);
                }
            };

            // Only the Jacobian needs f″, and there it stands beside f′ over a length.
            let unit = if y == 0.0 { 1.0 } else { y.abs().min(1.0) };
            let floors = [0.0, 0.0, first / a.abs().max(unit)];
            for (n, found) in (self.kernel)([a, a], y).at_start.into_iter().enumerate() {
                record(n, a, ulps(found, &truth[n], floors[n].max(self.envelope(a))));
            }

            for b in self.ends(a, &mut random) {
                let length = (b - a).abs();
                let quotient = if a == b {
                    truth[1].clone()
                } else {
                    (f(real(b)) - &truth[0]) / (real(b) - real(a))
                };
                let envelope = self.envelope(a).max(self.envelope(b));
                let floor = match self.scale {
                    Scale::Relative => 0.0,
                    _ if length > 1.0 => first.max(value.max(envelope) / length),
                    _ => first.max(envelope),
                };
                let error = ulps((self.kernel)([a, b], y).quotient, &quotient, floor);
                record(3, b, error);
                if length < 0.1 * a.abs() {
                    errors.bias += error;
                    short_legs += 1;
                }
            }
        }
        errors.bias /= f64::from(short_legs);
        errors
    }

    /// What exceeds its tolerance. A mean error would make the energy drift, so it has one too.
    pub fn faults(&self, errors: &Errors) -> Vec<String> {
        let results = RESULTS.iter().zip(errors.worst).zip(self.tolerances);
        let mut faults: Vec<_> = results
            .filter(|&((_, (error, _)), tolerance)| error > f64::from(tolerance))
            .map(|((result, (error, input)), _)| format!("{result}: {error:.1} ulps at {input:?}"))
            .collect();
        if errors.bias.abs() > 0.5 {
            faults.push(format!("quotient: a mean error of {:.2} ulps", errors.bias));
        }
        faults.iter().map(|fault| format!("{}, {fault}", self.text)).collect()
    }
}
