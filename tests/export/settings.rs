//! The settings that are exported: a usual app's, and some that are as awkward as can be.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::{Duration, SystemTime};

use locus::source::EnvSource;
use locus::store::MemoryStore;
use locus::{BuildMode, Builder, Container, Secret, Settings, Value, readonly, user_default};
use serde::{Deserialize, Serialize};

/// A small mail client.
#[derive(Settings)]
pub struct App {
    /// The colours of the window.
    #[setting(persistence = "user_defaults", default = "light", alias = "look.skin")]
    theme: Theme,
    /// Play a sound for new mail.
    ///
    /// See also `volume`.
    #[setting(persistence = "user_defaults", default = true)]
    sounds: bool,
    #[setting(persistence = "user_defaults", default = 7, range = 0..=10)]
    volume: u8,
    #[setting(persistence = "user_defaults", default = 1.0, range = 0.5..2.0)]
    zoom: f64,
    #[setting(persistence = "transient", default = false)]
    offline: bool,
    #[setting(persistence = "user_defaults", default = ["inbox", "sent"])]
    folders: Vec<String>,
    #[setting(default = 3, deprecated = "it is chosen for you")]
    threads: u8,
    /// How to reach the mail server.
    #[setting(nested)]
    server: Server,
    #[setting(nested)]
    debug: Diagnostics,
}

#[derive(Settings)]
pub struct Server {
    /// Its name or address.
    #[setting(persistence = "user_defaults", env = "MAIL_HOST")]
    host: String,
    #[setting(persistence = "user_defaults", default = 993, range = 1..=65535)]
    port: u16,
    #[setting(default = "90s", range = "1s"..="5m")]
    timeout: Duration,
    #[setting(persistence = "user_defaults", default = "hunter2")]
    password: Secret<String>,
    proxy: Option<Proxy>,
    #[setting(default)]
    mirrors: BTreeMap<String, Proxy>,
}

/// For developers.
#[derive(Settings)]
pub struct Diagnostics {
    #[setting(persistence = "user_defaults", release_locked)]
    trace: Option<bool>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Theme {
    Light,
    #[serde(alias = "black")]
    Dark,
    HighContrast,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Proxy {
    address: SocketAddr,
    #[serde(alias = "login")]
    auth: Auth,
    #[serde(default)]
    weight: u8,
    note: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Auth {
    None,
    Basic { user: String, realm: Option<String> },
}

pub fn app() -> Builder<App> {
    let environment = EnvSource::new("MAIL").variables::<&str, &str>([]);
    App::builder("com.example.mail").store(MemoryStore::new()).build_mode(BuildMode::Debug).overriding(environment)
}

pub const ODD_TEXT: &str = "a\"b'c\\d ${HOME} $USER `x` # ; | */ <i>&amp;\nkey = 1";

pub fn odd() -> Builder {
    let doc =
        "first | `a|b` */ <b>x</b> [l](u)\nevil = 1\r# evil = 2\u{2028}evil: 3\u{85}\u{1b}[2J\n\n- lone ` tick \\";
    let proxy = Proxy { address: ([10, 0, 0, 1], 80).into(), auth: Auth::None, weight: 2, note: None };
    Container::builder("odd\napp").store(MemoryStore::new()).register([
        user_default::<String>("text").default(ODD_TEXT).doc(doc),
        user_default::<String>("shell").default(" ${HOME} `x` \\| # y"),
        user_default::<String>("dollar").default("${HOME} # y"),
        user_default::<String>("empty").default(""),
        user_default::<String>("zeros").default("007"),
        user_default::<String>("control").default("a\0\u{1b}\u{2028}"),
        user_default::<bool>("two words.a/b~c%").default(true),
        readonly::<u8>("größe").default(1),
        readonly::<u8>("no").default(2),
        readonly::<u8>("#a=b|`").default(3),
        readonly::<u8>("a..c.").default(4),
        readonly::<bool>("log").default(true),
        readonly::<String>("log.level").default("info"),
        readonly::<BTreeMap<String, u8>>("limits").default(BTreeMap::from([("a.b", 1)])),
        readonly::<u8>("limits.most").default(5),
        user_default::<u64>("huge").default(u64::MAX),
        user_default::<f64>("endless").default(f64::INFINITY),
        user_default::<Option<String>>("nothing"),
        user_default::<Option<Theme>>("no_theme"),
        readonly::<Vec<Option<u8>>>("holes").default([Some(1), None]),
        readonly::<Vec<String>>("commas").default(["a,b", "it's"]),
        readonly::<(u8, char)>("pair").default((1, 'x')),
        readonly::<BTreeMap<(u8, u8), bool>>("grid").default(BTreeMap::from([((1, 2), true)])),
        readonly::<SystemTime>("since").default("2026-04-03"),
        readonly::<Proxy>("proxy").default(proxy),
    ])
}

/// The values in force of all the settings in `keys`.
pub fn values(container: &Container, keys: &[String]) -> Vec<Option<Value>> {
    keys.iter().map(|key| container.explain(key).unwrap().winner().unwrap().value().cloned()).collect()
}

pub fn odd_keys() -> Vec<String> {
    let keys = "text shell dollar empty zeros control größe no #a=b|` a..c. log log.level limits limits.most huge \
                endless nothing no_theme holes commas pair grid since proxy";
    keys.split(' ').chain(["two words.a/b~c%"]).map(Into::into).collect()
}

pub fn app_keys() -> Vec<String> {
    AppKey::all().iter().map(ToString::to_string).collect()
}
