//! The local sources, alone and through a struct.

mod app;
mod support;

mod args;
mod bundle_panes;
mod bundle_rows;
mod cases;
mod discover;
mod env;
mod file;
mod folder;
mod swaps;
mod text;
