//! The parameters and methods that a model offers, by name.

use std::ffi::{CStr, CString};
use std::fmt::Display;
use std::io::Write;
use std::sync::{Arc, OnceLock};

use crate::boundary::{Failure, Status};
use crate::recipe::Build;

/// What a stepper can be made of.
#[derive(Clone)]
pub enum Catalogue {
    /// From an export line. Nothing is on the heap, and each parameter's name ends in NUL.
    Exported {
        parameters: &'static [&'static str],
        methods: &'static [fn() -> &'static CStr],
        recipe: fn() -> Box<dyn Build>,
    },
    /// From a file.
    Loaded(Arc<Loaded>),
}

/// A model that was made at run time. The names are in the recipe's order.
pub struct Loaded {
    /// What hosts call the model.
    pub name: CString,
    /// The names of its parameters.
    pub parameters: Vec<CString>,
    /// The names of its methods.
    pub methods: Vec<CString>,
    /// What all its steppers are made from.
    pub recipe: Arc<dyn Build>,
}

impl Catalogue {
    pub fn parameter_name(&self, index: usize) -> Option<&CStr> {
        match self {
            Self::Exported { parameters, .. } => Some(until_nul(parameters.get(index)?.as_bytes())),
            Self::Loaded(loaded) => Some(loaded.parameters.get(index)?),
        }
    }

    pub fn method_name(&self, index: usize) -> Option<&CStr> {
        match self {
            Self::Exported { methods, .. } => Some(methods.get(index)?()),
            Self::Loaded(loaded) => Some(loaded.methods.get(index)?),
        }
    }

    pub fn recipe(&self) -> Arc<dyn Build> {
        match self {
            Self::Exported { recipe, .. } => recipe().into(),
            Self::Loaded(loaded) => Arc::clone(&loaded.recipe),
        }
    }

    pub fn parameter_names(&self) -> impl Iterator<Item = &CStr> + Clone {
        (0..).map_while(|index| self.parameter_name(index))
    }

    pub fn find_parameter(&self, wanted: &CStr) -> Result<usize, Failure> {
        self.find("parameter", wanted, self.parameter_names())
    }

    pub fn find_method(&self, wanted: &CStr) -> Result<usize, Failure> {
        self.find("method", wanted, (0..).map_while(|index| self.method_name(index)))
    }

    /// The position of `wanted` among the `names` of some `kind` of thing.
    fn find<'a>(
        &self,
        kind: &str,
        wanted: &CStr,
        names: impl Iterator<Item = &'a CStr> + Clone,
    ) -> Result<usize, Failure> {
        names.clone().position(|name| name == wanted).ok_or_else(|| {
            let names: Vec<_> = names.map(CStr::to_string_lossy).collect();
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            let source = match self {
                Self::Exported { .. } => "the model's export line",
                Self::Loaded(_) => "the model",
            };
            let wanted = wanted.to_string_lossy();
            let message = format!("unknown {kind} {wanted:?}: {source} has {known}");
            Failure::new(Status::UNKNOWN_NAME, message)
        })
    }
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
