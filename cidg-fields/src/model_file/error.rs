//! The one error of model files.

use std::fmt;

use crate::fault::Fault;

/// Why a model file cannot be read, or a parameter cannot be set.
///
/// It prints the file, the line and the column, and underlines the place.
#[derive(Clone)]
pub struct ModelFileError {
    report: String,
}

impl ModelFileError {
    pub(super) fn new(file: &str, message: impl fmt::Display) -> Self {
        Self { report: format!("{file}: {message}") }
    }

    pub(super) fn at(file: &str, text: &str, fault: &Fault) -> Self {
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
