//! Turns whatever happens in a call into a status and a message.

use std::any::Any;
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cidg_core::Error;

use crate::float_environment::with_default_settings;

/// `cidg_status`: the outcome of a call, or of one particle. Hosts can store any number in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Status(pub i32);

impl Status {
    pub(crate) const OK: Self = Self(0);
    pub(crate) const NULL_POINTER: Self = Self(1);
    /// One side is too old for the other.
    pub const ABI_MISMATCH: Self = Self(2);
    pub(crate) const UNKNOWN_NAME: Self = Self(3);
    pub(crate) const INVALID_ARGUMENT: Self = Self(4);
    /// The model panicked.
    pub const PANIC: Self = Self(5);
    pub(crate) const PARTICLES_FAILED: Self = Self(6);

    pub(crate) const SKIP: Self = Self(100);
    pub(crate) const NON_FINITE_START: Self = Self(101);
    pub(crate) const SINGULAR_START: Self = Self(102);
    pub(crate) const NON_FINITE_STEP: Self = Self(103);
    pub(crate) const NO_CONVERGENCE: Self = Self(104);
    pub(crate) const FASTER_THAN_LIGHT: Self = Self(105);
    pub(crate) const NO_GUIDING_CENTRE: Self = Self(106);
    pub(crate) const OUTSIDE_TABLE: Self = Self(107);

    /// The status of a particle that `error` stopped.
    pub fn of_particle(error: &Error) -> Self {
        match error {
            Error::NonFiniteStart { .. } | Error::UnknownTime => Self::NON_FINITE_START,
            Error::SingularStart { .. } => Self::SINGULAR_START,
            Error::NoConvergence { .. } => Self::NO_CONVERGENCE,
            Error::FasterThanLight { .. } => Self::FASTER_THAN_LIGHT,
            Error::NoGuidingCentre { .. } => Self::NO_GUIDING_CENTRE,
            Error::OutsideTable { .. } => Self::OUTSIDE_TABLE,
            _ => Self::NON_FINITE_STEP,
        }
    }

    /// Whether a particle can have this status.
    pub(crate) fn suits_particle(self) -> bool {
        self == Self::OK || (Self::SKIP.0..=Self::OUTSIDE_TABLE.0).contains(&self.0)
    }
}

/// Why a call did not succeed.
#[derive(Debug)]
pub struct Failure {
    /// The kind of failure.
    pub status: Status,
    /// Its cause, and what to try.
    pub message: String,
}

impl Failure {
    pub(crate) fn new(status: Status, message: String) -> Self {
        Self { status, message }
    }

    pub(crate) fn null(what: &str) -> Self {
        Self::new(Status::NULL_POINTER, format!("{what} is a null pointer"))
    }

    pub(crate) fn invalid(message: String) -> Self {
        Self::new(Status::INVALID_ARGUMENT, message)
    }

    fn of_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = (payload.downcast_ref::<&str>().copied())
            .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("it gave no message");
        let failure = Self::new(Status::PANIC, format!("the model's Rust code panicked: {text}"));
        // Dropping a payload runs the user's code, too.
        if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
            std::mem::forget(second);
        }
        failure
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::invalid(error.to_string())
    }
}

const MESSAGE_SIZE: usize = 1024;

/// `cidg_error`.
#[repr(C)]
pub struct Report {
    message: [u8; MESSAGE_SIZE],
}

impl Report {
    /// Makes a call as a host does.
    #[inline]
    pub(crate) fn of(call: impl FnOnce(*mut Self) -> Status) -> Result<(), Failure> {
        let mut report = MaybeUninit::<Self>::uninit();
        match call(report.as_mut_ptr()) {
            Status::OK => Ok(()),
            // SAFETY: a call that fails writes a message that ends in NUL.
            status => Err(Failure::new(
                status,
                unsafe { CStr::from_ptr(report.as_ptr().cast()) }.to_string_lossy().into(),
            )),
        }
    }
}

/// Runs the body of an entry point. No panic gets past this.
///
/// # Safety
/// `report` is null or can be written.
pub unsafe fn guard(report: *mut Report, body: &mut dyn FnMut() -> Result<(), Failure>) -> Status {
    let mut outcome = Ok(());
    with_default_settings(&mut || {
        outcome = catch_unwind(AssertUnwindSafe(&mut *body))
            .unwrap_or_else(|panic| Err(Failure::of_panic(panic)));
    });
    let Failure { status, message } =
        outcome.err().unwrap_or(Failure::new(Status::OK, String::new()));
    if !report.is_null() {
        let message = shortened(message);
        // SAFETY: the caller vouches for `report`, and the message leaves room for its NUL.
        unsafe {
            let buffer = (&raw mut (*report).message).cast::<u8>();
            buffer.copy_from_nonoverlapping(message.as_ptr(), message.len());
            buffer.add(message.len()).write(0);
        }
    }
    status
}

/// Cuts a message between two characters so that it fits a [`Report`].
fn shortened(mut message: String) -> String {
    if message.len() >= MESSAGE_SIZE {
        while message.len() >= MESSAGE_SIZE - "...".len() {
            message.pop();
        }
        message.push_str("...");
    }
    message
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let fits = "x".repeat(MESSAGE_SIZE - 1);
        assert_eq!(shortened(fits.clone()), fits);
        assert_eq!(shortened(format!("x{}", "é".repeat(600))), format!("x{}...", "é".repeat(509)));
    }

    #[test]
    fn a_panic_whose_payload_panics_is_still_caught() {
        struct Bomb;
        impl Drop for Bomb {
            fn drop(&mut self) {
                panic!("again");
            }
        }
        // SAFETY: a null report is allowed.
        let status = unsafe { guard(std::ptr::null_mut(), &mut || std::panic::panic_any(Bomb)) };
        assert_eq!(status, Status::PANIC);
    }
}
