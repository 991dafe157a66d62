use locus::source::Context;
use locus::store::{Edit, MemoryStore, Saved, Store, check_conformance};
use locus::{Error, ProblemKind};

use crate::support::{EXTENSIONS, Place};

#[path = "../../examples/custom_store.rs"]
mod custom_store;

#[test]
fn the_memory_store_conforms() {
    let store = MemoryStore::new();
    check_conformance(|| store.clone()).unwrap();
}

#[test]
fn the_file_store_conforms_in_every_format() {
    for extension in EXTENSIONS {
        let place = Place::new(extension);
        check_conformance(|| place.store()).unwrap_or_else(|error| panic!("{extension}: {error}"));
    }
}

#[test]
fn the_example_store_conforms() {
    custom_store::main().unwrap();
}

#[test]
fn a_store_that_drops_the_version_is_caught() {
    struct Unversioned(MemoryStore);
    impl Store for Unversioned {
        fn name(&self) -> String {
            "unversioned".into()
        }

        fn load(&self, context: &Context) -> Result<Saved, Error> {
            Ok(self.0.load(context)?.iter().map(|(key, value)| (key, value.clone())).collect())
        }

        fn update(&self, context: &Context, edit: Edit<'_>) -> Result<(), Error> {
            self.0.update(context, edit)
        }
    }
    let data = MemoryStore::new();
    let error = check_conformance(|| Unversioned(data.clone())).unwrap_err();
    assert_eq!(error.problems().len(), 1);
    assert!(error.to_string().contains("the version was lost"), "{error}");
}

#[test]
fn a_store_with_values_in_it_is_not_overwritten() {
    let store = MemoryStore::from(Saved::from_iter([("theme", "dark")]));
    assert_eq!(check_conformance(|| store.clone()).unwrap_err().kind(), ProblemKind::Invalid);
    assert_eq!(store.saved().get("theme"), Some(&"dark".into()));
}
