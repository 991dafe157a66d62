//! Turns structs' metadata and registrations into a schema.

use std::any::TypeId;
use std::collections::HashSet;
use std::ops::Range;

use super::meta::{BundleDefault, Field, Initial, Member, Meta, Values, Verdict};
use super::spec::Rules;
use super::verify::built_in;
use super::{BuildMode, Held, Id, Registration, Schema, Spec};
use crate::problem::{Problem, ProblemKind};
use crate::value::{Node, NodeKind, Shape};

/// Settings that are registered together, or not at all. Their ids count from 0.
pub(crate) struct Batch {
    pub schema: Schema,
    pub roots: Vec<Root>,
    pub problems: Vec<Problem>,
    /// The settings whose default is among the problems.
    pub faulty: HashSet<Id>,
    /// Replaces the build mode that each struct and registration brings.
    mode: Option<BuildMode>,
    /// The prefix of the struct being unfolded: empty, or ending in a dot.
    path: String,
}

/// A struct that is not nested in another.
pub(crate) struct Root {
    pub ty: TypeId,
    pub meta: &'static Meta,
    pub ids: Range<Id>,
    pub checks: Vec<Check>,
}

/// A check across the fields of one struct.
pub(crate) struct Check {
    /// The struct's section, empty at the top.
    pub prefix: String,
    pub ids: Range<Id>,
    pub run: fn(&mut Values) -> Verdict,
}

impl Root {
    pub fn shift(&mut self, by: Id) {
        for ids in self.checks.iter_mut().map(|check| &mut check.ids).chain([&mut self.ids]) {
            *ids = ids.start + by..ids.end + by;
        }
    }
}

/// What a struct takes over from those around it.
#[derive(Clone, Copy)]
struct Around {
    secret: bool,
    release: bool,
    /// The outermost built-in bundle, and the length of the prefix that its keys lack.
    bundle: (&'static [BundleDefault], usize),
}

impl Batch {
    pub fn new(mode: Option<BuildMode>) -> Self {
        Self {
            schema: Schema::default(),
            roots: Vec::new(),
            problems: Vec::new(),
            faulty: HashSet::new(),
            mode,
            path: String::new(),
        }
    }

    pub fn add_struct(&mut self, ty: TypeId, meta: &'static Meta, mode: BuildMode) {
        let first = self.schema.len();
        let mut checks = Vec::new();
        let release = self.mode.unwrap_or(mode) == BuildMode::Release;
        self.schema.reserve(meta.count as usize);
        self.path.reserve(64);
        self.unfold(meta, Around { secret: false, release, bundle: (&[], 0) }, &mut checks);
        self.roots.push(Root { ty, meta, ids: first..self.schema.len(), checks });
    }

    fn unfold(&mut self, meta: &'static Meta, mut around: Around, checks: &mut Vec<Check>) {
        let first = self.schema.len();
        if around.bundle.0.is_empty() {
            around.bundle = (meta.bundle, self.path.len());
        }
        for member in meta.members {
            match member {
                Member::Setting(field) => self.add_field(field, around),
                Member::Nested(nested) => {
                    let length = self.path.len();
                    self.path.extend([nested.prefix, if nested.prefix.is_empty() { "" } else { "." }]);
                    self.unfold(nested.meta, Around { secret: around.secret || nested.secret, ..around }, checks);
                    self.path.truncate(length);
                }
            }
        }
        if let Some(run) = meta.check {
            checks.push(Check { prefix: self.path.trim_end_matches('.').into(), ids: first..self.schema.len(), run });
        }
    }

    fn add_field(&mut self, field: &'static Field, around: Around) {
        let options = field.options;
        let rules = (!options.aliases.is_empty()).then(|| {
            let aliases = options.aliases.iter().map(|alias| [&self.path, *alias].concat()).collect();
            Box::new(Rules { aliases, ..Rules::default() })
        });
        let length = self.path.len();
        self.path.push_str(field.key);
        let built_in = built_in(around.bundle.0, &self.path.as_bytes()[around.bundle.1..]);
        let key = self.path.as_str().into();
        self.path.truncate(length);
        let spec = Spec {
            key,
            ty: field.ty,
            default: None,
            persistence: options.persistence,
            release_locked: options.release_locked,
            locked: options.release_locked && around.release,
            secret: options.secret || around.secret,
            field: Some(field),
            rules,
        };
        self.add(spec, |spec| {
            let in_code = match &field.default {
                Initial::None => None,
                Initial::Literal(literal) => Some(spec.admit_node(&literal.node())?),
                Initial::Code(fill) => {
                    (spec.ty.make)(*fill).map(|held| spec.validate(&held).map(|()| held)).transpose()?
                }
            };
            let Some(built_in) = built_in else { return Ok(in_code) };
            let given =
                spec.admit(&built_in.value.node(), &mut Vec::new()).map_err(|remark| remark.problem).transpose();
            spec.rules.get_or_insert_default().pane = given.is_some().then_some(built_in.pane);
            Ok(given.transpose()?.or(in_code))
        });
    }

    pub fn add_all(&mut self, registrations: impl IntoIterator<Item = Registration>) {
        let registrations = registrations.into_iter();
        self.schema.reserve(registrations.size_hint().0);
        for given in registrations.filter(|given| given.wanted) {
            let spec = Spec {
                key: given.key,
                ty: given.ty,
                default: None,
                persistence: given.persistence,
                release_locked: given.release_lock.is_some(),
                locked: given.release_lock.is_some_and(|mode| self.mode.unwrap_or(mode) == BuildMode::Release),
                secret: given.secret,
                field: None,
                rules: given.rules,
            };
            self.add(spec, |spec| match given.flaw {
                Some(flaw) => Err(spec.problem(ProblemKind::Invalid, flaw)),
                None => given.default.map(|value| spec.admit_node(&Node::from_value(&value))).transpose(),
            });
        }
    }

    #[inline]
    fn add(&mut self, mut spec: Spec, default: impl FnOnce(&mut Spec) -> Result<Option<Held>, Problem>) {
        // Tracing allocates, and these types have nothing to tell.
        let plain = spec.field.is_some_and(|field| field.word)
            || super::word::is_word(spec.ty.id)
            || spec.ty.id == TypeId::of::<String>();
        let shape = (!plain).then(|| spec.ty.shape());
        spec.secret |= shape.as_ref().is_some_and(Shape::holds_secret);
        let none = |spec: &Spec| match shape {
            Some(Shape::Option(_)) => spec.admit_node(&Node::nowhere(NodeKind::Null)).map(Some),
            _ => Ok(None),
        };
        let default = self.vet(&spec, shape.as_ref()).and_then(|()| default(&mut spec));
        match default.and_then(|held| held.map_or_else(|| none(&spec), |held| Ok(Some(held)))) {
            Ok(default) => {
                let opaque = shape.is_some_and(|shape| shape.has_part(&|part| *part == Shape::Any));
                spec.secret |= opaque && default.as_ref().is_some_and(|held| spec.ty.holds_secret(held));
                spec.default = default;
            }
            Err(problem) => {
                self.problems.push(problem.at(spec.default_origin()));
                self.faulty.insert(self.schema.len());
            }
        }
        if !self.schema.push(spec) {
            let id = self.schema.len() - 1;
            self.problems.push(self.schema.spec(id).registered_twice());
            self.faulty.insert(id);
        }
    }

    #[inline]
    fn vet(&self, spec: &Spec, shape: Option<&Shape>) -> Result<(), Problem> {
        if spec.key.is_empty() || spec.aliases().iter().any(String::is_empty) {
            return Err(Problem::new(ProblemKind::Invalid, "a key or alias cannot be empty").about(&spec.key));
        }
        let measurable = || match shape.map(Shape::innermost) {
            Some(shape) => matches!(shape, Shape::Integer { .. } | Shape::Float | Shape::Duration),
            None => ![TypeId::of::<String>(), TypeId::of::<bool>(), TypeId::of::<char>()].contains(&spec.ty.id),
        };
        if spec.range().is_some_and(|range| !(range.is_sound() && measurable())) {
            return Err(spec.problem(ProblemKind::Invalid, "has a `range`, which needs numbers or durations"));
        }
        Ok(())
    }
}

impl Spec {
    pub fn registered_twice(&self) -> Problem {
        self.problem(ProblemKind::DuplicateKey, "is registered twice")
    }
}
