//! Splits a formula into numbers, names and signs.

use super::{MAX_LENGTH, Relation, advice};
use crate::fault::{Fault, Span, fail};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number(f64),
    Name,
    Infix(Infix),
    Not,
    Open,
    Close,
    Comma,
    End,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Infix {
    Or,
    And,
    Compare(Relation),
    Unequal,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// A sign comes before any that is its beginning.
const SIGNS: [(&str, Kind); 16] = [
    ("**", Kind::Infix(Infix::Power)),
    ("<=", Kind::Infix(Infix::Compare(Relation::LessEqual))),
    (">=", Kind::Infix(Infix::Compare(Relation::GreaterEqual))),
    ("==", Kind::Infix(Infix::Compare(Relation::Equal))),
    ("!=", Kind::Infix(Infix::Unequal)),
    ("<", Kind::Infix(Infix::Compare(Relation::Less))),
    (">", Kind::Infix(Infix::Compare(Relation::Greater))),
    ("=", Kind::Infix(Infix::Compare(Relation::Equal))),
    ("+", Kind::Infix(Infix::Add)),
    ("-", Kind::Infix(Infix::Subtract)),
    ("*", Kind::Infix(Infix::Multiply)),
    ("/", Kind::Infix(Infix::Divide)),
    ("^", Kind::Infix(Infix::Power)),
    ("(", Kind::Open),
    (")", Kind::Close),
    (",", Kind::Comma),
];

/// The tokens of a formula, of which the last is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token>, Fault> {
    if let Some((excess, _)) = text.char_indices().nth(MAX_LENGTH) {
        let message = format!("a formula has at most {MAX_LENGTH} characters");
        return fail(&(excess..text.len()), message);
    }
    let (mut tokens, mut end) = (Vec::new(), 0);
    loop {
        let rest = text[end..].trim_start();
        let Some(first) = rest.chars().next() else {
            tokens.push(Token { kind: Kind::End, span: end..end });
            return Ok(tokens);
        };
        let start = text.len() - rest.len();
        let Some((length, kind)) = number(rest).or_else(|| word(rest)).or_else(|| sign(rest))
        else {
            let span = start..start + first.len_utf8();
            return fail(&span, advice::character(first, &text[..start]));
        };
        end = start + length;
        tokens.push(Token { kind, span: start..end });
    }
}

/// Whether a formula would read all of `text` as one name.
pub fn is_name(text: &str) -> bool {
    word(text) == Some((text.len(), Kind::Name))
}

fn number(text: &str) -> Option<(usize, Kind)> {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(exponent) > exponent {
            end = digits(exponent);
        }
    }
    Some((end, Kind::Number(text[..end].parse().ok()?)))
}

fn word(text: &str) -> Option<(usize, Kind)> {
    let is_letter = |c: char| c.is_alphabetic() || c == '_';
    let length = text.find(|c: char| !is_letter(c) && !c.is_ascii_digit()).unwrap_or(text.len());
    let kind = match &text[..length] {
        "and" => Kind::Infix(Infix::And),
        "or" => Kind::Infix(Infix::Or),
        "not" => Kind::Not,
        _ => Kind::Name,
    };
    text.starts_with(is_letter).then_some((length, kind))
}

fn sign(text: &str) -> Option<(usize, Kind)> {
    SIGNS.iter().find(|(sign, _)| text.starts_with(sign)).map(|&(sign, kind)| (sign.len(), kind))
}
