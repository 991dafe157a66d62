//! The work: 100 settings in a TOML file, 10 of them also in the environment, and how each crate loads them.

use std::path::{Path, PathBuf};

use figment::providers::{Env, Format, Toml};
use locus::source::{EnvSource, FileSource};
use serde::{Deserialize, Serialize};

use crate::Result;

pub const APP_ID: &str = "com.example.bench";

// Every crate fills the same structs. Only Locus checks ranges, and here confique looks up only the
// ten variables that are set.
macro_rules! settings {
    ($($field:ident $section:ident $variable:tt $number:tt,)*) => {
        #[derive(locus::Settings, confique::Config, Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
        pub struct App {
            $(
                #[setting(nested)]
                #[config(nested)]
                pub $field: $section,
            )*
        }

        $(
            #[derive(locus::Settings, confique::Config, Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
            pub struct $section {
                #[setting(range = 1..=65535)]
                #[config(env = $variable)]
                pub port: u32,
                #[setting(persistence = "transient", range = 0..=1000)]
                pub retries: u32,
                pub enabled: bool,
                pub verbose: bool,
                #[setting(persistence = "transient")]
                pub host: String,
                pub name: String,
                #[setting(range = 0.0..=1.0)]
                pub ratio: f64,
                pub weight: f64,
                #[setting(persistence = "user_defaults")]
                pub limit: u64,
                pub size: u64,
            }
        )*

        /// What the file says.
        pub fn in_file() -> App {
            App {
                $($field: $section {
                    port: 8000 + $number,
                    retries: 3 + $number,
                    enabled: $number % 2 == 0,
                    verbose: $number % 3 == 0,
                    host: format!("host-{}.example.com", $number),
                    name: format!("service {}", $number),
                    ratio: f64::from($number) / 16.0,
                    weight: f64::from($number) + 1.5,
                    limit: 5_000_000_000 + $number,
                    size: 4096 + $number,
                },)*
            }
        }

        /// What the file and the environment say together.
        pub fn in_force() -> App {
            let mut app = in_file();
            $(app.$field.port = 9000 + $number;)*
            app
        }

        pub fn variables() -> Vec<(&'static str, String)> {
            let app = in_force();
            vec![$(($variable, app.$field.port.to_string())),*]
        }
    };
}

settings! {
    api Api "APP_API_PORT" 1,
    auth Auth "APP_AUTH_PORT" 2,
    cache Cache "APP_CACHE_PORT" 3,
    db Db "APP_DB_PORT" 4,
    log Log "APP_LOG_PORT" 5,
    mail Mail "APP_MAIL_PORT" 6,
    metrics Metrics "APP_METRICS_PORT" 7,
    queue Queue "APP_QUEUE_PORT" 8,
    search Search "APP_SEARCH_PORT" 9,
    storage Storage "APP_STORAGE_PORT" 10,
}

pub fn write_file(folder: &Path) -> Result<PathBuf> {
    let file = folder.join("app.toml");
    std::fs::write(&file, toml::to_string(&in_file())?)?;
    Ok(file)
}

/// With the default store, which `app_id` names.
pub fn builder(app_id: &str, file: &Path) -> locus::Builder<App> {
    <App as locus::Settings>::builder(app_id).source(FileSource::new(file)).overriding(EnvSource::new("APP"))
}

pub fn locus(app_id: &str, file: &Path) -> Result<AppHandle> {
    Ok(builder(app_id, file).load()?)
}

pub fn confique(file: &Path) -> Result<App> {
    Ok(<App as confique::Config>::builder().env().file(file).load()?)
}

pub fn config(file: &Path) -> Result<config::Config> {
    let environment = config::Environment::with_prefix("APP").separator("_");
    Ok(config::Config::builder().add_source(config::File::from(file)).add_source(environment).build()?)
}

pub fn figment(file: &Path) -> figment::Figment {
    figment::Figment::from(Toml::file_exact(file)).merge(Env::prefixed("APP_").split("_"))
}

pub fn bare(file: &Path) -> Result<App> {
    Ok(toml::from_str(&std::fs::read_to_string(file)?)?)
}
