//! The runtime of Locus. Applications depend on `locus-settings`, which re-exports it.

mod files;
mod sync;
mod value;

mod problem;

mod schema;

mod format;

pub mod source;
pub mod store;

mod container;

pub use format::{Format, Limits};
pub use problem::{Error, Origin, OriginKind, Problem, ProblemKind};
pub use serde_json;
pub use value::{Secret, Value};
pub use container::{
    Builder, Candidate, Change, Container, Explanation, Handle, LayerKind, Reading, Receiver, Ref, Setting, Settings,
    Snapshot, Subscription, Transaction,
};
pub use schema::{BuildMode, Persistence, Registration, SettingValue, readonly, transient, user_default};
