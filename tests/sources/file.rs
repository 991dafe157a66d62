use locus::source::{FileSource, Source};
use locus::store::MemoryStore;
use locus::{Format, Limits, ProblemKind};
use serde_json::json;

use crate::app::{App, warnings};
use crate::support::{Scratch, assert_says, given, in_child, load, refusal};

#[test]
fn the_name_tells_the_format_unless_it_is_stated() {
    let scratch = Scratch::new();
    assert_eq!(given(FileSource::new(scratch.write("a.json", r#"{"port": 1}"#))), json!({"port": 1}));
    assert_eq!(given(FileSource::new(scratch.write("a.ini", "port = 1"))), json!({"port": "1"}));
    assert_eq!(given(FileSource::new(scratch.write("b.json", "port = 1")).format(Format::Ini)), json!({"port": "1"}));
}

#[test]
fn an_unknown_extension_says_what_to_write_even_if_the_file_is_optional() {
    let error = refusal(FileSource::new("shop.settings").optional());
    assert_eq!(error.kind(), ProblemKind::Unsupported);
    assert_says(error, &["shop.settings", ".toml", ".format(Format::"]);
}

#[test]
fn a_missing_file_is_an_error_that_says_what_to_do() {
    let error = refusal(FileSource::new(Scratch::new().path("gone.json")));
    assert_eq!(error.kind(), ProblemKind::NotFound);
    assert_says(error, &["gone.json", ".optional()"]);
}

#[test]
fn optional_forgives_absence_only() {
    let scratch = Scratch::new();
    let broken = scratch.write("broken.json", "{");
    for absent in ["gone.json", "no/folder.json", "broken.json/below-a-file.json"] {
        assert_eq!(given(FileSource::new(scratch.path(absent)).optional()), json!({}), "{absent}");
    }
    assert_eq!(refusal(FileSource::new(broken).optional()).kind(), ProblemKind::Syntax);
    scratch.write("folder.json/inside", "");
    assert_says(refusal(FileSource::new(scratch.path("folder.json")).optional()), &["folder.json", "FolderSource"]);
}

#[test]
fn a_section_is_read_nested_or_dotted_and_the_rest_is_left_alone() {
    let scratch = Scratch::new();
    let file = scratch.write("all.json", r#"{"tool": {"shop": {"port": 1}, "other": 2}, "tool.shop.name": "n"}"#);
    let app = load(FileSource::new(&file).section("tool.shop")).unwrap();
    assert_eq!((app.port(), app.name().as_str(), warnings(&app)), (1, "n", vec![]));
    assert_eq!(given(FileSource::new(&file).section("absent")), json!({}));
    assert_says(refusal(FileSource::new(&file).section("tool.other")), &["all.json:1", "`other` must be a table"]);
}

#[test]
fn a_dotenv_file_takes_a_prefix_and_a_section() {
    let scratch = Scratch::new();
    let file = scratch.write(".env", "SHOP_PORT=1\nWEB_API_PORT=2\nSHOP_WEB_PORT=3\nPORT=4\n");
    let port = |source: FileSource| load(source).unwrap().port();
    assert_eq!(port(FileSource::new(&file).prefix("SHOP_")), 1);
    assert_eq!(port(FileSource::new(&file).section("web.api")), 2);
    assert_eq!(port(FileSource::new(&file).prefix("SHOP").section("web")), 3);
    assert_eq!(port(FileSource::new(&file)), 4);
}

#[test]
fn a_profile_lies_over_its_file_key_by_key() {
    let scratch = Scratch::new();
    let file = scratch.write("app.json", r#"{"port": 1, "name": "base", "db": {"url": "u", "pool_size": 1}}"#);
    scratch.write("app.live.json", r#"{"port": 2, "db": {"pool_size": 2}}"#);
    scratch.write("app.local.json", r#"{"port": 3}"#);
    let app = load(FileSource::new(file).profile("live").profile("absent").profile("").profile("local")).unwrap();
    assert_eq!((app.port(), app.name().as_str(), app.db().pool_size()), (3, "base", 2));
    assert_eq!(*app.db().url(), "u");
    assert_says(app.container().explain("db.pool_size").unwrap(), &["app.live.json:1"]);
}

#[test]
fn a_profile_is_named_as_each_sort_of_file_has_it() {
    for (base, profile) in
        [(".env", ".env.live"), (".env.eu", ".env.eu.live"), ("a.env", "a.live.env"), ("rc", "rc.live")]
    {
        let scratch = Scratch::new();
        scratch.write(profile, "PORT=2");
        let source = FileSource::new(scratch.write(base, "PORT=1")).format(Format::Dotenv).profile("live");
        assert_eq!(given(source), json!({"PORT": "2"}), "{base}");
    }
}

#[test]
fn a_profile_does_not_stand_in_for_a_required_file() {
    let scratch = Scratch::new();
    scratch.write("app.live.json", r#"{"port": 2}"#);
    let source = FileSource::new(scratch.path("app.json")).profile("live");
    assert_eq!(refusal(source.clone()).kind(), ProblemKind::NotFound);
    assert_eq!(given(source.optional()), json!({"port": 2}));
}

#[test]
fn a_profile_cannot_be_a_path() {
    let error = refusal(FileSource::new("app.json").optional().profile("../other"));
    assert_eq!(error.kind(), ProblemKind::Invalid);
}

#[test]
fn the_problems_of_a_file_and_its_profile_come_together() {
    let scratch = Scratch::new();
    scratch.write("app.live.json", "{");
    let error = load(FileSource::new(scratch.write("app.json", "{")).profile("live")).unwrap_err();
    assert_says(error, &["app.json:1", "app.live.json:1"]);
}

#[test]
fn strict_makes_an_unknown_key_an_error() {
    let scratch = Scratch::new();
    let source = FileSource::new(scratch.write("app.json", r#"{"prot": 1}"#));
    assert_eq!(warnings(&load(source.clone()).unwrap()).len(), 1);
    assert_eq!(load(source.strict()).unwrap_err().kind(), ProblemKind::UnknownKey);
}

#[test]
fn two_sections_of_one_file_are_two_layers() {
    let scratch = Scratch::new();
    let file = FileSource::new(scratch.write("app.json", r#"{"all": {"port": 1, "name": "n"}, "eu": {"port": 2}}"#));
    assert_eq!(file.identity(), file.clone().optional().identity());
    assert_ne!(file.clone().section("all").identity(), file.clone().section("eu").identity());
    let builder = App::builder("test").store(MemoryStore::new());
    let app = builder.source(file.clone().section("all")).source(file.section("eu")).load().unwrap();
    assert_eq!((app.port(), app.name().as_str()), (2, "n"));
}

#[test]
fn a_file_past_the_size_limit_is_refused_by_name() {
    let scratch = Scratch::new();
    let source = FileSource::new(scratch.write("big.json", format!("{{}}{}", " ".repeat(99)))).optional();
    let builder = App::builder("test").store(MemoryStore::new()).limits(Limits::new().max_size(100));
    assert_says(builder.source(source).load().unwrap_err(), &["big.json", "100 bytes"]);
}

#[test]
fn a_relative_path_stays_the_same_file_and_shows_as_given() {
    in_child(
        |scratch, _| {
            scratch.write("conf/app.json", r#"{"prot": 0, "port": 1}"#);
            scratch.write("away/conf/app.json", r#"{"port": 2}"#);
        },
        || {
            let app = load(FileSource::new("conf/app.json")).unwrap();
            std::env::set_current_dir("away").unwrap();
            app.container().reload().unwrap();
            assert_eq!(app.port(), 1);
            assert!(warnings(&app)[0].starts_with("conf/app.json:1:"), "{:?}", warnings(&app));
        },
    );
}
