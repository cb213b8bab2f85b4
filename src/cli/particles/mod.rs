//! Reads particles from a table, as people and programs save one.
//!
//! A form that has one meaning is accepted. Anything else is an error with its line and column:
//! no row is ever dropped or guessed at. What is read but may not be meant gets a warning.

mod doubts;
mod header;
mod layout;
mod npy;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cidg_fields::text::npy::MAGIC;
use cidg_fields::text::{Flaw, cells, lines, number, quoted, records};
use layout::Layout;
use lines::Lines;
pub(super) use number::DecimalMark;
use number::Numbers;
use records::Records;

use super::Failure;
use crate::__private::Motion;

/// The columns of a particle, of one by its γv, and of a guiding centre.
pub(super) const COLUMNS: [&str; 6] = ["x", "y", "z", "vx", "vy", "vz"];
pub(super) const PROPER_COLUMNS: [&str; 6] = ["x", "y", "z", "ux", "uy", "uz"];
pub(super) const CENTRE_COLUMNS: [&str; 5] = ["x", "y", "z", "u_parallel", "magnetic_moment"];
/// The columns that a table of ends adds.
pub(super) const END_COLUMNS: [&str; 3] = ["time", "status", "energy_error"];

/// The columns of its [`Kind`], padded to six, and the time.
pub(super) type Row = [f64; 7];

/// What the file itself may not tell.
#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub decimal: Option<DecimalMark>,
    /// Whether the model is in SI units, so that a column in others is wrong.
    pub si: bool,
    /// It says which kinds of start can be read, and whether any column `time` counts.
    pub motion: Motion,
}

/// What the rows of a table stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Starts,
    ProperStarts,
    Centres,
    Points,
}

impl Kind {
    /// The columns that it knows. A table of starts is a table of points too.
    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Starts | Self::Points => &COLUMNS,
            Self::ProperStarts => &PROPER_COLUMNS,
            Self::Centres => &CENTRE_COLUMNS,
        }
    }

    /// The first so many of those are needed.
    fn width(self) -> usize {
        if self == Self::Points { 3 } else { self.columns().len() }
    }

    fn names(self) -> String {
        self.columns()[..self.width()].join(", ")
    }

    fn noun(self) -> &'static str {
        if self == Self::Points { "point" } else { "particle" }
    }

    /// What a table of this kind turns out to be, by whether it `has` all columns of a kind.
    fn refined(self, motion: Motion, has: impl Fn(Self) -> bool) -> Result<Self, Flaw> {
        let others = [
            (Self::Centres, motion.is_centre, "guiding centres: add --guiding-centre"),
            (
                Self::ProperStarts,
                motion.is_relativistic(),
                "γv and no velocity: add --relativistic",
            ),
        ];
        let present = || others.iter().filter(|(kind, ..)| self == Self::Starts && has(*kind));
        match (present().find(|(_, is_read, _)| *is_read), present().next()) {
            (Some(&(kind, ..)), _) => Ok(kind),
            (None, Some((.., advice))) if !has(self) => {
                Err(Flaw::new(0, 0, format!("this table holds {advice}")))
            }
            _ => Ok(self),
        }
    }

    fn none(self) -> Flaw {
        let (noun, names) = (self.noun(), self.names());
        Flaw::new(0, 0, format!("there are no {noun}s in it: each needs a row with {names}"))
    }
}

/// The rows of a file, and remarks on it.
#[derive(Debug)]
pub(super) struct Table {
    pub kind: Kind,
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

/// Reads starts from a file, or from the standard input for `-`.
pub(super) fn read(path: &Path, options: Options) -> Result<Table, Failure> {
    read_as(Kind::Starts, path, options)
}

/// Reads as [`read`] does, but only x, y and z. The rest of each row is 0.
pub(super) fn read_points(path: &Path, options: Options) -> Result<Table, Failure> {
    read_as(Kind::Points, path, options)
}

fn read_as(kind: Kind, path: &Path, options: Options) -> Result<Table, Failure> {
    let table = if path == Path::new("-") {
        parse(&mut io::stdin().lock(), kind, options)
    } else {
        File::open(path).map_err(Flaw::from).and_then(|mut file| parse(&mut file, kind, options))
    };
    table.map_err(|flaw| flaw.describe(&path.display().to_string()).into())
}

fn parse(input: &mut dyn Read, kind: Kind, options: Options) -> Result<Table, Flaw> {
    let mut head = Vec::new();
    input.take(MAGIC.len() as u64).read_to_end(&mut head)?;
    let parse = if head == MAGIC { npy::parse } else { parse_text };
    let table = parse(&mut head.as_slice().chain(input), kind, options)?;
    if table.rows.is_empty() { Err(kind.none()) } else { Ok(table) }
}

fn parse_text(input: &mut dyn Read, kind: Kind, options: Options) -> Result<Table, Flaw> {
    let mut records = Records::new(Lines::new(input)?);
    let mut top = layout::read_top(&mut records, kind)?;
    let kind = kind.refined(options.motion, |kind| layout::names_all(&top, kind))?;
    let (layout, first_row) = Layout::detect(&top, kind, options)?;
    let body = top.split_off(first_row);
    let mut warnings = Vec::from_iter(layout.ignored_columns(&body[0]));
    if layout.header.as_ref().is_none_or(|header| header.is_comment) {
        warnings.extend(doubts::numbered_columns(&body, &layout)?);
    }
    records.restart(body, layout.delimiter);

    let mut numbers = Numbers::new(options.decimal);
    let mut skipped: Vec<usize> = top.iter().flat_map(|line| layout.rows_within(line)).collect();
    let (mut rows, mut total) = (Vec::new(), None);
    while let Some(line) = records.next().transpose()? {
        if cells::comment(&line.text).is_some() {
            skipped.extend(layout.rows_within(&line));
            continue;
        }
        layout.check_quotes(&line)?;
        match layout.row(&line, &mut numbers) {
            Ok(row) => rows.push(row),
            Err(_) if layout.repeats_header(&line) => continue,
            Err(flaw) => return Err(flaw),
        }
        total = total.or_else(|| doubts::labelled_total(&line, &layout));
    }
    numbers.finish(layout.delimiter, "--decimal point or --decimal comma")?;
    warnings.extend(doubts::skipped_rows(&skipped, kind));
    warnings.extend(total.or_else(|| doubts::computed_total(&rows, kind)));
    Ok(Table { kind, rows, warnings })
}
