//! What a host knows as a model: its names and the entry points.

use std::ffi::{c_char, c_void};
use std::sync::Weak;

use crate::arrays::{Particles, Vectors};
use crate::boundary::{Report, Status};
use crate::catalogue::Catalogue;
use crate::extras::Extras;
use crate::handle::Handle;
use crate::portrait::{AsWritten, Viewer};

/// A library serves hosts of this version and of every earlier one.
pub const ABI_VERSION: u32 = 2;

type Text = *const c_char;

/// `cidg_model` in the header, followed by what only this library reads.
#[repr(C)]
pub struct Description {
    pub(crate) abi_version: u32,
    pub(crate) name: Text,
    pub(crate) create: unsafe extern "C" fn(
        *const Self,
        u32,
        Text,
        f64,
        f64,
        *mut *mut Handle,
        *mut Report,
    ) -> Status,
    pub(crate) destroy: unsafe extern "C" fn(*mut Handle),
    pub(crate) parameter_name: unsafe extern "C" fn(*const Self, usize) -> Text,
    pub(crate) method_name: unsafe extern "C" fn(*const Self, usize) -> Text,
    pub(crate) set_parameters:
        unsafe extern "C" fn(*mut Handle, usize, *const Text, *const f64, *mut Report) -> Status,
    pub(crate) get_parameter:
        unsafe extern "C" fn(*const Handle, Text, *mut f64, *mut Report) -> Status,
    pub(crate) set_step_size: unsafe extern "C" fn(*mut Handle, f64, *mut Report) -> Status,
    pub(crate) set_charge_to_mass: unsafe extern "C" fn(*mut Handle, f64, *mut Report) -> Status,
    pub(crate) set_threads: unsafe extern "C" fn(*mut Handle, i32, *mut Report) -> Status,
    pub(crate) advance:
        unsafe extern "C" fn(*const Handle, *const Particles, i64, *mut Report) -> Status,
    pub(crate) energy:
        unsafe extern "C" fn(*const Handle, *const Particles, *mut f64, *mut Report) -> Status,
    pub(crate) fields: unsafe extern "C" fn(
        *const Handle,
        usize,
        *const Vectors,
        *mut f64,
        *const Vectors,
        *const Vectors,
        *mut Report,
    ) -> Status,
    // Since version 2.
    pub(crate) set_motion: unsafe extern "C" fn(*mut Handle, f64, i32, *mut Report) -> Status,
    pub(crate) convert:
        unsafe extern "C" fn(*const Handle, *const Particles, *const Extras, *mut Report) -> Status,
    pub(crate) advance_with: unsafe extern "C" fn(
        *const Handle,
        *const Particles,
        *const Extras,
        i64,
        *mut Report,
    ) -> Status,
    pub(crate) energy_with: unsafe extern "C" fn(
        *const Handle,
        *const Particles,
        *const Extras,
        *mut f64,
        *mut Report,
    ) -> Status,
    pub(crate) fields_at: unsafe extern "C" fn(
        *const Handle,
        f64,
        usize,
        *const Vectors,
        *mut f64,
        *const Vectors,
        *const Vectors,
        *mut Report,
    ) -> Status,
    pub(crate) portray:
        unsafe extern "C" fn(*const Handle, Viewer, *mut c_void, *mut Report) -> Status,
    pub(crate) as_written:
        unsafe extern "C" fn(*const Handle, *const [f64; 4], *mut AsWritten, *mut Report) -> Status,
    pub(crate) record:
        unsafe extern "C" fn(*const Handle, *mut [f64; 12], u64, *mut [f64; 6], usize) -> usize,
    // New entry points go here.
    pub(crate) catalogue: Catalogue,
    /// Lets steppers share a loaded model. It is empty in an exported one, which is a static.
    pub(crate) this: Weak<Self>,
}

// SAFETY: the only raw pointer, `name`, points to a constant or into `catalogue`, and is only read.
unsafe impl Sync for Description {}
// SAFETY: as for `Sync`.
unsafe impl Send for Description {}
