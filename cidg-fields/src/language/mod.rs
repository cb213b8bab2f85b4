//! The one formula language: text becomes `token`s, then a `program`, which is evaluated as it
//! stands or goes through `lower` into a graph.

mod advice;
mod builder;
mod function;
mod lower;
mod parse;
mod program;
mod scope;
mod token;

pub use builder::{Builder, Comparison, Operand};
pub use lower::lower;
pub use program::{FLUX, Index, Node, Program, Relation, Variables};
pub use scope::{Scope, built_in_meaning};
pub use token::{Kind, is_name, tokens};

/// The most characters in a formula.
const MAX_LENGTH: usize = 50_000;
/// The most brackets and operators that may wait for their operands at once.
const MAX_NESTING: usize = 1000;
/// The most operations in a formula, or in a whole model file.
const MAX_OPERATIONS: usize = 20_000;
