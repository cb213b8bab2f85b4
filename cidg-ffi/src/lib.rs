//! The C ABI behind [`export!`](crate::export) and [`load`]. `bindings/c/cidg.h` is its contract.
//! Depend on the `cidg` crate, which re-exports the macro.
//!
//! Built hosts depend on every layout and number here. The ABI grows only by appending entry
//! points to [`Description`] and raising its version; no other struct ever changes.

// Hosts hand over raw pointers.
#![allow(unsafe_code)]

mod advance;
mod arrays;
mod boundary;
mod catalogue;
mod client;
mod description;
mod entry;
mod export;
mod extras;
mod float_environment;
mod handle;
mod load;
mod parameter;
mod portrait;
mod recipe;
mod recording;
mod shuffle;
mod transfer;

pub use boundary::{Failure, Report, Status};
pub use catalogue::{Loaded, MethodName};
#[doc(hidden)]
pub use cidg_core::method;
pub use client::{Batch, Client, Library};
pub use description::Description;
pub use float_environment::with_default_settings;
pub use load::{load, unload};
pub use parameter::Finite;
pub use portrait::Imported;
pub use recipe::Recipe;
