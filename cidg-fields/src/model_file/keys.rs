//! The keys of a table in a model file, and the plain values that they take.

use cidg_core::Axis;
use toml::Spanned;
use toml::de::DeValue;

use super::document::entries;
use super::value::Value;
use crate::Grid;
use crate::fault::{Fault, Span, did_you_mean, fail, shortened};
use crate::formula::constant;

pub type Item<'a> = &'a Spanned<DeValue<'a>>;

pub struct Keys<'a> {
    entries: Vec<(&'a str, Span, Item<'a>)>,
    pub span: Span,
}

impl<'a> Keys<'a> {
    /// `advice` is for an item that is no table.
    pub fn of(item: Item<'a>, advice: &str) -> Result<Self, Fault> {
        let Some(table) = item.get_ref().as_table() else { return fail(&item.span(), advice) };
        Ok(Self { entries: entries(table), span: item.span() })
    }

    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        self.entries.iter().find(|(own, ..)| *own == key).map(|(.., item)| *item)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(&'a str, Span, Item<'a>)> {
        self.entries.iter()
    }

    /// Refuses any but the `known` keys of this `owner`.
    pub fn check(&self, owner: &str, known: &[&str]) -> Result<(), Fault> {
        let Some((key, span, _)) = self.iter().find(|(key, ..)| !known.contains(key)) else {
            return Ok(());
        };
        let advice = match *key {
            "potential" | "magnetic_field" | "vector_potential" | "electric_field" => {
                "move it up, above the first heading".to_owned()
            }
            _ => did_you_mean(key, known.iter().copied())
                .unwrap_or_else(|| format!("it has {}", known.join(", "))),
        };
        fail(span, format!("{owner} has no key `{}`: {advice}", shortened(key)))
    }
}

pub fn string<'a>(item: Item<'a>) -> Result<&'a str, Fault> {
    item.get_ref().as_str().map_or_else(|| fail(&item.span(), "write this in quotes"), Ok)
}

/// Which of the `words` an item is.
pub fn word(item: Item<'_>, words: &[&str]) -> Result<usize, Fault> {
    let found = words
        .iter()
        .position(|word| item.get_ref().as_str().is_some_and(|own| own.eq_ignore_ascii_case(word)));
    found.map_or_else(|| fail(&item.span(), format!("write \"{}\"", words.join("\" or \""))), Ok)
}

pub fn number(item: Item<'_>, text: &str) -> Result<f64, Fault> {
    Value::new(item, text)?.read(constant)
}

/// The items of a list, or else the item itself.
pub fn items<'a>(item: Item<'a>) -> &'a [Spanned<DeValue<'a>>] {
    item.get_ref().as_array().map_or(std::slice::from_ref(item), |array| array)
}

pub fn numbers<const N: usize>(
    item: Item<'_>,
    text: &str,
    example: &str,
) -> Result<[f64; N], Fault> {
    let numbers =
        items(item).iter().map(|item| number(item, text)).collect::<Result<Vec<_>, _>>()?;
    numbers
        .try_into()
        .or_else(|_| fail(&item.span(), format!("write {N} numbers here, as in {example}")))
}

fn count(value: f64, item: Item<'_>) -> Result<usize, Fault> {
    let is_count = value.fract() == 0.0 && (1.0..=1e9).contains(&value);
    if is_count {
        Ok(value as usize)
    } else {
        fail(&item.span(), format!("{value} is not a count of one or more"))
    }
}

/// The value of `tabulate`.
pub fn grid(item: Item<'_>, text: &str) -> Result<Grid, Fault> {
    const FORMS: &str = "give x, y and z, or R and z with `planes` and `periods`, each range as [first, last, nodes]";
    let keys = Keys::of(item, FORMS)?;
    let axis = |name| {
        let Some(item) = keys.get(name) else {
            return fail(&keys.span, format!("`{name}` is missing: {FORMS}"));
        };
        let [first, last, nodes] = numbers(item, text, "[first, last, nodes]")?;
        Ok(Axis::even(first..=last, count(nodes, item)?))
    };
    if keys.get("R").is_none() {
        keys.check("a grid without `R`", &["x", "y", "z", "R"])?;
        return Ok(Grid::cartesian(axis("x")?, axis("y")?, axis("z")?));
    }
    keys.check("a cylindrical grid", &["R", "z", "planes", "periods"])?;
    let [periods, planes] = ["periods", "planes"]
        .map(|key| keys.get(key).map_or(Ok(1), |item| count(number(item, text)?, item)));
    Ok(Grid::cylindrical(axis("R")?, axis("z")?, periods? as u32, planes?))
}
