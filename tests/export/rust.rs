use locus::ProblemKind;
use locus::export::struct_for_bundle;
use locus::source::BundleSource;
use locus::store::MemoryStore;

use crate::{assert_golden, fixture};

mod odd {
    include!("golden/odd.rs");
}

mod empty {
    include!("golden/empty.rs");
}

#[test]
fn structs_match_their_golden_files() {
    let bundle = BundleSource::new(fixture("Odd.bundle"));
    assert_golden("odd.rs", &struct_for_bundle(&bundle).unwrap());
    assert_golden("empty.rs", &struct_for_bundle(&bundle.root("Empty")).unwrap());
}

#[test]
fn the_struct_loads_its_bundle_and_takes_whatever_the_rows_store() {
    let bundle = BundleSource::new(fixture("Odd.bundle"));
    let app = odd::AppSettings::builder("test").store(MemoryStore::new()).source(bundle.clone()).load().unwrap();
    assert!(app.container().warnings().is_empty());
    assert_eq!((app.type_setting(), app.setting_2fa(), app.volume(), app.loud()), (true, 2, 0.5, 11.0));
    assert_eq!((&**app.pin(), &**app.fruit()), ("007", "1"));
    assert_eq!(app.remember(), None);
    app.container().set("fruit", "Kiwi").unwrap();
    app.container().set("rate", 1.5).unwrap();
    assert_eq!(app.set_volume(1.5).unwrap_err().kind(), ProblemKind::OutOfRange);

    empty::AppSettings::builder("test").store(MemoryStore::new()).source(bundle.root("Empty")).load().unwrap();
}

#[test]
fn a_missing_bundle_is_an_error() {
    assert_eq!(struct_for_bundle(&BundleSource::new(fixture("No.bundle"))).unwrap_err().kind(), ProblemKind::NotFound);
}
