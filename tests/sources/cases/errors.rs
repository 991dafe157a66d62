//! Errors say everything, except secrets.

use serde_json::json;

use super::{both, env, file};

#[test]
fn all_problems_come_at_once() {
    #[cfg(feature = "toml")]
    both("app.toml", "port = 70000\nretries = 11\n", &[("APP_VERBOSE", "maybe")]).fails(&[
        "port",
        "app.toml:1",
        "65535",
        "retries",
        "app.toml:2",
        "APP_VERBOSE",
    ]);
    both("app.json", "{", &[("APP_PORT", "x"), ("APP_TIMEOUT", "soon")]).fails(&["app.json:1", "APP_PORT", "soon"]);
}

#[test]
fn a_wrong_value_has_its_key_line_and_text() {
    #[cfg(feature = "yaml")]
    file("app.yaml", "db:\n  pool_size: many\n").fails(&["db.pool_size", "app.yaml:2", "many"]);
    file("app.ini", "[db]\npool_size = lots").fails(&["db.pool_size", "app.ini:2", "lots"]);
    file(".env", "\nDB_POOL_SIZE=lots").fails(&["db.pool_size", ".env:2", "lots"]);
}

#[test]
fn a_value_of_the_wrong_shape_is_an_error() {
    file("app.json", r#"{"db": 5}"#).fails(&["db", "app.json:1"]);
    file("app.json", r#"{"port": {"number": 5}}"#).fails(&["port", "app.json:1"]);
    file("app.json", "[1]").fails(&["app.json:1", "table"]);
}

#[test]
fn a_secret_is_read_but_never_shown() {
    env("APP_TOKEN", "swordfish").gives(json!({"token": "swordfish"})).hides("swordfish");
    both("app.ini", "token = old-swordfish", &[("APP_TOKEN", "x")]).gives(json!({"token": "x"})).hides("swordfish");
    file("app.json", r#"{"token": ["swordfish"]}"#).fails(&["token"]).hides("swordfish");
    file("app.ini", "token = swordfish\nToken = swordfish").fails(&["token"]).hides("swordfish");
}

#[test]
fn a_broken_line_is_never_quoted() {
    for (name, text) in [
        #[cfg(feature = "toml")]
        ("app.toml", "token = \"swordfish\nport = 1"),
        #[cfg(feature = "toml")]
        ("app.toml", "token = swordfish"),
        #[cfg(feature = "yaml")]
        ("app.yaml", "token: *swordfish"),
        ("app.json", r#"{"token": swordfish}"#),
        ("app.ini", "[token swordfish"),
        (".env", "TOKEN=\"swordfish"),
    ] {
        file(name, text).fails(&[&format!("{name}:1")]).hides("swordfish");
    }
}

#[test]
fn the_value_of_a_misspelt_key_is_never_shown() {
    #[cfg(feature = "toml")]
    file("app.toml", r#"tokn = "swordfish""#).warns(json!({}), &["tokn"]).hides("swordfish");
    file("app.json", r#"{"auth": {"key": "swordfish"}}"#).warns(json!({}), &["auth"]).hides("swordfish");
    env("APP_TOKNE", "swordfish").warns(json!({}), &["APP_TOKNE"]).hides("swordfish");
}
