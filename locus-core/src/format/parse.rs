//! Hands an input to the parser of its format.

use super::{Format, Input, dotenv, ini, json, plist};
use crate::problem::Problem;
use crate::value::Node;

impl Input {
    /// Returns the root node, which need not be a map. An input with nothing but comments is an empty map, and a `.env`
    /// file is a flat map of bare text.
    pub fn parse(&self) -> Result<Node<'_>, Problem> {
        // Parsing again finds the same warnings again.
        self.take_warnings();
        match self.format() {
            Format::Json => json::parse(self),
            Format::Plist => plist::parse(self, self.binary.as_deref()),
            #[cfg(feature = "toml")]
            Format::Toml => super::toml::parse(self),
            #[cfg(not(feature = "toml"))]
            Format::Toml => Err(self.needs_feature("TOML", "toml")),
            #[cfg(feature = "yaml")]
            Format::Yaml => super::yaml::parse(self),
            #[cfg(not(feature = "yaml"))]
            Format::Yaml => Err(self.needs_feature("YAML", "yaml")),
            Format::Ini => ini::parse(self),
            Format::Dotenv => dotenv::parse(self),
        }
    }

    #[cfg(not(all(feature = "toml", feature = "yaml")))]
    fn needs_feature(&self, format: &str, feature: &str) -> Problem {
        let message = format!("reading {format} needs the `{feature}` feature of locus-settings");
        Problem::new(crate::problem::ProblemKind::Unsupported, message).at(self.origin(Node::NO_OFFSET))
    }
}
