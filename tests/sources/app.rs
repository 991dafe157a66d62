//! The settings that the sources are tried on.

use std::collections::BTreeMap;
use std::time::Duration;

use locus::Settings;
use serde_json::{Value, json};

#[derive(Settings)]
pub struct App {
    #[setting(default)]
    name: String,
    #[setting(default)]
    pin: String,
    #[setting(default = 80)]
    port: u16,
    #[setting(default = 3, range = 0..=10)]
    retries: u8,
    #[setting(default = 0)]
    max_id: u64,
    #[setting(default = 0.5)]
    ratio: f64,
    #[setting(default = false)]
    verbose: bool,
    #[setting(default = "30s")]
    timeout: Duration,
    #[setting(default)]
    tags: Vec<String>,
    #[setting(default)]
    hosts: BTreeMap<String, String>,
    proxy: Option<String>,
    #[setting(default, secret)]
    token: String,
    #[setting(default = 1, alias = "threads")]
    workers: u32,
    #[setting(nested)]
    db: Database,
}

#[derive(Settings)]
pub struct Database {
    #[setting(default = 4)]
    pool_size: u32,
    #[setting(default)]
    url: String,
}

/// What each getter returns, by key. The timeout is in seconds.
pub fn values(app: &AppHandle) -> Value {
    json!({
        "name": *app.name(),
        "pin": *app.pin(),
        "port": app.port(),
        "retries": app.retries(),
        "max_id": app.max_id(),
        "ratio": app.ratio(),
        "verbose": app.verbose(),
        "timeout": app.timeout().as_secs_f64(),
        "tags": *app.tags(),
        "hosts": *app.hosts(),
        "proxy": *app.proxy(),
        "token": *app.token(),
        "workers": app.workers(),
        "db.pool_size": app.db().pool_size(),
        "db.url": *app.db().url(),
    })
}

pub fn warnings(app: &AppHandle) -> Vec<String> {
    app.container().warnings().iter().map(ToString::to_string).collect()
}

/// Everything that could end up in a log.
pub fn printed(outcome: &Result<AppHandle, locus::Error>) -> String {
    let app = match outcome {
        Ok(app) => app,
        Err(error) => return format!("{error}\n{:?}", error.problems()),
    };
    let mut all = format!("{app:?}\n{:?}\n{:?}", app.container(), app.container().warnings());
    for key in values(app).as_object().unwrap().keys() {
        let explanation = app.container().explain(key.as_str()).unwrap();
        all += &format!("\n{explanation}\n{explanation:?}");
    }
    all
}
