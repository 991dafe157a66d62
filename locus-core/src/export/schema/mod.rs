//! The JSON Schema of a config file.

mod keys;
mod samples;
mod types;

use std::ops::Bound;

use super::catalog::{Catalog, Described};
use crate::format::write::json;
use crate::problem::Error;
use crate::value::{Shape, Value};
use samples::Place;

/// A JSON object whose entries keep their order.
#[derive(Clone, Default)]
struct Object(Vec<(String, Value)>);

impl Object {
    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.set(key, value);
        self
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        match self.get_mut(key) {
            Some(old) => *old = value.into(),
            None => self.0.push((key.to_owned(), value.into())),
        }
    }

    fn get_mut(&mut self, key: &str) -> Option<&mut Value> {
        self.0.iter_mut().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    fn described(self, doc: &str) -> Self {
        if doc.trim().is_empty() { self } else { self.with("description", doc.trim()) }
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Map(object.0)
    }
}

fn object(key: &str, value: impl Into<Value>) -> Object {
    Object::default().with(key, value)
}

/// No setting is required, as a file is only one of the layers.
pub(super) fn write<'c>(catalog: &'c Catalog<'c>) -> Result<String, Error> {
    let head = object("$schema", "https://json-schema.org/draft/2020-12/schema").with("title", catalog.title);
    Ok(json::document(&head.described(catalog.doc).and(keys::file(catalog)).into())?)
}

fn setting(setting: &Described<'_>) -> Object {
    let spec = setting.spec;
    let mut notes = vec![spec.doc().trim().to_owned()];
    if let (Shape::Duration, Some(range)) = (setting.shape.innermost(), spec.range()) {
        // No keyword can bound a duration that is written as text.
        notes.push(format!("Must be {range}."));
    }
    notes.extend(spec.deprecated().map(|why| format!("Deprecated: {why}")));

    let mut schema =
        Object::default().described(&notes.join("\n\n")).and(types::of(&setting.shape, &Place::top(spec.ty)));
    bound(&mut schema, setting);
    if let Some(default) = setting.default.as_ref().filter(|default| json::inline(default).is_ok()) {
        schema.set("default", default.clone());
    }
    if spec.secret {
        schema.set("writeOnly", true);
    }
    if spec.deprecated().is_some() {
        schema.set("deprecated", true);
    }
    schema
}

/// Narrows the bounds of the type to the setting's range.
fn bound(schema: &mut Object, setting: &Described<'_>) {
    if let Shape::Integer { min, max } = *setting.shape.innermost() {
        let [low, high] = setting.whole_ends();
        low.into_iter().for_each(|low| schema.set("minimum", low.max(min)));
        high.into_iter().for_each(|high| schema.set("maximum", high.min(max.try_into().unwrap_or(i128::MAX))));
        return;
    }
    let keywords = [("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum")];
    for (end, (inclusive, exclusive)) in setting.ends().into_iter().zip(keywords) {
        match end {
            Bound::Included(end) => schema.set(inclusive, end),
            Bound::Excluded(end) => schema.set(exclusive, end),
            Bound::Unbounded => {}
        }
    }
}
