//! The stages of the higher-order compositions. `examples/compositions.rs` compares the candidates.
//!
//! Most of a stage's error is in the gyration, which CIDG-I and CIDG-II treat alike. So many short
//! steps of CIDG-C beat the sets that are tuned to cancel a method's error against its adjoint's.

use crate::model::kernel::Sweep;

/// Suzuki's form with seven steps: six of 1 / (6 − ∛6), around one that goes backward.
pub(super) const ORDER_4: [(Sweep, f64); 14] = of_cidg_c(&[0.23906976574232125; 3]);

/// Sofroniou and Spaletta's thirteen steps.
pub(super) const ORDER_6: [(Sweep, f64); 26] = of_cidg_c(&[
    0.13861930854051696,
    0.1334656285107476,
    0.13070531011449224,
    0.12961893756907034,
    -0.350003248939209,
    0.11805530653002387,
]);

/// Steps of CIDG-C for these fractions of the step, for what makes the sum 1, and for the same
/// fractions in reverse.
const fn of_cidg_c<const STAGES: usize>(outer: &[f64]) -> [(Sweep, f64); STAGES] {
    assert!(STAGES == 4 * outer.len() + 2);
    let mut stages = [(Sweep::Backward, 0.0); STAGES];
    let (mut step, mut rest) = (0, 1.0);
    while step <= outer.len() {
        let fraction = if step < outer.len() { outer[step] } else { rest };
        rest -= 2.0 * fraction;
        let mirror = STAGES - 2 - 2 * step;
        (stages[2 * step].1, stages[mirror].1) = (0.5 * fraction, 0.5 * fraction);
        stages[2 * step + 1] = (Sweep::Forward, 0.5 * fraction);
        stages[mirror + 1] = (Sweep::Forward, 0.5 * fraction);
        step += 1;
    }
    stages
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The conditions on a symmetric composition of a symmetric method, up to order 6.
    fn defects(stages: &[(Sweep, f64)]) -> [f64; 4] {
        let (mut defects, mut elapsed) = ([-1.0, 0.0, 0.0, 0.0], 0.0);
        for pair in stages.chunks(2) {
            assert_eq!(pair, [(Sweep::Backward, pair[0].1), (Sweep::Forward, pair[0].1)]);
            let step = 2.0 * pair[0].1;
            let middle = elapsed + 0.5 * step;
            let terms = [step, step.powi(3), step.powi(5), step.powi(3) * middle * middle];
            defects = std::array::from_fn(|i| defects[i] + terms[i]);
            elapsed += step;
        }
        defects
    }

    #[test]
    fn the_order_conditions_hold_to_round_off() {
        for defect in defects(&ORDER_4)[..2].iter().chain(&defects(&ORDER_6)) {
            assert!(defect.abs() <= 2.0 * f64::EPSILON, "{defect:e}");
        }
    }
}
