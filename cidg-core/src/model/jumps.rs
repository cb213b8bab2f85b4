//! Looks for a jump of a function along a line.

use nalgebra::Vector3;

use super::fields::FieldsAt;

/// A change below this share of the largest value may be round-off.
const LEAST: f64 = 1e-6;

/// A point between `from` and `to` at which `function` jumps, if one stands out.
pub(crate) fn find(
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

impl FieldsAt<'_> {
    /// A point of a line at which U jumps, if one stands out.
    pub fn jump(self, line: [Vector3<f64>; 2]) -> Option<Vector3<f64>> {
        let potential = |at: Vector3<f64>| Vector3::ith(0, self.potential_at(at.into()).0);
        let largest = potential(line[0]).amax().max(potential(line[1]).amax());
        find(&potential, line, largest).filter(|_| largest.is_finite())
    }

    /// A warning, if that jump is one that no step crosses rightly. G gives its whole kick along one
    /// axis, and at one time, so the jump must be normal to an axis and stand where it did `earlier`.
    pub fn misread_jump(self, earlier: Self, line: [Vector3<f64>; 2]) -> Option<String> {
        let (at, reach) = (self.jump(line)?, 1e-2 * (line[1] - line[0]).amax());
        let faces = |fields: Self, at: Vector3<f64>| {
            // Lopsided, so that no halving falls on the jump itself.
            let across = |axis| [-0.7, 1.0].map(|side| at + Vector3::ith(axis, side * reach));
            let is_here = |found: Vector3<f64>| (found - at).amax() < 1e-6 * reach;
            (0..3).filter(|&axis| fields.jump(across(axis)).is_some_and(is_here)).count()
        };
        let has_left = |then| faces(earlier, then) > 0 && faces(self, then) == 0;
        let flaw = match faces(self, at) {
            2.. => "is oblique to the axes: particles cross it in a wrong direction",
            1 if faces(earlier, at) == 0 && earlier.jump(line).is_some_and(has_left) => {
                "moves: particles cross it at a wrong speed"
            }
            _ => return None,
        };
        Some(format!(
            "U has a jump at {:?} that {flaw}, however short the step. Smooth it with tanh, over \
             more than the way of a step",
            at.cast::<f32>().as_slice()
        ))
    }
}
