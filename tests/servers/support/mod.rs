//! Servers, certificates and the settings that these tests share.

pub mod certificates;
#[cfg(feature = "etcd")]
pub mod cluster;
pub mod process;
#[cfg(feature = "etcd")]
pub mod relay;
pub mod server;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use locus::source::{Source, inspect};
use locus::store::MemoryStore;
use locus::{Error, ProblemKind, Settings, Subscription};

/// An interval short enough for many polls in a test.
pub const OFTEN: Duration = Duration::from_millis(20);

/// A time-out that no test may wait for.
pub const NEVER: Duration = Duration::from_secs(3600);

#[derive(Settings)]
pub struct App {
    #[setting(default = 0, range = 0..=1000)]
    pub level: u32,
    #[setting(default = "")]
    pub name: String,
    #[setting(persistence = "transient", default = false)]
    pub offline: bool,
    #[setting(nested)]
    pub db: Database,
}

#[derive(Settings)]
pub struct Database {
    #[setting(default = 0)]
    pub pool_size: u32,
}

pub fn load(source: impl Source) -> Result<AppHandle, Error> {
    App::builder("test.servers").store(MemoryStore::new()).source(source).load()
}

/// The error of a read, checked for its kind, as text.
#[track_caller]
pub fn failure(source: &dyn Source, kind: ProblemKind) -> String {
    let error = inspect(source).expect_err("the read should fail");
    assert_eq!(error.kind(), kind, "{error}");
    error.to_string()
}

pub fn warnings(app: &AppHandle) -> String {
    app.container().warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// What an error subscriber has heard.
pub struct Errors {
    heard: Arc<Mutex<Vec<Error>>>,
    _subscription: Subscription,
}

impl Errors {
    pub fn of(app: &AppHandle) -> Self {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let list = Arc::clone(&heard);
        Self { heard, _subscription: app.container().on_error(move |error| list.lock().unwrap().push(error.clone())) }
    }

    pub fn count(&self, kind: ProblemKind) -> usize {
        self.heard.lock().unwrap().iter().filter(|error| error.kind() == kind).count()
    }
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !holds() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}
