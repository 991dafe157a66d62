//! XML property lists.

use std::borrow::Cow;

use super::markup::{self, Tag};
use crate::format::cursor::{Cursor, fitted, push};
use crate::format::{Input, base64};
use crate::problem::Problem;
use crate::value::{Entry, Node, NodeKind, Style, scalar};

const VALUE: &str = "a plist value: <dict>, <array>, <string>, <integer>, <real>, <true/>, <false/>, <date> or <data>";

pub(super) fn parse(input: &Input) -> Result<Node<'_>, Problem> {
    let cursor = &mut Cursor::new(input);
    let mut root = Node { at: 0, kind: NodeKind::Map(Vec::new()) };
    markup::skip_between(cursor)?;
    // A declaration with nothing after it is a file cut short, not an empty one.
    if cursor.peek().is_none() && !input.text().trim_ascii_start().starts_with("<?xml") {
        return Ok(root);
    }
    let tag = markup::open(cursor, "<plist>")?;
    if tag.name != "plist" {
        root = value(cursor, &tag, 1)?;
    } else if !markup::ends(cursor, &tag)? {
        root = next_value(cursor, 1)?;
        if !markup::ends(cursor, &tag)? {
            return Err(cursor.expected("`</plist>`, as a plist holds one value"));
        }
    }
    markup::skip_between(cursor)?;
    if cursor.peek().is_some() { Err(cursor.expected("nothing more after the plist")) } else { Ok(root) }
}

fn next_value<'a>(cursor: &mut Cursor<'a>, level: usize) -> Result<Node<'a>, Problem> {
    let tag = markup::open(cursor, VALUE)?;
    value(cursor, &tag, level)
}

fn value<'a>(cursor: &mut Cursor<'a>, tag: &Tag<'a>, level: usize) -> Result<Node<'a>, Problem> {
    let kind = match tag.name {
        "dict" => {
            cursor.input.allow_level(level, tag.at)?;
            let mut entries = Vec::new();
            while !markup::ends(cursor, tag)? {
                let (key, at) = key(cursor)?;
                push(&mut entries, Entry { key, at, node: next_value(cursor, level + 1)? });
            }
            NodeKind::Map(fitted(entries))
        }
        "array" => {
            cursor.input.allow_level(level, tag.at)?;
            let mut items = Vec::new();
            while !markup::ends(cursor, tag)? {
                push(&mut items, next_value(cursor, level + 1)?);
            }
            NodeKind::List(fitted(items))
        }
        _ => leaf(cursor, tag)?,
    };
    Ok(Node { at: tag.at, kind })
}

fn key<'a>(cursor: &mut Cursor<'a>) -> Result<(Cow<'a, str>, u32), Problem> {
    let tag = markup::open(cursor, "<key> or `</dict>`")?;
    if tag.name != "key" {
        return Err(cursor.input.syntax(tag.at, "expected a <key> before this value"));
    }
    let key = markup::text(cursor, &tag)?;
    markup::skip_between(cursor)?;
    Ok((key, tag.at))
}

fn leaf<'a>(cursor: &mut Cursor<'a>, tag: &Tag<'a>) -> Result<NodeKind<'a>, Problem> {
    type Read<'a> = fn(Cow<'a, str>) -> Option<NodeKind<'a>>;
    let (read, wanted): (Read<'a>, _) = match tag.name {
        "string" => return Ok(NodeKind::Text(markup::text(cursor, tag)?, Style::Quoted)),
        "true" => (|text| text.is_empty().then_some(NodeKind::Bool(true)), "nothing"),
        "false" => (|text| text.is_empty().then_some(NodeKind::Bool(false)), "nothing"),
        "integer" => (integer, "a whole number"),
        "real" => (real, "a number, with a decimal point and no comma"),
        "date" => (date, "a date such as 2026-04-03T12:00:00Z"),
        "data" => (|text| base64::decode(&text).map(NodeKind::Bytes), "Base64"),
        _ => return Err(cursor.input.syntax(tag.at, format!("expected {VALUE}"))),
    };
    let trimmed = match markup::text(cursor, tag)? {
        Cow::Borrowed(text) => text.trim().into(),
        Cow::Owned(text) => text.trim().to_owned().into(),
    };
    match read(trimmed) {
        Some(NodeKind::Text(date, _)) if tag.name == "date" => Ok(NodeKind::Text(date, cursor.input.plist_dates)),
        kind => kind.ok_or_else(|| cursor.input.syntax(tag.at, format!("<{}> must hold {wanted}", tag.name))),
    }
}

fn integer(text: Cow<'_, str>) -> Option<NodeKind<'_>> {
    scalar::whole(&text).map(|_| NodeKind::Text(text, Style::Number))
}

fn real(text: Cow<'_, str>) -> Option<NodeKind<'_>> {
    let number = text.parse().ok()?;
    // With no point, the spelling would pass for a whole number.
    Some(if text.contains('.') { NodeKind::Text(text, Style::Number) } else { NodeKind::Float(number) })
}

/// Apple's form is RFC 3339 in UTC, from which the smaller units may be left out.
fn date(text: Cow<'_, str>) -> Option<NodeKind<'_>> {
    const START: &str = "0000-01-01T00:00:00Z";
    let shaped = |text: &str| {
        text.bytes().zip(START.bytes()).all(|(b, model)| b == model || (b.is_ascii_digit() && model.is_ascii_digit()))
    };
    let given = text.strip_suffix('Z').unwrap_or(&text);
    match given.len() {
        4 | 7 | 10 | 13 | 16 if shaped(given) => {
            Some(NodeKind::Text(format!("{given}{}", &START[given.len()..]).into(), Style::Quoted))
        }
        19.. if shaped(given.get(..19)?) => Some(NodeKind::Text(text, Style::Quoted)),
        _ => None,
    }
}
