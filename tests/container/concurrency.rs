//! Many threads at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use locus::{Container, ProblemKind, Settings, readonly};

use crate::support::{Json, Log, builder};

#[derive(Settings)]
struct App {
    #[setting(persistence = "transient", default = 0)]
    number: u64,
    #[setting(default = "0")]
    text: String,
    #[setting(nested)]
    inner: Inner,
}

#[derive(Settings)]
struct Inner {
    #[setting(default = 0)]
    number: u64,
}

#[test]
fn no_snapshot_is_mixed_during_ten_thousand_reloads() {
    let source = Json::new("{}");
    let app = builder::<App>().source(source.clone()).load().unwrap();
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let mut last = 0;
                while !done.load(Ordering::Relaxed) {
                    let seen = app.number();
                    let all = app.snapshot();
                    assert_eq!((all.inner.number, &all.text), (all.number, &all.number.to_string()));
                    assert!(last <= seen && seen <= all.number, "time runs forwards");
                    last = all.number;
                }
            });
        }
        let reloads = (1..=10_000).try_for_each(|n| {
            source.write(&format!(r#"{{"number": {n}, "text": "{n}", "inner.number": {n}}}"#));
            app.reload()
        });
        done.store(true, Ordering::Relaxed);
        reloads.unwrap();
    });
    assert_eq!(app.snapshot().number, 10_000);
}

#[test]
fn updates_from_many_threads_all_count_and_are_heard_in_order() {
    let app = builder::<App>().load().unwrap();
    let heard = Log::new();
    let hear = heard.writer();
    let _subscription = app.on_number_change(move |number| hear(*number));
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..250).for_each(|_| drop(app.container().update("number", |n: u64| n + 1))));
        }
    });
    assert_eq!(heard.all(), (1..=1000).collect::<Vec<_>>());
}

#[test]
fn an_update_closure_may_get_but_gets_an_error_for_a_write() {
    let app = builder::<App>().load().unwrap();
    let updated = app.container().update("number", |_: u64| {
        assert_eq!(app.set_number(5).unwrap_err().kind(), ProblemKind::Invalid);
        app.snapshot().number + app.container().get::<u64>("number").unwrap() + 1
    });
    assert_eq!(updated.unwrap(), 1);
}

#[test]
fn a_panic_in_an_update_closure_changes_nothing() {
    let app = builder::<App>().load().unwrap();
    let panics = || app.container().update("number", |_: u64| std::panic::resume_unwind(Box::new(())));
    assert!(thread::scope(|scope| scope.spawn(panics).join()).is_err());
    assert_eq!(app.container().update("number", |n: u64| n + 1).unwrap(), 1);
}

#[test]
fn keys_stay_readable_while_others_are_registered() {
    let container = Container::builder("test").load().unwrap();
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            (0..3000u32).for_each(|n| container.register(readonly::<u32>(format!("k{n}")).default(n)).unwrap())
        });
        while !writer.is_finished() {
            let known = container.keys().count() as u32;
            for n in [0, known / 2].into_iter().filter(|n| n + 1 < known) {
                assert_eq!(container.get::<u32>(format!("k{n}")).unwrap(), n);
            }
        }
    });
    assert_eq!(container.get::<u32>("k2999").unwrap(), 2999);
}
