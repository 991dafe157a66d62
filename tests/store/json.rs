//! JSON files that people also edit by hand.

use crate::support::{Place, edit_at_random, load, map, rewritten, set};

#[test]
fn a_new_file_is_plain_indented_json() {
    let place = Place::new("json");
    set(&place.store(), "server.url", "x").unwrap();
    set(&place.store(), "a", vec![1]).unwrap();
    assert_eq!(place.text(), "{\n  \"server.url\": \"x\",\n  \"a\": [\n    1\n  ]\n}\n");
}

#[test]
fn comments_order_and_the_spelling_of_numbers_are_kept() {
    let before = "// mine\n{\n\t\"z\": 1.10, // why\n\t\"db\": {\"huge\": 1234567890123456789012345678901234567890123, \"pool\": 4} // last\n}\n";
    let after = rewritten("json", before, |saved| {
        saved.set("db.pool", 5);
        saved.set("a", true);
    });
    assert_eq!(after, before.replace("4} // last\n", "5}, // last\n\t\"a\": true\n"));
}

#[test]
fn removing_the_last_key_leaves_strict_json() {
    let after = rewritten("json", "{\n  \"a\": 1,\n  \"b\": 2\n}\n", |saved| drop(saved.remove("b")));
    assert_eq!(after, "{\n  \"a\": 1\n}\n");
}

#[test]
fn a_key_given_twice_is_changed_and_removed_in_both_places() {
    let before = "{\n\"a\": 1,\n\"a\": {\"b\": 1}\n}";
    assert_eq!(rewritten("json", before, |saved| drop(saved.remove("a"))), "{\n}");
    let place = Place::with("json", before);
    set(&place.store(), "a", map([("b", 2.into())])).unwrap();
    assert_eq!(place.get("a.b"), Some(2.into()));
}

#[test]
fn a_file_of_comments_keeps_them() {
    assert_eq!(rewritten("json", "// mine", |saved| saved.set("a", 1)), "// mine\n{\n  \"a\": 1\n}\n");
}

#[test]
fn random_edits_read_back_and_keep_the_comments() {
    let before = r#"/* one */ {
    // two
    "a": {"b": [1, {"c": "}\"//"}], "d": {}, "e": null,},
    "f": -1e3 /* three */ , "g": [],
    "h": {
        "i": true
      , "j": {"k": 1}
    } // four
}"#;
    edit_at_random("json", before, |text| {
        assert!(
            ["/* one */", "// two", "/* three */", "// four"].iter().all(|comment| text.contains(comment)),
            "{text}"
        );
    });
}

#[test]
fn random_edits_keep_strict_json_strict() {
    edit_at_random("json", "{\"a\": {\"b\": 1, \"c\": [2]},\n \"d\": 3, \"e\": {\n\"f\": 4\n}}", |text| {
        assert!(serde_json::from_str::<serde_json::Value>(text).is_ok(), "{text}");
    });
}

#[test]
fn a_version_that_another_tool_respelled_still_counts() {
    for spelling in ["3.0", "\"3\""] {
        let place = Place::with("json", format!(r#"{{"$locus.format": 1.0, "$locus.version": {spelling}}}"#));
        assert_eq!(load(&place.store()).unwrap().version(), 3);
    }
}
