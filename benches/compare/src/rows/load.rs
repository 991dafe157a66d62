//! From nothing to usable settings.

use std::hint::black_box;
use std::path::Path;

use crate::keys::Keys;
use crate::maps::Layers;
use crate::report::{Row, Target};
use crate::timing::{calls, compare};
use crate::work::{self, App};
use crate::{Result, every_variable};

const WITH_STORE: &str = "com.example.bench-saved";

pub fn settings(folder: &Path) -> Result<Vec<Row>> {
    let path = work::write_file(folder)?;
    let file = || black_box(path.as_path());
    let locus = || work::locus(work::APP_ID, file()).unwrap();
    let saved = || work::locus(WITH_STORE, file()).unwrap();
    let confique_every = || every_variable::confique(file()).unwrap();
    let confique = || work::confique(file()).unwrap();
    let config = || work::config(file()).unwrap().try_deserialize::<App>().unwrap();
    let figment = || work::figment(file()).extract::<App>().unwrap();
    let confy = || confy::load_path::<App>(file()).unwrap();
    let bare = || work::bare(file()).unwrap();

    for loaded in [App::clone(&locus().snapshot()), confique(), config(), figment()] {
        assert_eq!(loaded, work::in_force());
    }
    assert_eq!(toml::to_string(&confique_every())?, toml::to_string(&work::in_force())?);
    for loaded in [confy(), bare()] {
        assert_eq!(loaded, work::in_file());
    }
    assert!(locus().container().warnings().is_empty());
    saved().db().set_limit(1)?;
    assert_eq!(saved().db().limit(), 1);

    let mut rows = Vec::new();
    for (measure, with_drop) in [("Load, from nothing to a handle", false), ("Load and drop", true)] {
        let times = compare([
            calls(with_drop, locus),
            calls(with_drop, confique),
            calls(with_drop, config),
            calls(with_drop, figment),
            calls(with_drop, confy),
            calls(with_drop, bare),
        ]);
        let peers = ["confique", "config", "figment", "confy (file only)", "toml + serde (file only)"];
        let row = Row::timed(measure, &times, &peers);
        rows.push(if with_drop { row } else { row.must_reach(Target::Times(0.9)) });
    }
    let times = compare([calls(false, locus), calls(false, confique_every)]);
    let row = Row::timed("Load, where any of the 100 may come from a variable", &times, &["confique"]);
    rows.push(row.must_reach(Target::Times(1.0)));
    let times = compare([calls(false, saved), calls(false, confique)]);
    let row = Row::timed("Load, with a saved value in the store", &times, &["confique (no store)"]);
    rows.push(row.must_reach(Target::Times(1.3)));
    Ok(rows)
}

pub fn scale(folder: &Path) -> Result<Vec<Row>> {
    let sizes = [Keys::write(folder, 100_000)?, Keys::write(folder, 10_000)?];
    for keys in &sizes {
        keys.check(&keys.load()?)?;
    }
    let times = compare(sizes.each_ref().map(|keys| calls(false, || keys.load().unwrap())));
    Ok(vec![Row::timed("100,000 run-time keys: load", &times, &["10,000 keys"]).must_reach(Target::Times(12.0))])
}

pub fn merge(folder: &Path) -> Result<Vec<Row>> {
    let sizes = [Layers::write(folder, 100_000)?, Layers::write(folder, 10_000)?];
    for layers in &sizes {
        layers.check(&layers.load()?)?;
    }
    let times = compare(sizes.each_ref().map(|layers| calls(false, || layers.load().unwrap())));
    let by_hand = compare(sizes.each_ref().map(|layers| calls(false, || layers.load_by_hand().unwrap())));
    let beside = ["10,000 entries", "toml + serde by hand", "by hand, 10,000 entries"];
    let row = Row::timed("Three layers of a 100,000-entry map: load", &[times, by_hand].concat(), &beside);
    Ok(vec![row.must_reach(Target::Times(12.0))])
}
