//! The nodes along one variable, and the cubic B-splines on them.

use std::ops::RangeInclusive;

use crate::model::setup::{self, SetupError};
use crate::numbers::lane::{Lane, Portable};

/// A point this share of a cell beyond an edge is on it: that is the rounding of a unit's conversion.
pub(super) const SLACK: f64 = 1e-9;
/// The weights of the basis are multiples of this, so that sums of a few are exact. Neighbouring
/// cells then meet exactly. Steps of one ulp between them would add up along an orbit.
const GRAIN: f64 = 1.0 / (1_u64 << 50) as f64;

/// The nodes of a [`Spline`](super::Spline) along one of its variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    nodes: Nodes,
    period: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Nodes {
    Listed(Vec<f64>),
    Even(RangeInclusive<f64>, usize),
}

impl Axis {
    /// These nodes, which must rise. They need not be evenly spaced.
    pub fn new(nodes: impl IntoIterator<Item = f64>) -> Self {
        Self { nodes: Nodes::Listed(nodes.into_iter().collect()), period: None }
    }

    /// So many nodes, evenly spaced from one end of the range to the other.
    pub fn even(range: RangeInclusive<f64>, count: usize) -> Self {
        Self { nodes: Nodes::Even(range, count), period: None }
    }

    /// Repeats the table with this period, without end.
    ///
    /// The nodes lie within one period. If the last is a whole period after the first, both must have
    /// the same values.
    #[must_use]
    pub fn with_period(self, period: f64) -> Self {
        Self { period: Some(period), ..self }
    }

    pub(super) fn len(&self) -> usize {
        match &self.nodes {
            Nodes::Listed(nodes) => nodes.len(),
            Nodes::Even(_, count) => *count,
        }
    }

    fn node(&self, index: usize) -> f64 {
        match &self.nodes {
            Nodes::Listed(nodes) => nodes[index],
            Nodes::Even(range, count) if index + 1 == *count => *range.end(),
            Nodes::Even(range, count) => (range.end() - range.start())
                .mul_add(index as f64 / (count - 1) as f64, *range.start()),
        }
    }

    /// All its nodes.
    #[doc(hidden)]
    pub fn nodes(&self) -> Vec<f64> {
        (0..self.len()).map(|index| self.node(index)).collect()
    }

    #[doc(hidden)]
    pub fn is_periodic(&self) -> bool {
        self.period.is_some()
    }

    /// One coordinate of a grid's node of this number.
    #[doc(hidden)]
    pub fn node_of(axes: &[Self], index: usize, axis: usize) -> f64 {
        let stride: usize = axes[axis + 1..].iter().map(Self::len).product();
        axes[axis].node(index / stride % axes[axis].len())
    }
}

/// The interval between two nodes.
pub(super) struct Cell {
    pub start: f64,
    pub end: f64,
    pub width: f64,
    pub per_width: f64,
    /// The four B-splines that are not zero here, by the power of t = (x − start) / width.
    pub powers: [[f64; 4]; 4],
}

impl Cell {
    /// The t of a point. A rounded reciprocal would end the cell a little off 1, always on the same side.
    #[inline(always)]
    pub fn share(&self, x: f64) -> f64 {
        (x - self.start) / self.width
    }
}

/// A place on an axis.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub cell: usize,
    /// The coordinate, less so many `turns` of the period.
    pub x: f64,
    pub turns: f64,
}

pub(super) struct Basis {
    /// On a periodic axis the last one repeats the first.
    pub nodes: Vec<f64>,
    pub period: Option<f64>,
    pub cells: Vec<Cell>,
    /// The cells in a unit of length, if all were alike.
    pub density: f64,
    first: f64,
    per_period: f64,
}

impl Basis {
    pub fn new(axis: &Axis) -> Result<Self, SetupError> {
        let count = axis.len() as f64;
        setup::require(count >= 2.0, "number of an axis's nodes", count, "at least 2")?;
        let mut nodes = axis.nodes();
        let (first, last) = (setup::finite("first node", nodes[0])?, nodes[axis.len() - 1]);
        if let Some(period) = axis.period {
            let (end, slack) =
                (first + setup::positive("period", period)?, 1e-6 * (nodes[1] - first));
            let expected = "at least the distance from the first node to the last";
            setup::require(last <= end + slack, "period", period, expected)?;
            nodes.truncate(axis.len() - usize::from(last >= end - slack));
            nodes.push(end);
        }
        for pair in nodes.windows(2) {
            let rises = pair[0] < pair[1] && (pair[1] - pair[0]).is_normal();
            setup::require(rises, "node", pair[1], "finite, and above the one before it")?;
        }
        let density = (nodes.len() - 1) as f64 / (nodes[nodes.len() - 1] - first);
        let mut basis = Self {
            nodes,
            period: axis.period,
            cells: Vec::new(),
            density,
            first,
            per_period: axis.period.map_or(0.0, f64::recip),
        };
        basis.cells = (0..basis.nodes.len() - 1).map(|index| basis.cell(index)).collect();
        Ok(basis)
    }

    pub fn range(&self) -> RangeInclusive<f64> {
        self.nodes[0]..=self.nodes[self.nodes.len() - 1]
    }

    /// The width of a cell, which may lie beyond either end.
    pub fn width(&self, cell: isize) -> f64 {
        let count = self.nodes.len() as isize - 1;
        let cell =
            if self.period.is_some() { cell.rem_euclid(count) } else { cell.clamp(0, count - 1) };
        self.nodes[cell as usize + 1] - self.nodes[cell as usize]
    }

    /// By way of the cell's Bézier points, of which it shares the outer two with its neighbours.
    fn cell(&self, index: usize) -> Cell {
        let grained = |weight: f64, grain: f64| (weight / grain).round() * grain;
        let inner = |cell: isize| {
            let [before, own, after] = [-1, 0, 1].map(|offset| self.width(cell + offset));
            [before, after].map(|side| grained(side / (before + after + own), 2.0 * GRAIN))
        };
        let outer = |node: isize| {
            let share = self.width(node - 1) / (self.width(node - 1) + self.width(node));
            let [before, after] = [(1.0 - share) * inner(node - 1)[1], share * inner(node)[0]]
                .map(|weight| grained(weight, GRAIN));
            [before, 1.0 - before - after, after]
        };
        let cell = index as isize;
        let ([a, b, c], [rising, falling], [d, e, f]) = (outer(cell), inner(cell), outer(cell + 1));
        let points = [
            [a, 0.0, 0.0, 0.0],
            [b, 1.0 - rising, falling, d],
            [c, rising, 1.0 - falling, e],
            [0.0, 0.0, 0.0, f],
        ];
        let splines = points.map(|[p, q, r, s]| {
            [p, 3.0 * (q - p), 3.0 * ((r - q) - (q - p)), (s - p) - 3.0 * (r - q)]
        });
        let (start, width) = (self.nodes[index], self.width(cell));
        let powers = std::array::from_fn(|power| splines.map(|spline| spline[power]));
        Cell { start, end: self.nodes[index + 1], width, per_width: width.recip(), powers }
    }

    /// `x` less its whole periods, and their number.
    #[inline(always)]
    pub fn wrapped<L: Lane>(&self, x: L) -> [L; 2] {
        let Some(period) = self.period else { return [x, L::of(0.0)] };
        let turns = (x - L::of(self.first)) * L::of(self.per_period);
        let nearest = turns.round();
        let whole = L::select(turns.lt(nearest), nearest - L::of(1.0), nearest);
        [(-whole).mul_add(L::of(period), x), whole]
    }

    /// The longest leg whose cells are walked. A longer one first loses its whole periods.
    #[inline(always)]
    pub fn longest_leg(&self) -> f64 {
        self.period.map_or(f64::INFINITY, |period| 0.75 * period)
    }

    /// Where `x` is, unless it is outside.
    #[inline(always)]
    pub fn locate(&self, x: f64) -> Option<Spot> {
        /// Adding this leaves a rounded number in the low bits, without the checks of a cast.
        const WHOLE: f64 = (3_u64 << 51) as f64;
        let [x, turns] = self.wrapped(Portable::of(x));
        let (x, turns) = (x.get(), turns.get());
        let cell = ((x - self.first).mul_add(self.density, -0.5) + WHOLE).to_bits() as u32 as usize;
        match self.cells.get(cell) {
            Some(own) if own.start <= x && x < own.end => Some(Spot { cell, x, turns }),
            _ => self.search(x).map(|cell| Spot { cell, x, turns }),
        }
    }

    #[inline(never)]
    fn search(&self, x: f64) -> Option<usize> {
        let index = self.nodes[1..self.cells.len()].partition_point(|&node| node <= x);
        let cell = &self.cells[index];
        (-SLACK..=1.0 + SLACK).contains(&((x - cell.start) * cell.per_width)).then_some(index)
    }
}
