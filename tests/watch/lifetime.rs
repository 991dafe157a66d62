//! When watching starts and ends.

use locus::source::FileSource;
use locus::store::MemoryStore;

use crate::support::{Scratch, Service, Watching};

#[test]
fn a_container_that_does_not_watch_changes_only_on_reload() {
    let scratch = Scratch::new();
    let file = FileSource::new(scratch.port("app.ini", 1));
    let still = Service::builder("test").store(MemoryStore::new()).source(file.clone()).load().unwrap();
    let watching = Watching::new(file);
    scratch.port("app.ini", 2);
    watching.hears(2);
    assert_eq!(still.port(), 1);
    still.container().reload().unwrap();
    assert_eq!(still.port(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn dropping_the_last_handle_ends_every_thread_and_closes_every_file() {
    // Threads and descriptors can be counted only in a process that runs no other test.
    if std::env::var_os("LOCUS_TEST_CHILD").is_none() {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", std::thread::current().name().unwrap()]).env("LOCUS_TEST_CHILD", "1");
        let report = String::from_utf8(command.output().unwrap().stdout).unwrap();
        return assert!(report.contains("1 passed"), "{report}");
    }
    let held = || ["/proc/self/task", "/proc/self/fd"].map(|list| std::fs::read_dir(list).unwrap().count());
    let (scratch, before) = (Scratch::new(), held());
    let watching = Watching::new(FileSource::new(scratch.port("app.ini", 1)));
    scratch.port("app.ini", 2);
    watching.hears(2);
    assert_ne!(held(), before);
    drop(watching);
    crate::support::eventually(|| held() == before);
}
