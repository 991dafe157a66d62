//! Prints the defaults of a Settings.bundle, or the values of a settings file, as one JSON object.
//!
//! ```text
//! cargo run --example inspect -- PATH
//! cargo run --example inspect -- --rust PATH    # a struct for the bundle instead
//! ```

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use locus::export::struct_for_bundle;
use locus::source::{BundleSource, FileSource, FolderSource, Source, inspect};
use locus::{Value, serde_json};

const USAGE: &str = "usage: inspect [--folder | --rust] PATH

PATH is a Settings.bundle, or a TOML, JSON, YAML, plist, INI or .env file.
  --folder  PATH is a folder with one file per key
  --rust    PATH is a Settings.bundle: print a struct that loads it";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // Unlike `eprintln!`, this does not panic on a closed pipe.
            let _ = writeln!(io::stderr(), "{error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let source: Box<dyn Source> = match &arguments[..] {
        [flag] if flag == "--help" || flag == "-h" => return print(USAGE),
        [flag, path] if flag == "--rust" => return print(struct_for_bundle(&BundleSource::new(path))?.trim_end()),
        [flag, path] if flag == "--folder" => Box::new(FolderSource::new(path)),
        [path] if path.to_string_lossy().starts_with("--") => return Err(USAGE.into()),
        [path] if is_bundle(path) => Box::new(BundleSource::new(path)),
        [path] => Box::new(FileSource::new(path)),
        _ => return Err(USAGE.into()),
    };
    print(&serde_json::to_string_pretty(&for_json(inspect(&source)?))?)
}

fn is_bundle(path: &Path) -> bool {
    path.is_dir() || path.extension().is_some_and(|extension| extension == "bundle")
}

/// JSON has no infinity or NaN. They become text, as `null` would say that there is no value.
fn for_json(value: Value) -> Value {
    match value {
        Value::Float(number) if !number.is_finite() => number.to_string().into(),
        Value::List(items) => Value::List(items.into_iter().map(for_json).collect()),
        Value::Map(entries) => Value::Map(entries.into_iter().map(|(key, value)| (key, for_json(value))).collect()),
        other => other,
    }
}

fn print(text: &str) -> Result<(), Box<dyn Error>> {
    match writeln!(io::stdout(), "{text}") {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}
