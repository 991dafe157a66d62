//! Reads a source with no settings to match it against.

use std::collections::HashMap;

use super::part::{Body, table};
use super::{Context, Source};
use crate::problem::Error;
use crate::value::{Node, NodeKind, Value};

/// Everything that `source` gives, as one [`Value::Map`], with keys as they are written.
///
/// No type is declared, so each value has the type that its format gives it. Where a source reads
/// several files, their tables merge, later over earlier.
pub fn inspect(source: &dyn Source) -> Result<Value, Error> {
    let mut all = Vec::new();
    for part in source.read(&Context::new("inspect"))?.parts {
        let values = match &part.body {
            Body::Input { input, section } => {
                match Node::nowhere(NodeKind::Map(table(input, section.as_deref())?)).to_value() {
                    Value::Map(entries) => entries,
                    _ => Vec::new(),
                }
            }
            Body::Items(items) | Body::Files(items) => {
                items.iter().map(|item| (item.key.clone(), item.node.to_value())).collect()
            }
            Body::Variables(given) => given
                .variables
                .iter()
                .filter(|variable| variable.name.starts_with(given.prefix.as_deref().unwrap_or("")))
                .map(|variable| (variable.name.clone(), variable.value.clone().into()))
                .collect(),
        };
        merge(&mut all, values);
    }
    Ok(Value::Map(all))
}

fn merge(weaker: &mut Vec<(String, Value)>, stronger: Vec<(String, Value)>) {
    let mut places: HashMap<String, usize> = weaker.iter().map(|(key, _)| key.clone()).zip(0..).collect();
    for (key, value) in stronger {
        let place = *places.entry(key.clone()).or_insert(weaker.len());
        match (weaker.get_mut(place), value) {
            (Some((_, Value::Map(old))), Value::Map(new)) => merge(old, new),
            (Some((_, old)), new) => *old = new,
            (None, new) => weaker.push((key, new)),
        }
    }
}
