//! Fields in tables, on a Cartesian or a cylindrical grid.

use cidg_core::__private::Table;
use cidg_core::{Axis, SetupError};
use cidg_ir::graph::Tap;

use super::real::Real;
use super::{Quantity, Region, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Geometry {
    /// x, y, z.
    Space,
    /// x, y.
    Plane,
    /// R, z. Vectors have the components R, φ, z, as in the next.
    Meridian,
    /// R, φ, z, with this period in φ.
    Torus(f64),
}

impl Geometry {
    pub fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Space => &["x", "y", "z"],
            Self::Plane => &["x", "y"],
            Self::Meridian => &["r", "z"],
            Self::Torus(_) => &["r", "phi", "z"],
        }
    }

    pub fn is_round(self) -> bool {
        matches!(self, Self::Meridian | Self::Torus(_))
    }
}

/// The tables of a source, all on one grid.
#[derive(Clone)]
pub struct Gridded {
    pub geometry: Geometry,
    pub nodes: Vec<Vec<f64>>,
    pub tables: Vec<(Quantity, Table)>,
}

impl Gridded {
    pub fn new(geometry: Geometry, nodes: Vec<Vec<f64>>) -> Self {
        Self { geometry, nodes, tables: Vec::new() }
    }

    /// Adds a quantity from its `values` at the nodes.
    pub fn fit(&mut self, quantity: Quantity, values: Vec<f64>) -> Result<(), SetupError> {
        let table = self.table(if quantity == Quantity::Potential { 1 } else { 3 }, values)?;
        self.tables.push((quantity, table));
        Ok(())
    }

    /// A grid in (R, z) that reaches the axis is continued across it by symmetry, which makes the
    /// field smooth there.
    pub fn table(&self, components: usize, mut values: Vec<f64>) -> Result<Table, SetupError> {
        let mut axes: Vec<Axis> =
            self.nodes.iter().map(|nodes| Axis::new(nodes.iter().copied())).collect();
        match (self.geometry, &self.nodes[0][..]) {
            (Geometry::Torus(period), _) => axes[1] = axes[1].clone().with_period(period),
            (Geometry::Meridian, radii @ &[first, second, ..])
                if (-1e-6..0.51).contains(&(first / (second - first))) =>
            {
                let (row, shared) =
                    (self.nodes[1].len() * components, usize::from(first < 1e-6 * second));
                let sign = |index: usize| if components == 3 && index % 3 < 2 { -1.0 } else { 1.0 };
                // What points across the axis vanishes on it.
                (0..shared * row).for_each(|index| values[index] *= f64::max(sign(index), 0.0));
                let images = values.chunks(row).skip(shared).rev().flatten().enumerate();
                values = images
                    .map(|(index, value)| sign(index) * value)
                    .chain(values.iter().copied())
                    .collect();
                axes[0] = Axis::new(
                    radii[shared..].iter().rev().map(|radius| -radius).chain(radii.iter().copied()),
                );
            }
            _ => {}
        }
        Table::new(&axes, components, values)
    }

    /// R, but never quite 0, so that x/R has a value on the axis. Elsewhere that is lost in rounding.
    pub fn radius<T: Real>(&self, x: T, y: T) -> T {
        let (first, spacing) = (self.nodes[0][0], self.nodes[0][1] - self.nodes[0][0]);
        let core = if first < spacing { 1e-8 * spacing } else { 0.0 };
        (x * x + y * y + core * core).sqrt().named("R")
    }

    /// The curl in cylindrical components.
    fn curl<T: Real>(table: &Table, point: &[T]) -> [T; 3] {
        let ([r, phi, z], up) = ([0, 1, 2].map(Tap::of), point.len() - 1);
        let (per_radius, zero) = (point[0].constant(1.0) / point[0], point[0].constant(0.0));
        let [a_phi, dr_phi, dr_z, dz_r, dz_phi] =
            T::look_up(table, point, [phi, phi.by(0), z.by(0), r.by(up), phi.by(up)]);
        let [dphi_r, dphi_z] =
            if up == 2 { T::look_up(table, point, [r.by(1), z.by(1)]) } else { [zero; 2] };
        [dphi_z * per_radius - dz_phi, dz_r - dr_z, dr_phi + (a_phi - dphi_r) * per_radius]
    }
}

/// The Cartesian components of a cylindrical vector at (x, y).
pub fn cartesian<T: Real>([outward, around, up]: [T; 3], [x, y]: [T; 2], radius: T) -> [T; 3] {
    let (cos, sin) = (x / radius, y / radius);
    [outward * cos - around * sin, outward * sin + around * cos, up]
}

impl Source for Gridded {
    fn read<T: Real>(&self, quantity: Quantity, [x, y, z]: [T; 3]) -> Option<[T; 3]> {
        let is_curl = quantity == Quantity::Curl && self.geometry.is_round();
        let wanted = if is_curl { Quantity::VectorPotential } else { quantity };
        let (_, table) = self.tables.iter().find(|(own, _)| *own == wanted)?;
        let point: &[T] = match self.geometry {
            Geometry::Space => &[x, y, z],
            Geometry::Plane => &[x, y],
            Geometry::Meridian => &[self.radius(x, y), z],
            Geometry::Torus(_) => &[self.radius(x, y), y.atan2(x).named("phi"), z],
        };
        if quantity == Quantity::Potential {
            return Some([T::look_up(table, point, [Tap::of(0)])[0]; 3]);
        }
        let vector = if is_curl {
            Self::curl(table, point)
        } else {
            T::look_up(table, point, [0, 1, 2].map(Tap::of))
        };
        Some(if self.geometry.is_round() { cartesian(vector, [x, y], point[0]) } else { vector })
    }

    fn region(&self) -> Region {
        let range =
            |axis: usize| [self.nodes[axis][0], self.nodes[axis][self.nodes[axis].len() - 1]];
        let ([low, high], last) = (range(0), range(self.nodes.len() - 1));
        match self.geometry {
            Geometry::Space => [0, 1, 2].map(range),
            Geometry::Plane => [range(0), last, range(0)],
            _ => [[low, high], [-0.25, 0.25].map(|share| share * (high - low)), last],
        }
    }
}
