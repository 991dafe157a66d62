//! Sources that read a `file:`, `http:` or `https:` URL.

#[cfg(feature = "http")]
mod answer;
#[cfg(feature = "http")]
mod cache;
mod decoder;
mod file;
mod options;
mod reader;
#[cfg(feature = "http")]
mod remote;
mod sources;

pub use sources::{JsonSource, UrlSource};
