//! Decides which layer wins, on a draft that leaves the container untouched until it is committed.

mod checks;
mod current;
mod plan;

use std::collections::BTreeMap;

pub(super) use current::{Current, Synced};
pub(super) use plan::{Changed, Plan};

use super::layer::{Bound, Layer};
use crate::problem::{Origin, Problem};
use crate::schema::{Held, Id, Root, Schema, Spec};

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

/// One layer's value for a setting.
#[derive(Clone, Copy)]
pub(super) struct Offer<'a> {
    pub layer: LayerKind,
    pub held: &'a Held,
    pub ignored: Option<Ignored<'a>>,
    place: Place<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Ignored<'a> {
    ReleaseLock,
    FailsCheck(&'a Problem),
}

#[derive(Clone, Copy)]
enum Place<'a> {
    Part(&'a Bound, u32),
    Store(&'a Current),
    Memory,
    Code(&'a Spec),
}

impl Offer<'_> {
    pub fn origin(&self) -> Origin {
        match self.place {
            Place::Part(part, at) => part.places.origin(at),
            Place::Store(current) => current.origin(),
            Place::Memory => Origin::MEMORY,
            Place::Code(spec) => spec.default_origin(),
        }
    }
}

/// The container's state as it would be after a change.
pub(super) struct Draft<'a> {
    pub schema: &'a Schema,
    pub roots: &'a [Root],
    /// Strongest first.
    overrides: Vec<&'a Bound>,
    defaults: Vec<&'a Bound>,
    current: &'a Current,
    /// Current values to set, or to reset.
    edits: BTreeMap<Id, Option<Held>>,
    /// Current values that fail a check across fields.
    suspended: BTreeMap<Id, Problem>,
    synced: Option<Synced>,
}

impl<'a> Draft<'a> {
    /// `layers` are each source's parts and whether it overrides, weakest first.
    pub fn new(
        schema: &'a Schema,
        roots: &'a [Root],
        layers: impl DoubleEndedIterator<Item = (&'a [Bound], bool)>,
        current: &'a Current,
    ) -> Self {
        let (mut overrides, mut defaults) = (Vec::new(), Vec::new());
        for (parts, overriding) in layers.rev() {
            if overriding { &mut overrides } else { &mut defaults }.extend(parts.iter().rev());
        }
        let suspended = current.suspended.clone();
        Self { schema, roots, overrides, defaults, current, edits: BTreeMap::new(), suspended, synced: None }
    }

    pub fn parts(layer: &Layer) -> (&[Bound], bool) {
        (&layer.parts, layer.overriding)
    }

    /// Every layer's value, strongest first. This order is the one rule of precedence.
    pub fn offers(&self, id: Id) -> impl Iterator<Item = Offer<'_>> {
        let spec = self.schema.spec(id);
        let lock = spec.locked.then_some(Ignored::ReleaseLock);
        let from = move |layer, ignored| {
            move |part: &&'a Bound| {
                part.given(id).map(|given| Offer {
                    layer,
                    held: &given.held,
                    ignored,
                    place: Place::Part(part, given.at),
                })
            }
        };
        let store = Place::Store(self.current);
        let forced =
            self.forced().get(&id).map(|held| Offer { layer: LayerKind::Override, held, ignored: lock, place: store });
        let current = self.current_value(id).map(|held| Offer {
            layer: LayerKind::Current,
            held,
            ignored: lock.or_else(|| self.suspended.get(&id).map(Ignored::FailsCheck)),
            place: if spec.is_saved() { store } else { Place::Memory },
        });
        let code = spec.default.as_ref().map(|held| Offer {
            layer: LayerKind::Default,
            held,
            ignored: None,
            place: Place::Code(spec),
        });
        forced
            .into_iter()
            .chain(self.overrides.iter().filter_map(from(LayerKind::Override, lock)))
            .chain(current)
            .chain(self.defaults.iter().filter_map(from(LayerKind::Default, None)))
            .chain(code)
    }

    /// The strongest value that is not ignored, among the layers that `counts`.
    pub fn strongest(&self, id: Id, counts: impl Fn(LayerKind) -> bool) -> Option<Offer<'_>> {
        self.offers(id).find(|offer| offer.ignored.is_none() && counts(offer.layer))
    }

    /// What would be in force after a reset.
    pub fn base(&self, id: Id) -> Option<Offer<'_>> {
        self.strongest(id, |layer| layer != LayerKind::Current)
    }

    /// The value in force. A current value counts only once there is something to reset it to.
    pub fn winner(&self, id: Id) -> Option<Offer<'_>> {
        self.strongest(id, |_| true).filter(|offer| offer.layer != LayerKind::Current || self.base(id).is_some())
    }

    fn current_value(&self, id: Id) -> Option<&Held> {
        self.edits.get(&id).map_or_else(|| self.current.values.get(&id), Option::as_ref)
    }

    fn forced(&self) -> &BTreeMap<Id, Held> {
        self.synced.as_ref().map_or(&self.current.forced, |synced| &synced.forced)
    }
}
