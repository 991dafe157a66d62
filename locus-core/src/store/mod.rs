//! Where the values that the user sets are saved.

mod file;
mod location;
mod memory;
mod saved;
mod traits;

pub use file::FileStore;
pub use memory::MemoryStore;
pub use saved::Saved;
pub use traits::{Edit, Store};
