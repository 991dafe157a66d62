#![cfg(unix)]

use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use locus::source::FileSource;
use serde_json::json;

use crate::support::{Scratch, assert_says, given, in_child, refusal};

fn usual() -> FileSource {
    FileSource::discover("locus-test", "config.json")
}

fn machine(scratch: &Scratch, command: &mut Command, current: &str) {
    scratch.write(&format!("{current}/.keep"), "");
    let system = std::env::join_paths([scratch.path("site"), scratch.path("vendor")]).unwrap();
    command.env("HOME", scratch.path("home")).env("XDG_CONFIG_DIRS", system).env_remove("XDG_CONFIG_HOME");
    command.current_dir(scratch.path(current));
}

#[test]
fn the_project_lies_over_the_user_who_lies_over_the_system() {
    in_child(
        |scratch, command| {
            machine(scratch, command, "home/code/shop/src");
            scratch.write("vendor/locus-test/config.json", r#"{"a": 1, "b": 1, "c": 1, "d": 1, "e": 1}"#);
            scratch.write("site/locus-test/config.json", r#"{"b": 2, "c": 2, "d": 2}"#);
            scratch.write("home/.config/locus-test/config.json", r#"{"c": 3, "d": 3}"#);
            scratch.write("home/.config/locus-test/config.live.json", r#"{"d": 5, "e": 5}"#);
            scratch.write("home/code/shop/locus-test.json", r#"{"d": 4}"#);
            scratch.write("home/code/locus-test.json", r#"{"farther": true}"#);
        },
        || assert_eq!(given(usual().profile("live")), json!({"a": 1, "b": 2, "c": 3, "d": 4, "e": 5})),
    );
}

#[test]
fn xdg_config_home_moves_the_users_file() {
    in_child(
        |scratch, command| {
            machine(scratch, command, "home");
            command.env("XDG_CONFIG_HOME", scratch.path("moved"));
            scratch.write("home/.config/locus-test/config.json", r#"{"old": true}"#);
            scratch.write("moved/locus-test/config.json", r#"{"new": true}"#);
        },
        || assert_eq!(given(usual()), json!({"new": true})),
    );
}

#[test]
fn the_search_ends_at_the_root_of_the_repository() {
    in_child(
        |scratch, command| {
            machine(scratch, command, "home/shop/src");
            scratch.write("home/shop/.git/HEAD", "");
            scratch.write("home/locus-test.json", r#"{"outside": true}"#);
        },
        || assert_eq!(given(usual()), json!({})),
    );
}

#[test]
fn a_folder_above_that_anybody_can_write_is_not_searched() {
    in_child(
        |scratch, command| {
            machine(scratch, command, "public/mine");
            scratch.write("public/locus-test.json", r#"{"planted": true}"#);
            set_permissions(scratch.path("public"), Permissions::from_mode(0o1777)).unwrap();
        },
        || assert_eq!(given(usual()), json!({})),
    );
}

#[test]
fn a_broken_file_is_not_forgiven() {
    in_child(
        |scratch, command| {
            machine(scratch, command, "home");
            scratch.write("site/locus-test/config.json", "{");
        },
        || assert_says(refusal(usual()), &["site/locus-test/config.json:1"]),
    );
}
