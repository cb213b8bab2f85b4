//! Reads a table: finds the cell of each point, or the cells of each leg.
//!
//! A divided difference is the mean of the derivative: exact within a cell, and weighted by length
//! across cells. Nothing is subtracted.

use cidg_ir::graph::{Tap, Weight};

use super::axis::{Basis, SLACK, Spot};
use super::contract::{Weights, first_order_place, mean_weights, point_weights};
use super::{Grid, Table};
use crate::numbers::lane::{Lane, MAX_WIDTH, OnLanes, slots};

/// Three variables, and the other end of a leg.
pub const MAX_INPUTS: usize = 4;

/// Each variable in each lane.
pub type Inputs = [[f64; MAX_WIDTH]];

/// What is wanted of a table, and where it goes.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The axis along which it is a mean. The last input is then the other end.
    pub along: Option<u8>,
    /// In sorted order they share their sums.
    pub taps: &'a [Tap],
    /// For each tap, its group of `lanes` outputs.
    pub places: &'a [u32],
    pub lanes: usize,
}

impl Request<'_> {
    /// Places that follow one another.
    pub const fn in_order<const N: usize>() -> [u32; N] {
        let (mut places, mut place) = ([0; N], 0);
        while place < N {
            places[place] = place as u32;
            place += 1;
        }
        places
    }

    /// The answer where there is none.
    pub fn refuse(&self, lane: usize, outputs: &mut [f64]) {
        self.places
            .iter()
            .for_each(|&place| outputs[place as usize * self.lanes + lane] = f64::NAN);
    }
}

impl Table {
    /// Answers `request`, with NaN outside the table or if it does not suit this one.
    pub fn read(&self, request: &Request<'_>, inputs: &Inputs, outputs: &mut [f64]) {
        let grid = &*self.0;
        let fits = |tap: &Tap| usize::from(tap.component) < grid.components;
        if grid.axes.len() + usize::from(request.along.is_some()) != inputs.len()
            || !request.taps.iter().all(fits)
        {
            return (0..request.lanes).for_each(|lane| request.refuse(lane, outputs));
        }
        let abreast = (request.lanes > 1).then(|| self.read_abreast(request, inputs, outputs));
        let chosen = abreast.flatten().unwrap_or((1 << request.lanes) - 1);
        if chosen != 0 {
            grid.instruction_set.on_quads(Reading { grid, request, inputs, outputs, chosen });
        }
    }
}

struct Reading<'a> {
    grid: &'a Grid,
    request: &'a Request<'a>,
    inputs: &'a Inputs,
    outputs: &'a mut [f64],
    /// The lanes to read.
    chosen: u32,
}

impl OnLanes for Reading<'_> {
    type Output = ();

    #[inline]
    fn run<Q: Lane>(self) {
        match (self.grid.axes.len(), self.grid.components) {
            (1, 1) => self.all::<Q, 1, 1>(),
            (2, 1) => self.all::<Q, 2, 1>(),
            (3, 1) => self.all::<Q, 3, 1>(),
            (1, _) => self.all::<Q, 1, 3>(),
            (2, _) => self.all::<Q, 2, 3>(),
            _ => self.all::<Q, 3, 3>(),
        }
    }
}

impl Reading<'_> {
    /// For `D` variables and `C` components.
    #[inline]
    fn all<Q: Lane, const D: usize, const C: usize>(mut self) {
        match self.request.along {
            None => Q::outlined(
                #[inline(always)]
                move || {
                    for lane in slots(self.chosen) {
                        if self.at_point::<Q, D, C>(lane).is_none() {
                            self.request.refuse(lane, self.outputs);
                        }
                    }
                },
            ),
            Some(axis) => Q::outlined(
                #[inline(always)]
                move || {
                    let mut weights = [[[0.0; 4]; 8]; D];
                    for lane in slots(self.chosen) {
                        if self.over_leg::<Q, D, C>(lane, axis.into(), &mut weights).is_none() {
                            self.request.refuse(lane, self.outputs);
                        }
                    }
                },
            ),
        }
    }

    #[inline(always)]
    fn at_point<Q: Lane, const D: usize, const C: usize>(&mut self, lane: usize) -> Option<()> {
        let (grid, Request { taps, places, lanes, .. }) = (self.grid, *self.request);
        let spots = grid.beside_holes(grid.locate::<D>(self.inputs, lane)?, None)?;
        let mut cells = [(&grid.axes[0].cells[spots[0].cell], 0.0); D];
        for axis in 0..D {
            let cell = &grid.axes[axis].cells[spots[axis].cell];
            cells[axis] = (cell, cell.share(spots[axis].x));
        }
        let mut emit =
            |tap: usize, value| self.outputs[places[tap] as usize * lanes + lane] = value;
        if taps.iter().all(|tap| tap.orders.iter().sum::<u8>() <= 1) {
            let results = grid.contract_first_order::<Q, D, C>(grid.place(&spots), &cells);
            for (index, &tap) in taps.iter().enumerate() {
                emit(index, results.as_flattened()[first_order_place(tap)]);
            }
        } else {
            let mut weights = [[[0.0; 4]; 4]; D];
            for (weights, &(cell, t)) in weights.iter_mut().zip(&cells) {
                point_weights::<Q>(cell, t, weights);
            }
            grid.contract::<Q, D, C, 4>(grid.place(&spots), &weights, (taps, None), emit);
        }
        Some(())
    }

    #[inline(always)]
    fn over_leg<Q: Lane, const D: usize, const C: usize>(
        &mut self,
        lane: usize,
        leg: usize,
        weights: &mut [Weights; D],
    ) -> Option<()> {
        let (grid, Request { along, taps, places, lanes }) = (self.grid, *self.request);
        let (basis, [a, b]) = (&grid.axes[leg], [leg, D].map(|input| self.inputs[input][lane]));
        if (b - a).abs() > basis.longest_leg() {
            return self.over_periods(lane, leg);
        }
        let mut spots = grid.locate::<D>(self.inputs, lane)?;
        let pieces = Pieces::new(basis, [spots[leg], basis.locate(b)?]);
        let length = if pieces.left == 1 { 0.0 } else { pieces.length() };
        places.iter().for_each(|&place| self.outputs[place as usize * lanes + lane] = 0.0);
        let mut done = 0.0;
        for (cell, [low, high]) in pieces {
            let share = if length > 0.0 { (high - low) / length } else { 1.0 };
            if share == 0.0 {
                continue;
            }
            spots[leg] = Spot { cell, x: low, turns: 0.0 };
            let spots = grid.beside_holes(spots, (low < high).then_some(leg))?;
            for axis in (0..D).filter(|&axis| axis != leg) {
                let cell = &grid.axes[axis].cells[spots[axis].cell];
                point_weights::<Q>(cell, cell.share(spots[axis].x), &mut weights[axis]);
            }
            let progress = if a <= b { [done, share] } else { [1.0 - done, -share] };
            let range = [spots[leg].x, spots[leg].x + (high - low)];
            mean_weights::<Q>(&basis.cells[spots[leg].cell], range, progress, &mut weights[leg]);
            grid.contract::<Q, D, C, 8>(
                grid.place(&spots),
                weights,
                (taps, along),
                |tap, value| {
                    let output = &mut self.outputs[places[tap] as usize * lanes + lane];
                    *output = share.mul_add(value, *output);
                },
            );
            done += share;
            if length == 0.0 {
                break;
            }
        }
        Some(())
    }

    /// A leg over most of a period or more, as across the cut of an angle. Whole periods change
    /// nothing, so only the rest is walked.
    #[cold]
    #[inline(never)]
    fn over_periods(&mut self, lane: usize, leg: usize) -> Option<()> {
        let (grid, last) = (self.grid, self.inputs.len() - 1);
        let ([a, b], period) =
            ([leg, last].map(|input| self.inputs[input][lane]), grid.axes[leg].period?);
        let near = (-((b - a) / period).round()).mul_add(period, b);
        ((near - a).abs() <= grid.axes[leg].longest_leg()).then_some(())?;
        let read = |tap: Tap, start: f64, end: Option<f64>| {
            let (mut inputs, mut output) = ([[0.0; MAX_WIDTH]; MAX_INPUTS], [0.0]);
            (0..last).for_each(|axis| inputs[axis][0] = self.inputs[axis][lane]);
            (inputs[leg][0], inputs[last][0]) = (start, end.unwrap_or(start));
            let request =
                Request { along: end.map(|_| leg as u8), taps: &[tap], places: &[0], lanes: 1 };
            let inputs = &inputs[..last + usize::from(end.is_some())];
            grid.instruction_set.on_quads(Reading {
                grid,
                request: &request,
                inputs,
                outputs: &mut output,
                chosen: 1,
            });
            output[0]
        };
        let mean = |tap: Tap| read(tap, a, Some(near)) * ((near - a) / (b - a));
        for (&tap, &place) in self.request.taps.iter().zip(self.request.places) {
            let mut lower = tap.weighted(Weight::Even);
            lower.orders[leg] -= 1;
            self.outputs[place as usize * self.request.lanes + lane] = match tap.weight {
                Weight::Even => mean(tap),
                Weight::Start => (mean(lower) - read(lower, a, None)) / (b - a),
                Weight::End => (read(lower, b, None) - mean(lower)) / (b - a),
            };
        }
        Some(())
    }
}

/// The cells of a leg from its lower end up, each with the range that the leg covers in it.
#[derive(Clone)]
struct Pieces<'a> {
    basis: &'a Basis,
    next: Spot,
    end: f64,
    left: usize,
}

impl<'a> Pieces<'a> {
    #[inline(always)]
    fn new(basis: &'a Basis, [a, b]: [Spot; 2]) -> Self {
        let (low, high) = if (a.turns, a.x) <= (b.turns, b.x) { (a, b) } else { (b, a) };
        let seam = if low.turns < high.turns { basis.cells.len() } else { 0 };
        Self {
            basis,
            next: low,
            end: high.x,
            left: (high.cell + seam + 1).saturating_sub(low.cell),
        }
    }

    #[inline(always)]
    fn length(&self) -> f64 {
        self.clone().map(|(_, [low, high])| high - low).sum()
    }
}

impl Iterator for Pieces<'_> {
    type Item = (usize, [f64; 2]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let (Spot { cell, x, .. }, nodes) = (self.next, &self.basis.nodes);
        self.next.cell = if cell + 1 == self.basis.cells.len() { 0 } else { cell + 1 };
        self.next.x = nodes[self.next.cell];
        Some((cell, [x, if self.left == 0 { self.end } else { nodes[cell + 1] }]))
    }
}

impl Grid {
    #[inline(always)]
    pub(super) fn locate<const D: usize>(&self, inputs: &Inputs, lane: usize) -> Option<[Spot; D]> {
        let mut spots = [Spot::default(); D];
        for (axis, spot) in spots.iter_mut().enumerate() {
            *spot = self.axes[axis].locate(inputs[axis][lane])?;
        }
        Some(spots)
    }

    #[inline(always)]
    pub(super) fn place(&self, spots: &[Spot]) -> usize {
        spots.iter().zip(self.strides).map(|(spot, stride)| spot.cell * stride).sum()
    }

    /// The same place in a cell that is no hole, if there is one. The cell on a `fixed` axis stays.
    #[inline(always)]
    pub(super) fn beside_holes<const D: usize>(
        &self,
        spots: [Spot; D],
        fixed: Option<usize>,
    ) -> Option<[Spot; D]> {
        if self.holes.is_empty() || !self.holes[self.place(&spots)] {
            return Some(spots);
        }
        self.across_faces(spots, fixed)
    }

    #[cold]
    fn across_faces<const D: usize>(
        &self,
        spots: [Spot; D],
        fixed: Option<usize>,
    ) -> Option<[Spot; D]> {
        let neighbour = |axis: usize| {
            let (spot, cells) = (spots[axis], &self.axes[axis].cells);
            let cell = match (spot.x - cells[spot.cell].start) * cells[spot.cell].per_width {
                ..SLACK => spot.cell.checked_sub(1),
                t => Some(spot.cell + 1).filter(|&next| t > 1.0 - SLACK && next < cells.len()),
            };
            cell.filter(|_| fixed != Some(axis)).map_or(spot, |cell| Spot { cell, ..spot })
        };
        let choices = (1..1 << D).map(|moved: usize| {
            std::array::from_fn(
                |axis| if moved >> axis & 1 == 1 { neighbour(axis) } else { spots[axis] },
            )
        });
        choices.into_iter().find(|spots: &[Spot; D]| !self.holes[self.place(spots)])
    }
}
