//! Files that cannot be parsed, cannot be read, or are not ours to change.

use std::fs;

use locus::{ProblemKind, Value};

use crate::support::{EXTENSIONS, Place, edit, load, map, set};

#[test]
fn a_broken_file_is_set_aside_whole_and_never_over_an_earlier_one() {
    let damage: [&[u8]; 5] = [b"", b"\0\0\0\0", b"[1, 2]", b"{\"a\": \"caf\xe9\"}", b"<plist><dict><key>a</key>"];
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        for bytes in damage {
            fs::write(&place.path, bytes).unwrap();
            assert_eq!(load(&place.store()).unwrap().iter().count(), 0);
            assert!(!place.path.exists(), "{extension}: {bytes:?}");
        }
        assert_eq!(place.names().iter().map(|name| place.read(name)).collect::<Vec<_>>(), damage);
        assert_eq!(place.names()[..2], [format!("app.{extension}.broken"), format!("app.{extension}.broken-2")]);
    }
}

#[test]
fn a_plist_cut_short_anywhere_is_broken_rather_than_partly_read() {
    let place = Place::new("plist");
    edit(&place.store(), |saved| ["a", "b"].into_iter().for_each(|key| saved.set(key, 10))).unwrap();
    let whole = place.text();
    for length in 0..whole.find("</dict>").unwrap() + 6 {
        fs::write(&place.path, &whole[..length]).unwrap();
        load(&place.store()).unwrap();
        assert!(!place.path.exists(), "read as whole: {}", &whole[..length]);
    }
}

#[test]
fn a_save_over_a_file_broken_since_keeps_it_and_the_last_good_values() {
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        let store = place.store();
        set(&store, "kept", 1).unwrap();
        fs::write(&place.path, "{{{").unwrap();
        set(&store, "kept", 1).unwrap();
        assert_eq!(place.get("kept"), Some(1.into()));
        assert_eq!(place.read(&format!("app.{extension}.broken")), b"{{{");
    }
}

#[test]
fn a_later_format_is_neither_read_nor_touched() {
    let texts = [
        "<plist><dict><key>$locus.format</key><integer>2</integer></dict></plist>",
        r#"{"$locus.version": "new", "$locus.format": 2}"#,
        "'$locus.format' = 2",
    ];
    for (extension, text) in EXTENSIONS.iter().zip(texts) {
        let place = Place::with(extension, text);
        assert_eq!(load(&place.store()).unwrap_err().kind(), ProblemKind::Unsupported);
        assert!(set(&place.store(), "a", 1).unwrap_err().to_string().contains("later format"));
        assert_eq!((place.text().as_str(), place.names().len()), (text, 1));
    }
}

#[test]
fn a_file_over_the_limits_is_an_error_and_stays() {
    let large = Place::new("plist");
    fs::File::create(&large.path).unwrap().set_len(17 << 20).unwrap();
    let deep = Place::with("json", format!("{{\"a\": {}{}}}", "[".repeat(64), "]".repeat(64)));
    for place in [large, deep] {
        assert_eq!(load(&place.store()).unwrap_err().kind(), ProblemKind::Limit);
        assert_eq!(set(&place.store(), "a", 1).unwrap_err().kind(), ProblemKind::Limit);
        assert!(place.path.exists() && place.names().len() == 1);
    }
}

#[test]
fn a_save_that_could_not_be_read_back_is_refused() {
    let nested = |levels, core| (0..levels).fold(core, |inner, _| Value::List(vec![inner]));
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        let store = place.store();
        set(&store, "a", nested(63, 1.into())).unwrap();
        let before = place.text();
        for (value, kind) in [
            (nested(64, 1.into()), ProblemKind::Limit),
            (nested(63, Value::Integer(i128::MAX)), ProblemKind::Limit),
            (map([("twice", 1.into()), ("twice", 2.into())]), ProblemKind::DuplicateKey),
        ] {
            assert_eq!(set(&store, "b", value).unwrap_err().kind(), kind, "{extension}");
        }
        assert_eq!(place.text(), before);
    }
    let place = Place::new("plist");
    assert_eq!(set(&place.store(), "a", Value::Bytes(vec![0; 13 << 20])).unwrap_err().kind(), ProblemKind::Limit);
    assert!(!place.path.exists());
}

#[test]
fn a_damaged_escape_costs_only_its_own_key() {
    let place = Place::with("json", r#"{"a": {"$locus.bytes": "xyz"}, "b": 1}"#);
    set(&place.store(), "b", 2).unwrap();
    assert_eq!(place.text(), r#"{"a": {"$locus.bytes": "xyz"}, "b": 2}"#);
    assert_eq!(place.get("a"), Some(map([("$locus.bytes", "xyz".into())])));
}

#[test]
fn a_format_that_cannot_be_saved_is_refused_by_name() {
    let place = Place::with("yaml", "a: 1\n");
    assert!(load(&place.store()).unwrap_err().to_string().contains(".plist, .json or .toml"));
    assert_eq!(set(&place.store(), "a", 2).unwrap_err().kind(), ProblemKind::Unsupported);
    assert_eq!(place.text(), "a: 1\n");
}
