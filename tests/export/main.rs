//! The exports. `.ci/exports` has other people's parsers read the golden files.
//!
//! To accept a change in the output, run these tests with `UPDATE_GOLDEN=1` and read the diff.

#![cfg(feature = "export")]

mod bundle;
mod markdown;
mod rust;
mod schema;
mod settings;
mod template;

use std::fs;
use std::path::{Path, PathBuf};

use locus::export::Exporter;
use locus::{Container, Registration};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/export").join(name)
}

#[track_caller]
fn assert_golden(name: &str, actual: &str) {
    let path = fixture("golden").join(name);
    if std::env::var_os("UPDATE_GOLDEN").is_some() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, actual).unwrap();
    }
    // Git may have changed the line ends.
    let golden = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(actual == golden, "{name} differs from its golden file:\n{actual}");
}

fn exporter(registrations: impl IntoIterator<Item = Registration>) -> Exporter {
    Exporter::from_builder(&Container::builder("test").register(registrations))
}
