//! Folders as sources, and the folders above a file.

use std::fs;

use locus::source::{BundleSource, FileSource, FolderSource};

use crate::support::{Scratch, Watching};

#[test]
fn a_folder_follows_files_that_come_change_and_go() {
    let scratch = Scratch::new();
    let watching = Watching::new(FolderSource::new(scratch.path("secrets")).optional());
    for port in 1..3 {
        scratch.write("secrets/port", port.to_string());
        watching.hears(port);
    }
    fs::remove_file(scratch.path("secrets/port")).unwrap();
    watching.hears(0);
}

#[test]
fn a_bundle_follows_a_pane_in_a_sub_folder() {
    let scratch = Scratch::new();
    let pane = |name, row: &str| scratch.write(name, format!("{{ PreferenceSpecifiers = ({{ {row} }}); }}"));
    pane("S.bundle/Root.plist", "Type = PSChildPaneSpecifier; File = \"more/Net\";");
    pane("S.bundle/more/Net.plist", "Key = port; DefaultValue = 1;");
    let watching = Watching::new(BundleSource::new(scratch.path("S.bundle")));
    for port in 2..4 {
        pane("S.bundle/more/Net.plist", &format!("Key = port; DefaultValue = {port};"));
        watching.hears(port);
    }
}

#[test]
fn a_parent_that_is_deleted_and_made_again_is_still_followed() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("conf/app.ini", 1)));
    for port in [2, 4] {
        fs::remove_dir_all(scratch.path("conf")).unwrap();
        scratch.port("conf/app.ini", port);
        watching.hears(port);
        scratch.port("conf/app.ini", port + 1);
        watching.hears(port + 1);
    }
}

#[test]
fn a_folder_above_that_is_replaced_by_rename_is_still_followed() {
    for (replaced, fresh) in [("a/b", "new/app.ini"), ("a", "new/b/app.ini")] {
        let scratch = Scratch::new();
        let watching = Watching::new(FileSource::new(scratch.port("a/b/app.ini", 1)));
        scratch.port("a/b/app.ini", 2);
        watching.hears(2);
        scratch.port(fresh, 3);
        scratch.rename(replaced, "old");
        scratch.rename("new", replaced);
        watching.hears(3);
        scratch.port("a/b/app.ini", 4);
        watching.hears(4);
    }
}
