//! One read from a server.

use std::io::Write;
use std::time::Duration;

use locus::ProblemKind::{self, Encoding, Invalid, Io, Limit, NotFound, Refused, Syntax, Unavailable, Unsupported};
use locus::source::{JsonSource, UrlSource, inspect};
use locus::{Limits, Value};

use crate::support::server::{Reply, Server};
use crate::support::{App, failure, load, warnings};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zipped(bytes: &[u8]) -> Reply {
    Reply::new(200, &["Content-Encoding: gzip"], bytes)
}

#[test]
fn values_arrive_with_their_origin_and_no_secret_shows() {
    let server = Server::new(Reply::ok("{\n\"level\": 3}"));
    let url = format!("http://me:sword%40fish@{}/a b.json?key=swordfish#part", server.address);
    let source = JsonSource::new(url).header("X-Key", "old").header("x-key", "swordfish");
    let app = load(source.clone()).unwrap();
    assert_eq!(app.level(), 3);

    let request = server.last_request();
    assert!(request.starts_with("GET /a%20b.json?key=swordfish HTTP/1.1\n"), "{request}");
    assert!(request.contains("Authorization: Basic bWU6c3dvcmRAZmlzaA==\n"), "{request}");
    assert!(request.contains("x-key: swordfish\n") && !request.contains("old"), "{request}");

    let explanation = app.container().explain("level").unwrap().to_string();
    assert!(explanation.contains(&server.url("/a%20b.json:2:")), "{explanation}");
    server.reply(Reply::new(401, &[], "bad key swordfish"));
    let shown = format!("{explanation} {source:?} {app:?} {}", failure(&source, Refused));
    assert!(!shown.contains("fish"), "{shown}");
}

#[test]
fn the_path_tells_the_format_and_else_the_content_type() {
    let server = Server::new(Reply::new(200, &["Content-Type: application/json"], "level = 1"));
    assert_eq!(load(UrlSource::new(server.url("/app.INI?as=.json"))).unwrap().level(), 1);
    server.reply(Reply::new(200, &["Content-Type: Application/vnd.app+JSON; charset=utf-8"], r#"{"level": 2}"#));
    assert_eq!(load(UrlSource::new(server.url("/app"))).unwrap().level(), 2);
    server.reply(Reply::new(200, &["Content-Type: text/html"], "<html>"));
    failure(&UrlSource::new(server.url("/app")), Unsupported);
}

#[test]
fn optional_forgives_absence_and_nothing_else() {
    let status = |status| Reply::new(status, &[], r#"{"level": 9}"#);
    let raw = |text: &str| Reply::Bytes(text.into());
    let cases: [(Reply, ProblemKind); 18] = [
        (Reply::HANG_UP, Unavailable),
        (status(404), NotFound),
        (status(429), Unavailable),
        (status(500), Unavailable),
        (status(503), Unavailable),
        (status(206), Refused),
        (status(304), Refused),
        (status(400), Refused),
        (status(401), Refused),
        (status(403), Refused),
        (Reply::ok("<html>Log in to the hotel's network</html>"), Syntax),
        (raw("SSH-2.0-OpenSSH\r\n\r\n"), Syntax),
        (raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{}"), Io),
        (raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n"), Io),
        (raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n"), Io),
        (zipped(gzip(b"{}").split_last().unwrap().1), Encoding),
        (zipped(b"{}"), Encoding),
        (Reply::new(200, &["Content-Encoding: br"], "{}"), Unsupported),
    ];
    for (reply, kind) in cases {
        let server = Server::new(reply);
        let source = JsonSource::new(server.url("/app"));
        assert!(failure(&source, kind).starts_with(&server.url("/app")));
        match load(source.optional()) {
            Ok(app) => {
                assert!(matches!(kind, Unavailable | NotFound), "{kind:?} was forgiven");
                assert!(app.level() == 0 && warnings(&app).contains(&server.url("/app")));
            }
            Err(error) => assert!(!matches!(kind, Unavailable | NotFound), "{error}"),
        }
    }
}

#[test]
fn every_way_to_frame_a_body_reads() {
    for reply in [
        Reply::Bytes("HTTP/1.0 200 OK\r\n\r\n{\"level\": 1}".into()),
        Reply::Stall("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n8\r\n{\"level\"\r\n3\r\n:1}\r\n0\r\n\r\n"),
        Reply::Stall("HTTP/1.1 103 Hints\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 11\r\n\r\n{\"level\":1}"),
        zipped(&[gzip(b"{\"level\""), gzip(b": 1}")].concat()),
    ] {
        let server = Server::new(reply);
        assert_eq!(load(JsonSource::new(server.url("/")).timeout(Duration::MAX)).unwrap().level(), 1);
    }
}

#[test]
fn the_time_out_covers_the_head_and_the_body() {
    for start in ["", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{", "HTTP/1.1 200 OK\r\n\r\n{}"] {
        let server = Server::new(Reply::Stall(start));
        let source = JsonSource::new(server.url("/")).timeout(Duration::from_millis(200));
        assert!(failure(&source, Unavailable).contains("timed out"));
    }
}

#[test]
fn the_size_cap_holds_for_what_is_stated_sent_and_expanded() {
    let spaces = [b' '; 5000];
    for reply in [
        Reply::Stall("HTTP/1.1 200 OK\r\nContent-Length: 99999999999\r\n\r\n"),
        Reply::Bytes([&b"HTTP/1.1 200 OK\r\n\r\n"[..], &spaces].concat()),
        zipped(&gzip(&spaces)),
    ] {
        let server = Server::new(reply);
        let source = JsonSource::new(server.url("/")).optional();
        assert!(failure(&source.clone().max_size(4999), Limit).contains("4999 bytes"));
        let small = App::builder("test.servers").store(locus::store::MemoryStore::new());
        assert_eq!(small.limits(Limits::new().max_size(4999)).source(source).load().unwrap_err().kind(), Limit);
    }
    let server = Server::new(zipped(&gzip(&spaces)));
    assert_eq!(inspect(&JsonSource::new(server.url("/")).max_size(5000)).unwrap(), Value::Map(Vec::new()));
}

#[test]
fn a_header_cannot_add_lines_to_the_request() {
    let server = Server::at_level(1);
    for (name, value) in [
        ("X-Key", "swordfish\r\nX-Admin: 1"),
        ("X-Key", "swordfish\n"),
        ("X-Key", "swordfish\0"),
        ("X-Key: swordfish", ""),
        ("", "swordfish"),
        ("content-length", "5"),
    ] {
        let message = failure(&JsonSource::new(server.url("/")).header(name, value).optional(), Invalid);
        assert!(!message.contains("swordfish"), "{message}");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn an_unknown_key_is_a_warning_unless_strict() {
    let server = Server::new(Reply::ok(r#"{"levl": 1}"#));
    let plain = JsonSource::new(server.url("/"));
    for source in [plain.clone(), plain.map(|json| Ok([("levl", Value::from(&json["levl"]))]))] {
        assert!(warnings(&load(source.clone()).unwrap()).contains("levl"));
        assert_eq!(load(source.strict()).unwrap_err().kind(), ProblemKind::UnknownKey);
    }
}

#[test]
fn a_reload_gives_values_after_a_304_and_keeps_them_in_an_outage() {
    let server = Server::at_level(1);
    let app = load(JsonSource::new(server.url("/")).optional()).unwrap();
    app.container().reload().unwrap();
    assert!(server.last_request().contains("If-None-Match") && app.level() == 1);
    server.reply(Reply::new(503, &[], ""));
    app.container().reload().unwrap();
    assert!(app.level() == 1 && warnings(&app).contains("503"));
    server.set_level(2);
    app.container().reload().unwrap();
    assert_eq!((app.level(), &*warnings(&app)), (2, ""));
}
