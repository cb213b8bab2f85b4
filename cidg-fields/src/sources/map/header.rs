//! The headers that field solvers write.

use super::columns::Label;
use super::units::{self, Dimension};
use crate::text::Flaw;
use crate::text::cells::{self, Delimiter};
use crate::text::lines::Line;
use crate::text::number::is_number;

/// What the lines above the rows say.
#[derive(Default)]
pub struct Header {
    pub labels: Option<Vec<Label>>,
    /// The least number of rows, and the line that says so.
    pub promised: Option<(f64, usize)>,
    /// The sum of the grid's sides in metres, where the header's unit need not be that of the rows.
    pub girth: Option<f64>,
}

/// Whether a line is numbers, with perhaps a label or some gaps.
pub fn is_row(line: &Line) -> bool {
    let split = Delimiter::of_numbers(&line.text).split(cells::without_remark(&line.text));
    cells::comment(&line.text).is_none()
        && split.numbers() >= 2
        && 3 * split.numbers() >= 2 * split.filled()
}

/// The header of Opera, if the lines begin with one, and the number of its lines: the counts, a line
/// for each column, and a 0.
pub fn opera(top: &[Line]) -> Option<(Header, usize)> {
    let numbered = |line: &Line, number: usize| {
        let (first, rest) =
            line.text.trim().split_once(char::is_whitespace).unwrap_or((line.text.trim(), ""));
        (first.parse() == Ok(number) && !rest.split_whitespace().next().is_some_and(is_number))
            .then(|| rest.trim().to_owned())
    };
    let start = (1..top.len())
        .find(|&index| numbered(&top[index], 1).is_some_and(|name| !name.is_empty()))?;
    let counts = top[start - 1]
        .text
        .split_whitespace()
        .take(3)
        .map(|count| count.parse::<u64>().ok().map(|it| it as f64));
    let promised = Some((counts.product::<Option<f64>>()?, top[start - 1].number));
    let names = top[start..]
        .iter()
        .zip(1..)
        .map_while(|(line, number)| Some(Label::new(&numbered(line, number)?, line.number)));
    let mut labels: Vec<Label> = names.collect();
    let last = numbered(top.get(start + labels.len())?, 0)?;
    with_length_unit(&mut labels, last.trim_matches(['[', ']']));
    let end = start + labels.len() + 1;
    Some((Header { labels: Some(labels), promised, girth: None }, end))
}

/// Any other header, for rows of this `width`.
pub fn read(above: &[Line], width: usize, delimiter: Delimiter) -> Header {
    if let Some(header) = above.windows(2).find_map(|pair| maxwell(&pair[0], &pair[1])) {
        return header;
    }
    let named = above
        .iter()
        .enumerate()
        .rev()
        .find_map(|(index, line)| Some((index, names(line, width, delimiter)?)));
    let mut header = Header::default();
    if let Some((index, mut labels)) = named {
        let below =
            above.get(index + 1).map(|line| cut(line, delimiter, false)).unwrap_or_default();
        if below.len() == width && 2 * below.iter().filter(|cell| is_unit(cell)).count() >= width {
            for (label, unit) in
                labels.iter_mut().zip(&below).filter(|(label, _)| label.unit.is_empty())
            {
                label.unit = unit.trim_matches(['(', '[', ']', ')']).to_owned();
            }
        }
        header.labels = Some(labels);
    }
    // COMSOL's, which it follows with a comma in CSV.
    for line in above {
        let entry = cells::comment(&line.text).and_then(|text| text.split_once([':', ',', ';']));
        match entry.map(|(key, value)| {
            (key.trim().to_lowercase(), value.trim_matches([' ', '\t', ',', ';', '"']))
        }) {
            Some((key, unit)) if key == "length unit" => {
                header.labels.iter_mut().for_each(|it| with_length_unit(it, unit))
            }
            Some((key, count)) if key == "nodes" => {
                header.promised = count.parse().ok().map(|count| (count, line.number))
            }
            _ => {}
        }
    }
    header
}

/// Looks above the rows for a unit of what would be taken to be in SI. One that is plainly meant for the
/// columns is an error, and any other a warning.
pub fn stray_unit(above: &[Line], dimension: Dimension) -> Result<Option<String>, Flaw> {
    let is_rival = |word: &&str| {
        *word != "in"
            && units::parse(word)
                .is_some_and(|(own, size)| own == dimension && size != dimension.unstated_size())
    };
    let (key, mut warning) =
        (if dimension == Dimension::Length { "length_unit" } else { "unit" }, None);
    for Line { text, number, .. } in above {
        let mut words = text.split(|c: char| !c.is_alphabetic() && c != '/');
        let Some(word) = words.find(is_rival) else { continue };
        let advice =
            format!("speaks of {word}, but some columns have no unit of their own: set `{key}`");
        if text.to_lowercase().contains("unit")
            || ['(', '['].iter().any(|open| text.contains(&format!("{open}{word}")))
        {
            return Err(Flaw::new(*number, 0, format!("this line {advice}")));
        }
        warning.get_or_insert(format!("warning: line {number} {advice}"));
    }
    Ok(warning)
}

fn is_unit(cell: &str) -> bool {
    cell.is_empty() || cell.starts_with(['(', '[']) || units::parse(cell).is_some()
}

fn with_length_unit(labels: &mut [Label], unit: &str) {
    for label in labels.iter_mut().filter(|label| label.is_coordinate() && label.unit.is_empty()) {
        label.unit = unit.to_owned();
    }
}

/// A line as the names of so many columns, if two or more are coordinates or have a unit.
fn names(line: &Line, width: usize, delimiter: Delimiter) -> Option<Vec<Label>> {
    // COMSOL pads its names, which may hold single spaces.
    let padded = cells::comment(&line.text)
        .unwrap_or(&line.text)
        .split("  ")
        .map(|cell| cell.trim().to_owned());
    let readings =
        [delimiter].into_iter().chain(Delimiter::ALL).map(|delimiter| cut(line, delimiter, true));
    readings.chain([padded.filter(|cell| !cell.is_empty()).collect()]).find_map(|mut cells| {
        cells.truncate(
            cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| width.max(last + 1)),
        );
        let labels: Vec<Label> = cells.iter().map(|cell| Label::new(cell, line.number)).collect();
        let is_unit_line = cells.iter().all(|cell| is_unit(cell));
        let telling =
            labels.iter().filter(|label| label.is_coordinate() || !label.unit.is_empty()).count();
        (labels.len() == width && telling >= 2 && !is_unit_line).then_some(labels)
    })
}

/// The cells of a line or a comment. Between spaces, a unit and COMSOL's `@ t=0` may `belong` to a name.
fn cut(line: &Line, delimiter: Delimiter, belong: bool) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for cell in delimiter.split(cells::comment(&line.text).unwrap_or(&line.text)).cells {
        match cells.last_mut().filter(|_| belong && delimiter == Delimiter::Spaces) {
            Some(last)
                if cell.starts_with(['(', '[', '@'])
                    || (last.contains('@') && (cell.contains('=') || cell.ends_with(':'))) =>
            {
                *last += &format!(" {cell}");
            }
            _ => cells.push(cell.to_owned()),
        }
    }
    cells
}

/// `Grid Output Min: [0mm 0mm 0mm] Max: […] Grid Size: […]`, and then `X, Y, Z, Vector data "<Bx,By,Bz>"`.
fn maxwell(first: &Line, second: &Line) -> Option<Header> {
    let text = &first.text[first.text.find("Grid Output Min")?..];
    let (coordinates, subject) = second.text.split_once(" data")?;
    let (coordinates, kind) = coordinates.rsplit_once(',')?;
    let subject = subject.trim_matches([' ', '"']);
    let listed =
        subject.split_once('<').and_then(|(_, rest)| rest.split_once('>')).map(|(names, _)| names);
    let is_harmless = |word: &str| ["", "Smooth", "Real", "AtPhase", "Vec"].contains(&word);
    let is_field =
        subject.split('<').take(1).flat_map(|it| it.split(['(', ' ', ':'])).all(is_harmless);
    let values: Vec<String> = match (listed, kind.trim()) {
        // What the calculator has made of a field, such as its curl, is not that field.
        (Some(_), _) if !is_field => ["first", "second", "third"].map(str::to_owned).into(),
        (Some(names), _) => names.split(',').map(str::to_owned).collect(),
        (None, "Vector") => ["x", "y", "z"]
            .map(|axis| format!("{}{axis}", subject.trim_end_matches("_Vector")))
            .into(),
        _ => vec![subject.to_owned()],
    };
    let names = coordinates.split(',').chain(values.iter().map(String::as_str));
    let mut labels: Vec<Label> = names.map(|name| Label::new(name.trim(), second.number)).collect();
    with_length_unit(
        &mut labels,
        text.split_once("Unit:").map_or("m", |(_, unit)| unit.trim_matches([' ', '"'])),
    );

    let length = |word: &str| {
        let (number, unit) = word.split_at(word.trim_end_matches(char::is_alphabetic).len());
        Some(number.parse::<f64>().ok()? * units::parse(unit)?.1)
    };
    let lengths = text
        .split('[')
        .skip(1)
        .flat_map(|part| part.split(']').take(1).flat_map(str::split_whitespace));
    let lengths =
        lengths.map(length).collect::<Option<Vec<f64>>>().filter(|lengths| lengths.len() == 9);
    let sides = lengths.map(|it| [0, 1, 2].map(|axis| (it[3 + axis] - it[axis], it[6 + axis])));
    let nodes = |(side, step): (f64, f64)| {
        if step > 0.0 { (side / step + 1e-6).floor() + 1.0 } else { 1.0 }
    };
    Some(Header {
        labels: Some(labels),
        promised: sides.map(|sides| (sides.map(nodes).iter().product(), first.number)),
        girth: sides.map(|sides| sides.iter().map(|(side, _)| side).sum()),
    })
}
