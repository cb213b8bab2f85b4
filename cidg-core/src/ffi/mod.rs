//! The C ABI behind [`export!`](crate::export). `bindings/c/cidg.h` is its contract.
//!
//! Built hosts depend on every layout and number here. The ABI grows only by appending entry
//! points to [`Description`] and raising its version; no other struct ever changes.

// Hosts hand over raw pointers.
#![allow(unsafe_code)]

mod advance;
mod arrays;
mod boundary;
mod catalogue;
mod description;
mod entry;
mod export;
mod float_environment;
mod handle;
mod parameter;
mod recipe;
mod shuffle;
mod transfer;

pub use catalogue::MethodName;
pub use description::Description;
pub use recipe::Recipe;
