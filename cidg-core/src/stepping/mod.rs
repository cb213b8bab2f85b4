//! Advances particles with a model's kernel: the schemes, and the loops around them.

pub mod block;
pub mod centre;
pub mod driver;
pub mod dynamics;
pub mod edge;
pub mod engine;
pub mod ensemble;
pub mod error;
pub mod method;
pub mod motion;
pub mod orbit;
pub mod particles;
pub mod peaks;
pub mod scheme;
pub mod state;
pub mod stepper;
