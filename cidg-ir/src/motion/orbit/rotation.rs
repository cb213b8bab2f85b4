//! The magnetic part of a stage's equation, in a form that does no work on average.
//!
//! Each component of B enters F twice, with opposite signs. If the schedule could group one use as
//! (k τ B) w and the other as k τ (B w), a uniform B would round differently in the two, and in the same
//! way at every step. The energy would drift.

use crate::calculus::{Vector, cross, scaled, sum};
use crate::graph::{AXES, Graph, Id, Op};

/// w ↦ (k τ / 2Γ) B × w.
pub(super) struct Rotation {
    turning: Id,
    /// The components of B that change with the unknown. They meet `turning` w, which J shares.
    varying: Vector,
    /// `turning` times each of the others: one product for both uses.
    steady: Vector,
}

impl Rotation {
    /// `turning` is k τ / 2Γ, and `shear` holds the derivatives of `field`.
    pub fn new(graph: &mut Graph, turning: Id, field: Vector, shear: [Vector; 3]) -> Self {
        let (mut varying, mut steady) = (field, [graph.zero(); 3]);
        for axis in 0..3 {
            if !graph.is_zero(field[axis]) && shear[axis].iter().all(|&slope| graph.is_zero(slope))
            {
                // Not simplified, or a literal factor would wander off.
                let product = graph.intern(Op::Mul, &[turning, field[axis]]);
                steady[axis] = graph.named(product, format!("turn_{}", AXES[axis]));
                varying[axis] = graph.zero();
            }
        }
        Self { turning, varying, steady }
    }

    pub fn of(&self, graph: &mut Graph, w: Vector) -> Vector {
        let kicked = scaled(graph, self.turning, w);
        let (varying, steady) = (cross(graph, self.varying, kicked), cross(graph, self.steady, w));
        sum(graph, varying, steady)
    }
}
