//! The names of the section that a struct's settings are being added to.

use super::meta::{Member, Meta, Nested, Options};
use super::spec::Extras;

/// Each prefix is empty or ends in a dot.
#[derive(Default)]
pub(super) struct SectionPath {
    pub prefix: String,
    /// The other prefixes, which the aliases of this section and of those around it make.
    aliases: Vec<String>,
}

/// What [`SectionPath::leave`] restores.
pub(super) struct OuterSection(usize, Vec<String>);

impl SectionPath {
    pub fn enter(&mut self, nested: &Nested) -> OuterSection {
        let dot = if nested.prefix.is_empty() { "" } else { "." };
        let mut aliases = Vec::new();
        if !(self.aliases.is_empty() && nested.aliases.is_empty()) {
            aliases.extend(self.other_names(nested.prefix, nested.aliases).map(|name| name + dot));
        }
        let outer = OuterSection(self.prefix.len(), std::mem::replace(&mut self.aliases, aliases));
        self.prefix.extend([nested.prefix, dot]);
        outer
    }

    pub fn leave(&mut self, OuterSection(length, aliases): OuterSection) {
        self.prefix.truncate(length);
        self.aliases = aliases;
    }

    /// The section's key, which is empty at the top.
    pub fn key(&self) -> &str {
        without_dot(&self.prefix)
    }

    fn prefixes(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.prefix).chain(&self.aliases)
    }

    /// Each of `names` under each prefix.
    fn whole_names(&self, names: &[&str]) -> impl Iterator<Item = String> {
        names.iter().flat_map(|name| self.prefixes().map(|prefix| [prefix, *name].concat()))
    }

    /// Every whole name of a member but its key.
    fn other_names(&self, key: &str, aliases: &[&str]) -> impl Iterator<Item = String> {
        self.aliases.iter().map(move |prefix| [prefix, key].concat()).chain(self.whole_names(aliases))
    }

    #[inline]
    pub fn gives_aliases(&self, options: &Options) -> bool {
        options.shorthand || options.aliases.len() + options.quiet_aliases.len() + self.aliases.len() > 0
    }

    /// With `is_shorthand`, the section's own names are aliases too.
    pub fn add_aliases(&self, extras: &mut Extras, key: &str, options: &Options, is_shorthand: bool) {
        let sections = self.prefixes().filter(|prefix| is_shorthand && !prefix.is_empty());
        extras.aliases.extend(sections.map(|prefix| without_dot(prefix).to_owned()));
        extras.shorthand_count = extras.aliases.len();
        extras.aliases.extend(self.other_names(key, options.quiet_aliases));
        extras.quiet_alias_count = extras.aliases.len();
        extras.aliases.extend(self.whole_names(options.aliases));
    }

    /// The names of this section, and of those that dots in the struct's own keys make.
    pub fn own_sections(&self, meta: &Meta) -> Vec<String> {
        let keys = meta.members.iter().map(|member| match member {
            Member::Setting(field) => field.key,
            Member::Nested(nested) => nested.prefix,
        });
        let inner: Vec<&str> = keys.flat_map(|key| key.match_indices('.').map(|(dot, _)| &key[..dot])).collect();
        self.prefixes().map(|prefix| without_dot(prefix).to_owned()).chain(self.whole_names(&inner)).collect()
    }
}

fn without_dot(prefix: &str) -> &str {
    prefix.strip_suffix('.').unwrap_or(prefix)
}
