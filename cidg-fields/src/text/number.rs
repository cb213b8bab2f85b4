//! Numbers as they are written, and the question which mark is the decimal one.

use super::cells::Delimiter;
use super::{Flaw, quoted};

/// Marks that can only group digits.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const ALL: [Self; 2] = [Self::Point, Self::Comma];

    fn char(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

/// Whether a cell is a number under either mark. NaN counts, to be refused as a value.
pub fn is_number(cell: &str) -> bool {
    value(cell, DecimalMark::Point).or_else(|| value(cell, DecimalMark::Comma)).is_some()
}

/// The number in a cell, if it is one with this decimal mark.
fn value(cell: &str, mark: DecimalMark) -> Option<f64> {
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    let text = cell.replace(['−', '–'], "-");
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E', 'd', 'D', 'q', 'Q']) {
        Some(parts) => parts,
        // Fortran leaves the letter out of an exponent of three digits.
        None => match unsigned.find(['+', '-']).map(|sign| unsigned.split_at(sign)) {
            Some(parts) if parts.1.len() == 4 && parts.0.contains(mark.char()) => parts,
            _ => (unsigned, "0"),
        },
    };
    let (whole, fraction) = match mantissa.split_once(mark.char()) {
        Some((_, "")) if mark == DecimalMark::Comma => return None,
        parts => parts.unwrap_or((mantissa, "")),
    };
    let groups: Vec<&str> =
        whole.split(|c| c == mark.other().char() || GROUPING.contains(&c)).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && mantissa.len() == unsigned.len();
    let (sign, whole) = (&text[..text.len() - unsigned.len()], groups.concat());
    let is_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    (is_digits && (groups.len() == 1 || is_grouped))
        .then(|| format!("{sign}{whole}.{fraction}e{exponent}").parse().ok())?
}

/// A cell that had a mark in it.
struct Witness {
    line: usize,
    column: usize,
    cell: String,
}

/// Reads the numbers of one file, and learns its decimal mark from them.
pub struct Numbers {
    told: Option<DecimalMark>,
    /// For each mark, whether there is a cell in which it can only be the decimal one.
    certain: [bool; 2],
    /// For each mark, the first cell in which it might also group thousands, as in 1.234.
    doubtful: [Option<Witness>; 2],
}

impl Numbers {
    pub fn new(told: Option<DecimalMark>) -> Self {
        Self { told, certain: [false; 2], doubtful: [None, None] }
    }

    /// Reads the cell of the column `name`.
    pub fn read(
        &mut self,
        cell: &str,
        name: &str,
        line: usize,
        column: usize,
    ) -> Result<f64, Flaw> {
        let number = match self.told {
            Some(mark) => value(cell, mark),
            None => self.observe(cell, line, column),
        };
        let trouble = match (number, self.told) {
            (Some(number), _) if number.is_finite() => return Ok(number),
            (Some(_), _) => format!("is {}, which is not a finite number", quoted(cell)),
            _ if cell.is_empty() => "is empty".to_owned(),
            (None, Some(mark)) => {
                format!("is {}, which is not a number with a decimal {}", quoted(cell), mark.name())
            }
            (None, None) => format!("is {}, which is not a number", quoted(cell)),
        };
        Err(Flaw::new(line, column, format!("{name} {trouble}")))
    }

    /// Takes a lone mark for the decimal one, and notes it for [`finish`](Self::finish) to judge.
    fn observe(&mut self, cell: &str, line: usize, column: usize) -> Option<f64> {
        let Some(last) = cell.bytes().rfind(|&byte| byte == b'.' || byte == b',') else {
            return value(cell, DecimalMark::Point);
        };
        let mark = if last == b'.' { DecimalMark::Point } else { DecimalMark::Comma };
        // "1.234.567" is as likely a slip as a million, and is no number under this mark.
        let number = value(cell, mark)?;
        let may_group = cell.len() >= 5 && cell.as_bytes()[cell.len() - 4] == last;
        if may_group && value(cell, mark.other()).is_some() {
            let witness = || Witness { line, column, cell: cell.to_owned() };
            self.doubtful[mark as usize].get_or_insert_with(witness);
        } else {
            self.certain[mark as usize] = true;
        }
        Some(number)
    }

    /// Refuses a number such as 1.234, unless the file leaves no doubt about its mark.
    pub fn finish(&self, delimiter: Delimiter, options: &str) -> Result<(), Flaw> {
        let usual = usize::from(delimiter == Delimiter::Char(';'));
        for (mark, doubtful) in self.doubtful.iter().enumerate() {
            let Some(Witness { line, column, cell }) = doubtful else { continue };
            let has_rival = self.certain[1 - mark] || self.doubtful[1 - mark].is_some();
            if has_rival || !(self.certain[mark] || mark == usual) {
                let message = format!(
                    "{} may be a fraction or a number of thousands, and the rest of the file does \
                     not settle it: add {options}",
                    quoted(cell)
                );
                return Err(Flaw::new(*line, *column, message));
            }
        }
        Ok(())
    }
}

/// Tells a last number that was cut short, in a file whose numbers all have one length.
#[derive(Default)]
pub struct Lengths {
    first: usize,
    /// How many had that length, and how many had not.
    counts: [usize; 2],
    is_shorter: bool,
}

impl Lengths {
    pub fn note(&mut self, number: &str) {
        let digits = number.trim_start_matches(['+', '-']);
        if digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.first = if self.counts[0] == 0 { digits.len() } else { self.first };
            self.is_shorter =
                digits.len() < self.first && self.counts[0] >= 8 && self.counts[1] == 0;
            self.counts[usize::from(digits.len() != self.first)] += 1;
        }
    }

    /// Refuses the last number, if nothing follows it in the file.
    pub fn check(&self, line: usize) -> Result<(), Flaw> {
        let message = "the file is cut short, in the middle of a number";
        if self.is_shorter { Err(Flaw::new(line, 0, message)) } else { Ok(()) }
    }
}
