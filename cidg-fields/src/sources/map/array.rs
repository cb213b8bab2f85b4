//! Reads a map from NumPy's format, in one pass.

use std::io::{BufReader, Read};

use cidg_core::Axis;

use super::MapFormat;
use super::columns::{Label, Layout};
use super::nodes::Nodes;
use crate::text::Flaw;
use crate::text::npy::{Array, DType, Form, flaw, named_columns, read_header, truncated};

/// A record is held whole.
const MAX_RECORD: usize = 1 << 16;

pub fn read(input: &mut dyn Read, format: &MapFormat) -> Result<Nodes, Flaw> {
    let array = read_header(input)?;
    if array.dtype.size > MAX_RECORD || array.dtype.size == 0 || array.count == 0 {
        return Err(flaw("the array is empty, or its records are too long"));
    }
    let mut input = Elements {
        input: BufReader::new(input),
        array: &array,
        bytes: vec![0; array.dtype.size],
        done: 0,
    };
    let nodes = match (&array.dtype.form, &array.shape[..], format.ranges.len()) {
        (Form::Record(fields), _, 0) => records(&mut input, fields, format)?,
        (_, &[rows, width], 0) if width <= MAX_RECORD => {
            let (mut nodes, decode) =
                (Nodes::new(Layout::new(None, width, format)?), decoder(&array.dtype)?);
            for index in 0..array.count {
                nodes.push(
                    if array.is_by_columns { index / rows } else { index % width },
                    decode(input.next()?),
                )?;
            }
            nodes
        }
        (_, shape, count @ 2..=3) if (count..=count + 1).contains(&shape.len()) => {
            grid(&mut input, format)?
        }
        (_, shape, _) => {
            return Err(flaw(format!(
                "the array has the shape {shape:?}: save a row for each node, or give the `ranges` of its two or three axes"
            )));
        }
    };
    if input.input.read(&mut [0])? > 0 {
        return Err(flaw("more data follow the array: save the map as one array"));
    }
    Ok(nodes)
}

struct Elements<'a, R> {
    input: R,
    array: &'a Array,
    bytes: Vec<u8>,
    done: u64,
}

impl<R: Read> Elements<'_, R> {
    fn next(&mut self) -> Result<&[u8], Flaw> {
        let expected = (self.array.count as u64).saturating_mul(self.bytes.len() as u64);
        self.input.read_exact(&mut self.bytes).map_err(|_| truncated(self.done, expected))?;
        self.done += self.bytes.len() as u64;
        Ok(&self.bytes)
    }
}

fn decoder(dtype: &DType) -> Result<impl Fn(&[u8]) -> f64 + use<>, Flaw> {
    dtype.decoder().ok_or_else(|| {
        flaw(format!("it has the type {}: save it as float64, float32 or integers", dtype.name()))
    })
}

fn records(
    input: &mut Elements<'_, impl Read>,
    fields: &[(String, DType)],
    format: &MapFormat,
) -> Result<Nodes, Flaw> {
    let columns = named_columns(fields, 0);
    let labels = columns
        .iter()
        .map(|(name, _)| Label::new(name.trim_start_matches("position_"), 0))
        .collect();
    let mut nodes = Nodes::new(Layout::new(Some(labels), columns.len(), format)?);
    let read =
        columns.iter().enumerate().filter(|(place, _)| nodes.layout.columns[*place].is_some());
    let read = read.map(|(place, (_, column))| Ok((place, column.offset, decoder(&column.dtype)?)));
    let read = read.collect::<Result<Vec<_>, Flaw>>()?;
    for _ in 0..input.array.count {
        let record = input.next()?;
        read.iter().try_for_each(|(place, offset, decode)| {
            nodes.push(*place, decode(&record[*offset..]))
        })?;
    }
    Ok(nodes)
}

/// An array of the grid's own shape, with perhaps one more axis for the components.
fn grid(input: &mut Elements<'_, impl Read>, format: &MapFormat) -> Result<Nodes, Flaw> {
    let (array, variables) = (input.array, format.ranges.len());
    let (width, decode) =
        (array.shape.get(variables).copied().unwrap_or(1), decoder(&array.dtype)?);
    if !format.columns.is_empty() && format.columns.len() != variables.saturating_add(width) {
        let (shape, named) = (&array.shape, format.columns.len());
        return Err(flaw(format!(
            "the shape {shape:?} has {variables} axes and then {width} values, but `columns` names {named}: the components go last"
        )));
    }
    let mut nodes = Nodes::new(Layout::new(None, variables.saturating_add(width), format)?);
    let mut axes: Vec<Axis> = format
        .ranges
        .iter()
        .zip(&array.shape)
        .map(|(range, &count)| Axis::even(range.clone(), count))
        .collect();
    if array.is_by_columns {
        axes.reverse();
    }
    let rows = array.count / width;
    for index in 0..array.count {
        let (row, column) = if array.is_by_columns {
            (index % rows, index / rows)
        } else {
            (index / width, index % width)
        };
        nodes.push(variables + column, decode(input.next()?))?;
        for place in (0..variables).filter(|_| column == 0) {
            nodes.push(
                place,
                Axis::node_of(
                    &axes,
                    row,
                    if array.is_by_columns { variables - 1 - place } else { place },
                ),
            )?;
        }
    }
    Ok(nodes)
}
