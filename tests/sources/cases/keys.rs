//! How keys are spelled, and how layers merge.

use serde_json::json;

use super::{both, env, file};

#[test]
fn a_flat_dotted_key_is_a_nested_one() {
    file("app.json", r#"{"db.pool_size": 7}"#).gives(json!({"db.pool_size": 7}));
    file("app.json", r#"{"db.url": "u", "db": {"pool_size": 7}}"#).gives(json!({"db.pool_size": 7, "db.url": "u"}));
    file("app.ini", "db.pool_size = 7").gives(json!({"db.pool_size": 7}));
}

#[test]
fn case_hyphens_and_underscores_do_not_matter_in_a_key() {
    let expected = json!({"port": 1, "db.pool_size": 2, "max_id": 3});
    file("app.json", r#"{"Port": 1, "Db": {"poolSize": 2}, "max-id": 3}"#).gives(expected.clone());
    file("app.ini", "PORT = 1\nMaxId = 3\n[DB]\nPOOL-SIZE = 2").gives(expected);
}

#[test]
fn keys_inside_a_map_stay_as_written() {
    let expected = json!({"hosts": {"Mail.Example.com": "a", "B": "b"}});
    #[cfg(feature = "toml")]
    file("app.toml", "[hosts]\n\"Mail.Example.com\" = \"a\"\nB = \"b\"").gives(expected.clone());
    file("app.ini", "[hosts]\nMail.Example.com = a\nB = b").gives(expected);
    file("app.json", r#"{"Hosts": {"a-b": "1", "A_B": "2"}}"#).gives(json!({"hosts": {"a-b": "1", "A_B": "2"}}));
}

#[test]
fn sections_merge_by_key_but_a_map_is_replaced_whole() {
    #[cfg(feature = "toml")]
    both("app.toml", "[db]\nurl = \"u\"", &[("APP_DB_POOL_SIZE", "2")])
        .gives(json!({"db.url": "u", "db.pool_size": 2}));
    both("app.json", r#"{"hosts": {"a": "1"}}"#, &[("APP_HOSTS", r#"{"b": "2"}"#)]).gives(json!({"hosts": {"b": "2"}}));
}

#[test]
fn one_setting_given_twice_is_an_error_in_any_spelling() {
    file("app.json", "{\"port\": 1,\n \"port\": 2}").fails(&["port", "app.json:2"]);
    file("app.json", "{\"max_id\": 1,\n \"maxId\": 1}").fails(&["max_id", "app.json:2"]);
    file("app.json", "{\"db.url\": \"a\",\n \"db\": {\"url\": \"b\"}}").fails(&["db.url", "app.json:2"]);
    file("app.ini", "port = 1\nport = 2").fails(&["port", "app.ini:2"]);
    #[cfg(feature = "yaml")]
    file("app.yaml", "port: 1\nport: 2").fails(&["port", "app.yaml:2"]);
}

#[test]
fn a_renamed_key_is_read_with_a_warning() {
    #[cfg(feature = "toml")]
    file("app.toml", "threads = 6").warns(json!({"workers": 6}), &["threads", "workers"]);
    file("app.json", r#"{"Threads": 6}"#).warns(json!({"workers": 6}), &["workers", "app.json:1"]);
    env("APP_THREADS", "6").warns(json!({"workers": 6}), &["APP_THREADS"]);
}

#[test]
fn a_misspelt_key_is_a_warning_with_its_line_and_the_right_key() {
    #[cfg(feature = "toml")]
    file("app.toml", "\nprot = 1").warns(json!({"port": 80}), &["prot", "port", "app.toml:2"]);
    file("app.ini", "[db]\n\npool_sise = 1").warns(json!({"db.pool_size": 4}), &["db.pool_size", "app.ini:3"]);
    file("app.json", r#"{"pool_size": 1}"#).warns(json!({"db.pool_size": 4}), &["db.pool_size"]);
}
