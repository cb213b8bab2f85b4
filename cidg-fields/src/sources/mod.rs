//! Fields from files. Each is a model of its own, and can be a part of a model file.

mod coils;
mod equilibrium;
mod gridded;
mod map;
mod placement;
mod real;
mod tabulate;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cidg_core::__private::prelude::Blueprint;
use cidg_core::__private::{Generated, Tape, Written};
use cidg_core::Model;
use cidg_ir::graph::{Id, Op};
use cidg_ir::{Definition, Magnetism};

pub use self::coils::Coils;
pub use self::equilibrium::Equilibrium;
pub use self::map::{FieldMap, MapFormat};
pub use self::placement::Placement;
pub use self::real::{Draft, Real, Symbol, add};
pub use self::tabulate::Grid;
use crate::error::ModelFileError;
use crate::text::Flaw;

/// μ₀ in H/m (CODATA 2022).
const MU_0: f64 = 1.256_637_061_27e-6;

/// What a source may give. A potential is the first of three components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Potential,
    MagneticField,
    VectorPotential,
    ElectricField,
    /// That of the vector potential, where a source has a cheaper form than the compiler would derive.
    Curl,
}

/// The ranges of x, y and z of a box.
pub type Region = [[f64; 2]; 3];

pub trait Source {
    /// `None` stands for zero.
    fn read<T: Real>(&self, quantity: Quantity, position: [T; 3]) -> Option<[T; 3]>;
    /// A box in which it has values.
    fn region(&self) -> Region;
}

/// Any of them.
#[derive(Clone)]
pub enum AnySource {
    Equilibrium(Equilibrium),
    Coils(Coils),
    Map(FieldMap),
}

macro_rules! any_source {
    ($source:expr, |$own:ident| $body:expr) => {
        match $source {
            AnySource::Equilibrium($own) => $body,
            AnySource::Coils($own) => $body,
            AnySource::Map($own) => $body,
        }
    };
}

impl Source for AnySource {
    fn read<T: Real>(&self, quantity: Quantity, position: [T; 3]) -> Option<[T; 3]> {
        any_source!(self, |own| own.read(quantity, position))
    }

    fn region(&self) -> Region {
        any_source!(self, |own| own.region())
    }
}

impl AnySource {
    pub fn notes(&self) -> Vec<String> {
        any_source!(self, |own| own.notes())
    }

    pub fn tabulated(&self, grid: &Grid) -> Result<FieldMap, ModelFileError> {
        any_source!(self, |own| FieldMap::tabulate(own, grid))
    }
}

/// U, B, A and E in a draft.
pub struct Roots {
    pub potential: Id,
    pub magnetism: Magnetism<Id>,
    pub electric_field: [Id; 3],
}

impl Roots {
    pub fn define(self, draft: &Draft, label: impl Fn(Op) -> Option<String>) -> Definition {
        Definition::new(
            &draft.graph.borrow(),
            self.potential,
            self.magnetism,
            self.electric_field,
            label,
        )
    }

    /// Adds a source, times a `scale` that may depend on time.
    pub fn add(&mut self, draft: &Draft, source: &impl Source, scale: Symbol<'_>) {
        let read = |quantity| Some(source.read(quantity, draft.position())?.map(|it| it * scale));
        let add = |roots: &mut [Id], vector: Option<[Symbol<'_>; 3]>| {
            for (root, term) in roots.iter_mut().zip(vector.into_iter().flatten()) {
                *root = (draft.symbol(|_| *root) + term).id;
            }
        };
        add(std::slice::from_mut(&mut self.potential), read(Quantity::Potential));
        add(&mut self.magnetism.field, read(Quantity::MagneticField));
        add(&mut self.electric_field, read(Quantity::ElectricField));
        // Only from A itself does the compiler get the E that a change induces.
        if let curl @ Some(_) = read(Quantity::Curl).filter(|_| !scale.is_timed()) {
            add(&mut self.magnetism.field, curl);
        } else if let potential @ Some(_) = read(Quantity::VectorPotential) {
            let zero = [scale.constant(0.0).id; 3];
            add(self.magnetism.vector_potential.get_or_insert(zero), potential);
        }
    }
}

fn kernel(source: &impl Source) -> Tape {
    let draft = Draft::default();
    let zero = draft.symbol(|graph| graph.zero());
    let magnetism = Magnetism { field: [zero.id; 3], vector_potential: None };
    let mut roots = Roots { potential: zero.id, magnetism, electric_field: [zero.id; 3] };
    roots.add(&draft, source, zero.constant(1.0));
    Tape::new(&Blueprint::new(roots.define(&draft, |_| None)), Vec::new(), draft.data.take())
}

macro_rules! models {
    ($($source:ty),*) => {$(
        impl Model for $source {
            const SOURCE: &'static str = "";
        }

        impl Generated for $source {
            type Kernel = Tape;
            type Relativistic = Tape;
            type Centre = Tape;
            type RelativisticCentre = Tape;

            fn cidg_kernel(&self) -> Tape {
                kernel(self)
            }
        }

        impl Written for $source {
            fn name_in_reports(&self) -> String {
                self.name().to_owned()
            }

            fn potential_as_written(&self, position: [f64; 3], _time: f64) -> f64 {
                self.read(Quantity::Potential, position).unwrap_or_default()[0]
            }

            fn magnetism_as_written(&self, position: [f64; 3], _time: f64) -> Magnetism {
                let field = self.read(Quantity::MagneticField, position).unwrap_or_default();
                Magnetism { field, vector_potential: self.read(Quantity::VectorPotential, position) }
            }

            fn electric_field_as_written(&self, position: [f64; 3], _time: f64) -> [f64; 3] {
                self.read(Quantity::ElectricField, position).unwrap_or_default()
            }
        }

        impl std::fmt::Debug for $source {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.debug_tuple(stringify!($source)).field(&self.notes()).finish()
            }
        }
    )*};
}

models!(Equilibrium, Coils, FieldMap);

/// A field file under the name that messages give it, or why it could not be opened.
pub struct Input {
    pub name: String,
    pub content: io::Result<Box<dyn Read>>,
}

impl Input {
    pub fn file(path: &Path) -> Self {
        Self {
            name: path.display().to_string(),
            content: File::open(path).map(|file| Box::new(file) as _),
        }
    }

    /// Hands the content and the name to `read`.
    fn read<T>(
        self,
        read: impl FnOnce(&mut dyn Read, &str) -> Result<T, Flaw>,
    ) -> Result<T, ModelFileError> {
        let outcome =
            self.content.map_err(Flaw::from).and_then(|mut content| read(&mut content, &self.name));
        outcome.map_err(|flaw| ModelFileError::of_flaw(&self.name, &flaw))
    }
}

/// A line of a source's notes that the user must not miss.
fn warning(name: &str, text: impl std::fmt::Display) -> String {
    format!("warning: {name}: {text}")
}
