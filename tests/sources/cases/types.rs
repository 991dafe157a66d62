//! The declared type decides how text is read.

use serde_json::json;

use super::{env, file};

#[test]
fn text_that_looks_like_something_else_stays_text() {
    for text in ["007", "true", "1.10", "1e3", "0x1F", "+44", "null", "[a]", "{}", "a, b", " padded "] {
        env("APP_PIN", text).gives(json!({"pin": text}));
        env("APP_NAME", text).gives(json!({"name": text}));
    }
    file("app.ini", "pin = 0042").gives(json!({"pin": "0042"}));
    file("app.json", r#"{"pin": 2.50}"#).gives(json!({"pin": "2.50"}));
}

#[cfg(feature = "yaml")]
#[test]
fn yaml_words_and_numbers_stay_text() {
    for (name, pin) in [("NO", "1.10"), ("off", "0755"), ("True", "1e3"), ("12:30", "0x10"), (".inf", "2030-01-02")] {
        file("app.yaml", format!("name: {name}\npin: {pin}\n")).gives(json!({"name": name, "pin": pin}));
    }
}

#[cfg(feature = "yaml")]
#[test]
fn yaml_words_are_booleans_where_one_is_declared() {
    for (word, meant) in [("Yes", true), ("ON", true), ("true", true), ("no", false), ("Off", false)] {
        file("app.yaml", format!("verbose: {word}\n")).gives(json!({"verbose": meant}));
    }
}

#[test]
fn a_quoted_number_or_boolean_is_read() {
    #[cfg(feature = "toml")]
    file("app.toml", r#"port = "8080""#).gives(json!({"port": 8080}));
    file("app.json", r#"{"ratio": "0.25", "verbose": "true"}"#).gives(json!({"ratio": 0.25, "verbose": true}));
}

#[test]
fn a_whole_real_is_an_integer() {
    file("app.json", r#"{"port": 8080.0}"#).gives(json!({"port": 8080}));
    file("app.json", r#"{"port": 8e3}"#).gives(json!({"port": 8000}));
    env("APP_PORT", "443.00").gives(json!({"port": 443}));
}

#[test]
fn a_fraction_or_a_sign_is_never_cut_off() {
    file("app.json", r#"{"port": 80.5}"#).fails(&["port", "80.5", "app.json:1"]);
    file("app.json", "{\n\"port\": -1}").fails(&["port", "-1", "app.json:2"]);
    env("APP_WORKERS", "1.5").fails(&["workers", "1.5", "APP_WORKERS"]);
}

#[test]
fn a_u64_keeps_every_digit() {
    for number in [u64::MAX, (1 << 53) + 1] {
        file("app.json", format!(r#"{{"max_id": {number}}}"#)).gives(json!({"max_id": number}));
        env("APP_MAX_ID", &number.to_string()).gives(json!({"max_id": number}));
        #[cfg(feature = "yaml")]
        file("app.yaml", format!("max_id: {number}")).gives(json!({"max_id": number}));
    }
    env("APP_MAX_ID", "18446744073709551616").fails(&["max_id", "18446744073709551615"]);
}

#[test]
fn a_duration_has_units_or_is_seconds() {
    for (text, seconds) in [("1m 30s", 90.0), ("250ms", 0.25), ("2h", 7200.0), ("1.5s", 1.5), ("45", 45.0)] {
        env("APP_TIMEOUT", text).gives(json!({"timeout": seconds}));
    }
    #[cfg(feature = "toml")]
    file("app.toml", "timeout = 2.5").gives(json!({"timeout": 2.5}));
    file("app.json", r#"{"timeout": 10}"#).gives(json!({"timeout": 10.0}));
    env("APP_TIMEOUT", "-5").fails(&["timeout", "APP_TIMEOUT"]);
}

#[test]
fn a_comma_in_a_number_is_named_as_the_cause() {
    env("APP_RATIO", "0,75").fails(&["ratio", "APP_RATIO", "comma"]);
    env("APP_PORT", "8,080").fails(&["port", "APP_PORT", "comma"]);
    file("app.ini", "ratio = 1,5").fails(&["ratio", "app.ini:1", "comma"]);
}
