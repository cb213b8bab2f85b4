//! What a kernel holds beside its numbers: tables, and lists whose length only the run time knows.

use std::sync::Arc;

use cidg_ir::graph::Tap;

use super::table::{Inputs, MAX_INPUTS, Request, Spline, Table};
use crate::numbers::lane::{Lane, MAX_WIDTH};

/// The graph knows a table or a row by its number, which is a parameter like any other.
#[derive(Clone, Default)]
pub struct Data {
    tables: Vec<Table>,
    lists: Vec<List>,
}

#[derive(Clone, Default)]
struct List {
    rows: usize,
    width: usize,
    numbers: Arc<Vec<f64>>,
}

/// The first lane, for a number that all share.
#[inline(always)]
fn shared<L: Lane>(number: L) -> usize {
    let mut lanes = [0.0; MAX_WIDTH];
    number.store(&mut lanes);
    lanes[0] as usize
}

impl Data {
    pub(super) const NONE: &Self = &Self { tables: Vec::new(), lists: Vec::new() };

    /// The number of a table, which is added if it is new.
    pub fn table(&mut self, table: &Table) -> f64 {
        let known = self.tables.iter().position(|own| own.is(table));
        known.unwrap_or_else(|| {
            self.tables.push(table.clone());
            self.tables.len() - 1
        }) as f64
    }

    /// The same for a model's own.
    pub fn spline<const N: usize, T>(&mut self, spline: &Spline<N, T>) -> f64 {
        self.table(&spline.0)
    }

    /// Adds a row to a list, all of whose rows have its length.
    pub fn push(&mut self, list: u32, row: &[f64]) {
        let list = self.list(list);
        (list.rows, list.width) = (list.rows + 1, row.len());
        Arc::make_mut(&mut list.numbers).extend(row);
    }

    /// The number of a list's rows so far.
    pub fn rows(&mut self, list: u32) -> f64 {
        self.list(list).rows as f64
    }

    fn list(&mut self, list: u32) -> &mut List {
        self.lists.resize_with(self.lists.len().max(list as usize + 1), List::default);
        &mut self.lists[list as usize]
    }

    /// The numbers of tables and of lists.
    pub fn counts(&self) -> [usize; 2] {
        [self.tables.len(), self.lists.len()]
    }

    /// All of it as plain numbers, for C and for another build of cidg, which must go on reading this layout.
    ///
    /// They begin with the [`counts`](Self::counts), and where each table and each list is. A list has
    /// its rows, its width and its numbers.
    pub fn flatten(&self) -> Vec<f64> {
        let mut numbers = self.counts().map(|count| count as f64).to_vec();
        numbers.resize(2 + self.tables.len() + self.lists.len(), 0.0);
        for (index, table) in self.tables.iter().enumerate() {
            numbers[2 + index] = numbers.len() as f64;
            table.flatten(&mut numbers);
        }
        for (index, list) in self.lists.iter().enumerate() {
            numbers[2 + self.tables.len() + index] = numbers.len() as f64;
            numbers.extend([list.rows as f64, list.width as f64].iter().chain(&*list.numbers));
        }
        numbers
    }

    /// The inverse of [`flatten`](Self::flatten).
    pub fn unflatten(numbers: &[f64]) -> Option<Self> {
        let [tables, lists] = numbers.first_chunk()?.map(|count| count as usize);
        let part = |index: usize| numbers.get(*numbers.get(2 + index)? as usize..);
        let list = |index| {
            let (counts, rest) = part(tables + index)?.split_first_chunk()?;
            let [rows, width] = counts.map(|count| count as usize);
            Some(List { rows, width, numbers: Arc::new(rest.get(..rows * width)?.to_vec()) })
        };
        Some(Self {
            tables: (0..tables)
                .map(|index| Table::unflatten(part(index)?))
                .collect::<Option<_>>()?,
            lists: (0..lists).map(list).collect::<Option<_>>()?,
        })
    }

    /// Its own, and then those of `other`. Its lists are at least so many.
    pub(super) fn followed_by(&self, lists: usize, other: &Self) -> Self {
        let mut both = self.clone();
        both.lists.resize_with(lists, List::default);
        both.tables.extend_from_slice(&other.tables);
        both.lists.extend_from_slice(&other.lists);
        both
    }

    /// The rows from the first up to the end. A branch that the parameters rule out has none.
    #[inline(always)]
    pub(super) fn each_row(
        &self,
        list: u32,
        [first, end]: [usize; 2],
    ) -> impl Iterator<Item = &[f64]> {
        let list = self.lists.get(list as usize);
        let (numbers, width) = list.map_or((&[][..], 0), |list| (&list.numbers[..], list.width));
        (first..end).map(move |row| &numbers[row * width..][..width])
    }

    /// The sums of `terms` over some rows of a list.
    #[inline(always)]
    pub fn total<L: Lane, const N: usize>(
        &self,
        list: u32,
        [first, end]: [L; 2],
        mut terms: impl FnMut(&[f64]) -> [L; N],
    ) -> [L; N] {
        let mut sums = [L::of(0.0); N];
        for row in self.each_row(list, [shared(first), shared(end)]) {
            for (sum, term) in sums.iter_mut().zip(terms(row)) {
                *sum = *sum + term;
            }
        }
        sums
    }

    /// What the `taps` give. The operands are those of a lookup in the graph.
    #[inline(always)]
    pub fn look_up<L: Lane, const M: usize, const N: usize>(
        &self,
        operands: [L; M],
        along: Option<u8>,
        taps: &[Tap; N],
    ) -> [L; N] {
        let (mut inputs, mut outputs) = ([[0.0; MAX_WIDTH]; MAX_INPUTS], [[0.0; MAX_WIDTH]; N]);
        for (input, operand) in inputs.iter_mut().zip(&operands[1..]) {
            operand.store(input);
        }
        let places = const { &Request::in_order::<N>() };
        let outputs = outputs.as_flattened_mut();
        self.read(
            shared(operands[0]),
            &Request { along, taps, places, lanes: L::WIDTH },
            &inputs[..M - 1],
            outputs,
        );
        let mut results = [L::of(0.0); N];
        for (index, result) in results.iter_mut().enumerate() {
            *result = L::load(&outputs[index * L::WIDTH..]);
        }
        results
    }

    #[inline]
    pub(super) fn read(
        &self,
        table: usize,
        request: &Request<'_>,
        inputs: &Inputs,
        outputs: &mut [f64],
    ) {
        match self.tables.get(table) {
            Some(table) => table.read(request, inputs, outputs),
            None => (0..request.lanes).for_each(|lane| request.refuse(lane, outputs)),
        }
    }
}
