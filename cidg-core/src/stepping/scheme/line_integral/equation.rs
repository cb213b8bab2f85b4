//! The implicit equation of a line-integral step.
//!
//! The acceleration within a step is a series of S Legendre polynomials Pⱼ. The unknown Dⱼ is h/2
//! times its coefficient, so the step adds 2 D₀ to the velocity. With wⱼ the coefficients of the
//! velocity,
//!
//! Fⱼ = Dⱼ − (k h / 2) ∫ Pⱼ (w × B − ∇U) = 0,
//!
//! by S Gauss nodes for the magnetic term and by the method's own rule for ∇U. Apart from that
//! rule's error, the energy changes by 2 Σ wⱼ · Fⱼ, however the coefficients are rounded.

use super::quadrature::{COUPLING, Node, gauss_nodes};
use crate::numbers::lane::Lane;

/// One vector for each Legendre polynomial, or for each of as many nodes.
pub(super) type Modes<L, const S: usize> = [[L; 3]; S];

/// The fields, as the equation needs them.
pub(super) trait Forces<L> {
    /// The components of ∇U that are not zero everywhere.
    const GRADIENT_PATTERN: [bool; 3];
    /// The components of B that are not zero everywhere.
    const FIELD_PATTERN: [bool; 3];
    /// ∇U.
    fn gradient(&self, position: [L; 3]) -> [L; 3];
    /// B. It is asked for at each magnetic node in turn.
    fn field(&self, position: [L; 3]) -> [L; 3];
}

/// A step from `position` and `velocity`.
#[derive(Clone, Copy)]
pub(super) struct Equation<L, const S: usize> {
    pub position: [L; 3],
    pub velocity: [L; 3],
    pub h: L,
    /// k h / 2.
    pub impulse: L,
}

/// The residual, and what was found on the way to it.
#[derive(Clone, Copy)]
pub(super) struct Evaluation<L, const S: usize> {
    pub residual: Modes<L, S>,
    /// h wⱼ.
    pub shifts: Modes<L, S>,
    /// The velocity at each magnetic node.
    pub velocities: Modes<L, S>,
    /// B at each magnetic node.
    pub fields: Modes<L, S>,
}

impl<L: Lane, const S: usize> Equation<L, S> {
    pub const MAGNETIC_NODES: &'static [Node; S] = &gauss_nodes(S);

    #[inline(always)]
    pub fn new(position: [L; 3], velocity: [L; 3], h: L, k: L) -> Self {
        Self { position, velocity, h, impulse: L::of(0.5) * k * h }
    }

    /// Evaluates F, with `rule` for ∇U.
    #[inline(always)]
    pub fn evaluate<F: Forces<L>>(
        &self,
        forces: &F,
        rule: &[Node],
        unknown: &Modes<L, S>,
    ) -> Evaluation<L, S> {
        let zero = [[L::of(0.0); 3]; S];
        let mut path = velocity_change(unknown);
        let mut shifts = zero;
        for axis in 0..3 {
            for j in 0..S {
                shifts[j][axis] = self.h * path[j][axis];
            }
            // Rounded as the step's own shift will be. With a decimal h, x + h w rounded only once
            // has many near ties, which all fall to one side of the path and act like friction.
            shifts[0][axis] = self.h.mul_add(self.velocity[axis], shifts[0][axis]);
            path[0][axis] = path[0][axis] + self.velocity[axis];
        }
        let (mut force, mut velocities, mut fields) = (zero, zero, zero);
        if const { any(F::GRADIENT_PATTERN) } {
            for node in rule {
                let gradient = forces.gradient(self.point(node, &shifts));
                for axis in 0..3 {
                    if F::GRADIENT_PATTERN[axis] {
                        project(&mut force, axis, node, -gradient[axis]);
                    }
                }
            }
        }
        if const { any(F::FIELD_PATTERN) } {
            for i in 0..S {
                let node = &Self::MAGNETIC_NODES[i];
                let b = forces.field(self.point(node, &shifts));
                let mut w = path[0];
                for j in 1..S {
                    add_scaled(&mut w, L::of(node.basis[j]), path[j]);
                }
                for axis in 0..3 {
                    if let Some(turn) = cross(w, b, F::FIELD_PATTERN, axis) {
                        project(&mut force, axis, node, turn);
                    }
                }
                (velocities[i], fields[i]) = (w, b);
            }
        }
        let mut residual = *unknown;
        for j in 0..S {
            add_scaled(&mut residual[j], -self.impulse, force[j]);
        }
        Evaluation { residual, shifts, velocities, fields }
    }

    /// Where the path is at a node.
    #[inline(always)]
    pub fn point(&self, node: &Node, shifts: &Modes<L, S>) -> [L; 3] {
        let mut point = self.position;
        if S == 1 {
            add_scaled(&mut point, L::of(node.integral[0]), shifts[0]);
        } else {
            for axis in 0..3 {
                let mut offset = L::of(node.integral[S - 1]) * shifts[S - 1][axis];
                for j in (0..S - 1).rev() {
                    offset = L::of(node.integral[j]).mul_add(shifts[j][axis], offset);
                }
                point[axis] = point[axis] + offset;
            }
        }
        point
    }
}

/// The coefficients of the velocity less the old one: the integral of the acceleration's series.
#[inline(always)]
pub(super) fn velocity_change<L: Lane, const S: usize>(unknown: &Modes<L, S>) -> Modes<L, S> {
    let mut change = *unknown;
    for j in 1..S {
        let coupling = L::of(COUPLING[j - 1]);
        for axis in 0..3 {
            change[j][axis] = coupling * unknown[j - 1][axis];
        }
        add_scaled(&mut change[j - 1], -coupling, unknown[j]);
    }
    change
}

/// One component of `w` × `b`, unless the `pattern` of `b` makes it zero.
#[inline(always)]
pub(super) fn cross<L: Lane>(w: [L; 3], b: [L; 3], pattern: [bool; 3], axis: usize) -> Option<L> {
    let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
    match (pattern[last], pattern[next]) {
        (true, true) => Some(w[next].mul_add(b[last], -(w[last] * b[next]))),
        (true, false) => Some(w[next] * b[last]),
        (false, true) => Some(-(w[last] * b[next])),
        (false, false) => None,
    }
}

/// Adds a node's share of the integral of Pⱼ times `value` to every mode.
#[inline(always)]
fn project<L: Lane, const S: usize>(sums: &mut Modes<L, S>, axis: usize, node: &Node, value: L) {
    // All modes share one rounding, which therefore does no work.
    let share = L::of(node.weight) * value;
    sums[0][axis] = sums[0][axis] + share;
    for j in 1..S {
        sums[j][axis] = L::of(node.basis[j]).mul_add(share, sums[j][axis]);
    }
}

#[inline(always)]
pub(super) fn add_scaled<L: Lane, const N: usize>(sum: &mut [L; N], factor: L, term: [L; N]) {
    for i in 0..N {
        sum[i] = factor.mul_add(term[i], sum[i]);
    }
}

/// The sum of the absolute values.
#[inline(always)]
pub(super) fn size<L: Lane, const S: usize>(modes: &Modes<L, S>) -> L {
    let mut sum = crate::stepping::scheme::norm(modes[0]);
    for &mode in &modes[1..] {
        sum = sum + crate::stepping::scheme::norm(mode);
    }
    sum
}

const fn any([x, y, z]: [bool; 3]) -> bool {
    x || y || z
}
