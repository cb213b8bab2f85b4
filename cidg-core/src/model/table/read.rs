//! Reads a table: the inner loop of most runs.
//!
//! Each particle is in a cell of its own, and a gather is slow. So the particles take turns, and the
//! SIMD lanes hold four neighbouring coefficients.
//!
//! A divided difference is the mean of the derivative: exact within a cell, and weighted by length
//! across cells. Nothing is subtracted.

use cidg_ir::graph::{Tap, Weight};

use super::axis::{Basis, Cell, SLACK, Spot};
use super::{Grid, Table};
use crate::numbers::lane::{Lane, MAX_WIDTH, OnLanes};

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
        self.places.iter().for_each(|&place| outputs[place as usize * self.lanes + lane] = f64::NAN);
    }
}

impl Table {
    /// Answers `request`, with NaN outside the table or if it does not suit this one.
    pub fn read(&self, request: &Request<'_>, inputs: &Inputs, outputs: &mut [f64]) {
        self.0.instruction_set.on_quads(Reading { grid: &self.0, request, inputs, outputs });
    }
}

struct Reading<'a> {
    grid: &'a Grid,
    request: &'a Request<'a>,
    inputs: &'a Inputs,
    outputs: &'a mut [f64],
}

impl OnLanes for Reading<'_> {
    type Output = ();

    #[inline]
    fn run<Q: Lane>(self) {
        let variables = self.inputs.len() - usize::from(self.request.along.is_some());
        match (self.grid.axes.len(), self.grid.components) {
            (own, _) if own != variables => {
                (0..self.request.lanes).for_each(|lane| self.request.refuse(lane, self.outputs));
            }
            (1, 1) => self.all::<Q, 1, 1>(),
            (2, 1) => self.all::<Q, 2, 1>(),
            (3, 1) => self.all::<Q, 3, 1>(),
            (1, _) => self.all::<Q, 1, 3>(),
            (2, _) => self.all::<Q, 2, 3>(),
            _ => self.all::<Q, 3, 3>(),
        }
    }
}

/// The four B-splines of a cell and their derivatives, by [`key`].
type Weights = [[f64; 4]; 8];

/// The order of a derivative. The weighted means, which are of the second or third, follow those.
#[inline(always)]
fn key(tap: Tap, axis: usize, along: Option<u8>) -> usize {
    let weight = if along == Some(axis as u8) { tap.weight as usize } else { 0 };
    (usize::from(tap.orders[axis]) + 2 * weight) % 8
}

impl Reading<'_> {
    /// For `D` variables and `C` components.
    #[inline]
    fn all<Q: Lane, const D: usize, const C: usize>(mut self) {
        Q::outlined(
            #[inline(always)]
            move || {
                let mut weights = [[[0.0; 4]; 8]; D];
                for lane in 0..self.request.lanes {
                    let answer = match self.request.along {
                        None => self.at_point::<Q, D, C>(lane, &mut weights),
                        Some(axis) => self.over_leg::<Q, D, C>(lane, axis.into(), &mut weights),
                    };
                    if answer.is_none() {
                        self.request.refuse(lane, self.outputs);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn locate<const D: usize>(&self, lane: usize) -> Option<[Spot; D]> {
        let mut spots = [Spot::default(); D];
        for (axis, spot) in spots.iter_mut().enumerate() {
            *spot = self.grid.axes[axis].locate(self.inputs[axis][lane])?;
        }
        Some(spots)
    }

    #[inline(always)]
    fn at_point<Q: Lane, const D: usize, const C: usize>(
        &mut self,
        lane: usize,
        weights: &mut [Weights; D],
    ) -> Option<()> {
        let (grid, Request { taps, places, lanes, .. }) = (self.grid, *self.request);
        let spots = grid.beside_holes(self.locate::<D>(lane)?, None)?;
        for axis in 0..D {
            point_weights::<Q>(&grid.axes[axis], spots[axis], &mut weights[axis]);
        }
        grid.contract::<Q, D, C>(&spots, weights, (taps, None), |tap, value| {
            self.outputs[places[tap] as usize * lanes + lane] = value;
        });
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
        if basis.period.is_some_and(|period| (b - a).abs() > 0.75 * period) {
            return self.over_periods(lane, leg);
        }
        let mut spots = self.locate::<D>(lane)?;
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
                point_weights::<Q>(&grid.axes[axis], spots[axis], &mut weights[axis]);
            }
            let progress = if a <= b { [done, share] } else { [1.0 - done, -share] };
            let range = [spots[leg].x, spots[leg].x + (high - low)];
            mean_weights::<Q>(&basis.cells[spots[leg].cell], range, progress, &mut weights[leg]);
            grid.contract::<Q, D, C>(&spots, weights, (taps, along), |tap, value| {
                let output = &mut self.outputs[places[tap] as usize * lanes + lane];
                *output = share.mul_add(value, *output);
            });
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
        let ([a, b], period) = ([leg, last].map(|input| self.inputs[input][lane]), grid.axes[leg].period?);
        let near = (-((b - a) / period).round()).mul_add(period, b);
        ((near - a).abs() <= 0.75 * period).then_some(())?;
        let read = |tap: Tap, start: f64, end: Option<f64>| {
            let (mut inputs, mut output) = ([[0.0; MAX_WIDTH]; MAX_INPUTS], [0.0]);
            (0..last).for_each(|axis| inputs[axis][0] = self.inputs[axis][lane]);
            (inputs[leg][0], inputs[last][0]) = (start, end.unwrap_or(start));
            let request = Request { along: end.map(|_| leg as u8), taps: &[tap], places: &[0], lanes: 1 };
            let inputs = &inputs[..last + usize::from(end.is_some())];
            grid.instruction_set.on_quads(Reading { grid, request: &request, inputs, outputs: &mut output });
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
        Self { basis, next: low, end: high.x, left: (high.cell + seam + 1).saturating_sub(low.cell) }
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

#[inline(always)]
fn powers<Q: Lane>(cell: &Cell) -> [Q; 4] {
    let [constant, linear, square, cube] = &cell.powers;
    [Q::load(constant), Q::load(linear), Q::load(square), Q::load(cube)]
}

#[inline(always)]
fn point_weights<Q: Lane>(basis: &Basis, Spot { cell, x, .. }: Spot, weights: &mut Weights) {
    let cell = &basis.cells[cell];
    let [constant, linear, square, cube] = powers::<Q>(cell);
    // A rounded reciprocal would end each cell a little off 1, always on the same side.
    let (t, rate) = (Q::of((x - cell.start) / cell.width), Q::of(cell.per_width));
    let third = Q::of(3.0) * cube;
    cube.mul_add(t, square).mul_add(t, linear).mul_add(t, constant).store(&mut weights[0]);
    (third.mul_add(t, square + square).mul_add(t, linear) * rate).store(&mut weights[1]);
    let twice = (rate + rate) * rate;
    (third.mul_add(t, square) * twice).store(&mut weights[2]);
    (third * (twice * rate)).store(&mut weights[3]);
}

/// The means of the derivatives over a piece of a leg. `progress` is how far along the leg its lower
/// end is, and how much further its upper end.
#[inline(always)]
fn mean_weights<Q: Lane>(cell: &Cell, [low, high]: [f64; 2], progress: [f64; 2], weights: &mut Weights) {
    let [_, linear, square, cube] = powers::<Q>(cell);
    let [low, high] = [(low - cell.start) / cell.width, (high - cell.start) / cell.width];
    let (width, rate, sum) = (Q::of(cell.width), Q::of(cell.per_width), low + high);
    let slope = cube.mul_add(Q::of(low.mul_add(sum, high * high)), square.mul_add(Q::of(sum), linear));
    (slope / width).store(&mut weights[1]);
    let second = cube.mul_add(Q::of(3.0 * sum), square + square) * rate / width;
    let rise = Q::of(6.0) * cube * (rate * rate);
    let (middle, third) = (0.5_f64.mul_add(progress[1], progress[0]), rise * rate);
    let to_end = rise.mul_add(Q::of((high - low) * progress[1] * (1.0 / 12.0)), second * Q::of(middle));
    second.store(&mut weights[2]);
    third.store(&mut weights[3]);
    (second - to_end).store(&mut weights[4]);
    (third * Q::of(1.0 - middle)).store(&mut weights[5]);
    to_end.store(&mut weights[6]);
    (third * Q::of(middle)).store(&mut weights[7]);
}

/// The sum of four rows of 4 `C` numbers, `stride` apart, each times its weight.
#[inline(always)]
fn blend<Q: Lane, const C: usize>(rows: &[f64], stride: usize, weights: &[f64; 4], sum: &mut [[f64; 4]; C]) {
    let rows = &rows[..3 * stride + 4 * C];
    let mut quads = [Q::of(0.0); C];
    for (row, &weight) in weights.iter().enumerate() {
        let row = &rows[row * stride..][..4 * C];
        for (index, quad) in quads.iter_mut().enumerate() {
            *quad = Q::load(&row[4 * index..]).mul_add(Q::of(weight), *quad);
        }
    }
    for (quad, place) in quads.iter().zip(sum) {
        quad.store(place);
    }
}

impl Grid {
    #[inline(always)]
    fn place(&self, spots: &[Spot]) -> usize {
        spots.iter().zip(self.strides).map(|(spot, stride)| spot.cell * stride).sum()
    }

    /// The same place in a cell that is no hole, if there is one. The cell on a `fixed` axis stays.
    #[inline(always)]
    fn beside_holes<const D: usize>(&self, spots: [Spot; D], fixed: Option<usize>) -> Option<[Spot; D]> {
        if self.holes.is_empty() || !self.holes[self.place(&spots)] {
            return Some(spots);
        }
        self.across_faces(spots, fixed)
    }

    #[cold]
    fn across_faces<const D: usize>(&self, spots: [Spot; D], fixed: Option<usize>) -> Option<[Spot; D]> {
        let neighbour = |axis: usize| {
            let (spot, cells) = (spots[axis], &self.axes[axis].cells);
            let cell = match (spot.x - cells[spot.cell].start) * cells[spot.cell].per_width {
                ..SLACK => spot.cell.checked_sub(1),
                t => Some(spot.cell + 1).filter(|&next| t > 1.0 - SLACK && next < cells.len()),
            };
            cell.filter(|_| fixed != Some(axis)).map_or(spot, |cell| Spot { cell, ..spot })
        };
        let choices = (1..1 << D).map(|moved: usize| {
            std::array::from_fn(|axis| if moved >> axis & 1 == 1 { neighbour(axis) } else { spots[axis] })
        });
        choices.into_iter().find(|spots: &[Spot; D]| !self.holes[self.place(spots)])
    }

    /// Sums the coefficients around a cell, axis by axis, and hands each tap's number and value to `emit`.
    #[inline(always)]
    fn contract<Q: Lane, const D: usize, const C: usize>(
        &self,
        spots: &[Spot; D],
        weights: &[Weights; D],
        (taps, along): (&[Tap], Option<u8>),
        mut emit: impl FnMut(usize, f64),
    ) {
        let block = &self.coefficients[self.place(spots) * C..];
        let [outer, middle] = [self.strides[0] * C, self.strides[1] * C];
        let (mut plane, mut line, mut keys) = ([[[0.0; 4]; C]; 4], [[0.0; 4]; C], [usize::MAX; 2]);
        for (index, &tap) in taps.iter().enumerate() {
            let wanted = [key(tap, 0, along), if D == 3 { key(tap, 1, along) } else { 0 }];
            if D == 2 && wanted[0] != keys[0] {
                blend::<Q, C>(block, outer, &weights[0][wanted[0]], &mut line);
            }
            if D == 3 && wanted[0] != keys[0] {
                for (row, sum) in plane.iter_mut().enumerate() {
                    blend::<Q, C>(&block[row * middle..], outer, &weights[0][wanted[0]], sum);
                }
            }
            if D == 3 && wanted != keys {
                let rows = plane.as_flattened().as_flattened();
                blend::<Q, C>(rows, 4 * C, &weights[1][wanted[1]], &mut line);
            }
            keys = wanted;
            let (last, own) = (&weights[D - 1][key(tap, D - 1, along)], usize::from(tap.component).min(C - 1));
            let line = if D == 1 { &block[..4 * C] } else { line.as_flattened() };
            let near = line[own + C].mul_add(last[1], line[own] * last[0]);
            emit(index, near + line[own + 3 * C].mul_add(last[3], line[own + 2 * C] * last[2]));
        }
    }
}
