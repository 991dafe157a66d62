//! Where defaults and overrides come from.

mod document;
mod inspect;
pub(crate) mod part;
mod traits;
pub(crate) mod watch;

pub use document::Document;
pub use inspect::inspect;
pub use traits::{Context, Source};
pub use watch::{Notifier, Watch};
