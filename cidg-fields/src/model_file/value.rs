//! A TOML value that stands for a formula, and the way back from that to its place in the file.

use toml::Spanned;
use toml::de::DeValue;

use crate::fault::{Fault, Span, fail};

pub struct Value<'a> {
    pub formula: String,
    pub span: Span,
    /// As the file has it, with quotes and escapes.
    raw: &'a str,
}

impl<'a> Value<'a> {
    pub fn new(value: &Spanned<DeValue<'_>>, text: &'a str) -> Result<Self, Fault> {
        let span = value.span();
        let number = match value.get_ref() {
            DeValue::String(formula) => {
                let raw = text.get(span.clone()).unwrap_or_default();
                return Ok(Self { formula: formula.to_string(), span, raw });
            }
            DeValue::Integer(whole) if whole.radix() != 10 => {
                u64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            DeValue::Integer(whole) => whole.as_str().parse().ok(),
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => return fail(&span, "write one number here, or one formula in quotes"),
        };
        match number.filter(|number| number.is_finite()) {
            // These digits read back as the same bits.
            Some(number) => Ok(Self { formula: format!("{number:e}"), span, raw: "" }),
            None => fail(&span, "this is not a finite number"),
        }
    }

    /// Hands the formula to `reader`, and moves its fault to the place in the file.
    pub fn read<T>(&self, reader: impl FnOnce(&str) -> Result<T, Fault>) -> Result<T, Fault> {
        reader(&self.formula).map_err(|Fault { span, message }| Fault {
            span: self.place_of(span.start)..self.place_of(span.end),
            message,
        })
    }

    fn place_of(&self, offset: usize) -> usize {
        let mut rest = match self.raw.get(..3) {
            Some("\"\"\"" | "'''") => self.raw[3..].strip_prefix('\n').unwrap_or(&self.raw[3..]),
            _ => self.raw.get(1..).unwrap_or_default(),
        };
        let has_escapes = self.raw.starts_with('"');
        let mut characters = self.formula.get(..offset).unwrap_or_default().chars();
        loop {
            let escape = rest.strip_prefix('\\').filter(|_| has_escapes);
            if let Some(joined) = escape.filter(|escape| escape.starts_with([' ', '\t', '\n'])) {
                rest = joined.trim_start_matches([' ', '\t', '\n']);
                continue;
            }
            let Some(character) = characters.next() else {
                return self.span.start + self.raw.len() - rest.len();
            };
            let length = match escape.and_then(|escape| escape.chars().next()) {
                Some('x') => 4,
                Some('u') => 6,
                Some('U') => 10,
                Some(_) => 2,
                None => character.len_utf8(),
            };
            rest = rest.get(length..).unwrap_or_default();
        }
    }
}
