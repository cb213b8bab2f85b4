//! Looks for a jump of a function along a line.

use nalgebra::Vector3;

/// A change below this share of the largest value may be round-off.
const LEAST: f64 = 1e-6;

/// A point between `from` and `to` at which `function` jumps, if one stands out.
pub(super) fn find(
    function: &dyn Fn(Vector3<f64>) -> Vector3<f64>,
    [mut from, mut to]: [Vector3<f64>; 2],
    largest: f64,
) -> Option<Vector3<f64>> {
    // What a straight line does not explain, so that a steep slope hides no jump.
    let bend = |a: Vector3<f64>, b: Vector3<f64>| {
        (function(a) + function(b) - 2.0 * function(0.5 * (a + b))).norm()
    };
    let change = |a, b| (function(b) - function(a)).norm();
    let mut earlier = 0.0;
    for halving in 0..44 {
        let middle = 0.5 * (from + to);
        if bend(from, middle) > bend(middle, to) {
            to = middle
        } else {
            from = middle
        }
        if halving == 36 {
            earlier = change(from, to);
        }
    }
    // A jump keeps its size as the interval shrinks. A steep slope loses it, and a pole gains.
    let last = change(from, to);
    (last > LEAST * largest && (last - earlier).abs() < 0.01 * last).then_some(from)
}
