//! `merge`, `merge = "append"` and `merge_by`.

use std::collections::BTreeMap;

use locus::{Secret, Settings, Value};
use serde::{Deserialize, Serialize};

use crate::support::{Editable, builder, env, says, text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Db {
    pub host: String,
    #[serde(default)]
    pub port: u16,
}

pub fn db(host: &str, port: u16) -> Db {
    Db { host: host.to_owned(), port }
}

#[derive(Settings)]
struct App {
    #[setting(merge, persistence = "transient", default = [("code".to_owned(), db("c", 1))].into())]
    dbs: BTreeMap<String, Db>,
    #[setting(merge = "append", persistence = "transient", default = ["core"])]
    plugins: Vec<String>,
    #[setting(merge_by = "host", default)]
    peers: Vec<Db>,
    #[setting(merge, default)]
    keys: BTreeMap<String, Secret<String>>,
    #[setting(default = 0)]
    count: u8,
}

#[test]
fn tables_merge_over_all_layers_and_null_removes_an_entry() {
    let app = builder::<App>()
        .source(text("a.json", r#"{"dbs": {"main": {"port": 5}, "old": {"host": "o"}}}"#))
        .overriding(text("b.json", r#"{"dbs": {"main": {"Host": "m"}, "old": null, "code": {"port": 2}}}"#))
        .load()
        .unwrap();
    assert_eq!(*app.dbs(), BTreeMap::from([("code".to_owned(), db("c", 2)), ("main".to_owned(), db("m", 5))]));
    let origin = |key| app.container().origin(key).unwrap().name().to_owned();
    assert_eq!(["dbs.main.port", "dbs.main.host", "dbs.code.host"].map(origin), ["a.json", "b.json", "the code"]);
    says(app.container().explain("dbs").unwrap(), &["a.json:1", "b.json:1", "the code"]);
}

#[test]
fn lists_are_appended_or_merged_by_a_field() {
    let app = builder::<App>()
        .source(text("a.json", r#"{"plugins": ["a"], "peers": [{"host": "x", "port": 1}, {"host": "y", "port": 2}]}"#))
        .source(env([("APP_PLUGINS", "b, c"), ("APP_PEERS", r#"[{host = "z"}, {host = "x", port = 9}]"#)]))
        .load()
        .unwrap();
    assert_eq!(*app.plugins(), ["core", "a", "b", "c"]);
    assert_eq!(*app.peers(), [db("x", 9), db("y", 2), db("z", 0)]);
    app.set_plugins(vec!["only".to_owned()]).unwrap();
    assert_eq!(*app.plugins(), ["only"]);
}

#[test]
fn a_bad_merged_value_fails_only_the_source_that_gave_it() {
    let (first, second) = (Editable::new("a.json", "{}"), Editable::new("b.json", "{}"));
    let app = builder::<App>().source(first.clone()).source(second.clone()).load().unwrap();
    first.write("{\"dbs\": {\"code\":\n{\"port\": 70000}}}");
    second.write(r#"{"count": 1, "dbs": {"code": {"host": "new"}}}"#);
    says(app.reload().unwrap_err(), &["a.json:2", "`dbs.code.port`", "70000"]);
    assert_eq!((app.count(), &app.dbs()["code"]), (1, &db("new", 1)));
    first.write(r#"{"dbs": {"a": {"host": "1"}, "a": {"host": "2"}}}"#);
    says(app.reload().unwrap_err(), &["`dbs.a` is given twice"]);
}

#[test]
fn a_secret_in_a_merged_map_stays_hidden() {
    let app = builder::<App>()
        .source(text("a.json", r#"{"keys": {"a": "swordfish"}}"#))
        .source(env([("APP_KEYS__B", "swordfish")]));
    let app = app.load().unwrap();
    assert_eq!(app.keys()["b"].expose(), "swordfish");
    let shown = ["keys", "keys.a", "keys.b"].map(|key| app.container().explain(key).unwrap());
    assert!(!format!("{app:?} {shown:?}").contains("swordfish"));
}

#[test]
fn an_error_inside_a_secret_map_says_that_a_part_is_wrong_and_hides_its_key() {
    #[derive(Clone, Serialize, Deserialize)]
    struct Login {
        port: u16,
        password: Secret<String>,
    }
    let error = |json: &str| {
        let setting = locus::readonly::<BTreeMap<String, Login>>("it").merge();
        let builder = locus::Container::builder("test").register(setting).source(text("a.json", json));
        builder.load().unwrap_err().to_string()
    };
    let in_part = error(r#"{"it": {"main": {"port": 99999, "password": "x"}}}"#);
    assert_eq!(in_part, "a.json:1:26: `it.<hidden>` must be a whole number from 0 to 65535, but is not");
    says(error(r#"{"it": 1}"#), &["`it` must be a table"]);
}

#[test]
fn a_run_time_setting_merges_too() {
    let container = locus::Container::builder("test")
        .source(text("a.json", r#"{"it": {"a": 1}}"#))
        .source(env([("APP_IT__B", "2")]));
    let container = container.load().unwrap();
    container.register(locus::readonly::<BTreeMap<String, u8>>("it").merge()).unwrap();
    assert_eq!(container.get::<Value>("it").unwrap().to_string(), r#"{"a": 1, "b": 2}"#);
    assert!(container.warnings().is_empty());
    says(container.register(locus::readonly::<u8>("other").merge()).unwrap_err(), &["`other` has `merge`"]);
}
