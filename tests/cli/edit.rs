use crate::apps::ODD_KEYS;
use crate::support::{Home, assert_has};

#[test]
fn what_is_set_is_got_by_the_next_process_and_can_be_set_again() {
    let home = Home::new();
    let cases = [
        ("theme", "dark", "dark"),
        ("name", "007", "007"),
        ("name", "", ""),
        ("name", "-x", "-x"),
        ("name", "--not-a-flag", "--not-a-flag"),
        ("name", " two\nlines\x1b ", " two\nlines\x1b "),
        ("offset", "-5", "-5"),
        ("zoom", "-1e3", "-1000.0"),
        ("proxy", "null", "null"),
        ("tags", "a, b", r#"["a", "b"]"#),
        ("tags", r#"["a,b"]"#, r#"["a,b"]"#),
        ("tags", "", "[]"),
        ("weights", r#"{"a":1}"#, r#"{"a": 1}"#),
    ];
    for (key, typed, shown) in cases {
        for text in [typed, shown] {
            assert_eq!(home.ok(&["set", key, text]), "");
            assert_eq!(home.ok(&["get", key]), format!("{shown}\n"));
        }
    }
    home.ok(&["set", "name", "--", "--help"]);
    assert_eq!(home.ok(&["get", "name"]), "--help\n");
}

#[test]
fn none_differs_from_empty_text_and_from_a_reset() {
    let home = Home::new();
    for (edit, shown) in
        [(&["set", "proxy", "--none"][..], ""), (&["set", "proxy", ""], "\n"), (&["reset", "proxy"], "squid\n")]
    {
        home.ok(edit);
        assert_eq!(home.ok(&["get", "proxy"]), shown);
    }
}

#[test]
fn a_refused_edit_says_why_and_saves_nothing() {
    let mut home = Home::of("release");
    home.variables.push(("APP_NAME", "x"));
    let cases: [(&[&str], i32, &str); 15] = [
        (&["set", "offset", "11"], 1, "must be from -10 to 10"),
        (&["set", "offset", ""], 1, "must be a whole number"),
        (&["set", "offset", "--none"], 1, "must be a whole number"),
        (&["set", "theme", "blue"], 1, "dark"),
        (&["set", "min", "10"], 1, "min is above max"),
        (&["set", "name", "y"], 1, "APP_NAME overrides it"),
        (&["set", "offline", "true"], 1, "is transient"),
        (&["set", "server.timeout", "1s"], 1, "is read-only"),
        (&["set", "server.url", "x"], 1, "is locked"),
        (&["reset", "server.timeout"], 1, "is read-only"),
        (&["set", "proxy"], 2, "a value is missing"),
        (&["set", "proxy", "a", "--none"], 2, "not both"),
        (&["set", "proxy", "a", "b"], 2, "quote a value"),
        (&["reset"], 2, "reset --all"),
        (&["reset", "name", "--all"], 2, "reset --all"),
    ];
    for (arguments, status, part) in cases {
        assert_has(&home.fails(status, arguments), &["error: ", part]);
    }
    assert!(!home.path("saved.json").exists());
}

#[test]
fn a_deprecated_setting_is_set_with_a_warning() {
    let run = Home::new().settings(&["set", "turbo", "2"]);
    assert_eq!((run.status, run.err.as_str()), (0, "warning: `turbo` is deprecated: it does nothing\n"));
}

#[test]
fn a_bad_saved_value_is_warned_about_until_it_is_replaced() {
    let home = Home::new();
    for cure in [&["reset", "offset"][..], &["set", "offset", "0"], &["reset", "--all"]] {
        home.write("saved.json", r#"{"offset": "far"}"#);
        assert_has(&home.settings(&["get", "offset"]).err, &["warning: ", "ignored"]);
        assert_eq!(home.settings(cure).err, "");
        assert_eq!(home.settings(&["get", "offset"]).err, "");
    }
}

#[test]
fn reset_works_when_a_source_is_broken_and_keeps_unknown_keys() {
    let home = Home::new();
    let saved =
        || serde_json::from_slice::<serde_json::Value>(&std::fs::read(home.path("saved.json")).unwrap()).unwrap();
    home.write("saved.json", r#"{"look": "dark", "name": "Ada", "future": 1}"#);
    home.write("app.json", "{");
    let run = home.settings(&["reset", "theme"]);
    assert_eq!(run.status, 0);
    assert_has(&run.err, &["warning: ", "app.json:1:"]);
    assert!(saved()["look"].is_null() && saved()["name"] == "Ada");
    home.ok(&["reset", "--all"]);
    assert!(saved()["name"].is_null() && saved()["future"] == 1);
}

#[test]
fn a_reset_that_a_check_refuses_names_the_way_out() {
    let home = Home::new();
    home.write("saved.json", r#"{"min": 20, "max": 30}"#);
    assert_has(&home.fails(1, &["reset", "max"]), &["min is above max", "`reset --all`"]);
    home.ok(&["reset", "--all"]);
    assert_eq!(home.ok(&["get", "max"]), "9\n");
}

#[test]
fn resetting_all_gets_past_a_migration_that_fails() {
    let home = Home::of("migrating");
    home.write("saved.json", r#"{"name": "Ada", "ancient": 1}"#);
    assert_has(&home.fails(1, &["list"]), &["too old"]);
    home.ok(&["reset", "--all"]);
    assert_eq!(home.ok(&["get", "name"]), "world\n");
    let kept = |name: &String| std::fs::read_to_string(home.path(name)).unwrap().contains("Ada");
    assert!(home.names().iter().any(kept), "{:?}", home.names());
}

#[test]
fn a_store_that_is_set_aside_is_reported_by_the_command_that_does_it() {
    let home = Home::new();
    for arguments in [&["get", "name"][..], &["reset", "--all"], &["set", "name", "x"], &["set", "nobody", "x"]] {
        home.write("saved.json", "{{{");
        assert_has(&home.settings(arguments).err, &["set aside"]);
    }
}

#[test]
fn a_builder_with_no_struct_works_with_any_keys() {
    let home = Home::of("odd");
    for key in ODD_KEYS {
        home.ok(&["set", key, "7"]);
        assert_eq!(home.ok(&["get", key]), "7\n");
    }
    assert!(!home.ok(&["list"]).contains('\u{7}'));
}
