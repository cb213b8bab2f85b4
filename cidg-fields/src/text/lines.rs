//! Turns bytes in any usual encoding into numbered lines, in constant memory.

use std::io::{BufRead, BufReader, Chain, Cursor, Read};

use super::Flaw;

const MAX_LINE: usize = 1 << 20;

/// A line without its ending, or several that a quoted cell joins.
pub struct Line {
    pub number: usize,
    pub text: String,
}

impl Line {
    /// The lines of the file that this was joined from.
    pub fn pieces(&self) -> impl Iterator<Item = Self> + '_ {
        let numbered = self.text.split('\n').zip(self.number..);
        numbered.map(|(text, number)| Self { number, text: text.to_owned() })
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, or a code page. Numbers and column names are ASCII in all of those.
    Bytes,
    /// UTF-16 or UTF-32.
    Wide { width: usize, big_endian: bool },
}

pub struct Lines<'a> {
    reader: BufReader<Chain<Cursor<Vec<u8>>, &'a mut dyn Read>>,
    encoding: Encoding,
    number: usize,
    after_carriage_return: bool,
    /// Whether the file has ended without ending its last line.
    pub ends_abruptly: bool,
}

impl<'a> Lines<'a> {
    pub fn new(input: &'a mut dyn Read) -> Result<Self, Flaw> {
        let mut head = Vec::new();
        input.take(8).read_to_end(&mut head)?;
        let wide = |width, big_endian| Encoding::Wide { width, big_endian };
        let not_text = |kind| {
            Flaw::new(0, 0, format!("this is {kind}: save the table as CSV, or with numpy.save"))
        };
        let encoding = match head[..] {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(not_text("a spreadsheet or an archive"));
            }
            [0x1f, 0x8b, ..] => return Err(not_text("a compressed file")),
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => wide(4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => wide(4, true),
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => wide(2, false),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => wide(2, true),
            _ => Encoding::Bytes,
        };
        let reader = BufReader::with_capacity(1 << 16, Cursor::new(head).chain(input));
        Ok(Self { reader, encoding, number: 0, after_carriage_return: false, ends_abruptly: false })
    }

    fn next_line(&mut self) -> Result<Option<Line>, Flaw> {
        loop {
            let (mut text, ending) = match self.encoding {
                Encoding::Bytes => self.read_bytes()?,
                Encoding::Wide { width, big_endian } => self.read_wide(width, big_endian)?,
            };
            let ends_crlf = self.after_carriage_return && text.is_empty() && ending == Some(b'\n');
            self.after_carriage_return = ending == Some(b'\r');
            self.number += usize::from(!ends_crlf);
            if !text.is_ascii() {
                text = text.chars().filter(|&c| !is_invisible(c)).map(narrowed).collect();
            }
            // DOS ends a file with Ctrl-Z.
            text.truncate(text.trim_end_matches('\x1a').len());
            if text.contains('\0') {
                let message = "this is not text, or the file is damaged: it holds a zero byte";
                return Err(Flaw::new(self.number, 0, message));
            }
            if ending.is_none() && text.is_empty() {
                return Ok(None);
            }
            if !ends_crlf {
                self.ends_abruptly = ending.is_none();
                return Ok(Some(Line { number: self.number, text }));
            }
        }
    }

    fn read_bytes(&mut self) -> Result<(String, Option<u8>), Flaw> {
        let mut bytes = Vec::new();
        let ending = loop {
            let buffer = self.reader.fill_buf()?;
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let (length, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            bytes.extend_from_slice(&buffer[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            self.check_length(bytes.len())?;
            if end.is_some() || length == 0 {
                break ending;
            }
        };
        let text = String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            bytes.iter().map(|&byte| char::from(byte)).collect()
        });
        Ok((text, ending))
    }

    fn read_wide(&mut self, width: usize, big_endian: bool) -> Result<(String, Option<u8>), Flaw> {
        let mut text = String::new();
        while !self.reader.fill_buf()?.is_empty() {
            let mut bytes = [0; 4];
            self.reader.read_exact(&mut bytes[..width]).map_err(|_| {
                Flaw::new(self.number + 1, 0, "the file ends in the middle of a character")
            })?;
            if big_endian {
                bytes[..width].reverse();
            }
            match u32::from_le_bytes(bytes) {
                unit @ (0x0a | 0x0d) => return Ok((text, Some(unit as u8))),
                // Surrogate pairs are never part of a number or a column's name.
                unit => text.push(char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)),
            }
            self.check_length(text.len())?;
        }
        Ok((text, None))
    }

    fn check_length(&self, length: usize) -> Result<(), Flaw> {
        let message = "the line is longer than 1 MB: give each row a line of its own";
        if length > MAX_LINE { Err(Flaw::new(self.number + 1, 0, message)) } else { Ok(()) }
    }
}

/// Byte-order marks, and the zero-width characters that come along with copied text.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}')
}

/// ASCII for its full-width form, which East Asian keyboards type.
fn narrowed(c: char) -> char {
    if ('！'..='～').contains(&c) { char::from((u32::from(c) - 0xfee0) as u8) } else { c }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line, Flaw>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_line().transpose()
    }
}
