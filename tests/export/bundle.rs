use std::fs;
use std::path::Path;
use std::time::Duration;

use locus::export::Exporter;
use locus::source::{BundleSource, TextSource};
use locus::store::MemoryStore;
use locus::{BuildMode, Container, ProblemKind, Registration, Settings, user_default};
use tempfile::{TempDir, tempdir};

use crate::settings::{app, app_keys, odd, odd_keys, values};
use crate::{assert_golden, exporter};

fn exported(exporter: Exporter) -> TempDir {
    let dir = tempdir().unwrap();
    exporter.bundle(dir.path()).unwrap();
    dir
}

fn files(dir: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        dir.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn from_bundle(container: &Container, keys: &[String]) -> Vec<String> {
    let given = |key: &&String| container.explain(key).unwrap().winner().unwrap().origin().name().ends_with(".plist");
    keys.iter().filter(given).cloned().collect()
}

/// The last row of the root pane, as the `plist` crate reads it.
fn row(setting: Registration) -> serde_json::Value {
    let pane: serde_json::Value =
        to_json(plist::Value::from_file(exported(exporter(setting)).path().join("Root.plist")).unwrap());
    pane["PreferenceSpecifiers"].as_array().unwrap().last().cloned().unwrap_or_default()
}

fn to_json(value: plist::Value) -> serde_json::Value {
    match value {
        plist::Value::Array(items) => items.into_iter().map(to_json).collect(),
        plist::Value::Dictionary(entries) => entries.into_iter().map(|(key, value)| (key, to_json(value))).collect(),
        plist::Value::Boolean(flag) => flag.into(),
        plist::Value::Integer(whole) => whole.as_signed().into(),
        plist::Value::Real(real) => real.into(),
        other => other.into_string().into(),
    }
}

#[test]
fn bundles_match_their_golden_files() {
    let app = (Exporter::from_builder(&app()), "App", &["Debug.plist", "Root.plist", "Server.plist"][..]);
    for (exporter, name, panes) in [app, (Exporter::from_builder(&odd()), "Odd", &["Root.plist"])] {
        let dir = exported(exporter);
        assert_eq!(files(dir.path()), panes);
        for pane in panes {
            let text = fs::read_to_string(dir.path().join(pane)).unwrap();
            assert!(!text.contains("hunter2"));
            assert_golden(&format!("{name}.bundle/{pane}"), &text);
        }
    }
}

#[test]
fn a_bundle_reads_back_to_the_same_defaults() {
    let with_host = || app().source(TextSource::new("host.json", r#"{"server.host": "h"}"#));
    let dir = exported(Exporter::from_builder(&app()));
    let loaded = with_host().source(BundleSource::new(dir.path())).load().unwrap();
    assert_eq!(values(loaded.container(), &app_keys()), values(with_host().load().unwrap().container(), &app_keys()));
    assert_eq!(from_bundle(loaded.container(), &app_keys()), ["theme", "sounds", "volume", "zoom", "server.port"]);
    assert!(loaded.container().warnings().is_empty());

    let dir = exported(Exporter::from_builder(&odd()));
    let loaded = odd().source(BundleSource::new(dir.path())).load().unwrap();
    assert_eq!(values(&loaded, &odd_keys()), values(&odd().load().unwrap(), &odd_keys()));
    let given = ["text", "shell", "dollar", "empty", "zeros", "huge", "endless", "two words.a/b~c%"];
    assert_eq!(from_bundle(&loaded, &odd_keys()), given);
}

#[test]
fn a_slider_stays_within_the_range() {
    let ends = |setting| ["MinimumValue", "MaximumValue"].map(|name| row(Registration::clone(&setting))[name].take());
    assert_eq!(ends(user_default::<u8>("x").default(1).range(..10)), [0, 9]);
    assert_eq!(ends(user_default::<u8>("x").default(1).range(-3..=300)), [0, 255]);
    assert_eq!(ends(user_default::<f32>("x").default(0.1).range(0.0..1.0)), [0.0, 0.99999994]);
    assert_eq!(ends(user_default::<Duration>("x").default("1m").range("1s"..="5m")), [1.0, 300.0]);
}

#[test]
fn what_no_slider_can_show_is_a_text_field() {
    let settings = [
        user_default::<u16>("x").default(80).range(1..=65535),
        user_default::<i8>("x").default(1).range(..=10),
        user_default::<u64>("x").default(u64::MAX).range(u64::MAX - 1..=u64::MAX),
        user_default::<Option<u8>>("x").range(0..=10),
        user_default::<u8>("x").default(1).range(0..=10).secret(),
    ];
    for setting in settings {
        assert_eq!(row(setting)["Type"], "PSTextFieldSpecifier");
    }
}

#[test]
fn a_release_export_drops_locked_settings_and_their_pane_but_no_other_file() {
    let dir = exported(Exporter::from_builder(&app()));
    fs::write(dir.path().join("Licences.plist"), "mine").unwrap();
    fs::create_dir(dir.path().join("en.lproj")).unwrap();
    Exporter::from_builder(&app().build_mode(BuildMode::Release)).bundle(dir.path()).unwrap();
    assert_eq!(files(dir.path()), ["Licences.plist", "Root.plist", "Server.plist", "en.lproj"]);
    assert!(!fs::read_to_string(dir.path().join("Root.plist")).unwrap().contains("Debug"));
}

#[test]
fn a_pane_that_was_not_exported_stops_the_export_before_it_writes() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("Server.plist"), "mine").unwrap();
    let error = Exporter::from_builder(&app()).bundle(dir.path()).unwrap_err();
    assert!(error.to_string().contains("Server.plist: this file was not exported"), "{error}");
    assert_eq!(files(dir.path()), ["Server.plist"]);
    assert_eq!(fs::read_to_string(dir.path().join("Server.plist")).unwrap(), "mine");
}

#[test]
fn the_folder_is_created_but_cannot_be_a_file() {
    let dir = tempdir().unwrap();
    let bundle = dir.path().join("app/Settings.bundle");
    exporter([]).bundle(&bundle).unwrap();
    assert_eq!(locus::source::inspect(&BundleSource::new(&bundle)).unwrap(), locus::Value::Map(Vec::new()));
    assert_eq!(exporter([]).bundle(bundle.join("Root.plist")).unwrap_err().kind(), ProblemKind::Io);
    assert_eq!(exporter(user_default::<u8>("a\0")).bundle(&bundle).unwrap_err().kind(), ProblemKind::Unsupported);
}

#[test]
fn any_section_gets_a_pane_of_its_own_inside_the_bundle() {
    #[derive(Settings)]
    struct Top {
        #[setting(nested)]
        root: Leaf,
        #[setting(nested, key = "../up")]
        outside: Leaf,
        #[setting(nested, key = "UP")]
        shouted: Leaf,
        #[setting(nested, key = "設定")]
        japanese: Leaf,
        #[setting(flatten)]
        middle: Middle,
    }
    #[derive(Settings)]
    struct Middle {
        #[setting(nested)]
        com1: Leaf,
    }
    #[derive(Settings)]
    struct Leaf {
        #[setting(persistence = "user_defaults", default = true)]
        on: bool,
    }
    let dir = exported(Exporter::new::<Top>());
    assert_eq!(
        files(dir.path()),
        ["Com1Pane", "Pane", "Root", "RootPane", "UP2", "Up"].map(|name| format!("{name}.plist"))
    );
    let top = Top::builder("test").store(MemoryStore::new()).source(BundleSource::new(dir.path())).load().unwrap();
    let keys: Vec<_> = TopKey::all().iter().map(ToString::to_string).collect();
    assert_eq!(from_bundle(top.container(), &keys), keys);
}
