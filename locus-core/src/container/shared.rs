//! The process-wide container.

use std::sync::OnceLock;

use super::Container;
use crate::problem::{Error, ProblemKind};

static SHARED: OnceLock<Container> = OnceLock::new();

impl Container {
    /// The process-wide container. Unless the app has called [`make_shared`](Self::make_shared)
    /// first, it is an empty one whose store is named after the executable.
    pub fn shared() -> &'static Container {
        SHARED.get_or_init(|| {
            let executable = std::env::current_exe().ok();
            let name = executable.as_deref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
            let name = name.as_deref().map_or("app", |name| name.trim_end_matches(std::env::consts::EXE_SUFFIX));
            Container::builder(name).load_container().expect("with no settings, sources or store, nothing can fail")
        })
    }

    /// Makes this the process-wide container. It is an error if there already is one.
    pub fn make_shared(&self) -> Result<(), Error> {
        let shared = SHARED.get_or_init(|| self.clone());
        if std::sync::Arc::ptr_eq(&shared.0, &self.0) {
            return Ok(());
        }
        Err(Error::new(
            ProblemKind::Invalid,
            "there already is a shared container: call `make_shared` once, before anything uses it",
        ))
    }

    /// The shared container, without making one: a read must not take that choice from the app.
    pub(super) fn shared_if_any() -> Option<&'static Container> {
        SHARED.get()
    }
}
