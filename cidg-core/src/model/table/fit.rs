//! Finds the coefficients of a spline, one axis and one line of nodes at a time.
//!
//! Each run of known values gets the not-a-knot spline, so no value is made up for a missing node.

use super::axis::{Axis, Basis};
use super::{Grid, Table};
use crate::model::setup::{self, SetupError};
use crate::numbers::lane::InstructionSet;

/// A periodic line is solved with so many nodes repeated on each side. The effect of an end at least
/// halves from node to node.
const WRAP: usize = 56;

pub(super) fn fit(
    given: &[Axis],
    components: usize,
    values: &mut dyn Iterator<Item = f64>,
) -> Result<Grid, SetupError> {
    let count = Table::count_nodes(given)?;
    let axes = given.iter().map(Basis::new).collect::<Result<Vec<_>, _>>()?;
    let (mut strides, mut size) = ([0; 3], 1);
    for (stride, axis) in strides.iter_mut().zip(&axes).rev() {
        *stride = size;
        size *= axis.nodes.len() + 2;
    }
    let mut grid = Grid {
        axes,
        components,
        coefficients: vec![f64::NAN; size * components],
        strides,
        holes: Vec::new(),
        instruction_set: InstructionSet::best(),
    };
    let mut found = 0;
    for place in grid.places(&|axis| 1..given[axis].len() + 1) {
        for (slot, value) in grid.node(place).iter_mut().zip(&mut *values) {
            *slot =
                setup::require(!value.is_infinite(), "value of a node", value, "finite or NaN")?;
            found += 1;
        }
    }
    let found = found + values.take(Table::MAX_NODES).count();
    let (quantity, expected) = ("number of values", "the product of the axes' numbers of nodes");
    setup::require(found == count * components, quantity, (found / components) as f64, expected)?;
    for (axis, given) in given.iter().enumerate() {
        grid.close_period(axis, given.len())?;
    }
    grid.find_holes()?;
    (0..given.len()).for_each(|axis| grid.fit_along(axis));
    Ok(grid)
}

impl Grid {
    /// The places in a box of the array, with the last axis fastest. A node's index is one more than its number.
    fn places(
        &self,
        range: &dyn Fn(usize) -> std::ops::Range<usize>,
    ) -> impl Iterator<Item = usize> + use<> + Clone {
        let [a, b, c] =
            [0, 1, 2].map(|axis| if axis < self.axes.len() { range(axis) } else { 0..1 });
        let [p, q, r] = self.strides;
        a.flat_map(move |i| {
            let c = c.clone();
            b.clone().flat_map(move |j| c.clone().map(move |k| i * p + j * q + k * r))
        })
    }

    fn node(&mut self, place: usize) -> &mut [f64] {
        &mut self.coefficients[place * self.components..][..self.components]
    }

    /// The start of each line along an axis.
    fn lines(&self, along: usize) -> impl Iterator<Item = usize> + use<> {
        let lengths: Vec<usize> = self.axes.iter().map(|axis| axis.nodes.len() + 2).collect();
        self.places(&|axis| 0..if axis == along { 1 } else { lengths[axis] })
    }

    /// Gives the last node of a periodic axis the values of the first. If they were `given`, they must agree.
    fn close_period(&mut self, axis: usize, given: usize) -> Result<(), SetupError> {
        let (last, stride) = (self.axes[axis].nodes.len(), self.strides[axis] * self.components);
        if self.axes[axis].period.is_none() {
            return Ok(());
        }
        let largest = self.coefficients.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let components = self.components;
        for start in self.lines(axis).flat_map(|line| line * components..(line + 1) * components) {
            let [first, end] = [1, last].map(|index| self.coefficients[start + index * stride]);
            let agree = (first - end).abs() <= 1e-6 * largest || (first.is_nan() && end.is_nan());
            let quantity = "value a whole period after the first node";
            setup::require(agree || given < last, quantity, end, "the same as there")?;
            self.coefficients[start + last * stride] = first;
        }
        Ok(())
    }

    /// Also forgets the nodes that are the corner of no whole cell, as their short runs would spoil the rest.
    fn find_holes(&mut self) -> Result<(), SetupError> {
        let is_known = |place: usize| {
            self.coefficients[place * self.components..][..self.components]
                .iter()
                .all(|it| !it.is_nan())
        };
        let mut nodes = self.places(&|axis| 1..self.axes[axis].nodes.len() + 1);
        if nodes.all(is_known) {
            return Ok(());
        }
        let corners: Vec<usize> = self.places(&|_| 1..3).collect();
        let size = self.coefficients.len() / self.components;
        let (mut holes, mut is_used) = (vec![true; size], vec![false; size]);
        for cell in self.places(&|axis| 0..self.axes[axis].cells.len()) {
            if corners.iter().all(|corner| is_known(cell + corner)) {
                holes[cell] = false;
                corners.iter().for_each(|corner| is_used[cell + corner] = true);
            }
        }
        let quantity = "number of cells that have a value at every corner";
        setup::require(holes.contains(&false), quantity, 0.0, "at least 1")?;
        for axis in (0..self.axes.len()).filter(|&axis| self.axes[axis].period.is_some()) {
            for line in self.lines(axis) {
                let ends =
                    [1, self.axes[axis].nodes.len()].map(|index| line + index * self.strides[axis]);
                let is_either = is_used[ends[0]] || is_used[ends[1]];
                ends.iter().for_each(|&end| is_used[end] = is_either);
            }
        }
        (0..size)
            .filter(|&place| !is_used[place])
            .for_each(|place| self.node(place).fill(f64::NAN));
        self.holes = holes;
        Ok(())
    }

    fn fit_along(&mut self, axis: usize) {
        let (components, stride) = (self.components, self.strides[axis] * self.components);
        let starts = self.lines(axis).flat_map(|line| line * components..(line + 1) * components);
        let basis = &self.axes[axis];
        let (cells, wrap) = (basis.cells.len(), if basis.period.is_some() { WRAP } else { 0 });
        let widths =
            (0..cells + 2 * wrap + 4).map(|cell| basis.width(cell as isize - wrap as isize - 2));
        let mut line = Line { widths: widths.collect(), ..Line::default() };
        // The seam's three coefficients at the end are those at the start.
        let turn = if wrap > 0 { cells } else { usize::MAX };
        let sources: Vec<usize> =
            (0..=cells + 2 * wrap).map(|node| (node + wrap * cells - wrap) % turn + 1).collect();
        for start in starts {
            line.values.clear();
            line.values
                .extend(sources.iter().map(|index| self.coefficients[start + index * stride]));
            line.solve();
            for index in 0..cells + 3 {
                self.coefficients[start + index * stride] = line.coefficients[wrap + index % turn];
            }
        }
    }
}

/// One line of nodes, and room to solve it.
#[derive(Default)]
struct Line {
    /// Those of its cells, and of two more on each side.
    widths: Vec<f64>,
    values: Vec<f64>,
    /// One for each node, and one more on each side.
    coefficients: Vec<f64>,
    curvatures: Vec<f64>,
    pivots: Vec<f64>,
}

impl Line {
    fn solve(&mut self) {
        self.coefficients.clear();
        self.coefficients.resize(self.values.len() + 2, f64::NAN);
        self.bridge_gaps();
        let mut start = 0;
        while start < self.values.len() {
            let length = self.values[start..].iter().take_while(|value| !value.is_nan()).count();
            if length > 0 {
                self.solve_run(start, length);
            }
            start += length + 1;
        }
    }

    /// The runs on both sides of a single missing node share its coefficient, so they are solved as one,
    /// with the cubic through the nearest four nodes between them.
    fn bridge_gaps(&mut self) {
        for gap in 1..self.values.len() - 1 {
            let is_known =
                |node: &usize| self.values.get(*node).is_some_and(|value| !value.is_nan());
            if is_known(&gap) || !is_known(&(gap - 1)) || !is_known(&(gap + 1)) {
                continue;
            }
            let around = [-1, 1, -2, 2, -3, 3].iter().filter_map(|&by| gap.checked_add_signed(by));
            let offset = |node: usize| {
                let distance: f64 = self.widths[node.min(gap) + 2..node.max(gap) + 2].iter().sum();
                if node < gap { -distance } else { distance }
            };
            let near: Vec<_> =
                around.filter(is_known).take(4).map(|node| (offset(node), node)).collect();
            let term = |&(own, node): &(f64, usize)| {
                let others = near.iter().filter(|other| other.1 != node);
                self.values[node] * others.map(|(x, _)| x / (x - own)).product::<f64>()
            };
            self.values[gap] = near.iter().map(term).sum();
        }
    }

    fn solve_run(&mut self, start: usize, length: usize) {
        self.find_curvatures(start, length);
        let (f, h, m) = (&self.values[start..], &self.widths[start..], &self.curvatures);
        let last = length - 1;
        for node in 0..length {
            let (before, after) = (h[node + 1], h[node + 2]);
            let slope = match node {
                _ if length == 1 => 0.0,
                _ if node == last => {
                    (f[node] - f[node - 1]) / before + before * (m[node - 1] + 2.0 * m[node]) / 6.0
                }
                _ => (f[node + 1] - f[node]) / after - after * (2.0 * m[node] + m[node + 1]) / 6.0,
            };
            // A coefficient is the cubic's blossom at three nodes in a row, which are these far from here.
            let blossom =
                |a: f64, b: f64| f[node] + ((a + b) * slope / 3.0 + a * b * m[node] / 6.0);
            self.coefficients[start + node + 1] = blossom(-before, after);
            if node == 0 {
                self.coefficients[start] = blossom(-before, -before - h[0]);
            }
            if node == last {
                self.coefficients[start + length + 1] = blossom(after, after + h[node + 3]);
            }
        }
    }

    /// The second derivative at each node. Under four nodes give a parabola or a line.
    fn find_curvatures(&mut self, start: usize, length: usize) {
        let (f, h) = (&self.values[start..], &self.widths[start + 2..]);
        let (m, pivots, last) = (&mut self.curvatures, &mut self.pivots, length - 1);
        let bend = |i: usize| 6.0 * ((f[i + 1] - f[i]) / h[i] - (f[i] - f[i - 1]) / h[i - 1]);
        m.clear();
        m.resize(length, if length == 3 { bend(1) / (3.0 * (h[0] + h[1])) } else { 0.0 });
        if length < 4 {
            return;
        }
        pivots.clear();
        pivots.resize(length, 0.0);
        // The third derivative has no jump at the second node, or at the last but one.
        let (head, tail) = (h[0] / h[1], h[last - 1] / h[last - 2]);
        for i in 1..last {
            let (mut below, mut diagonal, mut above) = (h[i - 1], 2.0 * (h[i - 1] + h[i]), h[i]);
            if i == 1 {
                (diagonal, above, below) =
                    (diagonal + below * (1.0 + head), above - below * head, 0.0);
            }
            if i == last - 1 {
                (diagonal, below, above) =
                    (diagonal + above * (1.0 + tail), below - above * tail, 0.0);
            }
            let pivot = (diagonal - below * pivots[i - 1]).recip();
            (pivots[i], m[i]) = (above * pivot, (bend(i) - below * m[i - 1]) * pivot);
        }
        (1..last - 1).rev().for_each(|i| m[i] -= pivots[i] * m[i + 1]);
        m[0] = m[1] + head * (m[1] - m[2]);
        m[last] = m[last - 1] + tail * (m[last - 1] - m[last - 2]);
    }
}
