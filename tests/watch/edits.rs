//! The ways in which a file gets saved.

use std::fs::{self, File};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use locus::source::{Context, Document, FileSource, Source, Watch};
use locus::store::FileStore;
use locus::{Error, Settings};

use crate::support::{Scratch, Watching, eventually, pause};

/// A file source that runs a hook after each read.
pub struct Hooked<F>(pub FileSource, pub F);

impl<F: Fn() + Send + Sync + 'static> Source for Hooked<F> {
    fn name(&self) -> String {
        self.0.name()
    }

    fn read(&self, context: &Context) -> Result<Document, Error> {
        let document = self.0.read(context);
        self.1();
        document
    }

    fn watch(&self, watch: &mut Watch) {
        self.0.watch(watch);
    }
}

#[test]
fn each_write_in_place_is_heard() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    for port in 2..6 {
        scratch.port("app.ini", port);
        watching.hears(port);
    }
}

#[test]
fn each_save_by_rename_is_heard() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    for port in 2..6 {
        scratch.port("app.ini.new", port);
        scratch.rename("app.ini.new", "app.ini");
        watching.hears(port);
    }
}

#[test]
fn an_edit_that_keeps_the_size_and_the_time_is_heard() {
    let scratch = Scratch::new();
    let path = scratch.port("app.ini", 1);
    let time = fs::metadata(&path).unwrap().modified().unwrap();
    let watching = Watching::new(FileSource::new(&path));
    for port in 2..4 {
        File::options().write(true).open(scratch.port("app.ini", port)).unwrap().set_modified(time).unwrap();
        watching.hears(port);
    }
}

#[test]
fn a_file_may_appear_later_and_its_folders_too() {
    for name in ["app.ini", "not/there/yet/app.ini"] {
        let scratch = Scratch::new();
        let watching = Watching::new(FileSource::new(scratch.path(name)).optional());
        for port in 1..3 {
            scratch.port(name, port);
            watching.hears(port);
        }
    }
}

#[test]
fn a_profile_may_appear_later() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)).profile("live"));
    scratch.port("app.live.ini", 2);
    watching.hears(2);
}

#[test]
fn an_edit_just_after_the_first_read_is_not_missed() {
    let scratch = Scratch::new();
    let path = scratch.port("app.ini", 1);
    let first = AtomicBool::new(true);
    let watching = Watching::new(Hooked(FileSource::new(&path), move || {
        if first.swap(false, SeqCst) {
            fs::write(&path, "port = 2").unwrap();
        }
    }));
    eventually(|| watching.service.port() == 2);
}

#[test]
fn busy_neighbours_neither_cause_reads_nor_hold_one_up() {
    let scratch = Scratch::new();
    let reads = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&reads);
    let file = FileSource::new(scratch.port("app.ini", 1));
    let watching = Watching::new(Hooked(file, move || _ = counter.fetch_add(1, SeqCst)));
    let stir = || _ = scratch.write("app.log", "noise");
    scratch.port("app.ini", 2);
    eventually(|| {
        stir();
        watching.service.port() == 2
    });
    let before = reads.load(SeqCst);
    for _ in 0..8 {
        stir();
        pause(50);
    }
    assert_eq!(reads.load(SeqCst), before);
}

#[test]
fn a_file_that_never_stops_being_replaced_still_applies() {
    let scratch = Scratch::new();
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    eventually(|| {
        scratch.port("next", 2);
        scratch.rename("next", "app.ini");
        watching.service.port() == 2
    });
}

#[test]
fn a_value_that_another_container_saves_is_heard() {
    #[derive(Settings)]
    struct Window {
        #[setting(persistence = "user_defaults", default = 0)]
        zoom: u8,
    }
    let scratch = Scratch::new();
    let open = || Window::builder("test").store(FileStore::new(scratch.path("new/saved.json"))).watch().load().unwrap();
    let (first, second) = (open(), open());
    first.set_zoom(2).unwrap();
    eventually(|| second.zoom() == 2);
    second.reset_zoom().unwrap();
    eventually(|| first.zoom() == 0);
}
