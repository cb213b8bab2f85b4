//! The one error of model files and field files.

use std::fmt;

use crate::fault::Fault;
use crate::text::Flaw;

/// Why a model file or a field file cannot be read, a parameter cannot be set, or a model cannot be tabulated.
///
/// It prints the file, the line and the column, and in a model file underlines the place.
#[derive(Clone)]
pub struct ModelFileError {
    report: String,
}

impl ModelFileError {
    pub(crate) fn new(file: &str, message: impl fmt::Display) -> Self {
        Self { report: format!("{file}: {message}") }
    }

    pub(crate) fn of_flaw(file: &str, flaw: &Flaw) -> Self {
        Self { report: flaw.describe(file) }
    }

    pub(crate) fn at(file: &str, text: &str, fault: &Fault) -> Self {
        let (line, column) = fault.position(text);
        Self::new(&format!("{file}:{line}:{column}"), fault.show(text))
    }
}

impl fmt::Display for ModelFileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.report)
    }
}

/// The same as `Display`, since this is what `?` in `main` prints.
impl fmt::Debug for ModelFileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for ModelFileError {}
