//! The Python literals that NumPy writes in a header.

use std::iter::Peekable;
use std::str::Chars;

const MAX_DEPTH: usize = 8;

#[derive(PartialEq)]
pub(super) enum Literal {
    Text(String),
    Count(usize),
    Truth(bool),
    /// A tuple, a list, or a dictionary's keys and values in turn.
    Items(Vec<Literal>),
}

type Input<'a> = Peekable<Chars<'a>>;

pub(super) fn parse(text: &str) -> Option<Literal> {
    let mut input = text.chars().peekable();
    literal(&mut input, 0).filter(|_| input.all(char::is_whitespace))
}

fn literal(input: &mut Input<'_>, depth: usize) -> Option<Literal> {
    let word = take(input, |c| c.is_ascii_alphanumeric());
    match &*word {
        "True" | "False" => Some(Literal::Truth(word == "True")),
        // Python 2 wrote u'x' and 3L.
        "" | "u" => match input.next()? {
            quote @ ('\'' | '"') => text(input, quote),
            '(' => items(input, ')', depth + 1),
            '[' => items(input, ']', depth + 1),
            '{' => items(input, '}', depth + 1),
            _ => None,
        },
        _ => word.trim_end_matches('L').parse().ok().map(Literal::Count),
    }
}

fn items(input: &mut Input<'_>, close: char, depth: usize) -> Option<Literal> {
    if depth > MAX_DEPTH {
        return None;
    }
    let mut items = Vec::new();
    loop {
        take(input, char::is_whitespace);
        if input.next_if_eq(&close).is_some() {
            return Some(Literal::Items(items));
        }
        items.push(literal(input, depth)?);
        take(input, char::is_whitespace);
        if input.peek() != Some(&close) {
            input.next_if_eq(&if close == '}' && items.len() % 2 == 1 { ':' } else { ',' })?;
        }
    }
}

fn text(input: &mut Input<'_>, quote: char) -> Option<Literal> {
    let mut text = String::new();
    loop {
        let code = |input: &mut Input<'_>, digits| {
            char::from_u32(u32::from_str_radix(&input.take(digits).collect::<String>(), 16).ok()?)
        };
        text.push(match input.next()? {
            '\\' => match input.next()? {
                'x' => code(input, 2)?,
                'u' => code(input, 4)?,
                'U' => code(input, 8)?,
                'n' | 'r' | 't' => ' ',
                escaped => escaped,
            },
            end if end == quote => return Some(Literal::Text(text)),
            plain => plain,
        });
    }
}

fn take(input: &mut Input<'_>, belongs: fn(char) -> bool) -> String {
    std::iter::from_fn(|| input.next_if(|&c| belongs(c))).collect()
}
