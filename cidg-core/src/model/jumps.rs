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

/// What a user is told of [`FieldsAt::oblique_jump`].
pub const REFRACTION: &str =
    "particles cross it with the right energy in a wrong direction, however short the step";

impl FieldsAt<'_> {
    /// A point of a line at which U jumps, if one stands out.
    pub fn jump(self, line: [Vector3<f64>; 2]) -> Option<Vector3<f64>> {
        let potential = |at: Vector3<f64>| Vector3::ith(0, self.potential_at(at.into()).0);
        let largest = potential(line[0]).amax().max(potential(line[1]).amax());
        find(&potential, line, largest).filter(|_| largest.is_finite())
    }

    /// The same for a jump that is normal to no axis. G gives its whole kick along one axis.
    pub fn oblique_jump(self, line: [Vector3<f64>; 2]) -> Option<Vector3<f64>> {
        let (at, reach) = (self.jump(line)?, 1e-2 * (line[1] - line[0]).amax());
        // Lopsided, so that no halving falls on the jump itself.
        let across = |axis| [-0.7, 1.0].map(|side| at + Vector3::ith(axis, side * reach));
        let is_here = |found: Vector3<f64>| (found - at).amax() < 1e-6 * reach;
        let faces = (0..3).filter(|&axis| self.jump(across(axis)).is_some_and(is_here));
        (faces.count() > 1).then_some(at)
    }
}
