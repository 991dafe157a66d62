//! Writes TOML 1.0. Bytes become a list of numbers.

use super::{cannot_hold, enclosed, quoted};
use crate::problem::Problem;
use crate::value::Value;

/// One part of a key, in quotes if it needs them, as one with a dot does.
pub(crate) fn key(text: &str) -> String {
    let bare = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    if bare { text.to_owned() } else { quoted(text) }
}

/// A value on one line. A whole number beyond `i64`, which other parsers refuse, is written as
/// text: a setting's type reads it back as the number.
pub(crate) fn inline(value: &Value) -> Result<String, Problem> {
    match value {
        Value::Null => Err(cannot_hold("TOML", "null")),
        Value::Integer(number) if i64::try_from(*number).is_err() => Ok(quoted(&number.to_string())),
        Value::Float(number) if number.is_nan() => Ok("nan".into()),
        Value::Text(text) => Ok(quoted(text)),
        Value::List(items) => enclosed("[", items.iter().map(inline), "]"),
        Value::Map(entries) => {
            enclosed("{ ", entries.iter().map(|(name, value)| Ok(format!("{} = {}", key(name), inline(value)?))), " }")
        }
        Value::Bool(_) | Value::Integer(_) | Value::Float(_) | Value::Bytes(_) => Ok(value.to_string()),
    }
}
