//! What the exported symbol returns: a model's names and the entry points.

use std::ffi::c_char;

use super::arrays::{Particles, Vectors};
use super::boundary::{Report, Status};
use super::catalogue::Catalogue;
use super::handle::Handle;

/// A library serves hosts of this version and of every earlier one.
pub const ABI_VERSION: u32 = 1;

type Text = *const c_char;

/// `cidg_model` in the header, followed by what only this library reads.
#[repr(C)]
pub struct Description {
    pub(super) abi_version: u32,
    pub(super) name: Text,
    pub(super) create: unsafe extern "C" fn(
        *const Self,
        u32,
        Text,
        f64,
        f64,
        *mut *mut Handle,
        *mut Report,
    ) -> Status,
    pub(super) destroy: unsafe extern "C" fn(*mut Handle),
    pub(super) parameter_name: unsafe extern "C" fn(*const Self, usize) -> Text,
    pub(super) method_name: unsafe extern "C" fn(*const Self, usize) -> Text,
    pub(super) set_parameters:
        unsafe extern "C" fn(*mut Handle, usize, *const Text, *const f64, *mut Report) -> Status,
    pub(super) get_parameter:
        unsafe extern "C" fn(*const Handle, Text, *mut f64, *mut Report) -> Status,
    pub(super) set_step_size: unsafe extern "C" fn(*mut Handle, f64, *mut Report) -> Status,
    pub(super) set_charge_to_mass: unsafe extern "C" fn(*mut Handle, f64, *mut Report) -> Status,
    pub(super) set_threads: unsafe extern "C" fn(*mut Handle, i32, *mut Report) -> Status,
    pub(super) advance:
        unsafe extern "C" fn(*const Handle, *const Particles, i64, *mut Report) -> Status,
    pub(super) energy:
        unsafe extern "C" fn(*const Handle, *const Particles, *mut f64, *mut Report) -> Status,
    pub(super) fields: unsafe extern "C" fn(
        *const Handle,
        usize,
        *const Vectors,
        *mut f64,
        *const Vectors,
        *const Vectors,
        *mut Report,
    ) -> Status,
    // New entry points go here.
    pub(super) catalogue: Catalogue,
}

// SAFETY: the only raw pointer, `name`, points to a string constant.
unsafe impl Sync for Description {}
