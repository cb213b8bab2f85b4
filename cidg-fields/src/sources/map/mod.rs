//! A map of fields on a grid, from the tables that field solvers export.

mod array;
mod columns;
mod header;
mod nodes;
mod rows;
mod units;

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use super::gridded::Gridded;
use super::real::Real;
use super::{Input, Quantity, Region, Source, warning};
use crate::error::ModelFileError;
use crate::text::npy::MAGIC;
use crate::text::number::DecimalMark;

/// A potential, an electric field and a magnetic field, or some of those, as cubic splines on a grid.
///
/// It comes from a file, in SI units, or from [any model](Self::tabulate). Beyond the grid, and in cells
/// beside a node that is missing or NaN, a particle stops. Clones share their data.
#[derive(Clone)]
pub struct FieldMap(Arc<Shared>);

struct Shared {
    name: String,
    gridded: Gridded,
    notes: Vec<String>,
    error: Option<f64>,
}

/// What a map's file does not say, or says wrongly. It outranks the header.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MapFormat {
    columns: Vec<String>,
    length_unit: Option<String>,
    units: Vec<String>,
    ranges: Vec<RangeInclusive<f64>>,
    pub(crate) decimal: Option<DecimalMark>,
}

impl MapFormat {
    /// Names every column as a header would: `["r [mm]", "z [mm]", "-", "Br", "Bz"]`. A `-` is skipped.
    pub fn with_columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the unit of the coordinates, such as `"mm"`. A number before it stretches the map: `"2.5 mm"`.
    pub fn with_length_unit(self, unit: impl Into<String>) -> Self {
        Self { length_unit: Some(unit.into()), ..self }
    }

    /// Sets the unit of the field that it suits, such as `"G"` or `"kV/cm"`.
    pub fn with_unit(mut self, unit: impl Into<String>) -> Self {
        self.units.push(unit.into());
        self
    }

    /// For a NumPy array of the grid's own shape: the range of each of its axes, whose nodes are evenly
    /// spaced. The columns then name those axes, and what a further last one holds.
    pub fn with_ranges(self, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Self {
        Self { ranges: ranges.into_iter().collect(), ..self }
    }
}

impl FieldMap {
    /// Reads an export of COMSOL, CST, Opera or Maxwell, a plain table, or a NumPy file.
    ///
    /// # Errors
    /// If it cannot be read, if a name or a unit is unknown, or if its rows are not the nodes of a grid.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelFileError> {
        Self::open_as(path, &MapFormat::default())
    }

    /// [`open`](Self::open) for a file that needs explaining.
    ///
    /// # Errors
    /// As for that.
    pub fn open_as(path: impl AsRef<Path>, format: &MapFormat) -> Result<Self, ModelFileError> {
        Self::load(Input::file(path.as_ref()), format)
    }

    pub(crate) fn load(input: Input, format: &MapFormat) -> Result<Self, ModelFileError> {
        input.read(|input, name| {
            let mut head = Vec::new();
            input.take(MAGIC.len() as u64).read_to_end(&mut head)?;
            let read = if head == MAGIC { array::read } else { rows::read };
            let (gridded, notes) =
                read(&mut head.as_slice().chain(input), format)?.into_tables()?;
            Ok(Self::new(
                name,
                gridded,
                notes
                    .iter()
                    .map(|note| {
                        note.strip_prefix("warning: ")
                            .map_or_else(|| format!("{name}: {note}"), |it| warning(name, it))
                    })
                    .collect(),
                None,
            ))
        })
    }

    pub(super) fn new(
        name: &str,
        gridded: Gridded,
        notes: Vec<String>,
        error: Option<f64>,
    ) -> Self {
        Self(Arc::new(Shared { name: name.to_owned(), gridded, notes, error }))
    }

    /// What was read or measured, and what was assumed.
    pub fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }

    /// For a tabulated model, the median relative error of B or of E, whichever is larger, at 1000 points of the grid.
    pub fn interpolation_error(&self) -> Option<f64> {
        self.0.error
    }

    /// The bytes of its coefficients.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        self.0.gridded.tables.iter().map(|(_, table)| table.size()).sum()
    }

    pub(super) fn name(&self) -> &str {
        &self.0.name
    }
}

impl Source for FieldMap {
    fn read<T: Real>(&self, quantity: Quantity, position: [T; 3]) -> Option<[T; 3]> {
        self.0.gridded.read(quantity, position)
    }

    fn region(&self) -> Region {
        self.0.gridded.region()
    }
}
