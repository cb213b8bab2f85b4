//! How the evaluation of a piece of code ends, if not with a value.

use quote::ToTokens;

/// Why a piece of code has no value.
pub(super) enum Stop {
    Error(syn::Error),
    /// It returned from its function, or panicked.
    Diverged,
    Break,
    Continue,
}

pub(super) type Flow<T> = Result<T, Stop>;

/// An error that underlines `at`.
pub(super) fn fail<T>(at: impl ToTokens, message: impl std::fmt::Display) -> Flow<T> {
    Err(Stop::Error(syn::Error::new_spanned(at, message)))
}
