//! Settings that are registered at run time.

use std::time::Duration;

use locus::store::{MemoryStore, Saved};
use locus::{BuildMode, Container, ProblemKind, Settings, Value, readonly, transient, user_default};

use crate::support::{Json, env, kinds};

enum Key {
    Timeout,
}

impl AsRef<str> for Key {
    fn as_ref(&self) -> &str {
        "server.timeout"
    }
}

fn empty() -> Container {
    Container::builder("test").store(MemoryStore::new()).load().unwrap()
}

#[test]
fn settings_register_singly_in_lists_and_on_a_condition() {
    let container = empty();
    container.register(transient::<Duration>(Key::Timeout).default("5s")).unwrap();
    container
        .register([readonly::<u8>("a").default(1), user_default::<Option<u8>>("b"), readonly::<u8>("c").when(false)])
        .unwrap();
    assert_eq!(container.keys().collect::<Vec<_>>(), ["server.timeout", "a", "b"]);
    container.set(Key::Timeout, "1m").unwrap();
    assert_eq!(container.get::<Duration>("server.timeout").unwrap(), Duration::from_secs(60));
    assert_eq!(container.get::<Value>(Key::Timeout).unwrap(), "1m".into());
    assert_eq!(container.get::<Option<u8>>("b").unwrap(), None);
}

#[test]
fn mistakes_are_errors() {
    let container = empty();
    container.register(transient::<u32>("retries").default(1)).unwrap();
    assert_eq!(
        container.get::<u32>("retires").unwrap_err().to_string(),
        "no setting has the key `retires`; did you mean `retries`?"
    );
    assert_eq!(
        container.get::<String>("retries").unwrap_err().to_string(),
        "`retries` has the type `u32`, not `String`"
    );
    assert_eq!(container.set("retries", "many").unwrap_err().kind(), ProblemKind::WrongType);
    assert_eq!(container.setting::<bool>("retries").set(true).unwrap_err().kind(), ProblemKind::WrongType);
    for (registration, kind) in [
        (readonly::<u8>("retries"), ProblemKind::DuplicateKey),
        (readonly::<u8>("fine"), ProblemKind::DuplicateKey),
        (readonly::<u8>("x").alias("fine"), ProblemKind::DuplicateKey),
        (readonly::<u8>(""), ProblemKind::Invalid),
        (readonly::<u8>("x").default(300), ProblemKind::WrongType),
        (readonly::<u8>("x").release_locked(BuildMode::Debug), ProblemKind::Invalid),
        (readonly::<String>("x").range(0..5), ProblemKind::Invalid),
        (readonly::<u8>("x").validate(|_: &bool| Err("no")), ProblemKind::Invalid),
    ] {
        assert_eq!(kinds(&container.register([readonly::<u8>("fine"), registration]).unwrap_err()), [kind]);
        assert!(!container.contains("fine"), "a list registers whole or not at all");
    }
}

#[test]
fn a_setting_with_no_default_waits_for_a_source() {
    let container = empty();
    container.register(user_default::<u8>("size")).unwrap();
    for error in [container.get::<u8>("size").unwrap_err(), container.set("size", 1).unwrap_err()] {
        assert_eq!(error.to_string(), "`size` has no default yet: it is waiting for a source to give one");
    }
    container.read([Json::new(r#"{"size": 4}"#)], |_| {}).wait().unwrap();
    assert_eq!(container.get::<u8>("size").unwrap(), 4);
}

#[test]
fn a_late_key_picks_up_what_sources_and_the_store_gave() {
    let file = Json::new(r#"{"db": {"poolSize": 2, "hosts": {"A": 1}, "bad": "x"}, "name": "file"}"#);
    let store = MemoryStore::from(Saved::from_iter([("name", "saved")]));
    let container =
        Container::builder("test").source(file).overriding(env([("APP_DB_PORT", "7")])).store(store).load().unwrap();
    assert_eq!(container.warnings().len(), 5);
    container.register(readonly::<u8>("db.pool_size")).unwrap();
    container
        .register([readonly::<Value>("db.hosts"), readonly::<u8>("db.port"), user_default::<String>("name")])
        .unwrap();
    assert_eq!(container.get::<u8>("db.pool_size").unwrap() + container.get::<u8>("db.port").unwrap(), 9);
    assert_eq!(container.get::<Value>("db.hosts").unwrap().get("A"), Some(&1.into()));
    assert_eq!(container.get::<String>("name").unwrap(), "saved");
    assert_eq!(container.origin("db.pool_size").unwrap().to_string(), "app.json:1:21");

    assert_eq!(container.register(readonly::<u8>("db.bad")).unwrap_err().kind(), ProblemKind::WrongType);
    assert_eq!(container.register(readonly::<u8>("db_port")).unwrap_err().kind(), ProblemKind::DuplicateKey);
    assert_eq!(container.warnings().iter().map(|warning| warning.key().unwrap()).collect::<Vec<_>>(), ["db.bad"]);
}

#[test]
fn several_structs_share_one_container() {
    #[derive(Settings)]
    struct Window {
        #[setting(persistence = "user_defaults", default = 640)]
        width: u32,
    }
    #[derive(Settings)]
    #[settings(validate = named)]
    struct Plugin {
        #[setting(key = "plugin.name", persistence = "transient")]
        name: String,
    }
    fn named(plugin: &Plugin) -> Result<(), &'static str> {
        if plugin.name.is_empty() { Err("it needs a name") } else { Ok(()) }
    }
    let container = empty();
    let window = container.register_struct::<Window>().unwrap();
    assert_eq!(container.register_struct::<Window>().unwrap_err().kind(), ProblemKind::DuplicateKey);
    assert_eq!(container.register_struct::<Plugin>().unwrap_err().kind(), ProblemKind::Missing);
    assert!(container.handle::<Plugin>().is_err());

    container.read([Json::new(r#"{"plugin": {"name": "spell"}}"#)], |_| {}).wait().unwrap();
    let plugin = container.register_struct::<Plugin>().unwrap();
    container.handle::<Window>().unwrap().set_width(800).unwrap();
    assert_eq!((window.width(), plugin.snapshot().name.as_str()), (800, "spell"));
    assert_eq!(plugin.set_name("").unwrap_err().kind(), ProblemKind::Invalid);
}

#[test]
fn a_late_key_or_alias_cannot_be_an_earlier_alias() {
    let store = locus::store::MemoryStore::new();
    let container = Container::builder("test").store(store).load().unwrap();
    container.register(user_default::<u8>("size").default(1).alias("old")).unwrap();
    for late in [user_default::<u8>("old"), user_default::<u8>("other").alias("old")] {
        assert_eq!(container.register(late).unwrap_err().kind(), ProblemKind::DuplicateKey);
    }
}
