//! What a header says about its array.

use super::literal::{self, Literal};

pub struct Array {
    pub dtype: DType,
    pub shape: Vec<usize>,
    pub is_by_columns: bool,
    /// The number of elements.
    pub count: usize,
}

#[derive(Clone)]
pub struct DType {
    pub form: Form,
    /// In bytes.
    pub size: usize,
    pub has_objects: bool,
}

#[derive(Clone)]
pub enum Form {
    /// By its code, such as `<f8`.
    Plain(String),
    Repeated(Vec<usize>, Box<DType>),
    Record(Vec<(String, DType)>),
}

impl Array {
    pub fn parse(header: &str) -> Option<Self> {
        let Literal::Items(items) = literal::parse(header)? else { return None };
        let entry = |key: &str| {
            let key = Literal::Text(key.into());
            items.chunks_exact(2).find(|entry| entry[0] == key).map(|entry| &entry[1])
        };
        let &Literal::Truth(is_by_columns) = entry("fortran_order")? else { return None };
        let (shape, count) = shape(entry("shape")?)?;
        Some(Self { dtype: DType::of(entry("descr")?)?, shape, is_by_columns, count })
    }
}

fn shape(literal: &Literal) -> Option<(Vec<usize>, usize)> {
    let Literal::Items(items) = literal else { return None };
    let length =
        |item: &Literal| if let &Literal::Count(count) = item { Some(count) } else { None };
    let shape: Vec<usize> = items.iter().map(length).collect::<Option<_>>()?;
    let count = shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length))?;
    Some((shape, count))
}

impl DType {
    fn of(literal: &Literal) -> Option<Self> {
        match literal {
            Literal::Text(code) => Self::plain(code),
            Literal::Items(fields) => {
                let fields: Vec<_> = fields.iter().map(Self::field).collect::<Option<_>>()?;
                let size = fields.iter().try_fold(0, |sum, field| field.1.size.checked_add(sum))?;
                let has_objects = fields.iter().any(|field| field.1.has_objects);
                Some(Self { form: Form::Record(fields), size, has_objects })
            }
            _ => None,
        }
    }

    fn plain(code: &str) -> Option<Self> {
        let (kind, rest) = code.strip_prefix(['<', '>', '|'])?.split_at_checked(1)?;
        // A time has its unit in brackets.
        let count = || rest.split('[').next()?.parse::<usize>().ok();
        let size = match kind {
            "O" => 0,
            "U" => count()?.checked_mul(4)?,
            _ => count()?,
        };
        Some(Self { form: Form::Plain(code.into()), size, has_objects: kind == "O" })
    }

    fn field(literal: &Literal) -> Option<(String, Self)> {
        let Literal::Items(parts) = literal else { return None };
        let [name, dtype, repeats @ ..] = &parts[..] else { return None };
        // A title may stand before the name.
        let name = if let Literal::Items(names) = name { names.last()? } else { name };
        let Literal::Text(name) = name else { return None };
        let mut dtype = Self::of(dtype)?;
        if let [repeat] = repeats {
            let (shape, count) = shape(repeat)?;
            let (size, has_objects) = (dtype.size.checked_mul(count)?, dtype.has_objects);
            dtype = Self { form: Form::Repeated(shape, Box::new(dtype)), size, has_objects };
        }
        (repeats.len() <= 1).then(|| (name.clone(), dtype))
    }

    /// How a value is read from the bytes that begin with it, if it is a real number.
    pub fn decoder(&self) -> Option<impl Fn(&[u8]) -> f64 + use<>> {
        let Form::Plain(code) = &self.form else { return None };
        let convert: fn(u64) -> f64 = match &code[1..] {
            "f8" => f64::from_bits,
            "f4" => |bits| f32::from_bits(bits as u32).into(),
            "i8" => |bits| bits as i64 as f64,
            "i4" => |bits| (bits as i32).into(),
            "i2" => |bits| (bits as i16).into(),
            "i1" => |bits| (bits as i8).into(),
            "u8" | "u4" | "u2" | "u1" => |bits| bits as f64,
            _ => return None,
        };
        let (size, is_big_endian) = (self.size, code.starts_with('>'));
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        (size == 1 || !code.starts_with('|')).then_some(move |bytes: &[u8]| {
            let bytes = bytes[..size].iter();
            convert(if is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
        })
    }

    pub fn name(&self) -> String {
        match &self.form {
            Form::Plain(code) => format!("'{}'", code.escape_debug()),
            Form::Repeated(shape, part) => format!("{} × {shape:?}", part.name()),
            Form::Record(_) => "of a record".into(),
        }
    }
}
