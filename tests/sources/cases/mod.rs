//! Inputs that trip settings libraries, each with its right result.

mod environment;
mod errors;
mod keys;
mod saved_files;
mod types;

use locus::source::{EnvSource, FileSource};
use locus::store::MemoryStore;
use serde_json::Value;

use crate::app::{App, AppHandle, printed, values, warnings};
use crate::support::{Scratch, assert_says};

/// The result of loading a file, and then the variables that start with `APP_`.
struct Outcome(Result<AppHandle, locus::Error>);

fn file(name: &str, content: impl AsRef<[u8]>) -> Outcome {
    both(name, content, &[])
}

fn env(name: &str, value: &str) -> Outcome {
    let variables = EnvSource::new("APP").variables([(name, value)]);
    Outcome(App::builder("test").store(MemoryStore::new()).source(variables).load())
}

fn both(name: &str, content: impl AsRef<[u8]>, variables: &[(&str, &str)]) -> Outcome {
    let scratch = Scratch::new();
    let builder = App::builder("test").store(MemoryStore::new()).source(FileSource::new(scratch.write(name, content)));
    Outcome(builder.source(EnvSource::new("APP").variables(variables.iter().copied())).load())
}

impl Outcome {
    /// It loads, with these values and no warning.
    #[track_caller]
    fn gives(&self, expected: Value) -> &Self {
        assert_eq!(warnings(self.with(expected)), [""; 0]);
        self
    }

    /// It loads, with these values and with warnings that hold these words.
    #[track_caller]
    fn warns(&self, expected: Value, words: &[&str]) -> &Self {
        assert_says(warnings(self.with(expected)).join("\n"), words);
        self
    }

    #[track_caller]
    fn fails(&self, words: &[&str]) -> &Self {
        assert_says(self.0.as_ref().unwrap_err(), words);
        self
    }

    #[track_caller]
    fn hides(&self, secret: &str) {
        let printed = printed(&self.0);
        assert!(!printed.contains(secret), "{printed}");
    }

    #[track_caller]
    fn with(&self, expected: Value) -> &AppHandle {
        let app = self.0.as_ref().unwrap();
        let values = values(app);
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&values[key], value, "{key}");
        }
        app
    }
}
