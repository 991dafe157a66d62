//! What follows a redirect, and what does not.

use locus::ProblemKind::Refused;
use locus::source::{JsonSource, UrlSource};

use crate::support::server::{Reply, Server};
use crate::support::{failure, load};

fn with_secrets(server: &Server) -> JsonSource {
    JsonSource::new(format!("http://me:pw@{}/a/start?swordfish", server.address)).header("X-Key", "swordfish")
}

fn has_secrets(request: &str) -> (bool, bool) {
    (request.contains("swordfish"), request.contains("Authorization"))
}

#[test]
fn credentials_follow_within_the_origin() {
    let server = Server::new(Reply::HANG_UP);
    server.handle(|request| match request.starts_with("GET /b/app.json ") {
        true => Reply::ok(r#"{"level": 1}"#),
        false => Reply::redirect("../b/app.json"),
    });
    assert_eq!(load(with_secrets(&server)).unwrap().level(), 1);
    assert_eq!(has_secrets(&server.last_request()), (true, true));
    // The path that it leads to tells the format, too.
    assert_eq!(load(UrlSource::new(server.url("/a/start"))).unwrap().level(), 1);
}

#[test]
fn credentials_reach_no_other_origin_and_do_not_come_back() {
    let home = Server::new(Reply::HANG_UP);
    let other = Server::new(Reply::redirect(&home.url("/back")));
    let away = other.url("/");
    home.handle(move |request| match request.starts_with("GET /back") {
        true => Reply::ok(r#"{"level": 1}"#),
        false => Reply::redirect(&away),
    });
    assert_eq!(load(with_secrets(&home)).unwrap().level(), 1);
    assert_eq!(has_secrets(&other.last_request()), (false, false));
    assert_eq!(has_secrets(&home.last_request()), (false, false));

    other.reply(Reply::new(401, &[], ""));
    assert!(failure(&with_secrets(&home), Refused).contains("without the headers"));
}

#[test]
fn a_redirect_in_circles_to_a_file_or_to_nowhere_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let to_file = Reply::redirect(&format!("file://{}", file.path().display()));
    for reply in [Reply::redirect("/again?swordfish"), to_file, Reply::new(302, &[], "")] {
        let server = Server::new(reply);
        let message = failure(&with_secrets(&server).optional(), Refused);
        assert!(message.contains("redirects") && !message.contains("swordfish"), "{message}");
    }
}

#[test]
fn validators_go_only_to_the_url_that_gave_them() {
    let (one, two) = (Server::at_level(1), Server::at_level(2));
    let front = Server::new(Reply::redirect(&one.url("/")));
    let app = load(JsonSource::new(front.url("/"))).unwrap();
    app.container().reload().unwrap();
    assert!(one.last_request().contains("If-None-Match") && !front.last_request().contains("If-None-Match"));
    front.reply(Reply::redirect(&two.url("/")));
    app.container().reload().unwrap();
    assert!(app.level() == 2 && !two.last_request().contains("If-None-Match"));
}
