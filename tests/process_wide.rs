//! What exists once in a process: the shared container and the logger.

use std::sync::Mutex;

use locus::source::TextSource;
use locus::store::{FileStore, MemoryStore};
use locus::{Container, Setting, Settings, transient};

#[derive(Settings)]
struct App {
    #[setting(persistence = "user_defaults", default = 1)]
    level: u8,
}

static LEVEL: Setting<u8> = Setting::new(locus::key!(App, "level"));

#[test]
fn a_loaded_struct_becomes_the_shared_one() {
    assert!(App::shared().is_err() && LEVEL.get().is_err());
    let load = || App::builder("test").store(MemoryStore::new()).load().unwrap();
    load().make_shared().unwrap();
    assert!(load().make_shared().is_err());

    LEVEL.set(2).unwrap();
    assert_eq!(std::thread::spawn(|| App::shared().unwrap().level()).join().unwrap(), 2);
    assert_eq!(LEVEL.update(|level| level * 2).unwrap(), 4);
    LEVEL.reset().unwrap();
    assert_eq!(LEVEL.get().unwrap(), 1);

    Container::shared().register(transient::<bool>("late").default(true)).unwrap();
    assert!(Setting::<bool>::new("late").get().unwrap());
}

struct Lines(Mutex<Vec<String>>);

impl log::Log for Lines {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        self.0.lock().unwrap().push(format!("{} {}", record.level(), record.args()));
    }

    fn flush(&self) {}
}

#[test]
fn a_warning_is_logged_once() {
    static LINES: Lines = Lines(Mutex::new(Vec::new()));
    log::set_logger(&LINES).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    let source = TextSource::new("app.json", r#"{"levle": 2}"#);
    App::builder("test").store(MemoryStore::new()).source(source).load().unwrap().reload().unwrap();
    assert_eq!(*LINES.0.lock().unwrap(), ["WARN app.json:1:2: no setting has the key `levle`; did you mean `level`?"]);

    let folder = tempfile::tempdir().unwrap();
    let store = folder.path().join("saved.json");
    let app = App::builder("test").store(FileStore::new(&store)).load().unwrap();
    std::fs::write(&store, r#"{"level": "high"}"#).unwrap();
    app.reload().unwrap();
    app.reload().unwrap();
    assert_eq!(LINES.0.lock().unwrap().iter().filter(|line| line.contains("the saved value is ignored")).count(), 1);
}
