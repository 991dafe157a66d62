//! Paths that lead through links.

#![cfg(unix)]

use std::fs;

use locus::source::{FileSource, FolderSource};

use crate::support::{Scratch, Watching};

/// Updates a volume in the kubelet's steps.
fn publish(scratch: &Scratch, version: u16, files: &[(&str, String)]) {
    for (name, content) in files {
        scratch.write(&format!("..v{version}/{name}"), content);
    }
    scratch.link("..data", format!("..v{version}"));
    for (name, _) in files.iter().filter(|(name, _)| !scratch.path(name).is_symlink()) {
        scratch.link(name, format!("..data/{name}"));
    }
    if version > 1 {
        fs::remove_dir_all(scratch.path(&format!("..v{}", version - 1))).unwrap();
    }
}

#[test]
fn each_swap_of_a_config_map_reaches_its_file() {
    let scratch = Scratch::new();
    let publish = |version| publish(&scratch, version, &[("app.ini", format!("port = {version}"))]);
    publish(1);
    let watching = Watching::new(FileSource::new(scratch.path("app.ini")));
    for version in 2..6 {
        publish(version);
        watching.hears(version);
    }
}

#[test]
fn each_swap_of_a_config_map_reaches_its_folder_whole() {
    let scratch = Scratch::new();
    publish(&scratch, 1, &[("port", "1".into())]);
    let watching = Watching::new(FolderSource::new(scratch.path("")));
    for version in 2..6 {
        publish(&scratch, version, &[("port", version.to_string()), ("workers", version.to_string())]);
        watching.hears(version);
        assert_eq!(watching.service.workers(), version);
    }
}

#[test]
fn a_link_is_followed_to_each_new_target() {
    let scratch = Scratch::new();
    scratch.link("app.ini", scratch.port("a/one.ini", 1));
    let watching = Watching::new(FileSource::new(scratch.path("app.ini")));
    scratch.port("a/one.ini", 2);
    watching.hears(2);
    scratch.port("b/two.ini", 3);
    scratch.link("app.ini", "a/../b/two.ini");
    watching.hears(3);
    scratch.port("a/one.ini", 9);
    scratch.port("b/two.ini", 4);
    watching.hears(4);
}

#[test]
fn a_linked_folder_is_followed_to_each_release() {
    let scratch = Scratch::new();
    scratch.port("releases/1/conf/app.ini", 1);
    scratch.link("current", "releases/1");
    let watching = Watching::new(FileSource::new(scratch.path("current/conf/app.ini")));
    scratch.port("releases/2/conf/app.ini", 2);
    scratch.link("current", "releases/2");
    watching.hears(2);
}

#[test]
fn a_cycle_of_links_is_reported_and_can_be_mended() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    scratch.link("app.ini", "app.ini");
    assert!(watching.error().contains("app.ini"));
    scratch.link("app.ini", scratch.port("real.ini", 2));
    watching.hears(2);
}

#[test]
fn an_edit_through_a_hard_link_elsewhere_is_heard() {
    let scratch = Scratch::new();
    fs::hard_link(scratch.port("away/app.ini", 1), scratch.path("app.ini")).unwrap();
    let watching = Watching::new(FileSource::new(scratch.path("app.ini")));
    for port in 2..4 {
        scratch.port("away/app.ini", port);
        watching.hears(port);
    }
}
