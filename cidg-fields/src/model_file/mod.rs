//! A model from a TOML file of formulas.

mod compile;
mod document;
mod error;
mod order;
mod text;
mod value;

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use cidg_core::__private::{Generated, Tape, Written};
use cidg_core::Model;
use cidg_ir::Magnetism;

use self::compile::{Compiled, compile};
pub use self::error::ModelFileError;
use crate::fault::{did_you_mean, shortened};
use crate::language::Program;

/// What errors and reports call a model that came from a string.
const UNNAMED: &str = "<model>";

/// A model whose fields are formulas in a TOML file. It needs no compiler.
///
/// [`open`](Self::open) reads a file, and `parse` reads a string. A clone is cheap, and has its own
/// values of the parameters.
#[derive(Clone)]
pub struct ModelFile {
    name: Arc<str>,
    compiled: Arc<Compiled>,
    values: Vec<f64>,
}

impl ModelFile {
    /// Reads and checks a file.
    ///
    /// # Errors
    /// If it cannot be read, is too large, or has a mistake.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        let name = path.as_ref().display().to_string();
        let text = text::read(path.as_ref()).map_err(|error| ModelFileError::new(&name, error))?;
        Self::new(&name, &text)
    }

    fn new(name: &str, text: &str) -> Result<Self, ModelFileError> {
        let text = text::normalised(text);
        let (compiled, values) =
            compile(&text).map_err(|fault| ModelFileError::at(name, &text, &fault))?;
        Ok(Self { name: name.into(), compiled: Arc::new(compiled), values })
    }

    /// The names and present values of the parameters, in the order of the file.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.compiled.parameter_names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// Changes a parameter, for the steppers that are made afterwards. Nothing is compiled anew.
    ///
    /// # Errors
    /// If the file has no such parameter, or the value is infinite or NaN.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), ModelFileError> {
        let names = &self.compiled.parameter_names;
        let message = match names.iter().position(|own| own == name) {
            Some(index) if value.is_finite() => {
                self.values[index] = value;
                return Ok(());
            }
            Some(_) => format!("`{}` must be a finite number, not {value}", shortened(name)),
            None => {
                let advice = did_you_mean(name, names.iter().map(String::as_str));
                let advice = advice.unwrap_or_else(|| match &names[..] {
                    [] => "this file has no [parameters]".to_owned(),
                    _ => format!("use {}", shortened(&names.join(", "))),
                });
                format!("there is no parameter `{}`: {advice}", shortened(name))
            }
        };
        Err(ModelFileError::new(&self.name, message))
    }

    /// The value at this place of [`parameters`](Self::parameters), which must have one.
    #[doc(hidden)]
    pub fn parameter_mut(&mut self, index: usize) -> &mut f64 {
        &mut self.values[index]
    }
}

impl FromStr for ModelFile {
    type Err = ModelFileError;

    fn from_str(text: &str) -> Result<Self, ModelFileError> {
        text::check_size(text.len()).map_err(|error| ModelFileError::new(UNNAMED, error))?;
        Self::new(UNNAMED, text)
    }
}

impl fmt::Debug for ModelFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self.parameters().collect();
        formatter
            .debug_struct("ModelFile")
            .field("name", &self.name)
            .field("parameters", &parameters)
            .finish()
    }
}

impl Written for ModelFile {
    fn name_in_reports(&self) -> String {
        self.name.to_string()
    }

    fn potential_as_written(&self, position: [f64; 3], time: f64) -> f64 {
        self.compiled.potential.at_position(position, time, &self.values)[0]
    }

    fn magnetism_as_written(&self, position: [f64; 3], time: f64) -> Magnetism {
        let Compiled { magnetic_field, vector_potential, .. } = &*self.compiled;
        let at = |vector: &Program<3>| vector.at_position(position, time, &self.values);
        Magnetism { field: at(magnetic_field), vector_potential: vector_potential.as_ref().map(at) }
    }

    fn electric_field_as_written(&self, position: [f64; 3], time: f64) -> [f64; 3] {
        self.compiled.electric_field.at_position(position, time, &self.values)
    }
}

impl Generated for ModelFile {
    type Kernel = Tape;
    type Relativistic = Tape;
    type Centre = Tape;
    type RelativisticCentre = Tape;

    fn cidg_kernel(&self) -> Tape {
        let Compiled { blueprint, slots, .. } = &*self.compiled;
        Tape::new(blueprint, slots.iter().map(|&slot| self.values[slot]).collect())
    }
}

impl Model for ModelFile {
    const SOURCE: &'static str = "";
}
