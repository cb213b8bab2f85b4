//! The host's side of the ABI, through which the Python package calls libraries of any version.
//!
//! An old library's description ends early, so no reference to a whole one is ever made. Every `unsafe`
//! block here reads an entry point of version 1, and calls it as `cidg.h` describes.

use std::ffi::{CStr, CString, c_char};
use std::ptr;

use crate::arrays::{CONTINUE, Column, Particles, Vectors};
use crate::boundary::{Failure, Report, Status};
use crate::description::Description;
use crate::handle::Handle;

/// An exported model.
#[derive(Clone, Copy)]
pub struct Library(pub(crate) *const Description);

// SAFETY: a description never changes.
unsafe impl Send for Library {}
// SAFETY: as for `Send`.
unsafe impl Sync for Library {}

fn c_string(name: &str) -> Result<CString, Failure> {
    CString::new(name).map_err(|_| Failure::invalid(format!("the name {name:?} contains a NUL")))
}

/// # Safety
/// `text` is null or ends in NUL.
unsafe fn string(text: *const c_char) -> Option<String> {
    // SAFETY: as required.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

impl Library {
    /// # Safety
    /// The address is what a `cidg_model_…` function returned, and its library is never unloaded.
    pub unsafe fn at(address: usize) -> Self {
        Self(ptr::with_exposed_provenance(address))
    }

    fn version(self) -> u32 {
        // SAFETY: see the top of this file.
        unsafe { (*self.0).abi_version }
    }

    /// The name in its export line.
    pub fn name(self) -> String {
        // SAFETY: see the top of this file.
        unsafe { string((*self.0).name) }.unwrap_or_default()
    }

    /// The names of its parameters.
    pub fn parameters(self) -> Vec<String> {
        // SAFETY: see the top of this file.
        (0..)
            .map_while(|index| unsafe { string(((*self.0).parameter_name)(self.0, index)) })
            .collect()
    }

    /// The names of its methods.
    pub fn methods(self) -> Vec<String> {
        // SAFETY: see the top of this file.
        (0..).map_while(|index| unsafe { string(((*self.0).method_name)(self.0, index)) }).collect()
    }

    /// A stepper with some parameters changed.
    pub fn stepper(
        self,
        method: &str,
        [step_size, charge_to_mass]: [f64; 2],
        changes: &[(String, f64)],
    ) -> Result<Client, Failure> {
        let (method, mut handle) = (c_string(method)?, ptr::null_mut());
        let names =
            changes.iter().map(|(name, _)| c_string(name)).collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
        let values: Vec<f64> = changes.iter().map(|(_, value)| *value).collect();
        // SAFETY: see the top of this file.
        Report::of(|report| unsafe {
            ((*self.0).create)(
                self.0,
                1,
                method.as_ptr(),
                step_size,
                charge_to_mass,
                &mut handle,
                report,
            )
        })?;
        let client = Client { library: self, handle };
        // SAFETY: see the top of this file.
        Report::of(|report| unsafe {
            ((*self.0).set_parameters)(
                handle,
                values.len(),
                pointers.as_ptr(),
                values.as_ptr(),
                report,
            )
        })?;
        Ok(client)
    }
}

/// A library's stepper.
pub struct Client {
    pub(crate) library: Library,
    pub(crate) handle: *mut Handle,
}

// SAFETY: threads may share a stepper that nothing changes.
unsafe impl Send for Client {}
// SAFETY: as for `Send`.
unsafe impl Sync for Client {}

/// Some particles. All slices have one length.
pub struct Batch<'a> {
    /// Position, velocity and the carries of both.
    pub vectors: [&'a mut [[f64; 3]]; 4],
    /// Each one's `cidg_status`.
    pub status: &'a mut [i32],
    /// Each one's count of steps.
    pub steps_taken: &'a mut [i64],
    /// What messages call the first.
    pub first_number: usize,
}

/// # Panics
/// Unless there are so many.
fn interleaved(vectors: *const [[f64; 3]], count: usize) -> Vectors {
    assert_eq!(vectors.len(), count);
    let first = vectors.cast::<f64>().cast_mut();
    [0, 1, 2].map(|axis| Column {
        data: first.wrapping_add(axis),
        stride: size_of::<[f64; 3]>() as isize,
    })
}

fn particles(count: usize, vectors: [Vectors; 4]) -> Particles {
    let (status, steps_taken) = (Column::packed(ptr::null_mut()), Column::packed(ptr::null_mut()));
    Particles { count, vectors, status, steps_taken, first_number: 0, options: 0 }
}

impl Client {
    /// The value of a parameter.
    pub fn parameter(&self, name: &str) -> Result<f64, Failure> {
        let (name, mut value) = (c_string(name)?, 0.0);
        // SAFETY: see the top of this file.
        Report::of(|report| unsafe {
            ((*self.library.0).get_parameter)(self.handle, name.as_ptr(), &mut value, report)
        })?;
        Ok(value)
    }

    /// Whether it can be [`Imported`](crate::Imported).
    pub fn has_portrait(&self) -> bool {
        self.library.version() >= 2
    }

    /// Whether the calls below serve. They refuse fields that depend on time, even for no particles.
    pub fn is_static(&self) -> bool {
        self.energy(&[], &[], &mut []).is_ok()
    }

    /// Takes steps. If some particles fail, it returns the number of the first and the message about it.
    #[inline]
    pub fn advance(
        &self,
        batch: &mut Batch<'_>,
        steps: u64,
        checks_start: bool,
    ) -> Result<Option<(usize, String)>, Failure> {
        let count = batch.status.len();
        assert_eq!(batch.steps_taken.len(), count);
        let particles = Particles {
            status: Column::packed(batch.status.as_mut_ptr().cast()),
            steps_taken: Column::packed(batch.steps_taken.as_mut_ptr()),
            first_number: batch.first_number,
            options: if checks_start { 0 } else { CONTINUE },
            ..particles(
                count,
                batch
                    .vectors
                    .each_mut()
                    .map(|vectors| interleaved(ptr::from_mut(&mut **vectors), count)),
            )
        };
        // SAFETY: see the top of this file.
        match Report::of(|report| unsafe {
            ((*self.library.0).advance)(self.handle, &particles, steps as i64, report)
        }) {
            Err(Failure { status: Status::PARTICLES_FAILED, message }) => {
                let (whose, cause) = message.split_once(": ").unwrap_or_default();
                let number =
                    whose.trim_start_matches("particle ").parse().unwrap_or(batch.first_number);
                Ok(Some((number, cause.split(" (and ").next().unwrap_or_default().to_owned())))
            }
            outcome => outcome.map(|()| None),
        }
    }

    /// The energy of each particle.
    pub fn energy(
        &self,
        position: &[[f64; 3]],
        velocity: &[[f64; 3]],
        energy: &mut [f64],
    ) -> Result<(), Failure> {
        let ([x, v], none) = (
            [position, velocity].map(|it| interleaved(it, energy.len())),
            [Column::packed(ptr::null_mut()); 3],
        );
        let particles = particles(energy.len(), [x, v, none, none]);
        // SAFETY: see the top of this file.
        Report::of(|report| unsafe {
            ((*self.library.0).energy)(self.handle, &particles, energy.as_mut_ptr(), report)
        })
    }

    /// U, ∇U and B, and the rest of E, which an old library has none of.
    pub fn fields(
        &self,
        position: &[[f64; 3]],
        potential: &mut [f64],
        [gradient, field]: [&mut [[f64; 3]]; 2],
        rest: &mut [[f64; 3]],
    ) -> Result<(), Failure> {
        let (count, library) = (potential.len(), self.library.0);
        let position = interleaved(position, count);
        let [slope, field, whole] =
            [&mut *gradient, field, &mut *rest].map(|it| interleaved(ptr::from_mut(it), count));
        // SAFETY: see the top of this file.
        Report::of(|report| unsafe {
            ((*library).fields)(
                self.handle,
                count,
                &position,
                potential.as_mut_ptr(),
                &slope,
                &field,
                report,
            )
        })?;
        if self.has_portrait() {
            // SAFETY: the version that has a portrait has this entry point too.
            Report::of(|report| unsafe {
                ((*library).fields_at)(
                    self.handle,
                    0.0,
                    count,
                    &position,
                    ptr::null_mut(),
                    &whole,
                    ptr::null(),
                    report,
                )
            })?;
            rest.as_flattened_mut()
                .iter_mut()
                .zip(gradient.as_flattened())
                .for_each(|(field, slope)| *field += slope);
        }
        Ok(())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: see the top of this file.
        unsafe { ((*self.library.0).destroy)(self.handle) }
    }
}
