//! Reads a table for many particles at once: the inner loop of most ensembles.
//!
//! Each particle is in a cell of its own, and a gather is slow. But it stays there for many lookups. So
//! each thread keeps the last cell of every lane, laid out for SIMD, and replaces only those that were
//! left. The sums are those of `contract`, to the bit. What is not within one cell is left to `read`.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use cidg_ir::graph::Tap;

use super::contract::{blend, derivatives, finish, key, means};
use super::read::{Inputs, Request};
use super::{Grid, Table};
use crate::numbers::lane::{Lane, MAX_WIDTH, Mask, OnLanes, slots};
use crate::numbers::operation::{Registers, load, store};

/// For each axis: where the cell starts and ends, its width and the reciprocal, and its 16 powers.
const FOR_AN_AXIS: usize = 20;
/// For each axis: four B-splines for each [`key`].
const WEIGHTS: usize = 32;

thread_local! {
    /// For each table that is still in use, room for the weights and then each lane's cell.
    static KEPT: RefCell<Vec<(Weak<Grid>, Registers)>> = const { RefCell::new(Vec::new()) };
}

impl Table {
    /// Answers a `request`, and returns the lanes for which it could not. It does nothing on a CPU
    /// without SIMD, or in a thread that is ending.
    pub(super) fn read_abreast(
        &self,
        request: &Request<'_>,
        inputs: &Inputs,
        outputs: &mut [f64],
    ) -> Option<u32> {
        let grid = &*self.0;
        let read = |kept: &RefCell<Vec<(Weak<Grid>, Registers)>>| {
            let kept = &mut *kept.borrow_mut();
            let own = kept.iter().position(|(table, _)| std::ptr::eq(table.as_ptr(), grid));
            let own = own.unwrap_or_else(|| {
                kept.retain(|(table, _)| table.strong_count() > 0);
                kept.push((Arc::downgrade(&self.0), Registers::default()));
                kept.len() - 1
            });
            // A cell that starts and ends at 0 holds no point.
            let cells = kept[own]
                .1
                .at_least((grid.axes.len() * WEIGHTS + grid.numbers_of_a_cell()) * MAX_WIDTH);
            grid.instruction_set.on_vector(Abreast { grid, request, inputs, outputs, cells })
        };
        KEPT.try_with(read).ok().flatten()
    }
}

struct Abreast<'a> {
    grid: &'a Grid,
    request: &'a Request<'a>,
    inputs: &'a Inputs,
    outputs: &'a mut [f64],
    cells: &'a mut [f64],
}

impl OnLanes for Abreast<'_> {
    type Output = u32;

    #[inline]
    fn run<L: Lane>(self) -> u32 {
        match self.grid.axes.len() {
            1 => self.all::<L, 1>(),
            2 => self.all::<L, 2>(),
            _ => self.all::<L, 3>(),
        }
    }
}

impl Abreast<'_> {
    #[inline]
    fn all<L: Lane, const D: usize>(self) -> u32 {
        let Self { grid, request: &Request { along, taps, places, lanes }, inputs, outputs, cells } =
            self;
        let (room, cells) = cells.split_at_mut(D * WEIGHTS * MAX_WIDTH);
        let cells = cells.chunks_exact_mut(grid.numbers_of_a_cell() * L::WIDTH);
        let is_first_order = taps.iter().all(|tap| tap.orders.iter().all(|&order| order <= 1));
        L::outlined(
            #[inline(always)]
            move || {
                let mut left = 0;
                for (first, cells) in (0..lanes).step_by(L::WIDTH).zip(cells) {
                    let count = L::WIDTH.min(lanes - first);
                    let (way, used) =
                        (Way::<L, D>::new(grid, inputs, first, along), (1 << count) - 1);
                    let [mut from, mut to] = way.ends_within(cells);
                    let strays = !(from | to).bits() & used;
                    if strays != 0 {
                        for lane in slots(strays) {
                            grid.keep_cell::<L, D>(inputs, first + lane, &mut cells[lane..]);
                        }
                        [from, to] = way.ends_within(cells);
                    }
                    left |= (!(from & to & way.is_short).bits() & used) << first;

                    let (axes, coefficients) = cells.split_at(D * FOR_AN_AXIS * L::WIDTH);
                    let axes = axes
                        .chunks_exact(FOR_AN_AXIS * L::WIDTH)
                        .zip(room.chunks_exact_mut(WEIGHTS * L::WIDTH));
                    for (axis, (cell, weights)) in axes.enumerate() {
                        if along == Some(axis as u8) {
                            way.weigh_leg(axis, cell, weights);
                        } else if is_first_order {
                            weigh::<L, 2>(cell, way.from[axis], weights);
                        } else {
                            weigh::<L, 4>(cell, way.from[axis], weights);
                        }
                    }
                    contract::<L, D>(
                        coefficients,
                        room,
                        (taps, along),
                        #[inline(always)]
                        |tap, mut value: L| {
                            if along.is_some() {
                                // The sum over the pieces of a leg begins at +0.
                                value = value + L::of(0.0);
                            }
                            let output = &mut outputs[places[tap] as usize * lanes + first..];
                            if count == L::WIDTH {
                                return value.store(output);
                            }
                            let mut numbers = [0.0; MAX_WIDTH];
                            value.store(&mut numbers);
                            output[..count].copy_from_slice(&numbers[..count]);
                        },
                    );
                }
                left
            },
        )
    }
}

/// The two ends of a leg in each lane, less whole periods. A point is a leg of no length.
struct Way<L: Lane, const D: usize> {
    from: [L; D],
    to: [L; D],
    is_forward: L::Mask,
    /// Whether it stays within one turn of a period.
    is_short: L::Mask,
}

impl<L: Lane, const D: usize> Way<L, D> {
    /// Those from the lane `first` on.
    #[inline(always)]
    fn new(grid: &Grid, inputs: &Inputs, first: usize, along: Option<u8>) -> Self {
        let (zero, all) = ([L::of(0.0); D], L::Mask::from_bits(u32::MAX));
        let mut way = Self { from: zero, to: zero, is_forward: all, is_short: all };
        for (axis, basis) in grid.axes[..D].iter().enumerate() {
            let a = L::load(&inputs[axis][first..]);
            let [from, turns] = basis.wrapped(a);
            (way.from[axis], way.to[axis]) = (from, from);
            if along == Some(axis as u8) {
                let b = L::load(&inputs[D][first..]);
                let [to, later_turns] = basis.wrapped(b);
                (way.to[axis], way.is_forward) = (to, a.le(b));
                way.is_short = turns.eq(later_turns) & (b - a).abs().le(L::of(basis.longest_leg()));
            }
        }
        way
    }

    /// Whether each end is in its lane's cell.
    #[inline(always)]
    fn ends_within(&self, cells: &[f64]) -> [L::Mask; 2] {
        let mut within = [L::Mask::from_bits(u32::MAX); 2];
        for axis in 0..D {
            let [start, end, ..] = four::<L>(cells, (axis * FOR_AN_AXIS) as u32, 1);
            for (within, x) in within.iter_mut().zip([self.from[axis], self.to[axis]]) {
                *within = *within & start.le(x) & x.lt(end);
            }
        }
        within
    }

    /// The means of the four B-splines along its `axis`, by their [`key`].
    #[inline(always)]
    fn weigh_leg(&self, axis: usize, cell: &[f64], weights: &mut [f64]) {
        let ([start, _, width, rate], a, b) =
            (four::<L>(cell, 0, 1), self.from[axis], self.to[axis]);
        let (low, high) = (L::select(a.le(b), a, b), L::select(a.le(b), b, a));
        let shares = [(low - start) / width, (low + (high - low) - start) / width];
        let begin = L::select(self.is_forward, L::of(0.0), L::of(1.0));
        let part = L::select(self.is_forward, L::of(1.0), L::of(-1.0));
        for spline in 0..4 {
            let means = means(four(cell, 4 + spline, 4), [width, rate], shares, [begin, part]);
            for (key, mean) in (1..).zip(means) {
                store(weights, 4 * key + spline, mean);
            }
        }
    }
}

impl Grid {
    /// Those of its axes, and then the coefficients around it for each component.
    fn numbers_of_a_cell(&self) -> usize {
        self.axes.len() * FOR_AN_AXIS + (self.components << (2 * self.axes.len()))
    }

    /// Writes the cell that a `lane` is in to the first lane of `registers`. Outside there is none.
    #[inline(never)]
    fn keep_cell<L: Lane, const D: usize>(
        &self,
        inputs: &Inputs,
        lane: usize,
        registers: &mut [f64],
    ) {
        let mut keep = |first: usize, values: [f64; 4]| {
            let registers = &mut registers[first * L::WIDTH..][..=3 * L::WIDTH];
            (0..4).for_each(|index| registers[index * L::WIDTH] = values[index]);
        };
        let Some(spots) =
            self.locate::<D>(inputs, lane).and_then(|spots| self.beside_holes(spots, None))
        else {
            return;
        };
        for (axis, spot) in spots.iter().enumerate() {
            let cell = &self.axes[axis].cells[spot.cell];
            keep(axis * FOR_AN_AXIS, [cell.start, cell.end, cell.width, cell.per_width]);
            (0..4).for_each(|power| keep(axis * FOR_AN_AXIS + 4 + 4 * power, cell.powers[power]));
        }
        let (place, components, rows) = (self.place(&spots), self.components, 1 << (2 * (D - 1)));
        let [outer, middle] =
            [[0, 0], [0, self.strides[0]], [self.strides[0], self.strides[1]]][D - 1];
        for row in 0..rows {
            let numbers =
                &self.coefficients[(place + row / 4 * outer + row % 4 * middle) * components..];
            let first = |component: usize| D * FOR_AN_AXIS + 4 * (component * rows + row);
            if components == 1 {
                keep(first(0), [numbers[0], numbers[1], numbers[2], numbers[3]]);
                continue;
            }
            let numbers = &numbers[..12];
            for component in 0..3 {
                let node = |node: usize| numbers[3 * node + component];
                keep(first(component), [node(0), node(1), node(2), node(3)]);
            }
        }
    }
}

/// So many registers apart, from the `first` on.
#[inline(always)]
fn four<L: Lane>(registers: &[f64], first: u32, apart: u32) -> [L; 4] {
    [
        load(registers, first),
        load(registers, first + apart),
        load(registers, first + 2 * apart),
        load(registers, first + 3 * apart),
    ]
}

/// The four B-splines of each lane's `cell` at `x`, by the order of their derivative.
#[inline(always)]
fn weigh<L: Lane, const ORDERS: usize>(cell: &[f64], x: L, weights: &mut [f64]) {
    let [start, _, width, per_width] = four::<L>(cell, 0, 1);
    let t = (x - start) / width;
    for spline in 0..4 {
        let derivatives = derivatives(four(cell, 4 + spline, 4), t, per_width);
        for (order, &derivative) in (0..).zip(&derivatives[..ORDERS]) {
            store(weights, 4 * order + spline, derivative);
        }
    }
}

/// Hands the number and the value of each tap to `emit`.
#[inline(always)]
fn contract<L: Lane, const D: usize>(
    coefficients: &[f64],
    weights: &[f64],
    (taps, leg): (&[Tap], Option<u8>),
    mut emit: impl FnMut(usize, L),
) {
    let weights = &weights[..D * WEIGHTS * L::WIDTH];
    // What is left after the sum along the first axis.
    let (mut plane, columns) = ([L::of(0.0); 16], 1_u32 << (2 * (D - 1)));
    for (component, numbers) in
        coefficients.chunks_exact(4 * columns as usize * L::WIDTH).enumerate()
    {
        let (mut line, mut summed) = ([L::of(0.0); 4], [u32::MAX; 2]);
        for (index, tap) in
            taps.iter().enumerate().filter(|(_, tap)| usize::from(tap.component) == component)
        {
            let along = |axis: usize| (axis * WEIGHTS + 4 * (key(*tap, axis, leg) % 8)) as u32;
            let wanted = [along(0), if D == 3 { along(1) } else { 0 }];
            if D > 1 && wanted[0] != summed[0] {
                let outer = four(weights, along(0), 1);
                for column in 0..columns {
                    plane[column as usize] = blend(four(numbers, column, columns), outer);
                }
            }
            if wanted != summed {
                for (node, sum) in line.iter_mut().enumerate() {
                    *sum = match D {
                        1 => load(numbers, node as u32),
                        2 => plane[node],
                        _ => blend(
                            [plane[node], plane[4 + node], plane[8 + node], plane[12 + node]],
                            four(weights, along(1), 1),
                        ),
                    };
                }
            }
            summed = wanted;
            emit(index, finish(line, four(weights, along(D - 1), 1)));
        }
    }
}
