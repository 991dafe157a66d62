//! Edits of a file reach merged values and optional sections.

use std::collections::BTreeMap;
use std::sync::mpsc::channel;

use locus::Settings;
use locus::source::{EnvSource, FileSource};
use locus::store::MemoryStore;

use crate::support::{DEADLINE, Scratch, eventually};

#[derive(Settings)]
struct App {
    #[setting(merge, default)]
    limits: BTreeMap<String, u16>,
    #[setting(nested)]
    tls: Option<Tls>,
}

#[derive(Settings)]
struct Tls {
    key: String,
    #[setting(default = 443)]
    port: u16,
}

#[test]
fn an_edit_is_merged_again_and_switches_a_section() {
    let scratch = Scratch::new();
    let file = scratch.write("app.json", r#"{"limits": {"form": 1}}"#);
    let variables = EnvSource::new("APP").variables([("APP_LIMITS__JSON", "9")]);
    let builder = App::builder("test.watch").store(MemoryStore::new()).source(FileSource::new(file));
    let app = builder.overriding(variables).watch().load().unwrap();
    let (error, errors) = channel();
    let _subscription = app.container().on_error(move |new| _ = error.send(new.to_string()));
    let replace = |json| {
        scratch.write("draft", json);
        scratch.rename("draft", "app.json");
    };
    let limits = |name: &str| BTreeMap::from([(name.to_owned(), 2), ("json".to_owned(), 9)]);

    replace(r#"{"limits": {"file": 2, "json": 2}, "tls": {"key": "k"}}"#);
    eventually(|| *app.limits() == limits("file") && app.tls().is_some());
    let held = app.tls().unwrap().clone();

    replace(r#"{"limits": {"file": "many"}}"#);
    let message = errors.recv_timeout(DEADLINE).unwrap();
    assert!(message.contains("limits.file") && message.contains("app.json:1:21"), "{message}");
    assert!(*app.limits() == limits("file") && app.tls().is_some());

    replace(r#"{"limits": {"form": 2}}"#);
    eventually(|| *app.limits() == limits("form") && app.tls().is_none());
    assert_eq!((&**held.key(), held.port()), ("k", 443));
}
