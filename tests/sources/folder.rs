use locus::source::FolderSource;
use locus::store::MemoryStore;
use locus::{Limits, ProblemKind, Settings};
use serde_json::json;

use crate::app::{App, printed, warnings};
use crate::support::{Scratch, assert_says, given, load, refusal, utf16};

fn content(bytes: impl AsRef<[u8]>) -> serde_json::Value {
    let scratch = Scratch::new();
    scratch.write("key", bytes);
    given(FolderSource::new(scratch.root()))["key"].take()
}

#[test]
fn a_file_is_named_as_a_key_a_variable_or_a_path() {
    for name in ["db.pool_size", "DB_POOL_SIZE", "db_pool_size", "db__pool_size", "db.pool-size", "db/pool_size"] {
        let scratch = Scratch::new();
        scratch.write(name, "9\n");
        let app = load(FolderSource::new(scratch.root())).unwrap();
        assert_eq!((app.db().pool_size(), warnings(&app)), (9, vec![]), "{name}");
    }
}

#[test]
fn only_final_line_breaks_are_dropped() {
    for (written, read) in
        [("a\n", "a"), ("a\r\n", "a"), ("a\n\n", "a"), ("a\r", "a"), (" a \nb ", " a \nb "), ("", "")]
    {
        assert_eq!(content(written), read);
    }
}

#[test]
fn text_with_a_byte_order_mark_reads_like_clean_text() {
    assert_eq!(content("\u{feff}Zoë\n"), "Zoë");
    assert_eq!(content(utf16("Zoë\r\n", u16::to_le_bytes)), "Zoë");
    assert_eq!(content(utf16("Zoë\n", u16::to_be_bytes)), "Zoë");
}

#[test]
fn binary_content_arrives_byte_for_byte() {
    #[derive(Settings)]
    struct Keys {
        key: Vec<u8>,
    }
    for bytes in [&b"\x80\x81\n"[..], b"\0\x01\n", b"a\0b\0", b"\xFF\xFE\x01"] {
        let scratch = Scratch::new();
        scratch.write("key", bytes);
        let keys = Keys::builder("test").store(MemoryStore::new()).source(FolderSource::new(scratch.root())).load();
        assert_eq!(*keys.unwrap().key(), bytes);
    }
}

#[test]
fn hidden_files_and_backups_are_passed_over() {
    let scratch = Scratch::new();
    for name in ["port", ".port.swp", "port~", ".git/config", "lost+found/1"] {
        scratch.write(name, "1");
    }
    assert_eq!(given(FolderSource::new(scratch.root())), json!({"port": "1"}));
}

#[test]
fn optional_forgives_a_missing_folder_only() {
    let scratch = Scratch::new();
    assert_says(refusal(FolderSource::new(scratch.path("gone"))), &["gone", ".optional()"]);
    assert_eq!(given(FolderSource::new(scratch.path("gone")).optional()), json!({}));
    assert_says(refusal(FolderSource::new(scratch.write("file", "")).optional()), &["FileSource"]);
}

#[test]
fn a_problem_names_the_file_and_an_unknown_one_keeps_its_content() {
    let scratch = Scratch::new();
    scratch.write("tokne", "hunter2");
    let source = FolderSource::new(scratch.root());
    assert!(!printed(&load(source.clone())).contains("hunter2"));
    let error = load(source.strict()).unwrap_err();
    assert_eq!(error.kind(), ProblemKind::UnknownKey);
    assert_eq!(error.problems()[0].origin().unwrap().name(), scratch.path("tokne").to_str().unwrap());
}

#[test]
fn the_limits_count_the_folder_as_one_input() {
    let scratch = Scratch::new();
    for name in ["name", "pin", "a/b/c"] {
        scratch.write(name, "x".repeat(60));
    }
    for limits in [Limits::new().max_size(100), Limits::new().max_depth(2)] {
        let builder = App::builder("test").store(MemoryStore::new()).limits(limits);
        let error = builder.source(FolderSource::new(scratch.root())).load().unwrap_err();
        assert_eq!((error.kind(), error.problems().len()), (ProblemKind::Limit, 1));
    }
}

#[cfg(unix)]
mod links {
    use super::*;

    #[test]
    fn cycles_dangling_links_and_sockets_are_passed_over() {
        let scratch = Scratch::new();
        scratch.write("port", "1");
        scratch.link("again", ".");
        scratch.link("dangling", "nothing");
        let _socket = std::os::unix::net::UnixListener::bind(scratch.path("socket")).unwrap();
        assert_eq!(given(FolderSource::new(scratch.root())), json!({"port": "1"}));
    }

    #[test]
    fn a_volume_is_read_as_it_is_behind_its_data_link() {
        let scratch = Scratch::new();
        scratch.write("..2030_01/port", "1");
        scratch.write("..2030_01/not_linked_yet", "2");
        scratch.write("mounted_beside", "3");
        scratch.link("..data", "..2030_01");
        scratch.link("port", "..data/port");
        scratch.link("not_unlinked_yet", "..data/not_unlinked_yet");
        let expected = json!({"port": "1", "not_linked_yet": "2", "mounted_beside": "3"});
        assert_eq!(given(FolderSource::new(scratch.root())), expected);
    }
}
