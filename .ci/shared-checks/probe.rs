//! Loads a struct as a user's program would, and prints the outcome as JSON for `check.py`.

#[path = "../../tests/sources/app.rs"]
mod app;

use locus::Settings;
use locus::source::{BundleSource, EnvSource, FileSource, JsonSource, Source};
use locus::store::MemoryStore;
use serde_json::{Value, json};

/// The settings of the Swift library's tests.
#[derive(Settings)]
struct Swift {
    name: Option<String>,
    enabled: Option<bool>,
    slider: Option<f64>,
    #[setting(key = "DebugName")]
    debug_name: Option<String>,
    #[setting(key = "DebugEnabled")]
    debug_enabled: Option<bool>,
    #[setting(key = "DebugSlider")]
    debug_slider: Option<f64>,
    #[setting(key = "jsonUrl")]
    json_url: Option<String>,
    #[setting(key = "jsonNumber")]
    json_number: Option<u32>,
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["case"] => case(None),
        ["case", file] => case(Some(file)),
        ["bundle", path] => swift(BundleSource::new(path)),
        ["url", url] => swift(JsonSource::new(*url)),
        _ => panic!("usage: probe case [FILE] | bundle PATH | url URL"),
    };
    println!("{outcome}");
}

fn case(file: Option<&str>) -> Value {
    let mut builder = app::App::builder("probe").store(MemoryStore::new());
    if let Some(file) = file {
        builder = builder.source(FileSource::new(file));
    }
    let outcome = builder.source(EnvSource::new("APP")).load();
    let printed = app::printed(&outcome);
    match outcome {
        Ok(app) => json!({"values": app::values(&app), "warnings": app::warnings(&app), "printed": printed}),
        Err(error) => json!({"error": error.to_string(), "printed": printed}),
    }
}

fn swift(source: impl Source) -> Value {
    match Swift::builder("probe").store(MemoryStore::new()).source(source).load() {
        Ok(swift) => json!({"values": {
            "name": *swift.name(),
            "enabled": swift.enabled(),
            "slider": swift.slider(),
            "DebugName": *swift.debug_name(),
            "DebugEnabled": swift.debug_enabled(),
            "DebugSlider": swift.debug_slider(),
            "jsonUrl": *swift.json_url(),
            "jsonNumber": swift.json_number(),
        }}),
        Err(error) => json!({"error": error.to_string()}),
    }
}
