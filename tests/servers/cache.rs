//! The disk cache.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use locus::ProblemKind::{OutOfRange, Refused, Unavailable};
use locus::source::{JsonSource, UrlSource};
use locus::{Container, Value};
use tempfile::TempDir;

use crate::support::server::{Reply, Server};
use crate::support::{NEVER, OFTEN, eventually, load, warnings};

/// A server at level 1, and a cache that holds its answer.
fn filled() -> (Server, PathBuf, TempDir) {
    let (server, folder) = (Server::at_level(1), TempDir::new().unwrap());
    let path = folder.path().join("new folder/app.cache");
    assert_eq!(warnings(&load(JsonSource::new(server.url("/")).cache(&path)).unwrap()), "");
    (server, path, folder)
}

#[test]
fn an_app_starts_offline_with_a_warning_but_not_when_it_is_refused() {
    let (server, path, _folder) = filled();
    let source = JsonSource::new(server.url("/")).cache(&path);
    let cut = Reply::Bytes("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{}".into());
    for outage in [Reply::HANG_UP, Reply::new(503, &[], "{}"), Reply::new(404, &[], "{}"), cut] {
        server.reply(outage);
        let app = load(source.clone()).unwrap();
        assert!(app.level() == 1 && warnings(&app).contains("the cached answer is used"));
    }
    server.reply(Reply::new(403, &[], ""));
    assert_eq!(load(source).unwrap_err().kind(), Refused);
}

#[test]
fn a_restart_asks_only_whether_the_cache_still_holds() {
    let (server, path, _folder) = filled();
    let app = load(JsonSource::new(server.url("/")).cache(&path)).unwrap();
    assert!(app.level() == 1 && warnings(&app).is_empty() && server.last_request().contains("If-None-Match"));
}

#[test]
fn only_an_accepted_answer_is_cached() {
    let (server, path, _folder) = filled();
    let before = fs::read(&path).unwrap();
    for bad in [Reply::ok("<html>"), Reply::ok(r#"{"level": 5000}"#), Reply::new(500, &[], "{}")] {
        server.reply(bad);
        drop(load(JsonSource::new(server.url("/")).cache(&path)));
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}

#[test]
fn cache_first_starts_at_once_and_refreshes_behind() {
    let (server, path, _folder) = filled();
    let source = JsonSource::new(server.url("/")).cache_first(&path).timeout(NEVER);
    server.reply(Reply::Stall(""));
    assert_eq!(load(source.clone()).unwrap().level(), 1);

    server.reply(Reply::HANG_UP);
    let before = server.requests().len();
    let app = load(source).unwrap();
    eventually("the first refresh fails", || server.requests().len() > before);
    server.set_level(2);
    eventually("a later one applies and is cached", || {
        app.level() == 2 && fs::read_to_string(&path).unwrap().ends_with(r#"{"level": 2}"#)
    });
}

#[test]
fn a_cache_that_a_newer_app_refuses_does_not_lock_it_out() {
    let (server, path, _folder) = filled();
    let source = JsonSource::new(server.url("/")).cache_first(&path);
    server.set_level(5000);
    let older = Container::builder("test.servers").store(locus::store::MemoryStore::new());
    older.register([locus::readonly::<u32>("level")]).source(source.clone().cache(&path)).load().unwrap();
    let stale = fs::read(&path).unwrap();
    server.reply(Reply::HANG_UP);
    assert_eq!(load(source.clone()).unwrap_err().kind(), OutOfRange);
    for optional in [source.clone().optional(), source.clone().cache(&path).optional()] {
        let app = load(optional).unwrap();
        assert!(app.level() == 0 && warnings(&app).contains("ignored after all"), "{}", warnings(&app));
    }
    server.set_level(2);
    assert_eq!(load(source.clone()).unwrap().level(), 2);

    let path = path.with_file_name("read.cache");
    fs::write(&path, stale).unwrap();
    let app = load(locus::source::TextSource::new("none.json", "")).unwrap();
    app.container().read([source.clone().cache_first(&path)], drop).wait().unwrap();
    assert_eq!(app.level(), 2);

    server.reply(Reply::ok(r#"{"new": 3}"#));
    let app = load(source.map(|json| Ok([("level", Value::from(json.get("new").ok_or("old shape")?))]))).unwrap();
    assert!(app.level() == 3 && warnings(&app).contains("no longer reads"));
}

#[test]
fn a_cache_that_lacks_a_newly_required_setting_gives_way_to_the_server() {
    let (server, path, _folder) = filled();
    server.reply(Reply::ok(r#"{"region": "eu"}"#));
    let newer = Container::builder("test.servers").register([locus::readonly::<String>("region")]);
    let newer = newer.source(JsonSource::new(server.url("/")).cache_first(&path)).load().unwrap();
    assert_eq!(newer.get::<String>("region").unwrap(), "eu");
}

#[test]
fn a_reload_that_falls_back_on_the_cache_does_not_undo_a_poll_for_good() {
    let (server, path, _folder) = filled();
    let server = Arc::new(server);
    let app = load(JsonSource::new(server.url("/")).cache(&path).poll(OFTEN)).unwrap();
    let reloaded = Arc::new(AtomicBool::new(false));
    // A callback runs before the answer that it tells of is cached.
    let once = Mutex::new(Some((app.clone(), Arc::clone(&server), Arc::clone(&reloaded))));
    let _subscription = app.on_level_change(move |_| {
        let Some((app, server, reloaded)) = once.lock().unwrap().take() else { return };
        server.reply(Reply::HANG_UP);
        app.container().reload().unwrap();
        server.set_level(2);
        reloaded.store(true, Ordering::SeqCst);
    });
    server.set_level(2);
    eventually("the poll's value is back", || reloaded.load(Ordering::SeqCst) && app.level() == 2);
}

#[test]
fn a_broken_cache_costs_a_warning_and_is_replaced() {
    let (server, path, _folder) = filled();
    let good = fs::read_to_string(&path).unwrap();
    let source = JsonSource::new(server.url("/")).cache_first(&path);
    let later = good.replace("\"locus-cache\":1", "\"locus-cache\":2");
    for broken in ["", "[]\n", &good[..good.len() - 1], &good.replace(": 1}", ": 7}"), &later] {
        fs::write(&path, broken).unwrap();
        let app = load(source.clone()).unwrap();
        assert!(app.level() == 1 && warnings(&app).contains("app.cache: the cache is"), "{broken}");
        assert_eq!(fs::read_to_string(&path).unwrap(), good);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_a_warning_until_a_poll_can_write_it() {
    let (server, folder) = (Server::at_level(1), TempDir::new().unwrap());
    let path = folder.path().join("app.cache");
    fs::create_dir(&path).unwrap();
    let source = JsonSource::new(server.url("/")).cache(&path);
    let app = load(source.clone()).unwrap();
    assert!(app.level() == 1 && warnings(&app).contains("the cache is ignored"));
    assert!(warnings(&app).contains("app.cache: cannot write the cache"));

    let (before, app) = (server.requests().len(), load(source.poll(OFTEN)).unwrap());
    eventually("polls have found nothing new", || server.requests().len() > before + 4);
    assert!(warnings(&app).contains("cannot write the cache"));
    fs::remove_dir(&path).unwrap();
    eventually("the cache is written", || path.is_file() && warnings(&app).is_empty());
}

#[test]
fn the_file_is_private_bound_to_its_url_and_free_of_credentials() {
    let (server, folder) = (Server::at_level(1), TempDir::new().unwrap());
    let path = folder.path().join("app.cache");
    let source = |password: &str, query: &str| {
        let url = format!("http://me:{password}@{}/?{query}", server.address);
        JsonSource::new(url).header("X-Key", "swordfish").cache(&path)
    };
    load(source("swordfish", "swordfish")).unwrap();
    assert!(!fs::read_to_string(&path).unwrap().contains("swordfish"));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&path).unwrap()) & 0o077, 0);

    server.reply(Reply::HANG_UP);
    assert_eq!(load(source("rotated", "swordfish")).unwrap().level(), 1);
    assert_eq!(load(source("swordfish", "other")).unwrap_err().kind(), Unavailable);
}

#[test]
fn a_file_of_version_1_opens() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("app.cache");
    fs::write(&path, include_bytes!("version-1.cache")).unwrap();
    // A plain read of a first start neither asks the server nor starts a refresh.
    let source = UrlSource::new("http://127.0.0.1:0/app?team=a").cache_first(&path);
    assert_eq!(locus::source::inspect(&source).unwrap().to_string(), r#"{"level": 4}"#);
}
