//! What is wrong with a text, and how that is shown.

use std::ops::Range;

/// Bytes of a text.
pub type Span = Range<usize>;

/// The most characters that are echoed in one piece.
const ECHO: usize = 50;

/// A place, and what to write there.
#[derive(Debug)]
pub struct Fault {
    pub span: Span,
    pub message: String,
}

pub fn fail<T>(span: &Span, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { span: span.clone(), message: message.into() })
}

impl Fault {
    /// The text before the place, and the rest.
    fn split<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        let start = self.span.start.min(text.len());
        (0..=start).rev().find_map(|at| text.split_at_checked(at)).unwrap_or(("", text))
    }

    /// The line and the column, counted from 1.
    pub fn position(&self, text: &str) -> (usize, usize) {
        let mut lines = self.split(text).0.split('\n');
        (lines.clone().count(), lines.next_back().map_or(0, |line| line.chars().count()) + 1)
    }

    /// The message, then an excerpt of the line with the place underlined.
    pub fn show(&self, text: &str) -> String {
        let (before, rest) = self.split(text);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default();
        let before = match before.char_indices().nth_back(ECHO) {
            Some((cut, _)) => format!("…{}", printable(&before[cut..])),
            None => printable(before),
        };
        let marked = rest.char_indices().take_while(|&(at, _)| at < self.span.len()).count();
        let (indent, line) =
            (" ".repeat(before.chars().count()), "^".repeat(marked.clamp(1, ECHO)));
        format!("{}\n    {before}{}\n    {indent}{line}", self.message, shortened(rest))
    }
}

/// Control characters would move the underline, or command the terminal.
fn printable(text: &str) -> String {
    text.replace('\t', " ").replace(char::is_control, "\u{fffd}")
}

/// The user's own words, short enough for a message.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(ECHO) {
        Some((cut, _)) => printable(&text[..cut]) + "…",
        None => printable(text),
    }
}

/// "did you mean …?", if one of the `known` names is close to `name`.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (name, length) = (name.to_lowercase(), name.chars().count());
    let slips = (length / 3).min(3);
    let (distance, nearest) = (known.into_iter())
        .filter(|known| length <= ECHO && known.chars().count().abs_diff(length) <= slips)
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known))
        .min()?;
    (distance <= slips).then(|| format!("did you mean `{nearest}`?"))
}
