//! What depends on the process: proxy variables, the trust store and the logger. Each test runs
//! itself again as a child, which reads one URL.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Command;
use std::thread::{self, JoinHandle};

use locus::source::{JsonSource, inspect};

use crate::support::certificates::Certificates;
use crate::support::server::{Reply, Server, read_head};

const URL: &str = "LOCUS_TEST_URL";
const LEVEL_1: &str = r#"read {"level": 1}"#;

struct Print;

impl log::Log for Print {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        println!("log {}", record.args());
    }

    fn flush(&self) {}
}

/// Does the child's part, if this is the child.
fn is_child() -> bool {
    let Ok(url) = std::env::var(URL) else { return false };
    log::set_logger(&Print).unwrap();
    log::set_max_level(log::LevelFilter::Trace);
    match inspect(&JsonSource::new(url).header("X-Key", "~~~~~~~~")) {
        Ok(values) => println!("read {values}"),
        Err(error) => println!("failed {:?} {error}", error.kind()),
    }
    true
}

/// What the child printed.
fn child(url: &str, variables: &[(&str, &str)]) -> String {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([thread::current().name().unwrap(), "--exact", "--nocapture"]);
    for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy", "ssl_cert_file", "ssl_cert_dir"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    String::from_utf8(command.env(URL, url).envs(variables.iter().copied()).output().unwrap().stdout).unwrap()
}

/// A proxy for one connection, which after `greet` leads to this local port. It gives its address,
/// and what `greet` returned.
fn tunnel<T: Send + 'static>(port: u16, greet: fn(&mut TcpStream) -> T) -> (String, JoinHandle<T>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let serve = move || {
        let (mut client, _) = listener.accept().unwrap();
        let greeting = greet(&mut client);
        let server = TcpStream::connect(("127.0.0.1", port)).unwrap();
        for (mut from, mut to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
            thread::spawn(move || std::io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Write)));
        }
        greeting
    };
    (address, thread::spawn(serve))
}

#[test]
fn http_goes_through_the_proxy_unless_no_proxy_names_the_host() {
    if is_child() {
        return;
    }
    let (proxy, server) = (Server::at_level(1), Server::at_level(2));
    let (url, through) = (server.url("/app?a=b"), format!("http://me:pw@{}", proxy.address));
    assert!(child(&url, &[("HTTP_PROXY", &through)]).contains(LEVEL_1));
    let request = proxy.last_request();
    assert!(request.starts_with(&format!("GET {url} HTTP/1.1\nHost: {}\n", server.address)), "{request}");
    assert!(request.contains("Proxy-Authorization: Basic bWU6cHc="), "{request}");

    assert!(child(&url, &[("http_proxy", &through), ("NO_PROXY", "a.test, 127.0.0.0/8")]).contains(r#""level": 2"#));
    assert!(!server.last_request().contains("Proxy-Authorization"));
    assert!(child(&url, &[("http_proxy", "http://not a url")]).contains("failed Invalid"));
}

#[test]
fn a_socks_proxy_is_used() {
    if is_child() {
        return;
    }
    let server = Server::at_level(1);
    let (proxy, greeting) = tunnel(server.address.port(), |client| {
        let (mut hello, mut request) = ([0; 2], [0; 10]);
        client.read_exact(&mut hello).unwrap();
        client.read_exact(&mut vec![0; hello[1].into()]).unwrap();
        client.write_all(&[5, 0]).unwrap();
        client.read_exact(&mut request).unwrap();
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
        request
    });
    let printed = child(&server.url("/"), &[("ALL_PROXY", &format!("socks5://{proxy}"))]);
    assert!(printed.contains(LEVEL_1) && greeting.is_finished(), "{printed}");
    assert_eq!(greeting.join().unwrap()[8..], server.address.port().to_be_bytes());
}

#[test]
#[cfg(target_os = "linux")]
fn https_trusts_ssl_cert_file_and_tunnels_through_the_proxy() {
    if is_child() {
        return;
    }
    let Some(certificates) = Certificates::new() else { return };
    let Some((nginx, url)) = certificates.nginx("") else { return };
    let trust = ("SSL_CERT_FILE", &*certificates.path("ca.pem"));
    assert!(child(&url, &[]).contains("failed"));
    assert!(child(&url, &[trust]).contains(LEVEL_1));

    let (proxy, greeting) = tunnel(nginx.port, |client| {
        let head = read_head(client);
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
        head
    });
    let printed = child(&url, &[trust, ("HTTPS_PROXY", &proxy)]);
    assert!(printed.contains(LEVEL_1) && greeting.is_finished(), "{printed}");
    let head = greeting.join().unwrap();
    assert!(head.starts_with(&format!("CONNECT 127.0.0.1:{} ", nginx.port)) && !head.contains('~'), "{head}");
}

#[test]
fn no_part_of_a_request_reaches_the_log_even_at_the_trace_level() {
    if is_child() {
        return;
    }
    let server = Server::at_level(1);
    let printed = child(&format!("http://me:~~~~~~@{}/?~~~~~~~~", server.address), &[]);
    assert!(printed.contains(LEVEL_1) && printed.contains("log GET"), "{printed}");
    // ureq dumps bytes in rows, so the secrets are runs of one character: `fn5+` in base64.
    assert!(server.last_request().contains("fn5+fn5+"));
    assert!(!printed.contains('~') && !printed.contains("fn5+"), "{printed}");
}

#[test]
fn no_value_of_an_answer_reaches_the_log_even_at_the_trace_level() {
    if is_child() {
        return;
    }
    let body = r#"{"token": "~~~~"}"#;
    let chunked =
        format!("Transfer-Encoding: chunked\r\n\r\nd\r\n{}\r\n4\r\n{}\r\n0\r\n\r\n", &body[..13], &body[13..]);
    let unframed =
        [chunked, format!("\r\n{body}")].map(|rest| Reply::Bytes(format!("HTTP/1.1 200 OK\r\n{rest}").into()));
    for reply in unframed.into_iter().chain([Reply::ok(body)]) {
        let server = Server::new(reply);
        let printed = child(&server.url("/"), &[]);
        let (log, _) = printed.split_once(&format!("read {body}")).expect(&printed);
        assert!(log.contains("log GET") && !log.contains('~'), "{printed}");
    }
}
