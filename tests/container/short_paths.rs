//! Plain settings take short paths through a load and a `set`. Those give what the general paths give.

use locus::source::TextSource;
use locus::{Container, Error, Settings, Value, transient};

use crate::support::{Json, Log, builder, env, warnings};

#[derive(Settings)]
struct App {
    #[setting(persistence = "transient", default = 1, range = 0..=3)]
    number: u8,
    #[setting(persistence = "transient", default = "0")]
    a_key_that_is_too_long_to_be_kept_inline: String,
    #[setting(persistence = "transient", default = 1, restart)]
    frozen: u8,
    #[setting(persistence = "transient", default = 1)]
    overridden: u8,
    #[setting(default = 1)]
    fixed: u8,
}

#[derive(Settings)]
#[settings(validate = in_order)]
struct Checked {
    #[setting(persistence = "transient", default = 1)]
    low: u8,
    #[setting(persistence = "transient", default = 2)]
    high: u8,
}

fn in_order(checked: &Checked) -> Result<(), &'static str> {
    if checked.low <= checked.high { Ok(()) } else { Err("low is above high") }
}

/// All that can be seen of a container while `set` makes seeded changes.
fn history(set: fn(&Container, &str, u8) -> Result<(), Error>) -> Vec<String> {
    let overrides = Json::new("{}");
    let container = builder::<App>().overriding(overrides.clone()).load().unwrap().container().clone();
    container.register_struct::<Checked>().unwrap();
    container.register(transient::<u8>("waiting")).unwrap();
    let (seen, mut random) = (Log::new(), fastrand::Rng::with_seed(7));
    let (hear, note) = (seen.writer(), seen.writer());
    let _subscription = container.subscribe(move |changes| hear(format!("{changes:?}")));
    let keys: Vec<&str> = container.keys().chain(["unknown"]).collect();
    for _ in 0..400 {
        let key = keys[random.usize(..keys.len())];
        if random.u8(..10) == 0 {
            overrides.write(if random.bool() { "{}" } else { r#"{"overridden": 2}"# });
            container.reload().unwrap();
        }
        note(format!("{:?}", set(&container, key, random.u8(0..=4)).map_err(|error| error.to_string())));
        note(format!("{container:?} {:?}", container.pending()));
        note(container.explain(key).map_or_else(|error| error.to_string(), |explanation| explanation.to_string()));
    }
    seen.all()
}

#[test]
fn a_set_does_what_a_transaction_of_that_set_does() {
    let alone = history(|container, key, value| container.set(key, value));
    assert_eq!(alone, history(|container, key, value| container.transaction(|edits| edits.set(key, value))));
    for event in ["number: 1 -> ", "overrides it", "low is above high", "no default yet"] {
        assert!(alone.iter().any(|line| line.contains(event)), "{event}");
    }
}

#[test]
fn an_unused_alias_changes_nothing_about_a_load() {
    let outcome = |has_alias: bool, json: &str, variable: &str| {
        let settings = [transient::<u8>("a.first").default(1), transient::<u8>("a.second").default(2)];
        let settings = (0..).zip(settings).map(|(n, it)| if has_alias { it.alias(format!("old{n}")) } else { it });
        let file = TextSource::new("app.json", json.to_owned());
        let loaded =
            Container::builder("test").register(settings).source(file).source(env([("APP_A_FIRST", variable)])).load();
        loaded.map_err(|error| error.to_string()).map(|container| {
            let seen = |key| (container.get::<Value>(key).unwrap(), container.explain(key).unwrap().to_string());
            (seen("a.first"), seen("a.second"), warnings(&container))
        })
    };
    let files = [
        r#"{"a": {"first": 3, "second": 4}}"#,
        r#"{"a": {"second": 4, "first": 3}}"#,
        r#"{"a": {"first": 3}, "a.first": 5}"#,
        r#"{"a": {"first": 300, "second": "x"}}"#,
        r#"{"a": {"first": "", "second": "010"}}"#,
        r#"{"b": {"first": 3}, "first": 3}"#,
    ];
    for json in files {
        for variable in ["5", "", "010", "300", "null", "[1]"] {
            assert_eq!(outcome(false, json, variable), outcome(true, json, variable), "{json} {variable}");
        }
    }
}
