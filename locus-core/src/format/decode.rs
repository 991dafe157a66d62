//! Turns bytes into text. An encoding is detected or declared, and never guessed.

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
            let valid = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            let message = "the text is not UTF-8, and may be in a legacy code page such as Windows-1252; \
                           save it as UTF-8";
            encoding_error(origin, &valid, message)
        })?,
        Encoding::Utf16(unit) => {
            let (units, trailing_bytes) = bytes.as_chunks();
            collect_chars(
                origin,
                char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok),
                trailing_bytes,
                "UTF-16",
            )?
        }
        Encoding::Utf32(unit) => {
            let (units, trailing_bytes) = bytes.as_chunks();
            collect_chars(origin, units.iter().copied().map(unit).map(char::from_u32), trailing_bytes, "UTF-32")?
        }
    };
    // A tool that treats the byte-order mark as text adds a second one when it saves.
    let bom_length = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..bom_length);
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
    if !has_byte(start, 0) {
        return Encoding::Utf8;
    }
    // Without a byte-order mark, UTF-16 shows in its ASCII characters, which have a zero in one of their two bytes.
    let pairs = start.as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let is_high_byte = |side: usize| zeros(side) * 4 >= pairs.len() && zeros(side) > zeros(1 - side) * 4;
    if is_high_byte(1) {
        Encoding::Utf16(u16::from_le_bytes)
    } else if is_high_byte(0) {
        Encoding::Utf16(u16::from_be_bytes)
    } else {
        Encoding::Utf8
    }
}

fn collect_chars(
    origin: Origin,
    chars: impl Iterator<Item = Option<char>>,
    trailing_bytes: &[u8],
    name: &str,
) -> Result<String, Problem> {
    let mut text = String::new();
    for c in chars.chain((!trailing_bytes.is_empty()).then_some(None)) {
        match c {
            Some(c) => text.push(c),
            None => {
                return Err(encoding_error(origin, &text, &format!("the text is damaged {name}; save it as UTF-8")));
            }
        }
    }
    Ok(text)
}

/// A problem at the end of `valid`, which is the text that could be decoded.
fn encoding_error(origin: Origin, valid: &str, message: &str) -> Problem {
    let valid = normalize_line_ends(valid.trim_start_matches('\u{feff}').to_owned());
    let end = valid.len() as u32;
    Problem::new(ProblemKind::Encoding, message).at(Origin::within(&Arc::new(Text::new(origin, valid)), end))
}

/// Turns CRLF and lone CR into LF, so that no parser needs to know of them.
pub(super) fn normalize_line_ends(text: String) -> String {
    if has_byte(text.as_bytes(), b'\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// It has no early exit, so that it is vectorized. For a byte that is absent, that is quicker than `contains`.
pub(super) fn has_byte(bytes: &[u8], wanted: u8) -> bool {
    bytes.iter().fold(false, |found, byte| found | (*byte == wanted))
}

/// Like [`decode`], but honours the one-byte encoding that an XML declaration names.
pub(super) fn decode_xml(origin: Origin, bytes: Vec<u8>) -> Result<String, Problem> {
    let Some(name) = declared_encoding(&bytes).filter(|_| !bytes.is_ascii()) else { return decode(origin, bytes) };
    match &*name.to_ascii_lowercase().replace(['-', '_'], "") {
        // Editors and converters change the encoding and leave the declaration as it was.
        name if name.starts_with("utf") || name.ends_with("ascii") => decode(origin, bytes),
        "iso88591" | "latin1" | "l1" => Ok(bytes.into_iter().map(char::from).collect()),
        "windows1252" | "cp1252" => Ok(bytes.into_iter().map(windows_1252).collect()),
        _ => Err(encoding_error(
            origin,
            "",
            "the declared encoding is not one of UTF-8, UTF-16, ISO-8859-1 and Windows-1252; save the file as UTF-8",
        )),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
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
