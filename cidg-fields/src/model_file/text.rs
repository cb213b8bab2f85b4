//! From a file, as people save it, to plain text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const MAX_BYTES: usize = 1_000_000;

pub fn check_size(bytes: usize) -> io::Result<()> {
    if bytes > MAX_BYTES {
        return Err(io::Error::other(format!("a model file has at most {MAX_BYTES} bytes")));
    }
    Ok(())
}

/// What cannot be decoded becomes U+FFFD, which is harmless in a comment and refused elsewhere.
pub fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len())?;
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    if text.contains('\0') {
        return Err(io::Error::other(
            "this is not text: save a model file as plain text, in UTF-8",
        ));
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let units = pairs.iter().map(|&pair| unit(pair)).chain(odd.iter().map(|_| 0xfffd));
    String::from_utf16_lossy(&units.collect::<Vec<_>>())
}

/// Without a byte-order mark or DOS's end mark, and with one kind of line end.
pub fn normalised(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}
