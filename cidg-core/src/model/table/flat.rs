//! A table as plain numbers, for C and for another build of cidg.
//!
//! They begin with the counts of variables and components, the three strides, and where each of the three
//! axes, the coefficients, the holes and the end are. An axis has its count of cells, its period or 0, its
//! density, its nodes, and the powers of each cell.

use std::sync::Arc;

use super::axis::{Axis, Basis};
use super::{Grid, Table};
use crate::numbers::lane::InstructionSet;

const HEAD: usize = 11;

impl Table {
    pub(crate) fn flatten(&self, numbers: &mut Vec<f64>) {
        let (Grid { axes, components, coefficients, strides: [a, b, c], holes, .. }, start) =
            (&*self.0, numbers.len());
        numbers.extend([axes.len(), *components, *a, *b, *c].map(|count| count as f64));
        numbers.resize(start + HEAD, 0.0);
        let mark = |numbers: &mut Vec<f64>, place: usize| {
            numbers[start + place] = (numbers.len() - start) as f64
        };
        for (index, axis) in axes.iter().enumerate() {
            mark(numbers, 5 + index);
            numbers.extend([axis.cells.len() as f64, axis.period.unwrap_or(0.0), axis.density]);
            numbers.extend(&axis.nodes);
            numbers.extend(axis.cells.iter().flat_map(|cell| cell.powers.as_flattened()));
        }
        mark(numbers, 8);
        numbers.extend(coefficients);
        mark(numbers, 9);
        numbers.extend(holes.iter().map(|&is_hole| f64::from(is_hole)));
        mark(numbers, 10);
    }

    pub(crate) fn unflatten(numbers: &[f64]) -> Option<Self> {
        let head = numbers.first_chunk::<HEAD>()?.map(|count| count as usize);
        let [variables, components, a, b, c, .., coefficients, holes, end] = head;
        let basis = |&place: &usize| {
            let (&[cells, period, _], nodes) = numbers.get(place..)?.split_first_chunk()?;
            let axis = Axis::new(nodes.get(..=cells as usize)?.iter().copied());
            Basis::new(&if period > 0.0 { axis.with_period(period) } else { axis }).ok()
        };
        Some(Self(Arc::new(Grid {
            axes: head[5..8].get(..variables)?.iter().map(basis).collect::<Option<_>>()?,
            components,
            coefficients: numbers.get(coefficients..holes)?.to_vec(),
            strides: [a, b, c],
            holes: numbers.get(holes..end)?.iter().map(|&mark| mark != 0.0).collect(),
            instruction_set: InstructionSet::best(),
        })))
    }
}
