//! Reads a table at the points of many particles at once: the inner loop of most ensembles.
//!
//! Each particle is in a cell of its own, and a gather is slow. But it stays there for many lookups. So
//! each thread keeps the last cell of every lane, laid out for SIMD, and replaces only those that were
//! left. The sums are those of `contract`, to the bit.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use cidg_ir::graph::Tap;

use super::contract::{blend, derivatives, finish};
use super::read::{Inputs, Request};
use super::{Grid, Table};
use crate::numbers::lane::{Lane, MAX_WIDTH, Mask, OnLanes};
use crate::numbers::operation::{Registers, load, store};
use crate::stepping::block::slots;

/// For each axis: where the cell starts and ends, its width and the reciprocal, and its 16 powers.
const FOR_AN_AXIS: usize = 20;
/// For each axis: four B-splines, with three derivatives each.
const WEIGHTS: usize = 16;

thread_local! {
    /// For each table that is still in use, room for the weights and then each lane's cell.
    static KEPT: RefCell<Vec<(Weak<Grid>, Registers)>> = const { RefCell::new(Vec::new()) };
}

impl Table {
    /// Answers a `request` at points. It returns nothing on a CPU without SIMD, or in a thread that is ending.
    pub(super) fn read_abreast(
        &self,
        request: &Request<'_>,
        inputs: &Inputs,
        outputs: &mut [f64],
    ) -> Option<()> {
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
    type Output = ();

    #[inline]
    fn run<L: Lane>(self) {
        match self.inputs.len() {
            1 => self.all::<L, 1>(),
            2 => self.all::<L, 2>(),
            _ => self.all::<L, 3>(),
        }
    }
}

impl Abreast<'_> {
    #[inline]
    fn all<L: Lane, const D: usize>(self) {
        let Self { grid, request: &Request { taps, places, lanes, .. }, inputs, outputs, cells } =
            self;
        let (room, cells) = cells.split_at_mut(D * WEIGHTS * MAX_WIDTH);
        let cells = cells.chunks_exact_mut(grid.numbers_of_a_cell() * L::WIDTH);
        let is_first_order = taps.iter().all(|tap| tap.orders.iter().all(|&order| order <= 1));
        L::outlined(
            #[inline(always)]
            move || {
                for (first, cells) in (0..lanes).step_by(L::WIDTH).zip(cells) {
                    let count = L::WIDTH.min(lanes - first);
                    let (point, inside) = grid.wrapped::<L, D>(inputs, first, cells);
                    for lane in slots((!inside).bits() & ((1 << count) - 1)) {
                        grid.keep_cell::<L, D>(inputs, first + lane, &mut cells[lane..]);
                    }
                    let (axes, coefficients) = cells.split_at(D * FOR_AN_AXIS * L::WIDTH);
                    let weights = room.chunks_exact_mut(WEIGHTS * L::WIDTH);
                    for ((cell, x), weights) in
                        axes.chunks_exact(FOR_AN_AXIS * L::WIDTH).zip(point).zip(weights)
                    {
                        if is_first_order {
                            weigh::<L, 2>(cell, x, weights)
                        } else {
                            weigh::<L, 4>(cell, x, weights)
                        }
                    }
                    contract::<L, D>(
                        coefficients,
                        room,
                        taps,
                        #[inline(always)]
                        |tap, value: L| {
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
            },
        );
    }
}

impl Grid {
    /// Those of its axes, and then the coefficients around it for each component.
    fn numbers_of_a_cell(&self) -> usize {
        self.axes.len() * FOR_AN_AXIS + (self.components << (2 * self.axes.len()))
    }

    /// The points from the `first` on, less whole periods, and which of them are in their `cells`.
    #[inline(always)]
    fn wrapped<L: Lane, const D: usize>(
        &self,
        inputs: &Inputs,
        first: usize,
        cells: &[f64],
    ) -> ([L; D], L::Mask) {
        let (mut point, mut inside) = ([L::of(0.0); D], L::Mask::from_bits(u32::MAX));
        for (axis, x) in point.iter_mut().enumerate() {
            *x = self.axes[axis].wrapped(L::load(&inputs[axis][first..]));
            let start = (axis * FOR_AN_AXIS) as u32;
            inside = inside & load::<L>(cells, start).le(*x) & x.lt(load(cells, start + 1));
        }
        (point, inside)
    }

    /// Writes the cell that a `lane` is in to the first lane of `registers`. Outside, it makes all sums NaN.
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
            return keep(0, [f64::NAN; 4]);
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
    taps: &[Tap],
    mut emit: impl FnMut(usize, L),
) {
    let weights = &weights[..D * WEIGHTS * L::WIDTH];
    // What is left after the sum along the first axis.
    let (mut plane, columns) = ([L::of(0.0); 16], 1_u32 << (2 * (D - 1)));
    for (component, numbers) in
        coefficients.chunks_exact(4 * columns as usize * L::WIDTH).enumerate()
    {
        let (mut line, mut summed) = ([L::of(0.0); 4], [u8::MAX; 2]);
        for (index, tap) in
            taps.iter().enumerate().filter(|(_, tap)| usize::from(tap.component) == component)
        {
            let along =
                |axis: usize| (axis * WEIGHTS) as u32 + 4 * (u32::from(tap.orders[axis]) % 4);
            let wanted = [tap.orders[0], if D == 3 { tap.orders[1] } else { 0 }];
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
