//! What a map's columns mean.

use super::MapFormat;
use super::units::{self, Dimension};
use crate::sources::Quantity;
use crate::sources::gridded::Geometry;
use crate::text::{Flaw, quoted};

/// A column's name, taken apart.
#[derive(Clone)]
pub struct Label {
    written: String,
    /// In lower case, without a prefix such as `mf.`, and without underscores.
    name: String,
    pub unit: String,
    /// The line that names it, or 0.
    line: usize,
}

impl Label {
    pub fn new(cell: &str, line: usize) -> Self {
        let text = cell.split('@').next().unwrap_or_default().trim();
        let is_unit =
            |(name, unit): &(&str, &str)| !name.is_empty() && units::parse(unit).is_some();
        let (name, unit) = (text
            .split_once(['(', '[', '{'])
            .map(|(name, unit)| (name, unit.trim_end_matches([')', ']', '}']))))
        .or_else(|| text.split_once(" in ").or_else(|| text.split_once('/')))
        .or_else(|| text.rsplit_once(['_', ' ']).filter(is_unit))
        .unwrap_or((text, ""));
        let name = name
            .rsplit('.')
            .next()
            .unwrap_or_default()
            .to_lowercase()
            .replace([' ', '_', '-', '/'], "");
        let name = match name.as_str() {
            "v" | "u" | "voltage" | "electricpotential" | "pot" => "potential".to_owned(),
            "rho" => "r".to_owned(),
            "bt" | "btor" | "btoroidal" => "bphi".to_owned(),
            "et" | "etor" | "etoroidal" => "ephi".to_owned(),
            // Opera's real parts.
            "rbx" | "rby" | "rbz" | "rex" | "rey" | "rez" => name[1..].to_owned(),
            // CST tells a component from a coordinate by its unit alone.
            "x" | "y" | "z" | "xre" | "yre" | "zre" | "xim" | "yim" | "zim" => {
                match units::parse(unit) {
                    Some((Dimension::Electric, _)) => format!("e{name}"),
                    Some((Dimension::Magnetic, _)) => format!("b{name}"),
                    Some((Dimension::Magnetising, _)) => format!("h{name}"),
                    _ => name,
                }
            }
            _ => name.replace("theta", "phi").replace("rho", "r"),
        };
        Self { written: cell.to_owned(), name, unit: unit.trim().to_owned(), line }
    }

    pub fn is_coordinate(&self) -> bool {
        ["x", "y", "z", "r"].contains(&self.name.as_str())
    }
}

/// What becomes of a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Coordinate(usize),
    /// A component of the quantity of this number.
    Value(usize, usize),
    /// The imaginary part of one, which must be zero.
    Imaginary,
}

pub struct Column {
    pub name: String,
    pub role: Role,
    /// Its unit in SI.
    pub factor: f64,
}

pub struct Layout {
    pub geometry: Geometry,
    pub quantities: Vec<Quantity>,
    /// `None` for one that is not read.
    pub columns: Vec<Option<Column>>,
    pub notes: Vec<String>,
    /// What is taken to be in SI units, for want of any.
    pub unstated: Vec<Dimension>,
}

const RENAME: &str = "name them with `columns`, such as [\"x\", \"y\", \"z\", \"Bx\", \"By\", \"Bz\"] or [\"r\", \"z\", \"potential\"]";

impl Layout {
    /// From the `labels` of a header, if there is one, for rows of this `width`.
    pub fn new(labels: Option<Vec<Label>>, width: usize, format: &MapFormat) -> Result<Self, Flaw> {
        let labels = match (labels, format.columns.len()) {
            (None, 0) => {
                return Err(Flaw::new(
                    0,
                    0,
                    format!("no header names its {width} columns: {RENAME}"),
                ));
            }
            (Some(labels), 0) => labels,
            (_, count) if count != width => {
                return Err(Flaw::new(
                    0,
                    0,
                    format!(
                        "it has {width} columns, but `columns` names {count}: skip one with \"-\""
                    ),
                ));
            }
            (own, _) => {
                let mut given: Vec<Label> =
                    format.columns.iter().map(|name| Label::new(name, 0)).collect();
                for (label, own) in given
                    .iter_mut()
                    .zip(own.into_iter().flatten())
                    .filter(|(it, _)| it.unit.is_empty())
                {
                    (label.unit, label.line) = (own.unit, own.line);
                }
                given
            }
        };
        let mut reader = Reader {
            labels: &labels,
            format,
            columns: labels.iter().map(|_| None).collect(),
            unstated: Vec::new(),
        };
        let geometry = reader.geometry()?;
        for (axis, name) in geometry.variables().iter().enumerate() {
            reader.take(name, Role::Coordinate(axis), Dimension::Length)?;
        }
        let (quantities, mut notes) = reader.quantities(geometry)?;
        let Reader { columns, mut unstated, .. } = reader;
        unstated.dedup();
        let assumed: Vec<&str> = unstated.iter().map(|dimension| dimension.examples()[0]).collect();
        notes.extend(
            (!unstated.is_empty())
                .then(|| format!("it states no unit where {} is taken", assumed.join(" or "))),
        );
        let unread = labels
            .iter()
            .zip(&columns)
            .filter(|(label, column)| column.is_none() && !label.name.is_empty());
        let unread: Vec<String> =
            unread.take(12).map(|(label, _)| quoted(&label.written)).collect();
        notes.extend((!unread.is_empty()).then(|| format!("not read: {}", unread.join(", "))));
        Ok(Self { geometry, quantities, columns, notes, unstated })
    }
}

struct Reader<'a> {
    labels: &'a [Label],
    format: &'a MapFormat,
    columns: Vec<Option<Column>>,
    unstated: Vec<Dimension>,
}

impl Reader<'_> {
    /// The columns of this name, or of its real part.
    fn places<'s>(&'s self, name: &'s str) -> impl Iterator<Item = usize> + 's {
        let fits = move |own: &str| own == name || own.strip_suffix("re") == Some(name);
        (0..self.labels.len()).filter(move |&place| fits(&self.labels[place].name))
    }

    fn has(&self, name: &str) -> bool {
        self.places(name).next().is_some()
    }

    fn flaw<T>(&self, message: String) -> Result<T, Flaw> {
        Err(Flaw::new(self.labels.first().map_or(0, |label| label.line), 0, message))
    }

    fn geometry(&self) -> Result<Geometry, Flaw> {
        let others = self.labels.iter().filter(|label| !label.is_coordinate()).count();
        match ["x", "y", "z", "r"].map(|name| self.has(name)) {
            [true, true, true, _] => Ok(Geometry::Space),
            [true, true, false, _] => Ok(Geometry::Plane),
            [false, false, true, true] if others == 1 || !self.has("phi") => Ok(Geometry::Meridian),
            _ => self.flaw(format!("the coordinates must be x, y, z, or x, y, or r, z: {RENAME}")),
        }
    }

    fn quantities(&mut self, geometry: Geometry) -> Result<(Vec<Quantity>, Vec<String>), Flaw> {
        let (mut quantities, mut notes) = (Vec::new(), Vec::new());
        let is_angle = |place: usize| {
            ["deg", "rad", "°"].iter().any(|unit| self.labels[place].unit.starts_with(unit))
                // Beside x, y and r, it completes the cylindrical coordinates.
                || (self.labels[place].name == "phi" && self.labels[place].unit.is_empty() && self.has("x") && self.has("r"))
        };
        if let Some(name) = ["potential", "phi"]
            .into_iter()
            .find(|name| self.places(name).any(|place| !is_angle(place)))
        {
            self.take(name, Role::Value(0, 0), Dimension::Potential)?;
            quantities.push(Quantity::Potential);
        }
        let vectors = [
            ("e", Quantity::ElectricField, Dimension::Electric),
            ("b", Quantity::MagneticField, Dimension::Magnetic),
            ("h", Quantity::MagneticField, Dimension::Magnetising),
        ];
        for (symbol, quantity, dimension) in vectors {
            let axes = if geometry.is_round() { ["r", "phi", "z"] } else { ["x", "y", "z"] };
            let names = axes.map(|axis| format!("{symbol}{axis}"));
            let found = names.each_ref().map(|name| self.has(name));
            // E beside a potential is its gradient, and would count twice.
            let rival = if symbol == "e" { Quantity::Potential } else { quantity };
            let is_foreign = ["x", "y", "r", "phi"]
                .iter()
                .any(|axis| !axes.contains(axis) && self.has(&format!("{symbol}{axis}")));
            if (found == [false; 3] && !is_foreign) || quantities.contains(&rival) {
                continue;
            }
            let is_whole = match (geometry, found) {
                (_, [true, true, true]) => true,
                (Geometry::Plane, [x, y, _]) | (Geometry::Meridian, [x, _, y]) => {
                    x == y && !is_foreign
                }
                _ => false,
            };
            if !is_whole {
                let [a, b, c] = axes.map(|axis| format!("{}{axis}", symbol.to_uppercase()));
                return self.flaw(format!("on this grid the field needs the components {a}, {b} and {c}: add the missing ones, or {RENAME}"));
            }
            for (component, name) in
                names.iter().enumerate().filter(|(component, _)| found[*component])
            {
                self.take(name, Role::Value(quantities.len(), component), dimension)?;
            }
            notes.extend((symbol == "h").then(|| "B is taken as μ₀ H".to_owned()));
            quantities.push(quantity);
        }
        if quantities.is_empty() {
            return self
                .flaw(format!("no column is a potential, or a component of E or B: {RENAME}"));
        }
        let suits = |unit: &String| {
            let quantity = match units::parse(unit) {
                Some((Dimension::Potential, _)) => Quantity::Potential,
                Some((Dimension::Electric, _)) => Quantity::ElectricField,
                Some((Dimension::Magnetic | Dimension::Magnetising, _)) => Quantity::MagneticField,
                _ => return false,
            };
            quantities.contains(&quantity)
        };
        match self.format.units.iter().find(|unit| !suits(unit)) {
            Some(unit) => Err(Flaw::new(
                0,
                0,
                format!("the given unit {} is none of a field in this file", quoted(unit)),
            )),
            None => Ok((quantities, notes)),
        }
    }

    /// Gives the column of this name its role.
    fn take(&mut self, name: &str, role: Role, dimension: Dimension) -> Result<(), Flaw> {
        let places: Vec<usize> = self.places(name).collect();
        let (place, label) = (places[places.len() - 1], &self.labels[places[places.len() - 1]]);
        let flaw = |message: String| Err(Flaw::new(label.line, place + 1, message));
        let written = quoted(&label.written);
        if places.len() > 1 {
            return flaw(format!(
                "{written} means the same as column {}: skip one with a \"-\" in `columns`",
                places[0] + 1
            ));
        }
        let is_magnetic = |it| matches!(it, Dimension::Magnetic | Dimension::Magnetising);
        let fits =
            |own: Dimension| own == dimension || (is_magnetic(own) && is_magnetic(dimension));
        let (given, key) = match dimension {
            Dimension::Length => (self.format.length_unit.as_ref(), "length_unit"),
            _ => (
                self.format
                    .units
                    .iter()
                    .find(|unit| units::parse(unit).is_some_and(|it| fits(it.0))),
                "unit",
            ),
        };
        let ([si, others], unit) = (dimension.examples(), given.unwrap_or(&label.unit));
        let factor = match units::parse(unit) {
            Some((own, size)) if fits(own) => size,
            _ if unit.is_empty() => {
                self.unstated.push(dimension);
                dimension.unstated_size()
            }
            _ => {
                return flaw(format!(
                    "{} is no unit for {written} that cidg knows: set `{key}` to one such as {si}, {others}",
                    quoted(unit)
                ));
            }
        };
        self.columns[place] = Some(Column { name: label.written.clone(), role, factor });
        for (label, column) in self.labels.iter().zip(&mut self.columns) {
            if label.name.strip_suffix("im") == Some(name) {
                *column =
                    Some(Column { name: label.written.clone(), role: Role::Imaginary, factor });
            }
        }
        Ok(())
    }
}
