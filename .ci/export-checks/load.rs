//! Loads a bundle into the struct that `inspect --rust` wrote for it, and prints the values as JSON.

#![deny(warnings)]

mod generated;

use generated::{AppSettings, AppSettingsKey};
use locus::source::BundleSource;
use locus::store::MemoryStore;
use locus::{Value, serde_json};

fn main() -> Result<(), locus::Error> {
    let bundle = BundleSource::new(std::env::args_os().nth(1).expect("the path of a bundle"));
    let app = AppSettings::builder("check").store(MemoryStore::new()).source(bundle).load()?;
    assert!(app.container().warnings().is_empty());
    let mut values = Vec::new();
    for key in AppSettingsKey::all() {
        // Only a secret shows no value.
        let value = app.container().explain(key)?.winner().and_then(|winner| winner.value().cloned());
        values.push((key.to_string(), value.unwrap_or("<hidden>".into())));
    }
    println!("{}", serde_json::to_string(&Value::Map(values)).expect("values are JSON"));
    Ok(())
}
