//! One setting, as the container knows it.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::sync::Arc;

use smol_str::SmolStr;

use super::env_name::VariableStyle;
use super::erased::ErasedValue;
use super::meta::{Field, Options, Persistence, ValueRef, Verdict};
use super::range::Range;
use super::ty::Type;
use crate::problem::wording::HIDDEN;
use crate::problem::{Origin, OriginKind};
use crate::value::{MergeRule, Node, Shape};

pub(crate) struct Spec {
    /// Stored inline if short, as most keys are.
    pub key: SmolStr,
    /// The `normalized_hash` of the key, where the compiler has worked it out.
    pub key_hash: Option<NonZeroU32>,
    pub ty: &'static Type,
    /// The default in the code, or the one built in from a bundle.
    pub default: Option<ErasedValue>,
    pub persistence: Persistence,
    pub release_locked: bool,
    /// True for a `release_locked` setting in a release build.
    pub locked: bool,
    pub secret: bool,
    pub restart: bool,
    /// True if an untrusted source may not give it.
    pub trusted: bool,
    /// True if the settings screen leaves it out.
    #[cfg_attr(not(feature = "screen"), expect(dead_code))]
    pub hidden: bool,
    pub is_path: bool,
    /// A struct's field. Its metadata is constant, and is never copied.
    pub field: Option<&'static Field>,
    /// Boxed, because most settings have none.
    pub extras: Option<Box<Extras>>,
}

pub(crate) type Validator = Arc<dyn Fn(&ErasedValue) -> Verdict + Send + Sync>;

/// What is known about a setting only at run time.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    pub doc: Option<String>,
    pub title: Option<String>,
    pub env: Option<String>,
    pub deprecated: Option<String>,
    /// Whole keys. Those that give no warning come first.
    pub aliases: Vec<String>,
    pub quiet_alias_count: usize,
    /// How many of the first aliases are names of the section that this setting is the shorthand of.
    pub shorthand_count: usize,
    /// For an optional section's switch, how many ids after it the section's shorthand is.
    pub shorthand_distance: Option<u32>,
    /// The sections that deny unknown keys, kept with the first setting of their struct. The top is "".
    pub closed_sections: Vec<String>,
    pub range: Option<Range>,
    pub validator: Option<Validator>,
    /// The bundle pane that the built-in default comes from.
    pub pane: Option<&'static str>,
    /// Present unless the type is a standard scalar.
    pub shape: Option<Shape>,
    pub merge: MergeRule,
    /// The default as it was written, for merging.
    pub default_node: Option<Node<'static>>,
    /// How many ids before this setting the switch of its optional section is.
    pub switch_distance: Option<u32>,
    /// For an optional section's switch, the number of settings that follow it in the section.
    pub section_length: Option<u32>,
}

impl Spec {
    pub fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    fn options(&self) -> &'static Options {
        self.field.map_or(Options::NONE, |field| field.options)
    }

    #[cfg(feature = "export")]
    pub fn doc(&self) -> &str {
        self.field.map(|field| field.doc).or_else(|| self.extras.as_ref()?.doc.as_deref()).unwrap_or_default()
    }

    #[cfg(feature = "screen")]
    pub fn title(&self) -> Option<&str> {
        self.options().title.or_else(|| self.extras.as_ref()?.title.as_deref())
    }

    pub fn env(&self) -> Option<&str> {
        self.options().env.or_else(|| self.extras.as_ref()?.env.as_deref())
    }

    /// The variable that gives this setting.
    pub fn variable(&self, style: &VariableStyle) -> String {
        self.env().map_or_else(|| style.variable(&self.key), str::to_owned)
    }

    pub fn deprecated(&self) -> Option<&str> {
        self.options().deprecated.or_else(|| self.extras.as_ref()?.deprecated.as_deref())
    }

    pub fn aliases(&self) -> &[String] {
        self.extras.as_ref().map_or(&[], |extras| &extras.aliases)
    }

    /// The aliases that give no warning.
    #[cfg(feature = "export")]
    pub fn quiet_aliases(&self) -> &[String] {
        self.extras.as_ref().map_or(&[], |extras| &extras.aliases[..extras.quiet_alias_count])
    }

    /// The aliases that give a warning.
    pub fn former_keys(&self) -> &[String] {
        self.extras.as_ref().map_or(&[], |extras| &extras.aliases[extras.quiet_alias_count..])
    }

    /// Whether `name` is a section, and a value in place of its table gives this setting.
    pub fn is_shorthand_of(&self, name: &str) -> bool {
        self.extras
            .as_ref()
            .is_some_and(|extras| extras.aliases[..extras.shorthand_count].iter().any(|own| own == name))
    }

    /// The id of the section's shorthand, if this is the switch of an optional section that has one.
    #[inline]
    pub fn shorthand(&self, own_id: u32) -> Option<u32> {
        Some(own_id + self.extras.as_ref()?.shorthand_distance?)
    }

    /// The key, and then the aliases.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&*self.key).chain(self.aliases().iter().map(String::as_str))
    }

    /// `None` for a standard scalar, whose layers hold converted values and no fragments.
    #[inline]
    pub fn shape(&self) -> Option<&Shape> {
        self.extras.as_ref()?.shape.as_ref()
    }

    pub fn merge_rule(&self) -> &MergeRule {
        self.extras.as_ref().map_or(&MergeRule::Replace, |extras| &extras.merge)
    }

    /// The id of the switch of the innermost optional section around this setting.
    #[inline]
    pub fn switch(&self, own_id: u32) -> Option<u32> {
        Some(own_id - self.extras.as_ref()?.switch_distance?)
    }

    /// The ids of the settings in the section, if this is an optional section's switch.
    #[inline]
    pub fn section(&self, own_id: u32) -> Option<std::ops::Range<u32>> {
        Some(own_id + 1..own_id + 1 + self.extras.as_ref()?.section_length?)
    }

    #[inline]
    pub fn is_switch(&self) -> bool {
        self.section(0).is_some()
    }

    pub fn range(&self) -> Option<Cow<'_, Range>> {
        match self.options().range.map(|ends| ends()) {
            Some((low, high)) => Some(Cow::Owned(Range { low, high })),
            None => self.extras.as_ref()?.range.as_ref().map(Cow::Borrowed),
        }
    }

    /// True for a standard scalar outside any optional section, with no attribute that concerns its
    /// layers. Most settings are plain, and a load takes a short path for them.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.extras.is_none() && !(self.locked || self.is_path || self.trusted) && self.options().deprecated.is_none()
    }

    /// True if the value is certain to pass the range and the validator. It saves serializing the value.
    #[inline]
    pub fn is_certainly_valid(&self, value: &ErasedValue) -> bool {
        let Options { range, word_range, validate, .. } = self.options();
        let in_range = range.is_none() || word_range.as_ref().is_some_and(|range| range.strictly_contains(value));
        self.extras.is_none() && validate.is_none() && in_range
    }

    /// False if the compiler has already checked the range, or there is none.
    #[inline]
    pub fn has_unchecked_range(&self) -> bool {
        let is_registered = self.extras.as_ref().is_some_and(|extras| extras.range.is_some());
        is_registered || (self.options().range.is_some() && self.options().word_range.is_none())
    }

    pub fn run_validator(&self, value: &ErasedValue) -> Verdict {
        match (self.options().validate, self.extras.as_ref().and_then(|extras| extras.validator.as_ref())) {
            (Some(validate), _) => validate(ValueRef(value)),
            (_, Some(validator)) => validator(value),
            _ => Ok(()),
        }
    }

    pub fn default_origin(&self) -> Origin {
        match self.extras.as_ref().and_then(|extras| extras.pane) {
            Some(pane) => Origin::new(OriginKind::File, pane),
            None => Origin::CODE,
        }
    }

    pub fn is_saved(&self) -> bool {
        self.persistence == Persistence::UserDefaults
    }

    pub fn is_writable(&self) -> bool {
        self.persistence != Persistence::None && !self.locked
    }

    /// True if the setting is secret, or the value holds a `Secret` that its shape did not reveal.
    pub fn hides(&self, value: &ErasedValue) -> bool {
        self.secret || self.ty.holds_secret(value)
    }

    /// The value as people may see it.
    pub fn shown(&self, value: &ErasedValue) -> String {
        if self.hides(value) { HIDDEN.to_owned() } else { self.ty.value(value).to_string() }
    }
}
