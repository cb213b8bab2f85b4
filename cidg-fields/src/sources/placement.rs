//! A source that is turned and moved.

use super::real::Real;
use super::{AnySource, Quantity, Region, Source};

type Matrix = [[f64; 3]; 3];

#[derive(Clone)]
pub struct Placement {
    pub source: AnySource,
    rotation: Matrix,
    offset: [f64; 3],
}

impl Placement {
    /// Turns a source about x, then y, then z, by angles in degrees, and then moves it.
    pub fn new(source: AnySource, angles: [f64; 3], offset: [f64; 3]) -> Self {
        let mut columns: Matrix =
            std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
        for (axis, angle) in angles.into_iter().enumerate() {
            let pair = <[f64; 2]>::from(angle.to_radians().sin_cos());
            // A right angle leaves a point in a face of the map there.
            let [sin, cos] = if angle % 90.0 == 0.0 { pair.map(f64::round) } else { pair };
            let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
            for v in &mut columns {
                (v[a], v[b]) = (cos * v[a] - sin * v[b], sin * v[a] + cos * v[b]);
            }
        }
        Self { source, rotation: transposed(columns), offset }
    }
}

fn transposed(matrix: Matrix) -> Matrix {
    std::array::from_fn(|i| matrix.map(|row| row[i]))
}

fn times<T: Real>(matrix: Matrix, [x, y, z]: [T; 3]) -> [T; 3] {
    matrix.map(|[a, b, c]| x * a + y * b + z * c)
}

impl Source for Placement {
    fn read<T: Real>(&self, quantity: Quantity, position: [T; 3]) -> Option<[T; 3]> {
        let local = times(
            transposed(self.rotation),
            [0, 1, 2].map(|axis| position[axis] + -self.offset[axis]),
        );
        let value = self.source.read(quantity, local)?;
        Some(if quantity == Quantity::Potential { value } else { times(self.rotation, value) })
    }

    fn region(&self) -> Region {
        let own = self.source.region();
        let middle = times(self.rotation, own.map(|[low, high]| low.midpoint(high)));
        let reach = times(
            self.rotation.map(|row| row.map(f64::abs)),
            own.map(|[low, high]| 0.5 * (high - low)),
        );
        [0, 1, 2].map(|axis| {
            [-reach[axis], reach[axis]].map(|side| self.offset[axis] + middle[axis] + side)
        })
    }
}
