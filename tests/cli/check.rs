use crate::support::{Home, assert_has};

#[test]
fn check_reports_every_problem_of_the_load() {
    let mut home = Home::new();
    assert_eq!(home.ok(&["check"]), "ok\n");
    home.write("app.json", "{\n\"offset\": 99}");
    home.variables.push(("APP_ZOOM", "big"));
    assert_has(&home.fails(1, &["check"]), &["3 problems", "app.json:2:11", "APP_ZOOM", "`server.url` has no default"]);
}

#[test]
fn a_file_gets_all_its_problems_with_lines() {
    let home = Home::new();
    home.write("new.json", "{\n\"offset\": 99,\n\"thmee\": 1,\n\"zoom\": \"big\"}");
    let errors = home.fails(1, &["check", "new.json"]);
    assert_has(&errors, &["new.json:2:11: `offset`", "new.json:3:1: no setting has the key `thmee`", "new.json:4:9"]);
}

#[test]
fn a_partial_file_passes_whatever_else_is_broken_and_nothing_is_written() {
    let mut home = Home::of("migrating");
    home.variables.push(("APP_ZOOM", "big"));
    for (name, text) in [("app.json", "{"), ("saved.json", "{{{"), ("new.json", r#"{"offset": 1}"#)] {
        home.write(name, text);
    }
    let run = home.settings(&["check", "new.json"]);
    assert_eq!((run.status, run.out.as_str(), run.err.as_str()), (0, "ok\n", ""));
    assert_eq!(home.names(), ["app.json", "new.json", "saved.json"]);
}

#[test]
fn an_unknown_key_fails_only_a_strict_check_or_app() {
    let mut home = Home::new();
    home.write("new.json", r#"{"thmee": 1}"#);
    assert_eq!(home.ok(&["check", "new.json"]), "ok, with 1 warning\n");
    let error = "error: new.json:1:2: no setting has the key `thmee`; did you mean `theme`?\n";
    assert_eq!(home.fails(1, &["check", "new.json", "--strict"]), error);
    home.kind = "strict";
    assert_eq!(home.fails(1, &["check", "new.json"]), error);
}

#[test]
fn a_check_across_fields_counts_what_the_other_sources_give() {
    let home = Home::new();
    home.write("new.json", r#"{"min": 20}"#);
    assert_has(&home.fails(1, &["check", "new.json"]), &["new.json", "min is above max"]);
    home.write("app.json", r#"{"server.url": "x", "max": 30}"#);
    assert_eq!(home.ok(&["check", "new.json"]), "ok\n");
}

#[test]
fn a_file_is_read_as_the_app_would_read_it() {
    let home = Home::of("section");
    home.write(".env", "APP_OFFSET=99");
    assert_has(&home.fails(1, &["check", ".env"]), &[".env:1:", "`offset` must be"]);
    home.write("project.json", r#"{"other": 1, "tool": {"app": {"offset": 2}}}"#);
    assert_eq!(home.ok(&["check", "./project.json"]), "ok\n");
}

#[test]
fn a_file_that_is_missing_or_has_no_telling_name_gets_advice() {
    let home = Home::new();
    assert_has(&home.fails(1, &["check", "gone.json"]), &["gone.json: cannot read it"]);
    home.write("apprc", "offset = 1");
    assert_has(&home.fails(1, &["check", "apprc"]), &["--format"]);
    assert_eq!(home.ok(&["check", "apprc", "--format", "ini"]), "ok\n");
}
