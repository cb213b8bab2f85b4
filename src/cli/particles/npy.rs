//! Reads a table from NumPy's `.npy` format.

use std::io::Read;

use cidg_fields::text::npy::{Array, Column, Form, flaw, named_columns, read_header, truncated};

use super::header::Header;
use super::{COLUMNS, Flaw, Kind, Options, Table, doubts};

pub(super) fn parse(input: &mut dyn Read, kind: Kind, options: Options) -> Result<Table, Flaw> {
    let array = read_header(input)?;
    let size = array.dtype.size;
    let data = read_data(input, array.count.saturating_mul(size) as u64)?;
    let (count, names, columns): (_, Vec<String>, Vec<Column>) =
        match (&array.dtype.form, &array.shape[..]) {
            (Form::Record(fields), [] | [_]) => {
                let (names, columns) = named_columns(fields, size).into_iter().unzip();
                (array.count, names, columns)
            }
            (Form::Record(_), _) => return Err(flaw("the array has several axes: .ravel() it")),
            _ => {
                let (count, columns) = plain_columns(&array, size, kind)?;
                (count, COLUMNS[..columns.len()].iter().map(|&name| name.into()).collect(), columns)
            }
        };
    let kind =
        kind.refined(options.motion, |kind| Header::of_names(names.clone(), kind).is_complete())?;
    let header = Header::of_names(names, kind);
    let places = header.places()?;
    header.check_units(&places, options)?;

    let mut readers = Vec::new();
    let clock = header.clock(options);
    for (slot, place) in places.iter().copied().enumerate().chain(clock.map(|place| (6, place))) {
        let (column, name) = (&columns[place], &header.cells[place]);
        let decode = column.dtype.decoder().ok_or_else(|| {
            let dtype = column.dtype.name();
            flaw(format!("{name} has the type {dtype}: save it as float64, float32 or integers"))
        })?;
        readers.push((slot, column, name, decode));
    }
    // Each row has bytes in `data`, so the count is no larger than the file.
    let mut rows = vec![[0.0; 7]; count];
    for (index, row) in rows.iter_mut().enumerate() {
        for (slot, column, name, decode) in &readers {
            let value = &mut row[*slot];
            *value = decode(&data[column.offset + index * column.stride..]);
            if !value.is_finite() {
                let row = index + 1;
                return Err(flaw(format!("in row {row}, {name} is {value}, not a finite number")));
            }
        }
    }
    let is_numeric = |place: usize| columns[place].dtype.decoder().is_some();
    let ignored = doubts::ignored_columns(&header, &places, clock, is_numeric);
    let ignored = ignored.filter(|_| kind != Kind::Points);
    Ok(Table {
        kind,
        warnings: ignored.into_iter().chain(doubts::computed_total(&rows, kind)).collect(),
        rows,
    })
}

/// Memory grows only with the bytes that are really there.
fn read_data(input: &mut dyn Read, expected: u64) -> Result<Vec<u8>, Flaw> {
    let mut data = Vec::new();
    let found = input.take(expected.saturating_add(1)).read_to_end(&mut data)? as u64;
    if found < expected {
        return Err(truncated(found, expected));
    }
    if found > expected {
        return Err(flaw("more data follow the array: save all rows as one array"));
    }
    Ok(data)
}

/// The number of rows of an array without names, and its columns.
fn plain_columns(array: &Array, size: usize, kind: Kind) -> Result<(usize, Vec<Column>), Flaw> {
    let fits = |width| [kind.width(), COLUMNS.len()].contains(&width);
    let (count, width) = match array.shape[..] {
        [width] if width == kind.width() => (1, kind.width()),
        [count, width] if fits(width) => (count, width),
        ref shape => {
            let is_transposed = matches!(*shape, [width, _] if fits(width));
            let advice = if is_transposed { ": transpose it" } else { "" };
            let (width, names) = (kind.width(), kind.names());
            let shape = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
            return Err(flaw(format!(
                "the array has the shape ({shape}), but needs (n, {width}) for {names}{advice}"
            )));
        }
    };
    let (gap, stride) =
        if array.is_by_columns { (size * count, size) } else { (size, size.saturating_mul(width)) };
    let column =
        |i: usize| Column { dtype: array.dtype.clone(), offset: gap.saturating_mul(i), stride };
    Ok((count, (0..width).map(column).collect()))
}
