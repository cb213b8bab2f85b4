//! Reads a table from NumPy's `.npy` format.

mod array;
mod literal;

use std::fmt::Display;
use std::io::{self, Read};

use array::{Array, DType, Form};

use super::header::Header;
use super::{COLUMNS, Flaw, Kind, Options, Table, doubts};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u32 = 1 << 16;

/// Where in the data the values of a column are, in bytes.
struct Column {
    dtype: DType,
    offset: usize,
    stride: usize,
}

fn flaw(message: impl Into<String>) -> Flaw {
    Flaw::new(0, 0, message)
}

fn damaged(cause: impl Display) -> Flaw {
    flaw(format!("this NumPy file is damaged: {cause}"))
}

pub(super) fn parse(input: &mut dyn Read, kind: Kind, options: Options) -> Result<Table, Flaw> {
    let array = read_header(input)?;
    if array.dtype.has_objects {
        return Err(flaw(
            "the array holds Python objects: save it as numbers, with .astype(float)",
        ));
    }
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
    header.check_units(&places, options.si)?;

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

fn read_header(input: &mut dyn Read) -> Result<Array, Flaw> {
    let mut take = |count: usize| {
        let mut bytes = vec![0; count];
        input.read_exact(&mut bytes).map(|()| bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => damaged("it ends within its header"),
            _ => error.into(),
        })
    };
    let version = take(MAGIC.len() + 2)?[MAGIC.len()];
    if !(1..=3).contains(&version) {
        return Err(damaged(format!("its version is {version}")));
    }
    let length_bytes = take(if version == 1 { 2 } else { 4 })?;
    let length = length_bytes.iter().rfold(0, |length, &byte| length << 8 | u32::from(byte));
    if length > MAX_HEADER {
        return Err(damaged(format!("its header claims {length} bytes")));
    }
    let text = take(length as usize)?;
    // Before version 3 the names are in Latin-1.
    let text = String::from_utf8(text)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect());
    Array::parse(&text).ok_or_else(|| damaged("its header cannot be read"))
}

/// Memory grows only with the bytes that are really there.
fn read_data(input: &mut dyn Read, expected: u64) -> Result<Vec<u8>, Flaw> {
    let mut data = Vec::new();
    let found = input.take(expected.saturating_add(1)).read_to_end(&mut data)? as u64;
    if found < expected {
        return Err(damaged(format!(
            "it has {found} of the {expected} bytes that its shape needs"
        )));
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

/// A field of three numbers, such as `position`, gives `position_x` and so on.
fn named_columns(fields: &[(String, DType)], stride: usize) -> Vec<(String, Column)> {
    let parts = fields.iter().flat_map(|(name, dtype)| match &dtype.form {
        Form::Repeated(shape, part) if shape == &[3] => {
            COLUMNS[..3].iter().map(|axis| (format!("{name}_{axis}"), (**part).clone())).collect()
        }
        _ => vec![(name.clone(), dtype.clone())],
    });
    let mut end = 0;
    let place = |(name, dtype): (String, DType)| {
        let offset = end;
        end += dtype.size;
        (name, Column { dtype, offset, stride })
    };
    parts.map(place).collect()
}
