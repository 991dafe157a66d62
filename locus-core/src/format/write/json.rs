//! Writes JSON. Bytes become a list of numbers.

use super::{cannot_hold, enclosed, quoted};
use crate::problem::Problem;
use crate::value::Value;

/// A key, or any text, in quotes.
pub(crate) fn key(text: &str) -> String {
    quoted(text)
}

/// A value on one line.
pub(crate) fn inline(value: &Value) -> Result<String, Problem> {
    match value {
        Value::Float(number) if !number.is_finite() => Err(cannot_hold("JSON", "an infinite number or NaN")),
        Value::Text(text) => Ok(quoted(text)),
        Value::List(items) => enclosed("[", items.iter().map(inline), "]"),
        Value::Map(entries) => {
            enclosed("{", entries.iter().map(|(name, value)| Ok(format!("{}: {}", key(name), inline(value)?))), "}")
        }
        Value::Null | Value::Bool(_) | Value::Integer(_) | Value::Float(_) | Value::Bytes(_) => Ok(value.to_string()),
    }
}

/// A whole file, indented by two spaces, with a final line end.
pub(crate) fn document(value: &Value) -> Result<String, Problem> {
    let mut out = String::new();
    indented(&mut out, value, 0)?;
    out.push('\n');
    Ok(out)
}

fn indented(out: &mut String, value: &Value, level: usize) -> Result<(), Problem> {
    let new_line = |out: &mut String, before: char, level: usize| {
        out.extend([before, '\n']);
        out.extend(std::iter::repeat_n("  ", level));
    };
    let close = match value {
        Value::List(items) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                new_line(out, if index == 0 { '[' } else { ',' }, level + 1);
                indented(out, item, level + 1)?;
            }
            "]"
        }
        Value::Map(entries) if !entries.is_empty() => {
            for (index, (name, value)) in entries.iter().enumerate() {
                new_line(out, if index == 0 { '{' } else { ',' }, level + 1);
                out.extend([&key(name), ": "]);
                indented(out, value, level + 1)?;
            }
            "}"
        }
        _ => return inline(value).map(|text| out.push_str(&text)),
    };
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", level).chain([close]));
    Ok(())
}
