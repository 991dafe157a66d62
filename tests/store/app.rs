//! The file store as an app sees it, through its settings.

use std::collections::BTreeMap;
use std::fs;
use std::time::{Duration, SystemTime};

use locus::store::{FileStore, Saved};
use locus::{Builder, ProblemKind, Settings};

use crate::support::{EXTENSIONS, Place, load, set};

#[derive(Settings)]
pub struct App {
    #[setting(persistence = "user_defaults", default = "light")]
    theme: String,
    #[setting(persistence = "user_defaults", default = 0)]
    count: u32,
    #[setting(key = "server.port", persistence = "user_defaults", default = 80)]
    port: u16,
}

pub fn builder(store: FileStore) -> Builder<App> {
    App::builder("com.example.app").store(store)
}

#[test]
fn awkward_types_survive_a_restart_in_every_format() {
    type Table = BTreeMap<String, Vec<Option<Option<u128>>>>;
    #[derive(Settings)]
    struct Awkward {
        #[setting(persistence = "user_defaults", default = "proxy")]
        proxy: Option<String>,
        #[setting(persistence = "user_defaults", default)]
        table: Table,
        #[setting(persistence = "user_defaults", default)]
        ratio: f32,
        #[setting(persistence = "user_defaults", default)]
        wait: Duration,
        #[setting(persistence = "user_defaults")]
        seen: Option<SystemTime>,
    }
    let items = vec![None, Some(None), Some(Some(u128::MAX)), Some(Some(1 << 100))];
    let table: Table = ["$some", "$locus.null", "a.b", "\0", ""].map(|key| (key.to_owned(), items.clone())).into();
    let (wait, seen) = (Duration::new(5, 1), SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000, 100));
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        let start = || Awkward::builder("com.example.app").store(place.store()).load().unwrap();
        let app = start();
        app.set_proxy(None).unwrap();
        app.set_table(table.clone()).unwrap();
        app.set_ratio(f32::NEG_INFINITY).unwrap();
        app.set_wait(wait).unwrap();
        app.set_seen(seen).unwrap();
        let app = start();
        assert_eq!((&*app.proxy(), &*app.table(), &*app.seen()), (&None, &table, &Some(seen)), "{extension}");
        assert_eq!((app.ratio(), app.wait()), (f32::NEG_INFINITY, wait), "{extension}");
    }
}

#[test]
fn one_bad_value_costs_its_own_key_and_stays_until_it_is_set() {
    let place = Place::with("json", r#"{"count": "many", "theme": "dark", "newer": 1}"#);
    let app = builder(place.store()).load().unwrap();
    assert_eq!((app.count(), app.theme().as_str()), (0, "dark"));
    assert_eq!(app.container().warnings().iter().map(|warning| warning.key()).collect::<Vec<_>>(), [Some("count")]);
    app.set_theme("blue").unwrap();
    assert_eq!(place.get("count"), Some("many".into()));
    app.set_count(1).unwrap();
    assert_eq!(place.text(), r#"{"count": 1, "theme": "blue", "newer": 1}"#);
    assert!(app.container().warnings().is_empty());
}

#[test]
fn a_broken_file_gives_a_warning_with_the_cause_and_the_new_name() {
    let place = Place::with("json", b"{\n\"theme\": \"caf\xe9 secret\"}");
    let warnings = builder(place.store()).load().unwrap().container().warnings();
    let text = warnings[0].to_string();
    assert!(["app.json:2", "UTF-8", "app.json.broken"].iter().all(|part| text.contains(part)), "{text}");
    assert!(!text.contains("secret"), "{text}");
}

#[test]
fn a_half_written_edit_while_running_is_an_error_and_is_left_alone() {
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        let app = builder(place.store()).load().unwrap();
        app.set_theme("dark").unwrap();
        for half in ["", "{\"theme\": "] {
            fs::write(&place.path, half).unwrap();
            assert_eq!(app.container().reload().unwrap_err().kind(), ProblemKind::Syntax);
            assert_eq!((app.theme().as_str(), place.text().as_str(), place.names().len()), ("dark", half, 1));
        }
        app.set_count(1).unwrap();
        assert_eq!((place.get("theme"), place.get("count")), (Some("dark".into()), Some(1.into())));
        assert!(app.container().warnings()[0].to_string().contains("set aside"));
    }
}

#[test]
fn migrations_run_together_or_not_at_all_and_then_never_again() {
    let rename = |saved: &mut Saved| {
        saved.rename("colours", "theme");
        Ok(())
    };
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        set(&place.store(), "colours", "dark").unwrap();
        let before = place.text();
        let start = || builder(place.store()).migration(1, rename);

        let error = start().migration(2, |_| Err("no".into())).load().unwrap_err();
        assert_eq!((error.kind(), &place.text(), place.names().len()), (ProblemKind::Migration, &before, 1));

        assert_eq!(start().migration(2, |_| Ok(())).load().unwrap().theme(), "dark");
        assert_eq!(place.read(&format!("app.{extension}.v0")), before.as_bytes());
        assert_eq!(start().migration(2, |_| Err("ran twice".into())).load().unwrap().theme(), "dark");
        assert_eq!((load(&place.store()).unwrap().version(), place.names().len()), (2, 2));
    }
}

#[cfg(feature = "toml")]
#[test]
fn a_setting_in_a_section_is_set_reset_and_set_again_in_that_section() {
    let place = Place::with("toml", "# mine\n[server]\nport = 81 # why\n");
    let app = builder(place.store()).load().unwrap();
    assert_eq!(app.port(), 81);
    app.container().reset_all().unwrap();
    app.set_port(82).unwrap();
    app.set_port(83).unwrap();
    assert_eq!(place.text(), "# mine\n[server]\nport = 83\n# why\n");
}
