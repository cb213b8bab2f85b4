//! The Jacobian of a line-integral step, as S × S blocks of one row and column for each axis.
//!
//! Nothing here depends on the model, so all models share its compiled code.

use super::equation::{Equation, Modes, add_scaled, cross};
use super::quadrature::{COUPLING, Node};
use crate::model::kernel::Matrix;
use crate::numbers::lane::Lane;

type Block<L, const AXES: usize> = [[L; AXES]; AXES];

/// How the force w × B − ∇U at one node changes with the velocity and the position there.
#[derive(Clone, Copy)]
pub(super) struct Response<L> {
    pub field: [L; 3],
    pub stiffness: Matrix<L>,
}

impl<L: Lane> Response<L> {
    /// From the velocity, B, ∂²U and ∂B at the node.
    #[inline(always)]
    pub fn new(
        velocity: [L; 3],
        field: [L; 3],
        (hessian, slopes): (Matrix<L>, Matrix<L>),
        field_pattern: [bool; 3],
    ) -> Self {
        let mut stiffness = hessian;
        for column in 0..3 {
            let slope = [slopes[0][column], slopes[1][column], slopes[2][column]];
            for row in 0..3 {
                stiffness[row][column] = match cross(velocity, slope, field_pattern, row) {
                    Some(turn) => turn - hessian[row][column],
                    None => -hessian[row][column],
                };
            }
        }
        Self { field, stiffness }
    }
}

/// ∂Fⱼ/∂Dₗ on the first `AXES` axes, or its factors.
#[derive(Clone, Copy)]
pub(super) struct Jacobian<L, const S: usize, const AXES: usize>([[Block<L, AXES>; S]; S]);

impl<L: Lane, const S: usize, const AXES: usize> Jacobian<L, S, AXES> {
    #[inline(always)]
    pub fn identity() -> Self {
        let mut blocks = [[[[L::of(0.0); AXES]; AXES]; S]; S];
        for j in 0..S {
            for axis in 0..AXES {
                blocks[j][j][axis][axis] = L::of(1.0);
            }
        }
        Self(blocks)
    }

    /// Becomes the factored Jacobian for the responses at the magnetic nodes, in the `stale` lanes.
    #[inline(always)]
    pub fn refresh(&mut self, step: &Equation<L, S>, at_nodes: &[Response<L>; S], stale: L::Mask) {
        let (h, impulse) = (step.h, step.impulse);
        L::outlined(
            #[inline(always)]
            || {
                let mut fresh = Self::identity();
                for i in 0..S {
                    fresh.add(&Equation::<L, S>::MAGNETIC_NODES[i], &at_nodes[i], h, impulse);
                }
                fresh.factor();
                if L::WIDTH == 1 {
                    *self = fresh;
                } else {
                    let old = self.0.as_flattened_mut().as_flattened_mut().as_flattened_mut();
                    let new = fresh.0.as_flattened().as_flattened().as_flattened();
                    for i in 0..S * S * AXES * AXES {
                        old[i] = L::select(stale, new[i], old[i]);
                    }
                }
            },
        );
    }

    /// Adds one node's share. Derivatives that are not finite, as on an axis, are left out.
    #[inline(always)]
    pub fn add(&mut self, node: &Node, response: &Response<L>, h: L, impulse: L) {
        let mut by_mode = [[[L::of(0.0); AXES]; AXES]; S];
        for row in 0..AXES {
            for column in 0..AXES {
                let stiffness = response.stiffness[row][column];
                let stiffness = L::select(stiffness.is_finite(), stiffness, L::of(0.0));
                for l in 0..S {
                    let mut entry = h * L::of(displacement::<S>(node, l)) * stiffness;
                    if row != column {
                        let sign = if column == (row + 1) % 3 { 2.0 } else { -2.0 };
                        let field = response.field[3 - row - column];
                        entry = L::of(sign * node.integral[l]).mul_add(field, entry);
                    }
                    by_mode[l][row][column] = entry;
                }
            }
        }
        for j in 0..S {
            let share = impulse * L::of(-node.weight * node.basis[j]);
            for l in 0..S {
                for row in 0..AXES {
                    add_scaled(&mut self.0[j][l][row], share, by_mode[l][row]);
                }
            }
        }
    }

    /// Block elimination, which leaves the inverse of each pivot on the diagonal. A rotation alone
    /// makes no pivot singular, however long the step.
    #[inline(always)]
    pub fn factor(&mut self) {
        let blocks = &mut self.0;
        for pivot in 0..S {
            blocks[pivot][pivot] = inverse(&blocks[pivot][pivot]);
            for l in pivot + 1..S {
                let mut scaled = [[L::of(0.0); AXES]; AXES];
                subtract_product(&mut scaled, &blocks[pivot][pivot], &blocks[pivot][l]);
                for row in 0..AXES {
                    for column in 0..AXES {
                        blocks[pivot][l][row][column] = -scaled[row][column];
                    }
                }
                for j in pivot + 1..S {
                    let (left, above) = (blocks[j][pivot], blocks[pivot][l]);
                    subtract_product(&mut blocks[j][l], &left, &above);
                }
            }
        }
    }

    /// J⁻¹ F, from the factors.
    #[inline(always)]
    pub fn solve(&self, residual: &Modes<L, S>) -> Modes<L, S> {
        let mut solution = *residual;
        for j in 0..S {
            let mut rest = solution[j];
            for l in 0..j {
                subtract_image(&mut rest, &self.0[j][l], solution[l]);
            }
            for row in 0..AXES {
                let mut sum = self.0[j][j][row][0] * rest[0];
                for column in 1..AXES {
                    sum = self.0[j][j][row][column].mul_add(rest[column], sum);
                }
                solution[j][row] = sum;
            }
        }
        for j in (0..S).rev() {
            for l in j + 1..S {
                let known = solution[l];
                subtract_image(&mut solution[j], &self.0[j][l], known);
            }
        }
        solution
    }
}

/// The derivative of the position at a node by Dₗ, over h.
#[inline(always)]
fn displacement<const S: usize>(node: &Node, l: usize) -> f64 {
    let below = if l == 0 { node.integral[0] } else { -COUPLING[l - 1] * node.integral[l - 1] };
    if l + 1 < S { below + COUPLING[l] * node.integral[l + 1] } else { below }
}

#[inline(always)]
fn subtract_image<L: Lane, const AXES: usize>(from: &mut [L; 3], a: &Block<L, AXES>, x: [L; 3]) {
    for row in 0..AXES {
        for column in 0..AXES {
            from[row] = (-a[row][column]).mul_add(x[column], from[row]);
        }
    }
}

#[inline(always)]
fn subtract_product<L: Lane, const AXES: usize>(
    from: &mut Block<L, AXES>,
    a: &Block<L, AXES>,
    b: &Block<L, AXES>,
) {
    for row in 0..AXES {
        for inner in 0..AXES {
            add_scaled(&mut from[row], -a[row][inner], b[inner]);
        }
    }
}

/// The inverse of a 2 × 2 or 3 × 3 block, by cofactors.
#[inline(always)]
fn inverse<L: Lane, const AXES: usize>(a: &Block<L, AXES>) -> Block<L, AXES> {
    let mut adjugate = *a;
    for row in 0..AXES {
        for column in 0..AXES {
            let (r1, c1) = ((row + 1) % AXES, (column + 1) % AXES);
            let (r2, c2) = ((row + 2) % AXES, (column + 2) % AXES);
            adjugate[column][row] = match AXES {
                2 if row == column => a[r1][c1],
                2 => -a[r1][c1],
                _ => a[r1][c1].mul_add(a[r2][c2], -(a[r1][c2] * a[r2][c1])),
            };
        }
    }
    let mut determinant = a[0][0] * adjugate[0][0];
    for column in 1..AXES {
        determinant = a[0][column].mul_add(adjugate[column][0], determinant);
    }
    let scale = L::of(1.0) / determinant;
    for row in 0..AXES {
        for column in 0..AXES {
            adjugate[row][column] = adjugate[row][column] * scale;
        }
    }
    adjugate
}
