//! Cuts a line into cells.

use super::number;

const COMMENT_MARKS: [&str; 4] = ["#", "%", "!", "//"];
/// What a spreadsheet writes for a value that it could not compute. These are no comments.
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Char(char),
    /// Any run of white space.
    Spaces,
}

/// The cells of a line, without quotes and outer spaces.
pub struct Split<'a> {
    pub cells: Vec<&'a str>,
    /// Whether the line ends within quotes.
    pub open: bool,
    /// Whether a cell goes on after the quotes around a line break, so that those are no pair.
    pub stray: bool,
}

impl Delimiter {
    /// A comma may also be a decimal mark, and a space part of a name, so those come last.
    pub const ALL: [Self; 5] =
        [Self::Char(';'), Self::Char('\t'), Self::Char('|'), Self::Char(','), Self::Spaces];

    /// The delimiter that makes the most numbers of a line, and the least else.
    pub fn of_numbers(text: &str) -> Self {
        let badness = |delimiter: &Self| {
            let split = delimiter.split(without_remark(text));
            (std::cmp::Reverse(split.numbers()), split.width() - split.indent())
        };
        Self::ALL.into_iter().min_by_key(badness).unwrap_or(Self::Spaces)
    }

    fn matches(self, c: char) -> bool {
        match self {
            Self::Char(delimiter) => c == delimiter,
            Self::Spaces => c.is_whitespace(),
        }
    }

    /// Whether a text ends within quotes, other than in a remark.
    pub fn leaves_open(self, text: &str) -> bool {
        text.contains('"') && self.split(text).open && self.split(without_remark(text)).open
    }

    pub fn split(self, text: &str) -> Split<'_> {
        let mut split = Split { cells: Vec::with_capacity(12), open: false, stray: false };
        let mut rest = if self == Self::Spaces { text.trim_end() } else { text };
        loop {
            rest = rest.trim_start_matches(|c: char| {
                c.is_whitespace() && (self == Self::Spaces || !self.matches(c))
            });
            let quoted = if rest.starts_with('"') { quoted_length(rest) } else { Some(0) };
            split.open = quoted.is_none();
            let from = quoted.unwrap_or(rest.len());
            let end = rest[from..].char_indices().find(|&(_, c)| self.matches(c));
            let cell = &rest[..end.map_or(rest.len(), |(index, _)| from + index)];
            split.stray |=
                cell[..from].contains('\n') && !without_remark(&cell[from..]).trim().is_empty();
            split.cells.push(unquoted(cell));
            let Some((_, delimiter)) = end else { return split };
            rest = &rest[cell.len() + delimiter.len_utf8()..];
        }
    }
}

/// The length of the quoted text that `text` begins with, in which `""` is one quotation mark.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    let within = |mark| cell.strip_prefix(mark)?.strip_suffix(mark);
    within('"').or_else(|| within('\'')).map_or(cell, str::trim)
}

impl Split<'_> {
    /// The cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The empty cells before the first that is not.
    pub fn indent(&self) -> usize {
        self.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| number::is_number(cell)).count()
    }
}

/// The text of a line that is a comment. A spreadsheet may have put it in quotes.
pub fn comment(text: &str) -> Option<&str> {
    let text = text.trim_start_matches(' ');
    let text = text.strip_prefix('"').unwrap_or(text).trim_start();
    let is_error = SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error));
    let mark = COMMENT_MARKS.iter().find(|mark| text.starts_with(**mark) && !is_error)?;
    Some(text.trim_start_matches(mark))
}

/// A line without the comment at its end.
pub fn without_remark(text: &str) -> &str {
    let is_remark = |&(index, c): &(usize, char)| {
        let after_space = text[..index].ends_with(char::is_whitespace);
        // "50%" and "5!" are not 50 and 5.
        (c == '#' || (after_space && "%!/".contains(c)))
            && comment(&text[index..]).is_some_and(|rest| match c {
                '#' => after_space || !rest.starts_with(|c: char| c.is_ascii_uppercase()),
                '%' => rest.trim_start().starts_with(char::is_alphabetic),
                _ => true,
            })
    };
    text.char_indices().find(is_remark).map_or(text, |(index, _)| &text[..index])
}
