//! What subscribers hear.

use std::sync::{Arc, Mutex, mpsc};

use locus::{ProblemKind, Settings, Subscription};

use crate::support::{Json, Log, builder};

#[derive(Settings)]
struct App {
    #[setting(persistence = "transient", default = 0)]
    count: u32,
    #[setting(persistence = "user_defaults", default = "a")]
    name: String,
    #[setting(nested)]
    db: Db,
}

#[derive(Settings)]
struct Db {
    #[setting(persistence = "transient", default = 0)]
    low: u32,
    #[setting(persistence = "transient", default = 0)]
    high: u32,
}

fn counts(app: &AppHandle) -> (Log<u32>, Subscription) {
    let heard = Log::new();
    let hear = heard.writer();
    (heard, app.on_count_change(move |count| hear(*count)))
}

#[test]
fn a_subscriber_hears_only_real_changes_until_it_is_dropped() {
    let source = Json::new("{}");
    let app = builder::<App>().source(source.clone()).load().unwrap();
    let (heard, subscription) = counts(&app);
    for count in [0, 1, 1, 2] {
        app.set_count(count).unwrap();
    }
    app.set_name("b").unwrap();
    source.write(r#"{"count": 9}"#);
    app.reload().unwrap();
    app.reset_count().unwrap();
    drop(subscription);
    app.set_count(3).unwrap();
    assert_eq!(heard.all(), [1, 2, 9]);
}

#[test]
fn a_transaction_is_one_notification_with_keys_values_and_origins() {
    let app = builder::<App>().load().unwrap();
    let (everything, pairs) = (Log::new(), Log::new());
    let (hear, hear_pair) = (everything.writer(), pairs.writer());
    app.container()
        .subscribe(move |changes| hear(changes.iter().map(ToString::to_string).collect::<Vec<_>>()))
        .detach();
    app.db().on_change(move |db| hear_pair((db.low, db.high))).detach();
    app.container()
        .transaction(|edits| edits.set("db.high", 2).and(edits.set("db.low", 1)).and(edits.set("name", "b")))
        .unwrap();
    assert_eq!(
        everything.all(),
        [[r#"name: "a" -> "b" (the memory store)"#, "db.low: 0 -> 1 (memory)", "db.high: 0 -> 2 (memory)"]]
    );
    app.set_count(1).unwrap();
    assert_eq!(pairs.all(), [(1, 2)]);
}

#[test]
fn a_callback_may_read_set_and_unsubscribe() {
    let app = builder::<App>().load().unwrap();
    let own = Arc::new(Mutex::new(None));
    let (inner, slot) = (app.clone(), Arc::clone(&own));
    *own.lock().unwrap() = Some(app.on_count_change(move |count| {
        assert_eq!(inner.snapshot().count, *count);
        inner.container().explain("count").unwrap();
        if *count == 3 {
            slot.lock().unwrap().take();
        }
        inner.set_count(count + 1).unwrap();
    }));
    let (heard, _subscription) = counts(&app);
    app.set_count(1).unwrap();
    assert_eq!(heard.all(), [1, 2, 3, 4]);
}

#[test]
fn a_panic_in_a_callback_harms_nobody_else() {
    let app = builder::<App>().load().unwrap();
    let _panics = app.on_count_change(|_| std::panic::resume_unwind(Box::new(())));
    let (heard, _subscription) = counts(&app);
    app.set_count(1).unwrap();
    app.set_count(2).unwrap();
    assert_eq!(heard.all(), [1, 2]);
}

#[test]
fn an_idle_receiver_holds_a_bounded_chain_that_ends_in_the_last_value() {
    let app = builder::<App>().load().unwrap();
    let changes = app.container().changes();
    (1..=5000).for_each(|count| app.set_count(count).unwrap());
    drop(app);
    let chain: Vec<_> = changes.iter().flatten().collect();
    assert_eq!((chain.len(), chain[1023].get::<u32>()), (1024, Some(5000)));
    assert!(chain.windows(2).all(|pair| pair[1].old_value() == Some(pair[0].new_value())));
}

#[test]
fn a_stuck_callback_stops_no_other_writer_and_gets_the_last_value() {
    let app = builder::<App>().load().unwrap();
    let ((entered, has_entered), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
    let heard = Log::new();
    let hear = heard.writer();
    let _subscription = app.on_count_change(move |count| {
        let _ = entered.send(());
        let _ = released.recv();
        hear(*count);
    });
    std::thread::scope(|scope| {
        scope.spawn(|| app.set_count(1).unwrap());
        has_entered.recv().unwrap();
        (2..=5000).for_each(|count| app.set_count(count).unwrap());
        drop(release);
    });
    assert_eq!((heard.all().len(), heard.all().pop()), (1025, Some(5000)));
}

#[test]
fn default_updates_come_even_when_a_current_value_hides_them() {
    let app = builder::<App>().load().unwrap();
    app.set_count(1).unwrap();
    let updates = app.container().default_updates();
    app.container().read([Json::new(r#"{"count": 5, "name": "a", "db.low": 6}"#)], |_| {}).wait().unwrap();
    drop(app);
    let updates: Vec<_> = updates.iter().map(|update| (update.key().to_owned(), update.new_value())).collect();
    assert_eq!(updates, [("count".to_owned(), 5.into()), ("db.low".to_owned(), 6.into())]);
}

#[test]
fn a_failed_reload_reaches_the_error_subscribers() {
    let source = Json::new("{}");
    let app = builder::<App>().source(source.clone()).load().unwrap();
    let errors = Log::new();
    let hear = errors.writer();
    let _subscription = app.container().on_error(move |error| hear(error.kind()));
    source.write("{");
    app.reload().unwrap_err();
    assert_eq!(errors.all(), [ProblemKind::Syntax]);
}
