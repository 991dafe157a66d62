//! Merging and paths agree with a plain reference over JSON values.

use std::collections::HashMap;

use locus::source::ArgsSource;
use locus::{Container, readonly};
use serde_json::{Map, Value, json};

use crate::support::text;

const KEYS: [&str; 3] = ["a", "b", "c"];

fn table(random: &mut fastrand::Rng, depth: u8) -> Value {
    let mut entries = Map::new();
    for key in KEYS {
        let value = match random.u8(..7) {
            0 => Value::Null,
            1 => json!(random.u8(..)),
            2 => json!([random.u8(..), random.bool()]),
            3 | 4 if depth > 0 => table(random, depth - 1),
            _ => continue,
        };
        entries.insert(key.to_owned(), value);
    }
    entries.into()
}

fn merge(weaker: &mut Value, stronger: &Value) {
    let Value::Object(entries) = stronger else { return weaker.clone_from(stronger) };
    if !weaker.is_object() {
        *weaker = json!({});
    }
    for (key, value) in entries {
        match value {
            Value::Null => drop(weaker.as_object_mut().unwrap().remove(key)),
            _ => merge(&mut weaker[key], value),
        }
    }
}

#[test]
fn random_layers_agree_with_the_reference() {
    let mut random = fastrand::Rng::with_seed(11);
    for case in 0..400 {
        let merges = case % 2 == 0;
        let setting = readonly::<Value>("it").default(json!({}));
        let mut builder = Container::builder("test").register(if merges { setting.merge() } else { setting });
        let mut expected = json!({});
        for _ in 0..random.usize(1..6) {
            if random.bool() {
                let layer = table(&mut random, 2);
                builder = builder.source(text("a.json", &json!({ "it": layer }).to_string()));
                if merges { merge(&mut expected, &layer) } else { expected = layer }
            } else {
                let path: Vec<&str> = (0..random.usize(1..4)).map(|_| KEYS[random.usize(..3)]).collect();
                builder = builder.source(ArgsSource::new([format!("it.{}=x{case}", path.join("."))]));
                merge(
                    &mut expected,
                    &path.iter().rfold(json!(format!("x{case}")), |inner, key| json!({ *key: inner })),
                );
            }
        }
        assert_eq!(builder.load().unwrap().get::<Value>("it").unwrap(), expected, "case {case}");
    }
}

/// A table of more than 32 entries is searched by hash, and one grows past that size while it is merged.
#[test]
fn wide_layers_in_any_order_agree_with_the_reference() {
    let mut random = fastrand::Rng::with_seed(12);
    for case in 0..100 {
        let mut builder = Container::builder("test").register(readonly::<Value>("it").merge());
        let mut expected = json!({});
        for _ in 0..4 {
            let mut keys: Vec<u8> = (0..100).collect();
            random.shuffle(&mut keys);
            keys.truncate(random.usize(10..70));
            let entry =
                |key| format!("\"k{key}\": {}", if random.u8(..4) == 0 { Value::Null } else { table(&mut random, 0) });
            let layer = format!("{{{}}}", keys.into_iter().map(entry).collect::<Vec<_>>().join(","));
            builder = builder.source(text("a.json", &format!("{{\"it\": {layer}}}")));
            merge(&mut expected, &serde_json::from_str(&layer).unwrap());
        }
        assert_eq!(builder.load().unwrap().get::<Value>("it").unwrap(), expected, "case {case}");
    }
}

#[test]
fn a_repeated_key_is_refused_in_a_table_of_any_size() {
    for (size, merges) in [1, 31, 32, 33, 34, 200].into_iter().flat_map(|size| [(size, false), (size, true)]) {
        for repeated in [0, size - 1] {
            let keys = || (0..size).chain([repeated]);
            let json = keys().map(|key| format!("\"k{key}\": 1")).collect::<Vec<_>>().join(",");
            let toml: String = keys().map(|key| format!("k{key} = 1\n")).collect();
            for source in [text("a.json", &format!("{{\"it\": {{{json}}}}}")), text("a.toml", &format!("[it]\n{toml}"))]
            {
                let setting = readonly::<HashMap<String, u8>>("it");
                let builder = Container::builder("test").register(if merges { setting.merge() } else { setting });
                let error = builder.source(source).load().unwrap_err().to_string();
                assert!(error.contains(&format!("`it.k{repeated}` is given twice")), "{error}");
            }
        }
    }
}
