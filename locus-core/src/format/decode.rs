//! Turns bytes into text. Only an encoding that the bytes themselves tell is accepted.

use std::sync::Arc;

use crate::problem::{Origin, Problem, ProblemKind, Text};

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
    Utf32(fn([u8; 4]) -> u32),
}

/// Reads UTF-8, UTF-16 or UTF-32, and drops a byte-order mark. Line ends stay as they are.
pub(crate) fn decode(origin: Origin, bytes: Vec<u8>) -> Result<String, Problem> {
    let mut text = match detect(&bytes) {
        Encoding::Utf8 => String::from_utf8(bytes).map_err(|error| {
            let good = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            let message = "the text is not UTF-8, and may be in a legacy code page such as Windows-1252; \
                           save it as UTF-8";
            refuse(origin, &good, message)
        })?,
        Encoding::Utf16(unit) => {
            let (units, odd) = bytes.as_chunks();
            gather(origin, char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), odd, "UTF-16")?
        }
        Encoding::Utf32(unit) => {
            let (units, odd) = bytes.as_chunks();
            gather(origin, units.iter().copied().map(unit).map(char::from_u32), odd, "UTF-32")?
        }
    };
    // A tool that takes the mark for text adds a second one.
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    Ok(text)
}

fn detect(bytes: &[u8]) -> Encoding {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, _, 0, 0, _, _, 0, 0, ..] | [1..=0xFF, 0, 0, 0] => {
            return Encoding::Utf32(u32::from_le_bytes);
        }
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, _, 1..=0xFF, 0, 0, ..] | [0, 0, 0, 1..=0xFF] => {
            return Encoding::Utf32(u32::from_be_bytes);
        }
        [0xFF, 0xFE, ..] => return Encoding::Utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => return Encoding::Utf16(u16::from_be_bytes),
        _ => {}
    }
    let start = &bytes[..bytes.len().min(1024)];
    if !holds(start, 0) {
        return Encoding::Utf8;
    }
    // With no mark, the punctuation of any format gives UTF-16 away: zeros, on one side of the pairs.
    let pairs = start.as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let marked = |side: usize| zeros(side) * 4 >= pairs.len() && zeros(side) > zeros(1 - side) * 4;
    if marked(1) {
        Encoding::Utf16(u16::from_le_bytes)
    } else if marked(0) {
        Encoding::Utf16(u16::from_be_bytes)
    } else {
        Encoding::Utf8
    }
}

/// Never stops early, which lets it compare many bytes at once.
pub(super) fn holds(bytes: &[u8], wanted: u8) -> bool {
    bytes.iter().fold(false, |found, byte| found | (*byte == wanted))
}

fn gather(
    origin: Origin,
    chars: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
    name: &str,
) -> Result<String, Problem> {
    let mut text = String::new();
    for c in chars.chain((!left_over.is_empty()).then_some(None)) {
        match c {
            Some(c) => text.push(c),
            None => return Err(refuse(origin, &text, &format!("the text is damaged {name}; save it as UTF-8"))),
        }
    }
    Ok(text)
}

/// A problem at the place that follows the `good` text.
fn refuse(origin: Origin, good: &str, message: &str) -> Problem {
    let good = with_plain_line_ends(good.trim_start_matches('\u{feff}').to_owned());
    let end = good.len() as u32;
    Problem::new(ProblemKind::Encoding, message).at(Origin::within(&Arc::new(Text::new(origin, good)), end))
}

/// Turns CRLF and lone CR into LF, so that no parser needs to know of them.
pub(super) fn with_plain_line_ends(text: String) -> String {
    if holds(text.as_bytes(), b'\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Like [`decode`], but honours the one-byte encoding that an XML declaration names.
pub(super) fn decode_xml(origin: Origin, bytes: Vec<u8>) -> Result<String, Problem> {
    let Some(name) = declared(&bytes).filter(|_| !bytes.is_ascii()) else { return decode(origin, bytes) };
    match &*name.to_ascii_lowercase().replace(['-', '_'], "") {
        // Editors and converters change the encoding and leave the declaration as it was.
        name if name.starts_with("utf") || name.ends_with("ascii") => decode(origin, bytes),
        "iso88591" | "latin1" | "l1" => Ok(bytes.into_iter().map(char::from).collect()),
        "windows1252" | "cp1252" => Ok(bytes.into_iter().map(windows_1252).collect()),
        _ => Err(refuse(
            origin,
            "",
            "the declared encoding is not one of UTF-8, UTF-16, ISO-8859-1 and Windows-1252; save the file as UTF-8",
        )),
    }
}

fn declared(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘',
        '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
    ];
    FROM_0X80.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(byte.into())
}
