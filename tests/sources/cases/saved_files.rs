//! Files as editors and people really save them.

use locus::source::FileSource;
use serde_json::json;

use super::{Outcome, file};
use crate::support::{Scratch, load, utf16};

/// The same two values in each format, the name on line 2.
const SAMPLES: &[(&str, &str)] = &[
    #[cfg(feature = "toml")]
    ("app.toml", "port = 1\nname = \"Zoë\"\n"),
    #[cfg(feature = "yaml")]
    ("app.yaml", "port: 1\nname: Zoë\n"),
    ("app.json", "{\"port\": 1,\n\"name\": \"Zoë\"}\n"),
    (
        "app.plist",
        "<plist><dict><key>port</key><integer>1</integer>\n<key>name</key><string>Zoë</string></dict></plist>",
    ),
    ("app.ini", "port = 1\nname = Zoë\n"),
    (".env", "PORT=1\nNAME=Zoë\n"),
];

fn cp1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn byte_order_marks_utf16_and_crlf_read_like_clean_text() {
    file("app.json", "\u{feff}{\"port\": 1}").gives(json!({"port": 1}));
    for (name, text) in SAMPLES {
        let crlf = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{text}").into_bytes();
        for bytes in [marked, utf16(&crlf, u16::to_le_bytes), utf16(text, u16::to_be_bytes), crlf.into_bytes()] {
            file(name, bytes).gives(json!({"port": 1, "name": "Zoë"}));
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_line() {
    #[cfg(feature = "toml")]
    file("app.toml", cp1252("name = \"Zoë\"")).fails(&["app.toml:1", "UTF-8"]);
    for (name, text) in SAMPLES {
        file(name, cp1252(text)).fails(&[&format!("{name}:2"), "UTF-8"]);
    }
}

#[test]
fn an_extension_may_be_in_capitals() {
    #[cfg(feature = "toml")]
    file("APP.TOML", "port = 1").gives(json!({"port": 1}));
    for (name, text) in SAMPLES {
        file(&name.to_uppercase(), text).gives(json!({"port": 1}));
    }
}

#[test]
fn an_empty_file_gives_nothing() {
    for (name, _) in SAMPLES {
        for text in ["", " \n\n", "\u{feff}"] {
            file(name, text).gives(json!({"port": 80}));
        }
    }
}

#[test]
fn a_file_of_comments_gives_nothing() {
    #[cfg(feature = "yaml")]
    file("app.yaml", "# port: 1\n").gives(json!({"port": 80}));
    #[cfg(feature = "toml")]
    file("app.toml", "# port = 1").gives(json!({"port": 80}));
    for (name, text) in [("app.json", "// {\"port\": 1}\n/* */"), ("app.ini", "; port = 1"), (".env", "#PORT=1")] {
        file(name, text).gives(json!({"port": 80}));
    }
}

#[test]
fn json_may_have_comments_and_trailing_commas() {
    file("app.json", "{\n // dev\n \"port\": 1,\n}").gives(json!({"port": 1}));
    file("app.json", r#"{/* a */ "tags": ["http://x", ], }"#).gives(json!({"tags": ["http://x"]}));
}

#[cfg(feature = "yaml")]
#[test]
fn a_yaml_section_may_be_empty() {
    for text in ["db:\n  # pool_size: 9\n", "db: ~", "db: {}", "---\n"] {
        file("app.yaml", text).gives(json!({"db.pool_size": 4}));
    }
}

#[cfg(feature = "yaml")]
#[test]
fn yaml_anchors_and_merges_are_followed() {
    file("app.yaml", "name: &n svc\ndb:\n  url: *n\n").gives(json!({"db.url": "svc"}));
    file("app.yaml", "hosts: &h {url: a}\ndb:\n  <<: *h\n  pool_size: 2\n")
        .gives(json!({"db.url": "a", "db.pool_size": 2}));
}

#[test]
fn ini_has_comments_and_sections() {
    file("app.ini", "; c\nport = 1\n[db]\npool_size=2\n").gives(json!({"port": 1, "db.pool_size": 2}));
    file("app.ini", "# c\n[db]\nurl = db://h/x?a=b\n").gives(json!({"db.url": "db://h/x?a=b"}));
}

#[test]
fn dotenv_has_export_quotes_comments_and_references() {
    file(".env", "export PORT=1 # web\nNAME=\"a b\"\nDB_URL=${NAME}/x\n")
        .gives(json!({"port": 1, "name": "a b", "db.url": "a b/x"}));
    file(".env.local", "APP_PIN='$1 #2'\nAPP_DB__POOL_SIZE=2").gives(json!({"pin": "$1 #2", "db.pool_size": 2}));
}

#[test]
fn a_missing_file_is_named() {
    for name in ["app.toml", ".env", "conf/app.json"] {
        Outcome(load(FileSource::new(Scratch::new().path(name)))).fails(&[name]);
    }
}
