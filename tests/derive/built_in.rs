//! A Settings.bundle that the compiler checks and builds in.

#![cfg(feature = "bundle")]

use locus::Settings;

#[derive(Settings)]
#[settings(bundle = "examples/app/Settings.bundle")]
struct App {
    #[setting(default = "from the code")]
    name: String,
    #[setting(default = 7)]
    not_in_the_bundle: u8,
    #[setting(nested)]
    server: Server,
}

#[derive(Settings)]
struct Server {
    #[setting(key = "URL")]
    url: String,
    retries: u32,
}

#[test]
fn the_bundles_defaults_are_built_in_below_every_source() {
    let app = locus::isolated!(App, "server.retries" => 9).unwrap();
    assert_eq!((app.name().as_str(), app.not_in_the_bundle(), app.server().retries()), ("Ada", 7, 9));
    assert_eq!(app.server().url(), "http://localhost:8080");
    assert_eq!(app.container().origin("name").unwrap().name(), "examples/app/Settings.bundle/Root.plist");
}
