use locus::Format::Json;
use locus::ProblemKind;

use crate::support::{assert_syntax, refusal, shown};

#[test]
fn comments_and_trailing_commas_are_allowed() {
    let text = "/* a */ { // b\n \"a\" /* c */ : [1, 2, /* d */ ], \"url\": \"http://x/*y*/\", } // e";
    assert_eq!(shown(Json, text), r#"{"a": [1, 2], "url": "http://x/*y*/"}"#);
}

#[test]
fn numbers_keep_their_range_and_kind() {
    assert_eq!(
        shown(Json, r#"{"n": [18446744073709551615, -9223372036854775808, 0.1, 1E+2, 1.0, 0, true, null]}"#),
        r#"{"n": [18446744073709551615, -9223372036854775808, 0.1, 100.0, 1.0, 0, true, null]}"#
    );
}

#[test]
fn escapes_and_surrogate_pairs_are_decoded() {
    assert_eq!(shown(Json, r#"{"\u00e9": "\ud83d\uDE00\/\b\f\n\"\\ é"}"#), r#"{"é": "😀/\u0008\u000c\n\"\\ é"}"#);
}

#[test]
fn a_repeated_key_is_not_dropped() {
    assert!(refusal(Json, r#"{"t": {"a": 1, "a": 2}}"#, ProblemKind::DuplicateKey).starts_with("app:1:16: `a`"));
}

#[test]
fn mistakes_are_named_at_their_place() {
    assert_syntax(
        Json,
        &[
            ("{\"a\": 1\n \"b\": 2}", "2:2", "a comma"),
            (r#"{"a": [1 2]}"#, "1:10", "a comma"),
            (r#"{"a": [,]}"#, "1:8", "a value"),
            (r#"{"a": 1,,}"#, "1:9", "a key"),
            (r#"{"a": 0,75}"#, "1:9", "decimal point"),
            (r#"{"é": swordfish}"#, "1:7", "double quotes"),
            ("{\"a\": \"swordfish\n}", "1:7", "no closing quote"),
            (r#"{"a": “x”}"#, "1:7", "typographic quote"),
            ("{\"a\":\u{a0}1}", "1:6", "no-break"),
            (r#"{"a": "C:\dir"}"#, "1:10", "backslash"),
            (r#"{"a": "\ud83d"}"#, "1:8", "surrogate"),
            (r#"{"a": "\ude00\ud83d"}"#, "1:8", "surrogate"),
            (r#"{"a": 007}"#, "1:7", "leading zero"),
            (r#"{"a": 1.}"#, "1:7", "not a JSON number"),
            (r#"{"a": 1"#, "1:8", "the text ends"),
            ("{} {}", "1:4", "nothing more"),
            ("{} /* a", "1:4", "`*/`"),
        ],
    );
}
