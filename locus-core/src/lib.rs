//! The runtime of Locus. Applications depend on `locus-settings`, which re-exports it.

mod files;
mod sync;
mod value;

mod problem;

mod schema;

mod format;

pub mod source;
pub mod store;

pub use format::{Format, Limits};
pub use problem::{Error, Origin, OriginKind, Problem, ProblemKind};
pub use serde_json;
pub use value::{Secret, Value};
