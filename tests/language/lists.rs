//! Lists of run-time length, closures, and sums of models.

use cidg::nalgebra::Vector3;
use cidg::{Model, Sum, cidg_model};

use crate::{assert_verifies, potential};

#[derive(Clone)]
struct Charge {
    centre: Vector3<f64>,
    size: f64,
    screening: Option<f64>,
}

fn charges(count: u8) -> Vec<Charge> {
    let charge = |n: u8| Charge {
        centre: Vector3::new(2.0 + f64::from(n).sin(), f64::from(n).cos(), 1.5),
        size: 1.0 - 0.3 * f64::from(n),
        screening: n.is_multiple_of(2).then_some(0.7),
    };
    (0..count).map(charge).collect()
}

#[derive(Clone)]
struct Charges(Vec<Charge>);

#[cidg_model]
impl Charges {
    fn potential(&self, position: Vector3<f64>) -> f64 {
        let mut u = position.x;
        for charge in &self.0 {
            let distance = (position - charge.centre).norm();
            match charge.screening {
                Some(length) => u += charge.size * (-distance / length).exp() / distance,
                None => u -= charge.size / distance,
            }
        }
        u * u
    }

    fn vector_potential(&self, position: Vector3<f64>) -> Vector3<f64> {
        let positive = self.0.iter().filter(|charge| charge.size > 0.0);
        positive.map(|it| it.centre.cross(&position) / (position - it.centre).norm()).sum()
    }
}

#[test]
fn a_list_may_have_any_length() {
    for count in [0, 1, 7] {
        assert_verifies(&Charges(charges(count)));
    }
    assert_eq!(Charges::SOURCE.matches("fn potential<").count(), 1);
    assert!(Charges(charges(3)).outline().contains("sum_over_rows("));
}

struct Wire {
    current: f64,
    corners: Vec<[f64; 3]>,
}

struct Wires {
    parts: Vec<Wire>,
    uniform: Vector3<f64>,
    terms: usize,
    weights: Vec<f64>,
}

#[cidg_model]
impl Wires {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let waves: f64 =
            (1..=self.terms).map(|n| (n as f64 * x).sin() * (y / n as f64).cosh()).sum();
        let mut steps = [0.0, z];
        for (n, &weight) in self.weights.iter().enumerate() {
            if z > 0.1 * n as f64 {
                steps[0] += weight * (z - 0.1 * n as f64).powi(3) * waves;
            }
            steps[1] += weight;
        }
        let powers =
            self.weights.iter().zip(1..).fold(1.0, |sum, (a, n)| sum + a * (2.0 + x).powi(n));
        waves + steps[0] * steps[1] + powers
    }

    fn magnetic_field(&self, position: Vector3<f64>) -> Vector3<f64> {
        let mut field = self.uniform;
        for wire in &self.parts {
            let mut own = Vector3::zeros();
            for ends in wire.corners.windows(2) {
                let (from, to) = (Vector3::from(ends[0]), Vector3::from(ends[1]));
                let offset = position - (from + to) / 2.0;
                own += (to - from).cross(&offset) / offset.norm().powi(3);
            }
            field += wire.current * own * own.norm();
        }
        field
    }
}

fn wires() -> Wires {
    let wire = |count: u8| Wire {
        current: 2.0 - f64::from(count),
        corners: (0..count)
            .map(|n| [2.0, f64::from(n).sin(), f64::from(count * n).cos()])
            .collect(),
    };
    Wires {
        parts: [3, 0, 5].map(wire).into(),
        uniform: Vector3::z(),
        terms: 3,
        weights: vec![0.5, -1.0, 2.0],
    }
}

#[test]
fn lists_nest_and_feed_each_other() {
    assert_verifies(&wires());
}

potential!(Closures, |x, y, z| {
    let width = 0.3_f64.sqrt();
    let bump = |r| width * r * r;
    let ridge = |shift: f64| {
        if y < shift {
            return 0.0;
        }
        (y - shift).powi(3) * bump(x)
    };
    let squares = [x, y, z].map(|c| c * c);
    bump(z)
        + ridge(0.2)
        + ridge(-x)
        + squares.iter().zip([1.0, 2.0, 3.0]).map(|(s, w)| s * w).sum::<f64>()
});

struct Passed;

#[cidg_model]
impl Passed {
    fn twice(f: impl Fn(f64) -> f64, x: f64) -> f64 {
        f(f(x))
    }

    fn potential(&self, [x, y, _]: [f64; 3]) -> f64 {
        let half = |a: f64| 0.5 * a.sin();
        half(2.0) * Self::twice(half, x) + Self::twice(|a| a * y + 1.0, x)
    }
}

#[test]
fn closures_are_inlined() {
    assert_verifies(&Closures);
    assert_verifies(&Passed);
}

#[test]
fn models_add_up() {
    let sum = Sum(Sum(Charges(charges(3)), wires()), Sum(Closures, Charges(charges(2))));
    assert_verifies(&sum);
    let (from, to) = ([0.1, 0.2, 0.3], [0.4, -0.1, 0.5]);
    let parts = sum.0.discrete_gradient(from, to) + sum.1.discrete_gradient(from, to);
    assert!((sum.discrete_gradient(from, to) - parts).norm() < 1e-14 * parts.norm());
}

/// Each a size, a wave number and a frequency.
#[derive(Clone)]
struct Waves(Vec<[f64; 3]>);

#[cidg_model]
impl Waves {
    fn potential(&self, [x, _, _]: [f64; 3], time: f64) -> f64 {
        self.0.iter().map(|wave| wave[0] * (wave[1] * x - wave[2] * time).sin()).sum()
    }
}

#[test]
fn the_step_follows_the_fastest_of_a_list_of_waves() {
    use cidg::__private::{Fields, Generated};
    let waves = Waves(vec![[0.1, 1.0, 2.0], [0.2, 3.0, 40.0], [0.3, 0.5, 7.0]]);
    assert_verifies(&waves);
    let seen = waves.cidg_kernel().oscillation([0.0; 3], 0.0, 2.0);
    assert!((46.0..46.01).contains(&seen), "{seen}");
}

#[derive(Clone)]
struct Changing(Vec<f64>);

impl Changing {
    fn bump(phase: &mut f64) {
        *phase += 0.4;
    }
}

#[cidg_model]
impl Changing {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut phase = 0.0;
        Self::bump(&mut phase);
        let mut u = phase * x;
        for k in &self.0 {
            u += (phase + k * x).sin();
            Self::bump(&mut phase);
        }
        let mut sizes = self.0.iter();
        let first = sizes.next().unwrap();
        let series: f64 = (1..3).map(|n| sizes.next().unwrap() * y.powi(n)).sum();
        let below: f64 = self.0.iter().filter(|height| **height < z).map(|it| it.abs()).sum();
        u + first * series + below
    }
}

#[test]
fn a_loop_sees_what_its_passes_change() {
    assert_verifies(&Changing(vec![0.3, -1.2, 0.7]));
}
