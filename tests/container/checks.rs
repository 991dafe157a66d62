//! Ranges, validators and checks across fields guard every way in.

use std::time::Duration;

use locus::store::{MemoryStore, Saved};
use locus::{ProblemKind, Settings};

use crate::support::{Json, builder, kinds};

const MOST: u32 = 100;

#[derive(Settings)]
struct App {
    #[setting(persistence = "user_defaults", default = "ada", validate = lower_case)]
    name: String,
    #[setting(persistence = "transient", range = "1s".."1m")]
    wait: Option<Duration>,
    #[setting(persistence = "transient", default = 0.5, range = 0..=1)]
    ratio: f32,
    #[setting(nested)]
    pool: Pool,
}

#[derive(Settings)]
#[settings(validate = Pool::ordered)]
struct Pool {
    #[setting(persistence = "user_defaults", default = 1, range = ..=MOST)]
    min: u32,
    #[setting(persistence = "user_defaults", default = 10, range = 1..)]
    max: u32,
    #[setting(persistence = "user_defaults", default = false)]
    warm: bool,
}

impl Pool {
    fn ordered(&self) -> Result<(), &'static str> {
        if self.min <= self.max { Ok(()) } else { Err("`min` is above `max`") }
    }
}

fn lower_case(name: &str) -> Result<(), &'static str> {
    if name == name.to_lowercase() { Ok(()) } else { Err("write it in lower case") }
}

fn with_saved(values: impl IntoIterator<Item = (&'static str, locus::Value)>) -> (AppHandle, MemoryStore) {
    let store = MemoryStore::from(Saved::from_iter(values));
    (App::builder("test").store(store.clone()).load().unwrap(), store)
}

#[test]
fn a_default_in_the_code_is_checked() {
    #[derive(Settings)]
    struct Wrong {
        #[setting(default = MOST + 1, range = 0..=MOST)]
        size: u32,
        #[setting(default = "Ada", validate = lower_case)]
        name: String,
    }
    assert_eq!(kinds(&builder::<Wrong>().load().unwrap_err()), [ProblemKind::OutOfRange, ProblemKind::Invalid]);
}

#[test]
fn sources_are_checked_and_all_problems_reported() {
    let source = Json::new(r#"{"name": "Ada", "wait": 60, "pool": {"min": 11}}"#);
    assert_eq!(
        builder::<App>().source(source).load().unwrap_err().to_string(),
        "3 problems in the settings:
  app.json:1:10: `name` cannot be \"Ada\": write it in lower case
  app.json:1:25: `wait` must be at least \"1s\" and less than \"1m\", but is \"1m\"
  app.json: the settings in `pool` do not go together: `min` is above `max`"
    );
}

#[test]
fn setters_are_checked_and_change_nothing_when_refused() {
    let (app, store) = with_saved([]);
    assert_eq!(app.set_name("Ada").unwrap_err().kind(), ProblemKind::Invalid);
    assert_eq!(app.set_ratio(f32::NAN).unwrap_err().kind(), ProblemKind::OutOfRange);
    assert_eq!(app.container().set("pool.max", 0).unwrap_err().kind(), ProblemKind::OutOfRange);
    assert_eq!(app.container().update("pool.min", |min: u32| min + 100).unwrap_err().kind(), ProblemKind::OutOfRange);
    assert_eq!(app.pool().set_min(11).unwrap_err().problems()[0].key(), Some("pool.min"));
    assert_eq!((app.pool().min(), store.saved().iter().count()), (1, 0));
    app.set_wait(None).unwrap();
}

#[test]
fn a_transaction_passes_where_single_steps_would_not_and_fails_whole() {
    let (app, store) = with_saved([]);
    let pair = |min: u32, max: u32| {
        app.container().transaction(|edits| edits.set("pool.min", min).and(edits.set("pool.max", max)))
    };
    pair(50, 60).unwrap();
    assert!(pair(70, 65).is_err());
    let ignoring_its_error = app.container().transaction(|edits| {
        let _ = edits.set("name", "Ada");
        edits.set("pool.max", 99)
    });
    assert!(ignoring_its_error.is_err());
    assert_eq!((app.pool().min(), app.pool().max(), store.saved().get("pool.max")), (50, 60, Some(&60.into())));

    assert!(app.pool().reset_max().is_err());
    app.container().reset_all().unwrap();
    assert_eq!((app.pool().min(), app.pool().max()), (1, 10));
}

#[test]
fn a_saved_value_that_fails_a_check_costs_that_key_alone() {
    let (app, store) = with_saved([("pool.min", 20.into()), ("pool.warm", true.into()), ("name", "Ada".into())]);
    assert_eq!((app.pool().min(), app.pool().warm(), app.name().as_str()), (1, true, "ada"));
    let keys: Vec<_> = app.container().warnings().iter().map(|warning| warning.key().unwrap().to_owned()).collect();
    assert_eq!(keys, ["name", "pool.min"]);
    assert_eq!(app.container().explain("pool.min").unwrap().candidates()[0].ignored(), Some("`min` is above `max`"));

    app.pool().set_warm(false).unwrap();
    assert_eq!(store.saved().get("pool.min"), Some(&20.into()));
    app.pool().set_max(30).unwrap();
    assert_eq!(app.pool().min(), 20, "it is in force again, as it would be after a restart");
}

#[test]
fn saved_values_cannot_hide_defaults_that_fail_a_check() {
    let store = MemoryStore::from(Saved::from_iter([("pool.max", 50)]));
    let builder = App::builder("test").store(store).source(Json::new(r#"{"pool.min": 20}"#));
    assert_eq!(builder.load().unwrap_err().kind(), ProblemKind::Invalid);
}

#[test]
fn a_check_quotes_no_key_of_a_secret_map_and_no_rest_of_a_longer_secret() {
    use std::collections::BTreeMap;

    #[derive(Settings)]
    #[settings(validate = |keys: &Keys| Err(format!("{} {} {:?}", keys.old, keys.new, keys.owners)))]
    struct Keys {
        #[setting(secret)]
        old: String,
        #[setting(secret)]
        new: String,
        #[setting(secret)]
        owners: BTreeMap<String, Vec<String>>,
    }

    let json = r#"{"old": "sword", "new": "swordfish", "owners": {"marlin": ["tuna", "tunafish"]}}"#;
    assert_eq!(
        builder::<Keys>().source(Json::new(json)).load().unwrap_err().problems()[0].expected(),
        Some(r#"<hidden> <hidden> {"<hidden>": ["<hidden>", "<hidden>"]}"#)
    );
}

#[test]
fn the_ends_of_a_range_are_exact() {
    #[derive(Settings)]
    struct Ends {
        #[setting(persistence = "transient", default = 0, range = -5..5)]
        signed: i64,
        // An `f64` cannot tell these ends from their neighbours.
        #[setting(persistence = "transient", default = 9007199254740993, range = 9007199254740993..=18446744073709551614)]
        huge: u64,
        #[setting(persistence = "transient", default = 0.0, range = -0.5..1.0)]
        real: f64,
    }
    let ends = locus::isolated!(Ends).unwrap();
    let taken = [i64::MIN, -6, -5, -1, 4, 5].map(|value| ends.set_signed(value).is_ok());
    assert_eq!(taken, [false, false, true, true, true, false]);
    let taken = [1 << 53, (1 << 53) + 1, 1 << 63, u64::MAX - 1, u64::MAX].map(|value| ends.set_huge(value).is_ok());
    assert_eq!(taken, [false, true, true, true, false]);
    let reals = [(-0.5f64).next_down(), -0.5, 1f64.next_down(), 1.0, f64::INFINITY, f64::NAN];
    assert_eq!(reals.map(|value| ends.set_real(value).is_ok()), [false, true, true, false, false, false]);
}
