//! Parses bytes into nodes. Each format has a module of its own.

mod base64;
mod budget;
mod cursor;
mod decode;
mod input;
mod limits;
mod parse;

mod dotenv;
mod ini;
mod json;
mod plist;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

pub(crate) mod write;

use std::path::Path;

pub(crate) use decode::decode;
pub(crate) use input::Input;
pub use limits::Limits;

/// A file format. [`Toml`](Self::Toml) and [`Yaml`](Self::Yaml) need the features of those names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TOML: `.toml`.
    Toml,
    /// JSON, with comments and trailing commas: `.json`, `.jsonc`.
    Json,
    /// YAML: `.yaml`, `.yml`.
    Yaml,
    /// A property list in XML, binary or OpenStep form: `.plist`.
    Plist,
    /// INI: `.ini`.
    Ini,
    /// Environment variables: `.env`, `.env.local`, `production.env`.
    Dotenv,
}

impl Format {
    /// The format that a file's name implies, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.as_encoded_bytes();
        let extension = &name[name.iter().rposition(|byte| *byte == b'.')? + 1..];
        let known = [
            ("toml", Self::Toml),
            ("json", Self::Json),
            ("jsonc", Self::Json),
            ("yaml", Self::Yaml),
            ("yml", Self::Yaml),
            ("plist", Self::Plist),
            ("ini", Self::Ini),
            ("env", Self::Dotenv),
        ];
        let found = known.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known.as_bytes()));
        let is_env_profile = || name.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b".env."));
        found.map(|(_, format)| *format).or_else(|| is_env_profile().then_some(Self::Dotenv))
    }
}
