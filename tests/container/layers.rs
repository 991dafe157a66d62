//! Which layer wins.

use locus::source::Context;
use locus::store::{Edit, MemoryStore, Saved, Store};
use locus::{BuildMode, Error, LayerKind, OriginKind, ProblemKind, Settings, Value};

use crate::support::{Json, builder, env};

#[derive(Settings)]
struct App {
    #[setting(persistence = "user_defaults", default = 1)]
    level: u32,
    #[setting(persistence = "transient", default = false)]
    offline: bool,
    #[setting(default = 3)]
    retries: u8,
    #[setting(persistence = "user_defaults", default = "live", release_locked)]
    server: String,
    #[setting(persistence = "user_defaults", default = "corp")]
    proxy: Option<String>,
    #[setting(default = ["a"])]
    tags: Vec<String>,
    #[setting(persistence = "user_defaults", default = 1, alias = "threads")]
    workers: u32,
}

fn saved<const N: usize>(values: [(&str, Value); N]) -> MemoryStore {
    Saved::from_iter(values).into()
}

#[test]
fn overrides_beat_current_values_which_beat_sources_which_beat_the_code() {
    let (first, second) = (Json::named("first", r#"{"level": 2}"#), Json::named("second", r#"{"level": 3}"#));
    let top = Json::named("top", r#"{"level": 5}"#);
    let app = App::builder("test").overriding(top.clone()).source(first.clone()).source(second.clone());
    let app = app.store(saved([("level", 4.into())])).load().unwrap();
    let explanation = app.container().explain("level").unwrap();
    let layers: Vec<_> =
        explanation.candidates().iter().map(|it| (it.layer(), it.value().unwrap().as_i64().unwrap())).collect();
    use LayerKind::{Current, Default, Override};
    assert_eq!(layers, [(Override, 5), (Current, 4), (Default, 3), (Default, 2), (Default, 1)]);
    assert_eq!(app.level(), 5);

    let level_without = |source: &Json| {
        source.write("{}");
        app.reload().unwrap();
        app.level()
    };
    assert_eq!(level_without(&top), 4);
    app.reset_level().unwrap();
    assert_eq!([app.level(), level_without(&second), level_without(&first)], [3, 2, 1]);
    assert_eq!(app.container().origin("level").unwrap().kind(), OriginKind::Code);
}

#[test]
fn only_what_the_user_saved_survives_a_restart() {
    let store = MemoryStore::new();
    let load = || App::builder("test").store(store.clone()).source(Json::new(r#"{"workers": 8}"#)).load().unwrap();
    let app = load();
    app.set_level(7).unwrap();
    app.set_offline(true).unwrap();
    assert!(app.offline());
    assert_eq!(store.saved().iter().collect::<Vec<_>>(), [("level", &Value::from(7))]);
    assert_eq!((load().level(), load().offline()), (7, false));
}

#[test]
fn saving_none_differs_from_a_reset() {
    let store = MemoryStore::new();
    let load = || App::builder("test").store(store.clone()).load().unwrap();
    load().set_proxy(None).unwrap();
    assert_eq!(load().proxy(), None);
    load().reset_proxy().unwrap();
    assert_eq!(load().proxy().as_deref(), Some("corp"));
}

#[test]
fn a_list_is_replaced_whole() {
    let app =
        builder::<App>().source(Json::new(r#"{"tags": ["b", "c"]}"#)).source(env([("APP_TAGS", "d")])).load().unwrap();
    assert_eq!(app.tags(), ["d"]);
}

#[test]
fn the_default_and_the_current_value_can_be_told_apart() {
    let app = builder::<App>().source(Json::new(r#"{"level": 2}"#)).load().unwrap();
    let both = || {
        (app.container().default_value::<u32>("level").unwrap(), app.container().current_value::<u32>("level").unwrap())
    };
    assert_eq!(both(), (2, None));
    app.set_level(9).unwrap();
    assert_eq!(both(), (2, Some(9)));
}

#[test]
fn setting_an_overridden_key_names_the_override() {
    let app = builder::<App>().overriding(env([("APP_LEVEL", "5")])).load().unwrap();
    let error = app.set_level(6).unwrap_err();
    assert_eq!(error.kind(), ProblemKind::Overridden);
    assert_eq!(error.to_string(), "`level` cannot be set while APP_LEVEL overrides it");
    assert!(!app.container().can_set("level") && app.container().can_set("workers"));
}

#[test]
fn a_read_only_setting_cannot_be_written_or_saved() {
    let app = App::builder("test").store(saved([("retries", 9.into())])).load().unwrap();
    assert_eq!(app.retries(), 3);
    assert_eq!(app.container().set("retries", 1).unwrap_err().kind(), ProblemKind::ReadOnly);
    assert_eq!(app.container().reset("retries").unwrap_err().kind(), ProblemKind::ReadOnly);
}

#[test]
fn the_release_lock_ignores_saved_values_and_overrides_but_not_defaults() {
    let store = saved([("server", "saved".into())]);
    let app = App::builder("test").store(store.clone()).build_mode(BuildMode::Release);
    let app = app.source(Json::new(r#"{"server": "file"}"#)).overriding(env([("APP_SERVER", "env")])).load().unwrap();
    assert_eq!(app.server(), "file");
    assert_eq!(app.set_server("x").unwrap_err().kind(), ProblemKind::ReleaseLocked);
    assert_eq!(app.reset_server().unwrap_err().kind(), ProblemKind::ReleaseLocked);
    assert_eq!(
        app.container().warnings().iter().map(|it| it.kind()).collect::<Vec<_>>(),
        [ProblemKind::ReleaseLocked; 2]
    );
    assert_eq!(
        app.container().explain("server").unwrap().candidates().iter().filter(|it| it.ignored().is_some()).count(),
        2
    );
    app.container().reset_all().unwrap();
    assert_eq!(store.saved().get("server"), Some(&"saved".into()));
}

#[test]
fn a_bad_override_of_a_locked_setting_does_not_stop_the_app() {
    let app =
        builder::<App>().build_mode(BuildMode::Release).overriding(Json::new(r#"{"server": []}"#)).load().unwrap();
    assert_eq!(app.server(), "live");
}

#[test]
fn a_value_saved_under_an_alias_is_read_and_moves_when_set() {
    let store = saved([("threads", 6.into())]);
    let app = App::builder("test").store(store.clone()).load().unwrap();
    assert_eq!((app.workers(), app.container().warnings()[0].kind()), (6, ProblemKind::Renamed));
    app.set_workers(7).unwrap();
    assert_eq!(store.saved().iter().collect::<Vec<_>>(), [("workers", &Value::from(7))]);
    assert!(app.container().warnings().is_empty());
}

#[test]
fn a_bad_update_keeps_that_sources_last_values_and_lets_others_through() {
    let (bad, good) = (Json::named("bad", r#"{"level": 2}"#), Json::named("good", "{}"));
    let app = builder::<App>().source(bad.clone()).source(good.clone()).load().unwrap();
    bad.write(r#"{"level": 3, "retries": 300}"#);
    good.write(r#"{"workers": 4}"#);
    assert_eq!(app.reload().unwrap_err().problems()[0].key(), Some("retries"));
    assert_eq!((app.level(), app.retries(), app.workers()), (2, 3, 4));
}

#[test]
fn a_source_cannot_take_away_the_only_default() {
    #[derive(Settings)]
    struct Needy {
        port: u16,
    }
    let source = Json::new(r#"{"port": 1}"#);
    let app = builder::<Needy>().source(source.clone()).load().unwrap();
    source.write("{}");
    assert_eq!((app.reload().unwrap_err().kind(), app.port()), (ProblemKind::Missing, 1));
}

#[test]
fn a_key_may_be_a_setting_and_a_section() {
    #[derive(Settings)]
    struct Logging {
        log: bool,
        #[setting(key = "log.level")]
        level: u8,
    }
    let sources = (Json::named("a", r#"{"log": true}"#), Json::named("b", r#"{"log": {"level": 2}}"#));
    let app = builder::<Logging>().source(sources.0).source(sources.1).load().unwrap();
    assert_eq!((app.log(), app.level()), (true, 2));
}

#[test]
fn a_store_that_cannot_be_written_is_migrated_in_memory() {
    struct ReadOnly;

    impl Store for ReadOnly {
        fn name(&self) -> String {
            "read-only".to_owned()
        }

        fn load(&self, _: &Context) -> Result<Saved, Error> {
            Ok(Saved::from_iter([("grade", 7)]))
        }

        fn update(&self, _: &Context, _: Edit<'_>) -> Result<(), Error> {
            Err(std::io::Error::from(std::io::ErrorKind::ReadOnlyFilesystem).into())
        }
    }

    let rename = |saved: &mut Saved| {
        saved.rename("grade", "level");
        Ok(())
    };
    let app = App::builder("test").store(ReadOnly).migration(1, rename).load().unwrap();
    assert_eq!((app.level(), app.container().warnings()[0].kind()), (7, ProblemKind::Io));
    assert_eq!((app.set_level(8).unwrap_err().kind(), app.level()), (ProblemKind::Io, 7));
}

#[test]
fn an_ignored_value_returns_once_it_passes_though_another_is_still_ignored() {
    #[derive(Settings)]
    #[settings(validate = |it: &Sizes| if it.a.max(it.b) <= it.most { Ok(()) } else { Err("too large") })]
    struct Sizes {
        #[setting(persistence = "user_defaults", default = 1)]
        a: u8,
        #[setting(persistence = "user_defaults", default = 1)]
        b: u8,
        #[setting(persistence = "user_defaults", default = 10)]
        most: u8,
    }

    let store = MemoryStore::from(Saved::from_iter([("a", 20), ("b", 90)]));
    let load = || Sizes::builder("test").store(store.clone()).load().unwrap();
    let sizes = load();
    sizes.set_most(50).unwrap();
    for sizes in [sizes, load()] {
        assert_eq!((sizes.a(), sizes.b(), sizes.most()), (20, 1, 50));
    }
}
