//! Puts any model into tables, and measures what that loses.

use std::f64::consts::TAU;

use cidg_core::__private::prelude::{Carried, Routines};
use cidg_core::__private::{Table, Tape};
use cidg_core::{Axis, Model};
use cidg_ir::calculus::difference;
use cidg_ir::graph::Id;

use super::gridded::{Geometry, Gridded, cartesian};
use super::{FieldMap, Quantity, kernel, warning};
use crate::error::ModelFileError;

/// The most nodes. Each vector on them takes 0.8 GB.
const MAX_NODES: usize = 1 << 25;
/// The points at which the error is measured.
const PROBES: usize = 1000;

/// The nodes at which [`FieldMap::tabulate`] takes a model.
#[derive(Clone, Debug)]
pub struct Grid {
    geometry: Geometry,
    axes: Vec<Axis>,
}

impl Grid {
    /// A box.
    pub fn cartesian(x: Axis, y: Axis, z: Axis) -> Self {
        Self { geometry: Geometry::Space, axes: vec![x, y, z] }
    }

    /// A ring about the z axis, for a field that repeats so many times around it. Each of those
    /// `periods` has so many `planes` of nodes. With one plane, the field must not depend on φ.
    pub fn cylindrical(r: Axis, z: Axis, periods: u32, planes: usize) -> Self {
        let period = TAU / f64::from(periods);
        let phi = Axis::even(0.0..=period * (1.0 - 1.0 / planes as f64), planes);
        match planes {
            1 => Self { geometry: Geometry::Meridian, axes: vec![r, z] },
            _ => Self { geometry: Geometry::Torus(period), axes: vec![r, phi, z] },
        }
    }

    fn position(&self, coordinate: impl Fn(usize) -> f64) -> [f64; 3] {
        match self.geometry {
            Geometry::Meridian => [coordinate(0), 0.0, coordinate(1)],
            Geometry::Torus(_) => turned([coordinate(0), 0.0, coordinate(2)], coordinate(1)),
            _ => [0, 1, 2].map(coordinate),
        }
    }

    /// The nodes along each axis.
    fn nodes(&self) -> Result<Vec<Vec<f64>>, String> {
        let count = Table::count_nodes(&self.axes).unwrap_or(usize::MAX);
        if count > MAX_NODES {
            return Err(format!("a grid has at most {MAX_NODES} nodes"));
        }
        let nodes: Vec<Vec<f64>> =
            if count == 0 { vec![Vec::new()] } else { self.axes.iter().map(Axis::nodes).collect() };
        let rises = |own: &Vec<f64>| {
            own.len() >= 2 && own.is_sorted_by(|a, b| (b - a).is_normal() && a < b)
        };
        if !nodes.iter().all(rises) {
            return Err("each axis needs two or more finite nodes, in rising order, and a ring one period or more".into());
        }
        if self.axes.iter().any(Axis::is_periodic) {
            return Err(
                "a grid's axes have no periods: a cylindrical one has them in φ alone".into()
            );
        }
        match self.geometry {
            Geometry::Torus(_) if nodes[0][0] <= 0.0 => {
                Err("R must be positive: tabulate the axis on a Cartesian grid".into())
            }
            Geometry::Meridian if nodes[0][0] < 0.0 => Err("R cannot be negative".into()),
            _ => Ok(nodes),
        }
    }
}

/// `vector`, turned about the z axis.
fn turned(vector: [f64; 3], angle: f64) -> [f64; 3] {
    cartesian(vector, [angle.cos(), angle.sin()], 1.0)
}

impl FieldMap {
    /// The tables of any model that does not depend on time. It takes all cores.
    ///
    /// A vector potential is tabulated as such, so that B has no divergence. Where the model is not
    /// finite, the map has a hole. [`notes`](Self::notes) and
    /// [`interpolation_error`](Self::interpolation_error) say how good it is.
    ///
    /// # Errors
    /// If the grid is not in order, or if the model depends on time or lacks the grid's symmetry.
    pub fn tabulate(model: &impl Model, grid: &Grid) -> Result<Self, ModelFileError> {
        let (name, kernel) = (model.name_in_reports(), model.cidg_kernel());
        Self::of_kernel(&name, (&kernel, kernel.traits().timed), grid)
            .map_err(|error| ModelFileError::new(&name, error))
    }

    pub(crate) fn of_kernel(
        name: &str,
        (model, is_timed): (&dyn Carried, bool),
        grid: &Grid,
    ) -> Result<Self, String> {
        if is_timed {
            return Err("fields that depend on time cannot be tabulated: tabulate a source, and give it a `scale` with t".into());
        }
        let (mut gridded, whole) =
            (Gridded::new(grid.geometry, grid.nodes()?), model.blueprint().definition());
        let count = gridded.nodes.iter().map(Vec::len).product();
        let parts = [
            (Quantity::Potential, Some([whole.potential; 3])),
            (Quantity::MagneticField, Some(whole.magnetism.field)),
            (Quantity::VectorPotential, whole.magnetism.vector_potential),
            (Quantity::ElectricField, Some(whole.electric_field)),
        ];
        for (quantity, roots) in parts {
            let Some(roots) =
                roots.filter(|roots| !roots.iter().all(|&id| whole.graph.is_zero(id)))
            else {
                continue;
            };
            let node = |index| move |axis| Axis::node_of(&grid.axes, index, axis);
            let mut vectors = Tape::sample(model, (&whole.graph, roots), count, &|index| {
                grid.position(node(index))
            });
            for (index, vector) in vectors.iter_mut().enumerate() {
                if !vector.iter().all(|component| component.is_finite()) {
                    *vector = [f64::NAN; 3];
                } else if matches!(grid.geometry, Geometry::Torus(_))
                    && quantity != Quantity::Potential
                {
                    *vector = turned(*vector, -node(index)(1));
                }
            }
            let values = match quantity {
                Quantity::Potential => vectors.iter().map(|vector| vector[0]).collect(),
                _ => vectors.into_flattened(),
            };
            gridded.fit(quantity, values).map_err(|error| error.to_string())?;
        }
        let sizes: Vec<String> =
            gridded.nodes.iter().map(|nodes| nodes.len().to_string()).collect();
        let mut notes = vec![format!(
            "{name}: tabulated on {} nodes in {}",
            sizes.join(" × "),
            grid.geometry.variables().join(", ")
        )];
        let mut worst = 0.0_f64;
        for (symbol, errors) in ["E", "B"].into_iter().zip(errors(model, &gridded, grid)?) {
            let Some(largest) = errors.last() else { continue };
            let [median, most] = [50, 90].map(|percent| errors[errors.len() * percent / 100]);
            let text = format!(
                "the relative error of {symbol} is below {median:.1e} at half of {} points, {most:.1e} at nine tenths, and {largest:.1e} at all",
                errors.len()
            );
            notes.push(if median > 1e-2 { warning(name, text) } else { format!("{name}: {text}") });
            worst = worst.max(median);
        }
        Ok(Self::new(name, gridded, notes, Some(worst)))
    }
}

/// The relative errors of ∇U − E and of B at scattered points, in rising order.
fn errors(model: &dyn Carried, gridded: &Gridded, grid: &Grid) -> Result<[Vec<f64>; 2], String> {
    let share = |index: usize, axis: usize| {
        ((index + 1) as f64 * [2.0_f64, 3.0, 5.0, 7.0][axis].sqrt()).fract()
    };
    // The second half are the same points in other periods.
    let angle = |index: usize| match (grid.geometry, TAU * share(index, 3)) {
        (Geometry::Meridian, angle) if index >= PROBES => angle,
        (Geometry::Torus(period), angle) if index >= PROBES => period * (angle / period).ceil(),
        _ => 0.0,
    };
    let point = |index: usize| {
        let own = grid.position(|axis| {
            let nodes = &gridded.nodes[axis];
            nodes[0] + share(index % PROBES, axis) * (nodes[nodes.len() - 1] - nodes[0])
        });
        turned(own, angle(index))
    };
    let forces = |model: &dyn Carried| {
        let (mut graph, fields) = model.blueprint().definition().fields();
        let roots: [[Id; 3]; 2] =
            [difference(&mut graph, fields.gradient, fields.electric), fields.field];
        roots.map(|roots| Tape::sample(model, (&graph, roots), 2 * PROBES, &point))
    };
    let ([exact_force, exact_field], [force, field]) = (forces(model), forces(&kernel(gridded)));
    let compare = |exact: Vec<[f64; 3]>, found: Vec<[f64; 3]>| {
        let length = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
        let errors = |rival: &dyn Fn(usize) -> [f64; 3]| {
            let error = |at| {
                length([0, 1, 2].map(|axis| rival(at)[axis] - exact[at][axis])) / length(exact[at])
            };
            let mut errors: Vec<f64> =
                (PROBES..2 * PROBES).map(error).filter(|error| error.is_finite()).collect();
            errors.sort_by(f64::total_cmp);
            errors
        };
        let asymmetry = errors(&|at| turned(exact[at - PROBES], angle(at)));
        if let Some(median) = asymmetry.get(asymmetry.len() / 2).filter(|&&median| median > 1e-3) {
            return Err(format!(
                "the fields lack this grid's symmetry about the z axis, by {median:.1e}: give the right number of periods, and several planes"
            ));
        }
        Ok(errors(&|at| found[at]))
    };
    Ok([compare(exact_force, force)?, compare(exact_field, field)?])
}
