//! Sums the coefficients around one particle's cell, axis by axis.
//!
//! The four SIMD lanes of `Q` hold neighbouring coefficients. There are `D` variables and `C` components.

use cidg_ir::graph::Tap;

use super::Grid;
use super::axis::Cell;
use crate::numbers::lane::Lane;

/// The four B-splines of a cell and their derivatives, by [`key`].
pub(super) type Weights = [[f64; 4]; 8];

/// The order of a derivative. The weighted means, which are of the second or third, follow those.
#[inline(always)]
pub(super) fn key(tap: Tap, axis: usize, along: Option<u8>) -> usize {
    let weight = if along == Some(axis as u8) { tap.weight as usize } else { 0 };
    usize::from(tap.orders[axis]) + 2 * weight
}

#[inline(always)]
fn powers<Q: Lane>(cell: &Cell) -> [Q; 4] {
    let [constant, linear, square, cube] = &cell.powers;
    [Q::load(constant), Q::load(linear), Q::load(square), Q::load(cube)]
}

/// The value and three derivatives of a cubic in `t`, which changes at this `rate`.
#[inline(always)]
pub(super) fn derivatives<L: Lane>(
    [constant, linear, square, cube]: [L; 4],
    t: L,
    rate: L,
) -> [L; 4] {
    let (third, twice) = (L::of(3.0) * cube, (rate + rate) * rate);
    [
        cube.mul_add(t, square).mul_add(t, linear).mul_add(t, constant),
        third.mul_add(t, square + square).mul_add(t, linear) * rate,
        third.mul_add(t, square) * twice,
        third * (twice * rate),
    ]
}

/// As many derivatives as `weights` has room for, from the value on.
#[inline(always)]
pub(super) fn point_weights<Q: Lane>(cell: &Cell, t: f64, weights: &mut [[f64; 4]]) {
    let derivatives = derivatives(powers::<Q>(cell), Q::of(t), Q::of(cell.per_width));
    for (derivative, place) in derivatives.iter().zip(weights) {
        derivative.store(place);
    }
}

/// The means of a cubic's derivatives over a piece of a leg, from [`key`] 1 on. The piece goes from the
/// share `low` of a cell to `high`. It begins so far along the leg, and has such a `part` of it.
#[inline(always)]
pub(super) fn means<L: Lane>(
    [_, linear, square, cube]: [L; 4],
    [width, rate]: [L; 2],
    [low, high]: [L; 2],
    [begin, part]: [L; 2],
) -> [L; 7] {
    let sum = low + high;
    let slope = cube.mul_add(low.mul_add(sum, high * high), square.mul_add(sum, linear));
    let second = cube.mul_add(L::of(3.0) * sum, square + square) * rate / width;
    let rise = L::of(6.0) * cube * (rate * rate);
    let (middle, third) = (L::of(0.5).mul_add(part, begin), rise * rate);
    let to_end = rise.mul_add((high - low) * part * L::of(1.0 / 12.0), second * middle);
    [
        slope / width,
        second,
        third,
        second - to_end,
        third * (L::of(1.0) - middle),
        to_end,
        third * middle,
    ]
}

/// Those for the four B-splines of a cell, between two places in it.
#[inline(always)]
pub(super) fn mean_weights<Q: Lane>(
    cell: &Cell,
    [low, high]: [f64; 2],
    [begin, part]: [f64; 2],
    weights: &mut Weights,
) {
    let [width, rate, low, high] =
        spread::<Q>(&[cell.width, cell.per_width, cell.share(low), cell.share(high)]);
    let means = means(powers(cell), [width, rate], [low, high], [Q::of(begin), Q::of(part)]);
    for (mean, place) in means.iter().zip(&mut weights[1..]) {
        mean.store(place);
    }
}

/// The coefficients of four nodes in a row along the last axis.
#[inline(always)]
fn row<Q: Lane, const C: usize>(numbers: &[f64], start: usize) -> [Q; C] {
    let (numbers, mut row) = (&numbers[start..start + 4 * C], [Q::of(0.0); C]);
    for (index, quad) in row.iter_mut().enumerate() {
        *quad = Q::load(&numbers[4 * index..]);
    }
    row
}

#[inline(always)]
fn rows<Q: Lane, const C: usize>(numbers: &[f64], start: usize, stride: usize) -> [[Q; C]; 4] {
    [
        row(numbers, start),
        row(numbers, start + stride),
        row(numbers, start + 2 * stride),
        row(numbers, start + 3 * stride),
    ]
}

/// The sum along any axis but the last.
#[inline(always)]
pub(super) fn blend<L: Lane>([a, b, c, d]: [L; 4], weights: [L; 4]) -> L {
    d.mul_add(weights[3], c.mul_add(weights[2], b.mul_add(weights[1], a * weights[0])))
}

/// The sum along the last axis, which nothing else overlaps, and so has a shorter chain.
#[inline(always)]
pub(super) fn finish<L: Lane>([a, b, c, d]: [L; 4], weights: [L; 4]) -> L {
    b.mul_add(weights[1], a * weights[0]) + d.mul_add(weights[3], c * weights[2])
}

#[inline(always)]
fn spread<Q: Lane>(&[a, b, c, d]: &[f64; 4]) -> [Q; 4] {
    [Q::of(a), Q::of(b), Q::of(c), Q::of(d)]
}

#[inline(always)]
fn blend_rows<Q: Lane, const C: usize>([a, b, c, d]: &[[Q; C]; 4], weights: &[f64; 4]) -> [Q; C] {
    let mut sum = *a;
    for (index, quad) in sum.iter_mut().enumerate() {
        *quad = blend([a[index], b[index], c[index], d[index]], spread(weights));
    }
    sum
}

/// A row as plain numbers, with room for a quad to begin at its last node.
#[inline(always)]
fn unpacked<Q: Lane, const C: usize>(row: [Q; C]) -> [f64; 16] {
    let mut numbers = [0.0; 16];
    for (index, quad) in row.iter().enumerate() {
        quad.store(&mut numbers[4 * index..]);
    }
    numbers
}

/// The first `C` numbers of the result are the components.
#[inline(always)]
fn finish_row<Q: Lane, const C: usize>(row: &[f64; 16], weights: &[f64; 4]) -> [f64; 4] {
    let nodes = [Q::load(row), Q::load(&row[C..]), Q::load(&row[2 * C..]), Q::load(&row[3 * C..])];
    let mut sum = [0.0; 4];
    finish(nodes, spread(weights)).store(&mut sum);
    sum
}

impl Grid {
    /// Hands the number and the value of each tap to `emit`. Taps in order share their partial sums.
    #[inline(always)]
    pub(super) fn contract<Q: Lane, const D: usize, const C: usize, const KEYS: usize>(
        &self,
        place: usize,
        weights: &[[[f64; 4]; KEYS]; D],
        (taps, along): (&[Tap], Option<u8>),
        mut emit: impl FnMut(usize, f64),
    ) {
        let (numbers, [start, outer, middle]) =
            (&self.coefficients[..], [place * C, self.strides[0] * C, self.strides[1] * C]);
        let (mut plane, mut line, mut keys) = ([[Q::of(0.0); C]; 4], [0.0; 16], [usize::MAX; 2]);
        for (index, &tap) in taps.iter().enumerate() {
            let wanted =
                [key(tap, 0, along) % KEYS, if D == 3 { key(tap, 1, along) % KEYS } else { 0 }];
            if D == 3 && wanted[0] != keys[0] {
                for (row, sum) in plane.iter_mut().enumerate() {
                    *sum = blend_rows(
                        &rows(numbers, start + row * middle, outer),
                        &weights[0][wanted[0]],
                    );
                }
            }
            if wanted != keys {
                line = unpacked::<Q, C>(match D {
                    1 => row(numbers, start),
                    2 => blend_rows(&rows(numbers, start, outer), &weights[0][wanted[0]]),
                    _ => blend_rows(&plane, &weights[1][wanted[1]]),
                });
            }
            keys = wanted;
            let components =
                finish_row::<Q, C>(&line, &weights[D - 1][key(tap, D - 1, along) % KEYS]);
            emit(index, components[usize::from(tap.component) % 4]);
        }
    }

    /// The same sums for all values and first derivatives at a point, which is all that Boris and CIDG-B
    /// ask of B. They come by [`first_order_place`], and without a branch take far less long.
    #[inline(always)]
    pub(super) fn contract_first_order<Q: Lane, const D: usize, const C: usize>(
        &self,
        place: usize,
        spots: &[(&Cell, f64); D],
    ) -> [[f64; 4]; 4] {
        let (numbers, [start, outer, middle]) =
            (&self.coefficients[..], [place * C, self.strides[0] * C, self.strides[1] * C]);
        let mut weights = [[[0.0; 4]; 2]; D];
        for (weights, &(cell, t)) in weights.iter_mut().zip(spots) {
            point_weights::<Q>(cell, t, weights);
        }
        // The value, and the derivatives along all but the last axis.
        let mut lines = [row::<Q, C>(numbers, start); 3];
        for row in 0..[0, 1, 4][D - 1] {
            let rows = rows::<Q, C>(numbers, start + row * middle, outer);
            let [value, slope] =
                [blend_rows(&rows, &weights[0][0]), blend_rows(&rows, &weights[0][1])];
            for (line, (term, order)) in lines.iter_mut().zip([(value, 0), (slope, 0), (value, 1)])
            {
                let weight = Q::of(weights[D / 2][order][row]);
                for (sum, term) in line.iter_mut().zip(term) {
                    *sum = match (D, row) {
                        (2, _) => term,
                        (_, 0) => term * weight,
                        _ => term.mul_add(weight, *sum),
                    };
                }
            }
        }
        let (mut results, [value, slope]) = ([[0.0; 4]; 4], &weights[D - 1]);
        for (result, line) in results.iter_mut().zip(lines).take(D) {
            *result = finish_row::<Q, C>(&unpacked(line), value);
        }
        results[D] = finish_row::<Q, C>(&unpacked(lines[0]), slope);
        results
    }
}

/// Where a tap is among the results of [`Grid::contract_first_order`].
#[inline(always)]
pub(super) fn first_order_place(Tap { orders: [x, y, z], component, .. }: Tap) -> usize {
    usize::from(4 * (x + 2 * y + 3 * z) + component) % 16
}
