//! The compiled half of the Python package. `src/cidg/_native.pyi` describes it, and none of it is stable.
//!
//! Python checks types and shapes, and owns the arrays. All work is done here, without the GIL.

mod advance;
mod calls;
#[path = "../../../models/src/command/mod.rs"]
mod command;
mod failure;
mod model;
mod particles;
mod stepper;
mod supervise;
mod survey;
mod trace;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{model::Part, stepper::Stepper};

    /// Runs the `cidg` command, and returns its exit code.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| {
            let code = cidg::cli::__private::run(crate::command::command_line(), arguments);
            // Only a Rust `main` does this by itself.
            let _ = std::io::stdout().flush();
            code
        })
    }
}
