//! What can go wrong, and where.

mod error;
mod origin;
mod single;
mod text;
pub(crate) mod wording;

pub use error::Error;
pub use origin::{Origin, OriginKind};
pub use single::{Problem, ProblemKind};
pub(crate) use text::Text;
