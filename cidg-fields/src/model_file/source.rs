//! A `[[source]]`: a field file, and what to make of it.

use super::Files;
use super::keys::{self, Item, Keys};
use super::value::Value;
use crate::fault::{Fault, Span, fail, shortened};
use crate::sources::{AnySource, Placement};
use crate::text::number::DecimalMark;
use crate::{Coils, Equilibrium, FieldMap, Grid, MapFormat, ModelFileError};

/// The key that names each kind of file, and the others that it takes beside `scale` and `tabulate`.
const KINDS: [(&str, &[&str]); 3] = [
    ("geqdsk", &["psi_unit", "poloidal_sign", "toroidal_sign"]),
    ("coils", &["currents", "move", "turn"]),
    ("map", &["columns", "length_unit", "unit", "ranges", "decimal", "move", "turn"]),
];

const ADVICE: &str =
    "write [[source]] on a line, and below it one of geqdsk = \"…\", coils = \"…\" and map = \"…\"";

/// A current with its group, unless they come in order.
type Current = (Option<(String, Span)>, f64);

enum Reading {
    /// The signs are the poloidal and the toroidal one.
    Equilibrium {
        is_per_radian: Option<bool>,
        signs: [Option<i32>; 2],
    },
    Coils(Option<(Vec<Current>, Span)>),
    Map(MapFormat),
}

/// All that is known before the file is read.
pub struct Request<'a> {
    path: String,
    pub span: Span,
    reading: Reading,
    pub scale: Option<Value<'a>>,
    grid: Option<(Grid, Span)>,
    angles: [f64; 3],
    offset: [f64; 3],
}

/// A source as a model has it.
pub struct Loaded {
    pub placement: Placement,
    pub equilibrium: Option<Equilibrium>,
    pub notes: Vec<String>,
}

impl<'a> Request<'a> {
    pub fn all(item: Item<'_>, text: &'a str) -> Result<Vec<Self>, Fault> {
        keys::items(item).iter().map(|item| Self::new(&Keys::of(item, ADVICE)?, text)).collect()
    }

    fn new(keys: &Keys<'_>, text: &'a str) -> Result<Self, Fault> {
        let Some((kind, own, path)) =
            KINDS.iter().find_map(|&(kind, own)| Some((kind, own, keys.get(kind)?)))
        else {
            keys.check("a source without a file", &KINDS.map(|(kind, _)| kind))?;
            return fail(&keys.span, ADVICE);
        };
        keys.check(
            &format!("a source with `{kind}`"),
            &[&[kind, "scale", "tabulate"], own].concat(),
        )?;
        let vector = |key| {
            keys.get(key).map_or(Ok([0.0; 3]), |item| keys::numbers(item, text, "[0, 0, 1.5]"))
        };
        Ok(Self {
            path: keys::string(path)?.to_owned(),
            span: path.span(),
            reading: match kind {
                "geqdsk" => convention(keys, text)?,
                "coils" => currents(keys, text)?,
                _ => format(keys, text)?,
            },
            scale: keys.get("scale").map(|item| Value::new(item, text)).transpose()?,
            grid: keys
                .get("tabulate")
                .map(|item| Ok((keys::grid(item, text)?, item.span())))
                .transpose()?,
            angles: vector("turn")?,
            offset: vector("move")?,
        })
    }

    pub fn is_equilibrium(&self) -> bool {
        matches!(self.reading, Reading::Equilibrium { .. })
    }

    /// Reads the file.
    pub fn load(&self, files: Files<'_>) -> Result<Loaded, Fault> {
        let (input, mut equilibrium) = (files(&self.path), None);
        let at = |span: &Span, error: ModelFileError| Fault {
            span: span.clone(),
            message: error.to_string(),
        };
        let mut source = match &self.reading {
            &Reading::Equilibrium { is_per_radian, signs } => {
                let load = || {
                    let mut own = is_per_radian
                        .into_iter()
                        .fold(Equilibrium::load(input)?, Equilibrium::with_psi_per_radian);
                    own = signs[0].into_iter().try_fold(own, Equilibrium::with_poloidal_sign)?;
                    signs[1].into_iter().try_fold(own, Equilibrium::with_toroidal_sign)
                };
                let own = load().map_err(|error| at(&self.span, error))?;
                AnySource::Equilibrium(equilibrium.insert(own).clone())
            }
            Reading::Coils(currents) => {
                let coils = Coils::load(input).map_err(|error| at(&self.span, error))?;
                AnySource::Coils(match currents {
                    Some((currents, span)) => coils
                        .with_currents(&in_order(&coils, currents)?)
                        .map_err(|error| at(span, error))?,
                    None => coils,
                })
            }
            Reading::Map(format) => AnySource::Map(
                FieldMap::load(input, format).map_err(|error| at(&self.span, error))?,
            ),
        };
        let mut notes = source.notes();
        if let Some((grid, span)) = &self.grid {
            source = AnySource::Map(source.tabulated(grid).map_err(|error| at(span, error))?);
            notes.extend(source.notes());
        }
        Ok(Loaded {
            placement: Placement::new(source, self.angles, self.offset),
            equilibrium,
            notes,
        })
    }
}

fn convention(keys: &Keys<'_>, text: &str) -> Result<Reading, Fault> {
    let sign = |item: Item<'_>| match keys::number(item, text)? {
        sign @ (1.0 | -1.0) => Ok(sign as i32),
        _ => fail(&item.span(), "a sign is 1 or -1"),
    };
    let unit = keys.get("psi_unit").map(|item| Ok(keys::word(item, &["Wb/rad", "Wb"])? == 0));
    let [poloidal, toroidal] =
        ["poloidal_sign", "toroidal_sign"].map(|key| keys.get(key).map(sign).transpose());
    Ok(Reading::Equilibrium { is_per_radian: unit.transpose()?, signs: [poloidal?, toroidal?] })
}

fn currents(keys: &Keys<'_>, text: &str) -> Result<Reading, Fault> {
    let Some(item) = keys.get("currents") else { return Ok(Reading::Coils(None)) };
    let currents: Result<_, Fault> = match Keys::of(item, "") {
        Ok(groups) => groups
            .iter()
            .map(|(name, span, item)| {
                Ok((Some(((*name).to_owned(), span.clone())), keys::number(item, text)?))
            })
            .collect(),
        Err(_) => {
            keys::items(item).iter().map(|item| Ok((None, keys::number(item, text)?))).collect()
        }
    };
    Ok(Reading::Coils(Some((currents?, item.span()))))
}

/// The currents in the order of their groups, with NaN for a group that has none.
fn in_order(coils: &Coils, currents: &[Current]) -> Result<Vec<f64>, Fault> {
    let mut ordered = Vec::new();
    for (group, current) in currents {
        let Some((key, span)) = group else {
            ordered.push(*current);
            continue;
        };
        ordered.resize(coils.groups().len(), f64::NAN);
        let named = coils
            .groups()
            .enumerate()
            .filter(|(_, (number, name))| name == key || number.to_string() == *key);
        match named.map(|(place, _)| place).collect::<Vec<_>>()[..] {
            [place] if ordered[place].is_nan() => ordered[place] = *current,
            _ => {
                return fail(
                    span,
                    format!(
                        "`{}` must name one group, once: {}",
                        shortened(key),
                        coils.list_groups()
                    ),
                );
            }
        }
    }
    Ok(ordered)
}

fn format(keys: &Keys<'_>, text: &str) -> Result<Reading, Fault> {
    let list = |key| keys.get(key).map(keys::items).unwrap_or_default().iter();
    let range =
        |item| keys::numbers(item, text, "[[-1, 1], [0, 2]]").map(|[first, last]| first..=last);
    let mut format = MapFormat::default()
        .with_columns(list("columns").map(keys::string).collect::<Result<Vec<_>, _>>()?)
        .with_ranges(list("ranges").map(range).collect::<Result<Vec<_>, _>>()?);
    for unit in list("unit") {
        format = format.with_unit(keys::string(unit)?);
    }
    if let Some(unit) = keys.get("length_unit") {
        format = format.with_length_unit(keys::string(unit)?);
    }
    if let Some(mark) = keys.get("decimal") {
        format.decimal =
            Some(DecimalMark::ALL[keys::word(mark, &DecimalMark::ALL.map(DecimalMark::name))?]);
    }
    Ok(Reading::Map(format))
}
