//! Edits that are broken, or not over yet.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use locus::Error;
use locus::source::{Context, Document, FileSource, Source, Watch};

use crate::support::{Scratch, Watching, pause};

#[test]
fn a_broken_or_invalid_edit_keeps_the_last_values_and_is_reported_once() {
    for edit in ["workers = 2\n[port", "workers = 2\nport = 70000"] {
        let scratch = Scratch::new();
        let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
        scratch.write("app.ini", edit);
        assert!(watching.error().contains("app.ini:2"));
        pause(400);
        assert_eq!((watching.service.port(), watching.service.workers()), (1, 0));
        scratch.port("app.ini", 2);
        watching.hears(2);
    }
}

#[test]
fn the_gap_in_a_save_is_not_applied() {
    let gaps: [fn(&Scratch); 3] = [
        |scratch| _ = scratch.write("app.ini", ""),
        |scratch| fs::remove_file(scratch.path("app.ini")).unwrap(),
        |scratch| scratch.rename("app.ini", "app.ini~"),
    ];
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)).optional());
    for (gap, port) in gaps.into_iter().zip(2..) {
        gap(&scratch);
        pause(80);
        scratch.port("app.ini", port);
        watching.hears(port);
    }
}

#[test]
fn a_file_that_stays_empty_gives_up_its_values() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    scratch.write("app.ini", "");
    watching.hears(0);
}

#[test]
fn an_optional_file_that_stays_missing_gives_up_its_values() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)).optional());
    fs::remove_file(scratch.path("app.ini")).unwrap();
    watching.hears(0);
}

#[test]
fn a_required_file_that_stays_missing_is_reported_and_keeps_its_values() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    fs::remove_file(scratch.path("app.ini")).unwrap();
    assert!(watching.error().contains("app.ini"));
    scratch.port("app.ini", 2);
    watching.hears(2);
}

#[test]
fn a_save_that_begins_during_a_read_is_not_applied() {
    /// Once armed, its file is emptied just before it is read, and written again just after.
    struct Interrupted(std::path::PathBuf, Arc<AtomicBool>);

    impl Source for Interrupted {
        fn name(&self) -> String {
            "interrupted".into()
        }

        fn read(&self, context: &Context) -> Result<Document, Error> {
            let file = FileSource::new(&self.0);
            if !self.1.swap(false, SeqCst) {
                return file.read(context);
            }
            fs::write(&self.0, "")?;
            let document = file.read(context);
            fs::write(&self.0, "port = 3")?;
            document
        }

        fn watch(&self, watch: &mut Watch) {
            watch.path(&self.0);
        }
    }

    let scratch = Scratch::new();
    let armed = Arc::new(AtomicBool::new(false));
    let watching = Watching::new(Interrupted(scratch.port("app.ini", 1), Arc::clone(&armed)));
    scratch.port("app.ini", 2);
    watching.hears(2);
    armed.store(true, SeqCst);
    scratch.port("app.ini", 2);
    watching.hears(3);
}

#[cfg(target_os = "linux")]
mod open_writer {
    use std::io::Write;

    use super::*;

    #[test]
    fn half_a_file_is_not_applied_though_it_is_valid() {
        let scratch = Scratch::new();
        let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
        let mut file = fs::File::create(scratch.path("app.ini")).unwrap();
        file.write_all(b"port = 80").unwrap();
        pause(400);
        file.write_all(b"80\n").unwrap();
        drop(file);
        watching.hears(8080);
    }

    #[test]
    fn a_file_that_is_never_closed_applies_in_the_end() {
        let scratch = Scratch::new();
        let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
        let mut file = fs::File::create(scratch.path("app.ini")).unwrap();
        file.write_all(b"port = 2").unwrap();
        watching.hears(2);
    }
}
