//! One set of values reads the same from every format.

use std::collections::BTreeMap;

use locus::store::MemoryStore;
use locus::{Error, Format, ProblemKind, Settings};
use serde_json::{Value as Json, json};

use crate::support::{Bytes, binary_plist, is_built};

#[derive(Settings)]
struct App {
    #[setting(default)]
    name: String,
    #[setting(default)]
    id: u64,
    #[setting(default)]
    ratio: f64,
    #[setting(default)]
    verbose: bool,
    #[setting(default)]
    tags: Vec<String>,
    #[setting(default)]
    hosts: BTreeMap<String, i64>,
    #[setting(nested)]
    db: Database,
}

#[derive(Settings)]
struct Database {
    #[setting(default)]
    url: String,
    #[setting(default)]
    pool_size: u8,
}

fn load(format: Format, bytes: impl Into<Vec<u8>>) -> Result<AppHandle, Error> {
    App::builder("formats").store(MemoryStore::new()).source(Bytes(format, bytes.into())).load()
}

fn values_of(app: &AppHandle) -> Json {
    json!({
        "name": *app.name(), "id": app.id(), "ratio": app.ratio(), "verbose": app.verbose(), "tags": *app.tags(),
        "hosts": *app.hosts(), "db": { "url": *app.db().url(), "pool_size": app.db().pool_size() },
    })
}

fn random_values(random: &mut fastrand::Rng) -> Json {
    // No single quotes or line ends, as INI cannot hold them next to everything else.
    const PIECES: [&str; 20] = [
        "007", "1.10", "true", "NO", "null", "~", " ", " # ", "; ", ",", "\"", "\\", "$PATH", "${A}", "<&>", "[",
        "a.b", "=", "é", "😀",
    ];
    let mut text = || (0..random.usize(..4)).map(|_| PIECES[random.usize(..PIECES.len())]).collect::<String>();
    let (name, url, tags, host) = (text(), text(), [text(), text()], text());
    json!({
        "name": name,
        "id": random.u64(..) >> random.u8(..64),
        "ratio": (random.f64() - 0.5) * 10f64.powi(random.i32(-30..30)),
        "verbose": random.bool(),
        "tags": tags[..random.usize(..3)],
        "hosts": { host: random.i64(..) },
        "db": { "url": url, "pool_size": random.u8(..) },
    })
}

/// A line for each setting, with `section` before those of `db`.
fn lines(values: &Json, section: &str, line: impl Fn(&str, &str, &Json) -> String) -> String {
    let table = |prefix: &str, table: &Json| -> String {
        let entries = table.as_object().unwrap().iter().filter(|(key, _)| *key != "db");
        entries.map(|(key, value)| line(prefix, key, value) + "\n").collect()
    };
    [&table("", values), section, &table("db", &values["db"])].concat()
}

fn bare(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn toml(value: &Json) -> String {
    match value.as_object().and_then(|table| table.iter().next()) {
        Some((key, value)) => format!("{{ {} = {value} }}", json!(key)),
        None => value.to_string(),
    }
}

fn openstep(value: &Json) -> String {
    match value {
        Json::Array(items) => format!("({})", items.iter().map(openstep).collect::<Vec<_>>().join(", ")),
        Json::Object(table) => {
            let entries: String =
                table.iter().map(|(key, value)| format!("{} = {};", json!(key), openstep(value))).collect();
            format!("{{{entries}}}")
        }
        _ => value.to_string(),
    }
}

fn plist(value: &Json) -> plist::Value {
    match value {
        Json::Array(items) => items.iter().map(plist).collect::<Vec<_>>().into(),
        Json::Object(table) => plist::Value::Dictionary(table.iter().map(|(key, value)| (key, plist(value))).collect()),
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => {
            let whole = number.as_u64().map(plist::Value::from).or(number.as_i64().map(plist::Value::from));
            whole.unwrap_or_else(|| number.as_f64().unwrap().into())
        }
        _ => bare(value).into(),
    }
}

#[test]
fn the_same_values_load_from_every_format() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..200 {
        let values = &random_values(&mut random);
        let mut xml = Vec::new();
        plist(values).to_writer_xml(&mut xml).unwrap();
        let yaml = |prefix: &str, key: &str, value: &Json| format!("{}{key}: {value}", " ".repeat(prefix.len()));
        let variable = |prefix: &str, key: &str, value: &Json| {
            format!("{}='{}'", format!("{prefix}_{key}").trim_start_matches('_').to_uppercase(), bare(value))
        };
        let inputs: [(Format, Vec<u8>); 8] = [
            (Format::Json, format!("{values:#}").into()),
            (Format::Toml, lines(values, "[db]\n", |_, key, value| format!("{key} = {}", toml(value))).into()),
            (Format::Yaml, lines(values, "db:\n", yaml).into()),
            (Format::Ini, lines(values, "[db]\n", |_, key, value| format!("{key} = '{}'", bare(value))).into()),
            (Format::Dotenv, lines(values, "", variable).into()),
            (Format::Plist, openstep(values).into()),
            (Format::Plist, xml),
            (Format::Plist, binary_plist(&plist(values))),
        ];
        for (format, bytes) in inputs.into_iter().filter(|(format, _)| is_built(*format)) {
            let text = String::from_utf8_lossy(&bytes).into_owned();
            let app = load(format, bytes).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(&values_of(&app), values, "{text}");
        }
    }
}

/// A file in each format that gives `key` on its second line, where the value is at this column.
fn second_lines(key: &str, value: &str) -> impl Iterator<Item = (Format, String, usize)> {
    let files = [
        (Format::Json, format!("{{\"id\": 1,\n\"{key}\": {value}}}"), 4),
        (Format::Toml, format!("id = 1 # é\n{key} = {value}"), 3),
        (Format::Yaml, format!("id: 1 # é\n{key}: {value}"), 2),
        (Format::Ini, format!("id = 1 ; é\n{key} = {value}"), 3),
        (Format::Plist, format!("{{ id = 1; // é\n{key} = {value}; }}"), 3),
        (Format::Plist, format!("<dict><key>id</key><real>1</real>\n<key>{key}</key><real>{value}</real></dict>"), 11),
    ];
    let before = key.len() + 1;
    files.into_iter().filter(|file| is_built(file.0)).map(move |(format, text, marks)| (format, text, before + marks))
}

#[test]
fn a_number_keeps_its_spelling_as_text() {
    for (format, text, _) in second_lines("name", "1.10") {
        assert_eq!(*load(format, &*text).unwrap().name(), "1.10", "{text}");
    }
}

#[test]
fn a_bad_value_is_reported_at_its_line_and_column() {
    for (format, text, column) in second_lines("verbose", "2.5") {
        let error = load(format, &*text).unwrap_err();
        assert_eq!(error.problems()[0].origin().unwrap().to_string(), format!("app:2:{column}"), "{text}");
    }
}

#[test]
fn a_setting_given_twice_is_refused() {
    for (format, text, _) in second_lines("id", "2") {
        let error = load(format, &*text).unwrap_err();
        let problem = &error.problems()[0];
        assert_eq!((problem.kind(), problem.key()), (ProblemKind::DuplicateKey, Some("id")), "{text}");
        assert_eq!(problem.origin().unwrap().line(), Some(2), "{text}");
    }
}
