//! A service that changes its behaviour as its file is edited.
//!
//! ```text
//! cargo run --example service --features watch -- [FILE]
//! ```
//!
//! With no `FILE` it writes one to a temporary folder. Edit and save it while the service runs: a
//! good edit applies at once, a bad one is reported and changes nothing, and `running = false`
//! ends the service.

use std::error::Error;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use locus::Settings;
use locus::source::{EnvSource, FileSource};
use locus::store::MemoryStore;

const STARTER: &str = "greeting = hello\nrepeat = 1\ninterval = 2s\nrunning = true\n";

#[derive(Settings)]
struct Service {
    /// What to say.
    #[setting(default = "hello")]
    greeting: String,
    /// How many times to say it on each line.
    #[setting(default = 1, range = 1..=5)]
    repeat: usize,
    /// The pause between lines.
    #[setting(default = "2s")]
    interval: Duration,
    /// Whether to go on.
    #[setting(default = true)]
    running: bool,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = match std::env::args_os().nth(1) {
        Some(path) => PathBuf::from(path),
        None => {
            let path = folder.path().join("service.ini");
            std::fs::write(&path, STARTER)?;
            path
        }
    };

    let service = Service::builder("com.example.service")
        .store(MemoryStore::new())
        .source(FileSource::new(&path))
        .overriding(EnvSource::new("SERVICE"))
        .watch()
        .load()?;
    println!("following {}", path.display());

    // Each subscription lasts until it is dropped.
    let (wake, woken) = mpsc::channel();
    let _changes = service.container().subscribe(move |_| _ = wake.send(()));
    let _greetings = service.on_greeting_change(|greeting| println!("the greeting is now {greeting:?}"));
    let _errors = service.container().on_error(|error| eprintln!("keeping the last good values: {error}"));

    loop {
        // A snapshot is wholly before or wholly after an edit, so its fields belong together.
        let now = service.snapshot();
        if !now.running {
            return Ok(());
        }
        println!("{}", vec![now.greeting.as_str(); now.repeat].join(" "));
        if woken.recv_timeout(now.interval).is_ok() {
            woken.try_iter().for_each(drop);
        }
    }
}
