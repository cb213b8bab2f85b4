//! The third back end: a stepper as one header of plain C. Depend on the `cidg` crate, which re-exports it.
//!
//! `routine` prints the kernel in the `dialect`. `maths` gets each function that this calls from the Rust
//! one, by running it on a `symbol`. The rest stands in the folder `c`, which `template` specialises.

mod dialect;
mod header;
mod maths;
mod parameters;
mod routine;
mod symbol;
mod template;

use std::fmt;

use cidg_core::__private::{Generated, Motion};
use cidg_core::{Method, Model, Stepper};

/// A model, a CIDG method and a motion as one header that is C99, C++, CUDA and OpenCL C. It prints as its text.
///
/// The step size and q/m stay arguments. A model file's parameters stay settable, and those of a Rust
/// model are written with their values. The text is the same on every build with one version of cidg.
#[derive(Clone)]
pub struct CHeader {
    code: header::Code,
    data: Vec<f64>,
}

/// Why a stepper cannot be exported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ExportError(String);

impl CHeader {
    /// Every name in the header begins with `name`.
    ///
    /// # Errors
    /// If the name is no identifier of C, or the method is none of the CIDG methods.
    pub fn new<M: Model, S: Method>(
        stepper: &Stepper<M, S>,
        name: &str,
    ) -> Result<Self, ExportError> {
        let (method, motion) = stepper.choices();
        Self::of_model(stepper.model(), method, motion, name)
    }

    /// For a stepper without its types.
    #[doc(hidden)]
    pub fn of_model(
        model: &impl Generated,
        method: impl Method,
        motion: Motion,
        name: &str,
    ) -> Result<Self, ExportError> {
        let (code, data) = header::print(
            (&model.cidg_kernel(), &model.cidg_settable()),
            (&method.to_string(), method.reach()),
            motion,
            name,
        )?;
        Ok(Self { code, data })
    }

    /// How many numbers its tables and lists have.
    #[doc(hidden)]
    pub fn data_size(&self) -> usize {
        self.data.len()
    }

    /// Takes out the numbers of the model's tables and lists, which it would hold as `NAME_data`. The host
    /// then points `data` in its parameters to a copy of them.
    pub fn take_data(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.data)
    }
}

impl fmt::Display for CHeader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.code.write(&self.data, formatter)
    }
}

impl fmt::Debug for CHeader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("CHeader")
            .field("name", &self.code.template.name)
            .finish_non_exhaustive()
    }
}
