//! The parameters and methods that an export line offers, by name.

use std::ffi::CStr;
use std::fmt::Display;
use std::io::Write;
use std::sync::OnceLock;

use super::boundary::{Failure, Status};
use super::recipe::Build;

/// What a stepper can be made of.
pub struct Catalogue {
    /// Each name ends in NUL.
    pub parameters: &'static [&'static str],
    pub methods: &'static [fn() -> &'static CStr],
    pub recipe: fn() -> Box<dyn Build>,
}

impl Catalogue {
    pub fn parameter_names(&self) -> impl Iterator<Item = &'static CStr> + Clone {
        self.parameters.iter().map(|name| until_nul(name.as_bytes()))
    }

    pub fn method_names(&self) -> impl Iterator<Item = &'static CStr> + Clone {
        self.methods.iter().map(|name| name())
    }
}

/// The position of `wanted` among the `names` of some `kind` of thing.
pub fn find(
    kind: &str,
    wanted: &CStr,
    names: impl Iterator<Item = &'static CStr> + Clone,
) -> Result<usize, Failure> {
    names.clone().position(|name| name == wanted).ok_or_else(|| {
        let names: Vec<_> = names.map(CStr::to_string_lossy).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        let wanted = wanted.to_string_lossy();
        let message = format!("unknown {kind} {wanted:?}: the model's export line has {known}");
        Failure::new(Status::UNKNOWN_NAME, message)
    })
}

fn until_nul(bytes: &[u8]) -> &CStr {
    CStr::from_bytes_until_nul(bytes).unwrap_or_default()
}

/// A method's name as a C string. It is not on the heap, so an unloaded library leaves nothing.
#[derive(Default)]
pub struct MethodName(OnceLock<[u8; 32]>);

impl MethodName {
    /// Room for one name.
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The name of `method`, which is the same in every call.
    pub fn of(&self, method: &dyn Display) -> &CStr {
        until_nul(self.0.get_or_init(|| {
            let mut name = [0; 32];
            // Every method's name fits, and the last byte stays NUL in any case.
            let _ = write!(&mut name[..31], "{method}");
            name
        }))
    }
}
