//! Reads a map from text.

use std::io::Read;

use super::columns::{Layout, Role};
use super::nodes::Nodes;
use super::{MapFormat, header};
use crate::text::Flaw;
use crate::text::cells::{self, Delimiter};
use crate::text::lines::{Line, Lines};
use crate::text::number::{Lengths, Numbers};
use crate::text::records::Records;

/// The header ends before so many rows, or after so many lines.
const TOP_ROWS: usize = 20;
const TOP_LINES: usize = 10_000;

pub fn read(input: &mut dyn Read, format: &MapFormat) -> Result<Nodes, Flaw> {
    if !format.ranges.is_empty() {
        return Err(Flaw::new(0, 0, "`ranges` is for a NumPy array, and this is text"));
    }
    let (mut records, mut top, mut rows) = (Records::new(Lines::new(input)?), Vec::new(), 0);
    while rows < TOP_ROWS && top.len() < TOP_LINES {
        let Some(line) = records.next().transpose()? else { break };
        rows += usize::from(header::is_row(&line));
        top.push(line);
    }
    let opera = header::opera(&top);
    let after = opera.as_ref().map_or(0, |(_, lines)| *lines);
    let Some(first) = (after..top.len()).find(|&index| header::is_row(&top[index])) else {
        return Err(Flaw::new(
            top.last().map_or(0, |line| line.number),
            0,
            "there are no rows of numbers up to here",
        ));
    };
    let body = top.split_off(first);
    let fullest = body
        .iter()
        .max_by_key(|line| Delimiter::of_numbers(&line.text).split(&line.text).numbers());
    let delimiter = Delimiter::of_numbers(&fullest.unwrap_or(&body[0]).text);
    let splits = body
        .iter()
        .filter(|line| header::is_row(line))
        .map(|line| delimiter.split(cells::without_remark(&line.text)));
    let mut widths: Vec<(usize, usize)> =
        splits.map(|split| (split.cells.len(), split.width())).collect();
    widths.sort_unstable();
    // A delimiter may end each row, and a value that is missing may be an empty cell.
    let (length, _) = widths[widths.len() / 2];
    let filled = widths.iter().filter(|it| it.0 == length).map(|it| it.1).max().unwrap_or(length);
    let header = opera.map(|(header, _)| header).unwrap_or_else(|| {
        let mut readings =
            (filled..=length.min(filled + 6)).map(|width| header::read(&top, width, delimiter));
        readings
            .find(|it| it.labels.is_some())
            .unwrap_or_else(|| header::read(&top, filled, delimiter))
    });
    let width = header.labels.as_ref().map_or(filled, Vec::len);
    if !(filled..=length).contains(&width) {
        return Err(Flaw::new(
            body[0].number,
            0,
            format!("the rows have {filled} columns, but the header names {width}"),
        ));
    }
    let mut layout = Layout::new(header.labels, width, format)?;
    for &dimension in &layout.unstated {
        layout.notes.extend(header::stray_unit(&top, dimension)?);
    }
    let mut nodes = Nodes::new(layout);
    records.restart(body, delimiter);

    let mut reader = RowReader {
        numbers: Numbers::new(format.decimal),
        lengths: Lengths::default(),
        delimiter,
        width,
    };
    let mut last = 0;
    while let Some(line) = records.next().transpose()? {
        if cells::comment(&line.text).is_none() {
            reader.read(&line, &mut nodes)?;
            last = line.number;
        }
    }
    if records.lines.ends_abruptly {
        reader.lengths.check(last)?;
    }
    reader.numbers.finish(delimiter, "decimal = \"point\" or decimal = \"comma\"")?;
    if let Some((count, line)) = header.promised.filter(|(count, _)| *count > nodes.rows() as f64) {
        let message = format!(
            "the file ends after {} rows, but line {line} promises {count}: it is cut short",
            nodes.rows()
        );
        return Err(Flaw::new(last, 0, message));
    }
    if header.girth.is_some_and(|girth| {
        format.length_unit.is_none() && !(0.3..3.0).contains(&(nodes.girth() / girth))
    }) {
        return Err(Flaw::new(
            top[0].number,
            0,
            "the rows do not span the grid that this line describes: set their `length_unit`",
        ));
    }
    Ok(nodes)
}

struct RowReader {
    numbers: Numbers,
    lengths: Lengths,
    delimiter: Delimiter,
    width: usize,
}

impl RowReader {
    fn read(&mut self, line: &Line, nodes: &mut Nodes) -> Result<(), Flaw> {
        let has_remark = line.text.bytes().any(|byte| matches!(byte, b'#' | b'%' | b'!' | b'/'));
        let split = self.delimiter.split(if has_remark {
            cells::without_remark(&line.text)
        } else {
            &line.text
        });
        let width = self.width;
        if split.cells.len() < width || split.width() > width {
            let found = split.width();
            let advice = if found < width { ": is the file cut short?" } else { "" };
            return Err(Flaw::new(
                line.number,
                found.min(width) + 1,
                format!("this row has {found} columns, and the others {width}{advice}"),
            ));
        }
        nodes.begin_row(line.number);
        for (place, cell) in split.cells[..width].iter().enumerate() {
            let Some(column) = &nodes.layout.columns[place] else { continue };
            let value = match !matches!(column.role, Role::Coordinate(_)) && is_missing(cell) {
                true => f64::NAN,
                false => self.numbers.read(cell, &column.name, line.number, place + 1)?,
            };
            nodes.push(place, value)?;
        }
        self.lengths.note(split.cells[width - 1]);
        Ok(())
    }
}

/// NaN as C, Fortran, spreadsheets and pandas write it.
fn is_missing(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-']);
    cell.is_empty()
        || ["nan", "nan(ind)", "nanq", "1.#qnan", "#n/a"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(word))
}
