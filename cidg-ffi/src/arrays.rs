//! A host's arrays, and the checks that they pass before anything is written.

use std::fmt;

use crate::boundary::{Failure, Status};

/// One value for each particle, `stride` bytes apart and at any alignment.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Column<T> {
    pub data: *mut T,
    pub stride: isize,
}

/// `cidg_vectors`.
pub type Vectors = [Column<f64>; 3];

/// `cidg_particles`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Particles {
    pub count: usize,
    /// Position, velocity and the carries of both, in the order of a `State`.
    pub vectors: [Vectors; 4],
    pub status: Column<Status>,
    pub steps_taken: Column<i64>,
    pub first_number: usize,
    pub options: u32,
}

impl Particles {
    pub fn keeps_carries(&self) -> bool {
        self.vectors[2..].as_flattened().iter().any(|column| !column.data.is_null())
    }
}

/// `CIDG_CONTINUE`, the only option so far.
pub const CONTINUE: u32 = 1;

impl<T: Copy> Column<T> {
    const PACKED: isize = size_of::<T>() as isize;

    /// A plain array.
    #[inline(always)]
    pub fn packed(data: *mut T) -> Self {
        Self { data, stride: Self::PACKED }
    }

    #[inline(always)]
    pub fn is_packed(&self) -> bool {
        self.stride == Self::PACKED
    }

    /// An array that a host may leave out, and whose stride it may leave at 0 for a plain array.
    pub fn optional(self) -> Option<Self> {
        let column = if self.stride == 0 { Self::packed(self.data) } else { self };
        (!self.data.is_null()).then_some(column)
    }

    /// Where the value of a particle is.
    #[inline(always)]
    pub fn at(&self, index: usize) -> *mut T {
        self.data.wrapping_byte_offset(self.stride.wrapping_mul(index as isize))
    }

    /// # Safety
    /// The array has more than `index` values, and no other thread writes this one.
    #[inline(always)]
    pub unsafe fn get(&self, index: usize) -> T {
        // SAFETY: as required.
        unsafe { self.at(index).read_unaligned() }
    }

    /// # Safety
    /// The array has more than `index` values, and no other thread uses this one.
    #[inline(always)]
    pub unsafe fn set(&self, index: usize, value: T) {
        // SAFETY: as required.
        unsafe { self.at(index).write_unaligned(value) }
    }
}

/// # Safety
/// As for [`Column::get`].
pub unsafe fn vector(vectors: &Vectors, index: usize) -> [f64; 3] {
    // SAFETY: as required.
    vectors.map(|column| unsafe { column.get(index) })
}

/// # Safety
/// As for [`Column::set`].
pub unsafe fn set_vector(vectors: &Vectors, index: usize, value: [f64; 3]) {
    for (column, component) in vectors.iter().zip(value) {
        // SAFETY: as required.
        unsafe { column.set(index, component) };
    }
}

/// What a call does with an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// The arrays of one call, each of `count` > 0 values. One that is written shares no byte.
pub struct Survey {
    count: usize,
    extents: Vec<Extent>,
}

impl Survey {
    pub fn new(count: usize) -> Self {
        Self { count, extents: Vec::with_capacity(14) }
    }

    pub fn column<T>(
        &mut self,
        name: &'static str,
        column: Column<T>,
        access: Access,
    ) -> Result<(), Failure> {
        self.add(Name(name, ""), column.data.addr(), column.stride, size_of::<T>(), access)
    }

    pub fn vectors(
        &mut self,
        name: &'static str,
        vectors: &Vectors,
        access: Access,
    ) -> Result<(), Failure> {
        vectors.iter().zip([".x", ".y", ".z"]).try_for_each(|(column, axis)| {
            self.add(Name(name, axis), column.data.addr(), column.stride, size_of::<f64>(), access)
        })
    }

    fn add(
        &mut self,
        name: Name,
        address: usize,
        stride: isize,
        size: usize,
        access: Access,
    ) -> Result<(), Failure> {
        let count = self.count;
        if address == 0 {
            return Err(Failure::null(&name.to_string()));
        }
        let (start, end) = bounds(address, stride, size, count).ok_or_else(|| {
            Failure::invalid(format!(
                "{name} cannot hold {count} values with a stride of {stride} bytes: \
                 they would not fit in memory (is the count negative?)"
            ))
        })?;
        // Only an input can repeat one value for all particles.
        let repeats = count == 1 || (stride == 0 && access == Access::Read);
        if !repeats && stride.unsigned_abs() < size {
            return Err(Failure::invalid(format!(
                "the stride of {name} is {stride}, but each value takes {size} bytes: \
                 give strides in bytes"
            )));
        }
        let pitch = if repeats { size } else { stride.unsigned_abs() };
        let extent = Extent { name, start, end, pitch, size, access };
        let clash = self.extents.iter().find(|other| {
            (access == Access::Write || other.access == Access::Write) && extent.overlaps(other)
        });
        if let Some(Extent { name: other, .. }) = clash {
            return Err(Failure::invalid(format!(
                "{other} and {name} overlap in memory: check their pointers and strides, \
                 and the count of {count}"
            )));
        }
        self.extents.push(extent);
        Ok(())
    }
}

/// The lowest address of an array and the one after its highest, if an allocation can be so large.
fn bounds(address: usize, stride: isize, size: usize, count: usize) -> Option<(usize, usize)> {
    let last = address.checked_add_signed(stride.checked_mul((count - 1).try_into().ok()?)?)?;
    let (start, end) = (address.min(last), address.max(last).checked_add(size)?);
    (start != 0 && isize::try_from(end - start).is_ok()).then_some((start, end))
}

#[derive(Clone, Copy)]
struct Name(&'static str, &'static str);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}

/// Values of `size` bytes, one in every `pitch` ≥ `size` bytes, from `start` to `end`.
struct Extent {
    name: Name,
    start: usize,
    end: usize,
    pitch: usize,
    size: usize,
    access: Access,
}

impl Extent {
    fn overlaps(&self, other: &Self) -> bool {
        if self.end <= other.start || other.end <= self.start {
            return false;
        }
        let (early, late) = if self.start <= other.start { (self, other) } else { (other, self) };
        let hits = |address: usize| {
            let phase = (address - early.start) % early.pitch;
            phase < early.size || early.pitch - phase < late.size
        };
        if early.pitch == late.pitch {
            // Fields of one array of structs: the first particle stands for all.
            hits(late.start)
        } else {
            (late.start..late.end.min(early.end)).step_by(late.pitch).any(hits)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlap_is_judged_as_a_comparison_of_all_bytes_would() {
        let strides = [-24, -12, -8, 8, 12, 16, 20, 24, 40];
        let bytes = |address: isize, stride: isize, size: isize, count: usize| -> Vec<isize> {
            (0..count as isize)
                .flat_map(|i| (0..size).map(move |b| address + i * stride + b))
                .collect()
        };
        for (count, size) in [(1, 8), (2, 4), (3, 8), (4, 4)] {
            for (first, second) in strides.into_iter().flat_map(|a| strides.map(|b| (a, b))) {
                let taken = bytes(1000, first, 8, count);
                for address in 850..1150 {
                    let mut survey = Survey::new(count);
                    survey.add(Name("a", ""), 1000, first, 8, Access::Write).unwrap();
                    let added = survey.add(Name("b", ""), address, second, size, Access::Read);
                    let wanted = bytes(address as isize, second, size as isize, count);
                    let shared = wanted.iter().any(|byte| taken.contains(byte));
                    assert_eq!(added.is_err(), shared, "{count} {first} {second} {address} {size}");
                }
            }
        }
    }

    #[test]
    fn an_array_must_fit_in_memory() {
        assert_eq!(bounds(1000, -8, 8, 3), Some((984, 1008)));
        assert_eq!(bounds(1000, -8, 8, 200), None);
        assert_eq!(bounds(1000, 8, 8, usize::MAX), None);
        assert_eq!(bounds(1000, 8, 8, usize::MAX / 8), None);
        assert_eq!(bounds(1000, isize::MIN, 8, 2), None);
    }
}
