//! TOML's keys and scalars. The most common forms are borrowed from the input without decoding.

use std::borrow::Cow;

use toml_parser::decoder::ScalarKind;
use toml_parser::{ParseError, Raw, Source, Span};

use crate::format::cursor::Cursor;
use crate::problem::Problem;
use crate::value::{NodeKind, Style};

/// For each byte, whether it is an ASCII letter, a digit or one of `others`.
const fn letters_digits_and(others: &[u8]) -> [bool; 256] {
    let (mut table, mut index) = ([false; 256], 0);
    while index < table.len() {
        table[index] |= (index as u8).is_ascii_alphanumeric();
        if index < others.len() {
            table[others[index] as usize] = true;
        }
        index += 1;
    }
    table
}

fn is_key_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = letters_digits_and(b"-_");
    TABLE[usize::from(byte)]
}

/// Whether a byte can be part of a number, a date or a boolean.
fn is_word_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = letters_digits_and(b"-_+.:");
    TABLE[usize::from(byte)]
}

#[inline(always)]
pub(super) fn key<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, Problem> {
    if matches!(cursor.peek(), Some(b'"' | b'\'')) {
        if cursor.rest().starts_with(r#"""""#) || cursor.rest().starts_with("'''") {
            return Err(cursor.expected("a key, which cannot be in triple quotes"));
        }
        return plain_string(cursor).map_or_else(|| decode_string(cursor), |name| Ok(name.into()));
    }
    let name = cursor.take_while(is_key_byte);
    if name.is_empty() || cursor.peek().is_some_and(|byte| !byte.is_ascii()) {
        return Err(cursor.expected("a key (ASCII letters, digits, `-` and `_`, or any text in quotes)"));
    }
    Ok(name.into())
}

/// Reads the commonest values, which need no decoding: a plain number, and text with no escapes.
#[inline(always)]
pub(super) fn as_written<'a>(cursor: &mut Cursor<'a>) -> Option<(&'a str, Style)> {
    match cursor.peek()? {
        b'"' | b'\'' => Some((plain_string(cursor)?, Style::Quoted)),
        b'0'..=b'9' => Some((plain_number(cursor)?, Style::Number)),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn value<'a>(cursor: &mut Cursor<'a>) -> Result<NodeKind<'a>, Problem> {
    if let Some((text, style)) = as_written(cursor) {
        return Ok(NodeKind::Text(text.into(), style));
    }
    if matches!(cursor.peek(), Some(b'"' | b'\'')) {
        return Ok(NodeKind::Text(decode_string(cursor)?, Style::Quoted));
    }
    let at = cursor.at();
    let mut word = cursor.take_while(is_word_byte);
    match word.as_bytes() {
        b"true" | b"false" => return Ok(NodeKind::Bool(word == "true")),
        b"" => return Err(cursor.expected("a value (text in quotes, a number, true, false, a date, `[` or `{`)")),
        // A space may stand between a date and its time.
        [_, _, _, _, b'-', _, _, b'-', _, _] if matches!(cursor.rest().as_bytes(), [b' ', b'0'..=b'9', ..]) => {
            cursor.advance(1);
            cursor.skip_while(is_word_byte);
            word = cursor.since(at);
        }
        _ => {}
    }
    decode_word(cursor, word, at)
}

fn decode_word<'a>(cursor: &Cursor<'a>, word: &'a str, at: u32) -> Result<NodeKind<'a>, Problem> {
    let mut error: Option<ParseError> = None;
    let mut digits = Cow::Borrowed("");
    let kind =
        Raw::new_unchecked(word, None, Span::new_unchecked(0, word.len())).decode_scalar(&mut digits, &mut error);
    let numeric = word.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit());
    let message = match (kind, error) {
        (ScalarKind::DateTime, None) if word.parse::<toml_datetime::Datetime>().is_ok() => {
            return Ok(NodeKind::Text(word.into(), Style::Quoted));
        }
        (ScalarKind::Float, None) if digits.parse::<f64>().is_ok() => {
            return Ok(NodeKind::Text(word.into(), Style::Number));
        }
        (ScalarKind::Integer(radix), None) if is_integer(&digits, radix.value()) => {
            return Ok(NodeKind::Text(word.into(), Style::Number));
        }
        (ScalarKind::DateTime, _) => {
            "this is not a date or time such as 2026-04-03T12:00:00Z; text needs quotes".into()
        }
        (ScalarKind::Integer(_) | ScalarKind::Float, Some(error)) if numeric => {
            format!("this is not a TOML number ({}); text needs quotes", error.description())
        }
        _ => "this is not a number, `true` or `false`; text needs quotes".into(),
    };
    Err(cursor.input.syntax(at, message))
}

/// Reads digits with no leading zero, and perhaps a fraction, if they are the whole word.
#[inline(always)]
fn plain_number<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let rest = cursor.rest();
    let bytes = rest.as_bytes();
    let digits_from = |start: usize| bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut length = digits_from(0);
    let has_leading_zero = length > 1 && bytes[0] == b'0';
    if matches!(bytes[length..], [b'.', b'0'..=b'9', ..]) {
        length += 1 + digits_from(length + 1);
    }
    if has_leading_zero || bytes.get(length).is_some_and(|byte| is_word_byte(*byte)) {
        return None;
    }
    cursor.advance(length);
    Some(&rest[..length])
}

/// Any number of digits is allowed, because the setting's type decides whether they fit.
fn is_integer(text: &str, radix: u32) -> bool {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix))
}

/// Reads text in quotes, if it is not empty and has no escapes or control characters.
#[inline(always)]
fn plain_string<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let rest = cursor.rest();
    let bytes = rest.as_bytes();
    let length = bytes[1..].iter().position(|&byte| byte == bytes[0] || byte == b'\\' || byte.is_ascii_control())?;
    if length == 0 || bytes[length + 1] != bytes[0] {
        return None;
    }
    cursor.advance(length + 2);
    Some(&rest[1..=length])
}

fn decode_string<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, Problem> {
    let (at, rest) = (cursor.at(), cursor.rest());
    let source = Source::new(rest);
    let Some(raw) = source.lex().next().and_then(|token| source.get(token)) else {
        return Err(cursor.expected("text in quotes"));
    };
    let mut text = Cow::Borrowed("");
    let mut error: Option<ParseError> = None;
    let _ = raw.decode_scalar(&mut text, &mut error);
    let Some(error) = error else {
        cursor.advance(raw.len());
        return Ok(text);
    };
    // The crate's descriptions are constants, so they cannot quote the input.
    let offset = error.unexpected().map_or(0, |span| span.start());
    Err(if error.description().contains("escape") || error.description().contains("unicode") {
        let message = r"this is not a valid escape; write a backslash as `\\`, or put the text in single quotes";
        cursor.input.syntax(at + offset as u32, message)
    } else if offset >= raw.len() {
        cursor.input.syntax(at, "this text has no closing quote")
    } else {
        cursor.input.syntax(at + offset as u32, format!("this text is not valid TOML ({})", error.description()))
    })
}
