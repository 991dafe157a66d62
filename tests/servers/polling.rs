//! Following a URL.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use locus::ProblemKind::{OutOfRange, Unavailable};
use locus::Value;
use locus::source::JsonSource;

use crate::support::server::{Reply, Server};
use crate::support::{Errors, NEVER, OFTEN, eventually, load, warnings};

fn polling(server: &Server) -> JsonSource {
    JsonSource::new(server.url("/")).poll(OFTEN).timeout(NEVER)
}

#[test]
fn a_change_is_heard_once_and_a_304_changes_nothing() {
    let server = Server::at_level(1);
    let app = load(polling(&server)).unwrap();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let list = Arc::clone(&heard);
    let _subscription = app.on_level_change(move |level| list.lock().unwrap().push(level.to_string()));
    server.await_poll();
    server.set_level(2);
    eventually("the change applies", || app.level() == 2);
    server.await_poll();
    assert!(server.last_request().contains("If-None-Match: \"2\""));
    assert_eq!(*heard.lock().unwrap(), ["2"]);
}

#[test]
fn last_modified_is_sent_back() {
    let date = "Sun, 06 Nov 1994 08:49:37 GMT";
    let server = Server::new(Reply::new(200, &[&format!("Last-Modified: {date}")], "{}"));
    let _app = load(polling(&server)).unwrap();
    server.await_poll();
    assert!(server.last_request().contains(&format!("If-Modified-Since: {date}")));
}

#[test]
fn a_refused_answer_is_reported_and_its_etag_is_not_kept() {
    let server = Server::at_level(1);
    let app = load(polling(&server)).unwrap();
    let errors = Errors::of(&app);
    server.set_level(5000);
    eventually("the error is reported", || errors.count(OutOfRange) > 0);
    server.await_poll();
    assert!(app.level() == 1 && server.last_request().contains("If-None-Match: \"1\""));
    server.set_level(2);
    eventually("the mended answer applies", || app.level() == 2);
}

#[test]
fn an_outage_keeps_the_values_as_an_error_or_a_warning() {
    let server = Server::at_level(1);
    let (required, optional) = (load(polling(&server)).unwrap(), load(polling(&server).optional()).unwrap());
    let (errors, no_errors) = (Errors::of(&required), Errors::of(&optional));
    server.reply(Reply::new(503, &[], r#"{"level": 9}"#));
    eventually("both notice", || errors.count(Unavailable) > 0 && warnings(&optional).contains("503"));
    assert_eq!((required.level(), optional.level(), no_errors.count(Unavailable)), (1, 1, 0));
    server.set_level(1);
    eventually("the warning goes", || warnings(&optional).is_empty());
    assert_eq!(optional.level(), 1);
}

#[test]
fn a_server_that_was_down_at_load_applies_when_it_is_up() {
    let server = Server::new(Reply::HANG_UP);
    let app = load(polling(&server).optional()).unwrap();
    server.set_level(1);
    eventually("its value applies", || app.level() == 1);
}

/// The time from the first request to the last, when each of them is given `reply`.
fn time_for(requests: usize, reply: Reply) -> Duration {
    let server = Server::new(reply);
    let start = Instant::now();
    let _app = load(polling(&server).optional()).unwrap();
    eventually("the requests come", || server.requests().len() >= requests);
    start.elapsed()
}

#[test]
fn failures_slow_the_polling_down() {
    assert!(time_for(6, Reply::new(500, &[], "")) >= OFTEN.mul_f64(0.9 * 31.0));
}

#[test]
fn retry_after_is_obeyed_in_seconds_and_as_a_date() {
    let dates = ["Date: Sun, 06 Nov 1994 08:49:37 GMT", "Retry-After: Sun, 06 Nov 1994 08:49:38 GMT"];
    for reply in [Reply::new(429, &["Retry-After: 1"], ""), Reply::new(503, &dates, "")] {
        assert!(time_for(2, reply) >= Duration::from_secs(1));
    }
}

#[test]
fn a_slow_poll_blocks_no_set_and_ends_with_the_container() {
    let server = Server::at_level(1);
    let token = Arc::new(());
    let held = Arc::clone(&token);
    let source = polling(&server).map(move |json| {
        let _ = &held;
        Ok([("level", Value::from(&json["level"]))])
    });
    let app = load(source).unwrap();
    server.reply(Reply::Stall("HTTP/1.1 200 OK\r\n\r\n"));
    eventually("a poll hangs", || server.stalled() == 1);
    app.set_offline(true).unwrap();
    assert!(app.offline() && app.level() == 1);
    drop(app);
    eventually("the socket closes and the thread ends", || server.stalled() == 0 && Arc::strong_count(&token) == 1);
}

#[test]
fn containers_that_share_a_source_each_get_every_change() {
    let server = Server::at_level(1);
    let source = Arc::new(polling(&server));
    let apps = [(); 3].map(|()| load(Arc::clone(&source)).unwrap());
    assert!(apps.iter().all(|app| app.level() == 1));
    for level in [2, 1, 3] {
        server.set_level(level);
        apps[0].container().reload().unwrap();
        eventually("all have it", || apps.iter().all(|app| app.level() == level));
    }
}

#[test]
fn a_file_url_polls_too() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("app.json");
    let app = load(JsonSource::new(format!("file://{}", path.display())).optional().poll(OFTEN)).unwrap();
    std::fs::write(path, r#"{"level": 1}"#).unwrap();
    eventually("the file applies", || app.level() == 1);
}

#[test]
#[cfg(feature = "watch")]
fn a_file_url_is_watched_as_a_path() {
    let folder = tempfile::TempDir::new().unwrap();
    let source = JsonSource::new(format!("file://{}/my%20app.json", folder.path().display())).optional();
    let builder = crate::support::App::builder("test.servers").store(locus::store::MemoryStore::new());
    let app = builder.source(source).watch().load().unwrap();
    std::fs::write(folder.path().join("my app.json"), r#"{"level": 1}"#).unwrap();
    eventually("the file applies", || app.level() == 1);
}
