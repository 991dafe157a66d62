//! Finds settings and sections by any of their spellings.

use std::collections::HashMap;

use super::naming::{alike, essence_hash, shouted};
use super::{Id, Schema, Spec};
use crate::problem::{Problem, ProblemKind};
use crate::value::spelling::same_spelling;

/// Built when a source is read and dropped afterwards, so it costs a loaded container nothing.
pub(crate) struct Names<'s> {
    pub schema: &'s Schema,
    /// For each bucket, its newest name, counting from 1.
    heads: Vec<u32>,
    names: Vec<Name<'s>>,
    /// The variables named with `env = ".."`.
    outright: HashMap<&'s str, Id>,
    /// The pairs of settings whose keys have one essence.
    lookalikes: Vec<(Id, Id)>,
}

struct Name<'s> {
    text: &'s str,
    hash: u32,
    next: u32,
    id: Id,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Key,
    Alias,
    Section,
}

#[derive(Clone, Copy)]
pub(crate) struct Found<'s> {
    pub id: Id,
    pub spec: &'s Spec,
    /// The alias that it was found under.
    pub alias: Option<&'s str>,
}

impl<'s> Names<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let count = schema.len() as usize;
        let mut names = Self {
            schema,
            heads: vec![0; (count + 16).next_power_of_two()],
            names: Vec::with_capacity(count + count / 4 + 4),
            outright: HashMap::new(),
            lookalikes: Vec::new(),
        };
        let mut last_section = "";
        for (id, spec) in schema.iter() {
            for (index, name) in spec.names().enumerate() {
                names.enter(name, id, if index == 0 { Role::Key } else { Role::Alias });
                let section = name.rsplit_once('.').map_or("", |(section, _)| section);
                if section != std::mem::replace(&mut last_section, section) {
                    name.match_indices('.').for_each(|(dot, _)| names.enter(&name[..dot], id, Role::Section));
                }
            }
            if let Some(variable) = spec.env() {
                names.outright.entry(variable).or_insert(id);
            }
        }
        names
    }

    fn enter(&mut self, text: &'s str, id: Id, role: Role) {
        let hash = essence_hash(text);
        if role == Role::Section && self.chain(hash).any(|name| name.role == role && name.text == text) {
            return;
        }
        if role == Role::Key {
            let others: Vec<_> = self.chain(hash).filter(|name| name.role == role).map(|name| (name.id, id)).collect();
            self.lookalikes.extend(others);
        }
        let bucket = hash as usize & (self.heads.len() - 1);
        self.names.push(Name { text, hash, next: self.heads[bucket], id, role });
        self.heads[bucket] = self.names.len() as u32;
    }

    fn chain(&self, hash: u32) -> impl Iterator<Item = &Name<'s>> + Clone {
        let at = |link: u32| self.names.get(link.checked_sub(1)? as usize);
        std::iter::successors(at(self.heads[hash as usize & (self.heads.len() - 1)]), move |name| at(name.next))
            .filter(move |name| name.hash == hash)
    }

    /// The one setting with a name that fits. A key goes before an alias.
    fn only(&self, given: &str, fits: impl Fn(&Name<'s>) -> bool) -> Option<Found<'s>> {
        let fitting = self.chain(essence_hash(given)).filter(|name| name.role != Role::Section && fits(name));
        let name = fitting.clone().find(|name| name.role == Role::Key).or_else(|| fitting.clone().next())?;
        let rival = fitting.clone().any(|other| other.role == name.role && other.id != name.id);
        let alias = (name.role == Role::Alias).then_some(name.text);
        (!rival).then(|| Found { id: name.id, spec: self.schema.spec(name.id), alias })
    }

    pub fn by_key(&self, key: &str) -> Option<Found<'s>> {
        let exact = self.schema.find(key).map(|(id, spec)| Found { id, spec, alias: None });
        exact
            .or_else(|| self.only(key, |name| name.text == key))
            .or_else(|| self.only(key, |name| same_spelling(name.text, key)))
    }

    pub fn is_section(&self, key: &str) -> bool {
        self.chain(essence_hash(key))
            .any(|name| name.role == Role::Section && (name.text == key || same_spelling(name.text, key)))
    }

    pub fn by_outright_variable(&self, variable: &str) -> Option<Found<'s>> {
        self.outright.get(variable).map(|&id| Found { id, spec: self.schema.spec(id), alias: None })
    }

    /// The setting that a variable names, its prefix taken off. `exactly` allows only the two
    /// documented spellings, for where most variables are none of the app's business.
    pub fn by_variable(&self, variable: &str, exactly: bool) -> Option<Found<'s>> {
        let derived = |name: &Name<'_>| name.role == Role::Alias || self.schema.spec(name.id).env().is_none();
        let loosely = (!exactly).then(|| self.only(variable, |name| derived(name) && alike(name.text, variable)));
        loosely.flatten().or_else(|| {
            self.only(variable, |name| {
                derived(name) && ["_", "__"].iter().any(|dot| shouted(name.text, dot) == variable)
            })
        })
    }

    /// The problems of settings that would share a variable.
    pub fn shared_variables(&self, prefix: &str) -> Vec<Problem> {
        let mut pairs = self.lookalikes.clone();
        if !self.outright.is_empty() {
            let named =
                self.schema.iter().filter_map(|(id, spec)| Some((*self.outright.get(&*spec.variable(prefix))?, id)));
            pairs.extend(named.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))));
            pairs.sort_unstable();
            pairs.dedup();
        }
        let specs = pairs.into_iter().map(|(a, b)| (self.schema.spec(a), self.schema.spec(b)));
        specs
            .filter(|(a, b)| a.variable(prefix) == b.variable(prefix))
            .map(|(a, b)| b.sharing_variable(a, prefix))
            .collect()
    }

    /// The problems of aliases that are another setting's key or alias.
    pub fn shared_aliases(&self) -> impl Iterator<Item = Problem> {
        self.names.iter().filter(|name| name.role == Role::Alias).filter_map(|alias| {
            let clashes =
                |other: &&Name<'_>| other.role == Role::Key || (other.role == Role::Alias && other.id < alias.id);
            let other = self.chain(alias.hash).filter(clashes).find(|other| other.text == alias.text)?;
            let rest = format_args!(
                "has the alias `{}`, which already names `{}`",
                alias.text,
                self.schema.spec(other.id).key
            );
            Some(self.schema.spec(alias.id).problem(ProblemKind::DuplicateKey, rest))
        })
    }
}

impl Spec {
    pub fn sharing_variable(&self, other: &Spec, prefix: &str) -> Problem {
        let rest = format_args!("and `{}` would share the variable {}", other.key, self.variable(prefix));
        self.problem(ProblemKind::DuplicateKey, rest).noting("give one of them its own with `env = \"..\"`")
    }
}
