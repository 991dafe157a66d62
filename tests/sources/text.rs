use locus::source::TextSource;
use locus::{Format, OriginKind, ProblemKind};
use serde_json::json;

use crate::support::{assert_says, given, load, refusal};

#[test]
fn text_reads_as_a_file_of_its_name_would() {
    assert_eq!(given(TextSource::new("a.json", r#"{"shop": {"port": 1}}"#).section("shop")), json!({"port": 1}));
    assert_eq!(load(TextSource::new(".env", String::from("SHOP_PORT=2")).prefix("SHOP")).unwrap().port(), 2);
    assert_eq!(load(TextSource::new("built in", "\u{feff}port = 3").format(Format::Ini)).unwrap().port(), 3);
}

#[test]
fn a_problem_has_the_name_and_the_line() {
    let error = load(TextSource::new("defaults.json", "{\n\"prot\": 1}").strict()).unwrap_err();
    let origin = error.problems()[0].origin().unwrap();
    assert_eq!((origin.kind(), origin.name(), origin.line()), (OriginKind::Other, "defaults.json", Some(2)));
}

#[test]
fn a_name_that_tells_no_format_says_what_to_write() {
    let error = refusal(TextSource::new("built in", ""));
    assert_eq!(error.kind(), ProblemKind::Unsupported);
    assert_says(error, &["built in", ".format("]);
}

#[test]
fn debug_shows_none_of_the_text() {
    assert!(!format!("{:?}", TextSource::new("a.ini", "token = hunter2")).contains("hunter2"));
}

#[test]
fn inspect_refuses_a_repeated_key_at_any_depth() {
    for (name, text) in [
        ("a.json", "{\"port\": 1,\n\"port\": 2}"),
        ("a.json", "{\"all\": [{\"port\": 1,\n\"port\": 2}]}"),
        ("a.ini", "port = 1\nport = 2"),
        ("a.env", "port=1\nport=2"),
        ("a.plist", "{port = 1;\nport = 2;}"),
    ] {
        let error = locus::source::inspect(&TextSource::new(name, text)).unwrap_err();
        let problem = &error.problems()[0];
        assert_eq!((problem.kind(), problem.key()), (ProblemKind::DuplicateKey, Some("port")), "{error}");
        assert_eq!(problem.origin().unwrap().line(), Some(2), "{error}");
    }
}

#[test]
fn a_flood_of_problems_is_cut_short_and_says_so() {
    let warnings = load(TextSource::new("a.ini", "x=\n".repeat(250_007))).unwrap().container().warnings();
    assert_eq!(warnings.len(), 250_000);
    assert_says(&warnings[249_999], &["a.ini:250000:", "7 more unknown keys"]);

    let error = load(TextSource::new("a.ini", "db=1\n".repeat(250_007))).unwrap_err();
    assert_eq!(error.problems().len(), 250_000);
    assert_says(&error.problems()[249_999], &["further problems"]);
}
