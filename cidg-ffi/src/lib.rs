//! The C ABI behind [`export!`](crate::export) and `cidg_load_model`. `bindings/c/cidg.h` is its contract.
//! Depend on the `cidg` crate, which re-exports the macro. Nothing else here is stable in Rust.
//!
//! Built hosts depend on every layout and number here. The ABI grows only by appending entry
//! points to `Description` and raising its version; no other struct ever changes.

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
mod imported;
mod load;
mod parameter;
mod portrait;
mod portray;
mod recipe;
mod recording;
mod shuffle;
mod transfer;

#[doc(hidden)]
pub use boundary::{Failure, Report, Status};
#[doc(hidden)]
pub use catalogue::{Loaded, MethodName};
#[doc(hidden)]
pub use cidg_core::method;
#[doc(hidden)]
pub use client::{Batch, Client, Library};
#[doc(hidden)]
pub use description::Description;
#[doc(hidden)]
pub use float_environment::with_default_settings;
#[doc(hidden)]
pub use imported::Imported;
#[doc(hidden)]
pub use load::{load, unload};
#[doc(hidden)]
pub use parameter::Finite;
#[doc(hidden)]
pub use recipe::Recipe;
