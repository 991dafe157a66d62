//! Which layer wins. [`Precedence::new`] holds the one order of the layers.

use std::collections::BTreeMap;
use std::fmt;

use crate::container::layers::BoundPart;
use crate::container::saved::{UserChanges, UserValues};
use crate::problem::{Origin, Problem};
use crate::schema::{ErasedValue, Fragment, Id, LayerValue, Persistence, Schema, Spec};

/// The layers that a value can come from, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LayerKind {
    /// An overriding source, or a value that an administrator enforces.
    Override,
    /// What the user set.
    Current,
    /// A source's default, or the code's.
    Default,
}

impl fmt::Display for LayerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Override => "override",
            Self::Current => "current",
            Self::Default => "default",
        })
    }
}

/// Which layers count. The defaults always do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum View {
    InForce,
    /// What would be in force after `reset_all`.
    AfterReset,
    WithoutOverrides,
    DefaultsOnly,
}

impl View {
    fn includes(self, layer: LayerKind) -> bool {
        match layer {
            LayerKind::Override => matches!(self, Self::InForce | Self::AfterReset),
            LayerKind::Current => matches!(self, Self::InForce | Self::WithoutOverrides),
            LayerKind::Default => true,
        }
    }
}

/// Where one layer keeps its values.
#[derive(Clone, Copy)]
enum Rank<'a> {
    Enforced,
    Part(&'a BoundPart),
    Current,
    Code,
}

/// What one layer gives for one setting.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub layer: LayerKind,
    /// Present if the layer's value needs nothing from weaker layers.
    pub value: Option<&'a ErasedValue>,
    pub fingerprint: Option<u64>,
    pub fragments: &'a [Fragment],
    pub ignored: Option<Ignored<'a>>,
    pub place: Place<'a>,
    /// The layer's position, counted from the strongest.
    rank: usize,
}

impl Offer<'_> {
    /// True if bad parts of the offer are left out instead of failing the change.
    pub fn is_lenient(&self) -> bool {
        matches!(self.place, Place::Part(bound, _) if bound.part.is_lenient)
    }

    /// True if the offer is lenient and has not been converted, so that it may still turn out to be bad.
    pub fn may_be_ignored(&self) -> bool {
        self.is_lenient() && self.value.is_none()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Ignored<'a> {
    ReleaseLock,
    FailsCheck(&'a Problem),
    /// A stronger layer switched the optional section off.
    SectionOff,
}

#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Part(&'a BoundPart, u32),
    Store(&'a UserValues),
    Memory,
    Code(&'a Spec),
}

impl Place<'_> {
    pub fn origin(self) -> Origin {
        match self {
            Self::Part(part, at) => part.origin(at),
            Self::Store(user) => user.origin(),
            Self::Memory => Origin::MEMORY,
            Self::Code(spec) => spec.default_origin(),
        }
    }

    /// The place of a node inside the value.
    pub fn inside(self, at: u32) -> Self {
        match self {
            Self::Part(part, _) => Self::Part(part, at),
            other => other,
        }
    }
}

/// The value of a switch whose section has a key in this layer.
static ON: ErasedValue = ErasedValue::Word(1);

pub(crate) struct Precedence<'a> {
    schema: &'a Schema,
    /// Strongest first.
    ranks: Vec<(LayerKind, Rank<'a>)>,
    pub user: &'a UserValues,
    pub changes: UserChanges,
    /// The current values that are ignored because they fail a check across fields, each with its warning.
    pub suspended: BTreeMap<Id, Problem>,
}

impl<'a> Precedence<'a> {
    /// `parts` are weakest first.
    pub fn new(
        schema: &'a Schema,
        parts: impl DoubleEndedIterator<Item = &'a BoundPart> + Clone,
        user: &'a UserValues,
        suspended: BTreeMap<Id, Problem>,
    ) -> Self {
        let overrides = parts.clone().rev().filter(|part| part.is_override);
        let defaults = parts.rev().filter(|part| !part.is_override);
        let mut ranks = Vec::with_capacity(8);
        ranks.push((LayerKind::Override, Rank::Enforced));
        ranks.extend(overrides.map(|part| (LayerKind::Override, Rank::Part(part))));
        ranks.push((LayerKind::Current, Rank::Current));
        ranks.extend(defaults.map(|part| (LayerKind::Default, Rank::Part(part))));
        ranks.push((LayerKind::Default, Rank::Code));
        Self { schema, ranks, user, changes: UserChanges::default(), suspended }
    }

    pub fn current(&self, id: Id) -> Option<&LayerValue> {
        self.user.current(&self.changes, id)
    }

    /// Each layer's value for the setting, strongest first, including those that are ignored.
    #[inline]
    pub fn offers(&self, id: Id, view: View) -> impl Iterator<Item = Offer<'_>> {
        let spec = self.schema.spec(id);
        let switched_off =
            if spec.switch(id).is_some() { self.switched_off_by(id, view).map(|off| off.rank) } else { None };
        (0..self.ranks.len()).filter(move |rank| view.includes(self.ranks[*rank].0)).filter_map(move |rank| {
            let mut offer = self.offer(id, spec, rank)?;
            if switched_off.is_some_and(|off| rank > off) && !matches!(offer.place, Place::Code(_)) {
                offer.ignored = Some(Ignored::SectionOff);
            }
            Some(offer)
        })
    }

    /// The value in force of each plain setting that the user has not set, by id. It is `None` for the
    /// other settings. One pass over the layers is much quicker than a search for each setting.
    pub fn plain_values(&self) -> Vec<Option<&'a ErasedValue>> {
        let mut values = self.schema.map(|spec| spec.default.as_ref());
        let mut needs_search: Vec<Id> = self.user.ids(&self.changes).collect();
        for (_, rank) in self.ranks.iter().rev() {
            if let Rank::Part(part) = *rank {
                part.scalars().for_each(|(id, value)| values[id as usize] = Some(value));
                needs_search.extend(part.conflicting.keys());
            }
        }
        needs_search.extend(self.schema.unusual().filter(|(_, spec)| !spec.is_plain()).map(|(id, _)| id));
        needs_search.into_iter().for_each(|id| values[id as usize] = None);
        values
    }

    /// The offers that are not ignored.
    #[inline]
    pub fn usable(&self, id: Id, view: View) -> impl Iterator<Item = Offer<'_>> {
        self.offers(id, view).filter(|offer| offer.ignored.is_none())
    }

    /// The strongest layer that switches off an optional section around the setting.
    pub fn switched_off_by(&self, id: Id, view: View) -> Option<Offer<'_>> {
        let is_off = |offer: &Offer<'_>| {
            !matches!(offer.place, Place::Code(_)) && !offer.value.is_some_and(ErasedValue::is_true)
        };
        let offs = self.schema.switches(id).filter_map(|switch| self.usable(switch, view).find(is_off));
        offs.min_by_key(|offer| offer.rank)
    }

    #[inline]
    fn offer<'p>(&'p self, id: Id, spec: &'p Spec, rank: usize) -> Option<Offer<'p>> {
        let (layer, source) = self.ranks[rank];
        let locked = (spec.locked && layer != LayerKind::Default).then_some(Ignored::ReleaseLock);
        let scalar = |value, place| Offer {
            layer,
            value: Some(value),
            fingerprint: None,
            fragments: &[],
            ignored: locked,
            place,
            rank,
        };
        let structured = |given: &'p LayerValue, place| Offer {
            value: given.converted.as_ref().map(|converted| &converted.value),
            fingerprint: given.converted.as_ref().and_then(|converted| converted.fingerprint),
            fragments: &given.fragments,
            ..scalar(&ON, place)
        };
        let own = match source {
            Rank::Part(part) if spec.shape().is_none() => {
                part.scalar(id).map(|(value, at)| scalar(value, Place::Part(part, at)))
            }
            Rank::Part(part) => part.structured(id).map(|(given, at)| structured(given, Place::Part(part, at))),
            Rank::Enforced => {
                self.user.enforced(&self.changes, id).map(|given| structured(given, Place::Store(self.user)))
            }
            Rank::Current if spec.persistence == Persistence::None => None,
            Rank::Current => self.current(id).map(|given| Offer {
                ignored: locked.or_else(|| self.suspended.get(&id).map(Ignored::FailsCheck)),
                ..structured(given, if spec.is_saved() { Place::Store(self.user) } else { Place::Memory })
            }),
            Rank::Code => spec.default.as_ref().map(|value| scalar(value, Place::Code(spec))),
        };
        let mut offer = match spec.section(id) {
            Some(members) if own.is_none_or(|own| own.ignored.is_some()) => {
                let given = self.key_in_section(id, members, rank);
                given.map(|place| Offer { ignored: None, ..scalar(&ON, place) }).or(own)
            }
            _ => own,
        }?;
        if let Rank::Part(part) = source {
            offer.ignored = offer.ignored.or_else(|| part.conflicting.get(&id).map(Ignored::FailsCheck));
        }
        Some(offer)
    }

    /// The place of a key that a layer gives in an optional section, which switches the section on.
    fn key_in_section(&self, switch: Id, mut members: std::ops::Range<Id>, rank: usize) -> Option<Place<'_>> {
        match self.ranks[rank].1 {
            Rank::Part(part) => part.section_given(switch).map(|at| Place::Part(part, at)),
            Rank::Code => None,
            Rank::Enforced | Rank::Current if self.user.ids(&self.changes).next().is_none() => None,
            Rank::Enforced | Rank::Current => members.find_map(|id| {
                let offer = self.offer(id, self.schema.spec(id), rank)?;
                offer.ignored.is_none().then_some(offer.place)
            }),
        }
    }
}
