//! Advances particles with a model's kernel: the schemes, and the loops around them.

pub mod block;
pub mod driver;
pub mod engine;
pub mod ensemble;
pub mod error;
pub mod frequency;
pub mod method;
pub mod peaks;
pub mod scheme;
pub mod state;
pub mod stepper;
