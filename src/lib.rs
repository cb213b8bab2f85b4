#![doc = include_str!("../README.md")]

#[cfg(feature = "cli")]
pub mod cli;

#[doc(hidden)]
pub use cidg_core::__private;
pub use cidg_core::{Axis, Spline, Sum};
pub use cidg_core::{Diagnostics, SetupError, Source, Species, trace};
pub use cidg_core::{Ensemble, Error, Method, Model, SPEED_OF_LIGHT, State, Stepper, method};
pub use cidg_core::{Report, verify};
#[cfg(feature = "c-header")]
pub use cidg_export::{CHeader, ExportError};
pub use cidg_ffi::export;
#[cfg(feature = "files")]
pub use cidg_fields::{Coils, Equilibrium, FieldMap, Grid, MapFormat, ModelFile, ModelFileError};
pub use cidg_macros::cidg_model;
pub use nalgebra;

/// Special functions that a model may call, in U and in B.
pub mod math {
    pub use cidg_core::special::{bessel_j0, bessel_j1, elliptic_e, elliptic_k, erf};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
struct LanguageReference;

#[cfg(doctest)]
#[doc = include_str!("../tests/compile_errors/by_rustc.md")]
struct TypeErrors;
