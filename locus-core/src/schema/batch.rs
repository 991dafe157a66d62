//! Builds a schema from structs' metadata and from registrations.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};
use std::num::NonZeroU32;
use std::ops::Range;

use smol_str::SmolStr;

use super::completion::{complete, set_built_in_default, set_field_default, set_rust_default, set_written_default};
use super::const_checks::built_in;
use super::directory::{Id, Schema};
use super::env_name::normalized_hash;
use super::meta::{BuildMode, BundleDefault, Field, Member, Meta, Nested, Persistence, Values, Verdict};
use super::registration::Registration;
use super::section_path::SectionPath;
use super::spec::Spec;
use super::struct_defaults::{OfferedDefault, StructDefaults};
use crate::problem::{Origin, Problem, ProblemKind};
use crate::value::{MergeRule, Node};

/// Settings that are registered together, or not at all. Their ids count from 0.
pub(crate) struct Batch {
    pub schema: Schema,
    pub roots: Vec<Root>,
    pub problems: Vec<Problem>,
    /// The settings that the problems are about.
    pub faulty: HashSet<Id>,
    /// Replaces the build mode that each struct and registration has.
    mode: Option<BuildMode>,
    /// The section of the struct that is being added.
    section: SectionPath,
    /// The defaults that structs have offered for the settings that are still to be added.
    offered: BTreeMap<Id, OfferedDefault>,
}

/// A struct that is not nested in another.
pub(crate) struct Root {
    pub ty: TypeId,
    pub meta: &'static Meta,
    pub ids: Range<Id>,
    pub checks: Vec<Check>,
    pub has_optional_sections: bool,
}

/// A check across the fields of one struct.
pub(crate) struct Check {
    /// The struct's section, empty at the top.
    pub prefix: String,
    pub ids: Range<Id>,
    pub run: fn(&mut Values) -> Verdict,
}

impl Root {
    /// True if some rule spans several of its settings.
    pub fn has_rules(&self) -> bool {
        self.has_optional_sections || !self.checks.is_empty()
    }

    pub fn shift(&mut self, by: Id) {
        for ids in self.checks.iter_mut().map(|check| &mut check.ids).chain([&mut self.ids]) {
            *ids = ids.start + by..ids.end + by;
        }
    }
}

/// What a struct inherits from the structs around it.
#[derive(Clone, Copy, Default)]
struct Inherited {
    secret: bool,
    restart: bool,
    trusted: bool,
    hidden: bool,
    is_release: bool,
    /// The `normalized_hash` of the section.
    section_hash: u32,
    /// The outermost built-in bundle, and the length of the prefix that its keys lack.
    bundle: (&'static [BundleDefault], usize),
    /// The switch of the innermost optional section.
    switch: Option<Id>,
}

impl Batch {
    pub fn new(mode: Option<BuildMode>) -> Self {
        let (roots, problems, faulty, section, offered) = Default::default();
        Self { schema: Schema::default(), roots, problems, faulty, mode, section, offered }
    }

    pub fn add_struct(&mut self, ty: TypeId, meta: &'static Meta, mode: BuildMode) {
        let first = self.schema.len();
        let mut root =
            Root { ty, meta, ids: first..first + meta.count, checks: Vec::new(), has_optional_sections: false };
        let is_release = self.mode.unwrap_or(mode) == BuildMode::Release;
        self.schema.reserve(meta.count as usize);
        self.section.prefix.reserve(64);
        self.add_members(meta, Inherited { is_release, ..Inherited::default() }, &mut root);
        self.close_section(meta, first);
        self.index_from(first);
        self.roots.push(root);
    }

    fn add_members(&mut self, meta: &'static Meta, mut inherited: Inherited, root: &mut Root) {
        let first = self.schema.len();
        if inherited.bundle.0.is_empty() {
            inherited.bundle = (meta.bundle, self.section.prefix.len());
        }
        inherited.section_hash = normalized_hash(&self.section.prefix);
        if let Some(offer) = meta.defaults {
            offer(&mut StructDefaults::new(&mut self.offered, meta, first));
        }
        for member in meta.members {
            match member {
                Member::Setting(field) => self.add_field(field, inherited),
                Member::Nested(nested) => self.add_nested(nested, inherited, root),
            }
        }
        if let Some(run) = meta.check {
            let prefix = self.section.key().into();
            root.checks.push(Check { prefix, ids: first..self.schema.len(), run });
        }
    }

    fn add_nested(&mut self, nested: &'static Nested, mut inherited: Inherited, root: &mut Root) {
        let first = self.schema.len();
        inherited.secret |= nested.secret;
        inherited.restart |= nested.restart;
        inherited.trusted |= nested.trusted;
        inherited.hidden |= nested.hidden;
        if nested.optional {
            // The derive puts the switch right before its section.
            inherited.switch = Some(first - 1);
            root.has_optional_sections = true;
        }
        let outer = self.section.enter(nested);
        self.add_members(nested.meta, inherited, root);
        if nested.optional {
            self.complete_switch(first - 1);
        }
        // As in serde, a flattened struct has no say over the keys around it.
        if !nested.prefix.is_empty() {
            self.close_section(nested.meta, first);
        }
        self.section.leave(outer);
    }

    /// Records that the struct whose settings begin at `first` denies unknown keys, if it does.
    fn close_section(&mut self, meta: &Meta, first: Id) {
        if meta.denies_unknown_keys && meta.count > 0 {
            self.schema.spec_mut(first).extras_mut().closed_sections.extend(self.section.own_sections(meta));
        }
    }

    /// An optional section's key belongs to its switch, so the switch hands values on to the shorthand.
    /// Returns false if the current section is not optional.
    fn link_shorthand(&mut self, id: Id, switch: Option<Id>) -> bool {
        let Some(switch) = switch.filter(|switch| self.schema.spec(*switch).key == self.section.key()) else {
            return false;
        };
        if self.schema.spec_mut(switch).extras_mut().shorthand_distance.replace(id - switch).is_some() {
            self.add_problem(switch, self.schema.spec(switch).problem(ProblemKind::DuplicateKey, "has two shorthands"));
        }
        true
    }

    /// A switch can be set if a setting in its section can. It is locked if any of them
    /// is, since switching the section off would change that setting.
    fn complete_switch(&mut self, id: Id) {
        let members = id + 1..self.schema.len();
        let any = |test: fn(&Spec) -> bool| members.clone().any(|member| test(self.schema.spec(member)));
        let (is_saved, is_writable) = (any(Spec::is_saved), any(|spec| spec.persistence != Persistence::None));
        let (release_locked, locked) = (any(|spec| spec.release_locked), any(|spec| spec.locked));
        let switch = self.schema.spec_mut(id);
        if switch.persistence == Persistence::None && is_writable {
            switch.persistence = if is_saved { Persistence::UserDefaults } else { Persistence::Transient };
        }
        switch.release_locked |= release_locked;
        switch.locked |= locked;
        switch.extras_mut().section_length = Some(members.len() as Id);
    }

    #[inline]
    fn add_field(&mut self, field: &'static Field, inherited: Inherited) {
        let options = field.options;
        let (id, length) = (self.schema.len(), self.section.prefix.len());
        let has_section_alias = options.shorthand && !self.link_shorthand(id, inherited.switch);
        let key = &mut self.section.prefix;
        key.push_str(field.key);
        let built_in = built_in(inherited.bundle.0, &key.as_bytes()[inherited.bundle.1..]);
        let spec = self.schema.push(Spec {
            // `new_inline` is the quicker of the two.
            key: if key.len() <= SmolStr::INLINE_CAP { SmolStr::new_inline(key) } else { SmolStr::new(key.as_str()) },
            key_hash: field.key_hash.after(inherited.section_hash).and_then(NonZeroU32::new),
            ty: field.ty,
            default: None,
            persistence: options.persistence,
            release_locked: options.release_locked,
            locked: options.release_locked && inherited.is_release,
            secret: options.secret || inherited.secret,
            restart: options.restart || inherited.restart,
            trusted: options.trusted || inherited.trusted,
            hidden: options.hidden || inherited.hidden,
            is_path: options.path,
            field: Some(field),
            extras: None,
        });
        key.truncate(length);
        if self.section.gives_aliases(options) {
            self.section.add_aliases(spec.extras_mut(), field.key, options, has_section_alias);
        }
        if !matches!(options.merge, MergeRule::Replace) {
            spec.extras_mut().merge = options.merge.clone();
        }
        if let Some(switch) = inherited.switch {
            spec.extras_mut().switch_distance = Some(id - switch);
        }
        let outcome = complete(spec, |spec| {
            match if self.offered.is_empty() { None } else { self.offered.remove(&id) } {
                Some(offered) => set_rust_default(spec, offered.value, offered.is_empty)?,
                None => set_field_default(spec, &field.default)?,
            }
            built_in.map_or(Ok(()), |built_in| set_built_in_default(spec, built_in))
        });
        if let Err(problem) = outcome {
            self.add_problem(id, problem.at(self.schema.spec(id).default_origin()));
        }
    }

    pub fn add_all(&mut self, registrations: impl IntoIterator<Item = Registration>) {
        let (first, registrations) = (self.schema.len(), registrations.into_iter());
        self.schema.reserve(registrations.size_hint().0);
        for (id, given) in (first..).zip(registrations.filter(|given| given.is_wanted)) {
            let spec = self.schema.push(Spec {
                key: given.key,
                key_hash: None,
                ty: given.ty,
                default: None,
                persistence: given.persistence,
                release_locked: given.release_lock.is_some(),
                locked: given.release_lock.is_some_and(|mode| self.mode.unwrap_or(mode) == BuildMode::Release),
                secret: given.secret,
                restart: given.restart,
                trusted: given.trusted,
                hidden: given.hidden,
                is_path: given.is_path,
                field: None,
                extras: given.extras,
            });
            let outcome = complete(spec, |spec| match (given.mistake, given.default) {
                (Some(mistake), _) => Err(spec.problem(ProblemKind::Invalid, mistake)),
                (None, Some(value)) => set_written_default(spec, &Node::from_value(&value)),
                (None, None) => Ok(()),
            });
            if let Err(problem) = outcome {
                self.add_problem(id, problem.at(Origin::CODE));
            }
        }
        self.index_from(first);
    }

    fn index_from(&mut self, first: Id) {
        for id in self.schema.index_from(first) {
            self.add_problem(id, self.schema.spec(id).registered_twice());
        }
    }

    #[cold]
    fn add_problem(&mut self, id: Id, problem: Problem) {
        self.problems.push(problem);
        self.faulty.insert(id);
    }
}
