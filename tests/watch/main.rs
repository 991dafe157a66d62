//! A container built with `watch()` follows its files.

#![cfg(feature = "watch")]

mod support;

mod composed;
mod edits;
mod folders;
mod lifetime;
mod links;
mod mounted;
mod shapes;
mod unfinished;
