//! The store in a file.

use std::path::PathBuf;

use super::{Edit, Saved, Store, location};
use crate::problem::{Error, ProblemKind};
use crate::source::Context;

/// A store in one file: an XML property list, or JSON or TOML where the extension says so.
#[derive(Clone, Debug)]
pub struct FileStore {
    path: PathBuf,
}

impl FileStore {
    /// A store at `path`. The file and its folders are created at the first save.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// An app's default store: `<app id>.plist` in the platform's config folder.
    pub fn for_app(app_id: &str) -> Result<Self, Error> {
        location::default_path(app_id).map(Self::new)
    }
}

impl Store for FileStore {
    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn load(&self, _: &Context) -> Result<Saved, Error> {
        if self.path.try_exists()? { Err(unsupported()) } else { Ok(Saved::new()) }
    }

    fn update(&self, _: &Context, _: Edit<'_>) -> Result<(), Error> {
        Err(unsupported())
    }

    fn path(&self) -> Option<PathBuf> {
        Some(self.path.clone())
    }
}

fn unsupported() -> Error {
    Error::new(ProblemKind::Unsupported, "no store format is supported")
}
