//! The formulas, model files and field files of cidg. Depend on the `cidg` crate, which re-exports what is stable.
//!
//! There is one `language`. The command line reads it through [`formula`], and a [`ModelFile`]
//! makes a model of it and of the `sources` that it names.

mod error;
mod fault;
pub mod formula;
mod language;
mod model_file;
mod sources;
pub mod text;

pub use error::ModelFileError;
#[doc(hidden)]
pub use model_file::Bundle;
pub use model_file::ModelFile;
pub use sources::{Coils, Equilibrium, FieldMap, Grid, MapFormat};
