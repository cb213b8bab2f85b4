//! The lowest layer: lanes, and the mathematics on them.

pub mod lane;
pub mod math;
pub mod operation;
pub mod support;
pub mod wide;
