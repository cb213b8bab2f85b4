//! The lines, cells and numbers of files as people and programs save them, and NumPy's arrays.
//!
//! The readers of field files are built on this, as is the command line's reader of particles.

// Only cidg's own crates use this module, so what a name says in full needs no comment.
#![allow(missing_docs)]

pub mod cells;
pub mod lines;
pub mod npy;
pub mod number;
pub mod records;

use std::io;

/// What is wrong with a file, and where. Lines and columns count from 1; 0 is "not one alone".
#[derive(Debug)]
pub struct Flaw {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

impl Flaw {
    pub fn new(line: usize, column: usize, message: impl Into<String>) -> Self {
        Self { line, column, message: message.into() }
    }

    pub fn describe(&self, file: &str) -> String {
        let Self { line, column, message } = self;
        match (line, column) {
            (0, _) => format!("{file}: {message}"),
            (_, 0) => format!("{file}, line {line}: {message}"),
            _ => format!("{file}, line {line}, column {column}: {message}"),
        }
    }
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        Self::new(0, 0, format!("cannot read it: {error}"))
    }
}

/// Text from a file, short and harmless enough for a message.
pub fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < text.len() { "…" } else { "" })
}
