//! Reading and following a prefix, against one real member.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use locus::ProblemKind::{DuplicateKey, OutOfRange, Syntax, Unavailable, UnknownKey};
use locus::source::{EtcdSource, inspect};
use locus::{Container, Limits, ProblemKind, Value, readonly};

use crate::support::cluster::Cluster;
use crate::support::relay::Relay;
use crate::support::server::{Reply, Server};
use crate::support::{App, Errors, NEVER, eventually, failure, load, warnings};

#[test]
fn keys_under_the_prefix_are_settings_and_values_are_text() {
    let Some(cluster) = Cluster::new(1) else { return };
    cluster.transact("put /app/level 007\nput /app/name 007\nput /app/db/pool_size 8\nput /app/db/ \"\"");
    cluster.transact("put /apple/level 9\nput /app.level 9\nput /app0 9\nput /b/db.pool_size 2");
    for prefix in ["/app", "/app/"] {
        let app = load(EtcdSource::new(format!("127.0.0.1:{}", cluster.port(0)), prefix).strict()).unwrap();
        assert_eq!((app.level(), &**app.name(), app.db().pool_size()), (7, "007", 8));
        assert!(app.container().explain("db.pool_size").unwrap().to_string().contains("etcd:/app/db/pool_size"));
    }
    assert_eq!(load(EtcdSource::new(cluster.url(0), "/b")).unwrap().db().pool_size(), 2);
    assert_eq!(load(EtcdSource::new(cluster.url(0), "/app.")).unwrap().level(), 9);
    assert!(inspect(&EtcdSource::new(cluster.url(0), "")).unwrap().get("apple.level").is_some());

    cluster.ctl("put /app/levl 1");
    assert!(warnings(&load(cluster.source()).unwrap()).contains("etcd:/app/levl"));
    assert_eq!(load(cluster.source().strict()).unwrap_err().kind(), UnknownKey);
    cluster.ctl("put /app/db.pool_size 1");
    assert_eq!(load(cluster.source()).unwrap_err().kind(), DuplicateKey);
}

#[test]
fn a_key_may_lead_into_a_value() {
    let Some(cluster) = Cluster::new(1) else { return };
    cluster.transact("put /app/limits/form 8\nput /app/ports/1 81");
    let limits = readonly::<BTreeMap<String, u16>>("limits").default(BTreeMap::from([("form", 1), ("json", 2)]));
    let settings = [limits, readonly::<Vec<u16>>("ports").default([70, 71])];
    let container = Container::builder("test.servers").register(settings).source(cluster.source()).load().unwrap();
    let get = |key| container.get::<u16>(key).unwrap();
    assert_eq!(["limits.form", "limits.json", "ports.0", "ports.1"].map(get), [8, 2, 70, 81]);
    assert_eq!(container.origin("limits.form").unwrap().name(), "etcd:/app/limits/form");

    cluster.transact("put /app/limits/json 9\ndel /app/limits/form");
    eventually("both parts change", || ["limits.form", "limits.json"].map(get) == [1, 9]);
    cluster.ctl("put /app/limits/json many");
    let error = container.reload().unwrap_err().to_string();
    assert!(error.contains("`limits.json`") && error.contains("etcd:/app/limits/json"), "{error}");
    assert_eq!(get("limits.json"), 9);
}

#[test]
fn pages_are_read_at_one_revision_and_anew_after_a_compaction() {
    let Some(cluster) = Cluster::new(1).map(Arc::new) else { return };
    cluster.transact(&String::from_iter((0..1200).map(|index| format!("put /app/k{index:04} old\n"))));
    for (value, compacts, expected) in [("new", false, "old"), ("newer", true, "newer")] {
        let (relay, meddler, mut requests) = (Relay::to(cluster.port(0)), Arc::downgrade(&cluster), 0);
        relay.before_each(move |text| {
            requests += text.matches("POST /").count();
            if let (2, true, Some(cluster)) = (requests, text.starts_with("POST"), meddler.upgrade()) {
                cluster.transact(&format!("put /app/k0000 {value}\nput /app/k1199 {value}"));
                compacts.then(|| cluster.compact());
            }
        });
        let all = inspect(&EtcdSource::new(&relay.url, "/app").timeout(NEVER)).unwrap();
        assert_eq!([all.get("k0000"), all.get("k1199")], [Some(&expected.into()); 2]);
        assert!(matches!(all, Value::Map(entries) if entries.len() == 1200));
    }
    let small = App::builder("test.servers").store(locus::store::MemoryStore::new());
    let error = small.limits(Limits::new().max_size(10_000)).source(cluster.source()).load().unwrap_err();
    assert_eq!(error.kind(), ProblemKind::Limit);
}

#[test]
fn a_transaction_is_one_change_and_a_deleted_key_falls_back() {
    let Some(cluster) = Cluster::new(1) else { return };
    let relay = Relay::to(cluster.port(0));
    let app = load(EtcdSource::new(&relay.url, "/app").heartbeat(NEVER)).unwrap();
    let still = load(cluster.source().follow(false)).unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (list, handle) = (Arc::clone(&seen), app.clone());
    let subscription = app.on_level_change(move |_| {
        let all = handle.snapshot();
        list.lock().unwrap().push((all.level, all.db.pool_size));
    });
    eventually("the watch begins", || relay.watches_begun() == 1);
    for level in 1..=3 {
        cluster.transact(&format!("put /app/level {level}\nput /app/db/pool_size {level}"));
    }
    assert_eq!(still.level(), 0);
    still.container().reload().unwrap();
    assert_eq!(still.level(), 3);
    cluster.ctl("del --prefix /app/");
    eventually("all changes come", || seen.lock().unwrap().len() == 4);
    assert_eq!(*seen.lock().unwrap(), [(1, 1), (2, 2), (3, 3), (0, 0)]);

    drop((subscription, app));
    eventually("the idle watch closes with its container", || relay.is_idle());
}

#[test]
fn a_refused_value_holds_changes_back_only_until_it_is_mended() {
    let Some(cluster) = Cluster::new(1) else { return };
    cluster.ctl("put /app/level 1");
    let app = load(cluster.source()).unwrap();
    let errors = Errors::of(&app);
    cluster.transact("put /app/level 5000\nput /app/name waiting");
    eventually("the error is reported", || errors.count(OutOfRange) > 0);
    assert_eq!((app.level(), &**app.name()), (1, ""));
    cluster.ctl("put /app/level 2");
    eventually("both keys apply", || app.level() == 2 && app.name() == "waiting");
}

#[test]
fn a_silent_connection_is_noticed_whatever_was_missed() {
    let Some(cluster) = Cluster::new(1) else { return };
    let relay = Relay::to(cluster.port(0));
    let source = EtcdSource::new(&relay.url, "/app").heartbeat(Duration::from_millis(300));
    cluster.ctl("put /app/level 1");
    let app = load(source.timeout(Duration::from_secs(3))).unwrap();
    for (change, level) in [("put /app/level 2", 2), ("del /app/level", 0)] {
        let before = relay.watches_begun();
        eventually("a quiet watch is renewed", || relay.watches_begun() >= before + 2);
        relay.silence_all();
        cluster.ctl(change);
        cluster.compact();
        relay.silence_open();
        eventually("the missed change applies", || app.level() == level);
    }
}

#[test]
fn a_watch_that_starts_behind_a_compaction_reads_afresh() {
    let Some(cluster) = Cluster::new(1).map(Arc::new) else { return };
    let (relay, mut meddler) = (Relay::to(cluster.port(0)), Some(Arc::downgrade(&cluster)));
    relay.before_each(move |text| {
        if let Some(cluster) = meddler.take_if(|_| text.starts_with("POST /v3/watch")).and_then(|weak| weak.upgrade()) {
            cluster.ctl("put /app/level 1");
            cluster.compact();
        }
    });
    let app = load(EtcdSource::new(&relay.url, "/app").heartbeat(NEVER)).unwrap();
    eventually("the compacted change applies", || app.level() == 1);
    eventually("a new watch begins", || relay.watches_begun() == 2);
}

#[test]
fn an_outage_is_told_once_and_an_optional_source_starts_without_the_cluster() {
    let Some(mut cluster) = Cluster::new(1) else { return };
    cluster.ctl("put /app/level 1");
    let required = load(cluster.source()).unwrap();
    let errors = Errors::of(&required);
    cluster.kill(0);
    eventually("the outage is reported", || errors.count(Unavailable) > 0);
    failure(&cluster.source(), Unavailable);
    let optional = load(cluster.source().optional()).unwrap();
    assert!(warnings(&optional).contains(&cluster.url(0)));
    assert_eq!((required.level(), optional.level()), (1, 0));

    cluster.start(&[0]);
    cluster.ctl("put /app/level 2");
    eventually("both catch up", || required.level() == 2 && optional.level() == 2);
    assert_eq!((errors.count(Unavailable), &*warnings(&optional)), (1, ""));
}

#[test]
fn a_cluster_that_starts_over_at_a_lower_revision_is_followed() {
    let Some(mut cluster) = Cluster::new(1) else { return };
    (1..=5).for_each(|level| drop(cluster.ctl(&format!("put /app/level {level}"))));
    let app = load(cluster.source()).unwrap();
    cluster.erase(0);
    cluster.start(&[0]);
    for level in [6, 7] {
        cluster.ctl(&format!("put /app/level {level}"));
        eventually("the new cluster's value applies", || app.level() == level);
    }
}

#[test]
fn a_server_that_is_not_etcd_is_an_error() {
    let endless = r#"{"header": {"revision": "1"}, "more": true, "kvs": [{"key": "YQ=="}]}"#;
    for body in ["<html>", "{}", "[]", r#"{"header": {"revision": "1"}, "kvs": [{"key": "!"}]}"#, endless] {
        let server = Server::new(Reply::ok(body));
        failure(&EtcdSource::new(server.url(""), "/app").optional(), Syntax);
    }
}
