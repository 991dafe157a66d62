//! The part of XML that plists use: tags and text. Entities of a DTD are never expanded.

use std::borrow::Cow;

use crate::format::cursor::Cursor;
use crate::problem::Problem;

pub(super) struct Tag<'a> {
    pub name: &'a str,
    pub at: u32,
    /// Written as `<name/>`.
    pub is_empty: bool,
}

/// Steps over white space, comments, processing instructions and the document type.
pub(super) fn skip_between(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    loop {
        cursor.skip_while(|byte| byte.is_ascii_whitespace());
        if cursor.eat_str("<!DOCTYPE") {
            skip_doctype(cursor)?;
        } else if !skip_aside(cursor)? {
            return Ok(());
        }
    }
}

fn skip_aside(cursor: &mut Cursor<'_>) -> Result<bool, Problem> {
    Ok(enclosed(cursor, "<!--", "-->")?.is_some() || enclosed(cursor, "<?", "?>")?.is_some())
}

fn enclosed<'a>(cursor: &mut Cursor<'a>, open: &str, close: &str) -> Result<Option<&'a str>, Problem> {
    let at = cursor.at();
    if !cursor.eat_str(open) {
        return Ok(None);
    }
    match cursor.take_until(close) {
        None => Err(cursor.input.syntax(at, format!("this `{open}` has no closing `{close}`"))),
        inside => Ok(inside),
    }
}

fn skip_doctype(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    skip_attributes(cursor)?;
    if cursor.eat(b'>') {
        Ok(())
    } else {
        Err(cursor.expected("`>` after the document type, which cannot declare entities in a plist"))
    }
}

fn skip_attributes(cursor: &mut Cursor<'_>) -> Result<(), Problem> {
    loop {
        cursor.skip_while(|byte| !matches!(byte, b'"' | b'\'' | b'<' | b'>' | b'/' | b'['));
        if enclosed(cursor, "\"", "\"")?.is_none() && enclosed(cursor, "'", "'")?.is_none() {
            return Ok(());
        }
    }
}

/// The start tag that must come next. `wanted` describes it.
pub(super) fn open<'a>(cursor: &mut Cursor<'a>, wanted: &str) -> Result<Tag<'a>, Problem> {
    let at = cursor.at();
    if !matches!(cursor.rest().as_bytes(), [b'<', first, ..] if first.is_ascii_alphabetic()) {
        return Err(cursor.expected(wanted));
    }
    cursor.advance(1);
    let name = cursor.take_while(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b'<' | b'>' | b'/'));
    skip_attributes(cursor)?;
    let is_empty = cursor.eat(b'/');
    if cursor.eat(b'>') { Ok(Tag { name, at, is_empty }) } else { Err(cursor.expected("`>` to end the tag")) }
}

/// Whether the element ends here, past any white space and comments.
pub(super) fn ends(cursor: &mut Cursor<'_>, tag: &Tag<'_>) -> Result<bool, Problem> {
    if tag.is_empty {
        return Ok(true);
    }
    skip_between(cursor)?;
    if cursor.peek().is_some() && !cursor.rest().starts_with("</") {
        return Ok(false);
    }
    close(cursor, tag).map(|()| true)
}

fn close(cursor: &mut Cursor<'_>, tag: &Tag<'_>) -> Result<(), Problem> {
    let named = cursor.rest().strip_prefix("</").and_then(|rest| rest.strip_prefix(tag.name));
    match named.and_then(|rest| rest.trim_ascii_start().strip_prefix('>')) {
        Some(after) => {
            cursor.advance(cursor.rest().len() - after.len());
            Ok(())
        }
        None => Err(cursor.expected(&format!("`</{}>`", tag.name))),
    }
}

/// All the text of an element, exactly as written, up to and over its end tag.
pub(super) fn text<'a>(cursor: &mut Cursor<'a>, tag: &Tag<'_>) -> Result<Cow<'a, str>, Problem> {
    if tag.is_empty {
        return Ok("".into());
    }
    let ordinary = |byte| byte != b'<' && byte != b'&';
    let mut text = Cow::Borrowed(cursor.take_while(ordinary));
    loop {
        if cursor.peek() == Some(b'&') {
            text.to_mut().push(reference(cursor)?);
        } else if let Some(data) = enclosed(cursor, "<![CDATA[", "]]>")? {
            text.to_mut().push_str(data);
        } else if !skip_aside(cursor)? {
            return close(cursor, tag).map(|()| text);
        }
        text.to_mut().push_str(cursor.take_while(ordinary));
    }
}

fn reference(cursor: &mut Cursor<'_>) -> Result<char, Problem> {
    let at = cursor.at();
    cursor.advance(1);
    let c = match cursor.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'#') {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        name => match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => name.strip_prefix('#').and_then(|digits| digits.parse().ok()),
        }
        .and_then(char::from_u32),
    };
    let message = "this `&` starts no character that XML knows; an ampersand is written `&amp;`";
    c.filter(|_| cursor.eat(b';')).ok_or_else(|| cursor.input.syntax(at, message))
}
