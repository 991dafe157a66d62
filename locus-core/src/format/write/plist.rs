//! Writes XML property lists, laid out as Apple's tools do.

use super::cannot_hold;
use crate::format::base64;
use crate::problem::Problem;
use crate::value::Value;

pub(crate) const HEADER: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
"#;

/// A whole file. Entries keep their order.
pub(crate) fn document(value: &Value) -> Result<String, Problem> {
    let mut out = String::from(HEADER);
    element(&mut out, value, 0)?;
    out.push_str("</plist>\n");
    Ok(out)
}

/// Whether XML 1.0 can hold this text: it has no way to write most control characters.
pub(crate) fn holds_text(text: &str) -> bool {
    text.chars().all(|c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..))
}

/// Whether a plist can hold this whole number: Apple's reader stops at `i64` and `u64`.
pub(crate) fn holds_integer(number: i128) -> bool {
    (i64::MIN.into()..=u64::MAX.into()).contains(&number)
}

pub(crate) fn line(out: &mut String, level: usize, parts: &[&str]) {
    out.extend(std::iter::repeat_n("\t", level).chain(parts.iter().copied()).chain(["\n"]));
}

pub(crate) fn element(out: &mut String, value: &Value, level: usize) -> Result<(), Problem> {
    match value {
        Value::Null => return Err(cannot_hold("a plist", "null")),
        Value::Bool(flag) => line(out, level, &[if *flag { "<true/>" } else { "<false/>" }]),
        Value::Integer(number) if !holds_integer(*number) => {
            return Err(cannot_hold("a plist", "a whole number of more than 64 bits"));
        }
        Value::Integer(number) => line(out, level, &["<integer>", &number.to_string(), "</integer>"]),
        Value::Float(number) => line(out, level, &["<real>", &real(*number), "</real>"]),
        Value::Text(text) => line(out, level, &["<string>", &escaped(text)?, "</string>"]),
        Value::Bytes(bytes) => {
            line(out, level, &["<data>"]);
            bytes.chunks(51).for_each(|chunk| line(out, level, &[&base64::encode(chunk)]));
            line(out, level, &["</data>"]);
        }
        Value::List(items) if items.is_empty() => line(out, level, &["<array/>"]),
        Value::List(items) => {
            line(out, level, &["<array>"]);
            items.iter().try_for_each(|item| element(out, item, level + 1))?;
            line(out, level, &["</array>"]);
        }
        Value::Map(entries) if entries.is_empty() => line(out, level, &["<dict/>"]),
        Value::Map(entries) => {
            line(out, level, &["<dict>"]);
            for (key, value) in entries {
                line(out, level + 1, &["<key>", &escaped(key)?, "</key>"]);
                element(out, value, level + 1)?;
            }
            line(out, level, &["</dict>"]);
        }
    }
    Ok(())
}

fn real(number: f64) -> String {
    match number {
        f64::INFINITY => "+infinity".into(),
        f64::NEG_INFINITY => "-infinity".into(),
        _ if number.is_nan() => "nan".into(),
        _ => format!("{number:?}"),
    }
}

pub(crate) fn escaped(text: &str) -> Result<String, Problem> {
    if !holds_text(text) {
        return Err(cannot_hold("an XML plist", "control characters other than tabs and line ends"));
    }
    // A raw CR would be read back as LF.
    Ok(text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;"))
}
