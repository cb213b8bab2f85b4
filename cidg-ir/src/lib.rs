//! The middle of cidg's compiler. Depend on the `cidg` crate; this one's API is not stable.
//!
//! A front end builds a [`Definition`] in a [`graph`]. The [`calculus`] derives quotients and
//! Jacobians, a [`motion`] makes routines of them, and [`schedule`] arranges their arithmetic. The
//! [`Kernel`] that results is what a back end prints or runs.

// Only cidg's own crates use this one, so what a name says in full needs no comment.
#![allow(missing_docs, clippy::should_implement_trait, clippy::len_without_is_empty)]

pub mod calculus;
mod definition;
pub mod graph;
mod kernel;
pub mod motion;
mod outline;
pub mod print;
pub mod schedule;

pub use definition::{Definition, Fields, Magnetism};
pub use kernel::Kernel;
pub use outline::outline;
