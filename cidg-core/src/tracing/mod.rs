//! From starts to ends: species, sources, the tracer and diagnostics.

pub mod gyration;
mod random;
pub mod source;
pub mod species;
pub mod trace;
