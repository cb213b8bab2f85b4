//! Cubic splines in one to three variables.
//!
//! `axis` has the basis, `fit` finds the coefficients, `read` finds a point's cell, and `contract` takes
//! values, derivatives and divided differences from the coefficients there. `abreast` does the last two
//! for a block of particles.

mod abreast;
mod axis;
mod contract;
mod fit;
mod flat;
mod read;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use cidg_ir::graph::Tap;
use nalgebra::Vector3;

pub use self::axis::Axis;
use self::axis::Basis;
pub use self::read::{Inputs, MAX_INPUTS, Request};
use crate::model::setup::{self, SetupError};
use crate::numbers::lane::InstructionSet;

/// A cubic spline through values on a grid of `N` = 1, 2 or 3 variables, for use in a model.
///
/// It has two continuous derivatives, and is exact for a cubic. `T` is `f64`, or `[f64; 3]` for a
/// vector. Clones share their data.
///
/// Beyond the grid it is NaN, and a particle stops with [`Error::OutsideTable`](crate::Error). The same
/// holds in each cell that has a corner whose value is NaN.
pub struct Spline<const N: usize, T = f64>(pub(super) Table, PhantomData<T>);

impl<const N: usize> Spline<N> {
    /// The spline through `values`, in which the last axis runs fastest, as in NumPy.
    ///
    /// # Errors
    /// If an axis is not in order or has fewer than two nodes, if the number of values is not that
    /// of the nodes, if one is infinite, or if no cell has all its corners.
    pub fn new(axes: [Axis; N], values: impl IntoIterator<Item = f64>) -> Result<Self, SetupError> {
        Table::new(&axes, 1, values).map(|table| Self(table, PhantomData))
    }

    /// The spline through the values of `function` at the nodes.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn sampled(
        axes: [Axis; N],
        mut function: impl FnMut([f64; N]) -> f64,
    ) -> Result<Self, SetupError> {
        let at = |index| function(std::array::from_fn(|axis| Axis::node_of(&axes, index, axis)));
        Self::new(axes.clone(), (0..Table::count_nodes(&axes)?).map(at))
    }

    /// Its value.
    pub fn at(&self, point: impl Into<[f64; N]>) -> f64 {
        self.0.at(&point.into(), &[Tap::of(0)])[0]
    }

    /// Its derivative by each variable.
    pub fn gradient(&self, point: impl Into<[f64; N]>) -> [f64; N] {
        self.0.at(&point.into(), &std::array::from_fn(|axis| Tap::of(0).by(axis)))
    }
}

impl<const N: usize> Spline<N, [f64; 3]> {
    /// [`new`](Spline::new) for a vector at each node. Three components cost less than three splines.
    ///
    /// # Errors
    /// As for that.
    pub fn of_vectors(
        axes: [Axis; N],
        vectors: impl IntoIterator<Item: Into<[f64; 3]>>,
    ) -> Result<Self, SetupError> {
        let values = vectors.into_iter().flat_map(Into::<[f64; 3]>::into);
        Table::new(&axes, 3, values).map(|table| Self(table, PhantomData))
    }

    /// Its value.
    pub fn vector_at(&self, point: impl Into<[f64; N]>) -> Vector3<f64> {
        self.0.at(&point.into(), &[0, 1, 2].map(Tap::of)).into()
    }
}

impl<const N: usize, T> Clone for Spline<N, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<const N: usize, T> fmt::Debug for Spline<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges: Vec<_> = self.0.0.axes.iter().map(Basis::range).collect();
        f.debug_struct("Spline").field("ranges", &ranges).finish_non_exhaustive()
    }
}

/// A [`Spline`] without its types.
#[derive(Clone)]
pub struct Table(Arc<Grid>);

struct Grid {
    axes: Vec<Basis>,
    /// 1 or 3.
    components: usize,
    /// Those of the B-splines, two more than nodes along each axis, with the components innermost.
    coefficients: Vec<f64>,
    /// From one node to the next along each axis, in whole nodes.
    strides: [usize; 3],
    /// Which cells lack a corner, by the place of their first coefficient. It is empty if none does.
    holes: Vec<bool>,
    instruction_set: InstructionSet,
}

impl Table {
    /// The most nodes that a table may have.
    pub const MAX_NODES: usize = 1 << 28;

    /// The number of nodes of a grid.
    ///
    /// # Errors
    /// If that is too large.
    pub fn count_nodes(axes: &[Axis]) -> Result<usize, SetupError> {
        let count: f64 = axes.iter().map(|axis| axis.len() as f64).product();
        let fits = count <= Self::MAX_NODES as f64;
        setup::require(fits, "number of a table's nodes", count, "at most 2^28")
            .map(|_| count as usize)
    }

    /// The spline through `values`, which are 1 or 3 `components` for each node.
    ///
    /// # Errors
    /// As for [`Spline::new`].
    pub fn new(
        axes: &[Axis],
        components: usize,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self, SetupError> {
        let is_known = (1..=3).contains(&axes.len());
        setup::require(is_known, "number of a table's variables", axes.len() as f64, "1, 2 or 3")?;
        fit::fit(axes, components, &mut values.into_iter()).map(|grid| Self(Arc::new(grid)))
    }

    /// What the `taps` give at a point.
    pub fn at<const M: usize>(&self, point: &[f64], taps: &[Tap; M]) -> [f64; M] {
        let (mut inputs, mut outputs) = ([[0.0; _]; MAX_INPUTS], [0.0; M]);
        inputs.iter_mut().zip(point).for_each(|(input, &coordinate)| input[0] = coordinate);
        let request = Request { along: None, taps, places: &Request::in_order::<M>(), lanes: 1 };
        self.read(&request, &inputs[..point.len()], &mut outputs);
        outputs
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The bytes of its coefficients.
    pub fn size(&self) -> usize {
        size_of_val(&self.0.coefficients[..])
    }
}
