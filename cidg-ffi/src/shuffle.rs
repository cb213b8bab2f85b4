//! Transposes one block's worth of a host's array.

use cidg_core::__private::BLOCK;

/// One component of a block.
pub type Row = [f64; BLOCK];

/// Copies between [`BLOCK`] times a `double[N]` at any alignment and `N` rows. `N` is 1, 3 or 6.
///
/// The particles are `stride` bytes apart, or without gaps if that is `None`.
pub trait Shuffle {
    /// # Safety
    /// `source` can be read, and the CPU has this type's instructions.
    unsafe fn split<const N: usize>(source: *const f64, stride: Option<isize>, rows: &mut [Row]);
    /// # Safety
    /// `target` can be written, and the CPU has this type's instructions.
    unsafe fn weave<const N: usize>(rows: &[Row], target: *mut f64, stride: Option<isize>);
}

/// The bytes from the first particle to the one in `slot`.
#[inline(always)]
fn offset<const N: usize>(slot: usize, stride: Option<isize>) -> isize {
    slot as isize * stride.unwrap_or(size_of::<[f64; N]>() as isize)
}

/// Loops with constant strides, which the compiler vectorises for the function that they end up in.
pub struct Loops;

impl Shuffle for Loops {
    #[inline(always)]
    unsafe fn split<const N: usize>(source: *const f64, stride: Option<isize>, rows: &mut [Row]) {
        for slot in 0..BLOCK {
            for (component, row) in rows[..N].iter_mut().enumerate() {
                let address = source.wrapping_byte_offset(offset::<N>(slot, stride));
                // SAFETY: as required.
                row[slot] = unsafe { address.add(component).read_unaligned() };
            }
        }
    }

    #[inline(always)]
    unsafe fn weave<const N: usize>(rows: &[Row], target: *mut f64, stride: Option<isize>) {
        for slot in 0..BLOCK {
            for (component, row) in rows[..N].iter().enumerate() {
                let address = target.wrapping_byte_offset(offset::<N>(slot, stride));
                // SAFETY: as required.
                unsafe { address.add(component).write_unaligned(row[slot]) };
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub use avx512::Avx512;

#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;

    use super::{BLOCK, Row, Shuffle, offset};

    /// Permutes of whole registers. From [`Loops`](super::Loops) the compiler would make gather
    /// instructions here, which take three times as long.
    pub struct Avx512;

    const WIDTH: usize = 8;
    type Indices = [i64; WIDTH];

    impl Shuffle for Avx512 {
        #[inline(always)]
        unsafe fn split<const N: usize>(
            source: *const f64,
            stride: Option<isize>,
            rows: &mut [Row],
        ) {
            for slot in (0..BLOCK).step_by(WIDTH) {
                // SAFETY: as required. A row has WIDTH values from `slot` on.
                unsafe {
                    let mut woven = [_mm512_setzero_pd(); 6];
                    for (i, register) in woven[..N].iter_mut().enumerate() {
                        for (mask, bytes) in pieces::<N>(i, stride) {
                            let address =
                                source.wrapping_byte_offset(offset::<N>(slot, stride) + bytes);
                            *register = _mm512_mask_loadu_pd(*register, mask, address);
                        }
                    }
                    let [a, b, c, d, e, f] = woven;
                    let split = match N {
                        1 => woven,
                        3 => {
                            let [x, y, z] = permute3([a, b, c], &SPLIT);
                            [x, y, z, d, e, f]
                        }
                        _ => {
                            let ([a, b], [c, d]) = (permute2(a, b, &UNZIP), permute2(c, d, &UNZIP));
                            let [e, f] = permute2(e, f, &UNZIP);
                            let [x, z, v] = permute3([a, c, e], &SPLIT);
                            let [y, u, w] = permute3([b, d, f], &SPLIT);
                            [x, y, z, u, v, w]
                        }
                    };
                    for (row, register) in rows[..N].iter_mut().zip(&split) {
                        _mm512_storeu_pd(row.as_mut_ptr().add(slot), *register);
                    }
                }
            }
        }

        #[inline(always)]
        unsafe fn weave<const N: usize>(rows: &[Row], target: *mut f64, stride: Option<isize>) {
            for slot in (0..BLOCK).step_by(WIDTH) {
                // SAFETY: as required. A row has WIDTH values from `slot` on.
                unsafe {
                    let mut split = [_mm512_setzero_pd(); 6];
                    for (row, register) in rows[..N].iter().zip(&mut split) {
                        *register = _mm512_loadu_pd(row.as_ptr().add(slot));
                    }
                    let [x, y, z, u, v, w] = split;
                    let woven = match N {
                        1 => split,
                        3 => {
                            let [a, b, c] = permute3([x, y, z], &WEAVE);
                            [a, b, c, u, v, w]
                        }
                        _ => {
                            let [a, c, e] = permute3([x, z, v], &WEAVE);
                            let [b, d, f] = permute3([y, u, w], &WEAVE);
                            let ([a, b], [c, d]) = (permute2(a, b, &ZIP), permute2(c, d, &ZIP));
                            let [e, f] = permute2(e, f, &ZIP);
                            [a, b, c, d, e, f]
                        }
                    };
                    for (i, register) in woven[..N].iter().enumerate() {
                        for (mask, bytes) in pieces::<N>(i, stride) {
                            let address =
                                target.wrapping_byte_offset(offset::<N>(slot, stride) + bytes);
                            _mm512_mask_storeu_pd(address, mask, *register);
                        }
                    }
                }
            }
        }
    }

    /// The accesses that make up register `i` of the particles without their gaps: the lanes of
    /// each, and the bytes from the first particle to its lane 0. Other lanes touch no memory.
    #[inline(always)]
    fn pieces<const N: usize>(
        i: usize,
        stride: Option<isize>,
    ) -> impl Iterator<Item = (u8, isize)> {
        let first = WIDTH * i / N;
        let last = if stride.is_some() { (WIDTH * i + WIDTH - 1) / N } else { first };
        (first..last + 1).map(move |slot| {
            let lanes = ((1_u64 << N) - 1) << (N * slot) >> (WIDTH * i);
            let lead = (size_of::<f64>() * WIDTH * i) as isize - offset::<N>(slot, None);
            (stride.map_or(u8::MAX, |_| lanes as u8), offset::<N>(slot, stride) + lead)
        })
    }

    const UNZIP: [Indices; 2] = transposition(2);
    const ZIP: [Indices; 2] = transposition(WIDTH);
    const SPLIT: [Indices; 3] = transposition(3);
    const WEAVE: [Indices; 3] = transposition(WIDTH);

    /// Where each value comes from when `R` registers, read as a matrix with rows of `columns`
    /// values, are transposed.
    const fn transposition<const R: usize>(columns: usize) -> [Indices; R] {
        let (rows, mut sources, mut i) = (R * WIDTH / columns, [[0; WIDTH]; R], 0);
        while i < R * WIDTH {
            sources[i / WIDTH][i % WIDTH] = (i % rows * columns + i / rows) as i64;
            i += 1;
        }
        sources
    }

    #[inline(always)]
    unsafe fn permute2(a: __m512d, b: __m512d, sources: &[Indices; 2]) -> [__m512d; 2] {
        let mut permuted = [a; 2];
        for (register, sources) in permuted.iter_mut().zip(sources) {
            // SAFETY: the caller vouches for the CPU.
            *register =
                unsafe { _mm512_permutex2var_pd(a, _mm512_loadu_epi64(sources.as_ptr()), b) };
        }
        permuted
    }

    #[inline(always)]
    unsafe fn permute3([a, b, c]: [__m512d; 3], sources: &[Indices; 3]) -> [__m512d; 3] {
        let mut permuted = [a; 3];
        for (register, sources) in permuted.iter_mut().zip(sources) {
            // SAFETY: the caller vouches for the CPU.
            *register = unsafe {
                let sources = _mm512_loadu_epi64(sources.as_ptr());
                let from_c = _mm512_cmpge_epi64_mask(sources, _mm512_set1_epi64(2 * WIDTH as i64));
                _mm512_mask_permutexvar_pd(
                    _mm512_permutex2var_pd(a, sources, b),
                    from_c,
                    sources,
                    c,
                )
            };
        }
        permuted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip<S: Shuffle, const N: usize>(doubles_apart: Option<usize>) {
        let pitch = doubles_apart.unwrap_or(N);
        let stride = doubles_apart.map(|pitch| 8 * pitch as isize);
        let source: Vec<f64> = (1..=BLOCK * pitch).map(|i| i as f64).collect();
        let (mut rows, mut target) = ([[0.0; BLOCK]; N], vec![0.0; source.len()]);
        // SAFETY: both arrays hold a block, and the caller has checked the CPU.
        unsafe {
            S::split::<N>(source.as_ptr(), stride, &mut rows);
            S::weave::<N>(&rows, target.as_mut_ptr(), stride);
        }
        for (i, (&value, &copy)) in source.iter().zip(&target).enumerate() {
            match rows.get(i % pitch) {
                Some(row) => assert_eq!([row[i / pitch], copy], [value; 2]),
                None => assert_eq!(copy, 0.0, "a gap was written"),
            }
        }
    }

    fn every_layout<S: Shuffle>() {
        round_trip::<S, 1>(None);
        round_trip::<S, 3>(None);
        round_trip::<S, 6>(None);
        round_trip::<S, 6>(Some(7));
    }

    #[test]
    fn rows_hold_the_components_and_gaps_are_left_alone() {
        every_layout::<Loops>();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512f") {
            every_layout::<Avx512>();
        }
    }
}
