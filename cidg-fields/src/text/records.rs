//! Joins the lines that a quoted cell goes on in, and leaves out empty ones.

use std::collections::VecDeque;

use super::Flaw;
use super::cells::{self, Delimiter};
use super::lines::{Line, Lines};

/// A quotation mark that is not closed within so many lines is taken for a stray one.
const MAX_LINES: usize = 1000;

pub struct Records<'a> {
    pub lines: Lines<'a>,
    /// Lines that were read ahead.
    waiting: VecDeque<Line>,
    /// Until this is known, a cell may begin after any.
    delimiter: Option<Delimiter>,
}

impl<'a> Records<'a> {
    pub fn new(lines: Lines<'a>) -> Self {
        Self { lines, waiting: VecDeque::new(), delimiter: None }
    }

    /// Takes back the latest records, to join them anew now that the delimiter is known.
    pub fn restart(&mut self, records: Vec<Line>, delimiter: Delimiter) {
        let later = std::mem::take(&mut self.waiting);
        self.waiting = records.iter().flat_map(Line::pieces).chain(later).collect();
        self.delimiter = Some(delimiter);
    }

    fn next_record(&mut self) -> Result<Option<Line>, Flaw> {
        loop {
            let line = self.waiting.pop_front().map(Ok).or_else(|| self.lines.next());
            let Some(mut line) = line.transpose()? else { return Ok(None) };
            let is_comment = cells::comment(&line.text).is_some() && !line.text.starts_with('"');
            if line.text.contains('"') && !is_comment {
                let known = self.delimiter;
                for delimiter in Delimiter::ALL {
                    if known.is_none_or(|known| known == delimiter) {
                        self.join(&mut line, delimiter)?;
                    }
                }
            }
            let is_fence = line.text.starts_with("```");
            if !is_fence && !line.text.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c)) {
                return Ok(Some(line));
            }
        }
    }

    /// Appends lines up to the one that closes the quotes, if there is one.
    fn join(&mut self, line: &mut Line, delimiter: Delimiter) -> Result<(), Flaw> {
        if line.text.contains('\n') || !delimiter.leaves_open(&line.text) {
            return Ok(());
        }
        let mut text = line.text.clone();
        for index in 0..MAX_LINES {
            if index == self.waiting.len() {
                self.waiting.extend(self.lines.next().transpose()?);
            }
            let Some(next) = self.waiting.get(index) else { break };
            // Empty lines may have been left out before a restart.
            let number = if index == 0 { line.number } else { self.waiting[index - 1].number };
            text.extend(std::iter::repeat_n('\n', next.number - number));
            text.push_str(&next.text);
            if next.text.contains('"') && !delimiter.leaves_open(&text) {
                if !delimiter.split(&text).stray {
                    line.text = text;
                    self.waiting.drain(..=index);
                }
                break;
            }
        }
        Ok(())
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Line, Flaw>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record().transpose()
    }
}
