//! The container's values as they would be after a change.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::merge::{Inputs, Merged};
use super::precedence::{LayerKind, Place, Precedence, View};
use crate::container::layers::BoundPart;
use crate::container::saved::{UserChanges, UserValues};
use crate::container::values::LiveValues;
use crate::problem::Problem;
use crate::schema::{Converted, ErasedValue, Id, Root, Schema};
use crate::value::Step;

/// What the last commit decided, beside the values themselves.
#[derive(Default)]
pub(crate) struct Resolution {
    /// The current values that are ignored because they fail a check, each with its warning.
    pub suspended: BTreeMap<Id, Problem>,
    /// The fingerprints of the inputs of the values in force.
    pub fingerprints: HashMap<Id, u64>,
    pub merge_warnings: BTreeMap<Id, Vec<Problem>>,
}

impl Resolution {
    pub fn warnings(&self) -> impl Iterator<Item = &Problem> {
        self.merge_warnings.values().flatten().chain(self.suspended.values())
    }
}

/// A setting's value, and the strongest layer that has a part in it.
pub(crate) struct Resolved<'a> {
    pub converted: Converted,
    pub layer: LayerKind,
    pub place: Place<'a>,
}

pub(crate) struct Draft<'a> {
    pub schema: &'a Schema,
    pub roots: &'a [Root],
    pub previous: &'a Resolution,
    /// `None` for settings that have no values yet.
    live: Option<&'a LiveValues>,
    precedence: Precedence<'a>,
    /// The paths that the user is setting now. A whole value has the empty path.
    edited: HashMap<Id, Vec<Vec<Step>>>,
    /// Merging is costly, so each result is kept until the draft changes.
    merged: RefCell<HashMap<(Id, View), Result<Merged, Problem>>>,
}

impl<'a> Draft<'a> {
    /// `parts` are weakest first.
    pub fn new(
        schema: &'a Schema,
        roots: &'a [Root],
        parts: impl DoubleEndedIterator<Item = &'a BoundPart> + Clone,
        user: &'a UserValues,
        previous: &'a Resolution,
        live: Option<&'a LiveValues>,
    ) -> Self {
        let precedence = Precedence::new(schema, parts, user, previous.suspended.clone());
        Self { schema, roots, previous, live, precedence, edited: HashMap::new(), merged: RefCell::default() }
    }

    pub fn precedence(&self) -> &Precedence<'a> {
        &self.precedence
    }

    /// For a change to the current value of `id`, or to whether it is suspended.
    pub(super) fn change(&mut self, id: Id) -> &mut Precedence<'a> {
        // A switch decides which layers count for all the settings in its section.
        let is_switch = self.schema.spec(id).is_switch();
        self.merged.get_mut().retain(|(other, _), _| *other != id && !is_switch);
        &mut self.precedence
    }

    pub(super) fn mark_edited(&mut self, id: Id, path: Vec<Step>) {
        self.edited.entry(id).or_default().push(path);
    }

    /// Takes in what has changed in the store. Returns the settings concerned.
    pub fn set_user_changes(&mut self, changes: UserChanges) -> Vec<Id> {
        self.merged.get_mut().clear();
        self.precedence.changes = changes;
        self.precedence.changes.changed_in_store()
    }

    pub(super) fn into_precedence(self) -> Precedence<'a> {
        self.precedence
    }

    /// Whether every optional section around the setting is on.
    #[inline]
    pub fn is_active(&self, id: Id, view: View) -> bool {
        let is_on = |switch| {
            self.precedence
                .usable(switch, view)
                .next()
                .is_some_and(|offer| offer.value.is_some_and(ErasedValue::is_true))
        };
        self.schema.switches(id).all(is_on)
    }

    /// `None` if the setting's section is off, no layer gives a value, or the layers' fragments do not convert.
    #[inline]
    pub fn resolve(&self, id: Id, view: View) -> Option<Resolved<'_>> {
        if !self.is_active(id, view) {
            return None;
        }
        let spec = self.schema.spec(id);
        let offer = self.precedence.usable(id, view).next()?;
        // A current value counts only once a reset has something to go back to. In an optional
        // section, that may be the section being off.
        if offer.layer == LayerKind::Current && spec.switch(id).is_none() {
            self.precedence.usable(id, View::AfterReset).next()?;
        }
        let (converted, offer) = match offer.value {
            Some(value) => (Converted { value: value.clone(), fingerprint: offer.fingerprint }, offer),
            None => {
                let merged = self.merged(id, view).ok()?;
                (merged.converted, self.precedence.usable(id, view).nth(merged.ignored_offers).unwrap_or(offer))
            }
        };
        Some(Resolved { converted, layer: offer.layer, place: offer.place })
    }

    #[inline]
    pub fn value(&self, id: Id, view: View) -> Option<ErasedValue> {
        self.resolve(id, view).map(|resolved| resolved.converted.value)
    }

    /// True if the setting needs a value after `reset_all`, and nothing gives it one.
    pub fn is_missing(&self, id: Id) -> bool {
        self.is_active(id, View::AfterReset) && self.resolve(id, View::AfterReset).is_none()
    }

    /// The warnings of merging the setting's fragments, or why they do not convert.
    pub fn merge_outcome(&self, id: Id, view: View) -> Result<Vec<Problem>, Problem> {
        let is_merged = self.schema.spec(id).shape().is_some()
            && self.is_active(id, view)
            && self.precedence.usable(id, view).next().is_some_and(|offer| offer.value.is_none());
        if is_merged { self.merged(id, view).map(|merged| merged.warnings) } else { Ok(Vec::new()) }
    }

    pub(super) fn inputs(&self, id: Id, view: View) -> Result<Inputs<'_>, Problem> {
        let edited = self.edited.get(&id).map_or(&[][..], Vec::as_slice);
        Inputs::new(self.schema.spec(id), self.precedence.usable(id, view), edited)
    }

    fn merged(&self, id: Id, mut view: View) -> Result<Merged, Problem> {
        if view == View::InForce && self.precedence.current(id).is_none() && self.schema.spec(id).switch(id).is_none() {
            view = View::AfterReset;
        }
        if let Some(known) = self.merged.borrow().get(&(id, view)) {
            return known.clone();
        }
        let merged = self.inputs(id, view).and_then(|inputs| inputs.merge());
        self.merged.borrow_mut().insert((id, view), merged.clone());
        merged
    }

    /// The value that getters give now.
    pub fn live_value(&self, id: Id) -> Option<Converted> {
        let value = self.live?.in_force(self.schema, id)?;
        Some(Converted { value, fingerprint: self.previous.fingerprints.get(&id).copied() })
    }

    /// The value that a `restart` setting keeps, whatever the layers say now.
    pub fn frozen(&self, id: Id) -> Option<ErasedValue> {
        self.schema.spec(id).restart.then(|| self.live?.in_force(self.schema, id))?
    }

    /// Sorts `ids`, and adds the rest of each optional section that one of them is in.
    pub fn with_sections(&self, mut ids: Vec<Id>) -> Vec<Id> {
        let mut switches: Vec<Id> = ids.iter().map(|id| self.schema.switches(*id).last().unwrap_or(*id)).collect();
        switches.retain(|id| self.schema.spec(*id).is_switch());
        switches.sort_unstable();
        switches.dedup();
        for switch in switches {
            ids.extend(self.schema.spec(switch).section(switch).into_iter().flatten().chain([switch]));
        }
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}
