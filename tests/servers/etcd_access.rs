//! etcd with users and with TLS.

use locus::ProblemKind::{Invalid, Refused};
use locus::source::{EtcdSource, inspect};

use crate::support::certificates::Certificates;
use crate::support::cluster::Cluster;
use crate::support::{eventually, failure, load};

/// Turns authentication on, with a user `app` who may read `/app/`.
fn add_users(cluster: &mut Cluster) {
    for line in [
        "put /app/level 1",
        "user add root:root",
        "user grant-role root root",
        "user add app:swordfish",
        "role add reader",
        "role grant-permission reader --prefix read /app/",
        "user grant-role app reader",
        "auth enable",
    ] {
        cluster.ctl(line);
    }
    cluster.client_flags.push("--user=root:root".into());
}

#[test]
fn a_user_logs_in_and_again_when_the_token_is_void() {
    let Some(mut cluster) = Cluster::new(1) else { return };
    let source = cluster.source().credentials("app", "swordfish");
    let early = load(source.clone().follow(false)).unwrap();
    add_users(&mut cluster);
    early.container().reload().unwrap();
    let app = load(source).unwrap();
    assert_eq!((early.level(), app.level()), (1, 1));

    // Setting a password voids the user's tokens.
    let void = |cluster: &Cluster| cluster.run_well(&["user", "passwd", "app", "--interactive=false"], "swordfish\n");
    void(&cluster);
    cluster.ctl("put /app/level 2");
    early.container().reload().unwrap();
    assert_eq!(early.level(), 2);

    cluster.kill(0);
    cluster.start(&[0]);
    cluster.ctl("put /app/level 3");
    eventually("the watch is back", || app.level() == 3);
}

#[test]
fn a_refusal_is_never_forgiven_and_shows_no_password() {
    let Some(mut cluster) = Cluster::new(1) else { return };
    add_users(&mut cluster);
    let in_url = cluster.url(0).replace("//", "//app:swordfish@");
    assert_eq!(load(EtcdSource::new(&in_url, "/app")).unwrap().level(), 1);
    for (source, words) in [
        (cluster.source(), "`credentials`"),
        (cluster.source().credentials("app", "swordfish2"), "authentication failed"),
        (EtcdSource::new(&in_url, "/other"), "permission denied"),
    ] {
        let shown = format!("{source:?} {}", failure(&source.clone().optional(), Refused));
        assert!(shown.contains(words) && !shown.contains("swordfish"), "{shown}");
    }
}

#[test]
fn tls_works_with_a_client_certificate_and_a_user() {
    let Some(certificates) = Certificates::new() else { return };
    let Some(mut cluster) = Cluster::with_tls(&certificates) else { return };
    add_users(&mut cluster);
    let trusting = cluster.source().credentials("app", "swordfish").root_certificate(certificates.pem("ca.pem"));
    assert!(inspect(&trusting).is_err());
    let named = trusting.clone().client_certificate(certificates.pem("named.pem"), certificates.pem("named.key"));
    assert!(failure(&named, Refused).contains("has a CN"));
    let source = trusting.client_certificate(certificates.pem("client.pem"), certificates.pem("client.key"));
    let app = load(source.clone()).unwrap();
    for level in [2, 3] {
        cluster.ctl(&format!("put /app/level {level}"));
        eventually("the change applies", || app.level() == level);
    }
    failure(&source.endpoint(cluster.url(0).replace("https", "http")), Invalid);
}
