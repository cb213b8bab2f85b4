//! The parts that a model is the sum of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use cidg::__private::{AnyMethod, Erased};
use cidg::ModelFile;
use cidg::cli::__private::{self as cli, AnyProblem, FluxMap};
use cidg_ffi::{Client, Imported, Library};
use cidg_fields::Bundle;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::failure::{invalid, of_library};
use crate::supervise::supervise;

type Values = Vec<(String, f64)>;
type Files<'py> = BTreeMap<String, Bound<'py, PyBytes>>;
/// The nodes in R and z, ψₙ there, and the corners of the limiter.
type Backdrop = ([Vec<f64>; 2], Vec<f64>, Vec<[f64; 2]>);

enum Kind {
    File(Box<(Bundle, ModelFile)>),
    ReadyMade(String),
    Library(Library),
}

/// A model with its default parameters.
#[pyclass(frozen, module = "cidg._native")]
pub struct Part(Kind);

fn ready_made(name: &str) -> PyResult<Box<dyn AnyProblem>> {
    let mut all = cli::problems(crate::command::command_line());
    let names: Vec<&str> = all.iter().map(|problem| &*problem.defaults().name).collect();
    match names.iter().position(|own| *own == name.replace('_', "-")) {
        Some(index) => Ok(all.swap_remove(index)),
        None => Err(invalid(format!(
            "there is no ready-made model {name:?}: choose one of {}",
            names.join(", ")
        ))),
    }
}

impl Part {
    fn load(py: Python<'_>, mut bundle: Bundle, folder: &Path) -> PyResult<Self> {
        let model = supervise(py, 0, None, |_| bundle.load(folder).map_err(invalid))?;
        Ok(Self(Kind::File(Box::new((bundle, model)))))
    }

    pub fn library_of(&self) -> Option<Library> {
        if let Kind::Library(library) = self.0 { Some(library) } else { None }
    }

    /// The same with those of the `changes` that are its own.
    pub fn with(&self, changes: &[(String, f64)]) -> PyResult<Term> {
        let names = self.parameters()?;
        let own: Values =
            changes.iter().filter(|(name, _)| names.contains(name)).cloned().collect();
        Ok(match &self.0 {
            Kind::File(file) => {
                let mut model = file.1.clone();
                own.iter()
                    .try_for_each(|(name, value)| model.set(name, *value))
                    .map_err(invalid)?;
                // This makes its tables, which every clone then shares.
                model.notes();
                Term::File(file.0.name.clone(), model)
            }
            Kind::ReadyMade(name) => match own.iter().find(|(_, value)| !value.is_finite()) {
                Some((name, value)) => {
                    return Err(invalid(format!("`{name}` must be a finite number, not {value}")));
                }
                None => Term::ReadyMade(name.clone(), own),
            },
            Kind::Library(library) => Term::of_client(
                library.stepper(&library.methods()[0], [1.0; 2], &own).map_err(of_library)?,
            ),
        })
    }
}

#[pymethods]
impl Part {
    #[staticmethod]
    fn file(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Self::load(
            py,
            Bundle::open(&path).map_err(invalid)?,
            path.parent().unwrap_or(Path::new("")),
        )
    }

    #[staticmethod]
    fn text(
        py: Python<'_>,
        name: String,
        text: String,
        files: BTreeMap<String, PyBackedBytes>,
    ) -> PyResult<Self> {
        let files = files.into_iter().map(|(path, bytes)| (path, Arc::from(&*bytes))).collect();
        Self::load(py, Bundle { name, text, files }, Path::new(""))
    }

    #[staticmethod]
    fn ready_made(name: &str) -> PyResult<Self> {
        Ok(Self(Kind::ReadyMade(ready_made(name)?.defaults().name.clone())))
    }

    #[staticmethod]
    #[allow(unsafe_code)]
    fn library(address: usize) -> Self {
        // SAFETY: `_library.py` has this from a `cidg_model_…` function, and never unloads a library.
        Self(Kind::Library(unsafe { Library::at(address) }))
    }

    fn name(&self) -> String {
        match &self.0 {
            Kind::File(file) => file.0.name.clone(),
            Kind::ReadyMade(name) => name.clone(),
            Kind::Library(library) => library.name(),
        }
    }

    fn bundle<'py>(&self, py: Python<'py>) -> Option<(String, Files<'py>)> {
        let Kind::File(file) = &self.0 else { return None };
        let files =
            file.0.files.iter().map(|(path, bytes)| (path.clone(), PyBytes::new(py, bytes)));
        Some((file.0.text.clone(), files.collect()))
    }

    pub fn parameters(&self) -> PyResult<Vec<String>> {
        Ok(match &self.0 {
            Kind::File(file) => file.1.parameters().map(|(name, _)| name.to_owned()).collect(),
            Kind::ReadyMade(name) => ready_made(name)?
                .defaults()
                .parameters
                .iter()
                .map(|(name, _)| name.clone())
                .collect(),
            Kind::Library(library) => library.parameters(),
        })
    }

    fn default(&self, name: &str) -> PyResult<Option<f64>> {
        self.with(&[])?.value(name)
    }

    fn methods(&self) -> Vec<String> {
        self.library_of().map_or_else(
            || AnyMethod::USUAL.map(|method| method.to_string()).into(),
            Library::methods,
        )
    }

    fn notes(&self) -> Vec<String> {
        if let Kind::File(file) = &self.0 { file.1.notes() } else { Vec::new() }
    }

    fn backdrop(&self) -> Option<Backdrop> {
        let Kind::File(file) = &self.0 else { return None };
        let equilibrium = file.1.equilibrium()?;
        let FluxMap { axes, values } = FluxMap::of(equilibrium);
        Some((axes, values, equilibrium.limiter().to_vec()))
    }
}

/// A part with its parameters set. Unlike a problem, it may pass from thread to thread.
pub enum Term {
    File(String, ModelFile),
    ReadyMade(String, Values),
    /// Its graph is fetched only if something needs more than the compiled calls.
    Library(Arc<Client>, OnceLock<Imported>),
}

impl Term {
    pub fn of_client(client: Client) -> Self {
        Self::Library(Arc::new(client), OnceLock::new())
    }

    pub fn problem(&self) -> PyResult<Box<dyn AnyProblem>> {
        match self {
            Self::File(name, model) => Ok(cli::of_file(name, model.clone())),
            Self::ReadyMade(name, changes) => {
                let mut problem = ready_made(name)?;
                for (name, value) in changes {
                    place(&*problem, name)
                        .into_iter()
                        .for_each(|index| *problem.parameter(index) = *value);
                }
                Ok(problem)
            }
            Self::Library(client, imported) => {
                let model =
                    once(imported, || Imported::new(Arc::clone(client)).map_err(of_library))?
                        .erased();
                Ok(cli::of_model(&cidg::__private::Written::name_in_reports(&model), model))
            }
        }
    }

    pub fn value(&self, name: &str) -> PyResult<Option<f64>> {
        if let Self::Library(client, _) = self {
            return Ok(client.parameter(name).ok());
        }
        let mut problem = self.problem()?;
        Ok(place(&*problem, name).map(|index| *problem.parameter(index)))
    }
}

fn place(problem: &dyn AnyProblem, name: &str) -> Option<usize> {
    problem.defaults().parameters.iter().position(|(own, _)| own == name)
}

/// `OnceLock::get_or_init` for what can fail.
pub fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> PyResult<T>) -> PyResult<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}
