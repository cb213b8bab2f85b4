//! Every operation of the language, through the macro, against an arbitrary-precision oracle.

mod measure;
mod oracle;

use cidg::cidg_model;
use cidg::math::{bessel_j0, bessel_j1, elliptic_e, elliptic_k, erf};
use dashu_float::ops::Abs;
use measure::Range::{self, Decades, Edge, Even, Signed, Whole};
use measure::{Operation, Scale, compute, extent};
use oracle::{Real, pi, power, real};

/// Makes a model and a test of each row, in which U depends on the coordinates `x` and `y`, or on
/// a parameter `p` in the place of `y`. Legs run along `x`.
macro_rules! operations {
    (|$x:ident, $y:ident, $p:ident| $(
        $name:ident: $potential:expr => $oracle:expr,
        $xs:expr $(; $ys:expr)?, $scale:ident $tolerances:expr;
    )+) => {
        const TABLE: &[Operation] = &[$($name::OPERATION),+];
        $(#[allow(unused_variables)]
        mod $name {
            use super::*;

            #[derive(Clone, Copy)]
            struct Tiny {
                parameter: f64,
            }

            #[cidg_model]
            impl Tiny {
                fn potential(&self, [$x, $y, _]: [f64; 3]) -> f64 {
                    let $p = self.parameter;
                    $potential
                }
            }

            pub const OPERATION: Operation = Operation {
                text: stringify!($potential),
                kernel: |leg, y| compute(&Tiny { parameter: y }, leg, y),
                oracle: |$x: Real, $y: Real| $oracle,
                x: &$xs,
                y: [$(&$ys as &[Range],)? &[]][0],
                scale: Scale::$scale,
                tolerances: $tolerances,
            };

            #[test]
            fn is_accurate() {
                assert_eq!(OPERATION.faults(&OPERATION.measure(120)), [""; 0]);
            }
        })+
    };
}

const ANY: [Range; 2] = [Even(-3.0, 3.0), Signed(-20, 20)];
const NARROW: [Range; 2] = [Even(-3.0, 3.0), Signed(-6, 6)];
const POSITIVE: [Range; 2] = [Even(0.0, 3.0), Decades(-90, 90)];
const MODEST: [Range; 2] = [Even(0.0, 3.0), Decades(-10, 10)];
const EXPONENT: [Range; 2] = [Even(-3.0, 3.0), Signed(-5, 1)];
const GROWTH: [Range; 3] = [Even(-3.0, 3.0), Signed(-10, 0), Even(-700.0, 700.0)];
const ANGLE: [Range; 3] = [Even(-7.0, 7.0), Even(-100.0, 100.0), Signed(-10, 14)];
const UNIT: [Range; 4] = [Even(-1.0, 1.0), Signed(-10, 0), Edge(1.0, 0.0), Edge(-1.0, 0.0)];
const PARAMETER: [Range; 4] = [Even(-1.0, 1.0), Signed(-10, 0), Edge(1.0, 0.0), Even(-1e3, 0.0)];

// The tolerances, in ulps, are for the value, the derivative, the second derivative and the quotient.
operations! { |x, y, p|
    product: x * y * x => &x * y * &x, ANY; ANY, Turning [2, 2, 2, 4];
    division: y / x => y / x, ANY; ANY, Relative [2, 4, 6, 4];
    recip: x.recip() => real(1.0) / x, ANY, Relative [1, 3, 4, 3];
    sqrt: x.sqrt() => x.sqrt(), POSITIVE, Relative [1, 3, 8, 3];
    cbrt: x.cbrt() => oracle::cbrt(x), ANY, Relative [1, 4, 10, 4];
    square: x.powi(2) => x.sqr(), ANY, Relative [1, 1, 1, 1];
    seventh_power: x.powi(7) => x.powi(7.into()), ANY, Relative [6, 6, 6, 8];
    inverse_cube: x.powi(-3) => x.powi((-3).into()), ANY, Relative [4, 8, 12, 10];
    powf_half: x.powf(1.5) => power(x, real(1.5)), POSITIVE, Relative [2, 4, 6, 5];
    powf_literal: x.powf(-0.7) => power(x, real(-0.7)), POSITIVE, Relative [1, 4, 6, 5];
    powf_parameter: x.powf(p) => power(x, y), MODEST; EXPONENT, Relative [1, 4, 6, 6];
    powf_whole: x.powf(p) => power(x, y), ANY; [Whole(-6, 6)], Turning [1, 4, 6, 6];
    // With a variable exponent, the quotient sees the rounding of ln U, which reaches 230 here.
    powf_base: x.powf(y) => power(x, y), MODEST; EXPONENT, Relative [1, 4, 128, 128];
    powf_exponent: y.powf(x) => power(y, x), EXPONENT; MODEST, Relative [1, 4, 6, 128];
    powf_both: x.powf(x) => power(x.clone(), x), [Even(0.5, 3.0)], Relative [1, 4, 6, 10];
    hypot: x.hypot(y) => (x.sqr() + y.sqr()).sqrt(), NARROW; NARROW, Turning [2, 3, 6, 4];
    mul_add: x.mul_add(x, y) => x.sqr() + y, NARROW; NARROW, Relative [1, 1, 1, 1];

    exp: x.exp() => x.exp(), GROWTH, Relative [1, 1, 1, 4];
    exp2: x.exp2() => power(real(2.0), x), GROWTH, Relative [1, 2, 3, 4];
    exp_m1: x.exp_m1() => x.exp_m1(), [Even(-3.0, 3.0), Signed(-10, 0), Even(-90.0, 700.0)],
        Relative [2, 1, 1, 4];
    ln: x.ln() => x.ln(), POSITIVE, Relative [1, 1, 3, 3];
    log: x.log(p) => x.ln() / y.ln(), POSITIVE; MODEST, Relative [4, 4, 6, 5];
    log_base: y.log(x) => y.ln() / x.ln(), [Even(1.0, 3.0), Decades(0, 20)]; MODEST,
        Relative [4, 8, 12, 8];
    log2: x.log2() => x.log2(), POSITIVE, Relative [2, 2, 4, 4];
    log10: x.log10() => x.log10(), POSITIVE, Relative [2, 2, 4, 4];
    ln_1p: x.ln_1p() => x.ln_1p(), [Even(-1.0, 3.0), Signed(-10, 0), Edge(-1.0, 0.0), Decades(0, 90)],
        Relative [1, 2, 4, 4];

    sin: x.sin() => x.sin(), ANGLE, Turning [1, 1, 1, 3];
    cos: x.cos() => x.cos(), ANGLE, Turning [1, 1, 1, 3];
    sin_cos: { let (sin, cos) = x.sin_cos(); sin / cos } => x.tan(), ANGLE, Turning [3, 6, 12, 8];
    tan: x.tan() => x.tan(), ANGLE, Turning [3, 5, 8, 5];
    asin: x.asin() => x.asin(), UNIT, Relative [2, 3, 8, 4];
    acos: x.acos() => x.acos(), UNIT, Relative [2, 3, 8, 4];
    atan: x.atan() => x.atan(), ANY, Relative [2, 2, 4, 4];
    atan2_across_the_cut: x.atan2(y) => x.atan2(&y), NARROW; NARROW, Relative [2, 3, 6, 6];
    atan2_along_the_cut: y.atan2(x) => y.atan2(&x), NARROW; NARROW, Relative [2, 3, 6, 6];
    to_radians: x.to_radians() => x * pi() / 180, ANY, Turning [1, 1, 1, 1];
    to_degrees: x.to_degrees() => x * 180 / pi(), ANY, Turning [1, 1, 1, 1];

    sinh: x.sinh() => x.sinh(), GROWTH, Relative [2, 2, 2, 4];
    cosh: x.cosh() => x.cosh(), GROWTH, Turning [2, 2, 2, 4];
    tanh: x.tanh() => x.tanh(), [Even(-3.0, 3.0), Signed(-10, 0), Even(-45.0, 45.0)],
        Relative [2, 4, 6, 5];
    asinh: x.asinh() => x.asinh(), ANY, Relative [2, 3, 8, 4];
    acosh: x.acosh() => x.acosh(), [Even(1.0, 3.0), Edge(1.0, 2.0), Decades(0, 20)],
        Relative [3, 3, 8, 4];
    atanh: x.atanh() => x.atanh(), UNIT, Relative [2, 3, 8, 4];

    abs: x.abs() => x.abs(), ANY, Relative [0, 0, 0, 3];
    min: x.min(y) => x.min(y), ANY; ANY, Relative [0, 0, 0, 3];
    max: x.max(y) => x.max(y), ANY; ANY, Relative [0, 0, 0, 3];
    clamp: x.clamp(-1.0, 2.0) => x.clamp(real(-1.0), real(2.0)), ANY, Relative [0, 0, 0, 3];
    signum: x.signum() => real(1.0) * x.sign(), ANY, Relative [0, 0, 0, 2];
    copysign_size: x.copysign(y) => x.abs() * y.sign(), ANY; ANY, Relative [0, 0, 0, 3];
    copysign_sign: y.copysign(x) => y.abs() * x.sign(), ANY; ANY, Relative [0, 0, 0, 2];
    branch: if x > 0.0 { x.sqrt() } else { x } => if x > real(0.0) { x.sqrt() } else { x }, ANY,
        Relative [1, 3, 8, 3];

    // The derivatives see the rounding of x² in exp(−x²).
    error_function: erf(x) => oracle::erf(x), [Even(-2.0, 2.0), Signed(-10, 0), Even(-8.0, 8.0)],
        Relative [2, 36, 36, 5];
    j0: bessel_j0(x) => oracle::bessel(0, x), ANGLE, Envelope [4, 4, 4, 6];
    j1: bessel_j1(x) => oracle::bessel(1, x), ANGLE, Envelope [4, 4, 4, 6];
    first_kind: elliptic_k(x) => oracle::elliptic(x).0, PARAMETER, Relative [4, 6, 12, 12];
    second_kind: elliptic_e(x) => oracle::elliptic(x).1, PARAMETER, Relative [4, 6, 12, 12];
}

#[test]
#[ignore = "prints the table of README.md, which takes minutes"]
fn print_table() {
    println!("| U | x | y or p | U | U′ | U″ | quotient | its mean |");
    println!("|---|---|---|--:|--:|--:|--:|--:|");
    let mut faults = Vec::new();
    for operation in TABLE {
        let errors = operation.measure(2000);
        let worst = errors.worst.map(|(error, _)| format!("{error:.1}")).join(" | ");
        let text = Vec::from_iter(operation.text.split_whitespace()).join(" ");
        let (x, y) = (extent(operation.x), extent(operation.y));
        println!("| `{text}` | {x} | {y} | {worst} | {:+.2} |", errors.bias);
        faults.extend(operation.faults(&errors));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
