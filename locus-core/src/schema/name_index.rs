//! Finds settings and sections by any of their spellings.

use std::collections::HashMap;
use std::num::NonZeroU32;

use once_cell::unsync::OnceCell;

use super::directory::{Id, Schema};
use super::env_name::{VariableStyle, normalized_hash};
use super::spec::Spec;
use crate::problem::{Problem, ProblemKind};
use crate::value::spelling::same_spelling;

/// It is built when a source is read and dropped afterwards, so a loaded container does not keep it.
/// Each table is built on first use.
pub(crate) struct NameIndex<'s> {
    pub schema: &'s Schema,
    /// Sorted by [`normalized_hash`].
    sections: OnceCell<Vec<(u32, &'s str)>>,
    names: OnceCell<Names<'s>>,
    /// The variables that are named with `env = ".."`.
    explicit_variables: OnceCell<HashMap<&'s str, Id>>,
}

#[derive(Clone, Copy)]
pub(crate) struct NameMatch<'s> {
    pub id: Id,
    pub spec: &'s Spec,
    /// The alias that the setting was found under.
    pub alias: Option<&'s str>,
}

impl<'s> NameMatch<'s> {
    pub fn name(&self) -> &'s str {
        self.alias.unwrap_or(&self.spec.key)
    }

    /// True if the name is that of a section, and the setting is its shorthand.
    #[inline]
    pub fn is_shorthand(&self) -> bool {
        self.alias.is_some_and(|alias| self.spec.is_shorthand_of(alias))
    }
}

/// Every key and alias, in a hash table with chains. A name's number is its setting's id, or for an
/// alias the number of settings plus its index in `aliases`.
struct Names<'s> {
    /// The first name of each chain. The length is a power of two.
    chains: Vec<u32>,
    /// By number, each name's [`normalized_hash`] and the next name of its chain.
    links: Vec<(u32, u32)>,
    aliases: Vec<NameMatch<'s>>,
}

const END_OF_CHAIN: u32 = u32::MAX;

impl<'s> Names<'s> {
    fn new(schema: &'s Schema) -> Self {
        let mut aliases = Vec::new();
        let key_hash = |spec: &Spec| spec.key_hash.map_or_else(|| normalized_hash(&spec.key), NonZeroU32::get);
        let mut links = schema.map(|spec| (key_hash(spec), END_OF_CHAIN));
        // Another thread may have registered settings since `links` was made.
        for (id, spec) in schema.unusual().take_while(|(id, _)| (*id as usize) < links.len()) {
            aliases.extend(spec.aliases().iter().map(|alias| NameMatch { id, spec, alias: Some(alias) }));
        }
        links.extend(aliases.iter().map(|alias| (normalized_hash(alias.name()), END_OF_CHAIN)));
        let mut chains = vec![END_OF_CHAIN; links.len().next_power_of_two()];
        let mask = chains.len() - 1;
        for (number, (hash, next)) in links.iter_mut().enumerate().rev() {
            *next = std::mem::replace(&mut chains[*hash as usize & mask], number as u32);
        }
        Self { chains, links, aliases }
    }
}

impl<'s> NameIndex<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self { schema, sections: OnceCell::new(), names: OnceCell::new(), explicit_variables: OnceCell::new() }
    }

    /// The keys, and then the aliases, that may be spellings of `given`.
    fn names_like(&self, given: &str) -> impl Iterator<Item = NameMatch<'s>> + use<'_, 's> {
        let Names { chains, links, aliases } = self.names.get_or_init(|| Names::new(self.schema));
        let (hash, first_alias) = (normalized_hash(given), (links.len() - aliases.len()) as u32);
        let mut next = chains[hash as usize & (chains.len() - 1)];
        let chain = std::iter::from_fn(move || {
            let (own_hash, following) = *links.get(next as usize)?;
            Some((own_hash, std::mem::replace(&mut next, following)))
        });
        chain.filter(move |(own_hash, _)| *own_hash == hash).map(move |(_, number)| {
            match number.checked_sub(first_alias) {
                Some(index) => aliases[index as usize],
                None => NameMatch { id: number, spec: self.schema.spec(number), alias: None },
            }
        })
    }

    fn sections_like(&self, key: &str) -> impl Iterator<Item = &'s str> {
        let sections = self.sections.get_or_init(|| {
            let (mut sections, mut previous) = (Vec::new(), "");
            for name in self.schema.iter().flat_map(|(_, spec)| spec.names()) {
                let section = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
                if section != std::mem::replace(&mut previous, section) {
                    sections.extend(
                        section.match_indices('.').map(|(dot, _)| (normalized_hash(&name[..dot]), &name[..dot])),
                    );
                }
            }
            sections.sort_unstable();
            sections.dedup();
            sections
        });
        let hash = normalized_hash(key);
        let first = sections.partition_point(|(other, _)| *other < hash);
        sections[first..].iter().take_while(move |(other, _)| *other == hash).map(|(_, section)| *section)
    }

    /// The one setting with a name that fits. A key goes before an alias.
    fn unique(&self, given: &str, fits: impl Fn(&NameMatch<'s>) -> bool) -> Option<NameMatch<'s>> {
        let (mut best, mut has_rival) = (None::<NameMatch<'s>>, false);
        for name in self.names_like(given).filter(|name| fits(name)) {
            match best {
                Some(best) if best.alias.is_some() == name.alias.is_some() => has_rival |= best.id != name.id,
                Some(best) if best.alias.is_none() => {}
                _ => (best, has_rival) = (Some(name), false),
            }
        }
        best.filter(|_| !has_rival)
    }

    pub fn by_key(&self, key: &str) -> Option<NameMatch<'s>> {
        self.by_exact_key(key, 0).or_else(|| self.by_other_key(key))
    }

    /// `likely` is tried first, because files tend to list settings in the order of their struct.
    #[inline(always)]
    pub fn by_exact_key(&self, key: &str, likely: Id) -> Option<NameMatch<'s>> {
        let guess = self.schema.get(likely).filter(|spec| *spec.key == *key).map(|spec| (likely, spec));
        guess.or_else(|| self.schema.find(key)).map(|(id, spec)| NameMatch { id, spec, alias: None })
    }

    /// Like [`by_exact_key`](Self::by_exact_key) for `section` followed by `key`. They are joined only if
    /// `likely` is not the setting.
    #[inline(always)]
    pub fn by_key_in(&self, section: &mut String, key: &str, likely: Id) -> Option<(Id, &'s Spec)> {
        if let Some(spec) = self.schema.get(likely).filter(|spec| spec.key.strip_suffix(key) == Some(section)) {
            return Some((likely, spec));
        }
        let length = section.len();
        section.push_str(key);
        let found = self.schema.find(section);
        section.truncate(length);
        found
    }

    /// Finds a setting by an alias, or by another spelling.
    pub fn by_other_key(&self, key: &str) -> Option<NameMatch<'s>> {
        let alias = self.unique(key, |name| name.name() == key);
        alias.or_else(|| self.unique(key, |name| same_spelling(name.name(), key)))
    }

    /// `likely` is a setting that may well be inside the section.
    pub fn is_exact_section(&self, key: &str, likely: Id) -> bool {
        let is_inside = |spec: &Spec| spec.key.strip_prefix(key).is_some_and(|rest| rest.starts_with('.'));
        self.schema.get(likely).is_some_and(is_inside) || self.sections_like(key).any(|section| section == key)
    }

    pub fn is_section(&self, key: &str) -> bool {
        self.sections_like(key).any(|section| same_spelling(section, key))
    }

    /// The section that a variable names, once its prefix is removed.
    pub fn section_by_variable(&self, variable: &str, style: &VariableStyle) -> Option<&'s str> {
        self.sections_like(variable).find(|section| style.spells(variable, section, false))
    }

    pub fn explicit_variables(&self) -> &HashMap<&'s str, Id> {
        self.explicit_variables.get_or_init(|| {
            let mut variables = HashMap::new();
            for (id, variable) in self.schema.unusual().filter_map(|(id, spec)| Some((id, spec.env()?))) {
                variables.entry(variable).or_insert(id);
            }
            variables
        })
    }

    /// The setting that names this variable with `env = ".."`.
    #[inline]
    pub fn by_explicit_variable(&self, variable: &str) -> Option<NameMatch<'s>> {
        self.explicit_variables().get(variable).map(|&id| NameMatch { id, spec: self.schema.spec(id), alias: None })
    }

    /// The setting that a variable names, once its prefix is removed. Any spelling counts if only one
    /// setting fits it, unless `exactly` limits it to the two documented ones.
    pub fn by_variable(&self, variable: &str, style: &VariableStyle, exactly: bool) -> Option<NameMatch<'s>> {
        let is_derived = |name: &NameMatch<'_>| name.alias.is_some() || name.spec.env().is_none();
        let find =
            |exactly| self.unique(variable, |name| is_derived(name) && style.spells(variable, name.name(), exactly));
        if exactly { find(true) } else { find(false).or_else(|| find(true)) }
    }

    /// Two settings that both have `variable` as their own. A setting that repeats its derived
    /// variable with `env = ".."` has settled such a tie.
    pub fn sharing(&self, variable: &str, style: &VariableStyle) -> Option<[NameMatch<'s>; 2]> {
        let is_named = self.explicit_variables().contains_key(variable);
        let named = self.schema.unusual().take_while(|_| is_named).filter(|(_, spec)| spec.env() == Some(variable));
        let mut owners: Vec<_> = named.map(|(id, spec)| NameMatch { id, spec, alias: None }).collect();
        let is_derived_from = |spec: &Spec| style.variable(&spec.key) == variable;
        if !owners.iter().any(|owner| is_derived_from(owner.spec)) {
            let alike = style.after_prefix(variable).into_iter().flat_map(|rest| self.names_like(rest));
            owners.extend(
                alike.filter(|name| name.alias.is_none() && name.spec.env().is_none() && is_derived_from(name.spec)),
            );
        }
        owners.first_chunk().copied()
    }

    /// The problems of aliases that are another setting's key or alias.
    pub fn shared_aliases(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (id, spec) in self.schema.unusual() {
            for alias in spec.aliases() {
                let came_first = |other: &NameMatch<'_>| other.alias.is_none() || other.id < id;
                let mut others = self.names_like(alias).filter(came_first);
                if let Some(other) = others.find(|other| other.name() == alias) {
                    let rest = format!("has the alias `{alias}`, which already names `{}`", other.spec.key);
                    problems.push(spec.problem(ProblemKind::DuplicateKey, rest));
                }
            }
        }
        problems
    }
}
