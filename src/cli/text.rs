//! Text for people to read.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::io::{self, Write};

use nalgebra::Vector3;

/// Lines of a label and a value, with the values aligned.
#[derive(Default)]
pub(super) struct Sheet(Vec<(String, String)>);

impl Sheet {
    pub fn add(&mut self, label: impl Display, value: impl Display) {
        self.0.push((label.to_string(), value.to_string()));
    }
}

impl Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.0.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        self.0.iter().try_for_each(|(label, value)| {
            writeln!(f, "{}", format!("{label:width$}  {value}").trim_end())
        })
    }
}

/// The shortest digits that read back exactly.
pub(super) fn exact(value: f64) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

/// Two significant digits.
pub(super) fn rounded(value: f64) -> String {
    exact(format!("{value:.1e}").parse().unwrap_or(value))
}

/// A vector as the flags take it.
pub(super) fn triple(vector: Vector3<f64>) -> String {
    [vector.x, vector.y, vector.z].map(exact).join(", ")
}

/// "1 particle", "2 particles".
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As much of a user's text as a message should repeat.
pub(super) fn excerpt(text: &str) -> String {
    let short: String = text.chars().take(80).collect();
    if short.len() < text.len() { short + "…" } else { short }
}

thread_local! {
    /// The warnings of this thread, while somebody gathers them.
    static GATHERED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub(super) fn warn(message: impl Display) {
    GATHERED.with_borrow_mut(|gathered| match gathered {
        Some(warnings) => warnings.push(message.to_string()),
        // With nowhere to warn, the results are still worth having.
        None => drop(writeln!(io::stderr(), "warning: {message}")),
    });
}

/// Returns the warnings of `work`, and does not print them.
pub(super) fn gather_warnings<R>(work: impl FnOnce() -> R) -> (R, Vec<String>) {
    GATHERED.set(Some(Vec::new()));
    (work(), GATHERED.take().unwrap_or_default())
}
