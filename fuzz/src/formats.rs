//! Reads any bytes in the format whose file extension is in `FORMAT`.

#![no_main]

use std::sync::LazyLock;

use locus::source::{Context, Document, Source, inspect};
use locus::{Error, Format};

static FORMAT: LazyLock<Format> = LazyLock::new(|| {
    let format = std::env::var("FORMAT").ok().and_then(|extension| Format::from_path(format!("app.{extension}")));
    format.expect("set FORMAT to toml, json, yaml, plist, ini or env")
});

struct Bytes(Vec<u8>);

impl Source for Bytes {
    fn name(&self) -> String {
        "app".into()
    }

    fn read(&self, context: &Context) -> Result<Document, Error> {
        Document::from_bytes("app", *FORMAT, self.0.clone(), context)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Printing turns the offset into a line, which must not panic either.
    if let Err(error) = inspect(&Bytes(bytes.to_vec())) {
        assert!(error.problems()[0].to_string().starts_with("app"));
    }
});
