//! Typed, layered, saved and live settings.

pub use locus_core::*;
