//! Values with no Rust type yet, and the conversions to and from Rust types.

mod access;
pub(crate) mod bare;
pub(crate) mod buffered;
mod conversion_error;
mod key_index;
mod merge;
mod merge_tree;
mod model;
mod node;
pub(crate) mod path;
mod probe;
mod reader;
pub(crate) mod scalar;
mod secret;
mod shape;
pub(crate) mod spelling;
pub(crate) mod time;
mod traits;
pub(crate) mod trial;
mod writer;

pub(crate) use conversion_error::Cause;
pub use conversion_error::ConversionError;
pub(crate) use key_index::KeyIndex;
pub use merge::MergeRule;
pub(crate) use merge::Merger;
pub use model::Value;
pub(crate) use node::{Entry, Node, NodeKind, Style};
pub(crate) use path::Step;
pub use probe::Probe;
pub(crate) use probe::trace;
pub use reader::Reader;
pub(crate) use reader::{ReadNotes, UnknownField};
pub use secret::Secret;
pub(crate) use secret::meets_secret;
pub(crate) use shape::Shape;
pub use writer::Writer;
