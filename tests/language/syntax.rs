//! Statements, control flow and helpers.

use cidg::cidg_model;
use cidg::math::{bessel_j0, bessel_j1, elliptic_e, elliptic_k, erf};

use crate::{assert_verifies, potential};

#[test]
fn mutation_shadowing_blocks_tuples_and_arrays() {
    potential!(Mixed, |x, y, z| {
        let mut sum = 0.0;
        let x = x * 2.0;
        sum += x;
        sum *= y;
        let (a, b) = { (x + 1.0, [y, z, 3.0]) };
        let [first, .., last] = b;
        let mut table = [[0.0; 2]; 2];
        table[1][0] = a * first;
        table[0][1] -= b[1] / last;
        let mut pair = (x, y);
        (pair.0, pair.1) = (pair.1, pair.0 * z);
        let late;
        if z > 0.2 {
            sum /= 2.0 + x * x;
            late = pair.0;
        } else {
            late = pair.1;
        }
        sum + table[1][0] * table[0][1] + table[0][0] + late
    });
    assert_verifies(&Mixed);
}

#[test]
fn loops_unroll() {
    potential!(Loops, |x, y, z| {
        let p = [x, y, z];
        let (mut sum, mut order) = (0.0, 0);
        for i in 0..3 {
            for j in i..p.len() {
                if i == 1 && j == 1 {
                    continue;
                }
                order += 1;
                sum += (i + 2 * j) as f64 * p[i] * p[j].powi(order % 3);
            }
        }
        for n in (1..=5).rev().step_by(2) {
            sum = sum * 0.5 + (f64::from(n) * x).sin() / f64::from(n / 2 + 1);
        }
        for (i, c) in [0.5, -y].iter().enumerate() {
            sum += c * p[i];
        }
        sum
    });
    assert_verifies(&Loops);
}

#[test]
fn branches_and_early_returns() {
    potential!(Branches, |x, y, z| {
        if x > 0.5 && (y < 0.0 || z >= 0.3) {
            return x * y;
        }
        let inside = x * x + y * y < 0.4;
        let mut u = z;
        if !inside {
            if z < -0.5 {
                return 2.0;
            }
            u += x.abs();
        } else if y <= x {
            u = y.clamp(-0.2, 0.3);
        }
        u + x.min(y).max(z)
            + z.signum() * y.copysign(x)
            + f64::from(u8::from(true)) * f64::from(y > 0.7)
    });
    assert_verifies(&Branches);
}

#[test]
fn functions_in_both_spellings_and_both_fields() {
    struct Special;

    #[cidg_model]
    impl Special {
        fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
            let (sin, cos) = f64::sin_cos(x.to_radians() * 40.0);
            erf(x * y) * sin
                + bessel_j0(3.0 * z + x) * cos
                + bessel_j1(y - z)
                + elliptic_k(0.4 * x * z)
                - cidg::math::elliptic_e(0.5 * y) * f64::powf(2.0 + x, y * z)
                + <f64>::hypot(x, y).mul_add(z, (2.0 + z).log(3.0 + x))
        }

        fn vector_potential(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
            [
                erf(y) * bessel_j1(z),
                elliptic_k(0.5 * x * z) - elliptic_e(0.3 * x),
                bessel_j0(x * y) * (y - x).tanh(),
            ]
        }
    }
    let report = cidg::verify(&Special, [-1.0..=1.0, -1.0..=1.0, -1.0..=1.0]);
    assert!(report.passed() && report.is_divergence_free(), "{report}");
}

#[test]
fn helpers_and_constants() {
    const OUTSIDE: f64 = 0.3;
    struct Helpers(f64);

    #[cidg_model]
    impl Helpers {
        const ORDER: i32 = Self::COUNT + 1;
        const COUNT: i32 = 2;
        const CENTRES: [(f64, f64); 2] = [(0.1, 1.0), (-0.4, 2.0)];

        fn bump(distance: f64, height: f64) -> f64 {
            if distance.abs() > 0.6 {
                return 0.0;
            }
            height * (1.0 - (distance / 0.6).powi(2)).powi(Self::ORDER)
        }

        fn polar(&self, [x, y, _]: &[f64; 3]) -> (f64, f64) {
            (x.hypot(*y), self.0 * y.atan2(*x))
        }

        fn potential(&self, position: &[f64; 3]) -> f64 {
            use std::f64::consts::PI;
            const SCALE: f64 = 2.0 * HALF;
            const HALF: f64 = OUTSIDE / 2.0;
            let (r, angle) = self.polar(position);
            let mut u = SCALE * r * (angle + PI).cos();
            for (centre, height) in Self::CENTRES {
                u += Helpers::bump(position[2] - centre, height);
            }
            u + Self::polar(self, &[position[2], 1.0, 0.0]).0
        }

        fn magnetic_field(&self, position: [f64; 3]) -> [f64; 3] {
            [0.0, OUTSIDE, self.potential(&position)]
        }
    }
    assert_verifies(&Helpers(2.0));
}

#[test]
fn a_renamed_crate_and_a_generic_model() {
    mod renamed {
        pub use cidg as pusher;
    }
    struct Generic<T, const N: usize>([T; N]);

    #[renamed::pusher::cidg_model(crate = ::cidg)]
    impl<T: Copy + Into<f64>, const N: usize> Generic<T, N> {
        fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
            self.0.iter().map(|&x| x.into()).sum::<f64>() * x * x
        }
    }
    assert_verifies(&Generic([1_u8, 2]));
}

#[test]
fn a_model_without_functions_has_no_fields() {
    struct Free;

    #[cidg_model]
    impl Free {}
    assert_verifies(&Free);
}

#[test]
fn variables_from_a_macro_keep_their_hygiene() {
    macro_rules! radial {
        ($r:ident => $body:expr) => {
            potential!(Radial, |x, y, z| {
                let $r = x.hypot(y);
                $body + z * z
            });
        };
    }
    radial!(z => z * z * z);
    assert_verifies(&Radial);
}

#[test]
fn ranges_of_every_kind_contain_what_they_do_in_rust() {
    use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo};

    use cidg::__private::{Fields, Generated};

    const BELOW: RangeTo<f64> = ..0.5;
    struct Slabs(Range<f64>, [RangeInclusive<f64>; 1], RangeFrom<f64>, f64);

    #[cidg_model]
    impl Slabs {
        fn magnetic_field(&self, p: [f64; 3]) -> [f64; 3] {
            let [x, y, z] = p;
            let local = -0.25..self.3;
            let tests = [
                (0.5..0.75).contains(&z),
                (0.5..=0.75).contains(&z),
                (0.5..).contains(&z),
                (..0.5).contains(&z),
                (..=self.3).contains(&z),
                (z..y + 1.0).contains(&self.3),
                !(-x..=x).contains(&(z - 0.25)),
                (1..4).contains(&p.len()),
                self.0.contains(&z),
                self.1[0].contains(&z),
                y < 0.5 && self.2.contains(&z),
                BELOW.contains(&z),
                local.contains(&z),
            ];
            let mut bits = 0.0;
            for holds in tests {
                bits = 2.0 * bits + f64::from(holds);
            }
            [0.0, 0.0, bits]
        }
    }
    let model = Slabs(0.5..0.75, [0.5..=0.75], 0.5.., 0.75);
    let kernel = model.cidg_kernel();
    for edge in [-0.25, 0.0, 0.5, 0.75_f64] {
        for z in [edge.next_down(), edge, edge.next_up()] {
            let position = [0.25, 0.0, z];
            assert_eq!(
                kernel.at(0.0).magnetic_field_at(position),
                model.magnetic_field(position),
                "{z}"
            );
        }
    }
}
