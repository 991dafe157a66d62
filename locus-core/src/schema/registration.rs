//! Describes a setting at run time.

use std::any::TypeId;
use std::fmt::{self, Display};
use std::ops::RangeBounds;
use std::sync::Arc;

use serde::Serialize;
use smol_str::SmolStr;

use super::meta::{Lent, end, verdict};
use super::range::Range;
use super::spec::Rules;
use super::ty::type_of;
use super::{BuildMode, Persistence, SettingValue, Type};
use crate::value::{Value, Writer};

/// A setting that only sources change.
pub fn readonly<T: SettingValue>(key: impl AsRef<str>) -> Registration {
    Registration::new::<T>(key, Persistence::None)
}

/// A setting whose current value lasts until the process ends.
pub fn transient<T: SettingValue>(key: impl AsRef<str>) -> Registration {
    Registration::new::<T>(key, Persistence::Transient)
}

/// A setting whose current value is saved in the store.
pub fn user_default<T: SettingValue>(key: impl AsRef<str>) -> Registration {
    Registration::new::<T>(key, Persistence::UserDefaults)
}

/// A setting described at run time. Its methods mirror the derive's attributes.
///
/// One registration is also a list of one, so `register` takes it as it takes many.
#[derive(Clone)]
#[must_use]
pub struct Registration {
    pub(super) key: SmolStr,
    pub(super) ty: &'static Type,
    pub(super) persistence: Persistence,
    pub(super) default: Option<Box<Value>>,
    pub(super) release_lock: Option<BuildMode>,
    pub(super) secret: bool,
    pub(super) wanted: bool,
    pub(super) rules: Option<Box<Rules>>,
    /// A mistake in the description, reported when it is registered.
    pub(super) flaw: Option<&'static &'static str>,
}

impl Registration {
    /// A setting of type `T`. Without a [`default`](Self::default), a source must give one, unless
    /// `T` is an `Option`.
    pub fn new<T: SettingValue>(key: impl AsRef<str>, persistence: Persistence) -> Self {
        Self {
            key: key.as_ref().into(),
            ty: type_of::<T>(),
            persistence,
            default: None,
            release_lock: None,
            secret: false,
            wanted: true,
            rules: None,
            flaw: None,
        }
    }

    /// The default, read as a source's value would be: `"30s"` serves for a `Duration`.
    pub fn default(mut self, value: impl Serialize) -> Self {
        let reads =
            |value: &Value| self.ty.read(&crate::value::Node::from_value(value), &mut Default::default()).is_ok();
        self.default = match value.serialize(Writer::Readable) {
            Ok(readable @ (Value::List(_) | Value::Map(_))) if !reads(&readable) => {
                value.serialize(Writer::Literal).ok()
            }
            written => written.ok(),
        }
        .map(Box::new);
        self.flawed(|this| this.default.is_none(), &"has a default that cannot be serialized")
    }

    /// Locks the setting if `mode` is `Release`. Pass `locus::build_mode!()`.
    pub fn release_locked(mut self, mode: BuildMode) -> Self {
        self.release_lock = Some(mode);
        self.flawed(
            |this| this.persistence == Persistence::None,
            &"is read-only, so `release_locked` has nothing to lock",
        )
    }

    /// Registers the setting only if `condition` holds.
    pub fn when(mut self, condition: bool) -> Self {
        self.wanted &= condition;
        self
    }

    /// Keeps the value out of errors, warnings, explanations, `Debug` output and exports.
    pub fn secret(mut self) -> Self {
        self.secret = true;
        self
    }

    /// Describes the setting in exports and help.
    pub fn doc(self, text: impl Into<String>) -> Self {
        self.ruled(|rules| rules.doc = Some(text.into()))
    }

    /// Names its environment variable outright, with no prefix added.
    pub fn env(self, name: impl Into<String>) -> Self {
        self.ruled(|rules| rules.env = Some(name.into()))
    }

    /// Also reads the setting under an earlier key, with a warning.
    pub fn alias(self, key: impl Into<String>) -> Self {
        self.ruled(|rules| rules.aliases.push(key.into()))
    }

    /// Warns wherever the setting is given.
    pub fn deprecated(self, why: impl Into<String>) -> Self {
        self.ruled(|rules| rules.deprecated = Some(why.into()))
    }

    /// Bounds a number or a duration.
    pub fn range<N: Serialize>(self, range: impl RangeBounds<N>) -> Self {
        self.ruled(|rules| {
            rules.range = Some(Range { low: range.start_bound().map(end), high: range.end_bound().map(end) })
        })
    }

    /// Checks each value on its way in. `T` is the setting's type.
    pub fn validate<T: SettingValue, E: Display>(
        self,
        check: impl Fn(&T) -> Result<(), E> + Send + Sync + 'static,
    ) -> Self {
        self.flawed(|this| this.ty.id != TypeId::of::<T>(), &"has a validator for another type").ruled(|rules| {
            rules.validator = Some(Arc::new(move |held| Lent(held).judge(|value| verdict(check(value)))))
        })
    }

    fn ruled(mut self, change: impl FnOnce(&mut Rules)) -> Self {
        change(self.rules.get_or_insert_default());
        self
    }

    fn flawed(mut self, is_flawed: impl FnOnce(&Self) -> bool, flaw: &'static &'static str) -> Self {
        self.flaw = self.flaw.or(is_flawed(&self).then_some(flaw));
        self
    }
}

impl IntoIterator for Registration {
    type Item = Self;
    type IntoIter = std::iter::Once<Self>;

    fn into_iter(self) -> Self::IntoIter {
        std::iter::once(self)
    }
}

impl fmt::Debug for Registration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registration")
            .field("key", &self.key)
            .field("type", &self.ty.name())
            .field("persistence", &self.persistence)
            .finish_non_exhaustive()
    }
}
