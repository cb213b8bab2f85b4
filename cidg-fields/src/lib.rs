//! The formulas and model files of cidg. Depend on the `cidg` crate, which re-exports what is stable.
//!
//! There is one `language`. The command line reads it through [`formula`], and a [`ModelFile`]
//! makes a model of it.

mod fault;
pub mod formula;
mod language;
mod model_file;

pub use model_file::{ModelFile, ModelFileError};
