//! The handle and the key enum.

use std::collections::HashMap;
use std::time::Duration;

use locus::{Handle, Ref, Settings, isolated};

type Port = u16;

#[derive(Settings)]
struct App {
    #[setting(key = "server.url", persistence = "user_defaults", default = "a")]
    server_url: String,
    #[setting(persistence = "transient", default = -5)]
    offset: i8,
    #[setting(nested)]
    db: Database,
    #[setting(persistence = "transient", default = 80, copy)]
    port: Port,
    #[setting(persistence = "transient", default = 81)]
    lent_port: Port,
    #[setting(nested, key = "backup.db")]
    backup: Database,
    #[setting(flatten)]
    extra: Extra,
}

#[derive(Settings)]
struct Database {
    #[setting(persistence = "transient", default = 4, alias = "size")]
    pool_size: u32,
    #[setting(persistence = "transient")]
    wait: Option<Duration>,
}

#[derive(Settings)]
struct Extra {
    #[setting(default = HashMap::<String, u8>::from([("a".into(), 1)]), persistence = "transient")]
    weights: HashMap<String, u8>,
}

#[test]
fn getters_and_setters_have_the_promised_types() {
    fn shareable<T: Clone + Send + Sync + 'static>(it: T) -> T {
        it
    }
    let app: AppHandle = shareable(isolated!(App).unwrap());
    let before: Ref<String> = shareable(app.server_url());
    app.set_server_url("b").unwrap();
    app.set_port(5).unwrap();
    app.set_lent_port(6u16).unwrap();
    app.db().set_wait(Some(Duration::ZERO)).unwrap();
    let by_value: (i8, u16, Option<Duration>) = (app.offset(), app.port(), app.db().wait());
    assert_eq!(by_value, (-5, 5, Some(Duration::ZERO)));
    assert!(before == "a" && "b" == app.server_url() && before != app.server_url() && app.lent_port() > 5);
    assert_eq!(format!("{before:>2} {before:?} {}", app.extra().weights()["a"]), " a \"a\" 1");
    assert_eq!(app.container().get::<u16>("lent_port").unwrap(), 6);
}

#[test]
fn one_nested_type_serves_under_two_keys() {
    let app = isolated!(App, "backup.db.pool_size" => 9).unwrap();
    app.db().set_pool_size(5).unwrap();
    let all = app.snapshot();
    assert_eq!((all.db.pool_size, all.backup.pool_size, app.backup().snapshot().pool_size), (5, 9, 9));
    assert_eq!(app.container().get::<u32>(AppKey::Backup(DatabaseKey::PoolSize)).unwrap(), 9);
}

#[test]
fn keys_are_listed_printed_and_parsed() {
    let texts: Vec<_> = AppKey::all().iter().map(ToString::to_string).collect();
    let db = ["db.pool_size", "db.wait", "port", "lent_port", "backup.db.pool_size", "backup.db.wait"];
    assert_eq!(texts, [&["server.url", "offset"][..], &db, &["weights"]].concat());
    assert!(AppKey::all().iter().all(|key| key.as_str().parse::<AppKey>().unwrap() == *key));
    assert!("db.wiat".parse::<AppKey>().unwrap_err().to_string().ends_with("did you mean `db.wait`?"));
    assert_eq!(locus::key!(App, "backup.db.wait"), AppKey::Backup(DatabaseKey::Wait).as_str());
}

#[test]
#[allow(non_snake_case)]
fn a_field_may_have_any_name() {
    #[derive(Settings)]
    struct Odd {
        #[setting(default = 1)]
        snapshot: u8,
        #[setting(default = 2, persistence = "transient")]
        r#type: u8,
        #[setting(default = 3)]
        set_type: u8,
        #[setting(default = 4)]
        clone: u8,
        #[setting(default = 5)]
        self_: u8,
        #[setting(default = 6)]
        _1: u8,
        #[setting(default = 7)]
        set__type: u8,
        #[setting(default = 8)]
        container: u8,
    }
    let odd = isolated!(Odd).unwrap();
    let values = [
        odd.snapshot(),
        odd.r#type(),
        odd.set_type(),
        odd.clone(),
        odd.self_(),
        odd._1(),
        odd.set__type(),
        odd.container(),
    ];
    assert_eq!(values, [1, 2, 3, 4, 5, 6, 7, 8]);
    Handle::container(&odd).set(OddKey::Type, 9).unwrap();
    assert_eq!(Handle::snapshot(&odd).r#type, 9);
    assert_eq!([OddKey::Self_, OddKey::_1, OddKey::SetType_].map(OddKey::as_str), ["self_", "_1", "set__type"]);
}

#[test]
fn a_thousand_keys_are_checked_at_compile_time() {
    macro_rules! ten {
        ($name:ident: $(#[$attribute:meta])* $ty:ty) => { ten!($name, [$(#[$attribute])*], $ty, a b c d e f g h i j); };
        ($name:ident, [#[$attribute:meta]], $ty:ty, $($field:ident)+) => {
            #[derive(Settings)]
            struct $name { $(#[$attribute] $field: $ty),+ }
        };
    }
    ten!(Ten: #[setting(default = 1)] u8);
    ten!(Hundred: #[setting(nested)] Ten);
    ten!(Thousand: #[setting(nested)] Hundred);
    #[derive(Settings)]
    struct All {
        #[setting(flatten)]
        thousand: Thousand,
        last: Option<u8>,
    }
    assert_eq!(isolated!(All, "j.j.j" => 2).unwrap().thousand().j().j().j(), 2);
    assert_eq!(AllKey::all().len(), 1001);
}

#[test]
fn the_generated_types_can_have_other_names() {
    type ApiKey = String;
    struct ApiHandle(LiveApi);
    #[derive(Settings)]
    #[settings(handle = LiveApi, keys = "ApiSetting")]
    struct Api {
        #[setting(default = "abc")]
        key: ApiKey,
    }
    #[derive(Settings)]
    struct Outer {
        #[setting(nested)]
        api: Api,
    }
    let api = ApiHandle(isolated!(Outer).unwrap().api().clone());
    assert_eq!(api.0.key(), "abc");
    assert_eq!(OuterKey::Api(ApiSetting::Key).as_str(), "api.key");
}
