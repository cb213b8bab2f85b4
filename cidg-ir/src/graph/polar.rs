//! Recognises a polar angle or a latitude, such as acos(z / r).
//!
//! Near the axis z / r rounds to 1, and the angle has lost all its digits. As atan2(R, z) it has not.

use super::{Function, Graph, Id, Op};

impl Graph {
    /// `function` of `ratio` by way of `atan2`, if that is a side of a right triangle over its
    /// hypotenuse.
    pub(super) fn angle_of_triangle(&mut self, function: Function, ratio: Id) -> Option<Id> {
        let (factor, product) = self.split_scale(ratio);
        let (Op::Mul, &[a, b]) = (self.op(product), self.operands(product)) else { return None };
        let (side, reciprocal) = if self.op(b) == Op::Recip { (a, b) } else { (b, a) };
        if self.op(reciprocal) != Op::Recip {
            return None;
        }
        let (side, hypotenuse) = (self.scale(factor, side), self.operand(reciprocal));
        if !matches!(self.op(hypotenuse), Op::Sqrt | Op::Hypot) {
            return None;
        }
        let mut squares = self.squares_in(hypotenuse);
        for square in self.squares_in(side) {
            squares.remove(squares.iter().position(|&other| other == square)?);
        }
        let rest = squares.into_iter().reduce(|sum, square| self.add(sum, square))?;
        if !self.facts(rest).non_negative {
            return None;
        }
        let other = self.sqrt(rest);
        let sides = if function == Function::Acos { [other, side] } else { [side, other] };
        let (angle, is_undefined) = (self.intern(Op::Atan2, &sides), self.equals_zero(hypotenuse));
        Some(self.unless(is_undefined, angle))
    }

    /// The terms whose sum is the square of `length`.
    fn squares_in(&mut self, length: Id) -> Vec<Id> {
        /// Shared terms could make the list grow exponentially.
        const MAX_TERMS: usize = 16;
        let (mut squares, mut pending) = (Vec::new(), vec![(length, false)]);
        while let Some((id, is_squared)) = pending.pop() {
            let is_short = squares.len() + pending.len() < MAX_TERMS;
            match (self.op(id), self.operands(id), is_squared) {
                (Op::Hypot, &[a, b], false) | (Op::Add, &[a, b], true) if is_short => {
                    pending.extend([(b, is_squared), (a, is_squared)]);
                }
                (Op::Sqrt, &[radicand], false) => pending.push((radicand, true)),
                (Op::Powi(2), &[root], true) if self.op(root) == Op::Hypot => {
                    pending.push((root, false));
                }
                (.., false) => squares.push(self.power(id, 2)),
                (.., true) => squares.push(id),
            }
        }
        squares
    }
}
