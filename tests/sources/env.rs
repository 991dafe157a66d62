use locus::source::{EnvSource, FileSource, Source};
use locus::store::MemoryStore;
use locus::{ProblemKind, Settings};

use crate::app::{printed, warnings};
use crate::support::{Scratch, assert_says, in_child, load};

#[test]
fn a_prefix_means_the_same_in_any_spelling() {
    for prefix in ["MY_SHOP", "MY_SHOP_", "MY_SHOP__", "my-shop"] {
        let source = EnvSource::new(prefix).variables([("MY_SHOP_PORT", "1"), ("MY_SHOPPING", "x"), ("NAME", "x")]);
        assert_eq!(source.identity(), EnvSource::new("MY_SHOP").identity());
        let app = load(source).unwrap();
        assert_eq!((app.port(), app.name().as_str(), warnings(&app)), (1, "", vec![]), "{prefix}");
    }
    assert_ne!(EnvSource::new("A").identity(), EnvSource::new("B").identity());
}

#[test]
fn with_no_prefix_other_programs_variables_are_passed_over() {
    let app = load(EnvSource::unprefixed().variables([("DB_POOL_SIZE", "7"), ("PATH", "/bin")]).strict()).unwrap();
    assert_eq!((app.db().pool_size(), warnings(&app)), (7, vec![]));
}

#[test]
fn strict_makes_an_unknown_prefixed_variable_an_error() {
    let error = load(EnvSource::new("APP").variables([("APP_PROT", "1"), ("OTHER", "1")]).strict()).unwrap_err();
    assert_eq!((error.kind(), error.problems().len()), (ProblemKind::UnknownKey, 1));
}

#[test]
fn a_variable_named_outright_needs_no_prefix() {
    #[derive(Settings)]
    struct Service {
        #[setting(env = "DATABASE_URL")]
        database: String,
    }
    let source = EnvSource::new("APP").variables([("DATABASE_URL", "db://x")]);
    let service = Service::builder("test").store(MemoryStore::new()).source(source).load().unwrap();
    assert_eq!(*service.database(), "db://x");
}

#[test]
fn a_file_variable_reads_a_mounted_secret() {
    let scratch = Scratch::new();
    let outcome = load(EnvSource::new("APP").variables([("APP_TOKEN_FILE", scratch.write("t", "hunter2\r\n\r\n"))]));
    assert!(!printed(&outcome).contains("hunter2"));
    assert_eq!(*outcome.unwrap().token(), "hunter2");
    let error = load(EnvSource::new("APP").variables([("APP_TOKEN_FILE", scratch.path("gone"))])).unwrap_err();
    assert_says(error, &["APP_TOKEN_FILE"]);
}

#[test]
fn debug_shows_no_value() {
    assert!(!format!("{:?}", EnvSource::new("APP").variables([("APP_TOKEN", "hunter2")])).contains("hunter2"));
}

#[test]
fn given_variables_replace_the_processs_and_a_dotenv_file_leaves_those_alone() {
    in_child(
        |scratch, command| {
            command.env("LOCUS_SHOP_PORT", "1");
            scratch.write(".env", "LOCUS_SHOP_PORT=2");
        },
        || {
            assert_eq!(load(FileSource::new(".env").prefix("LOCUS_SHOP")).unwrap().port(), 2);
            assert_eq!(load(EnvSource::new("LOCUS_SHOP")).unwrap().port(), 1);
            assert_eq!(load(EnvSource::new("LOCUS_SHOP").variables([("A", "b")])).unwrap().port(), 80);
        },
    );
}

#[cfg(unix)]
#[test]
fn text_that_is_not_utf8_matters_only_in_a_settings_own_variable() {
    use std::os::unix::ffi::OsStrExt;
    let latin = std::ffi::OsStr::from_bytes(b"caf\xE9");
    in_child(
        |_, command| _ = command.env(latin, "x").env("OTHER", latin).env("GOOD_PORT", "1").env("BAD_NAME", latin),
        || {
            let app = load(EnvSource::new("GOOD").strict()).unwrap();
            assert_eq!((app.port(), warnings(&app)), (1, vec![]));
            assert_says(load(EnvSource::new("BAD")).unwrap_err(), &["BAD_NAME", "UTF-8"]);
        },
    );
}

/// Such a file has the size 0, and gives nothing after its first read.
#[cfg(target_os = "linux")]
#[test]
fn a_file_in_proc_is_read_whole() {
    let path = "/proc/sys/kernel/pid_max";
    let app = load(EnvSource::new("APP").variables([("APP_NAME_FILE", path)])).unwrap();
    assert_eq!(app.name().as_str(), std::fs::read_to_string(path).unwrap().trim());
}
