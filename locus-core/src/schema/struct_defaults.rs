//! The defaults that come from a value of a whole struct, as with `#[serde(default)]`.

use std::any::Any;
use std::collections::BTreeMap;

use super::erased::ErasedValue;
use super::meta::{Member, Meta};

pub(super) struct OfferedDefault {
    pub value: ErasedValue,
    /// True for `None` and for an empty list or map, which can be merged with no `Serialize`.
    pub is_empty: bool,
}

/// Collects the defaults of one struct's members, which are offered in order. The first offer for a
/// setting counts, so an outer struct's default wins over an inner one's.
pub struct StructDefaults<'d> {
    /// By the id of the setting.
    offered: &'d mut BTreeMap<u32, OfferedDefault>,
    members: &'static [Member],
    /// The member last offered, and its id.
    at: (usize, u32),
}

impl<'d> StructDefaults<'d> {
    pub(super) fn new(offered: &'d mut BTreeMap<u32, OfferedDefault>, meta: &Meta, first: u32) -> Self {
        Self { offered, members: meta.members, at: (0, first) }
    }

    fn id(&mut self, member: usize) -> u32 {
        let (last, id) = self.at;
        self.at = (member, id + self.members[last..member].iter().map(Member::count).sum::<u32>());
        self.at.1
    }

    /// Offers the default of a setting.
    pub fn setting(&mut self, member: usize, value: &dyn Any, is_empty: bool) {
        let id = self.id(member);
        if let Member::Setting(field) = &self.members[member]
            && let Some(value) = (field.ty.copy)(value)
        {
            self.offered.entry(id).or_insert(OfferedDefault { value, is_empty });
        }
    }

    /// Offers the defaults of a nested struct's settings.
    pub fn section<S>(&mut self, member: usize, value: &S, offer: fn(&S, &mut StructDefaults<'_>)) {
        let first = self.id(member);
        if let Member::Nested(nested) = &self.members[member] {
            offer(value, &mut StructDefaults::new(self.offered, nested.meta, first));
        }
    }

    /// The same for an optional section, whose switch is the member before it.
    pub fn optional_section<S>(&mut self, member: usize, value: &Option<S>, offer: fn(&S, &mut StructDefaults<'_>)) {
        self.setting(member - 1, &value.is_some(), false);
        if let Some(value) = value {
            self.section(member, value, offer);
        }
    }
}
