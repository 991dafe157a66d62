//! Setting a value.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::keys::Keys;
use crate::report::{Row, Target};
use crate::timing::{compare, writes};
use crate::{Result, work};

pub fn durable(folder: &Path) -> Result<Vec<Row>> {
    const APP_ID: &str = "com.example.bench-durable";
    let file = work::write_file(folder)?;
    let app = work::locus(APP_ID, &file)?;
    app.db().set_limit(0)?;
    // The bare calls write what the store wrote, in the same folder.
    let stores = if cfg!(target_os = "macos") { folder.join("Library/Application Support") } else { folder.into() };
    let bytes = fs::read(stores.join(format!("{APP_ID}.plist")))?;
    let times = compare([writes(|n| app.db().set_limit(n).unwrap()), writes(|_| replace(&stores, &bytes).unwrap())]);
    assert_ne!(app.db().limit(), 0);
    assert_eq!(work::locus(APP_ID, &file)?.db().limit(), app.db().limit());
    let row = Row::timed("Durable `set`", &times, &["write, fsync, rename, folder fsync"]);
    Ok(vec![row.must_reach(Target::Times(1.3))])
}

fn replace(folder: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = folder.join("bare.tmp");
    let mut file = File::create(&draft)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    drop(file);
    fs::rename(draft, folder.join("bare.plist"))?;
    // Windows cannot open a folder as a file.
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

pub fn transient(folder: &Path) -> Result<Vec<Row>> {
    let middle = |count| -> Result<_> {
        let keys = Keys::write(folder, count)?;
        Ok((keys.load()?, keys.names[count / 2].clone()))
    };
    let sizes = [middle(100_000)?, middle(100)?];
    let times = compare(sizes.each_ref().map(|(container, key)| writes(move |n| container.set(key, n).unwrap())));
    for (container, key) in &sizes {
        assert!(container.current_value::<u64>(key)?.is_some());
    }
    Ok(vec![Row::timed("One transient `set`, at 100,000 keys", &times, &["100 keys"]).must_reach(Target::Times(2.0))])
}
