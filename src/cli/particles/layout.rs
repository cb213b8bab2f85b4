//! Works out from the top of a file where its table begins and what its columns are.

use super::cells::{self, Delimiter, Split};
use super::header::Header;
use super::lines::Line;
use super::number::{Numbers, is_number};
use super::records::Records;
use super::{COLUMNS, Flaw, Kind, Options, Row, doubts, quoted};

/// The top of a file ends after this many lines of numbers, or this many lines in all.
const TOP_ROWS: usize = 20;
const TOP_LINES: usize = 100_000;

pub(super) struct Layout {
    pub kind: Kind,
    pub delimiter: Delimiter,
    places: Vec<usize>,
    clock: Option<usize>,
    /// The cells that a row must have, and those that it may fill.
    least: usize,
    most: usize,
    pub header: Option<Header>,
}

pub(super) fn read_top(lines: &mut Records<'_>, kind: Kind) -> Result<Vec<Line>, Flaw> {
    let (mut top, mut rows) = (Vec::new(), 0);
    while rows < TOP_ROWS && top.len() < TOP_LINES {
        let Some(line) = lines.next().transpose()? else { break };
        rows += usize::from(looks_like_row(&line, kind));
        top.push(line);
    }
    Ok(top)
}

fn is_comment(line: &Line) -> bool {
    cells::comment(&line.text).is_some()
}

/// A line of dashes, as under the header of a printed table.
fn is_ruler(line: &Line) -> bool {
    let text = &line.text;
    (text.contains("---") || text.contains("===")) && text.chars().all(|c| "-=+|: \t".contains(c))
}

fn as_numbers(line: &Line) -> Split<'_> {
    Delimiter::of_numbers(&line.text).split(cells::without_remark(&line.text))
}

/// Whether a line is meant as a particle, well formed or not.
fn looks_like_row(line: &Line, kind: Kind) -> bool {
    let split = as_numbers(line);
    !is_comment(line) && (split.numbers() >= kind.width() || 2 * split.numbers() > split.filled())
}

/// Whether a line can be nothing but a particle.
fn is_surely_row(line: &Line, kind: Kind) -> bool {
    let split = as_numbers(line);
    !is_comment(line) && split.numbers() >= kind.width() && split.numbers() == split.filled()
}

/// Whether some line above the rows names every column of a kind.
pub(super) fn names_all(top: &[Line], kind: Kind) -> bool {
    top.iter()
        .take_while(|line| !is_surely_row(line, kind))
        .any(|line| Header::new(line, kind).is_complete())
}

impl Layout {
    /// Returns the layout, and the index of the line in `top` where the rows begin.
    pub fn detect(top: &[Line], kind: Kind, options: Options) -> Result<(Self, usize), Flaw> {
        let above = top.iter().position(|line| is_surely_row(line, kind)).unwrap_or(top.len());
        let names_all = |&index: &usize| Header::new(&top[index], kind).is_complete();
        let mut content = (0..above).filter(|&index| !is_comment(&top[index]));
        let Some(first) = content.find(names_all) else {
            return Self::detect_bare(top, kind, options);
        };
        // A title may name the columns too. The header is the last such line above the rows.
        let titles = content.take_while(|&index| !looks_like_row(&top[index], kind));
        Self::with_header(top, titles.filter(names_all).last().unwrap_or(first), kind, options)
    }

    fn with_header(
        top: &[Line],
        index: usize,
        kind: Kind,
        options: Options,
    ) -> Result<(Self, usize), Flaw> {
        let mut header = Header::new(&top[index], kind);
        let places = header.places()?;
        let first_row = (index + 1..top.len())
            .find(|&index| {
                let line = &top[index];
                !(header.take_units(line, &places) || is_comment(line) || is_ruler(line))
            })
            .ok_or_else(|| kind.none())?;
        header.check_units(&places, options)?;
        let delimiter = header.delimiter;
        let (clock, least, most) = (header.clock(options), header.width(), header.labels.len());
        let mut layout = Self { kind, delimiter, places, clock, least, most, header: Some(header) };
        // NumPy writes a header as it is given, whatever separates the numbers.
        let own = Delimiter::of_numbers(&top[first_row].text);
        let majority = kind.width() / 2 + 1;
        if !layout.is_row(&top[first_row]) && as_numbers(&top[first_row]).numbers() >= majority {
            let by_header = delimiter.split(&top[first_row].text).numbers();
            layout.delimiter = if by_header < majority { own } else { delimiter };
        }
        Ok((layout, first_row))
    }

    /// For a file whose header is missing, or in a comment.
    fn detect_bare(top: &[Line], kind: Kind, options: Options) -> Result<(Self, usize), Flaw> {
        let first_row = top.iter().position(|line| looks_like_row(line, kind));
        let above = &top[..first_row.unwrap_or(top.len())];
        let row = first_row.map(|index| as_numbers(&top[index]));
        let delimiter = first_row.map(|index| Delimiter::of_numbers(&top[index].text));
        for line in above.iter().filter(|line| !is_comment(line) && !is_ruler(line)) {
            check_title(line, kind, delimiter.unwrap_or(Delimiter::Char(',')))?;
        }
        let (Some(first_row), Some(row), Some(delimiter)) = (first_row, row, delimiter) else {
            return Err(top.iter().find_map(garbled_row).unwrap_or_else(|| kind.none()));
        };
        for (index, line) in above.iter().enumerate().rev().filter(|(_, line)| is_comment(line)) {
            let header = Header::new(line, kind);
            let fits = (row.width()..=row.cells.len()).contains(&header.width());
            let named: Vec<(usize, usize)> = (header.labels.iter().enumerate())
                .filter_map(|(place, label)| Some((place, label.column(kind)?)))
                .collect();
            let is_list = named.len() == header.width();
            if header.is_complete() && (fits || is_list) {
                return Self::with_header(top, index, kind, options);
            }
            let out_of_order = header.is_complete() && !named.is_sorted_by_key(|name| name.1);
            let out_of_place = header.known() >= kind.width().div_ceil(2)
                && fits
                && named.iter().any(|(a, b)| a != b);
            let names_others = fits && header.resembles_columns();
            if (out_of_order && named.len() == header.known()) || out_of_place || names_others {
                let message = format!(
                    "this comment suggests columns other than {}, but is no header: put a line \
                     with just the names above the rows",
                    kind.names()
                );
                return Err(Flaw::new(line.number, 0, message));
            }
        }
        // A table may begin some columns to the right.
        let indent = if row.filled() >= kind.width() { row.indent() } else { 0 };
        // A table of starts is a table of points too.
        let width =
            indent + if row.filled() == COLUMNS.len() { row.filled() } else { kind.width() };
        let places = (indent..indent + kind.width()).collect();
        let layout =
            Self { kind, delimiter, places, clock: None, least: width, most: width, header: None };
        Ok((layout, first_row))
    }

    /// A warning of the columns that are not read, judged by their names and the first row.
    pub fn ignored_columns(&self, first_row: &Line) -> Option<String> {
        let cells = self.delimiter.split(cells::without_remark(&first_row.text)).cells;
        let is_numeric = |place: usize| cells.get(place).is_some_and(|cell| is_number(cell));
        let header = self.header.as_ref().filter(|_| self.kind != Kind::Points)?;
        doubts::ignored_columns(header, &self.places, self.clock, is_numeric)
    }

    /// The cells of a row that are not read.
    pub fn extras<'a>(&self, line: &'a Line) -> impl Iterator<Item = &'a str> {
        let has_extras = self.most > self.places.len();
        let cells = if has_extras { self.delimiter.split(&line.text).cells } else { Vec::new() };
        cells.into_iter().zip(0..).filter(|cell| !self.places.contains(&cell.1)).map(|cell| cell.0)
    }

    /// The numbers of the joined lines that would pass as rows on their own.
    pub fn rows_within(&self, line: &Line) -> impl Iterator<Item = usize> {
        let passes_unquoted = |piece: &Line| {
            let parts = piece.text.rsplit_once('"').filter(|_| piece.number == line.number);
            parts.is_some_and(|(a, b)| self.is_row(&Line { text: [a, b].concat(), ..*piece }))
        };
        let rows = line.pieces().filter(move |piece| self.is_row(piece) || passes_unquoted(piece));
        rows.map(|piece| piece.number)
    }

    /// Refuses a stray quotation mark, which must not swallow rows.
    pub fn check_quotes(&self, line: &Line) -> Result<(), Flaw> {
        let message = if self.delimiter.leaves_open(&line.text) {
            "this quotation mark is never closed".to_owned()
        } else if line.text.contains('\n')
            && let Some(other) = self.rows_within(line).nth(1)
        {
            format!("this quoted cell takes in line {other}, which reads as a row of its own")
        } else {
            return Ok(());
        };
        let first = line.text.lines().next().unwrap_or_default();
        Err(Flaw::new(line.number, self.delimiter.split(first).cells.len(), message))
    }

    pub fn is_row(&self, line: &Line) -> bool {
        self.row(line, &mut Numbers::new(None)).is_ok()
    }

    /// Whether a line is the header again, as in files that were joined.
    pub fn repeats_header(&self, line: &Line) -> bool {
        self.header
            .as_ref()
            .is_some_and(|header| header.labels == Header::new(line, self.kind).labels)
    }

    pub fn row(&self, line: &Line, numbers: &mut Numbers) -> Result<Row, Flaw> {
        let mut read = |text, delimiter| self.read(text, delimiter, line.number, numbers);
        read(&line.text, self.delimiter).or_else(|flaw| {
            let plain = cells::without_remark(&line.text);
            read(plain, self.delimiter).or_else(|_| {
                // Tabs that only align columns may be doubled, or mixed with spaces.
                let is_aligned = self.delimiter == Delimiter::Char('\t')
                    && self.delimiter.split(plain).cells.len() != self.most;
                if is_aligned {
                    read(plain, Delimiter::Spaces).map_err(|_| flaw)
                } else {
                    Err(flaw)
                }
            })
        })
    }

    fn read(
        &self,
        text: &str,
        delimiter: Delimiter,
        line: usize,
        numbers: &mut Numbers,
    ) -> Result<Row, Flaw> {
        let split = delimiter.split(text);
        self.check_width(&split, delimiter, line)?;
        let mut row = [0.0; 7];
        for ((value, &place), name) in row.iter_mut().zip(&self.places).zip(self.kind.columns()) {
            *value = numbers.read(split.cells[place], name, line, place + 1)?;
        }
        if let Some(place) = self.clock {
            row[6] = numbers.read(split.cells[place], "time", line, place + 1)?;
        }
        Ok(row)
    }

    /// A row with more or fewer cells than the others may have its values in the wrong columns.
    fn check_width(
        &self,
        split: &Split<'_>,
        delimiter: Delimiter,
        line: usize,
    ) -> Result<(), Flaw> {
        let (found, last) = (split.width(), self.most - 1);
        let ends_in_words = delimiter == Delimiter::Spaces
            && !self.places.contains(&last)
            && split.cells.get(last).is_some_and(|cell| !is_number(cell));
        let is_outdented = self.header.is_none() && split.indent() < self.places[0];
        if split.cells.len() >= self.least && (found <= self.most || ends_in_words) && !is_outdented
        {
            return Ok(());
        }
        let columns = if found == 1 { "1 column".to_owned() } else { format!("{found} columns") };
        let mut message = match &self.header {
            Some(header) => format!(
                "the row has {columns}, but the header in line {} has {}",
                header.line, self.least
            ),
            None => format!(
                "the row has {columns}, but a file without a header must have just {}",
                COLUMNS[..self.most - self.places[0]].join(", ")
            ),
        };
        if found > self.most && delimiter == Delimiter::Char(',') {
            message += " (decimal commas need quotes, or semicolons between the columns)";
        } else if let Some(cell) = split.cells.first().filter(|_| found == 1) {
            message += &format!(" (if {} is a comment, begin it with #)", quoted(cell));
        }
        Err(Flaw::new(line, if found > self.most { self.most } else { found } + 1, message))
    }
}

/// The flaw of a line that is mostly digits and yet no row, as when fixed-width numbers touch.
fn garbled_row(line: &Line) -> Option<Flaw> {
    let (split, digits) =
        (as_numbers(line), line.text.matches(|c: char| c.is_ascii_digit()).count());
    let column = split.cells.iter().position(|cell| !is_number(cell))?;
    let message = format!(
        "{} is not a number: is there a separator between the columns?",
        quoted(split.cells[column])
    );
    (!is_comment(line) && 2 * digits > line.text.trim().len())
        .then(|| Flaw::new(line.number, column + 1, message))
}

/// Refuses a line above a table without a header that may be a faulty header, or a faulty row.
fn check_title(line: &Line, kind: Kind, delimiter: Delimiter) -> Result<(), Flaw> {
    let header = Header::new(line, kind);
    let split = delimiter.split(&line.text);
    let is_symbol = |cell: &&str| cell.len() <= 4 || !cell.chars().all(char::is_alphabetic);
    let has_columns = split.filled() >= kind.width()
        && (delimiter != Delimiter::Spaces || split.cells.iter().all(is_symbol));
    let stranger = split.cells.iter().position(|cell| !is_number(cell)).unwrap_or(0);
    if header.known() >= 3 || (has_columns && split.numbers() == 0) {
        Err(header.incomplete())
    } else if has_columns || (stranger > 0 && split.numbers() >= 2) {
        let message = format!("{} is not a number", quoted(split.cells[stranger]));
        Err(Flaw::new(line.number, stranger + 1, message))
    } else {
        Ok(())
    }
}
