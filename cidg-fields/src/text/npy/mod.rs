//! The header of NumPy's `.npy` format.

mod array;
mod literal;

use std::fmt::Display;
use std::io::{self, Read};

pub use self::array::{Array, DType, Form};
use super::Flaw;

pub const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u32 = 1 << 16;

/// Where in the data the values of a column are, in bytes.
pub struct Column {
    pub dtype: DType,
    pub offset: usize,
    pub stride: usize,
}

pub fn flaw(message: impl Into<String>) -> Flaw {
    Flaw::new(0, 0, message)
}

fn damaged(cause: impl Display) -> Flaw {
    flaw(format!("this NumPy file is damaged: {cause}"))
}

pub fn truncated(found: u64, expected: u64) -> Flaw {
    damaged(format!("it has {found} of the {expected} bytes that its shape needs"))
}

pub fn read_header(input: &mut dyn Read) -> Result<Array, Flaw> {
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
    let array = Array::parse(&text).ok_or_else(|| damaged("its header cannot be read"))?;
    if array.dtype.has_objects {
        return Err(flaw(
            "the array holds Python objects: save it as numbers, with .astype(float)",
        ));
    }
    Ok(array)
}

/// A field of three numbers, such as `position`, gives `position_x` and so on.
pub fn named_columns(fields: &[(String, DType)], stride: usize) -> Vec<(String, Column)> {
    let parts = fields.iter().flat_map(|(name, dtype)| match &dtype.form {
        Form::Repeated(shape, part) if shape == &[3] => cidg_ir::graph::AXES
            .iter()
            .map(|axis| (format!("{name}_{axis}"), (**part).clone()))
            .collect(),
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
