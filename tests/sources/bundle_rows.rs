//! Which rows of a pane give a default, and what it is.

use locus::source::BundleSource;
use locus::store::MemoryStore;
use locus::{ProblemKind, Settings};
use serde_json::{Value, json};

use crate::app::{App, values, warnings};
use crate::bundle_panes::{child, field, pane};
use crate::support::{Scratch, assert_says, given, load, refusal};

fn xml(value: &Value) -> String {
    match value {
        Value::Bool(flag) => format!("<{flag}/>"),
        Value::Number(number) if number.is_f64() => format!("<real>{number}</real>"),
        Value::Number(number) => format!("<integer>{number}</integer>"),
        Value::String(text) => format!("<string>{text}</string>"),
        Value::Array(items) => format!("<array>{}</array>", items.iter().map(xml).collect::<String>()),
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("<key>{key}</key>{}\n", xml(value)));
            format!("<dict>{}</dict>", entries.collect::<Vec<_>>().concat())
        }
        Value::Null => unreachable!("a plist has no null"),
    }
}

/// A bundle whose one pane has these rows, in XML.
fn bundle(scratch: &Scratch, rows: Value) -> BundleSource {
    let pane = xml(&json!({"PreferenceSpecifiers": rows}));
    scratch.write("Root.plist", format!("<?xml version=\"1.0\"?>\n<plist version=\"1.0\">{pane}</plist>"));
    BundleSource::new(scratch.root())
}

#[test]
fn every_row_with_a_key_and_a_default_gives_it_but_groups_and_child_panes() {
    let rows = json!([
        {"Type": "PSToggleSwitchSpecifier", "Key": "toggle", "DefaultValue": "YES"},
        {"Type": "PSSliderSpecifier", "Key": "slider", "DefaultValue": 0.25, "MinimumValue": 1},
        {"Type": "PSTextFieldSpecifier", "Key": "a b-c+d", "DefaultValue": "001"},
        {"Type": "PSMultiValueSpecifier", "Key": "multi", "DefaultValue": 9, "Values": [1, 2]},
        {"Type": "PSRadioGroupSpecifier", "Key": "radio", "DefaultValue": "b"},
        {"Type": "PSTitleValueSpecifier", "Key": "title", "DefaultValue": "1.10"},
        {"Type": "SomethingElse", "Key": "other", "DefaultValue": ["x"]},
        {"Key": "untyped", "DefaultValue": false},
        {"Type": "PSGroupSpecifier", "Key": "group", "DefaultValue": 1},
        {"Type": "PSChildPaneSpecifier", "Key": "child", "DefaultValue": 1},
        {"Type": "PSTextFieldSpecifier", "Key": "no default"},
        {"Type": "PSTextFieldSpecifier", "DefaultValue": "no key"},
    ]);
    let expected = json!({
        "toggle": "YES", "slider": 0.25, "a b-c+d": "001", "multi": 9, "radio": "b", "title": "1.10",
        "other": ["x"], "untyped": false,
    });
    assert_eq!(given(bundle(&Scratch::new(), rows)), expected);
}

#[test]
fn a_toggle_gives_what_it_would_store() {
    for (mut row, stored) in [
        (json!({"DefaultValue": true, "TrueValue": "on", "FalseValue": "off"}), json!("on")),
        (json!({"DefaultValue": false, "TrueValue": 1, "FalseValue": 2}), json!(2)),
        (json!({"DefaultValue": "off", "TrueValue": "on", "FalseValue": "off"}), json!("off")),
        (json!({"DefaultValue": "neither", "TrueValue": "on", "FalseValue": "off"}), json!("neither")),
        (json!({"DefaultValue": true, "TrueValue": false, "FalseValue": true}), json!(true)),
        (json!({"DefaultValue": false, "TrueValue": "on"}), json!(false)),
    ] {
        row["Type"] = "PSToggleSwitchSpecifier".into();
        row["Key"] = "key".into();
        assert_eq!(given(bundle(&Scratch::new(), json!([row])))["key"], stored, "{row}");
    }
}

#[test]
fn the_declared_type_converts_the_default() {
    for (key, written, read) in [
        ("verbose", json!("YES"), json!(true)),
        ("verbose", json!("false"), json!(false)),
        ("verbose", json!(1), json!(true)),
        ("ratio", json!("0.25"), json!(0.25)),
        ("ratio", json!(2), json!(2.0)),
        ("max_id", json!(5_000_000_000.0), json!(5_000_000_000u64)),
        ("name", json!(42), json!("42")),
        ("name", json!(true), json!("true")),
        ("pin", json!("001"), json!("001")),
        ("port", json!(""), json!(80)),
        ("tags", json!("a, b"), json!(["a", "b"])),
        ("db.pool_size", json!("7"), json!(7)),
    ] {
        let app = load(bundle(&Scratch::new(), json!([{"Key": key, "DefaultValue": written}]))).unwrap();
        assert_eq!(values(&app)[key], read, "{key} = {written}");
    }
}

#[test]
fn a_key_may_be_any_text() {
    #[derive(Settings)]
    struct Odd {
        #[setting(key = "Wi-Fi + cellular")]
        both: bool,
    }
    let scratch = Scratch::new();
    let source = bundle(&scratch, json!([{"Key": "Wi-Fi + cellular", "DefaultValue": true}]));
    assert!(Odd::builder("test").store(MemoryStore::new()).source(source).load().unwrap().both());
}

#[test]
fn a_default_that_does_not_fit_names_its_key_and_pane() {
    let scratch = Scratch::new();
    scratch.write("Root.plist", pane(&[&child("More")]));
    scratch.write("More.plist", pane(&[&field("verbose", "0.5")]));
    let error = load(BundleSource::new(scratch.root())).unwrap_err();
    assert_eq!(error.kind(), ProblemKind::WrongType);
    assert_says(error, &["verbose", "More.plist"]);
}

#[test]
fn rows_that_are_no_settings_are_skipped_quietly_even_when_strict() {
    let scratch = Scratch::new();
    let rows = json!([
        {"Key": "version", "DefaultValue": "1.0"},
        {"Key": "db", "DefaultValue": "named like a section"},
        {"Key": "port", "DefaultValue": 1},
    ]);
    let app = App::builder("test").store(MemoryStore::new()).strict().source(bundle(&scratch, rows)).load().unwrap();
    assert_eq!((app.port(), warnings(&app)), (1, vec![]));
}

#[test]
fn the_same_default_twice_is_fine() {
    let rows = json!([{"Key": "port", "DefaultValue": 8}, {"Key": "port", "DefaultValue": 8.0}]);
    assert_eq!(load(bundle(&Scratch::new(), rows)).unwrap().port(), 8);
}

#[test]
fn two_different_defaults_are_an_error_that_shows_neither() {
    let rows = json!([{"Key": "token", "DefaultValue": "hunter2"}, {"Key": "token", "DefaultValue": "hunter3"}]);
    let error = refusal(bundle(&Scratch::new(), rows));
    assert_eq!((error.kind(), error.problems()[0].key()), (ProblemKind::DuplicateKey, Some("token")));
    assert!(!error.to_string().contains("hunter"));
}

#[test]
fn a_binary_pane_reads_like_the_others() {
    let objects: [&[u8]; 8] = [
        b"\xD1\x01\x02",
        b"\x5F\x10\x14PreferenceSpecifiers",
        b"\xA1\x03",
        b"\xD2\x04\x05\x06\x07",
        b"\x53Key",
        b"\x5CDefaultValue",
        b"\x54port",
        b"\x10\x2A",
    ];
    let (mut bytes, mut offsets) = (b"bplist00".to_vec(), Vec::new());
    for object in objects {
        offsets.push(bytes.len() as u8);
        bytes.extend(object);
    }
    let trailer = [0x0101, objects.len() as u64, 0, bytes.len() as u64].map(u64::to_be_bytes).concat();
    let scratch = Scratch::new();
    scratch.write("Root.plist", [bytes, offsets, trailer].concat());
    assert_eq!(given(BundleSource::new(scratch.root())), json!({"port": 42}));
}
