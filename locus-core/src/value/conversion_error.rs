//! Why a value does not fit a type.

use std::fmt;

use serde::de::{Expected, Unexpected};

use super::bare::opens_like_json;
use super::trial::{Complaint, record};
use super::{Node, NodeKind, Style};

/// Why a value does not fit a type. The schema turns it into a problem, because only the schema
/// knows the key and whether the value is secret.
#[derive(Debug, Default)]
pub struct ConversionError(pub(crate) Box<Details>);

#[derive(Debug, Default)]
pub(crate) struct Details {
    pub expected: Option<String>,
    /// The scalar as written, and the name of its kind.
    pub found: Option<(Option<String>, &'static str)>,
    /// The type's own message, which may quote the value.
    pub reason: Option<String>,
    /// Our advice, which never quotes the value.
    pub hint: Option<String>,
    pub cause: Cause,
    /// True if the conversion had reached a `Secret` when it failed.
    pub secret: bool,
    /// The steps into the value, outermost first, such as `[2]` and `.host`.
    pub path: Vec<String>,
    pub at: Option<u32>,
}

/// The causes that callers treat differently.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Cause {
    #[default]
    Other,
    /// The visitor does not take this kind of value at all.
    WrongKind,
    /// A table lacks a field, which a stronger layer may still give.
    MissingField,
    RepeatedKey,
}

impl ConversionError {
    pub(crate) fn expected(what: impl Into<String>) -> Self {
        Self(Box::new(Details { expected: Some(what.into()), ..Details::default() }))
    }

    pub(crate) fn repeated(key: &str, at: u32) -> Self {
        let at = (at != Node::NO_OFFSET).then_some(at);
        Self(Box::new(Details { cause: Cause::RepeatedKey, at, ..Details::default() })).inside(format_args!(".{key}"))
    }

    pub(crate) fn with_hint(mut self, hint: Option<impl Into<String>>) -> Self {
        self.0.hint = hint.map(Into::into);
        self
    }

    fn with_cause(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    /// Records `node` as the value at fault, unless a value inside it is recorded already.
    #[cold]
    pub(crate) fn caused_by(mut self, node: &Node<'_>) -> Self {
        self.0.found.get_or_insert_with(|| {
            let written = match &node.kind {
                NodeKind::Text(text, Style::Number) => Some(text.to_string()),
                // A whole table is never quoted, as it may hold a secret that the conversion did not reach.
                NodeKind::Text(text, Style::Bare) if opens_like_json(text) && text.contains(['"', '\'', '=']) => {
                    return (None, "JSON text");
                }
                NodeKind::Text(text, _) => Some(format!("{text:?}")),
                NodeKind::Bool(_) | NodeKind::Integer(_) | NodeKind::Float(_) => Some(node.to_value().to_string()),
                _ => None,
            };
            (written, node.kind_name())
        });
        if self.0.at.is_none() && node.at != Node::NO_OFFSET {
            self.0.at = Some(node.at);
        }
        self
    }

    /// Puts a step in front of the path.
    #[cold]
    pub(crate) fn inside(mut self, step: impl fmt::Display) -> Self {
        self.0.path.insert(0, step.to_string());
        self
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.reason, &self.0.expected) {
            (Some(reason), _) => f.write_str(reason),
            (_, Some(expected)) => write!(f, "expected {expected}"),
            _ => f.write_str("a key is given twice"),
        }
    }
}

impl std::error::Error for ConversionError {}

pub(super) fn one_of(names: &[&str]) -> String {
    let names: Vec<String> = names.iter().map(|name| format!("{name:?}")).collect();
    format!("one of {}", names.join(", "))
}

impl serde::de::Error for ConversionError {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self(Box::new(Details { reason: Some(reason.to_string()), ..Details::default() }))
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        if found == Unexpected::NewtypeStruct {
            record(|| Complaint::Marker(expected.to_string()));
        }
        Self::expected(expected.to_string()).with_cause(Cause::WrongKind)
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::expected(expected.to_string())
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::expected(expected.to_string()).with_hint(Some(format!("its length is {length}")))
    }

    fn unknown_variant(given: &str, variants: &'static [&'static str]) -> Self {
        record(|| Complaint::UnknownName(given.to_owned(), variants));
        Self::expected(one_of(variants))
    }

    fn missing_field(field: &'static str) -> Self {
        record(|| Complaint::MissingField(field));
        let error = Self::expected(format!("a table with `{field}`")).with_hint(Some(format!("add `{field}`")));
        error.with_cause(Cause::MissingField)
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::repeated(field, Node::NO_OFFSET)
    }
}

impl serde::ser::Error for ConversionError {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        serde::de::Error::custom(reason)
    }
}
