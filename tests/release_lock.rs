//! The release lock follows the way this crate is built. CI also runs this with `--release`.

use locus::store::{MemoryStore, Saved};
use locus::{Settings, transient};

#[derive(Settings)]
struct App {
    #[setting(persistence = "user_defaults", default = "live", release_locked)]
    server: String,
}

#[test]
fn settings_are_locked_exactly_in_a_release_build() {
    let debug = cfg!(debug_assertions);
    let late = transient::<bool>("trace").default(false).release_locked(locus::build_mode!());
    let store = MemoryStore::from(Saved::from_iter([("server", "staging")]));
    let app = App::builder("test").store(store).register(late).load().unwrap();
    assert_eq!(app.server(), if debug { "staging" } else { "live" });
    assert_eq!([app.set_server("x").is_ok(), app.container().set("trace", true).is_ok()], [debug; 2]);
}
