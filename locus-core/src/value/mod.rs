//! Values with no Rust type yet, and the conversions to and from Rust types.

mod model;
mod node;
pub(crate) mod scalar;
mod traits;

pub use model::Value;
pub(crate) use node::{Entry, Node, NodeKind, Style};
