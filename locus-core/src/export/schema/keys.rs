//! The keys that a file may have: nested, dotted, or any mix of the two.

use std::collections::HashMap;
use std::fmt::Write;

use super::{Object, object, setting};
use crate::export::catalog::{Catalog, Described};
use crate::value::{Shape, Value};

/// One part of a key. It names a setting, a section, or both.
#[derive(Default)]
struct Part<'c> {
    name: &'c str,
    /// The whole key, up to here.
    key: &'c str,
    setting: Option<&'c Described<'c>>,
    parts: Vec<Part<'c>>,
    places: HashMap<&'c str, usize>,
}

/// Each key is described where it is nested in full, and its other spellings refer to that.
pub(super) fn file<'c>(catalog: &'c Catalog<'c>) -> Object {
    let mut top = Part::default();
    for setting in &catalog.settings {
        setting.spec.names().for_each(|name| top.enter(name).setting = Some(setting));
    }
    let mut pointers = HashMap::new();
    top.locate("#", &mut pointers);
    let mut properties = Writer { catalog, pointers }.properties(&top);
    if properties.get_mut("$schema").is_none() {
        properties.0.insert(0, ("$schema".into(), object("type", "string").into()));
    }
    object("type", "object").with("properties", properties).with("additionalProperties", false)
}

impl<'c> Part<'c> {
    fn enter(&mut self, key: &'c str) -> &mut Self {
        let mut end = 0;
        key.split('.').fold(self, |part, name| {
            end += name.len() + 1;
            let place = *part.places.entry(name).or_insert(part.parts.len());
            if place == part.parts.len() {
                part.parts.push(Self { name, key: &key[..end - 1], ..Self::default() });
            }
            &mut part.parts[place]
        })
    }

    /// Whether a table under this key is the setting's value, and so never a section.
    fn takes_tables(&self) -> bool {
        self.setting
            .is_some_and(|setting| matches!(setting.shape.innermost(), Shape::Map(..) | Shape::Struct(_) | Shape::Any))
    }

    /// Notes where [`Writer::part`] puts each key below this one.
    fn locate(&self, own: &str, pointers: &mut HashMap<&'c str, String>) {
        let section = match self.setting {
            None => "",
            Some(_) if self.takes_tables() => "/$defs/section",
            Some(_) => "/anyOf/1",
        };
        for part in &self.parts {
            let pointer = format!("{own}{section}/properties/{}", pointer_part(part.name));
            part.locate(&pointer, pointers);
            pointers.insert(part.key, pointer);
        }
    }

    fn below(&self, visit: &mut impl FnMut(&Self)) {
        for part in &self.parts {
            visit(part);
            part.below(visit);
        }
    }
}

struct Writer<'c> {
    catalog: &'c Catalog<'c>,
    pointers: HashMap<&'c str, String>,
}

impl Writer<'_> {
    fn properties(&self, section: &Part<'_>) -> Object {
        let mut properties: Vec<(String, Value)> =
            section.parts.iter().map(|part| (part.name.to_owned(), self.part(part).into())).collect();
        for part in &section.parts {
            let start = part.key.len() - part.name.len();
            part.below(&mut |deeper| {
                properties.push((deeper.key[start..].to_owned(), self.reference(deeper.key).into()))
            });
        }
        Object(properties)
    }

    fn part(&self, part: &Part<'_>) -> Object {
        let section = || {
            // In YAML, a section with all of its lines commented out is null.
            let head =
                Object::default().described(self.catalog.section_doc(part.key)).with("type", vec!["object", "null"]);
            head.with("properties", self.properties(part)).with("additionalProperties", false)
        };
        let value = match part.setting {
            None => return section(),
            Some(own) if *own.spec.key == *part.key => setting(own),
            Some(renamed) => {
                let note = object("description", format!("Now called `{}`.", renamed.spec.key));
                note.and(self.reference(&renamed.spec.key)).with("deprecated", true)
            }
        };
        if part.parts.is_empty() {
            value
        } else if part.takes_tables() {
            value.with("$defs", object("section", section()))
        } else {
            object("anyOf", vec![value, section()])
        }
    }

    fn reference(&self, key: &str) -> Object {
        object("$ref", self.pointers.get(key))
    }
}

/// Escaped for a JSON Pointer, and then for the fragment of a URI.
fn pointer_part(name: &str) -> String {
    let mut escaped = String::new();
    for byte in name.bytes() {
        match byte {
            b'~' => escaped.push_str("~0"),
            b'/' => escaped.push_str("~1"),
            byte if byte.is_ascii_alphanumeric() || b"_-".contains(&byte) => escaped.push(byte.into()),
            byte => _ = write!(escaped, "%{byte:02X}"),
        }
    }
    escaped
}
