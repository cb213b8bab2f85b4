//! From the errors of Rust to the package's exceptions.

use std::fmt::Display;
use std::io;

use cidg_ffi::Status;
use pyo3::PyErr;
use pyo3::exceptions::PyMemoryError;

pyo3::import_exception!(cidg._basic_errors, ArgumentError);
pyo3::import_exception!(cidg._basic_errors, LoadError);
pyo3::import_exception!(cidg._basic_errors, PanicError);

pub fn invalid(message: impl Display) -> PyErr {
    ArgumentError::new_err(message.to_string())
}

pub fn of_library(cidg_ffi::Failure { status, message }: cidg_ffi::Failure) -> PyErr {
    match status {
        Status::PANIC => PanicError::new_err(message),
        Status::ABI_MISMATCH => LoadError::new_err(message),
        _ => invalid(message),
    }
}

pub fn of_run(failure: cidg::cli::__private::Failure) -> PyErr {
    match failure.downcast_ref::<io::Error>().map(io::Error::kind) {
        Some(io::ErrorKind::OutOfMemory) => {
            PyMemoryError::new_err("the samples do not fit: record fewer")
        }
        _ => invalid(with_keywords(&failure.to_string())),
    }
}

/// A message of the command line, with Python's keywords for its flags.
pub fn with_keywords(message: &str) -> String {
    let mut pieces = message.split("--");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (flag, rest) = piece.split_at(
            piece.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(piece.len()),
        );
        let value = rest
            .strip_prefix(' ')
            .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        text += &match (flag, value) {
            ("", _) => format!("--{rest}"),
            ("adaptive" | "relativistic", _) => format!("{flag}=True{rest}"),
            ("particles", _) => format!("an Ensemble{rest}"),
            ("pitch" | "gyro-phase", _) => format!("`{}_degrees`{rest}", flag.replace('-', "_")),
            ("wall", _) => format!("wall{rest}"),
            (_, Some(value)) => format!("{}={value}", flag.replace('-', "_")),
            (_, None) => format!("`{}`{rest}", flag.replace('-', "_")),
        };
    }
    text
}
