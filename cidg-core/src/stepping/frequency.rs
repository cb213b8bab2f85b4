//! How fast a particle's motion turns where it is, for a step that follows the field.

use super::block::BLOCK;
use super::driver::Run;
use super::peaks::squared;
use crate::model::fields::Fields;
use crate::model::kernel::{Kernel, Matrix};
use crate::numbers::lane::{Lane, OnLanes, Portable};

/// The rows of position and velocity of some particles.
pub type Rows<'a> = &'a [[f64; BLOCK]];

/// ω for the first `count` particles, with ω² = |k B|² + |k| |v| ‖∇B‖ + |k| ‖∇²U‖.
///
/// The second term is the meandering through a null of B, and the third the oscillation in a well.
/// None changes with the direction of time. What has no value, as on an axis, is left out.
pub fn frequencies<K: Kernel>(kernel: &K, run: &Run, rows: Rows<'_>, count: usize) -> [f64; BLOCK] {
    let work = || Work { kernel, k: run.charge_to_mass.abs(), rows, count };
    let [mut frequencies, slopes] =
        run.instruction_set.on_vector(work()).unwrap_or_else(|| work().run::<Portable>());
    for slot in 0..count {
        if !frequencies[slot].is_finite() {
            let field = kernel.magnetic_field_at([0, 1, 2].map(|axis| rows[axis][slot]));
            let turning =
                field.iter().map(|b| (run.charge_to_mass * b).powi(2)).filter(|it| it.is_finite());
            frequencies[slot] = (turning.sum::<f64>() + slopes[slot]).sqrt();
        }
    }
    frequencies
}

struct Work<'a, K> {
    kernel: &'a K,
    k: f64,
    rows: Rows<'a>,
    count: usize,
}

impl<K: Kernel> OnLanes for Work<'_, K> {
    /// ω, and the part of ω² that comes from the derivatives.
    type Output = [[f64; BLOCK]; 2];
    /// The lanes of the steps, so that the functions which both call are compiled once.
    const PAIRED: bool = K::SMALL;

    #[inline]
    fn run<L: Lane>(self) -> Self::Output {
        let Self { kernel, k, rows, count } = self;
        L::outlined(
            #[inline(always)]
            || {
                let (k, mut results) = (L::of(k), [[0.0; BLOCK]; 2]);
                for first in (0..count).step_by(L::WIDTH) {
                    let (position, velocity) =
                        (vector::<L>(rows, first), vector::<L>(&rows[3..], first));
                    let (curvature, shear) = kernel.derivatives(position);
                    let slopes =
                        k * ((squared(velocity) * size(shear)).sqrt() + size(curvature).sqrt());
                    let slopes = L::select(slopes.is_finite(), slopes, L::of(0.0));
                    let square = (k * k).mul_add(squared(kernel.magnetic_field(position)), slopes);
                    square.sqrt().store(&mut results[0][first..]);
                    slopes.store(&mut results[1][first..]);
                }
                results
            },
        )
    }
}

#[inline(always)]
fn vector<L: Lane>(rows: Rows<'_>, first: usize) -> [L; 3] {
    [L::load(&rows[0][first..]), L::load(&rows[1][first..]), L::load(&rows[2][first..])]
}

/// The sum of the squares of the finite entries.
#[inline(always)]
fn size<L: Lane>(matrix: Matrix<L>) -> L {
    let mut sum = L::of(0.0);
    for &entry in matrix.as_flattened() {
        sum = L::select(entry.is_finite(), entry.mul_add(entry, sum), sum);
    }
    sum
}
