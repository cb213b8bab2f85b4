//! A model from a TOML file of formulas and field files.

mod bundle;
mod compile;
mod document;
mod keys;
mod order;
mod source;
mod text;
mod value;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use cidg_core::__private::prelude::Routines;
use cidg_core::__private::{Generated, Tape, Written};
use cidg_core::Model;
use cidg_ir::Magnetism;

pub use self::bundle::Bundle;
use self::compile::{Compiled, compile};
use crate::fault::{Fault, did_you_mean, shortened};
use crate::language::Program;
use crate::sources::{Input, Quantity, Source, add};
use crate::{Equilibrium, FieldMap, ModelFileError};

/// What errors and reports call a model that came from a string.
const UNNAMED: &str = "<model>";

/// Opens a field file by the path that a model file gives it.
type Files<'a> = &'a mut dyn FnMut(&str) -> Input;

/// A model whose fields are formulas and field files, named in a TOML file. It needs no compiler.
///
/// [`open`](Self::open) reads a file, and `parse` reads a string. A clone is cheap, and has its own
/// values of the parameters.
#[derive(Clone)]
pub struct ModelFile {
    name: Arc<str>,
    paths: Arc<[PathBuf]>,
    compiled: Arc<Compiled>,
    values: Vec<f64>,
    /// What `[tabulate]` makes of the model with these values.
    tables: OnceLock<Option<Result<FieldMap, String>>>,
    /// The same with the file's own values, and those.
    first_tables: Option<(FieldMap, Arc<[f64]>)>,
}

impl ModelFile {
    /// Reads and checks a file.
    ///
    /// # Errors
    /// If it cannot be read, is too large, or has a mistake.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        let Bundle { name, text, .. } = Bundle::open(path.as_ref())?;
        let folder = path.as_ref().parent().unwrap_or(Path::new(""));
        let mut paths = vec![path.as_ref().to_owned()];
        let model = Self::new(&name, &text, &mut |path| {
            paths.push(folder.join(path));
            Input::file(&folder.join(path))
        })?;
        Ok(Self { paths: paths.into(), ..model })
    }

    fn new(name: &str, text: &str, files: Files<'_>) -> Result<Self, ModelFileError> {
        text::check_size(text.len()).map_err(|error| ModelFileError::new(name, error))?;
        let text = text::normalised(text);
        let (compiled, values) =
            compile(&text, files).map_err(|fault| ModelFileError::at(name, &text, &fault))?;
        let mut model = Self {
            name: name.into(),
            paths: Arc::default(),
            compiled: Arc::new(compiled),
            values,
            tables: OnceLock::new(),
            first_tables: None,
        };
        if let Some((tables, (_, span))) =
            model.tabulated().clone().zip(model.compiled.grid.clone())
        {
            let tables = tables
                .map_err(|message| ModelFileError::at(name, &text, &Fault { span, message }))?;
            model.first_tables = Some((tables, model.values.as_slice().into()));
        }
        Ok(model)
    }

    /// What was decided about its field files and measured on its tables, line by line. A line that
    /// needs attention begins with `warning: `.
    pub fn notes(&self) -> Vec<String> {
        let own = match self.tabulated() {
            Some(Ok(tables)) => tables.notes(),
            Some(Err(error)) => {
                vec![format!("warning: {}: it is not tabulated, as {error}", self.name)]
            }
            None => Vec::new(),
        };
        [self.compiled.notes.clone(), own].concat()
    }

    /// Its equilibrium, which has ψ<sub>n</sub> and the limiter.
    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        self.compiled.equilibrium.as_ref()
    }

    /// Whether it reads field files, which are in SI units.
    #[doc(hidden)]
    pub fn has_sources(&self) -> bool {
        !self.compiled.sources.is_empty()
    }

    /// The files that [`open`](Self::open) has read.
    #[doc(hidden)]
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The ranges of x, y and z in which its tables or its first source have values.
    #[doc(hidden)]
    pub fn region(&self) -> Option<[[f64; 2]; 3]> {
        self.tables()
            .map(Source::region)
            .or_else(|| Some(self.compiled.sources.first()?.0.region()))
    }

    fn tabulated(&self) -> &Option<Result<FieldMap, String>> {
        self.tables.get_or_init(|| match &self.first_tables {
            Some((tables, values)) if **values == self.values => Some(Ok(tables.clone())),
            _ => {
                let ((grid, _), kernel) = (self.compiled.grid.as_ref()?, self.exact_kernel());
                Some(FieldMap::of_kernel(&self.name, (&kernel, kernel.traits().timed), grid))
            }
        })
    }

    fn tables(&self) -> Option<&FieldMap> {
        self.tabulated().as_ref()?.as_ref().ok()
    }

    fn exact_kernel(&self) -> Tape {
        let Compiled { blueprint, slots, data, .. } = &*self.compiled;
        Tape::new(blueprint, slots.iter().map(|&slot| self.values[slot]).collect(), data.clone())
    }

    fn formula<const N: usize>(
        &self,
        program: &Program<N>,
        position: [f64; 3],
        time: f64,
    ) -> [f64; N] {
        let flux = || self.equilibrium().map_or(f64::NAN, |it| it.psi_n(position));
        program.at_position(position, time, flux, &self.values)
    }

    /// The `own` formulas and all sources together, or else their table.
    fn read(
        &self,
        quantity: Quantity,
        (position, time): ([f64; 3], f64),
        own: impl FnOnce() -> Option<[f64; 3]>,
    ) -> Option<[f64; 3]> {
        if let Some(tables) = self.tables() {
            return tables.read(quantity, position);
        }
        let sources = self.compiled.sources.iter().filter_map(|(source, scale)| {
            let (value, [scale]) =
                (source.read(quantity, position)?, self.formula(scale, position, time));
            Some(value.map(|component| component * scale))
        });
        own().into_iter().chain(sources).reduce(add)
    }

    /// The names and present values of the parameters, in the order of the file.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.compiled.parameter_names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// Changes a parameter, for the steppers that are made afterwards. Nothing is compiled anew, but
    /// a model with `[tabulate]` is tabulated again.
    ///
    /// # Errors
    /// If the file has no such parameter, or the value is infinite or NaN.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), ModelFileError> {
        let names = &self.compiled.parameter_names;
        let message = match names.iter().position(|own| own == name) {
            Some(index) if value.is_finite() => {
                *self.parameter_mut(index) = value;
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
        self.tables = OnceLock::new();
        &mut self.values[index]
    }
}

impl FromStr for ModelFile {
    type Err = ModelFileError;

    fn from_str(text: &str) -> Result<Self, ModelFileError> {
        Self::new(UNNAMED, text, &mut |path| Input::file(Path::new(path)))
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
        let own = || Some([self.formula(&self.compiled.potential, position, time)[0]; 3]);
        self.read(Quantity::Potential, (position, time), own).unwrap_or_default()[0]
    }

    fn magnetism_as_written(&self, position: [f64; 3], time: f64) -> Magnetism {
        let Compiled { magnetic_field, vector_potential, .. } = &*self.compiled;
        let at = |vector: &Program<3>| self.formula(vector, position, time);
        Magnetism {
            field: self
                .read(Quantity::MagneticField, (position, time), || Some(at(magnetic_field)))
                .unwrap_or_default(),
            vector_potential: self.read(Quantity::VectorPotential, (position, time), || {
                vector_potential.as_ref().map(at)
            }),
        }
    }

    fn electric_field_as_written(&self, position: [f64; 3], time: f64) -> [f64; 3] {
        let own = || Some(self.formula(&self.compiled.electric_field, position, time));
        self.read(Quantity::ElectricField, (position, time), own).unwrap_or_default()
    }
}

impl Generated for ModelFile {
    type Kernel = Tape;
    type Relativistic = Tape;
    type Centre = Tape;
    type RelativisticCentre = Tape;

    fn cidg_kernel(&self) -> Tape {
        self.tables().map_or_else(|| self.exact_kernel(), Generated::cidg_kernel)
    }

    fn cidg_settable(&self) -> Vec<Option<String>> {
        let slots = self.compiled.slots.iter().filter(|_| self.tables().is_none());
        slots.map(|&slot| Some(self.compiled.parameter_names[slot].clone())).collect()
    }
}

impl Model for ModelFile {
    const SOURCE: &'static str = "";
}
