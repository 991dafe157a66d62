//! The schema of a type, in the form that is usual for a config file.

use super::samples::Place;
use super::{Object, object};
use crate::value::{Shape, Value};

const DURATION: &str = concat!(
    r"^ *([0-9]+(\.[0-9]+)? *|([0-9]+(\.[0-9]+)? *(n(s|sec|anos)|[uµ]s|usec|m(s|sec|illis)|s(ec(ond)?s?)?|m(in(ute)?s?)?",
    r"|h((ou)?rs?)?|d(ays?)?|w((ee)?ks?)?|M|months?|y((ea)?rs?)?) *)+)$",
);
const TIME: &str = "^[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt ][0-9]{2}:[0-9]{2}.*)?$";

pub(super) fn of(shape: &Shape, place: &Place<'_>) -> Object {
    let typed = |name: &str| object("type", name);
    match shape {
        Shape::Any => Object::default(),
        Shape::Unit => typed("null"),
        Shape::Bool => typed("boolean"),
        Shape::Integer { min, max } => {
            let schema = typed("integer").with("minimum", *min);
            i128::try_from(*max).into_iter().fold(schema, |schema, max| schema.with("maximum", max))
        }
        Shape::Float => typed("number"),
        Shape::Char => typed("string").with("minLength", 1).with("maxLength", 1),
        Shape::Text => typed("string"),
        Shape::Bytes => {
            object("type", vec!["string", "array"]).with("items", of(&Shape::Integer { min: 0, max: 255 }, place))
        }
        Shape::Duration => object("type", vec!["string", "number"]).with("pattern", DURATION).with("minimum", 0),
        Shape::Time => typed("string").with("pattern", TIME),
        Shape::Option(inner) => nullable(of(inner, place)),
        Shape::Secret(inner) => of(inner, place),
        Shape::List(item) => typed("array").with("items", of(item, &place.item(Vec::new()))),
        Shape::Tuple(items) => tuple(place.items(items).map(|(item, place)| of(item, &place)).collect()),
        Shape::Map(key, value) => map(key, value, place),
        Shape::Struct(fields) => structure(fields, place),
        Shape::Enum(variants) => enumeration(variants, place),
    }
}

fn nullable(mut schema: Object) -> Object {
    match schema.get_mut("type") {
        Some(Value::List(names)) if !names.contains(&"null".into()) => names.push("null".into()),
        Some(name @ Value::Text(_)) if name.as_str() != Some("null") => {
            *name = vec![name.clone(), "null".into()].into()
        }
        _ => {}
    }
    for (keyword, null) in [("enum", Value::Null), ("anyOf", object("type", "null").into())] {
        if let Some(Value::List(choices)) = schema.get_mut(keyword)
            && !choices.contains(&null)
        {
            choices.push(null);
        }
    }
    schema
}

fn tuple(items: Vec<Object>) -> Object {
    let schema = object("type", "array").with("minItems", items.len()).with("maxItems", items.len());
    match items.first() {
        None => schema,
        Some(first) if items.iter().all(|item| item.0 == first.0) => schema.with("items", first.clone()),
        Some(_) => schema.with("prefixItems", items),
    }
}

fn map(key: &Shape, value: &Shape, place: &Place<'_>) -> Object {
    let values = of(value, &place.entry(key));
    let names = match key {
        Shape::Integer { min: 0, .. } => Some(object("pattern", "^[0-9]+$")),
        Shape::Integer { .. } => Some(object("pattern", "^-?[0-9]+$")),
        Shape::Bool => Some(object("enum", vec!["true", "false"])),
        Shape::Enum(variants) if variants.iter().all(|(_, content)| content.is_none()) => Some(of(key, place)),
        Shape::Text | Shape::Char | Shape::Float | Shape::Duration | Shape::Time | Shape::Any => None,
        // Keys that are not scalars make the map a list of pairs.
        _ => {
            let pair = tuple(vec![of(key, &place.unreachable()), values.clone()]);
            return object("type", vec!["object", "array"]).with("additionalProperties", values).with("items", pair);
        }
    };
    let schema = object("type", "object").with("additionalProperties", values);
    names.into_iter().fold(schema, |schema, names| schema.with("propertyNames", names))
}

fn structure(fields: &[(&'static str, Shape)], place: &Place<'_>) -> Object {
    let properties = fields.iter().map(|(name, field)| ((*name).to_owned(), of(field, &place.field(name)).into()));
    let mut schema = object("type", "object").with("properties", Object(properties.collect()));
    let (sole, aliased): (Vec<_>, Vec<_>) = place.required(fields).0.into_iter().partition(|names| names.len() == 1);
    if !sole.is_empty() {
        schema.set("required", sole.concat());
    }
    if !aliased.is_empty() {
        let any = |names: Vec<&str>| {
            object("anyOf", names.into_iter().map(|name| object("required", vec![name])).collect::<Vec<_>>())
        };
        schema.set("allOf", aliased.into_iter().map(any).collect::<Vec<_>>());
    }
    schema.with("additionalProperties", false)
}

fn enumeration(variants: &[(&'static str, Option<Shape>)], place: &Place<'_>) -> Object {
    let plain: Vec<_> = variants.iter().filter(|(_, content)| content.is_none()).map(|(name, _)| *name).collect();
    let filled = variants.iter().filter_map(|(name, content)| {
        let properties = object(name, of(content.as_ref()?, &place.field(name)));
        let schema = object("type", "object").with("properties", properties).with("required", vec![*name]);
        Some(schema.with("additionalProperties", false))
    });
    let mut forms: Vec<_> = filled.collect();
    let (any_plain, plain) = (!plain.is_empty(), object("type", "string").with("enum", plain));
    if forms.is_empty() {
        return plain;
    }
    forms.splice(..0, any_plain.then_some(plain));
    object("anyOf", forms)
}
