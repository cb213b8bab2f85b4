//! Copies particles between a host's arrays and a block.
//!
//! A host that takes one step a call pays for this in every step. So each call chooses, once, a
//! pair of small functions that are compiled for its layout and for the CPU.

use crate::arrays::{Column, Vectors};
use crate::shuffle::{Loops, Row, Shuffle};
use cidg_core::__private::BLOCK;

const CACHE_LINE: usize = 64;

type Columns = [Column<f64>; 6];

/// The six columns of position and velocity, or of their carries.
pub struct Sextet {
    columns: Columns,
    /// `None` for a layout that has to be copied number by number.
    copier: Option<Copier>,
}

/// Copies the whole block that starts at some particle.
struct Copier {
    gather: unsafe fn(&Columns, usize, &mut [Row; 6]),
    scatter: unsafe fn(&Columns, usize, &[Row; 6]),
}

impl Sextet {
    pub fn new(&[x, y, z]: &Vectors, &[u, v, w]: &Vectors) -> Self {
        let columns = [x, y, z, u, v, w];
        let adjacent = |columns: &[Column<f64>]| {
            let first = columns[0];
            (columns.iter().enumerate())
                .all(|(i, it)| it.data == first.data.wrapping_add(i) && it.stride == first.stride)
        };
        let dense = |columns: &[Column<f64>]| {
            adjacent(columns) && columns[0].stride == (columns.len() * size_of::<f64>()) as isize
        };
        let copier = if columns.chunks(1).all(dense) {
            Some(Copier::new::<1, true>())
        } else if columns.chunks(3).all(dense) {
            Some(Copier::new::<3, true>())
        } else if dense(&columns) {
            Some(Copier::new::<6, true>())
        } else {
            adjacent(&columns).then(Copier::new::<6, false>)
        };
        Self { columns, copier }
    }

    /// Zeros for any number of particles. It must never be scattered to.
    pub fn zeros() -> Self {
        static ZEROS: Row = [0.0; BLOCK];
        let column = Column { data: ZEROS.as_ptr().cast_mut(), stride: 0 };
        Self { columns: [column; 6], copier: Some(Copier::new::<1, true>()) }
    }

    /// The first particle that begins a cache line, or 0 if none in the first block does.
    pub fn first_aligned(&self) -> usize {
        (0..BLOCK).find(|&i| self.columns[0].at(i).addr().is_multiple_of(CACHE_LINE)).unwrap_or(0)
    }

    /// Reads `count` ≤ [`BLOCK`] particles from `first` on into six rows.
    ///
    /// # Safety
    /// The columns hold these particles, and no other thread writes them.
    #[inline]
    pub unsafe fn gather(&self, first: usize, count: usize, rows: &mut [Row; 6]) {
        // SAFETY: as required. The copier suits the columns and the CPU.
        unsafe {
            match &self.copier {
                Some(copier) if count == BLOCK => (copier.gather)(&self.columns, first, rows),
                _ => gather_each(&self.columns, first, count, rows),
            }
        }
    }

    /// The inverse of [`gather`](Self::gather).
    ///
    /// # Safety
    /// The columns hold these particles, and no other thread uses them.
    #[inline]
    pub unsafe fn scatter(&self, first: usize, count: usize, rows: &[Row; 6]) {
        // SAFETY: as required. The copier suits the columns and the CPU.
        unsafe {
            match &self.copier {
                Some(copier) if count == BLOCK => (copier.scatter)(&self.columns, first, rows),
                _ => scatter_each(&self.columns, first, count, rows),
            }
        }
    }
}

#[inline(never)]
unsafe fn gather_each(columns: &Columns, first: usize, count: usize, rows: &mut [Row; 6]) {
    for (row, column) in rows.iter_mut().zip(columns) {
        for (slot, value) in row[..count].iter_mut().enumerate() {
            // SAFETY: as for `Sextet::gather`.
            *value = unsafe { column.get(first + slot) };
        }
    }
}

#[inline(never)]
unsafe fn scatter_each(columns: &Columns, first: usize, count: usize, rows: &[Row; 6]) {
    for (row, column) in rows.iter().zip(columns) {
        for (slot, &value) in row[..count].iter().enumerate() {
            // SAFETY: as for `Sextet::scatter`.
            unsafe { column.set(first + slot, value) };
        }
    }
}

/// Starts to fetch the next block, which need not exist.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn prefetch<const N: usize>(next: *const f64, stride: Option<isize>) {
    let lines = size_of::<[Row; N]>() / CACHE_LINE;
    let (count, step) = stride.map_or((lines, CACHE_LINE as isize), |stride| (BLOCK, stride));
    #[cfg(target_arch = "x86_64")]
    for i in 0..count as isize {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(next.wrapping_byte_offset(i * step).cast()) };
    }
}

/// A [`Copier`] that uses a [`Shuffle`], in functions with some attribute.
macro_rules! copier {
    ($(#[$attribute:meta])? $shuffle:ty) => {{
        $(#[$attribute])?
        unsafe fn gather<const N: usize, const DENSE: bool>(
            columns: &Columns,
            first: usize,
            rows: &mut [Row; 6],
        ) {
            for i in 0..6 / N {
                let column = columns[N * i];
                let stride = (!DENSE).then_some(column.stride);
                prefetch::<N>(column.at(first + BLOCK), stride);
                // SAFETY: as for `Sextet::gather`.
                unsafe { <$shuffle>::split::<N>(column.at(first), stride, &mut rows[N * i..]) };
            }
        }

        $(#[$attribute])?
        unsafe fn scatter<const N: usize, const DENSE: bool>(
            columns: &Columns,
            first: usize,
            rows: &[Row; 6],
        ) {
            for i in 0..6 / N {
                let column = columns[N * i];
                let stride = (!DENSE).then_some(column.stride);
                // SAFETY: as for `Sextet::scatter`.
                unsafe { <$shuffle>::weave::<N>(&rows[N * i..], column.at(first), stride) };
            }
        }

        Copier { gather: gather::<N, DENSE>, scatter: scatter::<N, DENSE> }
    }};
}

impl Copier {
    /// For arrays with a `double[N]` for each particle, which are `DENSE` if that is all.
    fn new<const N: usize, const DENSE: bool>() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let level = fearless_simd::Level::new();
            if level.as_avx512().is_some() {
                return copier!(
                    #[target_feature(enable = "avx512f")]
                    super::shuffle::Avx512
                );
            } else if level.as_avx2().is_some() {
                return copier!(
                    #[target_feature(enable = "avx2")]
                    Loops
                );
            }
        }
        copier!(Loops)
    }
}
