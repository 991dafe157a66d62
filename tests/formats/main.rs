//! Every format, read as users write it.

mod agreement;
mod dotenv;
mod encodings;
mod ini;
mod json;
mod limits;
mod mutations;
mod plist;
mod support;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;
