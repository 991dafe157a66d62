//! etcd with three members.

use std::time::Duration;

use locus::ProblemKind::Unavailable;
use locus::source::EtcdSource;

use crate::support::cluster::Cluster;
use crate::support::relay::Relay;
use crate::support::{Errors, NEVER, eventually, load};

#[test]
fn fifty_containers_reach_the_last_value_after_a_kill_and_a_compaction() {
    let Some(mut cluster) = Cluster::new(3) else { return };
    let relays = [0, 1, 2].map(|index| Relay::to(cluster.port(index)));
    let source = |first: usize| {
        let url = |step: usize| &relays[(first + step) % 3].url;
        EtcdSource::new(url(0), "/app").endpoint(url(1)).endpoint(url(2)).heartbeat(Duration::from_secs(2))
    };
    let apps = Vec::from_iter((0..50).map(|index| load(source(index)).unwrap()));
    let reach = |level| eventually("all reach the value", || apps.iter().all(|app| app.level() == level));
    cluster.ctl("put /app/level 1");
    reach(1);

    cluster.kill(0);
    (2..=5).for_each(|level| drop(cluster.ctl(&format!("put /app/level {level}"))));
    reach(5);
    assert_eq!(load(source(0)).unwrap().level(), 5);

    relays.iter().for_each(Relay::silence_all);
    (6..=9).for_each(|level| drop(cluster.ctl(&format!("put /app/level {level}"))));
    cluster.compact();
    relays.iter().for_each(Relay::silence_open);
    reach(9);
    cluster.ctl("put /app/level 10");
    reach(10);
}

#[test]
fn a_member_with_no_leader_is_noticed_without_a_heartbeat() {
    let Some(mut cluster) = Cluster::new(3) else { return };
    cluster.ctl("put /app/level 1");
    let relay = Relay::to(cluster.port(0));
    let app = load(EtcdSource::new(&relay.url, "/app").heartbeat(NEVER)).unwrap();
    let errors = Errors::of(&app);
    eventually("the watch begins", || relay.watches_begun() > 0);
    cluster.kill(1);
    cluster.kill(2);
    eventually("the loss is reported", || errors.count(Unavailable) > 0);
    assert!(app.container().reload().unwrap_err().to_string().contains("no leader"));
    assert_eq!(app.level(), 1);

    cluster.start(&[1]);
    cluster.ctl("put /app/level 2");
    eventually("the watch is back", || app.level() == 2);
}

#[test]
fn a_member_that_hangs_is_left_for_another() {
    let Some(cluster) = Cluster::new(1) else { return };
    let relay = Relay::to(cluster.port(0));
    let source = EtcdSource::new(&relay.url, "/app").endpoint(cluster.url(0));
    let app = load(source.heartbeat(Duration::from_millis(300)).timeout(Duration::from_secs(3))).unwrap();
    eventually("the watch begins", || relay.watches_begun() > 0);
    relay.silence_all();
    cluster.ctl("put /app/level 1");
    eventually("the change comes the other way", || app.level() == 1);
}
