//! Reads on one thread.

use std::hint::black_box;
use std::path::Path;
use std::sync::RwLock;

use arc_swap::ArcSwap;

use crate::report::{Row, Target};
use crate::timing::{compare, reads};
use crate::{Result, work};

pub fn number(folder: &Path) -> Result<Vec<Row>> {
    let file = work::write_file(folder)?;
    let (app, plain) = (work::locus(work::APP_ID, &file)?, work::confique(&file)?);
    let (lock, swap) = (RwLock::new(plain.clone()), ArcSwap::from_pointee(plain.clone()));
    assert_eq!(app.db().port(), plain.db.port);
    let times = compare([
        reads(&app, |app| app.db().port()),
        reads(&plain, |plain| plain.db.port),
        reads(&lock, |lock| lock.read().unwrap().db.port),
        reads(&swap, |swap| swap.load().db.port),
    ]);
    let row = Row::timed("Number getter, nested", &times, &["plain field", "`RwLock`", "`ArcSwap`"]);
    Ok(vec![row.must_reach(Target::Times(1.5))])
}

/// Each side takes hold of the text, shows it to `black_box`, and lets go.
pub fn string(folder: &Path) -> Result<Vec<Row>> {
    let file = work::write_file(folder)?;
    let (app, plain) = (work::locus(work::APP_ID, &file)?, work::confique(&file)?);
    let (lock, swap) = (RwLock::new(plain.clone()), ArcSwap::from_pointee(plain.clone()));
    assert_eq!(*app.db().host(), plain.db.host);
    let times = compare([
        reads(&app, |app| black_box(app.db().host().as_str()).len()),
        reads(&swap, |swap| black_box(swap.load().db.host.as_str()).len()),
        reads(&lock, |lock| black_box(lock.read().unwrap().db.host.as_str()).len()),
    ]);
    Ok(vec![Row::timed("`String` getter, nested", &times, &["`ArcSwap`", "`RwLock`"]).must_reach(Target::Times(1.25))])
}

pub fn by_key(folder: &Path) -> Result<Vec<Row>> {
    const KEY: &str = "metrics.retries";
    let file = work::write_file(folder)?;
    let (app, config, figment) = (work::locus(work::APP_ID, &file)?, work::config(&file)?, work::figment(&file));
    let values: [u32; 3] = [app.container().get(KEY)?, config.get(KEY)?, figment.extract_inner(KEY)?];
    assert_eq!(values, [work::in_force().metrics.retries; 3]);
    let times = compare([
        reads(app.container(), |container| container.get::<u32>(black_box(KEY)).unwrap()),
        reads(&config, |config| config.get::<u32>(black_box(KEY)).unwrap()),
        reads(&figment, |figment| figment.extract_inner::<u32>(black_box(KEY)).unwrap()),
    ]);
    Ok(vec![Row::timed("Get by string key", &times, &["config", "figment"]).must_reach(Target::Faster(10.0))])
}
