//! Reads allocate nothing.

use std::hint::black_box;
use std::time::Duration;

use locus::Settings;

#[derive(Settings)]
struct App {
    #[setting(default = "a name")]
    name: String,
    #[setting(default = "1s")]
    wait: Duration,
    #[setting(nested)]
    db: Db,
}

#[derive(Settings)]
struct Db {
    #[setting(default = 4)]
    size: u32,
    port: Option<u16>,
}

#[test]
fn getters_gets_by_key_and_repeated_snapshots_allocate_nothing() {
    let app = locus::isolated!(App).unwrap();
    let read = || {
        black_box((app.name(), app.wait(), app.db().size(), app.db().port(), app.snapshot(), app.clone()));
        black_box(app.container().get::<u32>("db.size").unwrap());
        black_box(app.container().get::<Duration>(AppKey::Wait).unwrap());
    };
    // The first read sets up the thread, the key table and the snapshot.
    assert!(allocation_counter::measure(read).count_total > 0);
    assert_eq!(allocation_counter::measure(|| (0..100).for_each(|_| read())).count_total, 0);
}
