//! Finds the grid that a map's rows lie on, in whatever order they come.

use std::collections::HashMap;

use super::columns::{Layout, Role};
use crate::sources::Quantity;
use crate::sources::gridded::Gridded;
use crate::text::{Flaw, quoted};

/// A grid with more nodes than this for each row is taken for the chance crossings of scattered points.
const SPARSEST: f64 = 16.0;

const SCATTERED: &str =
    "the points are scattered, as those of a mesh are: export the field on a regular grid";

/// The rows so far, column by column. A coordinate takes two bytes.
pub struct Nodes {
    pub layout: Layout,
    coordinates: Vec<Coordinate>,
    /// The three components of each quantity. One that the file lacks stays empty.
    values: Vec<[Vec<f64>; 3]>,
    /// The rows at which the number of the line does not just go up by one, with that number.
    lines: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Coordinate {
    /// The values that occur, as they first came, and each row's place among them.
    distinct: Vec<f64>,
    places: HashMap<u64, u16>,
    rows: Vec<u16>,
}

/// Grows by a quarter, since twice a large map's size could be too much.
fn append<T>(list: &mut Vec<T>, item: T) {
    if list.len() == list.capacity() {
        list.reserve_exact(list.len() / 4 + 64);
    }
    list.push(item);
}

impl Coordinate {
    fn push(&mut self, value: f64) -> Option<()> {
        // Most files repeat the last value, or go on to the one that first followed it.
        let last = self.rows.last().copied().unwrap_or(0);
        let is_it = |place: &u16| self.distinct.get(usize::from(*place)) == Some(&value);
        let known = [last, last.wrapping_add(1)]
            .into_iter()
            .find(is_it)
            .or_else(|| self.places.get(&value.to_bits()).copied());
        let place = known.or_else(|| self.distinct.len().try_into().ok())?;
        if known.is_none() {
            self.places.insert(value.to_bits(), place);
            self.distinct.push(value);
        }
        append(&mut self.rows, place);
        Some(())
    }

    /// The nodes, to which `rows` then refers. Values that differ only by their rounding are one.
    fn settle(&mut self) -> Vec<f64> {
        let mut order: Vec<usize> = (0..self.distinct.len()).collect();
        order.sort_by(|&a, &b| self.distinct[a].total_cmp(&self.distinct[b]));
        let widest = order
            .windows(2)
            .map(|pair| self.distinct[pair[1]] - self.distinct[pair[0]])
            .fold(0.0, f64::max);
        let largest = self.distinct.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let (mut nodes, mut ranks) = (Vec::<f64>::new(), vec![0; order.len()]);
        for place in order {
            if nodes.last().is_none_or(|last| {
                self.distinct[place] - last > f64::min(1e-4 * widest, 1e-6 * largest)
            }) {
                nodes.push(self.distinct[place]);
            }
            ranks[place] = (nodes.len() - 1) as u16;
        }
        self.rows.iter_mut().for_each(|place| *place = ranks[usize::from(*place)]);
        nodes
    }
}

impl Nodes {
    pub fn new(layout: Layout) -> Self {
        let coordinates =
            layout.geometry.variables().iter().map(|_| Coordinate::default()).collect();
        Self {
            coordinates,
            values: vec![Default::default(); layout.quantities.len()],
            lines: Vec::new(),
            layout,
        }
    }

    pub fn rows(&self) -> usize {
        self.coordinates[0].rows.len()
    }

    /// The sum of the sides of its box.
    pub fn girth(&self) -> f64 {
        let extreme = |own: &Coordinate, pick: fn(f64, f64) -> f64| {
            own.distinct.iter().copied().fold(f64::NAN, pick)
        };
        self.coordinates.iter().map(|own| extreme(own, f64::max) - extreme(own, f64::min)).sum()
    }

    /// For text.
    pub fn begin_row(&mut self, line: usize) {
        if self.line_of(self.rows()) != Some(line) {
            self.lines.push((self.rows(), line));
        }
    }

    fn line_of(&self, row: usize) -> Option<usize> {
        let (first, line) =
            self.lines[self.lines.partition_point(|&(first, _)| first <= row).checked_sub(1)?];
        Some(line + row - first)
    }

    fn flaw<T>(&self, row: usize, message: impl std::fmt::Display) -> Result<T, Flaw> {
        Err(match self.line_of(row) {
            Some(line) => Flaw::new(line, 0, message.to_string()),
            None => Flaw::new(0, 0, format!("row {}: {message}", row + 1)),
        })
    }

    /// Adds the next value of a column.
    pub fn push(&mut self, place: usize, value: f64) -> Result<(), Flaw> {
        let Some(column) = &self.layout.columns[place] else { return Ok(()) };
        // Adding zero turns −0 into 0.
        let value = value * column.factor + 0.0;
        let (row, trouble) = match column.role {
            Role::Coordinate(axis) => {
                match value.is_finite().then(|| self.coordinates[axis].push(value)) {
                    Some(Some(())) => return Ok(()),
                    Some(None) => return self.flaw(self.coordinates[axis].rows.len(), SCATTERED),
                    None => (self.coordinates[axis].rows.len(), "is not finite"),
                }
            }
            Role::Value(quantity, component) if value.is_infinite() => {
                (self.values[quantity][component].len(), "is infinite: write NaN for no value")
            }
            Role::Value(quantity, component) => {
                append(&mut self.values[quantity][component], value);
                return Ok(());
            }
            Role::Imaginary if value.abs() > 0.0 => (
                self.rows().saturating_sub(1),
                "is not zero: read the real and the imaginary part as two maps, by `columns`, each with its `scale` in time",
            ),
            Role::Imaginary => return Ok(()),
        };
        self.flaw(row, format!("{} {trouble}", quoted(&column.name)))
    }

    /// The tables, and notes on them.
    pub fn into_tables(mut self) -> Result<(Gridded, Vec<String>), Flaw> {
        let mut gridded = Gridded::new(
            self.layout.geometry,
            self.coordinates.iter_mut().map(Coordinate::settle).collect(),
        );
        let sizes: Vec<usize> = gridded.nodes.iter().map(Vec::len).collect();
        let count = self.check_grid(&sizes)?;
        let mut unknown = count - self.rows();
        for (index, (&quantity, columns)) in
            self.layout.quantities.iter().zip(std::mem::take(&mut self.values)).enumerate()
        {
            let components = if quantity == Quantity::Potential { 1 } else { 3 };
            let mut values = vec![f64::NAN; count * components];
            for (component, column) in columns.into_iter().enumerate().take(components) {
                if !column.is_empty() && column.iter().all(|value| value.is_nan()) {
                    let mut named = self.layout.columns.iter().flatten();
                    let own = named.find(|it| it.role == Role::Value(index, component));
                    return self.flaw(
                        0,
                        format!(
                            "{} has no value in any row",
                            quoted(own.map_or("", |it| &it.name))
                        ),
                    );
                }
                for row in 0..self.rows() {
                    values[self.node(row, &sizes) * components + component] =
                        column.get(row).copied().unwrap_or(0.0);
                }
            }
            unknown = unknown.max(
                values.chunks(components).filter(|node| node.iter().any(|it| it.is_nan())).count(),
            );
            gridded.fit(quantity, values).map_err(|error| Flaw::new(0, 0, error.to_string()))?;
        }
        let symbol = |quantity: &Quantity| match quantity {
            Quantity::Potential => "the potential",
            Quantity::ElectricField => "E",
            _ => "B",
        };
        let symbols: Vec<&str> = self.layout.quantities.iter().map(symbol).collect();
        let ranges = gridded.nodes.iter().zip(gridded.geometry.variables()).map(|(nodes, name)| {
            format!(
                "{} nodes of {name} from {} to {} m",
                nodes.len(),
                nodes[0] as f32,
                nodes[nodes.len() - 1] as f32
            )
        });
        let mut notes =
            vec![format!("{} on {}", symbols.join(" and "), ranges.collect::<Vec<_>>().join(", "))];
        notes.extend((unknown > 0).then(|| format!("{unknown} of its {count} nodes have no value, and the cells beside them are outside")));
        notes.append(&mut self.layout.notes);
        Ok((gridded, notes))
    }

    fn node(&self, row: usize, sizes: &[usize]) -> usize {
        self.coordinates
            .iter()
            .zip(sizes)
            .fold(0, |index, (own, size)| index * size + usize::from(own.rows[row]))
    }

    /// The number of nodes.
    fn check_grid(&self, sizes: &[usize]) -> Result<usize, Flaw> {
        let (count, last) =
            (sizes.iter().map(|&size| size as f64).product::<f64>(), self.rows() - 1);
        if let Some(axis) = sizes.iter().position(|&size| size == 1) {
            let name = self.layout.geometry.variables()[axis];
            let advice = "if the file is whole and the field does not depend on it, give `columns`, with \"-\" for it and x, y or r, z for the other two";
            return self.flaw(last, format!("up to here all rows have the same {name}: {advice}"));
        }
        let stray = self.stray_row(sizes);
        if count > SPARSEST * self.rows() as f64 {
            return self.flaw(stray.unwrap_or(0), SCATTERED);
        }
        if let Some(row) = stray.filter(|_| count > self.rows() as f64 && !self.is_prefix(sizes)) {
            return self.flaw(row, "this point is off the grid of the others: correct it, or export the field on a regular grid");
        }
        let mut is_taken = vec![false; count as usize];
        for row in 0..self.rows() {
            if std::mem::replace(&mut is_taken[self.node(row, sizes)], true) {
                let first = (0..row)
                    .find(|&other| self.node(other, sizes) == self.node(row, sizes))
                    .unwrap_or(0);
                let first = self
                    .line_of(first)
                    .map_or(format!("row {}", first + 1), |line| format!("line {line}"));
                return self.flaw(
                    row,
                    format!("this node is in {first} already: a map has each node once"),
                );
            }
        }
        if is_taken.len() > self.rows() && self.is_prefix(sizes) {
            let message = format!(
                "the file is cut short: its rows are in order, but end {} nodes before the grid does",
                is_taken.len() - self.rows()
            );
            return self.flaw(last, message);
        }
        Ok(is_taken.len())
    }

    /// A row that has an inner plane of the grid all to itself, which would cut the map in two.
    fn stray_row(&self, sizes: &[usize]) -> Option<usize> {
        self.coordinates.iter().zip(sizes).find_map(|(own, &size)| {
            let mut counts = vec![0_u8; size];
            own.rows.iter().for_each(|&node| {
                counts[usize::from(node)] = counts[usize::from(node)].saturating_add(1)
            });
            own.rows.iter().position(|&node| {
                counts[usize::from(node)] == 1 && (1..size - 1).contains(&node.into())
            })
        })
    }

    /// Whether the rows count through the grid without a gap, in some order of the axes and either direction.
    fn is_prefix(&self, sizes: &[usize]) -> bool {
        self.coordinates.iter().zip(sizes).all(|(own, &size)| {
            let (first, stride) =
                (own.rows[0], own.rows.iter().take_while(|&&node| node == own.rows[0]).count());
            let counts = |(row, node): (usize, &u16)| {
                usize::from(node.abs_diff(first)) == row / stride % size
            };
            own.rows.iter().enumerate().all(counts)
        })
    }
}
