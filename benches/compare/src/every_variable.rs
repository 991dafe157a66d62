//! The work's settings for confique, such that the environment may give any of them.
//!
//! The other crates take any variable with the prefix. confique takes only those that are named.

use std::path::Path;

use confique::Config;
use serde::Serialize;

use crate::Result;

macro_rules! settings {
    ($($field:ident $section:ident $port:tt $retries:tt $enabled:tt $verbose:tt $host:tt
        $name:tt $ratio:tt $weight:tt $limit:tt $size:tt,)*) => {
        #[derive(Config, Serialize)]
        pub struct App {
            $(#[config(nested)] $field: $section,)*
        }

        $(
            #[derive(Config, Serialize)]
            pub struct $section {
                #[config(env = $port)] port: u32,
                #[config(env = $retries)] retries: u32,
                #[config(env = $enabled)] enabled: bool,
                #[config(env = $verbose)] verbose: bool,
                #[config(env = $host)] host: String,
                #[config(env = $name)] name: String,
                #[config(env = $ratio)] ratio: f64,
                #[config(env = $weight)] weight: f64,
                #[config(env = $limit)] limit: u64,
                #[config(env = $size)] size: u64,
            }
        )*
    };
}

settings! {
    api Api "APP_API_PORT" "APP_API_RETRIES" "APP_API_ENABLED"
        "APP_API_VERBOSE" "APP_API_HOST" "APP_API_NAME" "APP_API_RATIO"
        "APP_API_WEIGHT" "APP_API_LIMIT" "APP_API_SIZE",
    auth Auth "APP_AUTH_PORT" "APP_AUTH_RETRIES" "APP_AUTH_ENABLED"
        "APP_AUTH_VERBOSE" "APP_AUTH_HOST" "APP_AUTH_NAME" "APP_AUTH_RATIO"
        "APP_AUTH_WEIGHT" "APP_AUTH_LIMIT" "APP_AUTH_SIZE",
    cache Cache "APP_CACHE_PORT" "APP_CACHE_RETRIES" "APP_CACHE_ENABLED"
        "APP_CACHE_VERBOSE" "APP_CACHE_HOST" "APP_CACHE_NAME" "APP_CACHE_RATIO"
        "APP_CACHE_WEIGHT" "APP_CACHE_LIMIT" "APP_CACHE_SIZE",
    db Db "APP_DB_PORT" "APP_DB_RETRIES" "APP_DB_ENABLED"
        "APP_DB_VERBOSE" "APP_DB_HOST" "APP_DB_NAME" "APP_DB_RATIO"
        "APP_DB_WEIGHT" "APP_DB_LIMIT" "APP_DB_SIZE",
    log Log "APP_LOG_PORT" "APP_LOG_RETRIES" "APP_LOG_ENABLED"
        "APP_LOG_VERBOSE" "APP_LOG_HOST" "APP_LOG_NAME" "APP_LOG_RATIO"
        "APP_LOG_WEIGHT" "APP_LOG_LIMIT" "APP_LOG_SIZE",
    mail Mail "APP_MAIL_PORT" "APP_MAIL_RETRIES" "APP_MAIL_ENABLED"
        "APP_MAIL_VERBOSE" "APP_MAIL_HOST" "APP_MAIL_NAME" "APP_MAIL_RATIO"
        "APP_MAIL_WEIGHT" "APP_MAIL_LIMIT" "APP_MAIL_SIZE",
    metrics Metrics "APP_METRICS_PORT" "APP_METRICS_RETRIES" "APP_METRICS_ENABLED"
        "APP_METRICS_VERBOSE" "APP_METRICS_HOST" "APP_METRICS_NAME" "APP_METRICS_RATIO"
        "APP_METRICS_WEIGHT" "APP_METRICS_LIMIT" "APP_METRICS_SIZE",
    queue Queue "APP_QUEUE_PORT" "APP_QUEUE_RETRIES" "APP_QUEUE_ENABLED"
        "APP_QUEUE_VERBOSE" "APP_QUEUE_HOST" "APP_QUEUE_NAME" "APP_QUEUE_RATIO"
        "APP_QUEUE_WEIGHT" "APP_QUEUE_LIMIT" "APP_QUEUE_SIZE",
    search Search "APP_SEARCH_PORT" "APP_SEARCH_RETRIES" "APP_SEARCH_ENABLED"
        "APP_SEARCH_VERBOSE" "APP_SEARCH_HOST" "APP_SEARCH_NAME" "APP_SEARCH_RATIO"
        "APP_SEARCH_WEIGHT" "APP_SEARCH_LIMIT" "APP_SEARCH_SIZE",
    storage Storage "APP_STORAGE_PORT" "APP_STORAGE_RETRIES" "APP_STORAGE_ENABLED"
        "APP_STORAGE_VERBOSE" "APP_STORAGE_HOST" "APP_STORAGE_NAME" "APP_STORAGE_RATIO"
        "APP_STORAGE_WEIGHT" "APP_STORAGE_LIMIT" "APP_STORAGE_SIZE",
}

pub fn confique(file: &Path) -> Result<App> {
    Ok(App::builder().env().file(file).load()?)
}
