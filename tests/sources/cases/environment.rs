//! How variables are named and read.

use serde_json::json;

use super::{both, env};

#[test]
fn one_or_two_underscores_reach_a_nested_key() {
    for name in ["APP_DB_POOL_SIZE", "APP_DB__POOL_SIZE", "APP__DB__POOL_SIZE"] {
        env(name, "9").gives(json!({"db.pool_size": 9}));
    }
    env("APP_MAX_ID", "9").gives(json!({"max_id": 9}));
}

#[test]
fn both_spellings_of_one_variable_are_an_error() {
    both("app.json", "", &[("APP_DB_URL", "a"), ("APP_DB__URL", "b")]).fails(&["db.url", "APP_DB_URL", "APP_DB__URL"]);
}

#[test]
fn a_list_is_written_with_commas_or_as_json() {
    env("APP_TAGS", "a, b,c").gives(json!({"tags": ["a", "b", "c"]}));
    env("APP_TAGS", "007").gives(json!({"tags": ["007"]}));
    env("APP_TAGS", r#"["a,b", "c"]"#).gives(json!({"tags": ["a,b", "c"]}));
    both("app.json", r#"{"tags": ["x"]}"#, &[("APP_TAGS", "[]")]).gives(json!({"tags": []}));
}

#[test]
fn a_map_is_written_as_json() {
    env("APP_HOSTS", r#"{"Mail.EU": "a"}"#).gives(json!({"hosts": {"Mail.EU": "a"}}));
}

#[test]
fn an_empty_variable_is_unset_unless_the_setting_is_text() {
    #[cfg(feature = "toml")]
    {
        both("app.toml", "port = 8", &[("APP_PORT", "")]).gives(json!({"port": 8}));
        both("app.toml", r#"name = "x""#, &[("APP_NAME", "")]).gives(json!({"name": ""}));
    }
    both(
        "app.ini",
        "verbose = on\ntimeout = 1s\npin = 1",
        &[("APP_VERBOSE", ""), ("APP_TIMEOUT", ""), ("APP_PIN", "")],
    )
    .gives(json!({"verbose": true, "timeout": 1.0, "pin": ""}));
}

#[test]
fn a_misspelt_variable_is_a_warning_with_the_right_name() {
    env("APP_PROT", "1").warns(json!({"port": 80}), &["APP_PROT", "APP_PORT"]);
    env("APP_DB_POOL_SIZ", "1").warns(json!({"db.pool_size": 4}), &["APP_DB_POOL_SIZE"]);
    env("APPLE_PORT", "1").gives(json!({"port": 80}));
}
