use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use locus::Error;
use locus::source::{Source, inspect};
use locus::store::MemoryStore;
use serde_json::Value;

use crate::app::{App, AppHandle};

/// A temporary folder.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Makes or atomically replaces a symbolic link.
    #[cfg(unix)]
    pub fn link(&self, name: &str, target: impl AsRef<Path>) {
        std::os::unix::fs::symlink(target, self.path(".link")).unwrap();
        fs::rename(self.path(".link"), self.path(name)).unwrap();
    }
}

#[track_caller]
pub fn given(source: impl Source) -> Value {
    serde_json::to_value(inspect(&source).unwrap()).unwrap()
}

#[track_caller]
pub fn refusal(source: impl Source) -> Error {
    inspect(&source).unwrap_err()
}

pub fn load(source: impl Source) -> Result<AppHandle, Error> {
    App::builder("test.sources").store(MemoryStore::new()).source(source).load()
}

#[track_caller]
pub fn assert_says(message: impl Display, words: &[&str]) {
    let message = message.to_string();
    for word in words {
        assert!(message.contains(word), "no {word:?} in: {message}");
    }
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(unit).collect()
}

/// Runs the calling test again in a process of its own, which `prepare` sets up, and there runs `body`.
pub fn in_child(prepare: impl FnOnce(&Scratch, &mut Command), body: impl FnOnce()) {
    if std::env::var_os("LOCUS_TEST_CHILD").is_some() {
        return body();
    }
    let scratch = Scratch::new();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap()]);
    command.env("LOCUS_TEST_CHILD", "1").current_dir(scratch.root());
    prepare(&scratch, &mut command);
    let output = command.output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}
