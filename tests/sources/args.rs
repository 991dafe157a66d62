use locus::source::ArgsSource;
use locus::{OriginKind, ProblemKind};
use serde_json::json;

use crate::app::{printed, warnings};
use crate::support::{assert_says, given, load, refusal};

#[test]
fn the_settings_type_reads_each_value() {
    let app = load(ArgsSource::new(["pin=0042", "db.pool-size=9", "tags=a,b", "verbose=on"])).unwrap();
    assert_eq!((app.pin().as_str(), app.db().pool_size(), app.verbose()), ("0042", 9, true));
    assert_eq!(*app.tags(), ["a", "b"]);
}

#[test]
fn the_value_is_all_that_follows_the_first_equals_sign() {
    assert_eq!(given(ArgsSource::new(["a=b=c", "d=", "e= f "])), json!({"a": "b=c", "d": "", "e": " f "}));
}

#[test]
fn what_is_no_pair_is_told_by_position_and_not_shown() {
    let error = refusal(ArgsSource::new(["token=", "hunter2", "=hunter2"]));
    assert_says(&error, &["argument 2", "argument 3", "key=value"]);
    assert!(!error.to_string().contains("hunter2"));
}

#[test]
fn no_origin_or_warning_shows_a_value() {
    let source = ArgsSource::new(["token=hunter2", "tokne=hunter2"]);
    assert!(!format!("{source:?}").contains("hunter2"));
    let outcome = load(source);
    assert!(!printed(&outcome).contains("hunter2"));
    assert_says(&warnings(&outcome.unwrap())[0], &["tokne", "token"]);
}

#[test]
fn strict_makes_an_unknown_key_an_error_at_its_argument() {
    let error = load(ArgsSource::new(["prot=1"]).strict()).unwrap_err();
    assert_eq!(error.kind(), ProblemKind::UnknownKey);
    assert_eq!(error.problems()[0].origin().unwrap().kind(), OriginKind::Argument);
}

#[test]
fn a_key_given_twice_is_an_error() {
    assert_eq!(load(ArgsSource::new(["port=1", "port=2"])).unwrap_err().kind(), ProblemKind::DuplicateKey);
}

#[cfg(unix)]
#[test]
fn a_value_that_is_not_utf8_is_an_error_that_names_its_key() {
    use std::os::unix::ffi::OsStrExt;
    assert_says(refusal(ArgsSource::new([std::ffi::OsStr::from_bytes(b"name=Zo\xEB")])), &["name", "UTF-8"]);
}
