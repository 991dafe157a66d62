//! The wording of the problems that concern one setting. None shows a secret.

use std::fmt::Display;

use super::meta::Persistence;
use super::spec::Spec;
use super::ty::without_paths;
use crate::problem::wording::{HIDDEN, shortened};
use crate::problem::{Problem, ProblemKind};
use crate::value::{Cause, ConversionError};

impl Spec {
    /// A message that is the key, followed by `rest`.
    pub fn problem(&self, kind: ProblemKind, rest: impl Display) -> Problem {
        Problem::new(kind, format!("`{}` {rest}", self.key)).with_key(&self.key)
    }

    pub(super) fn mismatch(&self, kind: ProblemKind, path: &str, expected: String, found: String) -> Problem {
        let but = if found == HIDDEN { "is not".to_owned() } else { format!("is {found}") };
        Problem::new(kind, format!("`{}{path}` must be {expected}, but {but}", self.key))
            .with_key(&self.key)
            .with_mismatch(Some(expected), Some(found))
    }

    #[cold]
    pub fn conversion_problem(&self, error: ConversionError) -> Problem {
        let details = *error.0;
        let secret = self.secret || details.secret;
        let path = match details.path.concat() {
            // The keys of a secret map are secret too.
            path if secret && !path.is_empty() => format!(".{HIDDEN}"),
            path => shortened(&path).into_owned(),
        };
        let found = match details.found {
            Some((Some(_), _)) if secret => HIDDEN.to_owned(),
            Some((Some(written), _)) => shortened(&written).into_owned(),
            Some((None, kind_name)) => kind_name.to_owned(),
            None => "this value".to_owned(),
        };
        let at_path = |kind, rest: &str| Problem::new(kind, format!("`{}{path}` {rest}", self.key)).with_key(&self.key);
        let valid_value = || format!("a valid `{}`", self.ty.name());
        let problem = match (details.expected, details.reason) {
            _ if details.cause == Cause::RepeatedKey => at_path(ProblemKind::DuplicateKey, "is given twice"),
            (Some(mut expected), _) => {
                if let Some(range) = self.range().filter(|_| expected.starts_with("a whole number")) {
                    expected.push_str(&format!(" (its range is {range})"));
                }
                self.mismatch(ProblemKind::WrongType, &path, expected, found)
            }
            (None, Some(reason)) if !secret => {
                at_path(ProblemKind::WrongType, &format!("cannot be {found}: {}", shortened(&reason)))
                    .with_mismatch(Some(valid_value()), Some(found))
            }
            (None, _) => self.mismatch(ProblemKind::WrongType, &path, valid_value(), found),
        };
        match details.hint {
            Some(hint) => problem.with_note(&hint),
            None => problem,
        }
    }

    /// The warnings for giving this setting, perhaps under an alias.
    pub fn usage_warnings(&self, alias: Option<&str>) -> impl Iterator<Item = Problem> {
        let former = alias.filter(|alias| self.former_keys().iter().any(|former| former == alias));
        let renamed = former.map(|alias| {
            Problem::new(ProblemKind::Renamed, format!("`{alias}` is now called `{}`", self.key)).with_key(&self.key)
        });
        let deprecated =
            self.deprecated().map(|why| self.problem(ProblemKind::Deprecated, format_args!("is deprecated: {why}")));
        renamed.into_iter().chain(deprecated)
    }

    /// The warning for a saved value or an override that the release lock ignores.
    pub fn ignored_by_lock(&self, what: &str) -> Problem {
        self.problem(ProblemKind::ReleaseLocked, format_args!("is locked in a release build, so its {what} is ignored"))
    }

    #[cold]
    pub fn no_default_yet(&self) -> Problem {
        self.problem(ProblemKind::Missing, "has no default yet: it is waiting for a source to give one")
    }

    pub fn registered_twice(&self) -> Problem {
        self.problem(ProblemKind::DuplicateKey, "is registered twice")
    }

    pub fn shares_variable(&self, other_key: &str, variable: &str) -> Problem {
        let rest = format!("and `{other_key}` would share the variable {variable}");
        let note = "write `__` between sections, or give one of them its own variable with `env = \"..\"`";
        self.problem(ProblemKind::DuplicateKey, rest).with_note(note)
    }

    /// The warning for a `trusted` setting in an untrusted source.
    pub fn ignored_as_untrusted(&self) -> Problem {
        self.problem(ProblemKind::Untrusted, "is ignored, because this source is not trusted to give it")
            .with_note("give it in your own settings file instead")
    }

    #[cold]
    pub fn wrong_type(&self, asked: &str) -> Problem {
        let (own, asked) = (self.ty.name(), without_paths(asked));
        self.problem(ProblemKind::WrongType, format_args!("has the type `{own}`, not `{asked}`"))
            .with_mismatch(Some(own), Some(asked))
    }

    pub fn expect_type<T: 'static>(&self) -> Result<(), Problem> {
        if self.ty.id == std::any::TypeId::of::<T>() {
            Ok(())
        } else {
            Err(self.wrong_type(std::any::type_name::<T>()))
        }
    }

    pub fn expect_writable(&self) -> Result<(), Problem> {
        if self.persistence == Persistence::None {
            Err(self.problem(ProblemKind::ReadOnly, "is read-only: only a source can change it"))
        } else if self.locked {
            Err(self.problem(ProblemKind::ReleaseLocked, "is locked in a release build"))
        } else {
            Ok(())
        }
    }
}
