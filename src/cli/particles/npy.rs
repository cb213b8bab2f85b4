//! Reads a table from NumPy's `.npy` format.

use std::fmt::Display;
use std::io::{self, Read};

use npyz::{DType, Deserialize, Field, NpyHeader, Order, TypeRead};

use super::header::Header;
use super::{COLUMNS, Flaw, Kind, Options, Table, doubts};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u32 = 1 << 16;
const MAX_DEPTH: usize = 8;

type Decoder = Box<dyn Fn(&[u8]) -> io::Result<f64>>;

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
    let size = array.dtype().num_bytes().ok_or_else(|| {
        flaw("the array holds Python objects: save it as numbers, with .astype(float)")
    })?;
    let data = read_data(input, array.len().saturating_mul(size as u64))?;
    let (count, names, columns) = match (array.dtype(), array.shape()) {
        (DType::Record(fields), [] | [_]) => {
            let (names, columns) = named_columns(fields, size).into_iter().unzip();
            (array.len(), names, columns)
        }
        (DType::Record(_), _) => return Err(flaw("the array has several axes: .ravel() it")),
        _ => {
            let (count, columns) = plain_columns(&array, size, kind)?;
            (count, COLUMNS[..columns.len()].iter().map(|&name| name.into()).collect(), columns)
        }
    };
    let header = Header::of_names(names, kind);
    let places = header.places()?;
    header.check_units(&places, options.si)?;

    let mut readers = Vec::new();
    for place in places.iter().copied().chain(header.clock()) {
        let (column, name) = (&columns[place], &header.cells[place]);
        let decode = decoder(&column.dtype).ok_or_else(|| {
            let dtype = column.dtype.descr();
            flaw(format!("{name} has the type {dtype}: save it as float64, float32 or integers"))
        })?;
        readers.push((column, name, decode));
    }
    // Each row has bytes in `data`, so the count is no larger than the file.
    let mut rows = vec![[0.0; 7]; count as usize];
    for (index, row) in rows.iter_mut().enumerate() {
        for (value, (column, name, decode)) in row.iter_mut().zip(&readers) {
            *value = decode(&data[column.offset + index * column.stride..])?;
            if !value.is_finite() {
                let row = index + 1;
                return Err(flaw(format!("in row {row}, {name} is {value}, not a finite number")));
            }
        }
    }
    let is_numeric = |place: usize| decoder(&columns[place].dtype).is_some();
    let ignored = doubts::ignored_columns(&header, &places, is_numeric);
    let ignored = ignored.filter(|_| kind == Kind::Starts);
    Ok(Table {
        warnings: ignored.into_iter().chain(doubts::computed_total(&rows, kind)).collect(),
        rows,
    })
}

/// npyz trusts the header's length, depth and shape, so those are checked first.
fn read_header(input: &mut dyn Read) -> Result<NpyHeader, Flaw> {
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
    let unreadable = || damaged("its header cannot be read");
    check_bounds(&text).ok_or_else(unreadable)?;
    // Before version 3 the names are in Latin-1, which npyz does not decode.
    let text = String::from_utf8(text)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect());
    let header = [MAGIC, &[3, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    NpyHeader::from_reader(&header[..]).map_err(|_| unreadable())
}

/// Passes a header whose brackets nest little, and whose shapes do not overflow.
fn check_bounds(text: &[u8]) -> Option<()> {
    let (mut depth, mut number, mut product) = (0_usize, 0_u64, 1_u64);
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        if byte.is_ascii_digit() {
            number = number.checked_mul(10)?.checked_add(u64::from(byte - b'0'))?;
            continue;
        }
        product = product.checked_mul(std::mem::take(&mut number).max(1))?;
        match byte {
            b'\'' | b'"' => {
                product = 1;
                while let Some(inner) = bytes.next().filter(|&inner| inner != byte) {
                    if inner == b'\\' {
                        bytes.next();
                    }
                }
            }
            b'(' | b'[' | b'{' if depth < MAX_DEPTH => depth += 1,
            b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
            _ if b",: \nTrueFals".contains(&byte) => {}
            _ => return None,
        }
    }
    Some(())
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
fn plain_columns(array: &NpyHeader, size: usize, kind: Kind) -> Result<(u64, Vec<Column>), Flaw> {
    let fits = |width: u64| [kind.width(), COLUMNS.len()].iter().any(|&fit| fit as u64 == width);
    let (count, width) = match *array.shape() {
        [width] if width == kind.width() as u64 => (1, kind.width()),
        [count, width] if fits(width) => (count, width as usize),
        ref shape => {
            let is_transposed = matches!(*shape, [width, _] if fits(width));
            let advice = if is_transposed { ": transpose it" } else { "" };
            let (width, names) = (kind.width(), kind.names());
            let shape = shape.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
            return Err(flaw(format!(
                "the array has the shape ({shape}), but needs (n, {width}) for {names}{advice}"
            )));
        }
    };
    let (gap, stride) = match array.order() {
        Order::C => (size, size.saturating_mul(width)),
        Order::Fortran => (size * count as usize, size),
    };
    let column = |i: usize| Column { dtype: array.dtype(), offset: gap.saturating_mul(i), stride };
    Ok((count, (0..width).map(column).collect()))
}

/// A field of three numbers, such as `position`, gives `position_x` and so on.
fn named_columns(fields: Vec<Field>, stride: usize) -> Vec<(String, Column)> {
    let parts = fields.into_iter().flat_map(|Field { name, dtype }| match dtype {
        DType::Array(3, part) => {
            COLUMNS[..3].iter().map(|axis| (format!("{name}_{axis}"), (*part).clone())).collect()
        }
        _ => vec![(name, dtype)],
    });
    let mut end = 0;
    let place = |(name, dtype): (String, DType)| {
        let offset = end;
        end += dtype.num_bytes().unwrap_or(0);
        (name, Column { dtype, offset, stride })
    };
    parts.map(place).collect()
}

fn decoder(dtype: &DType) -> Option<Decoder> {
    fn of<T: Deserialize + 'static>(dtype: &DType, convert: fn(T) -> f64) -> Option<Decoder> {
        let reader = T::reader(dtype).ok()?;
        Some(Box::new(move |bytes| reader.read_one(bytes).map(convert)))
    }
    (of::<f64>(dtype, f64::from).or_else(|| of::<f32>(dtype, f64::from)))
        .or_else(|| of::<i64>(dtype, |value| value as f64))
        .or_else(|| of::<i32>(dtype, f64::from))
        .or_else(|| of::<i16>(dtype, f64::from))
        .or_else(|| of::<i8>(dtype, f64::from))
        .or_else(|| of::<u64>(dtype, |value| value as f64))
        .or_else(|| of::<u32>(dtype, f64::from))
        .or_else(|| of::<u16>(dtype, f64::from))
        .or_else(|| of::<u8>(dtype, f64::from))
        .filter(|_| !matches!(dtype, DType::Plain(plain) if plain.time_units().is_some()))
}
