//! What the printers of Rust and of C share: from nodes to named statements and their expressions.

mod body;
mod expression;
mod names;

pub use self::body::{Body, Statement};
pub use self::expression::Text;
pub use self::names::Names;
use crate::graph::{Op, Tap};

/// How a language spells what is not arithmetic.
pub trait Dialect {
    /// The operators for "and" and "or".
    fn connectives(&self) -> [&'static str; 2];
    /// A number that is not negative, or NaN.
    fn number(&self, magnitude: f64) -> String;
    /// A truth value, an element of a row, or else what is stored under a `name`.
    fn leaf(&self, op: Op, name: &str) -> String;
    /// An operation that not every language has an operator for.
    fn call(&self, op: Op, operands: &[Text]) -> Text;
    /// The lookups at one place.
    fn look_up(&self, operands: &[String], along: Option<u8>, taps: &[Tap]) -> String;
    /// A loop.
    fn total(&self, sum: &Loop<'_>) -> String;
}

/// The sums of some terms over rows of a list.
pub struct Loop<'a> {
    pub list: u32,
    /// The first row, and the one after the last.
    pub rows: &'a [String],
    pub reads_row: bool,
    pub statements: &'a [Statement],
    pub terms: &'a [String],
}

/// Indented text.
#[derive(Default)]
pub struct Page {
    pub text: String,
    depth: usize,
}

impl Page {
    pub fn line(&mut self, lines: impl AsRef<str>) {
        for line in lines.as_ref().split('\n') {
            if !line.is_empty() {
                self.text += &"    ".repeat(self.depth);
            }
            self.text += line;
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: impl AsRef<str>) {
        self.depth -= 1;
        self.line(line);
    }

    pub fn between(&mut self, line: impl AsRef<str>) {
        self.close(line);
        self.depth += 1;
    }
}
