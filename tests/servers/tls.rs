//! `https:`, against nginx.

use locus::ProblemKind::{Invalid, Refused};
use locus::source::JsonSource;

use crate::support::certificates::Certificates;
use crate::support::server::Server;
use crate::support::{failure, load};

#[test]
fn a_server_is_trusted_only_for_its_own_name_and_through_a_known_root() {
    let Some(certificates) = Certificates::new() else { return };
    for version in ["TLSv1.2", "TLSv1.3"] {
        let Some((_nginx, url)) = certificates.nginx(&format!("ssl_protocols {version};")) else { return };
        let trusting = |url: &str, root| JsonSource::new(url).root_certificate(certificates.pem(root)).optional();
        assert_eq!(load(trusting(&url, "ca.pem")).unwrap().level(), 1);
        assert!(failure(&trusting(&url, "client.pem"), Refused).contains("root_certificate"));
        assert!(failure(&trusting(&url.replace("127.0.0.1", "localhost"), "ca.pem"), Refused).contains("localhost\""));
    }
}

#[test]
fn a_client_certificate_is_shown_when_asked_for() {
    let Some(certificates) = Certificates::new() else { return };
    let Some((_nginx, url)) = certificates.nginx("ssl_verify_client on;") else { return };
    let source = JsonSource::new(url).root_certificate(certificates.pem("ca.pem"));
    let with = |chain, key| source.clone().client_certificate(certificates.pem(chain), certificates.pem(key));
    assert_eq!(load(with("client.pem", "client.key")).unwrap().level(), 1);
    failure(&source, Refused);
    for (chain, key) in [("client.pem", "server.key"), ("client.key", "client.key"), ("client.pem", "client.pem")] {
        failure(&with(chain, key), Invalid);
    }
    assert!(failure(&source.root_certificate("ca.pem"), Invalid).contains("not a path"));
}

#[test]
fn https_never_redirects_to_http() {
    let (Some(certificates), plain) = (Certificates::new(), Server::at_level(2)) else { return };
    let Some((_nginx, url)) = certificates.nginx(&format!("return 302 {};", plain.url("/"))) else { return };
    let source = JsonSource::new(url).root_certificate(certificates.pem("ca.pem"));
    assert!(failure(&source, Refused).contains("from https to http"));
    assert!(plain.requests().is_empty());
}

#[test]
fn a_client_certificate_follows_no_redirect_to_another_origin() {
    let Some(certificates) = Certificates::new() else { return };
    let Some((_other, away)) = certificates.nginx("ssl_verify_client on;") else { return };
    let Some((_home, url)) = certificates.nginx(&format!("return 302 {away};")) else { return };
    let source = JsonSource::new(url)
        .root_certificate(certificates.pem("ca.pem"))
        .client_certificate(certificates.pem("client.pem"), certificates.pem("client.key"));
    assert!(failure(&source, Refused).contains("400"));
}
