#![doc = include_str!("../README.md")]

mod macros;

#[doc(inline)]
pub use locus_core::*;
#[doc(hidden)]
pub use locus_derive::__key;
pub use locus_derive::Settings;
