//! Reads the names and units of columns.

use std::cmp::Reverse;

use super::cells::{self, Delimiter};
use super::lines::Line;
use super::{COLUMNS, END_COLUMNS, Flaw, Kind, Options, quoted};

const BRACKETS: [char; 6] = ['(', '[', '{', ')', ']', '}'];

/// A line or the fields of an array, read as the names of columns.
pub(super) struct Header {
    pub kind: Kind,
    /// 0 for an array.
    pub line: usize,
    pub is_comment: bool,
    pub delimiter: Delimiter,
    /// The names as they are written.
    pub cells: Vec<String>,
    pub labels: Vec<Label>,
}

/// One cell of a header.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Label {
    /// In lower case, without spaces, underscores and the like.
    pub name: String,
    pub unit: String,
}

impl Label {
    fn new(cell: &str) -> Self {
        let cell = cell.to_lowercase().replace('\n', " ");
        let cut = cell.find(['(', '[', '{', '/']).or_else(|| cell.find(" in "));
        let (name, unit) = cell.split_at(cut.unwrap_or(cell.len()));
        let unit = unit.strip_prefix(" in ").or_else(|| unit.strip_prefix('/')).unwrap_or(unit);
        let name = name.replace(|c: char| c.is_whitespace() || "_-.\"".contains(c), "");
        Self { name, unit: bare_unit(unit) }
    }

    /// Whether this names a column: 0 if exactly, 1 if with a unit or in other words.
    fn distance(&self, column: &str) -> Option<u8> {
        let (name, axis) = (self.name.as_str(), &column[column.len() - 1..]);
        if name.chars().eq(column.chars().filter(|&letter| letter != '_')) {
            return Some(u8::from(!self.unit.is_empty()));
        }
        let (words, units): (&[&str], &[&str]) = match column {
            "x" | "y" | "z" => (&["pos", "position"], &["m"]),
            "vx" | "vy" | "vz" => (&["vel", "velocity"], &["ms", "mps", "mpers"]),
            _ => (&[], &["ms", "mps", "mpers"]),
        };
        let word = name.strip_prefix(axis).or_else(|| name.strip_suffix(axis));
        let unit = name.strip_prefix(column);
        let is_alias = word.is_some_and(|word| words.contains(&word))
            || unit.is_some_and(|unit| unit == "0" || units.contains(&unit));
        is_alias.then_some(1)
    }

    /// Whether this reads as some coordinate, velocity or momentum, such as `x1`, `vphi` or `px`.
    fn resembles_column(&self) -> bool {
        let rate = self.name.strip_prefix(['v', 'p']);
        let is_coordinate = |name: &str| {
            let rest = ["x", "y", "z", "r", "phi", "theta"]
                .iter()
                .find_map(|axis| name.strip_prefix(axis));
            rest.is_some_and(|rest| rest.len() <= 3)
        };
        is_coordinate(&self.name)
            || rate.is_some_and(|rest| is_coordinate(rest) || rest.parse::<u8>().is_ok())
    }

    /// Which column of a kind this names.
    pub fn column(&self, kind: Kind) -> Option<usize> {
        kind.columns().iter().position(|column| self.distance(column).is_some())
    }
}

fn bare_unit(text: &str) -> String {
    let unit =
        text.to_lowercase().replace(|c: char| c.is_whitespace() || BRACKETS.contains(&c), "");
    if unit == "-" { String::new() } else { unit }
}

impl Header {
    /// Reads a line or a comment in the way that finds the most names.
    pub fn new(line: &Line, kind: Kind) -> Self {
        let text = cells::comment(&line.text).unwrap_or(&line.text);
        let plain = cells::without_remark(text);
        let readings = [without_caption(plain), plain, text].into_iter().flat_map(|text| {
            Delimiter::ALL.map(|delimiter| Self::cut(line, kind, text, delimiter))
        });
        let best =
            readings.min_by_key(|header| Reverse((header.known(), header.resembles_columns())));
        best.unwrap_or_else(|| Self::cut(line, kind, text, Delimiter::Spaces))
    }

    pub fn of_names(cells: Vec<String>, kind: Kind) -> Self {
        let labels = cells.iter().map(|cell| Label::new(cell)).collect();
        Self { kind, line: 0, is_comment: false, delimiter: Delimiter::Spaces, cells, labels }
    }

    fn cut(line: &Line, kind: Kind, text: &str, delimiter: Delimiter) -> Self {
        let mut cells: Vec<String> = Vec::new();
        for cell in delimiter.split(text).cells {
            match cells.last_mut() {
                Some(last) if delimiter == Delimiter::Spaces && cell.starts_with(['(', '[']) => {
                    last.push_str(cell);
                }
                _ => cells.push(cell.to_owned()),
            }
        }
        let is_comment = cells::comment(&line.text).is_some();
        Self { line: line.number, is_comment, delimiter, ..Self::of_names(cells, kind) }
    }

    /// How many columns of its kind are named.
    pub fn known(&self) -> usize {
        (0..self.kind.columns().len()).filter(|&column| self.has(column)).count()
    }

    /// Whether this is a word for each needed column, and nearly all read as coordinates or rates.
    pub fn resembles_columns(&self) -> bool {
        let resembling = self.labels.iter().filter(|label| label.resembles_column()).count();
        [self.kind.width(), COLUMNS.len()].contains(&self.width()) && resembling + 1 >= self.width()
    }

    pub fn is_complete(&self) -> bool {
        (0..self.kind.width()).all(|column| self.has(column))
    }

    fn has(&self, column: usize) -> bool {
        self.labels.iter().any(|label| label.distance(self.kind.columns()[column]).is_some())
    }

    /// The labels up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.labels.iter().rposition(|label| !label.name.is_empty()).map_or(0, |last| last + 1)
    }

    /// Where each of the needed columns is.
    pub fn places(&self) -> Result<Vec<usize>, Flaw> {
        if !self.is_complete() {
            return Err(self.incomplete());
        }
        let mut places = vec![0; self.kind.width()];
        for (column, place) in places.iter_mut().enumerate() {
            let mut found: Vec<(u8, usize)> = (self.labels.iter().zip(0..))
                .filter_map(|(label, index)| {
                    Some((label.distance(self.kind.columns()[column])?, index))
                })
                .collect();
            found.sort_unstable();
            *place = found[0].1;
            if let Some(&(_, again)) = found.get(1).filter(|next| next.0 == found[0].0) {
                let (name, first) = (self.kind.columns()[column], *place + 1);
                let message = format!("{name} is also the name of column {first}: rename one");
                return Err(Flaw::new(self.line, again + 1, message));
            }
        }
        Ok(places)
    }

    pub fn incomplete(&self) -> Flaw {
        let missing: Vec<&str> = (0..self.kind.width())
            .filter(|&c| !self.has(c))
            .map(|c| self.kind.columns()[c])
            .collect();
        let stranger =
            self.labels.iter().position(|l| !l.name.is_empty() && l.column(self.kind).is_none());
        let (missing, names) = (missing.join(", "), self.kind.names());
        let advice = if self.line == 0 { "" } else { " (if this line is no header, remove it)" };
        let message = format!("the header has no column {missing}: it needs {names}{advice}");
        Flaw::new(self.line, stranger.unwrap_or(self.width()) + 1, message)
    }

    /// The column of the time, in a table that we wrote or for fields that need it. Elsewhere a "time"
    /// may mean anything.
    pub fn clock(&self, options: Options) -> Option<usize> {
        let find = |name: &str| self.labels.iter().position(|l| l.name == Label::new(name).name);
        let [time, _, energy_error] = END_COLUMNS;
        find(time).filter(|_| {
            self.kind != Kind::Points && (options.motion.is_timed || find(energy_error).is_some())
        })
    }

    /// Takes the units from the line under the header, if that is what it holds.
    pub fn take_units(&mut self, line: &Line, places: &[usize]) -> bool {
        let cells = self.delimiter.split(cells::comment(&line.text).unwrap_or(&line.text)).cells;
        let is_unit = |cell: &&str| {
            let unit = bare_unit(cell);
            let length = unit.trim_end_matches(|c| "/s^-1·*".contains(c));
            let is_bracketed = cell.starts_with(['(', '[']) && !super::number::is_number(&unit);
            is_bracketed || unit.is_empty() || ["m", "cm", "mm", "km"].contains(&length)
        };
        let holds_units = places.iter().all(|&place| cells.get(place).is_some_and(is_unit))
            && places.iter().any(|&place| !cells[place].is_empty())
            && !cells.iter().any(|cell| super::number::is_number(cell));
        if holds_units {
            let is_time = |place: &usize| self.labels[*place].name == END_COLUMNS[0];
            let time = (0..self.labels.len().min(cells.len())).find(is_time);
            places
                .iter()
                .chain(&time)
                .for_each(|&place| self.labels[place].unit = bare_unit(cells[place]));
        }
        holds_units
    }

    /// Refuses units that would need converting.
    pub fn check_units(&self, places: &[usize], options: Options) -> Result<(), Flaw> {
        let unit = |column: usize| self.labels[places[column]].unit.as_str();
        let is_si = |column: usize| match column {
            0..=2 => ["m", "metre", "metres", "meter", "meters", "si"].contains(&unit(column)),
            4 if self.kind == Kind::Centres => {
                ["j/t/kg", "j/kg/t", "m2/s2/t", "m^2/s^2/t", "si"].contains(&unit(column))
            }
            _ => ["m/s", "ms-1", "ms^-1", "ms⁻¹", "m·s-1", "m*s^-1", "mps", "m/sec", "si"]
                .contains(&unit(column)),
        };
        let foreign = (0..places.len()).find(|&column| !unit(column).is_empty() && !is_si(column));
        let si = options.si || (0..places.len()).any(is_si);
        let is_seconds = |&place: &usize| {
            ["", "s", "sec", "second", "seconds", "si"].contains(&&*self.labels[place].unit)
        };
        if let Some(place) = self.clock(options).filter(|place| si && !is_seconds(place)) {
            let message =
                format!("time is in {}: convert it to s", quoted(&self.labels[place].unit));
            return Err(Flaw::new(self.line, place + 1, message));
        }
        match foreign {
            Some(column) if si => {
                let name = self.kind.columns()[column];
                let wanted =
                    if name == "magnetic_moment" { "J/T/kg" } else { ["m", "m/s"][column / 3] };
                let unit = quoted(unit(column));
                let message = format!("{name} is in {unit}: convert it to {wanted}");
                Err(Flaw::new(self.line, places[column] + 1, message))
            }
            _ => Ok(()),
        }
    }
}

/// The names after a caption such as "columns:".
fn without_caption(text: &str) -> &str {
    let text_start = text.trim_start();
    let is_caption = |word: &str| ["columns", "fields"].contains(&word.to_lowercase().as_str());
    // pandas calls a column without a name "Unnamed: 0".
    let is_cell = |text: &str| text.contains([',', ';', '\t', '|']) || text.ends_with("Unnamed");
    match (text.split_once([':', '=']), text_start.split_once(' ')) {
        (Some((caption, names)), _) if !is_cell(caption) => names,
        (_, Some((word, names))) if is_caption(word) => names,
        _ => text,
    }
}
